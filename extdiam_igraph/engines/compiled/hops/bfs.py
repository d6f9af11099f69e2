"""Breadth-first search that switches direction (Beamer, Asanović and Patterson, SC 2012)."""

from typing import NamedTuple

from extdiam_igraph.engines.compiled.simd.vectors import BLOCK, STAGED, at, copy_block, signed
from extdiam_igraph.graph.arrays import Indices, Ints
from extdiam_igraph.jit import compiled, prefetch

#: Consider going bottom-up once the frontier has over 1/12 of the arcs and vertices that are left.
_BOTTOM_UP_SHARE = 12
#: With over this many times as many, bottom-up is the cheaper even if it reads every list.
_SURELY_BOTTOM_UP = 2
#: The vertices on which a bottom-up step is tried first.
_SAMPLE = 256
#: A frontier of up to this many vertices, of up to this degree, is followed by a plain loop.
_THIN = 4
#: What starting on a list costs a bottom-up step, in arcs.
LIST_STEPS = 3
#: A top-down step over this many arcs lasts as long as a bottom-up one over a vertex.
_ARCS_PER_VERTEX = 4
#: Clearing this many flags counts as one step.
_FLAGS_PER_STEP = 8
#: How `take_levels` ends: with the search, or before a wide step bottom-up or top-down.
DONE, UP, DOWN = range(3)
#: The places in `BfsScratch.state`. The frontier is `queue[head:tail]`.
HEAD, TAIL, LEVEL, ARCS_LEFT, STEPS = range(5)
_NEVER = 2**60


class HopGraph(NamedTuple):
    """The arcs out of each vertex and into it, as compressed sparse rows."""

    offsets: Indices
    neighbors: Indices
    back_offsets: Indices
    back_neighbors: Indices


class BfsScratch(NamedTuple):
    seen: Indices
    queue: Indices
    #: The vertices that a bottom-up step has yet to reach.
    waiting: Indices
    #: Room for `STAGED` neighbours and two blocks.
    staging: Indices
    #: Where the search stands between calls of `take_levels`.
    state: Indices


class Extremes(NamedTuple):
    """What is kept of searches whose distances are dropped."""

    #: The greatest distance from each source.
    eccentricities: Ints
    #: For each vertex; it rises to the greatest distance from a source.
    farthest: Ints


@compiled
def breadth_first(graph: HopGraph, source: int, distances: Ints, scratch: BfsScratch) -> int:
    """Fill `distances` with hops from `source`, -1 where unreached. Return the steps taken."""
    start_search(graph, source, scratch)
    take_levels(graph, distances, scratch, _NEVER)
    steps: int = scratch.state[STEPS]
    return steps


@compiled
def start_search(graph: HopGraph, source: int, scratch: BfsScratch) -> None:
    seen, state = scratch.seen, scratch.state
    for vertex in range(seen.size):
        seen[vertex] = 0
    seen[source], scratch.queue[0] = 1, source
    state[HEAD] = state[LEVEL] = state[STEPS] = 0
    state[TAIL], state[ARCS_LEFT] = 1, graph.neighbors.size


