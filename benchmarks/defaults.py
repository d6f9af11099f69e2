"""Calls with default arguments in new processes: commands, loops, weights and awkward shapes."""

import argparse
import compileall
import re
import subprocess
import sys
import time
import venv
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pyarrow.parquet as pq

from benchmarks import harness
from benchmarks.harness import (
    Job,
    Jobs,
    SelfTimed,
    duration,
    measure_checked,
    print_header,
    print_row,
    require,
    times,
)
from benchmarks.peers import REAL
from benchmarks.released import COMMIT, ROOT

_NETWORKIT_SCRIPT = """
import sys, networkit as nk, numpy as np, pyarrow.parquet as pq
table = pq.read_table(sys.argv[1], columns=["source", "target"])
ids, ends = np.unique(np.concatenate([c.to_numpy() for c in table]), return_inverse=True)
g = nk.Graph(ids.size)
g.addEdges(tuple(ends.astype(np.uint64).reshape(2, -1)))
print(nk.distance.Diameter(g, nk.distance.DiameterAlgo.EXACT).run().getDiameter()[0])
"""
_LOOP_SCRIPT = """
import random, sys, time, igraph, extdiam_igraph as xd
random.seed(0)
graphs = [igraph.Graph.Watts_Strogatz(1, int(sys.argv[1]), 3, 0.05) for _ in range(60)]
started = time.perf_counter()
total = sum(sum({call}) for g in graphs)
print(time.perf_counter() - started, total)
"""
_WEIGHTED = [
    *[
        (name, mode, goal)
        for name in ("road-bremen-time", "road-maine-time")
        for mode in ("all", "out")
        for goal in ("diameter", "eccentricity")
    ],
    ("mesh-igea", "all", "diameter"),
]
_NEIGHBOURS = 256
_NEIGHBOURS_IN = "road-bremen-time", "road-maine-time", "mesh-igea"
_LOOP_SIZES = 800, 3000


def _output(*command: object) -> tuple[float, str]:
    started = time.perf_counter()
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, check=True)
    return time.perf_counter() - started, done.stdout.strip()


def _print_mean(ratios: list[float], blanks: int) -> None:
    print_row("geometric mean", *[""] * blanks, times(harness.geometric_mean(ratios)))


def compile_bytecode(*folders: str | Path) -> None:
    """As an install does. An editable one leaves that to Python, which may be told not to."""
    for folder in folders:
        compileall.compile_dir(folder, quiet=1)


def _command_setup(path: Path) -> Callable[[], Any]:
    return lambda: _output(Path(sys.executable).with_name("extdiam"), "diameter", path)[1]


def _command_job(name: str) -> Job:
    known = harness.real_graph(name)[2]["hops_all"].max()
    setup = partial(_command_setup, harness.REAL_GRAPHS / f"{name}.parquet")
    return Job(setup, lambda summary: re.search(rf"^Diameter +{known:,}\b", summary, re.M))


def _lean_python() -> Path:
    """An environment with only the peer. Beside pandas and Matplotlib, it imports far slower."""
    folder = ROOT / "build" / "peer"
    if not folder.is_dir():
        venv.create(folder, with_pip=True)
        _output(folder / "bin" / "python", "-m", "pip", "install", "networkit", "pyarrow")
    return folder / "bin" / "python"


def commands() -> None:
    columns = ["graph", "`extdiam diameter`", "pyarrow and NetworKit script", "ratio"]
    print_header("The whole command", columns)
    compile_bytecode(ROOT / "extdiam_igraph", ROOT / "connectors")
    ratios = []
    for name in REAL:
        ours = measure_checked(name, _command_job(name), cap=120).seconds
        script = _lean_python(), "-c", _NETWORKIT_SCRIPT, harness.REAL_GRAPHS / f"{name}.parquet"
        theirs, answer = min(_output(*script) for _ in range(2))
        require(int(answer) == harness.real_graph(name)[2]["hops_all"].max(), name)
        ratios.append(theirs / ours)
        print_row(name, duration(ours), duration(theirs), times(ratios[-1]))
    _print_mean(ratios, 2)


def _loop(call: str, n: int) -> SelfTimed:
    printed = _output(sys.executable, "-c", _LOOP_SCRIPT.format(call=call), n)[1]
    return SelfTimed(*map(float, printed.split()))


def _loop_setup(n: int) -> Callable[[], Any]:
    return partial(_loop, "xd.eccentricity(g)", n)


def _loop_job(n: int) -> Job:
    """igraph would take 20 s, so a search from every vertex is the check."""
    expected = _loop("xd.eccentricity(g, method='exhaustive')", n).answer
    return Job(partial(_loop_setup, n), lambda total: total == expected)


def loops() -> None:
    columns = ["vertices", "default", '`engine="compiled"`', "default / compiled", "igraph"]
    print_header("All eccentricities of 60 small worlds, in a new process", columns)
    calls = "xd.eccentricity(g)", "xd.eccentricity(g, engine='compiled')", "g.eccentricity()"
    for n in _LOOP_SIZES:
        runs = []
        for call, repeats in zip(calls, (3, 3, 1), strict=True):
            runs.append(min(_loop(call, n) for _ in range(repeats)))
        require(len({total for _, total in runs}) == 1, f"the loop over {n} vertices")
        default, forced, plain = (seconds for seconds, _ in runs)
        print_row(n, *map(duration, (default, forced)), f"{default / forced:.2f}", duration(plain))


def _weighted_setup(name: str, call: str, options: dict[str, Any]) -> Callable[[], Any]:
    import extdiam_igraph as xd

    graph = xd.prepare(pq.read_table(harness.REAL_GRAPHS / f"{name}.parquet"))
    return partial(getattr(xd, call), graph, weights="weight", **options)


