"""Turn the lists that the server sends into arrays, refusing what is no id or no weight."""

from __future__ import annotations

import hashlib
import reprlib
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from extdiam_igraph import InputError

#: Names the row at a position, for a message.
Describe = Callable[[int], str]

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

    def checksum(self) -> str:
        """The same for the same nodes and arcs, in whatever order the arcs were read."""
        arcs = self.sources.astype(np.uint64) << np.uint64(32) | self.targets.astype(np.uint64)
        if self.weights is not None:
            arcs = arcs * _ODD_MULTIPLIER + self.weights.view(np.uint64)
        arcs.sort()
        return _digest(arcs.data) + ids_checksum(self.ids)


def ids_checksum(ids: pa.Array) -> str:
    """The same for the same ids in any order."""
    if pa.types.is_integer(ids.type):
        return _digest(np.sort(ids.to_numpy().astype(np.int64)).data)
    return _digest(repr(ids.sort().to_pylist()).encode())


def id_array(values: Sequence[Any], name: str, describe: Describe) -> pa.Array:
    """Return integers or text. None stays null."""
    kinds = set(map(type, values)) - {type(None)}
    if kinds <= {int} or kinds == {str}:
        return pa.array(values, pa.string() if str in kinds else pa.int64() if kinds else None)
    if kinds == {int, str}:
        raise _mixed_ids(name)
    at = next(at for at, value in enumerate(values) if type(value) not in (int, str, type(None)))
    raise InputError(
        f"{describe(at)} has {_shown(values[at], name)}. "
        "Each node needs an integer or a text there: set it, or select other nodes."
    )


def joined_ids(pieces: Sequence[pa.Array], name: str) -> pa.ChunkedArray:
    types = {piece.type for piece in pieces} - {pa.null()}
    if len(types) > 1:
        raise _mixed_ids(name)
    id_type = types.pop() if types else pa.int64()
    return pa.chunked_array([piece.cast(id_type) for piece in pieces], id_type)


def positions(wanted: pa.Array | pa.ChunkedArray, ids: pa.Array) -> NDArray[np.int32]:
    """Return where each of `wanted` is in `ids`, or -1."""
    return np.array(pc.index_in(wanted, ids).fill_null(-1), dtype=np.int32)


def repeated(values: pa.Array) -> pa.Array:
    counted = pc.value_counts(values)
    return counted.field("values").filter(pc.greater(counted.field("counts"), 1))


def weight_array(values: Sequence[Any], name: str, describe: Describe) -> NDArray[Any]:
    kinds = set(map(type, values))
    if kinds <= {int, float}:
        weights = np.array(values, dtype=np.float64 if float in kinds else np.int64)
        if (weights >= 0).all():
            return weights
    at = next(at for at, w in enumerate(values) if type(w) not in (int, float) or not w >= 0)
    raise InputError(
        f"{describe(at)} has {_shown(values[at], f'weight {name!r}')}. A weight must be a number, "
        "zero or more. Correct it, or convert or leave out such relationships with --query."
    )


def joined_weights(pieces: Sequence[NDArray[Any]]) -> NDArray[Any]:
    return np.concatenate([np.empty(0, np.int64), *pieces])


def _digest(data: bytes | memoryview) -> str:
    return hashlib.sha256(data).hexdigest()[:16]


def _shown(value: Any, name: str) -> str:
    return f"no {name}" if value is None or value == [] else f"{reprlib.repr(value)} as its {name}"


def _mixed_ids(name: str) -> InputError:
    return InputError(
        f"The {name} is an integer for some nodes and text for others, so 7 and '7' could be "
        "confused. Use one type, for instance with toString()."
    )