@compiled
def take_levels(graph: HopGraph, distances: Ints, scratch: BfsScratch, too_wide: int) -> int:
    """Go on to the end, or to a step that concerns `too_wide` vertices. Return which it was.

    The steps of a top-down step that is left to the caller are counted already.
    """
    offsets, neighbors, back_offsets, back_neighbors = graph
    seen, queue, waiting, staging, state = scratch
    head, tail, level, arcs_left = state[HEAD], state[TAIL], state[LEVEL], state[ARCS_LEFT]
    n, ending, steps = seen.size, DONE, 0
    has_listed, waiting_count = False, 0
    while head < tail:
        if tail - head <= _THIN:
            head, tail, level, scanned = _take_thin_levels(
                graph, distances, scratch, head, tail, level
            )
            arcs_left -= scanned
            steps += scanned
        frontier_arcs = 0
        is_cached = tail - head < too_wide
        for place in range(head, tail):
            vertex = queue[at(place)]
            distances[vertex] = level
            frontier_arcs += offsets[vertex + 1] - offsets[vertex]
            if is_cached:
                prefetch(neighbors, offsets[vertex])
        arcs_left -= frontier_arcs
        if tail == n:
            break
        left = arcs_left + n - tail
        if frontier_arcs * _BOTTOM_UP_SHARE > left and (
            frontier_arcs > _SURELY_BOTTOM_UP * left
            or frontier_arcs > _sampled_step_up(back_offsets, back_neighbors, seen)
        ):
            if n - tail >= too_wide:
                ending = UP
                break
            if not has_listed:
                has_listed, waiting_count = True, _list_unseen(seen, waiting)
            found, waiting_count, scanned = _step_up(graph, scratch, waiting_count, tail)
            steps += scanned
        else:
            steps += frontier_arcs
            if frontier_arcs >= _ARCS_PER_VERTEX * too_wide:
                ending = DOWN
                break
            found = _step_down(offsets, neighbors, seen, queue, head, tail, staging)
        head, tail, level = tail, found, level + 1
    if ending == DONE:
        steps += 2 * tail + n // _FLAGS_PER_STEP
        if tail < n:
            for vertex in range(n):
                distances[vertex] = distances[vertex] if seen[vertex] else -1
    state[HEAD], state[TAIL], state[LEVEL], state[ARCS_LEFT] = head, tail, level, arcs_left
    state[STEPS] += steps
    return ending


@compiled
def breadth_first_each(
    graph: HopGraph,
    sources: Indices,
    extremes: Extremes,
    distances: Ints,
    scratch: BfsScratch,
    stop: Indices,
) -> int:
    """Search from one source at a time, for sources that share no work; return the steps taken."""
    eccentricities, farthest = extremes
    steps = 0
    for turn in range(sources.size):
        if stop[0]:
            break
        steps += breadth_first(graph, signed(sources[turn]), distances, scratch)
        reach = distances[sources[turn]]
        for vertex in range(distances.size):
            reach = max(reach, distances[vertex])
            farthest[vertex] = max(farthest[vertex], distances[vertex])
        eccentricities[turn] = reach
    return steps


@compiled
def _take_thin_levels(
    graph: HopGraph, distances: Ints, scratch: BfsScratch, head: int, tail: int, level: int
) -> tuple[int, int, int, int]:
    """Take whole levels while they are thin, as along a path, where branches are predictable.

    Return the next frontier's place in the queue, its level, and the arcs scanned.
    """
    offsets, neighbors, seen, queue = graph.offsets, graph.neighbors, scratch.seen, scratch.queue
    scanned = 0
    while 0 < tail - head <= _THIN:
        end = tail
        for place in range(head, end):
            if offsets[queue[at(place)] + 1] - offsets[queue[at(place)]] > _THIN:
                return head, tail, level, scanned
        while head < end:
            vertex = queue[at(head)]
            distances[vertex] = level
            head += 1
            arc = signed(offsets[vertex])
            while arc < offsets[vertex + 1]:
                neighbor = neighbors[at(arc)]
                if not seen[neighbor]:
                    seen[neighbor] = 1
                    queue[at(tail)] = neighbor
                    tail += 1
                arc += 1
                scanned += 1
        level += 1
    return head, tail, level, scanned


@compiled
def _enqueue_unseen(
    candidates: Indices, first: int, last: int, seen: Indices, queue: Indices, tail: int
) -> int:
    """Whether a vertex is new cannot be predicted, so each is written and only new ones kept.

    Four are looked up before any is queued, since some processors hold every read back until they
    know where the writes before it go.
    """
    while first + 4 <= last:
        a, b = candidates[at(first)], candidates[at(first + 1)]
        c, d = candidates[at(first + 2)], candidates[at(first + 3)]
        for_b = tail + 1 - seen[a]
        seen[a] = 1
        for_c = for_b + 1 - seen[b]
        seen[b] = 1
        for_d = for_c + 1 - seen[c]
        seen[c] = 1
        end = for_d + 1 - seen[d]
        seen[d] = 1
        queue[at(tail)], queue[at(for_b)], queue[at(for_c)], queue[at(for_d)] = a, b, c, d
        first, tail = first + 4, end
    for place in range(first, last):
        vertex = candidates[at(place)]
        queue[at(tail)] = vertex
        tail += 1 - seen[vertex]
        seen[vertex] = 1
    return tail


