"""Multi-source BFS, with a bit for each source (Then et al., PVLDB 8(4), 2014).

`seen[v]` has the bit of every source that has reached `v`. A level first gathers into
`incoming[v]` what the neighbours have seen, then commits it. The work follows the vertices that
are touched, so batches within small components cost nothing for the rest of the graph.
"""

from typing import NamedTuple

import numpy as np

from extdiam_igraph.engines.compiled.hops.bfs import Extremes, HopGraph
from extdiam_igraph.engines.compiled.hops.hop_counts import (
    LOW_PLANES_HOLD,
    Counters,
    add_low_planes,
    incremented,
    record_level,
)
from extdiam_igraph.engines.compiled.simd.vectors import (
    BLOCK,
    STAGED,
    any_lane,
    at,
    copy_block,
    fill_block,
    load,
    signed,
    store,
    union,
    without,
)
from extdiam_igraph.graph.arrays import Indices, Ints
from extdiam_igraph.jit import compiled, prefetch

#: Pull once the frontier has over a third as many arcs as the unfinished vertices.
_PULL_SHARE = 3
#: Over 1/24 of the vertices are worth putting in order, so that their rows stream from memory.
_SORT_SHARE = 24
#: Vertices between looks at the stop flag, less one.
_POLL_MASK = 0x3FFF
#: How many turns of a loop ahead its rows are fetched.
_AHEAD = 16


class BitScratch(NamedTuple):
    """The rows and flags are zero between batches, unless one was stopped."""

    #: A row of lanes for each vertex, and a spare last one.
    seen: Indices
    incoming: Indices
    #: `seen` made flat.
    seen_words: Indices
    #: Flags: whether a vertex is in `touched`, and whether it is in `history`.
    queued: Indices
    visited: Indices
    #: Lists of the vertices that gained a bit in the last level, may gain one in this level,
    #: still lack one, and have any.
    frontier: Indices
    touched: Indices
    unfinished: Indices
    history: Indices
    #: Room for `STAGED` arcs and two blocks.
    tails: Indices
    heads: Indices


class Front(NamedTuple):
    """Where a batch stands between levels."""

    #: The searches that the last level took further.
    running: Indices
    #: The length of `frontier`, the arcs out of it, and the length of `history`.
    size: int
    arcs: int
    visits: int


@compiled
def search_batches(
    graph: HopGraph,
    sources: Indices,
    delays: Indices,
    scratch: BitScratch,
    extremes: Extremes | None,
    counters: Counters | None,
    stop: Indices,
) -> int:
    """Search from the distinct `sources` for `extremes` or `counters`; return the steps taken.

    Each search starts `delays` levels after its batch. For `extremes`, those must be 0.
    """
    n, steps = scratch.queued.size, 0
    width, nothing = 64 * _words(scratch), load(scratch.seen, n)
    for first in range(0, sources.size, width):
        batch, waits = sources[first : first + width], delays[first : first + width]
        front, level, last_start = Front(nothing, 0, 0, 0), 0, 0
        for wait in waits:
            last_start = max(last_start, wait)
        has_pulled, unfinished, pull_steps = False, 0, 0
        while front.size or level <= last_start:
            if level <= last_start and _any_equals(waits, level):
                front = _launch(graph, batch, waits, level, scratch, front)
                has_pulled, unfinished, pull_steps = False, n, graph.neighbors.size + n
            if front.arcs * _PULL_SHARE > pull_steps:
                if not has_pulled:
                    has_pulled = True
                    for vertex in range(n):
                        scratch.unfinished[vertex] = vertex
                count, unfinished, pull_steps, scanned = _pull(
                    graph, scratch, front.running, unfinished, stop
                )
            else:
                count, scanned = _push(graph, scratch, front.size, stop), 2 * front.arcs
            if stop[0]:
                return steps
            steps += scanned + 2 * count
            level += 1
            running = front.running
            front = _commit(graph, scratch, count, front.visits, level, extremes, counters)
            if counters is not None:
                record_level(counters, first, waits, level, front.size)
            if extremes is not None:
                ended = without(running, front.running)
                if any_lane(ended):
                    _record_ends(scratch, ended, extremes.eccentricities[first:], level - 1)
        for vertex in scratch.history[: front.visits]:
            store(scratch.seen, vertex, nothing)
            store(scratch.incoming, vertex, nothing)
            scratch.visited[vertex] = 0
    return steps


