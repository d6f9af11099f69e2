"""An upper bound on Gromov's hyperbolicity, so that no alpha is needed (`app:compute-alpha`)."""

import math

import numpy as np

from extdiam_igraph.graph.adjacency import Adjacency
from extdiam_igraph.graph.arrays import Ints
from extdiam_igraph.jit import helper, kernel
from extdiam_igraph.structure.path_tree import PathTree
from extdiam_igraph.structure.searcher import Searcher, Steps
from extdiam_igraph.structure.traversal import distances_from


def layer_classes(adjacency: Adjacency, depth: Ints) -> Ints:
    """Give one label to vertices of equal depth that a path joins without going any shallower."""
    deepest_first = np.argsort(-depth, kind="stable").astype(np.int32)
    link = np.full(adjacency.n, -1, np.int32)
    labels = np.empty(adjacency.n, np.int32)
    _join_layers(adjacency.offsets, adjacency.neighbors, depth, deepest_first, link, labels)
    return labels


def bound_from_paths(graph: Searcher, tree: PathTree, enough: int) -> Steps[int]:
    """The paper's Delta*, from paths that dominate the graph; or `enough`, if that is less.

    The hyperbolicity is at most the greatest distance within a class (`lem:cluster-diam-1`). Take
    u and v of one class, and a path P that u touches. The vertex of P nearest to v is at most
    d(v, P) + 1 along P from the one that u touches, by their depths: so d(u, v) <= 2 d(v, P) + 2.
    """
    bound = 2
    if enough <= bound:
        return enough
    classes = layer_classes(graph.adjacency, tree.depth)
    graph.charge()
    yield
    for tip in tree.tips:
        to_path = distances_from(graph.adjacency, tree.path(tip))
        touches_path = np.zeros(classes.size, np.bool_)
        touches_path[classes[to_path <= 1]] = True
        bound = max(bound, 2 * int(to_path[touches_path[classes]].max()) + 2)
        graph.charge()
        yield
        if bound >= enough:
            return enough
    return bound


def bound_hyperbolicity(graph: Searcher, tree: PathTree) -> Steps[int]:
    """Delta*, or the eccentricity of the centre if less: delta is at most half the diameter."""
    return bound_from_paths(graph, tree, enough=int(tree.depth.max()))


def cut_off_paths(graph: Searcher, tree: PathTree, tips: Ints, factor: int) -> Steps[Ints]:
    """The `factor` * delta + 3 vertices nearest to each of `tips` on its path, deepest first.

    Work on the bound stops as soon as the cut-off is seen to cover the longest path.
    """
    longest = int(tree.depth[tips].max(initial=0)) + 1
    delta = yield from bound_from_paths(graph, tree, enough=math.ceil((longest - 3) / factor))
    return tree.path_ends(tips, factor * delta + 3)


@kernel
def _join_layers(
    offsets: Ints, neighbors: Ints, depth: Ints, deepest_first: Ints, link: Ints, labels: Ints
) -> None:
    """Union-find. The newest vertex becomes the root, so a label belongs to just one layer."""
    layer_start = 0
    for place in range(deepest_first.size):
        vertex = deepest_first[place]
        link[vertex] = vertex
        for arc in range(offsets[vertex], offsets[vertex + 1]):
            if link[neighbors[arc]] >= 0:
                link[_root(link, neighbors[arc])] = vertex
        if place + 1 == deepest_first.size or depth[deepest_first[place + 1]] < depth[vertex]:
            for index in range(layer_start, place + 1):
                labels[deepest_first[index]] = _root(link, deepest_first[index])
            layer_start = place + 1


@helper
def _root(link: Ints, vertex: int) -> int:
    while link[vertex] != vertex:
        link[vertex] = link[link[vertex]]
        vertex = link[vertex]
    return vertex
