"""The diameter and all eccentricities beside NetworKit, Sage and igraph, on undirected graphs.

Each tool gets the largest component as a simple graph, already built in its own form.
"""

import argparse
from collections.abc import Callable
from functools import cache, partial
from typing import Any

import numpy as np

from benchmarks import harness, networks
from benchmarks.classes import Graph
from benchmarks.harness import Job, Jobs, Timing, measure, print_header, print_row, require, times

REAL = [
    "as-22july06",
    "cit-HepTh",
    "email-Enron",
    "p2p-Gnutella31",
    "web-cnr-2000",
    "mesh-mdual",
    "road-bremen-time",
    "road-NY",
    "road-NW",
]
#: These stand in where the real graphs are absent.
GENERATED = {
    "generated-social": partial(networks.social, 50_000, 250_000),
    "generated-roads": partial(networks.roads, 250),
}
#: Sage takes minutes just to build a larger graph.
_MOST_FOR_SAGE = 500_000


def ours(graph: Graph, goal: str) -> Callable[[], Any]:
    import extdiam_igraph as xd

    prepared = xd.prepare(graph[1])
    return lambda: _summary(xd.analyze(prepared, goal))


def _summary(result: Any) -> tuple[int, Any]:
    require(result.exact, "a result is not exact")
    return result.searches, result.diameter if result.goal == "diameter" else result.lower


def ours_from_igraph(graph: Graph) -> Callable[[], Any]:
    import extdiam_igraph as xd

    g = harness.to_igraph(graph)
    return lambda: ("", xd.diameter(g))


def ours_from_weighted_igraph(graph: Graph) -> Callable[[], Any]:
    """Every edge weighs a half, so the answer is known, and the weights take the floats' way."""
    import extdiam_igraph as xd

    g = harness.to_igraph(graph)
    g.es["weight"] = [0.5] * g.ecount()
    return lambda: ("", 2 * xd.diameter(g, weights="weight"))


def networkit(graph: Graph) -> Callable[[], Any]:
    import networkit as nk

    g = nk.Graph(graph[0])
    g.addEdges(tuple(np.ascontiguousarray(side, np.uint64) for side in graph[1].T))
    return lambda: nk.distance.Diameter(g, nk.distance.DiameterAlgo.EXACT).run().getDiameter()[0]


def sage(graph: Graph) -> Callable[[], Any]:
    from sage.all__sagemath_graphs import Graph as SageGraph
    from sage.graphs.distances_all_pairs import eccentricity

    parts = [range(graph[0]), list(zip(*graph[1].T.tolist(), strict=True))]
    g = SageGraph(parts, format="vertices_and_edges", immutable=True)
    return lambda: np.array(eccentricity(g, algorithm="DHV"))


@cache
def largest_component(name: str) -> tuple[Graph, Any]:
    """The graph's largest component, and its known eccentricities if it is a real one."""
    known = None
    if name in GENERATED:
        graph = GENERATED[name]()
    else:
        graph, _, answers = harness.real_graph(name)
        known = answers["hops_all"]
    g = harness.to_igraph(graph).simplify()
    inside = max(g.connected_components(), key=len)
    edges = np.array(g.induced_subgraph(inside).get_edgelist())
    return (len(inside), edges), None if known is None else known[inside]


def _job(name: str, goal: str, from_igraph: bool = False) -> Job:
    graph, known = largest_component(name)
    expected = known.max() if goal == "diameter" else known
    setup = partial(ours_from_igraph, graph) if from_igraph else partial(ours, graph, goal)
    return Job(setup, lambda answer: np.array_equal(answer[1], expected))


def _weighted_job(name: str) -> Job:
    graph, known = largest_component(name)
    return Job(partial(ours_from_weighted_igraph, graph), lambda answer: answer[1] == known.max())


def jobs() -> Jobs:
    """Our side of each race on the real graphs."""
    names = REAL if harness.REAL_GRAPHS.is_dir() else []
    kinds = {
        "prepared diameter": partial(_job, goal="diameter"),
        "igraph.Graph diameter": partial(_job, goal="diameter", from_igraph=True),
        "prepared eccentricity": partial(_job, goal="eccentricity"),
    }
    found = {f"{kind}: {name}": partial(job, name) for kind, job in kinds.items() for name in names}
    for name in {"email-Enron", "road-NY"}.intersection(names):
        found[f"igraph.Graph with weights: {name}"] = partial(_weighted_job, name)
    return found


def beside_networkit(graph: Graph, known: Any, cap: float) -> tuple[Timing, Timing]:
    mine, theirs = (
        measure(ours, graph, "diameter", cap=10 * cap),
        measure(networkit, graph, cap=cap),
    )
    require(known is None or mine.answer[1] == known.max(), "the diameter")
    require(theirs.capped or theirs.answer == mine.answer[1], "NetworKit's diameter")
    return mine, theirs


def beside_sage(graph: Graph, known: Any, cap: float) -> tuple[Timing, Timing]:
    mine, theirs = measure(ours, graph, "eccentricity", cap=10 * cap), measure(sage, graph, cap=cap)
    require(known is None or np.array_equal(mine.answer[1], known), "the eccentricities")
    require(theirs.capped or np.array_equal(theirs.answer, mine.answer[1]), "Sage's eccentricities")
    return mine, theirs


def beside_igraph(graph: Graph, known: Any, cap: float) -> tuple[Timing, Timing]:
    mine = measure(ours_from_igraph, graph, cap=10 * cap)
    seconds, sample, sampled = harness.igraph_sampled(harness.to_igraph(graph), 1.5)
    require(known is None or np.array_equal(known[sample], sampled), "igraph's sample")
    require(mine.answer[1] >= sampled.max(), "the diameter, against that sample")
    require(known is None or mine.answer[1] == known.max(), "the diameter")
    return mine, Timing(seconds)


_RACES = {
    "NetworKit": ("Diameter of a prepared graph", beside_networkit),
    "igraph": ("Diameter of an igraph.Graph, hand-over included; igraph projected", beside_igraph),
    "Sage": ("All eccentricities of a prepared graph", beside_sage),
}


def race(peer: str, graphs: dict[str, tuple[Graph, Any]], cap: float) -> None:
    title, beside = _RACES[peer]
    print_header(title, ["graph", "vertices", "edges", "time", "searches", peer, "ratio"])
    ratios, capped = [], False
    for name, (graph, known) in graphs.items():
        if peer == "Sage" and graph[0] > _MOST_FOR_SAGE:
            continue
        mine, theirs = beside(graph, known, cap)
        ratios.append(theirs.seconds / mine.seconds)
        capped |= theirs.capped
        ratio = times(ratios[-1], theirs.capped)
        print_row(name, graph[0], len(graph[1]), mine, mine.answer[0], theirs, ratio)
    if ratios:
        print_row("geometric mean", *[""] * 5, times(harness.geometric_mean(ratios), capped))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("graphs", nargs="*", help=f"any of {', '.join([*REAL, *GENERATED])}")
    parser.add_argument("--peer", choices=_RACES, action="append", help="the default is all")
    parser.add_argument("--cap", type=float, default=120, help="seconds allowed to each peer")
    arguments = parser.parse_args()
    names = arguments.graphs or (REAL if harness.REAL_GRAPHS.is_dir() else list(GENERATED))
    graphs = {name: largest_component(name) for name in names}
    for peer in arguments.peer or _RACES:
        race(peer, graphs, arguments.cap)


if __name__ == "__main__":
    main()
