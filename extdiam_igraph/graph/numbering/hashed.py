"""Sparse integers and text: a hash table gives each new id the next free number.

All threads look ids up, and only read. One thread then enters those that were not found, so the
table needs no locks. A slot is two words: a key, and its number plus one. An integer is its own
key. The key of a text is its hash, and a match is confirmed against the stored bytes.
"""

from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from extdiam_igraph.graph.arrays import Indices, Ints
from extdiam_igraph.graph.tabular.columns import as_numpy
from extdiam_igraph.graph.tabular.id_types import LARGER
from extdiam_igraph.jit import compiled, prefetch
from extdiam_igraph.runtime.aligned import aligned
from extdiam_igraph.runtime.memory import check_size
from extdiam_igraph.runtime.pages import with_room
from extdiam_igraph.runtime.threads import each

#: Multipliers that spread the bits of a key.
_ODD, _OTHER_ODD = np.uint64(0x9E3779B97F4A7C15), np.uint64(0xD6E8FEB86659FD93)
#: The table doubles before it is fuller than this.
_FULLEST = 0.65
#: How many turns of a loop ahead its scattered memory is fetched.
_AHEAD = 16
#: The words of a cache line. A key's search begins at the start of one, and seldom leaves it.
_LINE = 8
#: An unsigned index, which compiled code need not test for a sign.
_at = np.uint64


class Texts(NamedTuple):
    """Text `i` is `data[starts[i] : starts[i + 1]]`."""

    starts: NDArray[np.int64]
    data: NDArray[np.uint8]


_NO_TEXTS = Texts(np.empty(0, np.int64), np.empty(0, np.uint8))


class Table:
    """The distinct ids met so far: 64-bit integers, or else the bytes of any other kind."""

    def __init__(self, *, of_texts: bool) -> None:
        self.count, self.of_texts = 0, of_texts
        self._slots = _empty_slots(2 << 10)
        self._texts = Texts(np.zeros(1, np.int64), _NO_TEXTS.data) if of_texts else _NO_TEXTS

    def number(self, pieces: list[tuple[pa.Array, Ints]]) -> None:
        """Fill each array with the numbers of the ids beside it."""
        for (_, numbers), (keys, texts, missing) in zip(
            pieces, each(self._look_up, pieces), strict=True
        ):
            if missing:
                self._make_room(missing, texts)
                self.count = _enter(keys, texts, numbers, self._slots, self._texts, self.count)

    def integers(self) -> NDArray[np.uint64]:
        """The ids by number."""
        ids = np.empty(self.count, np.uint64)
        _list_keys(self._slots, ids)
        return ids

    def texts(self, order: Ints, kind: pa.DataType) -> pa.Array:
        """The ids with these numbers, as `kind`. The table is unusable afterwards."""
        del self._slots
        starts = np.zeros(order.size + 1, np.int64)
        np.cumsum(np.diff(self._texts.starts[: self.count + 1])[order], out=starts[1:])
        data = np.empty(starts[-1], np.uint8)
        _take(self._texts, order, Texts(starts, data))
        buffers: list[Any] = [data]
        if kind in LARGER and data.size < 2**31 - 1:
            buffers.insert(0, starts.astype(np.int32))
        elif (kind := LARGER.get(kind, kind)) in LARGER.values():
            buffers.insert(0, starts)
        return pa.Array.from_buffers(kind, order.size, [None, *map(pa.py_buffer, buffers)])

    def _look_up(self, piece: tuple[pa.Array, Ints]) -> tuple[Indices, Texts, int]:
        ids, numbers = piece
        if not self.of_texts:
            values = as_numpy(ids)
            keys = values.view(np.uint64) if values.itemsize == 8 else values.astype(np.uint64)
            return keys, _NO_TEXTS, _find(keys, self._slots, numbers)
        texts = _texts_of(ids.cast(pa.string()) if pa.types.is_integer(ids.type) else ids)
        keys = np.empty(len(ids), np.uint64)
        _hash(texts, keys)
        missing = _find(keys, self._slots, numbers)
        return keys, texts, missing + _confirm(texts, self._texts, numbers)

    def _make_room(self, more: int, texts: Texts) -> None:
        size = self._slots.size
        while self.count + more > _FULLEST * size / 2:
            size *= 2
        if size > self._slots.size:
            check_size(self.count, 0)
            self._slots, old = _empty_slots(size), self._slots
            _move(old, self._slots)
        if self.of_texts:
            starts, data = self._texts
            used = int(starts[self.count])
            self._texts = Texts(
                with_room(starts, self.count + 1, self.count + 1 + more),
                with_room(data, used, used + int(texts.starts[-1] - texts.starts[0])),
            )


