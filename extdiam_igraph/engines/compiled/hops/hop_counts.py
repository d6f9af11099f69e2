"""Count the vertices at each number of hops from each source.

Both kernels fill the same `counts`, a tuple of four arrays. For each source, `leaves` says how many
vertices of degree 1 hang from it and are counted along with it, and `reached` and `sums` get the
number of other vertices that it reaches and the sum of their distances. `levels[d]` gets the pairs
that are `d` hops apart.
"""

from typing import TypeAlias

from extdiam_igraph.engines.compiled.hops.bfs import breadth_first
from extdiam_igraph.engines.compiled.hops.bit_parallel import (
    Graph,
    Lists,
    Rows,
    end_batch,
    gather,
)
from extdiam_igraph.engines.compiled.simd.vectors import any_lane, at, load, store, union, without
from extdiam_igraph.graph.arrays import Indices, Ints
from extdiam_igraph.jit import compiled, prefetch

Counts: TypeAlias = tuple[Indices, Indices, Indices, Indices]

#: A count for each lane is kept as rows of bits, the first row holding the ones, the next the twos.
#: The four lowest are added up in registers, which is enough for this many vertices.
_RUN = 15
PLANES = 32


@compiled
def count_batches(
    graph: Graph,
    sources: Indices,
    counts: Counts,
    delays: Indices,
    rows: Rows,
    lists: Lists,
    counters: tuple[Indices, Indices, Indices],
    stop: Indices,
) -> int:
    """Search from the distinct `sources` as `sweep_batches` does; return the steps taken.

    Each search starts `delays` levels after its batch.
    """
    offsets, neighbors = graph[0], graph[1]
    seen, incoming, seen_words = rows
    queued, visited, frontier, touched, _, history, _, _ = lists
    planes, plane_words, found = counters
    n = queued.size
    words = seen_words.size // (n + 1)
    nothing = load(seen, n)
    steps = 0
    for batch in range(0, sources.size, 64 * words):
        lanes = min(64 * words, sources.size - batch)
        own, waits = sources[batch : batch + lanes], delays[batch : batch + lanes]
        running, started = nothing, 0
        size = visits = frontier_arcs = level = unfinished_count = pull_steps = 0
        while size or started < lanes:
            due = 0
            for lane in range(lanes):
                due += waits[lane] == level
            if due:
                running, size, visits = _launch(
                    own, waits, level, rows, lists, running, size, visits
                )
                started += due
                unfinished_count, pull_steps, frontier_arcs = -1, neighbors.size + n, 0
                for vertex in frontier[:size]:
                    frontier_arcs += offsets[vertex + 1] - offsets[vertex]
            count, unfinished_count, pull_steps, scanned = gather(
                graph, rows, lists, running, size, frontier_arcs, unfinished_count, pull_steps, stop
            )
            if stop[0]:
                return steps
            steps += scanned + 2 * count
            level += 1

            running, size, frontier_arcs = nothing, 0, 0
            for first in range(0, count, _RUN):
                ones = twos = fours = eights = nothing
                for place in range(first, min(first + _RUN, count)):
                    vertex, later = touched[at(place)], touched[at(min(place + 16, count - 1))]
                    prefetch(seen, later)
                    prefetch(incoming, later)
                    before = load(seen, vertex)
                    fresh = without(load(incoming, vertex), before)
                    store(seen, vertex, union(before, fresh))
                    running = union(running, fresh)
                    ones, carry = _half_sum(ones, fresh)
                    twos, carry = _half_sum(twos, carry)
                    fours, carry = _half_sum(fours, carry)
                    eights = union(eights, carry)
                    changed = 1 if any_lane(fresh) else 0
                    frontier[at(size)] = history[at(visits)] = vertex
                    size += changed
                    visits += 1 - visited[vertex]
                    visited[vertex], queued[vertex] = 1, 0
                    frontier_arcs += (offsets[vertex + 1] - offsets[vertex]) * changed
                carry = _add_plane(planes, 0, ones, nothing)
                carry = _add_plane(planes, 1, twos, carry)
                carry = _add_plane(planes, 2, fours, carry)
                carry = _add_plane(planes, 3, eights, carry)
                plane = 4
                while size >> plane:
                    carry = _add_plane(planes, plane, nothing, carry)
                    plane += 1
            _read_planes(plane_words, words, size, found)
            for lane in range(lanes):
                if found[lane]:
                    _record(counts, batch + lane, level - waits[lane], found[lane])

        end_batch(rows, lists, visits)
    return steps


