"""Edges into lists of neighbours, on all threads and within the cache.

Writing each arc straight to its list would miss the cache every time. So each slab of edges is
first split into buckets of neighbouring tails, and then each bucket is gathered from all slabs and
sorted by counting. In between, an arc is its head and the low bits of its tail: four bytes, or five
in a large graph. Each form is released as the next is written.

Both sorts are stable, so the lists do not depend on the number of slabs or threads.
"""

from collections.abc import Iterable
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from extdiam_igraph.graph.arrays import Floats, Indices, Ints, Offsets
from extdiam_igraph.jit import helper, kernel, prefetch
from extdiam_igraph.runtime.pages import release
from extdiam_igraph.runtime.progress import report_step
from extdiam_igraph.runtime.threads import in_order, per_thread, spans, thread_count

NO_WEIGHTS: Floats = np.empty(0)
#: From this many arcs on, offsets are 64-bit.
WIDE_ARCS = 2**31 - 1
#: The arcs that a thread takes at a time.
TASK_ARCS = 1 << 20
#: A bucket of about this many arcs is sorted within the cache.
_BUCKET_ARCS = 1 << 16
#: The tails of a bucket differ in at most this many bits, so that their counts stay there too.
_MOST_TAIL_BITS = 14
#: It matters more than either that a slab is split no more ways than this many bits can name.
_BUCKET_BITS = 11
#: Up to this many bits a vertex, buckets are made narrow enough for an arc to fit five bytes.
_FIVE_BYTE_BITS = 27
#: A slab is held twice while it is split, so each thread gets this many.
_SLABS_PER_THREAD = 16
#: Fewer edges do not repay a thread.
_LEAST_SLAB = 1 << 16
#: A slab of fewer edges has few whole pages to release.
_AMPLE_SLAB = 1 << 22
#: Repeats in a list of up to this many arcs are found with a small filter.
_SHORT_LIST = 256
#: The size of that filter, which stays in the fastest cache.
_FILTER_BYTES = 1 << 14
_ACTIVITY = "laying out"


class Buckets(NamedTuple):
    """Arcs in buckets. An arc is the low `shift` bits of its tail, above the `bits` of its head."""

    bits: int
    shift: int
    #: The low 32 bits of each arc.
    low: NDArray[np.uint32]
    #: The other bits, or nothing if there are no more.
    high: NDArray[Any]
    weights: Floats


class Csr(NamedTuple):
    """Compressed sparse rows, as kernels take them. `weights` is empty if there are none."""

    offsets: Offsets
    neighbors: Ints
    weights: Floats


class _SortScratch(NamedTuple):
    #: Where the next arc of each tail in the bucket goes.
    cursors: Indices
    #: A bit for each head in the list at hand.
    listed: Indices
    #: The place of each head in that list, if there are weights.
    listed_at: Ints


def zero_offsets(count: int, arcs: int) -> Offsets:
    """`count` offsets, of the narrowest type that holds any position among `arcs` arcs."""
    return np.zeros(count, np.int32 if arcs < WIDE_ARCS else np.int64)


