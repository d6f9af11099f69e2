"""The lengths of the arcs of an elimination tree, which make it a contraction hierarchy.

The *shortcut* between a vertex and an upper neighbour is the shortest path between them that stays
within the vertex's subtree. Any path out of the subtree leaves it at an upper neighbour, so
d(v, w) is the least `up(v, u) + d(u, w)` for every w outside, and d(w, v) likewise with `down`.
(Dibbelt, Strasser and Wagner, "Customizable Contraction Hierarchies", call this customization.)
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from extdiam_igraph.engines.compiled.simd.vectors import at
from extdiam_igraph.graph.arrays import Indices, Ints, Lengths, inverse_permutation
from extdiam_igraph.jit import compiled
from extdiam_igraph.methods.sums.elimination import EliminationTree, Lists

#: So many are shortened between two looks at the clock.
_SHORTCUTS_AT_ONCE = 1 << 17


class Hierarchy(NamedTuple):
    """An elimination tree, with a shortcut each way between a vertex and each upper neighbour."""

    ends: Ints
    depths: Ints
    #: The shortcuts of `v` are `offsets[v] .. offsets[v + 1] - 1`.
    offsets: Ints
    #: An upper neighbour is an ancestor, so its depth names it.
    upper_depths: Indices
    #: The length to it and from it, or infinity. One array, if the graph is undirected.
    up: Lengths
    down: Lengths


def hierarchy_of(
    tree: EliminationTree,
    graph: Lists,
    weights: Lengths,
    check: Callable[[], None],
    *,
    directed: bool,
) -> Hierarchy:
    """`graph` has the arcs out of each vertex. `check` is called often, and may raise."""
    up = np.full(tree.upper.entries.size, np.inf, weights.dtype)
    hierarchy = Hierarchy(
        ends=tree.ends,
        depths=tree.depths,
        offsets=tree.upper.offsets,
        upper_depths=tree.depths.astype(np.uint16)[tree.upper.entries],
        up=up,
        down=up.copy() if directed else up,
    )
    _enter_arcs(graph, weights, inverse_permutation(tree.origin), tree.upper.entries, hierarchy)
    up_to, down_from = np.full((2, tree.depths.max() + 1), np.inf, up.dtype)
    firsts = hierarchy.offsets.searchsorted(np.arange(0, up.size, _SHORTCUTS_AT_ONCE))
    end = tree.ends.size
    for first in reversed(firsts.tolist()):
        check()
        _shorten(hierarchy, tree.upper.entries, first, end, up_to, down_from)
        end = first
    return hierarchy


@compiled
def _enter_arcs(
    graph: Lists, weights: Lengths, places: Ints, upper: Ints, hierarchy: Hierarchy
) -> None:
    """One end of each arc is an upper neighbour of the other, and comes first in preorder."""
    for vertex in range(places.size):
        for arc in range(graph.offsets[vertex], graph.offsets[vertex + 1]):
            tail, head = places[vertex], places[at(graph.entries[at(arc)])]
            shortcut = hierarchy.offsets[at(max(tail, head))]
            while upper[at(shortcut)] != min(tail, head):
                shortcut += 1
            if head < tail:
                hierarchy.up[at(shortcut)] = weights[at(arc)]
            else:
                hierarchy.down[at(shortcut)] = weights[at(arc)]


@compiled
def _shorten(
    hierarchy: Hierarchy, upper: Ints, first: int, end: int, up_to: Lengths, down_from: Lengths
) -> None:
    """From the leaves up, try the way through each vertex between each two of its neighbours.

    `up_to` and `down_from` hold the vertex's own shortcuts by depth, and infinity elsewhere.
    """
    _, _, offsets, upper_depths, up, down = hierarchy
    for vertex in range(end - 1, first - 1, -1):
        own = range(offsets[vertex], offsets[vertex + 1])
        if len(own) < 2:
            continue
        for shortcut in own:
            depth = upper_depths[at(shortcut)]
            up_to[depth], down_from[depth] = up[at(shortcut)], down[at(shortcut)]
        for shortcut in own:
            neighbor = upper[at(shortcut)]
            inward, outward = down[at(shortcut)], up[at(shortcut)]
            for other in range(offsets[neighbor], offsets[neighbor + 1]):
                depth = upper_depths[at(other)]
                up[at(other)] = min(up[at(other)], inward + up_to[depth])
                down[at(other)] = min(down[at(other)], down_from[depth] + outward)
        for shortcut in own:
            up_to[upper_depths[at(shortcut)]] = down_from[upper_depths[at(shortcut)]] = np.inf
