"""A search of a folded graph: climb from the source to the core, search that, fill in the rest.

Some shortest path, in shortcuts, first rises in the order of folding, then stays in the core, and
then falls: where a vertex was folded before both of its neighbours on the path, their shortcut
replaces it. The falling part is one pass in the order of memory, with no queue, as in PHAST
(Delling, Goldberg, Nowatzyk and Werneck, IPDPS 2011).
"""

from typing import NamedTuple

import numpy as np

from extdiam_igraph.engines.compiled.shrinking.folding import Fold
from extdiam_igraph.engines.compiled.simd.distance_rows import load_row, shorter_via, store_row
from extdiam_igraph.engines.compiled.simd.vectors import at, signed
from extdiam_igraph.engines.compiled.weights.stepping import (
    SteppingScratch,
    WeightedGraph,
    add_start,
    fetch_row,
    step_from_starts,
)
from extdiam_igraph.graph.arrays import Floats, Indices, Lengths
from extdiam_igraph.jit import compiled

#: How many links ahead the row of a parent is fetched.
_AHEAD = 16


class FoldedGraph(NamedTuple):
    """A fold, with one thread's scratch for it."""

    fold: Fold
    core: WeightedGraph
    scratch: SteppingScratch
    #: For the place of each folded vertex, whether a climb has set its row. Zero between searches.
    climbed: Indices
    #: For each lane, what is added to the keys that order its scans. No distance depends on it.
    delays: Floats


@compiled
def search_folded(
    graph: FoldedGraph,
    sources: Indices,
    rows: Lengths,
    core_rows: Lengths | None,
    unreached: float,
    stop: Indices,
) -> bool:
    """Fill a column of `rows` for each source. Return whether the search was finished.

    One source takes one column and no `core_rows`. A batch takes `LANES` columns in both; those of
    the core are all `unreached` between searches, and have a spare last row.
    """
    order, scratch, folded = graph.fold.order, graph.scratch, graph.climbed.size
    starts = 0
    for lane in range(sources.size):
        starts = _climb(graph, signed(sources[lane]), lane, rows, core_rows, unreached, starts)
    finished = step_from_starts(graph.core, starts, core_rows, scratch, stop)
    for vertex in range(scratch.keys.size):
        if core_rows is None:
            rows[order[at(folded + vertex)], 0] = scratch.keys[vertex]
        else:
            store_row(rows, order[at(folded + vertex)], load_row(core_rows, vertex))
            store_row(core_rows, vertex, load_row(core_rows, scratch.keys.size))
        scratch.keys[vertex], scratch.states[vertex] = np.inf, 0
    if core_rows is None:
        _fill_in(graph.fold, graph.climbed, rows)
    else:
        _fill_in_rows(graph.fold, graph.climbed, rows, load_row(core_rows, scratch.keys.size))
    return finished


@compiled
def _climb(
    graph: FoldedGraph,
    source: int,
    lane: int,
    rows: Lengths,
    core_rows: Lengths | None,
    unreached: float,
    starts: int,
) -> int:
    """Follow the links from `source` up to the core. Return the core's starts so far.

    The parents of a vertex are linked to each other, so the one that was folded first has the
    others among its own parents. Going on from that one alone therefore misses nothing.
    """
    order, places, parents = graph.fold
    starts = _offer(graph, source, 0.0, lane, rows, core_rows, unreached, starts)
    place = signed(places[at(source)])
    while place < graph.climbed.size:
        distance, next_place = np.float64(rows[order[place], lane]), order.size
        for link in range(parents.offsets[place], parents.offsets[place + 1]):
            parent, through = signed(parents.neighbors[link]), distance + parents.outward[link]
            starts = _offer(graph, parent, through, lane, rows, core_rows, unreached, starts)
            next_place = min(next_place, signed(places[parent]))
        place = next_place
    return starts


@compiled
def _offer(
    graph: FoldedGraph,
    vertex: int,
    distance: float,
    lane: int,
    rows: Lengths,
    core_rows: Lengths | None,
    unreached: float,
    starts: int,
) -> int:
    """Note a path of a climb, which makes a vertex of the core a start. Return the starts."""
    place, folded = signed(graph.fold.places[vertex]), graph.climbed.size
    if place < folded:
        if not graph.climbed[place]:
            graph.climbed[place] = 1
            for column in range(rows.shape[1]):
                rows[vertex, column] = unreached
        rows[vertex, lane] = min(distance, rows[vertex, lane])
    elif distance < unreached:
        starts = add_start(place - folded, distance + graph.delays[lane], starts, graph.scratch)
        if core_rows is not None:
            core_rows[place - folded, lane] = min(distance, core_rows[place - folded, lane])
    return starts


@compiled
def _fill_in(fold: Fold, climbed: Indices, rows: Lengths) -> None:
    """Give each folded vertex its distance by way of its parents, the last one folded first."""
    order, _, (offsets, parents, _, lengths) = fold
    row = rows[:, 0]
    for place in range(climbed.size - 1, -1, -1):
        vertex = order[at(place)]
        # Most have one parent or two, which the first and the last link cover without a loop.
        link, last = signed(offsets[at(place)]), signed(offsets[at(place + 1)]) - 1
        best = row[parents[at(last)]] + lengths[at(last)]
        while True:
            through = row[parents[at(link)]] + lengths[at(link)]
            best = through if through < best else best
            link += 1
            if link >= last:
                break
        if climbed[at(place)]:
            best, climbed[at(place)] = min(best, row[vertex]), 0
        row[vertex] = best


@compiled
def _fill_in_rows(fold: Fold, climbed: Indices, rows: Lengths, unreached_row: Lengths) -> None:
    """`_fill_in` for a batch."""
    order, _, (offsets, parents, _, lengths) = fold
    for place in range(climbed.size - 1, -1, -1):
        fetch_row(rows, order[at(max(place - _AHEAD // 2, 0))])
        best = load_row(rows, order[at(place)]) if climbed[at(place)] else unreached_row
        climbed[at(place)] = 0
        for link in range(signed(offsets[at(place)]), signed(offsets[at(place + 1)])):
            fetch_row(rows, parents[at(max(link - _AHEAD, 0))])
            if lengths[at(link)] < np.inf:
                length = rows.dtype.type(lengths[at(link)])
                best = shorter_via(best, load_row(rows, parents[at(link)]), length)
        store_row(rows, order[at(place)], best)
