"""Weighted searches in rounds, without a heap (after Meyer and Sanders' delta-stepping, 2003).

Each round scans the waiting vertices whose key is within a window of the least. A vertex that
improves after its scan waits again, so any window gives exact distances; a search ends only when no
arc can shorten anything. That fixed point is unique even where floats round, and is what Dijkstra's
search finds. The window follows the graph: it narrows when scans are repeated, and widens when
vertices wait.

A batch gives each vertex a row of distances, one for each source, and relaxes an arc with one
vector add and minimum. The key is then the distance from the nearest source.
"""

from typing import NamedTuple

import numpy as np

from extdiam_igraph.engines.compiled.simd.distance_rows import LANES, load_row, relax_row
from extdiam_igraph.engines.compiled.simd.vectors import (
    BLOCK,
    STAGED,
    add_block,
    at,
    copy_block,
    fill_block,
    opaque,
    signed,
)
from extdiam_igraph.graph.arrays import Floats, Indices, Lengths
from extdiam_igraph.jit import compiled, prefetch

#: The bits of a vertex's state.
_WAITING, _SCANNED = 1, 2
#: The places in `SteppingScratch.counts`, of the latest search: the vertices that it reached, its
#: steps, and those of them that were repeats.
VISITS, STEPS, REPEATS = range(3)
#: The eccentricity of a source whose search was given up.
GIVEN_UP = -1.0
#: A search is given up once it has taken this many times the steps of scanning each vertex once.
_PATIENCE = 7
_BATCH_PATIENCE = 20
#: It has this many steps on top, since a heap would not repay its start on fewer.
_GRACE_STEPS = 1 << 14
#: A batch has this many passes over the arcs on top: until their fronts have merged, its sources
#: overrun each other again and again.
_BATCH_GRACE_PASSES = 6
#: A *look* is what it costs to keep one vertex waiting for a round. A step costs this many.
_STEP_LOOKS = 4
#: What starting a round costs, in looks.
_ROUND_LOOKS = 16
#: What a repeated step is taken to cost when the window is set, in looks.
_REPEAT_LOOKS = 12
_BATCH_REPEAT_LOOKS = 6
#: The factors by which a round changes the window; where it is far off, three times over.
_NARROWER, _WIDER = 0.8, 1.15
#: It is far too wide if repeats cost this many times what waiting does.
_FAR_TOO_WIDE = 4
#: It is too narrow, or far too narrow, if this many vertices wait for each one that is taken.
_TOO_NARROW, _FAR_TOO_NARROW = 2, 16
#: A search that reached one vertex in this many is read out in the order of memory.
_IN_ORDER_SHARE = 8
#: Up to this many waiting vertices are taken one by one.
_THIN = 4
#: How many turns of a loop ahead its scattered memory is fetched.
_AHEAD = 12


class WeightedGraph(NamedTuple):
    """Compressed sparse rows. For hops, `weights` is one block of ones."""

    offsets: Indices
    neighbors: Indices
    weights: Floats
    #: The width with which each search's window starts.
    window: float


class SteppingScratch(NamedTuple):
    """Between searches the keys are infinite and the states 0, unless one was stopped."""

    keys: Floats
    #: The keys' memory. As integers they have the same order, and their maximum vectorises.
    key_bits: Indices
    states: Indices
    waiting: Indices
    taken: Indices
    #: The vertices that the last search reached are the first `counts[VISITS]` of these.
    history: Indices
    counts: Indices
    #: Room for `STAGED` arcs, the longest list and a block.
    tails: Indices
    heads: Indices
    lengths: Floats


@compiled
def search_each(
    graph: WeightedGraph,
    sources: Indices,
    eccentricities: Floats,
    farthest_bits: Indices,
    scratch: SteppingScratch,
    stop: Indices,
) -> int:
    """Find the eccentricity of each of `sources`, or `GIVEN_UP`; return the steps taken.

    `farthest[v]`, passed as integers, rises to the greatest distance from a source to `v`.
    """
    keys, bits, states, history = scratch.keys, scratch.key_bits, scratch.states, scratch.history
    steps = 0
    for turn in range(sources.size):
        if stop[0]:
            break
        finished = delta_step(graph, sources[turn : turn + 1], None, scratch, stop)
        steps += scratch.counts[STEPS]
        visits, reach = scratch.counts[VISITS], 0
        if not finished:
            for place in range(visits):
                keys[history[place]], states[history[place]] = np.inf, 0
            eccentricities[turn] = GIVEN_UP
            continue
        if visits * _IN_ORDER_SHARE > keys.size:
            for vertex in range(keys.size):
                distance = bits[vertex] if states[vertex] else farthest_bits[vertex]
                farthest_bits[vertex] = max(farthest_bits[vertex], distance)
                reach = max(reach, bits[vertex] if states[vertex] else 0)
            for vertex in range(keys.size):
                keys[vertex], states[vertex] = np.inf, 0
        else:
            for place in range(visits):
                vertex = history[place]
                farthest_bits[vertex] = max(farthest_bits[vertex], bits[vertex])
                reach = max(reach, bits[vertex])
                keys[vertex], states[vertex] = np.inf, 0
        bits[0] = reach  # Turns the bits back into a float.
        eccentricities[turn], keys[0] = keys[0], np.inf
    return steps