def _empty_slots(words: int) -> Indices:
    return aligned((words,), np.uint64)


def _texts_of(ids: pa.Array) -> Texts:
    """The bytes of text, of binary, or of any type of fixed width."""
    *_, last = buffers = ids.buffers()
    data = np.frombuffer(last or b"", np.uint8)
    if len(buffers) == 2:
        return Texts(np.arange(ids.offset, ids.offset + len(ids) + 1) * ids.type.byte_width, data)
    word = np.dtype(np.int32 if ids.type in LARGER else np.int64)
    starts = np.frombuffer(buffers[1], word, len(ids) + 1, ids.offset * word.itemsize)
    return Texts(starts.astype(np.int64), data)


@compiled
def _mixed(word: Any) -> Any:
    word = (word ^ word >> _at(32)) * _ODD
    return (word ^ word >> _at(32)) * _OTHER_ODD


@compiled
def _home(key: Any, slots: Indices) -> Any:
    """The first slot to try. Taken from the high bits, it keeps its order as the table grows."""
    return (_mixed(key) >> _at(32)) * _at(slots.size // _LINE) >> _at(32) << _at(3)


@compiled
def _next(slot: Any, slots: Indices) -> Any:
    return (slot + _at(2)) & _at(slots.size - 1)


@compiled
def _number_in(slots: Indices, slot: Any) -> Any:
    """-1 if the slot is empty."""
    return np.int64(slots[slot + _at(1)]) - 1


@compiled
def _word(data: Indices, start: int, length: int) -> Any:
    """Up to eight bytes. LLVM makes one load of a whole word's."""
    word = _at(0)
    if length >= 8:
        for byte in range(8):
            word |= _at(data[_at(start + byte)]) << _at(8 * byte)
        return word
    for byte in range(length):
        word |= _at(data[_at(start + byte)]) << _at(8 * byte)
    return word


@compiled
def _hash(texts: Texts, keys: Indices) -> None:
    """The last word of a text overlaps the one before, so that no bytes are left over."""
    for row in range(keys.size):
        start, stop = texts.starts[row], texts.starts[row + 1]
        key = _at(stop - start) * _ODD
        while stop - start > 8:
            key = _mixed(key ^ _word(texts.data, start, 8))
            start += 8
        start = max(texts.starts[row], stop - 8)
        keys[row] = key ^ _word(texts.data, start, stop - start)


@compiled
def _is_same(texts: Texts, row: int, known: Texts, number: Any) -> bool:
    start, other = texts.starts[_at(row)], known.starts[_at(number)]
    length = texts.starts[_at(row + 1)] - start
    if known.starts[_at(number + 1)] - other != length:
        return False
    done, differences = 0, _at(0)
    while length - done > 8:
        differences |= _word(texts.data, start + done, 8) ^ _word(known.data, other + done, 8)
        done += 8
    done = max(0, length - 8)
    last = _word(texts.data, start + done, length - done)
    return not differences | (last ^ _word(known.data, other + done, length - done))


@compiled
def _find(keys: Indices, slots: Indices, numbers: Ints) -> int:
    """Give each key its number, or -1. Return how many were not found.

    A key of 0 may be taken for that of an empty slot. It is then left for `_enter` to find.
    """
    for row in range(keys.size):
        numbers[row] = _home(keys[row], slots) // _at(_LINE)
    missing = 0
    for row in range(keys.size):
        prefetch(slots, np.int64(numbers[_at(min(row + 4 * _AHEAD, keys.size - 1))]) * _LINE)
        key, line = keys[row], _at(numbers[row]) * _at(_LINE)
        # Which slot of the line has the key cannot be predicted, so it is computed.
        slot = line
        for word in range(2, _LINE, 2):
            slot |= _at(word * (slots[line + _at(word)] == key))
        if slots[slot] != key:
            slot = line
            while slots[slot] != key and slots[slot + _at(1)]:
                slot = _next(slot, slots)
        numbers[row] = _number_in(slots, slot)
        missing += 1 if numbers[row] < 0 else 0
    return missing


@compiled
def _confirm(texts: Texts, known: Texts, numbers: Ints) -> int:
    """Take back the numbers of texts that only share a hash. Return how many those were."""
    last, wrong = numbers.size - 1, 0
    for row in range(numbers.size):
        prefetch(known.starts, numbers[_at(min(row + 2 * _AHEAD, last))])
        soon = known.starts[_at(max(0, numbers[_at(min(row + _AHEAD, last))]))]
        prefetch(known.data, soon)
        prefetch(known.data, soon + 24)
        if numbers[row] >= 0 and not _is_same(texts, row, known, np.int64(numbers[row])):
            numbers[row] = -1
            wrong += 1
    return wrong


@compiled
def _enter(
    keys: Indices, texts: Texts, numbers: Ints, slots: Indices, known: Texts, count: int
) -> int:
    """Number the rows that hold -1, and return the new count of distinct ids."""
    for row in range(keys.size):
        later = _at(min(row + 4 * _AHEAD, keys.size - 1))
        if numbers[later] < 0:
            prefetch(slots, np.int64(_home(keys[later], slots)))
        if numbers[row] >= 0:
            continue
        slot = _home(keys[row], slots)
        while slots[slot + _at(1)]:
            if slots[slot] == keys[row] and (
                not texts.starts.size or _is_same(texts, row, known, _number_in(slots, slot))
            ):
                break
            slot = _next(slot, slots)
        number = _number_in(slots, slot)
        if number < 0:
            number, count = count, count + 1
            slots[slot], slots[slot + _at(1)] = keys[row], count
            if texts.starts.size:
                known.starts[count] = _copy(texts, row, known.data, known.starts[number])
        numbers[row] = number
    return count


@compiled
def _copy(texts: Texts, row: Any, data: Indices, place: int) -> int:
    """Copy one text to `data[place:]`, and return where it ends."""
    start = texts.starts[_at(row)]
    length: int = texts.starts[_at(row + 1)] - start
    for byte in range(length):
        data[_at(place + byte)] = texts.data[_at(start + byte)]
    return place + length


@compiled
def _take(texts: Texts, rows: Ints, into: Texts) -> None:
    for place in range(rows.size):
        prefetch(texts.data, texts.starts[rows[_at(min(place + _AHEAD, rows.size - 1))]])
        _copy(texts, np.int64(rows[place]), into.data, into.starts[place])


@compiled
def _move(old: Indices, slots: Indices) -> None:
    for place in range(0, old.size, 2):
        if old[place + 1]:
            slot = _home(old[place], slots)
            while slots[slot + _at(1)]:
                slot = _next(slot, slots)
            slots[slot], slots[slot + _at(1)] = old[place], old[place + 1]


@compiled
def _list_keys(slots: Indices, keys: Indices) -> None:
    for place in range(0, slots.size, 2):
        if slots[place + 1]:
            keys[slots[place + 1] - _at(1)] = slots[place]