def _known_job(name: str, call: str, known: Any, **options: Any) -> Job:
    setup = partial(_weighted_setup, name, call, options)
    return Job(setup, partial(np.allclose, b=known, rtol=1e-9, atol=0))


def _weighted_job(name: str, mode: str, goal: str) -> Job:
    answers = harness.real_graph(name)[2]
    # A graph whose arcs are all mirrored has only one column of answers.
    known = answers.get(f"weighted_{mode}", answers.get("weighted_out"))
    if goal == "diameter":
        return _known_job(name, goal, known.max(), directed=mode == "out")
    return _known_job(name, goal, known, mode=mode, ids=False)


def _neighbours_job(name: str) -> Job:
    graph, lengths, answers = harness.real_graph(name)
    g = harness.to_igraph(graph)
    inside = max(g.connected_components(), key=len)
    (row,) = g.distances(inside[len(inside) // 2], weights=lengths)
    near = np.argsort(row)[:_NEIGHBOURS]
    known = answers.get("weighted_all", answers.get("weighted_out"))[near]
    asked = {"vertices": near.tolist(), "mode": "all", "method": "exhaustive", "ids": False}
    return _known_job(name, "eccentricity", known, **asked)


def _beside_released(name: str, job: Job) -> list[float]:
    return [measure_checked(name, job, cap=120, released=old).seconds for old in (False, True)]


def weights() -> None:
    print_header(
        "Weighted, on a prepared graph", ["graph", "mode", "goal", "time", COMMIT, "ratio"]
    )
    ratios = []
    for name, mode, goal in _WEIGHTED:
        ours, theirs = _beside_released(name, _weighted_job(name, mode, goal))
        ratios.append(theirs / ours)
        print_row(name, mode, goal, duration(ours), duration(theirs), times(ratios[-1]))
    _print_mean(ratios, 4)


def sweeps() -> None:
    columns = ["graph", "a source", COMMIT, "ratio"]
    print_header(f'{_NEIGHBOURS} neighbouring sources, weighted, `method="exhaustive"`', columns)
    for name in _NEIGHBOURS_IN:
        ours, theirs = _beside_released(name, _neighbours_job(name))
        each = (duration(seconds / _NEIGHBOURS) for seconds in (ours, theirs))
        print_row(name, *each, times(theirs / ours))


class Shape(NamedTuple):
    build: Callable[[], Any]
    function: str
    options: dict[str, Any]
    #: It follows from how the graph is built. `shapes` has igraph confirm it.
    answer: Any


def _shapes() -> dict[str, Shape]:
    from igraph import Graph, disjoint_union

    n = 20_000
    shortcuts = [(v, v + 1) for v in range(n - 1)] + [(v, v + 2) for v in range(n - 2)]
    infinite = {"weights": [1.0] * (n - 1) + [np.inf] * (n - 2)}
    return {
        "400 components of 210 vertices": Shape(
            lambda: disjoint_union([Graph.Lattice([14, 15])] * 400),
            "eccentricity",
            {},
            [14 // 2 + 15 // 2] * 84_000,
        ),
        "7 vertices of an out-tree of 500,000": Shape(
            lambda: Graph.Tree(500_000, 3, "out"),
            "eccentricity",
            {"vertices": list(range(0, 490_000, 70_000))},
            [12, 1, 1, 0, 0, 0, 0],
        ),
        "`unconn=False`, a grid of a million and an island": Shape(
            lambda: Graph.Lattice([1000, 1000], circular=False) + 1,
            "diameter",
            {"unconn": False},
            np.inf,
        ),
        "radius, a ring of 20,000 and an island": Shape(lambda: Graph.Ring(n) + 1, "radius", {}, 0),
        "a one-way path of 20,000, redundant infinite arcs": Shape(
            lambda: Graph(shortcuts, directed=True), "diameter", infinite, n - 1
        ),
    }


def _shape_setup(name: str, ours: bool) -> Callable[[], Any]:
    shape = _shapes()[name]
    if not ours:
        return partial(getattr(shape.build(), shape.function), **shape.options)
    import extdiam_igraph as xd

    return partial(getattr(xd, shape.function), shape.build(), **shape.options)


def _shape_job(name: str, ours: bool = True) -> Job:
    expected = _shapes()[name].answer
    return Job(partial(_shape_setup, name, ours), lambda answer: answer == expected)


def shapes() -> None:
    print_header("Awkward shapes, from an `igraph.Graph`", ["job", "time", "igraph", "ratio"])
    for name in _shapes():
        ours, theirs = (
            measure_checked(name, _shape_job(name, side), cap=60) for side in (True, False)
        )
        print_row(name, ours, theirs, times(theirs.seconds / ours.seconds, theirs.capped))


def jobs() -> Jobs:
    """Our side of each table."""
    found: Jobs = {f"loop: {n:,} vertices": partial(_loop_job, n) for n in _LOOP_SIZES}
    found |= {f"shape: {name}": partial(_shape_job, name) for name in _shapes()}
    if harness.REAL_GRAPHS.is_dir():
        found |= {f"command: {name}": partial(_command_job, name) for name in REAL}
        found |= {f"weighted: {' '.join(job)}": partial(_weighted_job, *job) for job in _WEIGHTED}
        found |= {f"neighbours: {name}": partial(_neighbours_job, name) for name in _NEIGHBOURS_IN}
    return found


def main() -> None:
    tables = {table.__name__: table for table in (commands, loops, weights, sweeps, shapes)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tables", nargs="*", help=f"any of {', '.join(tables)}")
    usable = list(tables) if harness.REAL_GRAPHS.is_dir() else ["loops", "shapes"]
    for name in parser.parse_args().tables or usable:
        tables[name]()


if __name__ == "__main__":
    main()
