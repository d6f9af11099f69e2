"""Weighted road maps, word associations and correlation matrices, beside the released commit."""

import argparse
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import pyarrow.parquet as pq

from benchmarks import harness
from benchmarks.harness import Job, Jobs, duration, measure_checked, print_row, times
from benchmarks.released import COMMIT

_MAPS = {"osm-rome": "all", "road-maine-time": "out"}
#: No file has this answer. The released commit is held to it too.
_ASSOCIATIONS_MEAN = 1.1857226547
_VARIABLES, _OBSERVATIONS = 2000, 500
#: The hidden factors behind the variables, and the noise beside them.
_CORRELATIONS = {"weak": (20, 1.0), "strong": (3, 0.3)}
#: The eccentricities of a matrix that SciPy checks.
_CHECKED = 6

_agrees = partial(np.allclose, rtol=1e-9, atol=0)


def _options(call: str, mode: str) -> dict[str, Any]:
    return {"mode": mode, "ids": False} if call == "eccentricity" else {"directed": mode == "out"}


def _real_setup(name: str, call: str, mode: str, prepared: bool) -> Callable[[], Any]:
    import extdiam_igraph as xd

    table = pq.read_table(harness.REAL_GRAPHS / f"{name}.parquet")
    graph = xd.prepare(table) if prepared else table
    return partial(getattr(xd, call), graph, weights="weight", **_options(call, mode))


def _real_job(name: str, call: str, mode: str, prepared: bool = True) -> Job:
    values = harness.real_graph(name)[2][f"weighted_{mode}"]
    known = {"diameter": values.max(), "eccentricity": values}.get(call, _ASSOCIATIONS_MEAN)
    return Job(partial(_real_setup, name, call, mode, prepared), partial(_agrees, b=known))


def _lengths(factors: int, noise: float) -> Any:
    """1 - abs(correlation) for each two variables."""
    rng = np.random.default_rng(0)
    loadings = rng.normal(size=(factors, _VARIABLES)) / np.sqrt(factors)
    data = rng.normal(size=(_OBSERVATIONS, factors)) @ loadings
    data += noise * rng.normal(size=data.shape)
    upper = np.triu(1 - np.abs(np.corrcoef(data.T)), 1)
    return upper + upper.T


def _matrix_setup(kind: str, call: str) -> Callable[[], Any]:
    import extdiam_igraph as xd

    matrix = _lengths(*_CORRELATIONS[kind])
    return partial(getattr(xd, call), matrix, weights=True, **_options(call, "all"))


def _matrix_job(kind: str, call: str) -> Job:
    """SciPy searches from the vertices of the heaviest edges, until those bound the others."""
    from scipy.sparse import csgraph, csr_matrix

    matrix = _lengths(*_CORRELATIONS[kind])
    sparse, heaviest, known = csr_matrix(matrix), matrix.max(axis=1), {}
    for vertex in np.argsort(-heaviest):
        bounded = call == "eccentricity" or heaviest[vertex] <= max(known.values(), default=0)
        if len(known) >= _CHECKED and bounded:
            break
        known[vertex] = csgraph.dijkstra(sparse, indices=vertex).max()

    def is_right(answer: Any) -> bool:
        if call == "diameter":
            return bool(_agrees(answer, max(known.values())))
        return bool(_agrees(np.array(answer)[list(known)], list(known.values())))

    return Job(partial(_matrix_setup, kind, call), is_right)


def jobs() -> Jobs:
    found: Jobs = {}
    calls = "diameter", "eccentricity"
    if harness.REAL_GRAPHS.is_dir():
        for form, prepared in ("prepared", True), ("table", False):
            for name, mode in _MAPS.items():
                for call in calls:
                    found[f"{form}: {name} {call}"] = partial(_real_job, name, call, mode, prepared)
        for call in "eccentricity", "average_path_length":
            found[f"words: assoc-eat {call}"] = partial(_real_job, "assoc-eat", call, "all", False)
    for kind in _CORRELATIONS:
        for call in calls:
            found[f"correlations: {kind} {call}"] = partial(_matrix_job, kind, call)
    return found


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("words", nargs="*", help="run only the jobs whose names have one of these")
    words = parser.parse_args().words
    harness.print_header("Weights", ["job", "time", COMMIT, "ratio"])
    prepared = []
    for name, make in jobs().items():
        if words and not any(word in name for word in words):
            continue
        job = make()
        ours, theirs = (measure_checked(name, job, cap=120, released=old) for old in (False, True))
        ratio = theirs.seconds / ours.seconds
        print_row(name, duration(ours.seconds), theirs, times(ratio, theirs.capped))
        if name.startswith("prepared"):
            prepared.append(ratio)
    if prepared:
        print_row("prepared: geometric mean", "", "", times(harness.geometric_mean(prepared)))


if __name__ == "__main__":
    main()
