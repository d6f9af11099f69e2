"""Integers that lie close together: a bitmap says which occur, and a number is a rank in it.

Each id is held as its low 32 bits, which tell it from the others while the span is shorter than
that. A word of the table has the bits of 32 ids, and above them the count of all lower ids.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from extdiam_igraph.graph.arrays import Indices, Ints, Mask
from extdiam_igraph.jit import compiled, prefetch
from extdiam_igraph.runtime.memory import check_size
from extdiam_igraph.runtime.threads import each, per_thread, spans, thread_count

#: The widest span of ids that their low bits can stand for.
WIDEST = 2**32 - 1
#: Ids are dense if they span at most this many values for each mention.
_SPAN_PER_MENTION = 2
#: A span of this many more is always allowed, since its table is tiny.
_ANY_SPAN = 1 << 16
_LOW = 0xFFFFFFFF
#: The ids that a thread takes at a time.
_PIECE = 1 << 20
#: A table of more words than this does not stay in the cache.
_CACHED_WORDS = 1 << 18
#: Its words are then fetched this many rows ahead.
_AHEAD = 64


def is_dense(least: int, most: int, mentions: int) -> bool:
    return most - least < min(_SPAN_PER_MENTION * mentions + _ANY_SPAN, WIDEST)


def whole_ids(low_bits: Ints, least: int) -> NDArray[np.uint64]:
    """The 64 bits of the ids that have these low bits, and lie within `WIDEST` above `least`."""
    above = low_bits.view(np.uint32) - np.uint32(least & _LOW)
    return above.astype(np.uint64) + np.uint64(least % 2**64)


def rank_in_place(columns: list[Ints], least: int, most: int) -> NDArray[np.uint64]:
    """Replace low bits by ranks, and return the 64 bits of the distinct ids, rising."""
    pieces = [column[span] for column in columns for span in spans(column.size, _PIECE)]
    span, mentions = most - least + 1, sum(column.size for column in columns)
    own_table, tables = per_thread(lambda: np.zeros(span // 32 + 1, np.int64))
    # The tables together may take a byte for each mention.
    threads = min(thread_count(), max(1, 4 * mentions // span))
    each(lambda piece: _mark(piece, least & _LOW, own_table()), pieces, threads)
    table = tables.popitem()[1]
    while tables:
        table |= tables.popitem()[1]
    count = _count(table)
    check_size(count, 0)
    ids = np.empty(count, np.uint64)
    _list(table, ids)
    ids += np.uint64(least % 2**64)
    if least or count < span:
        each(lambda piece: _rank(piece, least & _LOW, table), pieces)
    return ids


def rank_among(members: Mask, vertices: Ints) -> None:
    """Replace each of `vertices`, which are all `members`, by the count of members below it."""
    bits = np.zeros(4 * (members.size // 32 + 1), np.uint8)
    bits[: (members.size + 7) // 8] = np.packbits(members, bitorder="little")
    table = bits.view("<u4").astype(np.int64)
    _count(table)
    each(lambda span: _rank(vertices[span], 0, table), spans(vertices.size, _PIECE))


@compiled
def _ones(word: Any) -> Any:
    """The bits set among the low 32. LLVM knows this idiom, and makes one instruction of it."""
    bits = np.uint64(word & _LOW)
    bits -= (bits >> np.uint64(1)) & np.uint64(0x5555555555555555)
    pairs = np.uint64(0x3333333333333333)
    bits = (bits & pairs) + ((bits >> np.uint64(2)) & pairs)
    bits = (bits + (bits >> np.uint64(4))) & np.uint64(0x0F0F0F0F0F0F0F0F)
    return np.int64((bits * np.uint64(0x0101010101010101)) >> np.uint64(56))


@compiled
def _fetch_ahead(low_bits: Ints, row: int, least: int, table: Indices) -> None:
    if table.size > _CACHED_WORDS:
        later = low_bits[np.uint64(min(row + _AHEAD, low_bits.size - 1))]
        prefetch(table, ((later - least) & _LOW) >> 5)


@compiled
def _mark(low_bits: Ints, least: int, table: Indices) -> None:
    for row in range(low_bits.size):
        _fetch_ahead(low_bits, row, least, table)
        place = (low_bits[row] - least) & _LOW
        table[place >> 5] |= 1 << (place & 31)


@compiled
def _count(table: Indices) -> int:
    count = 0
    for word in range(table.size):
        table[word] |= count << 32
        count += _ones(table[word])
    return count


@compiled
def _list(table: Indices, places: Indices) -> None:
    count = 0
    for word in range(table.size):
        bits = table[word] & _LOW
        while bits:
            places[count] = 32 * word + _ones(~bits & (bits - 1))
            count += 1
            bits &= bits - 1


@compiled
def _rank(low_bits: Ints, least: int, table: Indices) -> None:
    for row in range(low_bits.size):
        _fetch_ahead(low_bits, row, least, table)
        place = (low_bits[row] - least) & _LOW
        word = table[place >> 5]
        low_bits[row] = (word >> 32) + _ones(word & ((1 << (place & 31)) - 1))
