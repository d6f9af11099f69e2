"""Does the paper's machinery scale as the paper says? `python -m benchmarks.paper`"""

import argparse
from collections.abc import Callable
from functools import partial

import igraph
import numpy as np

import extdiam_igraph as xd
from benchmarks import classes
from benchmarks.classes import Graph
from benchmarks.harness import best_time, print_header, print_row, require
from extdiam_igraph import jit
from extdiam_igraph.graph.adjacency import Adjacency
from extdiam_igraph.graph.build.layout import Layout
from extdiam_igraph.structure.extremities import (
    discard_stood_for,
    farthest_extremity_outside,
    is_extremity,
)
from extdiam_igraph.structure.lexbfs import last_visited
from extdiam_igraph.structure.modules import maximal_strong_modules
from extdiam_igraph.structure.traversal import distances_from

#: Each makes a graph of about the given number of edges.
BY_EDGES: dict[str, Callable[[int], Graph]] = {
    "interval, sparse": lambda m: classes.interval(m // 20, degree=40),
    "random, sparse": lambda m: (m // 8, np.random.default_rng(0).integers(0, m // 8, (m, 2))),
    "permutation, dense": lambda m: classes.permutation(round(2 * m**0.5)),
    "6-polygon, dense": lambda m: classes.polygon(round((8 * m) ** 0.5)),
}
#: Each makes a graph of the given number of vertices, from a seed.
BY_VERTICES: dict[str, Callable[[int, int], Graph]] = {
    "interval": lambda n, seed: classes.interval(n, degree=40, seed=seed),
    "permutation": lambda n, seed: classes.permutation(n, seed=seed),
    "6-polygon": lambda n, seed: classes.polygon(n, seed=seed),
}
VERTEX_COUNTS = (400, 1000, 2000, 4000)


def largest_component(graph: Graph) -> Adjacency:
    """Numbered as the compiled engine numbers it."""
    n, edges = graph
    layout = Layout.build(n, edges[:, 0], edges[:, 1], None, directed=False)
    return layout.forward.induced(np.arange(layout.starts[1]))


def extremity_step(prime: Adjacency, from_start: np.ndarray) -> int:
    """One round of `lem:search-diam` around vertex 0: find, search, discard."""
    discarded = from_start < from_start.max()
    far = farthest_extremity_outside(prime, from_start, discarded)
    from_far = distances_from(prime, np.array([far]))
    watched = prime.of(0)[from_far[prime.of(0)] <= from_start[far]]
    discard_stood_for(prime, far, from_start, from_far, watched, discarded)
    return far


def check_modules(graph: Adjacency, labels: np.ndarray, leaders: np.ndarray) -> None:
    """Each vertex has the outside neighbours of its module's leader, by a sum of random tags."""
    tags = np.random.default_rng(0).integers(0, 2**63, graph.n, dtype=np.uint64)
    outside = labels[graph.tails()] != labels[graph.neighbors]
    sums = np.add.reduceat(tags[graph.neighbors] * outside, graph.offsets[:-1])
    require(np.array_equal(sums, sums[leaders][labels]), "a part of the quotient is not a module")


def nanoseconds_per_edge(graph: Adjacency) -> list[float]:
    """For a plain BFS, the LexBFS, the quotient and an extremity step."""
    modules = maximal_strong_modules(graph)
    check_modules(graph, modules.labels, modules.representatives())
    prime = graph.induced(modules.representatives())
    require(maximal_strong_modules(prime).count == prime.n, "the quotient has a module")
    from_start = distances_from(prime, np.array([0]))
    for end in (last_visited(prime, 0), extremity_step(prime, from_start)):
        require(from_start[end] == from_start.max(), "an extremity is not a farthest vertex")
        require(is_extremity(prime, end), "a vertex found is not an extremity")
    jobs = [
        (graph, partial(distances_from, graph, np.array([0]))),
        (graph, partial(last_visited, graph, 0)),
        (graph, partial(maximal_strong_modules, graph)),
        (prime, partial(extremity_step, prime, from_start)),
    ]
    return [best_time(job)[0] * 2e9 / subject.arcs for subject, job in jobs]


def print_scaling(edges: int) -> None:
    columns = ["graph", "vertices", "edges", "plain BFS", "LexBFS", "quotient", "extremity step"]
    print_header("Nanoseconds an edge, and their growth at ten times the size", columns)
    for name, generate in BY_EDGES.items():
        before = None
        for size in (edges // 10, edges):
            graph = largest_component(generate(size))
            costs = nanoseconds_per_edge(graph)
            cells = [f"{cost:.1f}" for cost in costs]
            if before is not None:
                cells = [f"{a:.1f} ({a / b:.2f}x)" for a, b in zip(costs, before, strict=True)]
            print_row(name, graph.n, graph.arcs // 2, *cells)
            before = costs


def true_diameter(graph: Graph) -> int:
    """By igraph if the graph is sparse, else by powers of its matrix."""
    n, edges = graph
    if len(edges) < n * n / 50:
        return int(igraph.Graph(n, edges.tolist()).diameter())
    step = np.eye(n, dtype=np.float32)
    step[edges[:, 0], edges[:, 1]] = step[edges[:, 1], edges[:, 0]] = 1
    reached, diameter = step, 1
    while not reached.all() and not np.array_equal(further := np.sign(reached @ step), reached):
        reached, diameter = further, diameter + 1
    return diameter


def print_searches(seeds: int) -> None:
    title = f"Searches of the extremity method for the diameter: median (range) of {seeds} graphs"
    print_header(title, ["class", *(f"{n:,} vertices" for n in VERTEX_COUNTS)])
    for name, generate in BY_VERTICES.items():
        cells = []
        for n in VERTEX_COUNTS:
            counts = []
            for seed in range(seeds):
                graph = generate(n, seed)
                prepared = xd.PreparedGraph.from_indices(n, *graph[1].T, directed=False)
                result = xd.analyze(prepared, "diameter", method="extremity", engine="compiled")
                require(result.diameter == true_diameter(graph), f"the diameter of {name}")
                counts.append(result.searches)
            cells.append(f"{np.median(counts):.0f} ({min(counts)}-{max(counts)})")
        print_row(name, *cells)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--edges", type=int, default=11_000_000, help="size of the larger graphs")
    parser.add_argument("--seeds", type=int, default=5, help="graphs for each count of searches")
    arguments = parser.parse_args()
    jit.interpreter_budget = 0
    print_scaling(arguments.edges)
    print_searches(arguments.seeds)


if __name__ == "__main__":
    main()
