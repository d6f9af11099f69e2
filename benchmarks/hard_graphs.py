"""Surfaces, maps, tori, deep circuits and large small worlds, beside the released commit."""

import argparse
import time
from collections.abc import Callable
from functools import partial
from typing import Any
from unittest import mock

import numpy as np

from benchmarks import classes, harness, networks
from benchmarks.classes import Graph
from benchmarks.harness import (
    Job,
    Jobs,
    best_time,
    duration,
    measure_checked,
    print_header,
    print_row,
    require,
    times,
)
from benchmarks.released import COMMIT

#: A job is stopped after this many seconds.
_CAP = 120
#: The vertices of a generated graph whose answers SciPy checks.
_CHECKED = 8
_LARGE_EDGES = 10_000_000


def game_map(side: int, diagonals: bool, seed: int = 0) -> Graph:
    """A square grid with a quarter of it blocked by random rectangles, up to a tenth as wide."""
    rng, free = np.random.default_rng(seed), np.ones((side, side), np.bool_)
    while free.mean() > 0.75:
        (top, left), (high, wide) = rng.integers(0, side, 2), rng.integers(1, side // 10, 2)
        free[top : top + high, left : left + wide] = False
    cell = np.where(free, free.cumsum().reshape(side, side) - 1, -1)
    steps = [(cell[:, :-1], cell[:, 1:]), (cell[:-1], cell[1:])]
    if diagonals:
        steps += [(cell[:-1, :-1], cell[1:, 1:]), (cell[:-1, 1:], cell[1:, :-1])]
    edges = np.concatenate([np.c_[start.ravel(), end.ravel()] for start, end in steps])
    return int(free.sum()), edges[edges.min(axis=1) >= 0]


def torus(side: int) -> Graph:
    cell = np.arange(side * side).reshape(side, side)
    ends = [np.c_[cell.ravel(), np.roll(cell, 1, axis).ravel()] for axis in (0, 1)]
    return cell.size, np.concatenate(ends)


def shuffled_cycle(n: int) -> Graph:
    order = np.random.default_rng(0).permutation(n)
    return n, np.c_[order, np.roll(order, 1)]


def skewed(n: int, edges: int, power: float) -> Graph:
    """Random ends, the more skewed the higher `power` is. It has no fringe to bound by."""
    return n, (n * np.random.default_rng(0).random((edges, 2)) ** power).astype(np.int32)


#: The paper's classes of graph, and two whose vertices are all alike.
CLASSES: dict[str, Callable[[], Graph]] = {
    "interval": partial(classes.interval, 100_000),
    "chordal, leafage 4": partial(classes.chordal, 100_000),
    "permutation": partial(classes.permutation, 4000),
    "6-polygon": partial(classes.polygon, 4000),
    "blown-up 9-cycle": partial(classes.blown_up_cycle, 9, 444),
    "ring of 8 hubs": partial(classes.ring_of_hubs, 8, 25_000),
    "power of a cycle": partial(classes.cycle_power, 4000, 400),
    "cycle": partial(classes.cycle_power, 20_000),
    "hypercube": partial(networks.hypercube, 14),
}
_GENERATED: dict[str, Callable[[], Graph]] = {
    "map, 4 neighbours": partial(game_map, 1000, False),
    "map, 8 neighbours": partial(game_map, 1000, True),
    "cycle of 150,001": partial(shuffled_cycle, 150_001),
    "300 x 300 torus": partial(torus, 300),
    **CLASSES,
}
_OTHER_REAL = [
    *("as-22july06", "cit-HepTh", "email-Enron", "p2p-Gnutella31", "web-cnr-2000", "power-grid"),
    *("road-bremen-time", "road-NY", "road-NW"),
]
#: A graph, its goal and its mode.
_TARGETS = [
    ("mesh-igea", "eccentricity", "all"),
    ("mesh-mdual", "eccentricity", "all"),
    ("map, 4 neighbours", "eccentricity", "all"),
    ("map, 8 neighbours", "eccentricity", "all"),
    ("circuit-hyp", "diameter", "out"),
    ("circuit-hyp", "eccentricity", "out"),
    ("cycle of 150,001", "eccentricity", "all"),
    ("300 x 300 torus", "eccentricity", "all"),
]


def _is_at_hand(name: str) -> bool:
    return name in _GENERATED or harness.REAL_GRAPHS.is_dir()


def _graph(name: str) -> tuple[Graph, Any, dict[str, Any]]:
    return (_GENERATED[name](), None, {}) if name in _GENERATED else harness.real_graph(name)


def _setup(graph: Graph, weights: Any, goal: str, mode: str) -> Callable[[], Any]:
    """The graph is laid out and the kernels are loaded before the clock starts."""
    import extdiam_igraph as xd

    n, edges = graph
    xd.analyze(torus(60)[1], mode=mode, engine="compiled")
    prepared = xd.PreparedGraph.from_indices(n, edges[:, 0], edges[:, 1], directed=mode != "all")
    xd.analyze(prepared, time_limit=0, mode=mode, engine="compiled")

    def run() -> Any:
        result = xd.analyze(prepared, goal, mode=mode, weights=weights)
        return result.exact, result.searches, result.lower, result.upper

    return run


def _scipy_search(graph: Graph, weights: Any) -> Callable[[Any], Any]:
    from scipy.sparse import csgraph, csr_matrix

    n, edges = graph
    lengths = np.ones(len(edges)) if weights is None else weights.astype(float)
    one_way = csr_matrix((lengths, tuple(edges.T)), (n, n))
    if weights is None:
        one_way.data[:] = 1  # Repeated edges were added up.
    return partial(csgraph.dijkstra, one_way.maximum(one_way.T), True)


def _job(name: str, goal: str, mode: str, weighted: bool = False) -> Job:
    """It is checked against the known answers, or else against a sample of SciPy's."""
    graph, weights, answers = _graph(name)
    some: Any = slice(None)
    if (known := answers.get(f"{'weighted' if weighted else 'hops'}_{mode}")) is None:
        some = np.linspace(0, graph[0] - 1, _CHECKED).astype(int)
        rows = _scipy_search(graph, None)(some)
        known = rows.max(axis=1, where=rows < np.inf, initial=0)

    setup = partial(_setup, graph, weights if weighted else None, goal, mode)
    return Job(setup, partial(_holds, some, known))


def _holds(vertices: Any, known: Any, answer: Any) -> Any:
    exact, _, lower, upper = answer
    return exact and (lower[vertices] <= known).all() and (known <= upper[vertices]).all()


def _compare(title: str, rows: list[tuple[str, str, str]]) -> None:
    columns = ["graph", "goal", "mode", "time", "searches", "memory", COMMIT, "searches", "ratio"]
    print_header(title, columns)
    for name, goal, mode in rows:
        if not _is_at_hand(name):
            continue
        job = _job(name, goal, mode)
        ours, old = (measure_checked(name, job, cap=_CAP, released=side) for side in (False, True))
        require(not (ours.capped or old.capped), f"none for {name}")
        require((old.answer[2] <= ours.answer[3]).all(), f"{name}, against {COMMIT}")
        ratio = times(old.seconds / ours.seconds)
        print_row(name, goal, mode, ours, ours.answer[1], ours.memory, old, old.answer[1], ratio)


def targets() -> None:
    _compare("Graphs on which bounds alone gain little", _TARGETS)


def others() -> None:
    _compare("The other benchmark graphs", _others([*CLASSES, *_OTHER_REAL]))


def _others(names: list[str]) -> list[tuple[str, str, str]]:
    return [(name, goal, "all") for name in names for goal in ("diameter", "eccentricity")]


def weighted() -> None:
    if not _is_at_hand("mesh-igea"):
        return
    columns = ["graph", "time", "searches", "memory", "one SciPy Dijkstra", "time in those"]
    print_header("All weighted eccentricities of a surface", columns)
    ours = measure_checked("mesh-igea", _job("mesh-igea", "eccentricity", "all", True), cap=_CAP)
    require(not ours.capped, "none for mesh-igea")
    graph, weights, _ = _graph("mesh-igea")
    sources = np.linspace(0, graph[0] - 1, 20).astype(int)
    each = best_time(partial(_scipy_search(graph, weights), sources), 2)[0] / sources.size
    print_row(
        "mesh-igea", ours, ours.answer[1], ours.memory, duration(each), round(ours.seconds / each)
    )


def _large_graphs(edges: int) -> dict[str, Callable[[], Graph]]:
    return {
        "skewed random ends": partial(skewed, edges // 20, edges, 2),
        "uniform random ends": partial(skewed, edges // 100, edges, 1),
        "power of a cycle": partial(classes.cycle_power, edges // 250, 250),
    }


def _large_job(make: Callable[[], Graph]) -> Job:
    """No answer is known, so the bounds are checked by plain searches from a sample."""
    import extdiam_igraph as xd

    n, edges = graph = make()
    some = np.linspace(0, n - 1, _CHECKED).astype(int)
    prepared = xd.PreparedGraph.from_indices(n, *edges.T)
    known = xd.eccentricity(prepared, some.tolist(), "all", method="exhaustive")
    return Job(partial(_setup, graph, None, "diameter", "all"), partial(_holds, some, known))


def jobs() -> Jobs:
    """The rows of every table, but for those that `peers` has."""
    rows = [row for row in _TARGETS if row[0] != "mesh-mdual"] + _others([*CLASSES, "power-grid"])
    found: Jobs = {
        f"hard: {' '.join(row)}": partial(_job, *row) for row in rows if _is_at_hand(row[0])
    }
    if _is_at_hand("mesh-igea"):
        job = partial(_job, "mesh-igea", "eccentricity", "all", weighted=True)
        found["hard: mesh-igea eccentricity all, weighted"] = job
    for name, make in _large_graphs(_LARGE_EDGES).items():
        found[f"large: {name}"] = partial(_large_job, make)
    return found


def paper(edges: int) -> None:
    """Whatever `auto` does outside the steps of bounding counts as the paper's."""
    import extdiam_igraph as xd
    from extdiam_igraph.methods.bounding.schedule import Bounding

    steps, bounding_seconds = Bounding.steps, [0.0]

    def timed_steps(bounding: Bounding) -> Any:
        taken = steps(bounding)
        while True:
            seconds, ended = best_time(lambda: next(taken, True), 1)
            bounding_seconds[0] += seconds
            if ended:
                return
            yield

    columns = ["graph", "edges", "goal", "time", "searches", "by", "not in bounding"]
    print_header("The paper's share where it settles nothing", columns)
    for name, make in _large_graphs(edges).items():
        n, ends = make()
        graph = xd.PreparedGraph.from_indices(n, ends[:, 0], ends[:, 1])
        xd.analyze(graph, time_limit=1)
        bounding_seconds[0], started = 0, time.perf_counter()
        with mock.patch.object(Bounding, "steps", timed_steps):
            result = xd.analyze(graph, "diameter")
        seconds = time.perf_counter() - started
        source, target = result.diametral_pair or (0, 0)
        far = xd.eccentricity(graph, [source, target], "all", method="exhaustive")
        require(result.exact and far == [result.diameter] * 2, name)
        share = f"{1 - bounding_seconds[0] / seconds:.0%}"
        print_row(name, edges, "diameter", duration(seconds), result.searches, result.method, share)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tables", nargs="*", help="targets, weighted, paper; or others, if named")
    parser.add_argument("--edges", type=int, default=_LARGE_EDGES, help="for the table 'paper'")
    given = parser.parse_args()
    tables: dict[str, Callable[[], None]] = {
        "targets": targets,
        "weighted": weighted,
        "paper": partial(paper, given.edges),
    }
    for name in given.tables or list(tables):
        (tables | {"others": others})[name]()


if __name__ == "__main__":
    main()