def group_by_tail(
    n: int, tails: Ints, heads: Ints, weights: Floats, *, symmetric: bool, consume: bool
) -> Csr:
    """Offsets, neighbours and their weights, without loops and with the lightest of repeats.

    `consume` releases the memory of `tails` and `heads`.
    """
    sides = 2 if symmetric else 1
    arcs, bits = sides * tails.size, max(n - 1, 1).bit_length()
    shift = _tail_bits(n, arcs, bits)
    buckets = (n + (1 << shift) - 1) >> shift
    high = np.empty(arcs if bits + shift > 32 else 0, np.uint16 if bits + shift > 40 else np.uint8)
    packed = Buckets(
        bits, shift, np.empty(arcs, np.uint32), high, np.empty(arcs if weights.size else 0)
    )
    slabs = spans(tails.size, _slab_size(tails.size))
    # Bucket b of slab s lies at `starts[s, b] .. starts[s, b + 1] - 1`.
    starts = np.zeros((len(slabs), buckets + 2), np.int64)

    def split(index: int) -> int:
        slab = slabs[index]
        starts[index, 1] = starts[index, 0] = sides * slab.start
        ends = tails[slab], heads[slab]
        _split(ends[0], ends[1], weights[slab], symmetric, starts[index], packed)
        if consume:
            release(ends[0])
            release(ends[1])
        return int(slab.stop)

    for done in in_order(split, range(len(slabs))):
        report_step(_ACTIVITY, sides * done // 2, arcs)
    if consume:
        release(tails)
        release(heads)
    return _gather(n, starts, packed)


def close_up(pieces: Iterable[tuple[int, int]], neighbors: Ints, lengths: Floats) -> int:
    """Move each (start, count) of arcs down to the end of the one before. Return the total."""
    filled = 0
    for start, count in pieces:
        if start > filled:
            neighbors[filled : filled + count] = neighbors[start : start + count]
            lengths[filled : filled + count] = lengths[start : start + count]
        filled += count
    release(neighbors[filled:])
    release(lengths[filled:])
    return filled


def tasks(before: Indices) -> list[tuple[int, int]]:
    """Ranges of items with about `TASK_ARCS` each, given the arcs `before` each and in all."""
    count, first, last = before.size - 1, int(before[0]), int(before[-1])
    if last - first <= TASK_ARCS:
        return [(0, count)]
    cuts = np.searchsorted(before, np.arange(first, last, TASK_ARCS).astype(before.dtype))
    return list(pairwise(sorted({0, *cuts.tolist(), count})))


def _tail_bits(n: int, arcs: int, bits: int) -> int:
    """The low bits in which the tails of one bucket differ."""
    fitting = min((n * _BUCKET_ARCS // max(arcs, 1)).bit_length(), _MOST_TAIL_BITS, bits)
    shift = max(fitting, bits - _BUCKET_BITS)
    if 32 - bits >= bits - _BUCKET_BITS:  # An arc can fit four bytes.
        return min(shift, 32 - bits)
    return min(shift, (40 if bits <= _FIVE_BYTE_BITS else 48) - bits)


def _slab_size(edges: int) -> int:
    if edges <= _LEAST_SLAB:
        return _LEAST_SLAB
    threads = thread_count()
    turns = min(max(edges // (threads * _AMPLE_SLAB), 1), _SLABS_PER_THREAD)
    return max(_LEAST_SLAB, -(-edges // (threads * turns)))


def _gather(n: int, starts: Indices, packed: Buckets) -> Csr:
    arcs, weighted = packed.low.size, bool(packed.weights.size)
    offsets, neighbors = zero_offsets(n + 1, arcs), np.empty(arcs, np.int32)
    lengths = np.empty(packed.weights.size)
    before = (starts[:, :-1] - starts[:, :1]).sum(axis=0)
    scratch, _ = per_thread(
        lambda: _SortScratch(
            np.empty((1 << packed.shift) + 1, np.int64),
            np.zeros(n // 8 + 1, np.uint8),
            np.empty(n if weighted else 0, np.int32),
        )
    )

    def sort(task: tuple[int, int]) -> tuple[int, int, int]:
        first, last = task
        start = int(before[first])
        into = Csr(offsets, neighbors, lengths)
        end = _sort_buckets(packed, starts, first, last, start, into, scratch())
        return start, int(end) - start, last

    def pieces() -> Iterable[tuple[int, int]]:
        for start, count, last in in_order(sort, tasks(before)):
            if arcs > TASK_ARCS:
                _release_buckets(packed, starts, last)
            report_step(_ACTIVITY, (arcs + int(before[last])) // 2, arcs)
            yield start, count

    kept = close_up(pieces(), neighbors, lengths)
    np.cumsum(offsets, out=offsets)
    return Csr(offsets, neighbors[:kept], lengths[:kept])


def _release_buckets(packed: Buckets, starts: Indices, count: int) -> None:
    """Give back the memory of the first `count` buckets of every slab."""
    for start, stop in starts[:, [0, count]].tolist():
        for part in packed.low, packed.high, packed.weights:
            release(part[start:stop])


@kernel
def _split(
    tails: Ints, heads: Ints, weights: Floats, symmetric: bool, starts: Indices, packed: Buckets
) -> None:
    """Counting sort by bucket. Counts sit two places up, so the write cursors end as the starts."""
    bits, shift, low, high, lengths = packed
    for edge in range(tails.size):
        starts[(np.uint32(tails[edge]) >> shift) + 2] += 1
        if symmetric:
            starts[(np.uint32(heads[edge]) >> shift) + 2] += 1
    for place in range(2, starts.size):
        starts[place] += starts[place - 1]
    mask = (1 << shift) - 1
    for edge in range(tails.size):
        tail, head = np.int64(tails[edge]), np.int64(heads[edge])
        for _ in range(2 if symmetric else 1):
            bucket = np.uint64((tail >> shift) + 1)
            arc = starts[bucket]
            starts[bucket] = arc + 1
            both = (tail & mask) << bits | head
            low[np.uint64(arc)] = both & 0xFFFFFFFF
            prefetch(low, arc + 16)
            if high.size:
                high[np.uint64(arc)] = both >> 32
                prefetch(high, arc + 16)
            if weights.size:
                lengths[np.uint64(arc)] = weights[edge]
            tail, head = head, tail


@helper
def _unpacked(low: Indices, high: Indices, arc: int) -> np.int64:
    both = np.int64(low[np.uint64(arc)])
    return both | np.int64(high[np.uint64(arc)]) << 32 if high.size else both


@kernel
def _sort_buckets(
    packed: Buckets,
    starts: Indices,
    first: int,
    last: int,
    filled: int,
    into: Csr,
    scratch: _SortScratch,
) -> int:
    """Write the lists of some buckets from `filled` on, and return where they end.

    `offsets[v + 1]` gets the length of the list of `v`.
    """
    bits, shift, low, high, weights = packed
    offsets, neighbors, lengths = into
    cursors, listed, listed_at = scratch
    mask = (1 << bits) - 1
    for bucket in range(first, last):
        base = bucket << shift
        width = min(1 << shift, offsets.size - 1 - base)
        for place in range(width + 1):
            cursors[place] = 0
        for slab in range(starts.shape[0]):
            for arc in range(starts[slab, bucket], starts[slab, bucket + 1]):
                cursors[np.uint64((_unpacked(low, high, arc) >> bits) + 1)] += 1
        cursors[0] = filled
        for place in range(width):
            cursors[place + 1] += cursors[place]
        for slab in range(starts.shape[0]):
            for arc in range(starts[slab, bucket], starts[slab, bucket + 1]):
                both = _unpacked(low, high, arc)
                place = cursors[np.uint64(both >> bits)]
                cursors[np.uint64(both >> bits)] = place + 1
                neighbors[np.uint64(place)] = both & mask
                prefetch(neighbors, place + 12)
                if weights.size:
                    lengths[np.uint64(place)] = weights[np.uint64(arc)]
        start = filled
        for place in range(width):
            end = _keep_distinct(
                base + place, start, cursors[place], filled, neighbors, lengths, listed, listed_at
            )
            offsets[base + place + 1] = end - filled
            start, filled = cursors[place], end
    return filled


@helper
def _keep_distinct(
    vertex: int,
    first: int,
    last: int,
    start: int,
    neighbors: Ints,
    lengths: Floats,
    listed: Indices,
    listed_at: Ints,
) -> int:
    """Move the list of `vertex` down to `start` without loops and repeats, and return its end.

    `listed` has a bit for each vertex, and is zero before and after. A short list shares the first
    few of those among all vertices, so that they stay in the cache, and checks each hit.
    """
    end, is_short = start, last - first <= _SHORT_LIST
    mask = _FILTER_BYTES - 1 if is_short else -1
    for arc in range(first, last):
        head = np.int64(neighbors[np.uint64(arc)])
        byte, bit = np.uint64(head >> 3 & mask), 1 << (head & 7)
        if not is_short:
            prefetch(listed, neighbors[np.uint64(min(arc + 24, last - 1))] >> 3)
        kept: Any = -1
        if listed[byte] & bit:
            if is_short:
                for earlier in range(start, end):
                    kept = max(kept, earlier if neighbors[np.uint64(earlier)] == head else -1)
            else:
                kept = start + np.int64(listed_at[head]) if lengths.size else start
        if kept >= 0:
            if lengths.size:
                lengths[kept] = min(lengths[kept], lengths[arc])
        elif head != vertex:
            listed[byte] = listed[byte] | bit
            neighbors[np.uint64(end)] = head
            if lengths.size:
                lengths[end] = lengths[arc]
                if not is_short:
                    listed_at[head] = end - start
            end += 1
    for arc in range(start, end):
        listed[np.uint64(neighbors[np.uint64(arc)] >> 3 & mask)] = 0
    return end
