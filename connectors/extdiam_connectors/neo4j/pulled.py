"""The arrays that a graph is read into."""

from __future__ import annotations

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from extdiam_igraph.connect.headers import Place
from extdiam_igraph.connect.values import as_numpy, checked_weights, chunked, ids_from_values
from extdiam_igraph.errors import InputError

#: Floats tell whole numbers apart up to here.
_EXACT_FLOATS = 2**53
#: Ids are looked up in a table, if that needs fewer than so many slots for each.
_SLOTS_PER_ID = 8
#: Spreads an arc's bits before its weight is added, so that the two seldom cancel.
_ODD_MULTIPLIER = np.uint64(0x9E3779B97F4A7C15)


@dataclass
class Pulled:
    """A graph as read: `sources` and `targets` are positions in `ids`."""

    ids: pa.Array
    sources: NDArray[np.int32]
    targets: NDArray[np.int32]
    weights: NDArray[Any] | None
    #: What the ids are: "id", "elementId", "key", or "value" for a query's own values.
    id_kind: str
    warnings: list[str] = field(default_factory=list)
    #: Of a selection: the internal id of each vertex.
    nodes: pa.Array | None = None

    def checksum(self) -> str:
        """The same for the same nodes and arcs, in whatever order the arcs were read."""
        arcs = np.column_stack([self.targets, self.sources]).view(np.uint64).ravel()
        if self.weights is not None:
            arcs = arcs * _ODD_MULTIPLIER + self.weights.view(np.uint64)
        arcs.sort()
        return _digest(arcs.data) + ids_checksum(self.ids)


def ids_checksum(ids: pa.Array) -> str:
    """The same for the same ids in any order."""
    if pa.types.is_integer(ids.type):
        return _digest(np.sort(ids.to_numpy().astype(np.int64)).data)
    return _digest(repr(ids.sort().to_pylist()).encode())


def positions(wanted: pa.Array | pa.ChunkedArray, ids: pa.Array) -> NDArray[np.int32]:
    """Return a place where each of `wanted` is in `ids`, or -1."""
    has_nulls = ids.null_count or wanted.null_count
    if ids.type == wanted.type == pa.int64() and len(ids) and not has_nulls:
        known = as_numpy(ids)
        least, most = int(known.min()), int(known.max())
        if least >= 0 and most - least < _SLOTS_PER_ID * len(ids):
            # Internal ids lie close together, and a table is far quicker than a hash. It has a
            # spare slot at each end, to which whatever lies outside is clipped.
            table = np.full(most - least + 3, -1, np.int32)
            table[known - (least - 1)] = np.arange(len(ids))
            slots = (as_numpy(chunk) - (least - 1) for chunk in chunked(wanted).chunks)
            found = [table.take(each, mode="clip") for each in slots]
            return np.concatenate([np.empty(0, np.int32), *found])
    return np.array(pc.index_in(wanted, ids).fill_null(-1), dtype=np.int32)


def repeated(values: pa.Array) -> pa.Array:
    counted = pc.value_counts(values)
    return counted.field("values").filter(pc.greater(counted.field("counts"), 1))


def whole_as_integers(values: Sequence[Any]) -> Sequence[Any]:
    """Cypher holds 1.0 equal to 1, and the JavaScript driver stores every number as a float."""
    if float not in set(map(type, values)):
        return values
    return [
        int(x) if type(x) is float and x.is_integer() and abs(x) < _EXACT_FLOATS else x
        for x in values
    ]


def read_ids(values: Sequence[Any], name: str, place: Place) -> pa.Array:
    try:
        return ids_from_values(values, name, place)
    except InputError:  # Looking for floats first would cost every other graph a pass.
        return ids_from_values(whole_as_integers(values), name, place)


def read_weights(values: Sequence[Any], place: Place, default: float | None) -> NDArray[Any]:
    if list in set(map(type, values)):
        values = without_gaps(values)
    return checked_weights(values, place, default)


def without_gaps(values: Sequence[Any]) -> list[Any]:
    """Put None back where a query put [] for it."""
    return [None if value == [] else value for value in values]


def joined_weights(pieces: Sequence[NDArray[Any] | None]) -> NDArray[Any]:
    """Integers unless some weight is a float. An empty piece has no say."""
    filled = [piece for piece in pieces if piece is not None and piece.size]
    return np.concatenate([np.empty(0, np.int64), *filled])


def _digest(data: bytes | memoryview) -> str:
    return hashlib.sha256(data).hexdigest()[:16]