@compiled
def _words(scratch: BitScratch) -> int:
    """The 64-bit words in a row."""
    return scratch.seen_words.size // (scratch.queued.size + 1)


@compiled
def _any_equals(delays: Indices, level: int) -> bool:
    count = 0
    for lane in range(delays.size):
        count += delays[lane] == level
    return count > 0


@compiled
def _launch(
    graph: HopGraph, batch: Indices, delays: Indices, level: int, scratch: BitScratch, front: Front
) -> Front:
    """Add the sources that are due to the frontier, a lane each."""
    queued, visited, frontier = scratch.queued, scratch.visited, scratch.frontier
    running, size, _, visits = front
    words, arcs = _words(scratch), 0
    for vertex in frontier[:size]:
        queued[vertex] = 1
    for lane in range(batch.size):
        if delays[lane] == level:
            source = frontier[at(size)] = scratch.history[at(visits)] = batch[lane]
            scratch.seen_words[source * words + (lane >> 6)] |= np.uint64(1) << at(lane & 63)
            running = union(running, load(scratch.seen, source))
            size += 1 - queued[source]
            visits += 1 - visited[source]
            visited[source] = 1
    for vertex in frontier[:size]:
        queued[vertex] = 0
        arcs += graph.offsets[vertex + 1] - graph.offsets[vertex]
    return Front(running, size, arcs, visits)


@compiled
def _commit(
    graph: HopGraph,
    scratch: BitScratch,
    count: int,
    visits: int,
    level: int,
    extremes: Extremes | None,
    counters: Counters | None,
) -> Front:
    """Let the first `count` of `touched` see their incoming bits. Those that gain are the front."""
    offsets, seen, incoming = graph.offsets, scratch.seen, scratch.incoming
    queued, visited, touched = scratch.queued, scratch.visited, scratch.touched
    running = nothing = load(seen, queued.size)
    size = arcs = 0
    run = count + 1 if counters is None else LOW_PLANES_HOLD
    for first in range(0, count, run):
        low = nothing, nothing, nothing, nothing
        for place in range(first, min(first + run, count)):
            vertex, later = touched[at(place)], touched[at(min(place + _AHEAD, count - 1))]
            prefetch(seen, later)
            prefetch(incoming, later)
            before = load(seen, vertex)
            fresh = without(load(incoming, vertex), before)
            store(seen, vertex, union(before, fresh))
            running = union(running, fresh)
            changed = 1 if any_lane(fresh) else 0
            scratch.frontier[at(size)] = scratch.history[at(visits)] = vertex
            size += changed
            visits += 1 - visited[vertex]
            visited[vertex], queued[vertex] = 1, 0
            arcs += (offsets[vertex + 1] - offsets[vertex]) * changed
            if extremes is not None:
                extremes.farthest[vertex] = max(extremes.farthest[vertex], level * changed)
            if counters is not None:
                low = incremented(low, fresh)
        if counters is not None:
            add_low_planes(counters.planes, low, size)
    return Front(running, size, arcs, visits)


