"""What the formats share whose whole graph is parsed before any edge is known for sure."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from extdiam_connectors.formats.raw import RawBatch, RawTable, Wanted
from extdiam_connectors.formats.reading import Reading
from extdiam_connectors.storage.files import DataFile
from extdiam_igraph import InputError
from extdiam_igraph.connect.machine import memory
from extdiam_igraph.connect.values import as_arrow, as_ids, integers_if_canonical

#: Peak memory for each byte of a file, whose whole tree a parser may build first.
_BYTES_PER_BYTE = 12


def within_memory(chunks: Iterable[bytes], file: DataFile, title: str) -> Iterator[bytes]:
    """Pass on the content of a file, unless it is too much to parse."""
    most, size = memory.memory_available() // _BYTES_PER_BYTE, 0
    for chunk in chunks:
        size += len(chunk)
        if max(size, file.size) > most:
            check_room(max(size, file.size), file, title)
        yield chunk


def check_room(size: int, file: DataFile, title: str, factor: int = _BYTES_PER_BYTE) -> None:
    """Refuse `size` bytes of content if parsing it, at `factor` times that, would not fit."""
    most = memory.memory_available() // factor
    if size > most:
        raise InputError(
            f"{file.name} holds over {most:,} bytes, and parsing {title} takes up to {factor} "
            "times that in memory, more than is at hand. Export it as Parquet."
        )


def telling_ids(
    candidates: Mapping[str, Sequence[Any]], count: int, first: int = 1
) -> tuple[str, pa.ChunkedArray]:
    """Return the first vertex attribute that tells all vertices apart, else their numbers."""
    for name, values in candidates.items():
        try:
            if len(set(values) - {"", None}) == count > 0:
                ids = pa.chunked_array([values])
                is_text = ids.type == pa.string()
                return name, integers_if_canonical(ids) if is_text else as_ids(ids, name, str)
        except (ValueError, TypeError, OverflowError):
            continue
    return "number", pa.chunked_array([np.arange(first, first + count)])


def whole_graph(
    format_name: str,
    file: DataFile,
    reading: Reading,
    named_ids: tuple[str, pa.ChunkedArray],
    ends: NDArray[np.int64],
    directed: bool | NDArray[np.bool_],
    attributes: Mapping[str, Callable[[], pa.ChunkedArray]],
) -> RawTable:
    """Make a table of edges, which `ends` gives as pairs of positions among the ids.

    `directed` may speak of each edge. Among directed edges, an undirected one becomes two.
    """
    (id_name, ids), names = named_ids, ["source", "target", *attributes]
    getters, origins = list(attributes.values()), np.arange(len(ends))
    is_directed = bool(directed.any()) if isinstance(directed, np.ndarray) else directed
    if isinstance(directed, np.ndarray) and is_directed and not directed.all():
        twice = np.flatnonzero(~directed & (ends[:, 0] != ends[:, 1]))
        ends, origins = np.concatenate([ends, ends[twice, ::-1]]), np.concatenate([origins, twice])
        reading.warn(
            f"{file.name} has both directed and undirected edges. Each undirected one is read as "
            "two, one each way."
        )

    def column(position: int) -> pa.ChunkedArray:
        if position < 2:
            return ids.take(as_arrow(ends[:, position]))
        return getters[position - 2]().take(as_arrow(origins))

    def part(wanted: Wanted) -> Iterator[RawBatch]:
        columns = {role: column(position) for role, position in wanted.items()}
        yield RawBatch(
            columns, lambda row: f"{file.name}, edge {origins[row] + 1}", ids, is_directed
        )

    return RawTable(format_name, names, [part], is_graph=True, id_name=id_name)


def values_column(values: Sequence[Any]) -> pa.ChunkedArray:
    """An attribute's values as numbers, whole ones as integers, or else as text."""
    kinds = set(map(type, values)) - {type(None)}
    try:
        if kinds <= {int, float} or kinds == {bool}:
            column = pa.chunked_array([pa.array(values, from_pandas=True)])
            return as_ids(column, "", str) if float in kinds else column
    except InputError:
        return column
    except (ValueError, OverflowError):
        pass
    text = (None if value in (None, "") else str(value) for value in values)
    return pa.chunked_array([[x and x.encode(errors="replace") for x in text]], pa.string())
