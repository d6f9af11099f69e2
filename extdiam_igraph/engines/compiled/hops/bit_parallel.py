"""Many breadth-first searches in one, a bit for each (Then et al., PVLDB 8(4), 2014).

`seen[v]` has the bit of every source that has reached `v`. A level first gathers into
`incoming[v]` what the neighbours have seen, then commits it. The work follows the vertices that
are touched, so batches within small components cost nothing for the rest of the graph.
"""

from typing import TypeAlias

import numpy as np

from extdiam_igraph.engines.compiled.simd.vectors import (
    BLOCK,
    STAGED,
    any_lane,
    at,
    copy_block,
    fill_block,
    load,
    store,
    union,
    without,
)
from extdiam_igraph.graph.arrays import Indices, Ints
from extdiam_igraph.jit import compiled, prefetch

#: The arguments of `sweep_batches`, from `offsets`, from `seen` and from `queued` on.
Graph: TypeAlias = tuple[Indices, Indices, Indices, Indices]
Rows: TypeAlias = tuple[Indices, Indices, Indices]
Lists: TypeAlias = tuple[Indices, ...]

#: Pull once the frontier has over a third as many arcs as the unfinished vertices.
_PULL_SHARE = 3
#: Over 1/24 of the vertices are worth putting in order, so that their rows stream from memory.
_SORT_SHARE = 24
#: Vertices between looks at the stop flag, less one.
_POLL_MASK = 0x3FFF


@compiled
def sweep_batches(
    offsets: Indices,
    neighbors: Indices,
    back_offsets: Indices,
    back_neighbors: Indices,
    sources: Indices,
    eccentricities: Ints,
    farthest: Ints,
    seen: Indices,
    incoming: Indices,
    seen_words: Indices,
    queued: Indices,
    visited: Indices,
    frontier: Indices,
    touched: Indices,
    unfinished: Indices,
    history: Indices,
    tails: Indices,
    heads: Indices,
    stop: Indices,
) -> int:
    """Find the eccentricity of each of the distinct `sources`; return the steps taken.

    `farthest[v]` rises to the greatest distance from a source to `v`. `seen` and `incoming` have a
    spare last row, and `seen_words` is `seen` made flat. The rows and flags are zero on entry, and
    again on exit unless `stop[0]` was set.
    """
    graph = offsets, neighbors, back_offsets, back_neighbors
    rows = seen, incoming, seen_words
    lists = queued, visited, frontier, touched, unfinished, history, tails, heads
    n = queued.size
    words = seen_words.size // (n + 1)
    nothing = load(seen, n)
    steps = 0
    for batch in range(0, sources.size, 64 * words):
        size = visits = min(64 * words, sources.size - batch)
        running, frontier_arcs = begin_batch(offsets, sources[batch : batch + size], rows, lists)
        unfinished_count, pull_steps, level = -1, neighbors.size + n, 0
        while size:
            count, unfinished_count, pull_steps, scanned = gather(
                graph, rows, lists, running, size, frontier_arcs, unfinished_count, pull_steps, stop
            )
            if stop[0]:
                return steps
            steps += scanned + 2 * count
            level += 1

            advanced, size, frontier_arcs = nothing, 0, 0
            for place in range(count):
                vertex, later = touched[place], touched[at(min(place + 16, count - 1))]
                prefetch(seen, later)
                prefetch(incoming, later)
                before = load(seen, vertex)
                fresh = without(load(incoming, vertex), before)
                store(seen, vertex, union(before, fresh))
                advanced = union(advanced, fresh)
                changed = 1 if any_lane(fresh) else 0
                frontier[at(size)] = history[at(visits)] = vertex
                size += changed
                visits += 1 - visited[vertex]
                visited[vertex], queued[vertex] = 1, 0
                farthest[vertex] = max(farthest[vertex], level * changed)
                frontier_arcs += (offsets[vertex + 1] - offsets[vertex]) * changed

            ended = without(running, advanced)
            if any_lane(ended):
                store(seen, n, ended)
                _record(seen_words, n * words, words, eccentricities, batch, level - 1)
                store(seen, n, nothing)
            running = advanced

        end_batch(rows, lists, visits)
    return steps


