"""Shortest paths from one centre, added until they dominate the graph: the paper's H."""

import numpy as np

from extdiam_igraph.graph.adjacency import Adjacency
from extdiam_igraph.graph.arrays import Indices, Ints, Mask
from extdiam_igraph.jit import kernel
from extdiam_igraph.structure.extremities import farthest_extremity_outside
from extdiam_igraph.structure.lexbfs import last_visited
from extdiam_igraph.structure.searcher import Searcher, Steps


class PathTree:
    """Shortest paths from `center` to each of `tips`, in a connected graph."""

    def __init__(self, adjacency: Adjacency, center: int, depth: Ints) -> None:
        self.adjacency = adjacency
        self.center = center
        #: The distance from the centre, for every vertex of the graph.
        self.depth = depth
        #: The next vertex towards the centre, which is its own parent; -1 off the tree.
        self.parent = np.full(adjacency.n, -1, np.int32)
        self.parent[center] = center
        self.tips: list[int] = []
        #: N[H], which is transitive for the centre because H is connected (`lem:transitive`).
        self.dominated = np.zeros(adjacency.n, np.bool_)
        self.dominate(np.array([center]))

    def dominates(self) -> bool:
        return bool(self.dominated.all())

    def add_paths(self, tips: Indices) -> None:
        self.tips += tips.tolist()
        offsets, neighbors = self.adjacency.offsets, self.adjacency.neighbors
        added = np.empty(self.adjacency.n, np.int32)
        count = _graft(offsets, neighbors, self.depth, tips.astype(np.int32), self.parent, added)
        self.dominate(added[:count])

    def dominate(self, vertices: Indices) -> None:
        """Count `vertices` as part of H, which they must leave connected."""
        offsets, neighbors = self.adjacency.offsets, self.adjacency.neighbors
        _mark_neighborhoods(offsets, neighbors, vertices.astype(np.int32), self.dominated)

    def path(self, tip: int) -> Ints:
        """The vertices from `tip` to the centre."""
        path = np.full(self.depth[tip] + 1, tip, np.int32)
        _climb(self.parent, path)
        return path

    def path_ends(self, tips: Indices, length: int) -> Ints:
        """The first `length` vertices of the path from each of `tips`, deepest first."""
        on_tree = np.flatnonzero(self.parent >= 0).astype(np.int32)
        on_tree = on_tree[np.argsort(-self.depth[on_tree], kind="stable")]
        allowance = np.zeros(self.adjacency.n, np.int32)
        allowance[tips] = min(length, self.adjacency.n)
        _pass_allowance_up(self.parent, on_tree, allowance)
        return on_tree[allowance[on_tree] > 0]


def double_sweep(graph: Searcher) -> Steps[tuple[PathTree, Ints]]:
    """Find two far-apart extremities of a prime graph, and root an empty tree halfway between.

    That root has eccentricity at most radius + 5 delta (`lem:rad-hyp`). All three are searched.
    """
    adjacency = graph.adjacency
    first = last_visited(adjacency, 0)
    graph.charge()
    yield
    from_first = graph.search(first)
    yield
    second = farthest_extremity_outside(adjacency, from_first, discarded=from_first == 0)
    graph.charge()
    yield
    from_second = graph.search(second)
    yield
    span = int(from_first[second])
    halfway = np.flatnonzero((from_first == span // 2) & (from_second == span - span // 2))
    center = int(halfway[adjacency.degrees[halfway].argmax()])
    tree = PathTree(adjacency, center, graph.search(center))
    yield
    return tree, np.array([first, second], np.int32)


def dominating_paths(graph: Searcher, most: int | None = None) -> Steps[PathTree]:
    """Join extremities of a prime graph to a near-centre until the paths dominate, or are `most`.

    These are the first two phases of `thm:approx` and `thm:exact`. Each new tip is outside N[H],
    so the tips are pairwise nonadjacent extremities, and there are at most alpha of them.
    """
    tree, swept = yield from double_sweep(graph)
    tree.add_paths(swept)
    while not tree.dominates() and (most is None or len(tree.tips) < most):
        tip = farthest_extremity_outside(graph.adjacency, tree.depth, tree.dominated)
        tree.add_paths(np.array([tip]))
        graph.charge()
        yield
    return tree


@kernel
def _graft(
    offsets: Ints, neighbors: Ints, depth: Ints, tips: Ints, parent: Ints, added: Ints
) -> int:
    """Walk from each tip to the tree, by the nearer neighbour that dominates most."""
    count = 0
    for vertex in tips:
        while parent[vertex] < 0:
            most = 0
            for arc in range(offsets[vertex], offsets[vertex + 1]):
                other = neighbors[arc]
                degree = offsets[other + 1] - offsets[other]
                if depth[other] < depth[vertex] and degree > most:
                    parent[vertex], most = other, degree
            added[count] = vertex
            count += 1
            vertex = parent[vertex]
    return count


@kernel
def _mark_neighborhoods(offsets: Ints, neighbors: Ints, vertices: Ints, marked: Mask) -> None:
    for vertex in vertices:
        marked[vertex] = True
        for arc in range(offsets[vertex], offsets[vertex + 1]):
            marked[neighbors[arc]] = True


@kernel
def _climb(parent: Ints, path: Ints) -> None:
    for place in range(1, path.size):
        path[place] = parent[path[place - 1]]


@kernel
def _pass_allowance_up(parent: Ints, deepest_first: Ints, allowance: Ints) -> None:
    for vertex in deepest_first:
        if allowance[parent[vertex]] < allowance[vertex] - 1:
            allowance[parent[vertex]] = allowance[vertex] - 1
