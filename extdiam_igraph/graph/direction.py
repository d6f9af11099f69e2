"""The one rule for a direction that nobody stated.

A table, a list of pairs or a matrix does not say whether its edges are one-way, and igraph's
functions follow them by default. Where that changes the graph, the caller is warned.
"""

import numpy as np

from extdiam_igraph import jit
from extdiam_igraph.errors import warn
from extdiam_igraph.graph.arrays import Floats, Indices, Ints
from extdiam_igraph.graph.prepared import PreparedGraph
from extdiam_igraph.graph.weights import Weights

#: From this many edges on, the layout that the searches need anyway answers sooner than a sort.
_LAID_OUT_EDGES = 100_000
_REMEDIES = {
    "directed": "Pass directed=False to ignore direction, or directed=True to keep it.",
    "mode": "Pass mode='all' to ignore direction, or mode='out' to keep it.",
}


def warn_of_unstated_direction(graph: PreparedGraph, weights: Weights | None, keyword: str) -> None:
    """For a call that follows edges only because its argument `keyword` was left out."""
    if graph.direction_is_assumed and _has_one_way_edge(graph, weights):
        warn(
            "This input does not say whether it is directed, and its edges were followed one way "
            f"only, from source to target or from row to column. {_REMEDIES[keyword]}"
        )


def _has_one_way_edge(graph: PreparedGraph, weights: Weights | None) -> bool:
    """Whether some edge has no edge back of the same length. Of repeats, the lightest counts."""
    tails, heads, lengths = graph.arcs("out", weights)
    if not tails.size:
        return False
    # With one row an edge, nearly any row shows it.
    for row in 0, tails.size // 2:
        if not (heads[tails == heads[row]] == tails[row]).any():
            return True
    if tails.size >= _LAID_OUT_EDGES and not jit.is_disabled():
        layout = graph.layout("out", weights)
        return layout.backward is not layout.forward
    there, back = _distinct(tails, heads, lengths), _distinct(heads, tails, lengths)
    return not all(map(np.array_equal, there, back))


def _distinct(tails: Ints, heads: Ints, lengths: Floats | None) -> list[Indices]:
    """A rising key for each distinct arc, and the least length of each if there are lengths."""
    keys = tails.astype(np.int64) << 32 | heads
    if lengths is None:
        keys.sort()
        return [keys[np.diff(keys, prepend=-1) != 0]]
    order = np.lexsort((lengths, keys))
    lightest = order[np.diff(keys[order], prepend=-1) != 0]
    return [keys[lightest], lengths[lightest]]
