"""The greedy set cover of `thm:diam-dom`."""

from typing import NamedTuple

import numpy as np

from extdiam_igraph.graph.arrays import Ints, Mask
from extdiam_igraph.jit import kernel
from extdiam_igraph.structure.path_tree import PathTree
from extdiam_igraph.structure.searcher import Searcher, Steps


class _Cover(NamedTuple):
    """A greedy cover in the making. Set s is N[owners[s]], or for s >= n, N[path of owners[s]]."""

    owners: Ints
    #: Sets wait in linked lists, by the most that they could still gain.
    first_with_gain: Ints
    following: Ints
    #: One number: the highest gain whose list may hold a set.
    best_gain: Ints
    covered: Mask
    #: The vertices that the set being tried would add.
    fresh: Ints
    picks: Ints


def greedy_cover(graph: Searcher, tree: PathTree) -> Steps[tuple[Ints, Mask]]:
    """Cover the graph with closed neighbourhoods of single vertices and of the tree's paths.

    Returns the vertices picked, in order, and which of them stand for their whole path. No set is
    stored: a vertex touches at most three of a shortest path, so a path's set takes O(n) to list.
    """
    offsets, neighbors, n = graph.adjacency.offsets, graph.adjacency.neighbors, graph.adjacency.n
    owners = np.concatenate([np.arange(n), tree.tips]).astype(np.int32)
    cover = _Cover(
        owners=owners,
        first_with_gain=np.full(n + 1, -1, np.int32),
        following=np.arange(-1, owners.size - 1, dtype=np.int32),
        best_gain=np.array([n], np.int32),
        covered=np.zeros(n, np.bool_),
        fresh=np.empty(n, np.int32),
        picks=np.empty(n, np.int32),
    )
    cover.first_with_gain[n] = owners.size - 1  # All sets begin in list n.
    picked = 0
    while not cover.covered.all():
        picked = _pick_for_a_while(offsets, neighbors, tree.parent, cover, picked)
        graph.charge()
        yield
    picks = cover.picks[:picked]
    return owners[picks], picks >= n


@kernel
def _pick_for_a_while(
    offsets: Ints, neighbors: Ints, parent: Ints, cover: _Cover, picked: int
) -> int:
    """Add to the `picked` sets for about one pass over the arcs, and return their new number.

    Gains only fall, so a set from the top list that still has its gain is a best one.
    """
    first_with_gain, following = cover.first_with_gain, cover.following
    covered, fresh, best_gain = cover.covered, cover.fresh, cover.best_gain[0]
    work = 0
    while best_gain > 0 and work < neighbors.size:
        candidate = first_with_gain[best_gain]
        if candidate < 0:
            best_gain -= 1
            continue
        first_with_gain[best_gain] = following[candidate]

        vertex, gain = cover.owners[candidate], 0
        if not covered[vertex]:
            covered[vertex], fresh[0], gain = True, vertex, 1
        while True:
            for arc in range(offsets[vertex], offsets[vertex + 1]):
                work += 1
                if not covered[neighbors[arc]]:
                    covered[neighbors[arc]], fresh[gain] = True, neighbors[arc]
                    gain += 1
            if candidate < covered.size or parent[vertex] == vertex:
                break
            vertex = parent[vertex]

        if gain == best_gain:
            cover.picks[picked] = candidate
            picked += 1
        else:
            for index in range(gain):
                covered[fresh[index]] = False
            following[candidate], first_with_gain[gain] = first_with_gain[gain], candidate
    cover.best_gain[0] = best_gain
    return picked
