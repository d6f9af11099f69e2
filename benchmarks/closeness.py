"""The mean distance and closeness beside commit 9965a52's mean, igraph and NetworKit.

    python -m benchmarks.closeness [--only WORD]... [--part released|peers]

Long jobs of the other contestants are projected from a part of their run. Every answer is checked
against SciPy at drawn vertices.
"""

import argparse
import math
import sys
import time
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy.sparse import csgraph, csr_matrix

from benchmarks import harness
from benchmarks.harness import (
    SelfTimed,
    best_time,
    duration,
    print_header,
    print_row,
    require,
    times,
)

#: How long a contestant runs before the rest is projected, and the vertices that SciPy checks.
_PART_SECONDS, _DRAWN = 3, 8
_WARM_UP_SECONDS = 1
_CAP = 900


class Case(NamedTuple):
    graph: str
    weighted: bool = False
    mode: str = "all"
    #: Give each edge both directions, but for a fiftieth.
    mostly_two_way: bool = False

    def __str__(self) -> str:
        streets = ", a fiftieth one-way" if self.mostly_two_way else ""
        return f"{self.graph}{streets}, {'weights' if self.weighted else 'hops'}, {self.mode}"


SOCIAL = [
    Case("soc-facebook-combined"),
    Case("as-22july06"),
    Case("cit-HepTh"),
    Case("email-Enron"),
    Case("p2p-Gnutella31"),
]
CASES = [
    Case("road-NW"),
    Case("road-NY"),
    Case("road-maine-time", True),
    Case("osm-rome", True),
    Case("osm-rome", True, "out", mostly_two_way=True),
    Case("river-rhine", True),
    Case("timetable-saopaulo", True, "out"),
    *SOCIAL,
    Case("cit-HepTh", mode="out"),
    Case("mesh-igea"),
    Case("power-grid"),
    Case("air-routes", True, "out"),
    Case("lesmis", True),
]


def read(case):
    (n, edges), weights, _ = harness.real_graph(case.graph)
    if case.mostly_two_way:
        back = np.random.default_rng(0).random(len(edges)) >= 1 / 50
        edges, weights = np.r_[edges, edges[back, ::-1]], np.r_[weights, weights[back]]
    return n, edges, weights if case.weighted else None


def ours(case, function):
    """Each call starts from the edges, so that none finds the graph laid out by the one before."""
    import extdiam_igraph as xd

    n, edges, weights = read(case)
    directed = case.mode == "out"
    way = {"directed": directed} if function == "average_path_length" else {"mode": case.mode}

    def job():
        graph = xd.PreparedGraph.from_indices(n, *edges.T, directed=directed)
        return getattr(xd, function)(graph, weights=weights, **way)

    return job


class _Enough(Exception):
    pass


def released_mean(case):
    """Its count reports its progress to whoever asks, which the public function does not."""
    import extdiam_igraph as xd

    warmed_up = []

    def stop_if_long(now):
        # The first sources may lie on islands, so the pace is taken from later ones.
        if not warmed_up and now.seconds > _WARM_UP_SECONDS:
            warmed_up.append(now)
        if warmed_up and (seconds := now.seconds - warmed_up[0].seconds) > _PART_SECONDS:
            left = seconds / (now.done - warmed_up[0].done) * (now.total - now.done)
            if left > _PART_SECONDS:
                raise _Enough(left)

    mean, home = ours(case, "average_path_length"), sys.modules[xd.average_path_length.__module__]
    home.surveying = partial(home.surveying, report=stop_if_long)

    def job():
        warmed_up.clear()
        started = time.perf_counter()
        try:
            return mean()
        except _Enough as enough:
            return SelfTimed(time.perf_counter() - started + enough.args[0], None)

    return job