@compiled
def _push(graph: HopGraph, scratch: BitScratch, size: int, stop: Indices) -> int:
    """Offer each frontier vertex's bits to its neighbours; return how many were touched."""
    offsets, neighbors, tails, heads = graph.offsets, graph.neighbors, scratch.tails, scratch.heads
    seen, incoming, frontier = scratch.seen, scratch.incoming, scratch.frontier
    queued, touched = scratch.queued, scratch.touched
    count = place = 0
    while place < size and not stop[0]:
        # Short lists are joined first, so that no mispredicted branch holds up the row fetches.
        staged = 0
        for _ in range(min(size - place, STAGED // BLOCK)):
            vertex = frontier[at(place)]
            place += 1
            first, last = signed(offsets[vertex]), signed(offsets[vertex + 1])
            if last - first <= BLOCK and first + BLOCK <= neighbors.size:
                copy_block(heads, staged, neighbors, first)
                fill_block(tails, staged, vertex)
                staged += last - first
                continue
            lanes = load(seen, vertex)
            for arc in range(first, last):
                count = _offer(incoming, neighbors[at(arc)], lanes, queued, touched, count)
        for arc in range(staged):
            prefetch(incoming, heads[at(min(arc + _AHEAD, staged - 1))])
            count = _offer(incoming, heads[arc], load(seen, tails[arc]), queued, touched, count)
    if count * _SORT_SHARE > queued.size:
        _list_in_order(queued, touched)
    return count


@compiled
def _offer(
    incoming: Indices, vertex: int, lanes: Indices, queued: Indices, touched: Indices, count: int
) -> int:
    store(incoming, vertex, union(load(incoming, vertex), lanes))
    touched[at(count)] = vertex
    new: int = 1 - queued[vertex]
    queued[vertex] = 1
    return count + new


@compiled
def _list_in_order(queued: Indices, touched: Indices) -> None:
    count = 0
    for vertex in range(queued.size):
        touched[at(count)] = vertex
        count += queued[vertex]


@compiled
def _pull(
    graph: HopGraph, scratch: BitScratch, running: Indices, unfinished_count: int, stop: Indices
) -> tuple[int, int, int, int]:
    """Let each unfinished vertex gather from its neighbours until it has every running search.

    Return how many gained a bit, how many stay unfinished, what a pull over those would cost at
    most, and the steps taken.
    """
    offsets, neighbors = graph.back_offsets, graph.back_neighbors
    seen, incoming = scratch.seen, scratch.incoming
    unfinished, touched = scratch.unfinished, scratch.touched
    count = kept = steps_left = steps = 0
    for place in range(unfinished_count):
        if not place & _POLL_MASK and stop[0]:
            break
        vertex = unfinished[place]
        lanes = before = load(seen, vertex)
        arc, last = signed(offsets[vertex]), signed(offsets[vertex + 1])
        while arc + 4 <= last and any_lane(without(running, lanes)):
            for ahead in range(4):
                lanes = union(lanes, load(seen, neighbors[at(arc + ahead)]))
            arc += 4
        if arc < last:
            # Up to three are left. Reading one twice costs less than a branch that cannot be known.
            for ahead in range(3):
                lanes = union(lanes, load(seen, neighbors[at(min(arc + ahead, last - 1))]))
        store(incoming, vertex, lanes)
        touched[at(count)] = unfinished[at(kept)] = vertex
        count += 1 if any_lane(without(lanes, before)) else 0
        lacking = 1 if any_lane(without(running, lanes)) else 0
        kept += lacking
        steps_left += (last - offsets[vertex] + 1) * lacking
        steps += arc - offsets[vertex] + 4
    return count, kept, steps_left, steps


@compiled
def _record_ends(scratch: BitScratch, ended: Indices, eccentricities: Ints, level: int) -> None:
    """Give `level` to the lanes in `ended`, which are read word by word from the spare row."""
    spare, words = scratch.queued.size, _words(scratch)
    store(scratch.seen, spare, ended)
    for word in range(words):
        bits, lane = scratch.seen_words[spare * words + word], 64 * word
        scratch.seen_words[spare * words + word] = 0
        while bits:
            if bits & np.uint64(1):
                eccentricities[lane] = level
            bits >>= np.uint64(1)
            lane += 1
