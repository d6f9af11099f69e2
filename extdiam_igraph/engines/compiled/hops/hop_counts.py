"""Count the vertices at each number of hops from each source.

A batch keeps a count for each lane in bit-sliced counters: rows of bits, or *planes*, of which the
first holds the ones, the next the twos, and so on.
"""

from typing import NamedTuple, TypeAlias

from extdiam_igraph.engines.compiled.hops.bfs import BfsScratch, HopGraph, breadth_first
from extdiam_igraph.engines.compiled.simd.vectors import at, load, signed, store, union, without
from extdiam_igraph.graph.arrays import Floats, Indices, Ints
from extdiam_igraph.jit import compiled

PLANES = 32
#: The four lowest planes, which are added up in registers.
LowPlanes: TypeAlias = tuple[Indices, Indices, Indices, Indices]
#: The greatest count that those hold.
LOW_PLANES_HOLD = 15


class HopCounts(NamedTuple):
    #: For each source: how many vertices of degree 1 hang from it, and are counted along with it.
    leaves: Indices
    #: For each source: the number of other vertices that it reaches, and the sum of their hops.
    reached: Indices
    sums: Indices
    #: The pairs that are each number of hops apart.
    levels: Indices
    #: Unless it is empty, a row for each source: the sums of 1/d and of 1/(d + 1) over its hops d.
    inverses: Floats


class Counters(NamedTuple):
    """What a batch needs to fill `counts`. The planes are zero between levels."""

    counts: HopCounts
    planes: Indices
    #: `planes` made flat.
    plane_words: Indices
    #: For each lane, the count of one level.
    found: Indices


@compiled
def count_each(
    graph: HopGraph,
    sources: Indices,
    counts: HopCounts,
    distances: Ints,
    scratch: BfsScratch,
    stop: Indices,
) -> int:
    """Search from one source at a time, for sources that share no work; return the steps taken."""
    steps = 0
    for turn in range(sources.size):
        if stop[0]:
            break
        steps += breadth_first(graph, signed(sources[turn]), distances, scratch)
        depth = distances[sources[turn]]
        for vertex in range(distances.size):
            depth = max(depth, distances[vertex])
        found = scratch.waiting  # Free until the next search. Its first place is for the unreached.
        for level in range(depth + 2):
            found[level] = 0
        for vertex in range(distances.size):
            found[at(distances[vertex] + 1)] += 1
        for level in range(1, depth + 1):
            _record(counts, turn, level, signed(found[level + 1]))
    return steps


@compiled
def incremented(low: LowPlanes, lanes: Indices) -> LowPlanes:
    """Add one to the count of each lane that is set."""
    ones, carry = _half_sum(low[0], lanes)
    twos, carry = _half_sum(low[1], carry)
    fours, carry = _half_sum(low[2], carry)
    return ones, twos, fours, union(low[3], carry)


@compiled
def add_low_planes(planes: Indices, low: LowPlanes, most: int) -> None:
    """Add `low` to the counters, none of which then exceeds `most`."""
    carry = nothing = without(low[0], low[0])
    for plane in range(len(low)):
        carry = _add_plane(planes, plane, low[plane], carry)
    plane = len(low)
    while most >> plane:
        carry = _add_plane(planes, plane, nothing, carry)
        plane += 1


@compiled
def record_level(counters: Counters, first: int, delays: Indices, level: int, most: int) -> None:
    """Empty the counters, which hold at most `most`, for the sources from `first` on."""
    counts, _, plane_words, found = counters
    _read_planes(plane_words, most, found)
    for lane in range(delays.size):
        if found[lane]:
            _record(counts, first + lane, level - delays[lane], found[lane])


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
def _read_planes(plane_words: Indices, most: int, found: Indices) -> None:
    """Move each lane's count, which is at most `most`, from the rows of bits to `found`."""
    words = found.size // 64
    for lane in range(found.size):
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
def _record(counts: HopCounts, turn: int, level: int, found: int) -> None:
    """A source has `found` vertices at this level, and so each of its leaves has at the next."""
    leaves, reached, sums, levels, inverses = counts
    reached[at(turn)] += found
    sums[at(turn)] += found * level
    levels[at(level)] += found
    levels[at(level + 1)] += found * leaves[at(turn)]
    if inverses.size:
        inverses[at(turn), 0] += found / level
        inverses[at(turn), 1] += found / (level + 1)