@compiled
def begin_batch(offsets: Indices, batch: Indices, rows: Rows, lists: Lists) -> tuple[Indices, int]:
    """Make the sources the frontier, a lane each. Return those lanes, and the arcs out of it."""
    seen, _, seen_words = rows
    queued, visited, frontier, _, _, history, _, _ = lists
    words = seen_words.size // (queued.size + 1)
    running, arcs = load(seen, queued.size), 0
    for lane in range(batch.size):
        source = batch[lane]
        seen_words[source * words + (lane >> 6)] = np.uint64(1) << np.uint64(lane & 63)
        running = union(running, load(seen, source))
        frontier[lane] = history[lane] = source
        visited[source] = 1
        arcs += offsets[source + 1] - offsets[source]
    return running, arcs


@compiled
def end_batch(rows: Rows, lists: Lists, visits: int) -> None:
    """Clear the rows and flags of the vertices that were visited."""
    seen, incoming, _ = rows
    queued, visited, _, _, _, history, _, _ = lists
    nothing = load(seen, queued.size)
    for place in range(visits):
        vertex = history[place]
        store(seen, vertex, nothing)
        store(incoming, vertex, nothing)
        visited[vertex] = 0


@compiled
def gather(
    graph: Graph,
    rows: Rows,
    lists: Lists,
    running: Indices,
    size: int,
    frontier_arcs: int,
    unfinished_count: int,
    pull_steps: int,
    stop: Indices,
) -> tuple[int, int, int, int]:
    """Fill `incoming` and `touched` for one level, by a pull or a push. Return what `_pull` does.

    `unfinished_count` is -1 until a batch's first pull.
    """
    offsets, neighbors, back_offsets, back_neighbors = graph
    seen, incoming, _ = rows
    queued, _, frontier, touched, unfinished, _, tails, heads = lists
    if frontier_arcs * _PULL_SHARE > pull_steps:
        if unfinished_count < 0:
            unfinished_count = queued.size
            for vertex in range(queued.size):
                unfinished[vertex] = vertex
        return _pull(
            back_offsets, back_neighbors, seen, incoming, running,
            unfinished, unfinished_count, touched, stop,
        )  # fmt: skip
    count = _push(
        offsets, neighbors, seen, incoming, frontier, size, queued, touched, tails, heads, stop
    )
    if count * _SORT_SHARE > queued.size:
        _list_in_order(queued, touched)
    return count, unfinished_count, pull_steps, 2 * frontier_arcs


@compiled
def _push(
    offsets: Indices,
    neighbors: Indices,
    seen: Indices,
    incoming: Indices,
    frontier: Indices,
    size: int,
    queued: Indices,
    touched: Indices,
    tails: Indices,
    heads: Indices,
    stop: Indices,
) -> int:
    """Offer each frontier vertex's bits to its neighbours; return how many were touched."""
    count = place = 0
    while place < size and not stop[0]:
        # Short lists are joined first, so that no mispredicted branch holds up the row fetches.
        staged = 0
        for _ in range(min(size - place, STAGED // BLOCK)):
            vertex = frontier[at(place)]
            place += 1
            first, last = offsets[vertex] + 0, offsets[vertex + 1] + 0
            if last - first <= BLOCK and first + BLOCK <= neighbors.size:
                copy_block(heads, staged, neighbors, first)
                fill_block(tails, staged, vertex)
                staged += last - first
                continue
            lanes = load(seen, vertex)
            for arc in range(first, last):
                count = _offer(incoming, neighbors[at(arc)], lanes, queued, touched, count)
        for arc in range(staged):
            prefetch(incoming, heads[at(min(arc + 16, staged - 1))])
            count = _offer(incoming, heads[arc], load(seen, tails[arc]), queued, touched, count)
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
    offsets: Indices,
    neighbors: Indices,
    seen: Indices,
    incoming: Indices,
    running: Indices,
    unfinished: Indices,
    unfinished_count: int,
    touched: Indices,
    stop: Indices,
) -> tuple[int, int, int, int]:
    """Let each unfinished vertex gather from its neighbours until it has every running search.

    Return how many gained a bit, how many stay unfinished, what a pull over those would cost at
    most, and the steps taken.
    """
    count = kept = steps_left = steps = 0
    for place in range(unfinished_count):
        if not place & _POLL_MASK and stop[0]:
            break
        vertex = unfinished[place]
        lanes = before = load(seen, vertex)
        arc, last = offsets[vertex] + 0, offsets[vertex + 1] + 0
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
def _record(
    lanes: Indices, first_word: int, words: int, eccentricities: Ints, batch: int, level: int
) -> None:
    """Give `level` to the sources whose bits are set."""
    for word in range(words):
        bits, lane = lanes[first_word + word], batch + 64 * word
        while bits:
            if bits & np.uint64(1):
                eccentricities[lane] = level
            bits >>= np.uint64(1)
            lane += 1