@compiled
def delta_step(
    graph: WeightedGraph,
    sources: Indices,
    rows: Lengths | None,
    scratch: SteppingScratch,
    stop: Indices,
) -> bool:
    """Search from the distinct `sources`. Return whether the search was finished, or given up.

    Source `i` fills column `i` of `rows`, which must hold nothing but "unreached" on entry.
    """
    starts = 0
    for lane in range(sources.size):
        starts = add_start(signed(sources[lane]), 0.0, starts, scratch)
        if rows is not None:
            rows[sources[lane], lane] = 0
    return step_from_starts(graph, starts, rows, scratch, stop)


@compiled
def add_start(vertex: int, key: float, starts: int, scratch: SteppingScratch) -> int:
    """Let the next search start at `vertex` too, `key` from its source. Return the starts now."""
    scratch.waiting[starts], scratch.keys[vertex] = vertex, min(key, scratch.keys[vertex])
    is_new = scratch.states[vertex] != _WAITING
    scratch.states[vertex] = _WAITING
    return starts + 1 if is_new else starts


@compiled
def step_from_starts(
    graph: WeightedGraph, size: int, rows: Lengths | None, scratch: SteppingScratch, stop: Indices
) -> bool:
    """`delta_step` from the `size` vertices of `add_start`, whose `rows` are set."""
    keys, states, waiting, taken = scratch.keys, scratch.states, scratch.waiting, scratch.taken
    history, counts = scratch.history, scratch.counts
    offsets, neighbors, weights, window = graph
    patience, repeat_looks, grace = _PATIENCE, _REPEAT_LOOKS, _GRACE_STEPS
    if rows is not None:
        patience, repeat_looks = _BATCH_PATIENCE, _BATCH_REPEAT_LOOKS
        grace += _BATCH_GRACE_PASSES * neighbors.size
    counts[VISITS] = counts[STEPS] = counts[REPEATS] = scans = looks = 0
    limit = 0.0
    while size:
        if rows is None and size <= _THIN:
            size, scanned = _take_one_by_one(graph, size, scratch)
            scans += scanned
        count, least = _take_near(keys, waiting, size, limit, taken)
        looks += size + _ROUND_LOOKS
        size = kept = size - count
        place, before = 0, counts[REPEATS]
        for vertex in taken[:count]:
            prefetch(neighbors, offsets[vertex])
            prefetch(weights, offsets[vertex])
            prefetch(weights, offsets[vertex] + BLOCK - 1)
        while place < count and not stop[0]:
            place, staged = _stage(graph, place, count, rows, scratch)
            scans += staged
            for head in scratch.heads[:staged]:
                prefetch(keys, head)
                prefetch(states, head)
                prefetch(offsets, head)
            if rows is None:
                size = _relax(scratch.heads, scratch.lengths, staged, keys, states, waiting, size)
            else:
                size = _relax_rows(rows, staged, size, scratch)
        scans += count
        counts[STEPS] = scans + looks // _STEP_LOOKS
        if stop[0] or counts[STEPS] > patience * (scans - counts[REPEATS]) + grace:
            for vertex in waiting[:size]:
                history[counts[VISITS]] = vertex
                counts[VISITS] += 1 if states[vertex] == _WAITING else 0
            return False
        window *= _window_factor((counts[REPEATS] - before) * repeat_looks, count, kept)
        limit = least + window
    return True


@compiled
def _window_factor(wasted_looks: int, taken: int, kept: int) -> float:
    """Balance what a round's repeats wasted against what it cost to keep vertices waiting."""
    waiting_looks = kept + _ROUND_LOOKS
    if wasted_looks > waiting_looks:
        return _NARROWER if wasted_looks < _FAR_TOO_WIDE * waiting_looks else _NARROWER**3
    if taken and kept > _TOO_NARROW * taken:
        return _WIDER if kept < _FAR_TOO_NARROW * taken else _WIDER**3
    return 1.0


