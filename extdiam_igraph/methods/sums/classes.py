"""The two uses of a block of rows: to join the classes of a half, or to be added up."""

from typing import NamedTuple

import numpy as np

from extdiam_igraph.engines.compiled.simd.min_plus import (
    add_where_reached,
    differ,
    hash_of,
    hashed,
    least,
    lesser,
    line_size,
    load_line,
    no_paths,
    plus,
    store_line,
)
from extdiam_igraph.engines.compiled.simd.vectors import at, signed
from extdiam_igraph.graph.arrays import Ints, Lengths
from extdiam_igraph.jit import compiled, prefetch
from extdiam_igraph.methods.sums.workspace import Members, RowBlock

#: In an empty bucket.
NO_CLASS = -1


class Classes(NamedTuple):
    """The classes of one cell, while they are gathered."""

    patterns: Lengths
    members: Members
    #: A hash table with no probing: the class that was last seen with each hash.
    buckets: Ints


@compiled
def add_rows(block: RowBlock, count: int, width: int, totals: Members) -> None:
    """Add the members of `count` rows to the totals of each source that reaches them."""
    rows, (counts, offsets), _ = block
    for row in range(count):
        members, offset = counts[at(row)], offsets[at(row)]
        for line in range(0, width, line_size(rows)):
            distances = load_line(rows, row * width + line)
            add_where_reached(totals.offsets, line, distances, members, offset)
            add_where_reached(totals.counts, line, distances, 0.0, members)


@compiled
def merge_rows(block: RowBlock, count: int, width: int, classes: Classes, known: int) -> int:
    """Put `count` rows into the `known` classes or into new ones; return how many there are.

    A hash only suggests a class, whose pattern must then be equal throughout. If the suggestion is
    wrong, one pattern may get two classes, which costs time and changes no sum.
    """
    rows, (counts, offsets), hashes = block
    patterns, members, buckets = classes
    _take_out_offsets(block, count, width, buckets)
    for row in range(count):
        prefetch(patterns, buckets[at(hashes[row])] * width)
    for row in range(count):
        if not counts[row]:
            continue
        match = signed(buckets[at(hashes[row])])
        is_new, line = match == NO_CLASS, 0
        while line < width and not is_new:
            own = load_line(rows, row * width + line)
            is_new = differ(own, load_line(patterns, match * width + line))
            line += line_size(rows)
        if is_new:
            match = buckets[at(hashes[row])] = known
            known += 1
            members.counts[at(match)], members.offsets[at(match)] = counts[row], offsets[row]
            for line in range(0, width, line_size(rows)):
                store_line(patterns, match * width + line, load_line(rows, row * width + line))
        else:
            members.counts[at(match)] += counts[row]
            members.offsets[at(match)] += offsets[row]
    return known


@compiled
def _take_out_offsets(block: RowBlock, count: int, width: int, buckets: Ints) -> None:
    """Lower each row until its least distance is 0, which makes it a pattern, and hash that.

    A row that no source reaches is left with no members.
    """
    rows, (counts, offsets), hashes = block
    for row in range(count):
        lines = range(row * width, (row + 1) * width, line_size(rows))
        best = no_paths(rows)
        for line in lines:
            best = lesser(best, load_line(rows, line))
        offset = least(best)
        if offset == np.inf or not counts[row]:
            counts[row] = hashes[row] = 0
            continue
        offsets[row] += offset * counts[row]
        state = no_paths(rows)
        for line in lines:
            pattern = plus(load_line(rows, line), -offset)
            store_line(rows, line, pattern)
            state = hashed(state, pattern)
        hashes[row] = (hash_of(state) * buckets.size) >> 32
        prefetch(buckets, hashes[row])
