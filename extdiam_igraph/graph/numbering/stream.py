"""Number the ends of edges batch by batch, keeping 32 bits of each and nothing of the batch.

The ids are held in the cheapest form that tells them apart so far: as their low bits while they are
integers that lie close, then as numbers from a table of integers, then from a table of texts. The
final numbers are given at the end, when all the ids and their common type are known.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from extdiam_igraph.graph.arrays import Ints
from extdiam_igraph.graph.numbering.hashed import Table
from extdiam_igraph.graph.numbering.ranks import WIDEST, is_dense, rank_in_place, whole_ids
from extdiam_igraph.graph.numbering.small import number_at_once
from extdiam_igraph.graph.tabular.columns import as_arrow, as_numpy, numpy_type
from extdiam_igraph.graph.tabular.id_types import common_type, joined
from extdiam_igraph.jit import compiled, is_disabled, prefetch
from extdiam_igraph.runtime.pages import with_room
from extdiam_igraph.runtime.threads import each, limited_to, spans, thread_count

#: Up to this many mentions of ids wait, in case they are all and no kernel is needed.
FEW = 1 << 17
#: The rows that a thread takes at a time.
PIECE_ROWS = 1 << 18
#: The rows that each thread looks up before new ids are entered.
_ROUND_ROWS = 1 << 19
#: Text ids are ordered stretch by stretch, sources before targets. A stretch ends with the batch
#: that takes it past this many rows, and past twice the ids before it.
STRETCH_ROWS = 2_000_000

_SOURCES, _TARGETS, _VERTICES = range(3)
_Piece = tuple[pa.Array, Ints]


class Numbering:
    """Takes columns of ids without nulls, of any types that `common_type` can reconcile.

    Text may come dictionary-encoded.
    """

    def __init__(self) -> None:
        #: Setting this beforehand saves moving the numbers as they grow.
        self.expected_edges = 0
        self._waiting: list[tuple[int, pa.ChunkedArray]] | None = []
        self._numbers = [np.empty(0, np.int32)] * 3
        self._filled, self._given = [0, 0, 0], [0, 0, 0]
        self._table: Table | None = None
        #: For each type met, among the ends and then among the vertices: its extreme integers.
        self._types: tuple[dict[pa.DataType, list[int]], ...] = {}, {}
        #: The rows so far, after each batch that did not hold only integers.
        self._text_batches: list[int] = []

    @property
    def edges(self) -> int:
        return self._given[_SOURCES]

    def add_edges(self, sources: pa.ChunkedArray, targets: pa.ChunkedArray) -> None:
        self._add([(_SOURCES, sources), (_TARGETS, targets)])
        if not (pa.types.is_integer(sources.type) and pa.types.is_integer(targets.type)):
            self._text_batches.append(self.edges)

    def add_vertices(self, ids: pa.ChunkedArray) -> None:
        """Add ids that no edge need mention."""
        self._add([(_VERTICES, ids)])

    def finish(self) -> tuple[pa.Array, list[Ints]]:
        """The distinct ids, and the sources, targets and added vertices as positions among them."""
        if self._waiting is not None:
            return _number_few(self._waiting)
        kind = self._common_type()
        if pa.types.is_integer(kind):
            ids = as_arrow(self._rank_integers().astype(numpy_type(kind), copy=False))
        else:
            ids = self._rank_texts(kind)
        return ids, self._columns()

    def _add(self, columns: list[tuple[int, pa.ChunkedArray]]) -> None:
        for role, column in columns:
            self._given[role] += len(column)
        if self._waiting is not None:
            self._waiting += columns
            if sum(self._given) <= FEW or is_disabled():
                return
            columns, self._waiting = self._waiting, None
        for role, given in enumerate(self._given):
            room = given if role == _VERTICES else max(given, self.expected_edges)
            self._numbers[role] = with_room(self._numbers[role], self._filled[role], room)
        for round_ in self._rounds(columns):
            self._number(round_)

    def _rounds(
        self, columns: list[tuple[int, pa.ChunkedArray]]
    ) -> Iterator[list[tuple[int, pa.Array]]]:
        round_: list[tuple[int, pa.Array]] = []
        rows, most = 0, _ROUND_ROWS * thread_count()
        for role, column in columns:
            for chunk in column.chunks:
                is_encoded = pa.types.is_dictionary(chunk.type)
                if is_encoded and len(chunk.dictionary) > len(chunk) // 2:
                    chunk, is_encoded = chunk.dictionary_decode(), False
                size = max(len(chunk), 1) if is_encoded else PIECE_ROWS
                for span in spans(len(chunk), size):
                    round_.append((role, chunk[span]))
                    if (rows := rows + span.stop - span.start) >= most:
                        yield round_
                        round_, rows = [], 0
        if round_:
            yield round_

    def _number(self, round_: list[tuple[int, pa.Array]]) -> None:
        filled, pieces = list(self._filled), []
        for role, ids in round_:
            pieces.append((ids, self._numbers[role][filled[role] : filled[role] + len(ids)]))
            filled[role] += len(ids)
        before = self._extremes()
        repays_threads = sum(filled) - sum(self._filled) > FEW
        with limited_to(None if repays_threads else 1):
            for (role, ids), found in zip(round_, each(_narrow, pieces), strict=True):
                kind = getattr(ids.type, "value_type", ids.type)
                types = self._types[1 if role == _VERTICES else 0]
                both = types.get(kind, []) + found
                types[kind] = [min(both), max(both)] if both else []
            least, most = self._extremes()
            are_integers = all(found for types in self._types for found in types.values())
            if not are_integers or (least < 0 and most >= 2**63):
                self._hash_texts(before[0])
            elif most - least >= WIDEST:
                self._hash_integers(before[0])
            if self._table is not None:
                _number_by(self._table, pieces)
        self._filled = filled

    def _columns(self) -> list[Ints]:
        return [numbers[:size] for numbers, size in zip(self._numbers, self._filled, strict=True)]

    def _pieces(self) -> list[Ints]:
        return [c[span] for c in self._columns() for span in spans(c.size, PIECE_ROWS)]

    def _extremes(self) -> tuple[int, int]:
        found = [end for types in self._types for ends in types.values() for end in ends]
        return min(found, default=0), max(found, default=0)

    def _hash_integers(self, least: int) -> Table:
        """Trade low bits for numbers from a table. `least` is the least id that is held."""
        if self._table is None:
            self._table, pieces = Table(of_texts=False), self._pieces()
            for span in spans(len(pieces), 2 * thread_count()):
                self._table.number([(as_arrow(whole_ids(p, least)), p) for p in pieces[span]])
        return self._table

    def _hash_texts(self, least: int) -> Table:
        """Write out the integers that are held. Entered in order, they keep their numbers."""
        table = self._hash_integers(least)
        if not table.of_texts:
            ids = as_arrow(_signed_if(least < 0, table.integers()))
            self._table = table = Table(of_texts=True)
            for span in spans(len(ids), PIECE_ROWS):
                table.number([(ids[span], np.empty(span.stop - span.start, np.int32))])
        return table

    def _common_type(self) -> pa.DataType:
        kinds = {kind for types in self._types for kind in types}
        if len(kinds) == 1:
            return kinds.pop()
        ends, vertices = ([_sample(*each) for each in types.items()] for types in self._types)
        return common_type(ends, vertices) if ends else common_type(vertices)

    def _rank_integers(self) -> NDArray[Any]:
        least, most = self._extremes()
        if self._table is None and is_dense(least, most, sum(self._filled)):
            return _signed_if(least < 0, rank_in_place(self._columns(), least, most))
        table, self._table = self._hash_integers(least), None
        ids = _signed_if(least < 0, table.integers())
        # Sorting them and looking them up again is several times as fast as an argsort.
        ids.sort()
        order, ranks = np.empty((2, ids.size), np.int32)
        table.number([(as_arrow(ids[s]), order[s]) for s in spans(ids.size, PIECE_ROWS)])
        ranks[order] = np.arange(ids.size, dtype=np.int32)
        each(lambda piece: _look_up(ranks, piece, piece), self._pieces())
        return ids

    def _rank_texts(self, kind: pa.DataType) -> pa.Array:
        table = self._hash_texts(self._extremes()[0])
        ranks, order = np.full(table.count, -1, np.int32), np.empty(table.count, np.int32)
        *ends, vertices = self._columns()

        def rank(columns: list[Ints], count: int) -> int:
            for column in columns:
                for span in spans(column.size, PIECE_ROWS):
                    count = _rank_new(column[span], ranks, order, count)
            return count

        start = count = 0
        for stop in self._text_batches:
            if stop - start > max(STRETCH_ROWS, 2 * count):
                count = rank([side[start:stop] for side in ends], count)
                start = stop
        count = rank([*(side[start:] for side in ends), vertices], count)
        return table.texts(order[:count], kind)


def _number_few(waiting: list[tuple[int, pa.ChunkedArray]]) -> tuple[pa.Array, list[Ints]]:
    roles: list[list[pa.ChunkedArray]] = [[], [], []]
    for role, column in waiting:
        is_encoded = pa.types.is_dictionary(column.type)
        roles[role].append(column.cast(column.type.value_type) if is_encoded else column)
    kind = common_type(roles[_SOURCES] + roles[_TARGETS], roles[_VERTICES])
    return number_at_once([joined(columns, kind) for columns in roles])


def _narrow(piece: _Piece) -> list[int]:
    """Store the low bits of integers, and return their extremes."""
    ids, numbers = piece
    if not pa.types.is_integer(ids.type):
        return []
    values = as_numpy(ids)
    np.copyto(numbers, values, casting="unsafe")
    return [int(values.min()), int(values.max())]


def _number_by(table: Table, pieces: list[_Piece]) -> None:
    """Of an encoded column only the dictionary is looked up. Its unused ids get no final number."""
    plain, encoded = [], []
    for ids, numbers in pieces:
        if pa.types.is_dictionary(ids.type):
            places = as_numpy(ids.indices).astype(np.int32, copy=False)
            encoded.append((np.empty(len(ids.dictionary), np.int32), places, numbers))
            ids, numbers = ids.dictionary, encoded[-1][0]
        plain.append((ids, numbers))
    table.number(plain)
    each(lambda arguments: _look_up(*arguments), encoded)


def _signed_if(is_signed: bool, bits: NDArray[np.uint64]) -> NDArray[Any]:
    return bits.view(np.int64) if is_signed else bits


def _sample(kind: pa.DataType, extremes: list[int]) -> pa.ChunkedArray:
    """A short column that counts for the common type as the whole ones of its type would."""
    if extremes:
        return pa.chunked_array([as_arrow(np.array(extremes, numpy_type(kind)))])
    zeros = pa.nulls(1, kind).buffers()[1:]
    return pa.chunked_array([pa.Array.from_buffers(kind, 1, [None, *zeros])])


@compiled
def _look_up(table: Ints, places: Ints, into: Ints) -> None:
    for row in range(places.size):
        into[row] = table[np.uint32(places[row])]


@compiled
def _rank_new(numbers: Ints, ranks: Ints, order: Ints, count: int) -> int:
    """Replace numbers by ranks, giving the next rank to each that has none. Return the count."""
    for row in range(numbers.size):
        prefetch(ranks, numbers[np.uint64(min(row + 32, numbers.size - 1))])
        number = np.uint32(numbers[row])
        if ranks[number] < 0:
            ranks[number], order[count] = count, number
            count += 1
        numbers[row] = ranks[number]
    return count
