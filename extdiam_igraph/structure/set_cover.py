"""The greedy set cover of `thm:diam-dom`."""

import numpy as np

from extdiam_igraph.graph.arrays import Ints, Mask
from extdiam_igraph.jit import kernel
from extdiam_igraph.structure.path_tree import PathTree
from extdiam_igraph.structure.searcher import Searcher, Steps


def greedy_cover(graph: Searcher, tree: PathTree) -> Steps[tuple[Ints, Mask]]:
    """Cover the graph with closed neighbourhoods of single vertices and of the tree's paths.

    Returns the vertices picked, in order, and which of them stand for their whole path. No set is
    stored: a vertex touches at most three of a shortest path, so a path's set takes O(n) to list.
    """
    adjacency, n = graph.adjacency, graph.adjacency.n
    owners = np.concatenate([np.arange(n), tree.tips]).astype(np.int32)
    # Sets wait in linked lists, by the most that they could still gain. All begin in list n.
    first_with_gain = np.full(n + 1, -1, np.int32)
    first_with_gain[n] = owners.size - 1
    following = np.arange(-1, owners.size - 1, dtype=np.int32)
    covered = np.zeros(n, np.bool_)
    fresh, picks = np.empty((2, n), np.int32)
    best_gain, picked = n, 0
    while not covered.all():
        best_gain, picked = _pick_for_a_while(
            adjacency.offsets,
            adjacency.neighbors,
            tree.parent,
            owners,
            first_with_gain,
            following,
            covered,
            fresh,
            picks,
            best_gain,
            picked,
        )
        graph.charge()
        yield
    return owners[picks[:picked]], picks[:picked] >= n


@kernel
def _pick_for_a_while(
    offsets: Ints,
    neighbors: Ints,
    parent: Ints,
    owners: Ints,
    first_with_gain: Ints,
    following: Ints,
    covered: Mask,
    fresh: Ints,
    picks: Ints,
    best_gain: int,
    picked: int,
) -> tuple[int, int]:
    """Gains only fall, so a set from the top list that still has its gain is a best one."""
    work = 0
    while best_gain > 0 and work < neighbors.size:
        candidate = first_with_gain[best_gain]
        if candidate < 0:
            best_gain -= 1
            continue
        first_with_gain[best_gain] = following[candidate]

        vertex, gain = owners[candidate], 0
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
            picks[picked] = candidate
            picked += 1
        else:
            for index in range(gain):
                covered[fresh[index]] = False
            following[candidate], first_with_gain[gain] = first_with_gain[gain], candidate
    return best_gain, picked
