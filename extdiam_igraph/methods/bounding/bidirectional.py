"""Check pairs of vertices by bidirectional search.

Two vertices are at most r + s hops apart exactly if the ball of radius r around one meets the ball
of radius s around the other. In a small world they meet while both are a tiny part of the graph, so
hundreds of pairs cost less than one whole search.
"""

from typing import NamedTuple

import numpy as np

from extdiam_igraph.engines.compiled.simd.vectors import at, signed
from extdiam_igraph.graph.adjacency import Adjacency
from extdiam_igraph.graph.arrays import Indices, Mask
from extdiam_igraph.jit import compiled

#: The flags of the vertices in the ball around a pair's first vertex, and around its second.
_FIRST, _SECOND = 1, 2


class BallScratch(NamedTuple):
    offsets: Indices
    neighbors: Indices
    flags: Indices
    #: The vertices of each ball, level by level.
    first_queue: Indices
    second_queue: Indices


class Ball(NamedTuple):
    radius: int
    #: The last level is `queue[head:tail]`, and this many arcs leave it.
    head: int
    tail: int
    arcs: int


def proved_within(
    adjacency: Adjacency, firsts: Indices, seconds: Indices, limit: int, budget: int
) -> tuple[Mask, int]:
    """Which pairs were seen to be at most `limit` hops apart, and the arcs that this scanned.

    It scans at most `budget` arcs. Pairs in a row that have the same first vertex share its ball.
    """
    n = adjacency.n
    scratch = BallScratch(
        *adjacency.unsigned(),
        flags=np.zeros(n, np.uint8),
        first_queue=np.empty(n + 1, np.uint32),
        second_queue=np.empty(n + 1, np.uint32),
    )
    proved = np.zeros(firsts.size, np.bool_)
    return proved, _check_pairs(scratch, firsts, seconds, limit, budget, proved)


@compiled
def _check_pairs(
    scratch: BallScratch, firsts: Indices, seconds: Indices, limit: int, budget: int, proved: Mask
) -> int:
    flags, first_queue, second_queue = scratch.flags, scratch.first_queue, scratch.second_queue
    first, scanned, run_end = Ball(0, 0, 0, 0), 0, 0
    for pair in range(firsts.size):
        if pair == run_end:
            _clear(flags, first_queue, first, _FIRST)
            first = _start(scratch, first_queue, firsts[pair], _FIRST)
            while run_end < firsts.size and firsts[run_end] == firsts[pair]:
                run_end += 1
        have_met = flags[seconds[pair]] == _FIRST
        second = _start(scratch, second_queue, seconds[pair], _SECOND)
        while not have_met and first.radius + second.radius < limit:
            # The pairs that are left of this run share the cost of growing the first ball.
            grows_first = first.arcs <= second.arcs * (run_end - pair)
            cost = first.arcs if grows_first else second.arcs
            if scanned + cost > budget:
                return scanned
            scanned += cost
            if grows_first:
                first, have_met = _grow(scratch, first_queue, first, _FIRST)
            else:
                second, have_met = _grow(scratch, second_queue, second, _SECOND)
        proved[pair] = have_met
        _clear(flags, second_queue, second, _SECOND)
    return scanned


@compiled
def _start(scratch: BallScratch, queue: Indices, center: int, flag: int) -> Ball:
    queue[0] = center
    scratch.flags[center] |= flag
    return Ball(0, 0, 1, signed(scratch.offsets[center + 1]) - signed(scratch.offsets[center]))


@compiled
def _grow(scratch: BallScratch, queue: Indices, ball: Ball, flag: int) -> tuple[Ball, bool]:
    """The ball with one more level, and whether that level touches the other ball."""
    offsets, neighbors, flags = scratch.offsets, scratch.neighbors, scratch.flags
    tail, touched = ball.tail, 0
    for vertex in queue[ball.head : ball.tail]:
        for neighbor in neighbors[offsets[vertex] : offsets[vertex + 1]]:
            before = flags[neighbor]
            flags[neighbor] = before | flag
            touched |= before
            queue[at(tail)] = neighbor
            tail += 0 if before & flag else 1
    arcs = 0
    for vertex in queue[ball.tail : tail]:
        arcs += signed(offsets[vertex + 1]) - signed(offsets[vertex])
    return Ball(ball.radius + 1, ball.tail, tail, arcs), touched | flag != flag


@compiled
def _clear(flags: Indices, queue: Indices, ball: Ball, flag: int) -> None:
    for vertex in queue[: ball.tail]:
        flags[vertex] &= ~flag