def drawn_rows(case):
    """Some vertices, and SciPy's distances from each to the others that it reaches."""
    n, edges, weights = read(case)
    lengths = np.ones(len(edges)) if weights is None else weights.astype(float)
    lightest_first = lengths.argsort()
    kept = lightest_first[np.unique(edges[lightest_first] @ [n, 1], return_index=True)[1]]
    matrix = csr_matrix((lengths[kept], tuple(edges[kept].T)), (n, n))
    drawn = np.random.default_rng(0).choice(n, _DRAWN, replace=False)
    rows = csgraph.dijkstra(matrix, case.mode == "out", drawn)
    rows[np.arange(_DRAWN), drawn] = np.inf
    return drawn, [row[row < np.inf] for row in rows]


def timed_and_checked(case, function):
    timing = harness.measure(ours, case, function, cap=_CAP)
    if not timing.capped:
        drawn, rows = drawn_rows(case)
        if function == "closeness":
            expected = [row.size / row.sum() if row.any() else math.nan for row in rows]
        else:
            expected = [(1 / row[row > 0]).sum() / (len(timing.answer) - 1) for row in rows]
        found = np.array(timing.answer)[drawn]
        require(np.allclose(found, expected, 1e-9, 0, equal_nan=True), f"{function} of {case}")
    return timing


def beside_the_release(cases):
    columns = ["graph", "mean", "9965a52", "average_path_length", "ratio", "closeness", "ratio"]
    print_header("Beside the mean distance of commit 9965a52", columns)
    for case in cases:
        then = harness.measure(released_mean, case, cap=_CAP, released=True)
        mean = harness.measure(ours, case, "average_path_length", cap=_CAP)
        closeness = timed_and_checked(case, "closeness")
        require(then.answer is None or math.isclose(mean.answer, then.answer), f"mean of {case}")
        cells = [f"{mean.answer:.6g}", f"{then}{', projected' if then.answer is None else ''}"]
        for now in mean, closeness:
            cells += [now, times(then.seconds / now.seconds)]
        print_row(case, *cells)


def igraph_projected(case, function):
    n, edges, _ = read(case)
    g, drawn = harness.to_igraph((n, edges)), np.random.default_rng(0).permutation(n)[:400]
    return best_time(partial(getattr(g, function), drawn.tolist()), 1)[0] * n / drawn.size


def networkit_job(case, function):
    import networkit as nk

    n, edges, _ = read(case)
    g = nk.Graph(n)
    distinct = np.unique(np.sort(edges[edges[:, 0] != edges[:, 1]], axis=1), axis=0)
    g.addEdges(tuple(np.ascontiguousarray(distinct.T, np.uint64)))
    if function == "closeness":
        measure = nk.centrality.Closeness(g, True, nk.centrality.ClosenessVariant.GENERALIZED)
    else:
        measure = nk.centrality.HarmonicCloseness(g)
    return lambda: measure.run().scores()


def beside_peers(cases, cap):
    columns = ["graph", "function", "extdiam", "igraph, projected", "ratio", "NetworKit", "ratio"]
    print_header("Beside igraph and NetworKit, hops with direction ignored", columns)
    for case in cases:
        for function in "closeness", "harmonic_centrality":
            now, igraph = timed_and_checked(case, function), igraph_projected(case, function)
            networkit = harness.measure(networkit_job, case, function, cap=cap)
            ratio = times(networkit.seconds / now.seconds, at_least=networkit.capped)
            print_row(
                case.graph,
                function,
                now,
                duration(igraph),
                times(igraph / now.seconds),
                networkit,
                ratio,
            )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--only", action="append", help="the rows whose names have this word")
    parser.add_argument("--part", choices=["released", "peers"])
    parser.add_argument("--cap", type=float, default=_CAP, help="seconds for each NetworKit job")
    asked = parser.parse_args()
    if not harness.REAL_GRAPHS.is_dir():
        raise SystemExit(f"This benchmark needs the real graphs in {harness.REAL_GRAPHS}.")
    chosen = [case for case in CASES if any(word in str(case) for word in asked.only or [""])]
    if asked.part != "peers":
        beside_the_release(chosen)
    if asked.part != "released":
        beside_peers([case for case in chosen if case in SOCIAL], asked.cap)