@compiled
def _take_one_by_one(graph: WeightedGraph, size: int, scratch: SteppingScratch) -> tuple[int, int]:
    """Take Dijkstra's own steps while few vertices wait, as along a path, where rounds are dear.

    Return how many wait then, and the steps taken.
    """
    keys, states, waiting, history = scratch.keys, scratch.states, scratch.waiting, scratch.history
    offsets, neighbors, weights, _ = graph
    stride = 1 if weights.size == neighbors.size else 0
    visits, steps = scratch.counts[VISITS], 0
    while 0 < size <= _THIN and steps < _GRACE_STEPS:
        nearest = 0
        for place in range(1, size):
            nearest = place if keys[waiting[place]] < keys[waiting[at(nearest)]] else nearest
        vertex = waiting[at(nearest)]
        if states[vertex] != _WAITING:
            break
        size -= 1
        waiting[at(nearest)] = waiting[at(size)]
        states[vertex], history[at(visits)] = _SCANNED, vertex
        visits += 1
        arc = signed(offsets[vertex])
        steps += offsets[vertex + 1] - arc + 1
        while arc < offsets[vertex + 1]:
            head, key = neighbors[at(arc)], keys[vertex] + weights[at(arc * stride)]
            if key < keys[head]:
                waiting[at(size)] = head
                size += 1 - (states[head] & _WAITING)
                keys[head], states[head] = key, states[head] | _WAITING
            arc += 1
    scratch.counts[VISITS] = visits
    return size, steps


@compiled
def _take_near(
    keys: Floats, waiting: Indices, size: int, limit: float, taken: Indices
) -> tuple[int, float]:
    """Move the vertices with keys up to `limit` to `taken`. Return how many, and the least key."""
    count, least = 0, np.inf
    for place in range(size):
        vertex = waiting[place]
        key = keys[vertex]
        waiting[at(place - count)] = taken[at(count)] = vertex
        count += 1 if key <= limit else 0
        least = key if key < least else least
    return count, least


@compiled
def _stage(
    graph: WeightedGraph, place: int, count: int, rows: Lengths | None, scratch: SteppingScratch
) -> tuple[int, int]:
    """Join the lists of the taken vertices from `place` on. Return the next place, and the arcs.

    They are copied in whole blocks, since a loop over each would end in a mispredicted branch.
    """
    keys, states, taken, history = scratch.keys, scratch.states, scratch.taken, scratch.history
    tails, heads, lengths = scratch.tails, scratch.heads, scratch.lengths
    offsets, neighbors, weights, _ = graph
    stride = 1 if weights.size == neighbors.size else 0
    staged, visits, repeats = 0, scratch.counts[VISITS], 0
    while place < count and staged < STAGED:
        vertex = taken[at(place)]
        place += 1
        first, last = signed(offsets[vertex]), signed(offsets[vertex + 1])
        again = states[vertex] >> 1
        states[vertex], history[at(visits)] = _SCANNED, vertex
        visits += 1 - again
        repeats += (last - first + 1) * again
        start = keys[vertex] if rows is None else 0.0
        slot, staged = staged, staged + last - first
        if last + BLOCK > neighbors.size:
            for arc in range(first, last):
                tails[slot], heads[slot] = vertex, neighbors[arc]
                lengths[slot] = weights[arc * stride] + start
                slot += 1
            continue
        while True:
            copy_block(heads, slot, neighbors, first)
            add_block(lengths, slot, weights, first * stride, start)
            if rows is not None:
                fill_block(tails, slot, vertex)
            first, slot = first + BLOCK, slot + BLOCK
            if first >= last:
                break
    scratch.counts[VISITS] = visits
    scratch.counts[REPEATS] += repeats
    return place, staged


@compiled
def _relax(
    heads: Indices,
    lengths: Floats,
    staged: int,
    keys: Floats,
    states: Indices,
    waiting: Indices,
    size: int,
) -> int:
    """Whether an arc helps cannot be predicted, so each head is written and only some are kept."""
    for arc in range(staged):
        head, key = heads[arc], lengths[arc]
        known, state = keys[head], states[head]
        changed = state | opaque(key < known)
        keys[head] = key if key < known else known
        states[head], waiting[at(size)] = changed, head
        size += changed - state
    return size


@compiled
def _relax_rows(rows: Lengths, staged: int, size: int, scratch: SteppingScratch) -> int:
    keys, states, waiting = scratch.keys, scratch.states, scratch.waiting
    tails, heads, lengths = scratch.tails, scratch.heads, scratch.lengths
    for arc in range(staged):
        fetch_row(rows, heads[at(min(arc + _AHEAD, staged - 1))])
        tail, head, weight = tails[arc], heads[arc], lengths[arc]
        key, known, state = keys[tail] + weight, keys[head], states[head]
        better = relax_row(rows, head, load_row(rows, tail), rows.dtype.type(weight))
        changed = state | opaque(better)
        # A sum too long for its lane reaches nothing, and a key without a state is never cleared.
        keys[head] = key if (key < known) & (changed > 0) else known
        states[head], waiting[at(size)] = changed, head
        size += changed - state
    return size


@compiled
def fetch_row(rows: Lengths, vertex: int) -> None:
    row = rows[vertex]
    prefetch(row, 0)
    prefetch(row, LANES // 2)
    if rows.itemsize > 4:  # A row of floats is four cache lines.
        prefetch(row, LANES // 4)
        prefetch(row, 3 * LANES // 4)
