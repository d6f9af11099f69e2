"""The one step that shrinks a weighted graph, where samples say that this pays."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from extdiam_igraph.engines import costs
from extdiam_igraph.engines.compiled.shrinking import folding, long_edges
from extdiam_igraph.engines.compiled.shrinking.folded_searcher import Folded, FoldedSearcher
from extdiam_igraph.engines.compiled.weights.weighted_searchers import UNREACHED, are_whole
from extdiam_igraph.graph.adjacency import Adjacency
from extdiam_igraph.graph.arrays import Floats
from extdiam_igraph.graph.components.strong import strong_components
from extdiam_igraph.runtime.memory import memory_available
from extdiam_igraph.runtime.threads import Workers

#: A search of fewer steps is over before the Python around a shrunk one would be.
FEWEST_STEPS = 30_000
#: Links are counted in 32 bits, and a round may briefly need several for each arc.
_MOST_ARCS = 2**28
#: Bytes for each arc, and each vertex, while two rounds of a fold are held.
_ARC_BYTES, _VERTEX_BYTES = 80, 60
#: The vertices whose degrees are sampled.
_SAMPLE = 1024
#: Folding is tried if the vertices of at most this degree take this share of a search.
_LOW_DEGREE, _LOW_DEGREE_SHARE = 3, 0.3
#: A search fills in every vertex, however few it reaches. So a digraph is shrunk only if its
#: largest strong component has this share of the vertices.
_STRONG_SHARE = 0.25
#: The result is kept if a search of it takes at most this share of the steps.
_WORTH_KEEPING = 0.75


class Shrunk(NamedTuple):
    """For searches along the arcs, and against them."""

    forward: Folded
    backward: Folded
    #: Whether detours through hubs beat many edges. Most long paths then pass near the hubs.
    is_small_world: bool


@dataclass
class Shrinking:
    """What has come of shrinking one component. A prepared graph keeps it."""

    was_searched: bool = False
    was_tried: bool = False
    shrunk: Shrunk | None = None


def shrink(forward: Adjacency, backward: Adjacency, workers: Workers) -> Shrunk | None:
    """None if that would not make the searches much cheaper."""
    may_drop = long_edges.has_long_edges(forward, backward)
    if not (may_drop or _has_low_degrees(forward, backward)) or not _fits(forward):
        return None
    if (hub := _hub(forward, backward)) is None:
        return None
    plain_steps = costs.search_steps(forward.n, forward.arcs)
    has_dropped = False
    if may_drop:
        kept, backward = long_edges.without_long_edges(forward, backward, workers)
        has_dropped, forward = kept is not forward, kept
    if not (has_dropped or _has_low_degrees(forward, backward)):
        return None
    fold, core = folding.fold(forward, backward, workers.check_clock)
    along = against = Folded(fold, core)
    if along.steps > _WORTH_KEEPING * plain_steps:
        return None
    if backward is not forward:
        against = Folded(fold._replace(parents=fold.parents.turned), core.reversed())

    from_hub = to_hub = FoldedSearcher(along, forward, workers.stop).distances(hub)[0]
    if backward is not forward:
        to_hub = FoldedSearcher(against, backward, workers.stop).distances(hub)[0]
    shared = along._replace(
        is_connected=min(from_hub.min(), to_hub.min()) >= 0,
        is_narrow=_fits_32_bits(along, from_hub, to_hub),
    )
    return Shrunk(
        shared._replace(to_hub=to_hub),
        shared._replace(fold=against.fold, core=against.core, to_hub=from_hub),
        is_small_world=has_dropped,
    )


def _has_low_degrees(forward: Adjacency, backward: Adjacency) -> bool:
    sample = slice(None, None, 1 + forward.n // _SAMPLE)
    degrees = np.maximum(forward.degrees[sample], backward.degrees[sample])
    low = degrees[degrees <= _LOW_DEGREE]
    share = costs.search_steps(low.size, int(low.sum())) / degrees.size
    return share * forward.n >= _LOW_DEGREE_SHARE * costs.search_steps(forward.n, forward.arcs)


def _fits(graph: Adjacency) -> bool:
    """Like weighted batches, shrinking takes no more than half of the memory that is free."""
    needed = _ARC_BYTES * graph.arcs + max(_VERTEX_BYTES, long_edges.VERTEX_BYTES) * graph.n
    return graph.arcs < _MOST_ARCS and needed <= memory_available() // 2


def _hub(forward: Adjacency, backward: Adjacency) -> int | None:
    """A vertex that reaches much of the graph, and that much of it reaches."""
    if backward is forward:
        return int(forward.degrees.argmax())
    labels = strong_components(forward)
    sizes = np.bincount(labels)
    if sizes.max() < _STRONG_SHARE * forward.n:
        return None
    return int(np.where(labels == sizes.argmax(), forward.degrees, -1).argmax())


def _fits_32_bits(folded: Folded, from_hub: Floats, to_hub: Floats) -> bool:
    """Whether all lengths are whole, and all distances are below `UNREACHED`.

    Between vertices that reach the hub and that it reaches, the way through it is a bound. Any
    other part of a shortest path has at most one arc for each vertex that is not of both kinds.
    """
    assert folded.core.weights is not None
    links = folded.fold.parents
    lengths = [each[each < np.inf] for each in (links.outward, links.inward, folded.core.weights)]
    heaviest = max(float(each.max(initial=0)) for each in lengths)
    outside = int(np.count_nonzero((from_hub < 0) | (to_hub < 0)))
    longest = float(from_hub.max()) + float(to_hub.max()) + (outside + 1) * heaviest
    return longest < UNREACHED and all(map(are_whole, lengths))