@compiled
def count_each(
    graph: Graph,
    sources: Indices,
    counts: Counts,
    distances: Ints,
    scratch: tuple[Indices, ...],
    stop: Indices,
) -> int:
    """Search from one source at a time, for sources that share no work; return the steps taken."""
    seen, queue, waiting, staging = scratch
    steps = 0
    for turn in range(sources.size):
        if stop[0]:
            break
        steps += breadth_first(*graph, sources[turn] + 0, distances, seen, queue, waiting, staging)
        depth = distances[sources[turn]]
        for vertex in range(distances.size):
            depth = max(depth, distances[vertex])
        found = waiting  # Free until the next search. Its first place is for the unreached.
        for level in range(depth + 2):
            found[level] = 0
        for vertex in range(distances.size):
            found[at(distances[vertex] + 1)] += 1
        for level in range(1, depth + 1):
            _record(counts, turn, level, found[level + 1] + 0)
    return steps


@compiled
def _launch(
    sources: Indices,
    delays: Indices,
    level: int,
    rows: Rows,
    lists: Lists,
    running: Indices,
    size: int,
    visits: int,
) -> tuple[Indices, int, int]:
    """Add the sources that are due to the frontier. Return the last three arguments, updated."""
    seen, _, seen_words = rows
    queued, visited, frontier, _, _, history, _, _ = lists
    words = seen_words.size // (queued.size + 1)
    for vertex in frontier[:size]:
        queued[vertex] = 1
    for lane in range(sources.size):
        if delays[lane] == level:
            source = frontier[at(size)] = history[at(visits)] = sources[lane]
            seen_words[source * words + (lane >> 6)] |= at(1) << at(lane & 63)
            running = union(running, load(seen, source))
            size += 1 - queued[source]
            visits += 1 - visited[source]
            visited[source] = 1
    for vertex in frontier[:size]:
        queued[vertex] = 0
    return running, size, visits


@compiled
def _half_sum(left: Indices, right: Indices) -> tuple[Indices, Indices]:
    """In each lane, the low and the high bit of `left + right`."""
    only_left = without(left, right)
    return union(only_left, without(right, left)), without(left, only_left)


@compiled
def _add_plane(planes: Indices, plane: int, bits: Indices, carry: Indices) -> Indices:
    """Add two bits in each lane to a row of `planes`, and return the carry."""
    low, first_carry = _half_sum(load(planes, plane), bits)
    low, second_carry = _half_sum(low, carry)
    store(planes, plane, low)
    onward: Indices = union(first_carry, second_carry)
    return onward


@compiled
def _read_planes(plane_words: Indices, words: int, most: int, found: Indices) -> None:
    """Move each lane's count, which is at most `most`, from the rows of bits to `found`."""
    for lane in range(64 * words):
        found[lane] = 0
    plane = 0
    while most >> plane:
        for word in range(words):
            bits = plane_words[at(plane * words + word)]
            plane_words[at(plane * words + word)] = 0
            for bit in range(64):
                found[at(64 * word + bit)] += (bits >> at(bit) & at(1)) << at(plane)
        plane += 1


@compiled
def _record(counts: Counts, turn: int, level: int, found: int) -> None:
    """A source has `found` vertices at this level, and so each of its leaves has at the next."""
    leaves, reached, sums, levels = counts
    reached[at(turn)] += found
    sums[at(turn)] += found * level
    levels[at(level)] += found
    levels[at(level + 1)] += found * leaves[at(turn)]