@compiled
def _enqueue_list(
    neighbors: Indices, first: int, last: int, seen: Indices, queue: Indices, tail: int
) -> int:
    """If three samples of a long list are seen, nearly all of it is, and a branch is cheapest."""
    samples = neighbors[at(first)], neighbors[at((first + last) >> 1)], neighbors[at(last - 1)]
    if not seen[samples[0]] & seen[samples[1]] & seen[samples[2]]:
        return _enqueue_unseen(neighbors, first, last, seen, queue, tail)
    for arc in range(first, last):
        neighbor = neighbors[at(arc)]
        if not seen[neighbor]:
            seen[neighbor] = 1
            queue[at(tail)] = neighbor
            tail += 1
    return tail


@compiled
def _step_down(
    offsets: Indices,
    neighbors: Indices,
    seen: Indices,
    queue: Indices,
    head: int,
    end: int,
    staging: Indices,
) -> int:
    """Queue the frontier's unseen neighbours and return the new end of the queue.

    Short lists are joined by fixed-size copies first, since a loop over each would end in a
    mispredicted branch.
    """
    tail = end
    # Only in a sparse graph is it predictable whether a list fits in one block.
    one_block = BLOCK if 2 * neighbors.size <= BLOCK * seen.size else -1
    last_copy = neighbors.size - 2 * BLOCK
    while head < end:
        staged = 0
        while head < end and staged < STAGED:
            vertex = queue[at(head)]
            head += 1
            first, last = signed(offsets[vertex]), signed(offsets[vertex + 1])
            if last - first <= one_block and first <= last_copy:
                copy_block(staging, staged, neighbors, first)
                staged += last - first
            elif last - first <= 2 * BLOCK and first <= last_copy:
                copy_block(staging, staged, neighbors, first)
                copy_block(staging, staged + BLOCK, neighbors, first + BLOCK)
                staged += last - first
            elif last > first:
                tail = _enqueue_list(neighbors, first, last, seen, queue, tail)
        tail = _enqueue_unseen(staging, 0, staged, seen, queue, tail)
    return tail


@compiled
def _list_unseen(seen: Indices, waiting: Indices) -> int:
    count = 0
    for vertex in range(seen.size):
        waiting[at(count)] = vertex
        count += 1 - seen[vertex]
    return count


@compiled
def _first_seen(offsets: Indices, neighbors: Indices, seen: Indices, vertex: int) -> int:
    """The arc to the first seen neighbour of `vertex`, or the end of its list."""
    arc: int = signed(offsets[vertex])
    while arc < offsets[vertex + 1] and not seen[neighbors[at(arc)]]:
        arc += 1
    return arc


@compiled
def _sampled_step_up(offsets: Indices, neighbors: Indices, seen: Indices) -> int:
    """About how many steps `_step_up` would take. On a web graph, most lists are read in vain."""
    stride, steps = seen.size // _SAMPLE + 1, 0
    for vertex in range(0, seen.size, stride):
        if not seen[vertex]:
            steps += _first_seen(offsets, neighbors, seen, vertex) - offsets[vertex] + LIST_STEPS
    return steps * stride


@compiled
def _step_up(
    graph: HopGraph, scratch: BfsScratch, waiting_count: int, end: int
) -> tuple[int, int, int]:
    """Queue the waiting vertices that have a seen neighbour, which can only be in the frontier.

    Return the new end of the queue, the number still waiting and the steps taken.
    """
    offsets, neighbors = graph.back_offsets, graph.back_neighbors
    seen, waiting, queue = scratch.seen, scratch.waiting, scratch.queue
    tail, kept, scanned = end, 0, 0
    for place in range(waiting_count):
        vertex = waiting[place]
        if seen[vertex]:
            continue
        arc = _first_seen(offsets, neighbors, seen, vertex)
        scanned += arc - offsets[vertex] + LIST_STEPS
        found = 1 if arc < offsets[vertex + 1] else 0
        queue[at(tail)] = vertex
        waiting[at(kept)] = vertex
        tail += found
        kept += 1 - found
    for place in range(end, tail):
        seen[queue[at(place)]] = 1
    return tail, kept, scanned
