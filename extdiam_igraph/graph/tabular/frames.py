"""Tables of several libraries behind one face, with each column converted only when asked for."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pyarrow as pa

from extdiam_igraph.errors import InputError, type_name, warn
from extdiam_igraph.graph.inputs.foreign import is_arrow_column, is_instance
from extdiam_igraph.graph.tabular.columns import as_arrow, chunked
from extdiam_igraph.graph.tabular.id_types import integers_if_canonical, is_text
from extdiam_igraph.graph.tabular.range_index import range_index

#: An Arrow column, or a list of the Python objects that no Arrow type holds as they are.
Column = Any

#: The categories that Arrow takes without changing their meaning.
_PLAIN = ({int}, {float}, {str}, {bytes})
_NUMPY_KINDS = {"i": "integer", "u": "integer", "O": "text", "U": "text", "S": "text"}


class Frame:
    """A table's columns, and after them the levels of its index."""

    names: list[str]
    #: Of each column: "integer", "text", or some other word that is the same for the same type.
    kinds: list[str]
    #: How many of the last columns are levels of the index.
    levels = 0

    @property
    def has_row_numbers(self) -> bool:
        """Whether the last column is a lone index beside two others, and so seldom an endpoint."""
        return self.levels == 1 and len(self.names) > 2

    def columns(self, positions: Sequence[int]) -> list[Any]:
        """The library's own columns, for `column_of`. A stream can be asked only once."""
        raise NotImplementedError


def frame_of(table: Any) -> Frame:
    """Open anything for which `foreign.is_frame` holds."""
    if is_instance(table, "pandas", "DataFrame"):
        return _Pandas(table)
    if is_instance(table, "polars", "DataFrame") or is_instance(table, "polars", "LazyFrame"):
        return _Polars(table)
    if isinstance(table, np.ndarray):
        return _StructuredArray(table)
    if isinstance(table, pa.Table | pa.RecordBatch):
        return _Arrow(table)
    try:
        if hasattr(table, "__arrow_c_stream__"):
            return _Stream(pa.RecordBatchReader.from_stream(table))
        return _Arrow(pa.record_batch(table))
    except pa.ArrowException as error:
        raise InputError(
            f"This {type_name(table)} gives no Arrow table ({error}). Pass a table of edges."
        ) from None


def column_of(values: Any) -> Column:
    """A column of Arrow, NumPy, pandas or polars as a `Column`."""
    if is_arrow_column(values):
        return chunked(values)
    if is_instance(values, "polars", "Series"):
        if str(values.dtype) in ("Int128", "UInt128"):
            return integers_if_canonical(chunked(values.cast(str).to_arrow()))
        return values.to_list() if str(values.dtype) == "Object" else chunked(values.to_arrow())
    if isinstance(values, np.ndarray):
        is_plain = values.dtype.kind in "iuf" and not hasattr(values, "mask")
        return chunked(as_arrow(values)) if is_plain else values.tolist()
    categories = getattr(values.dtype, "categories", None)
    if values.dtype != object and (categories is None or set(map(type, categories)) in _PLAIN):
        try:
            return chunked(pa.array(values, from_pandas=True))
        except (pa.ArrowException, OverflowError, TypeError):
            pass
    listed = np.array(values, object)
    listed[np.asarray(values.isna())] = None
    return listed.tolist()


class _Arrow(Frame):
    def __init__(self, table: pa.Table | pa.RecordBatch) -> None:
        self._columns = table.columns
        self.names = table.schema.names
        if index := range_index(table.schema, len(table)):
            self._columns.append(index.column(0, len(table)))
            self.names.append(index.name)
            self.levels = 1
        self.kinds = [_arrow_kind(column.type) for column in self._columns]

    def columns(self, positions: Sequence[int]) -> list[Any]:
        return [self._columns[position] for position in positions]


class _Stream(Frame):
    def __init__(self, reader: pa.RecordBatchReader) -> None:
        self._reader = reader
        self.names = reader.schema.names
        self.kinds = list(map(_arrow_kind, reader.schema.types))

    def columns(self, positions: Sequence[int]) -> list[Any]:
        # An imported batch is freed only as a whole, so the columns that stay are copied out of it.
        is_whole = len(set(positions)) == len(self.names)
        chunks: list[list[pa.Array]] = [[] for _ in positions]
        for batch in self._reader:
            for kept, column in zip(chunks, batch.select(positions).columns, strict=True):
                kept.append(column if is_whole else pa.concat_arrays([column]))
        if not any(chunks):
            warn("The Arrow stream gave no rows. A stream can be read only once: prepare it.")
        types = [self._reader.schema.types[position] for position in positions]
        return list(map(pa.chunked_array, chunks, types))


class _Pandas(Frame):
    def __init__(self, frame: Any) -> None:
        self._frame = frame
        index = frame.index
        levels = index.names if index.nlevels > 1 or index.name is not None else []
        levels = [f"__index_level_{i}__" if name is None else name for i, name in enumerate(levels)]
        # An index that repeats a column says nothing new.
        self._levels = [i for i, name in enumerate(levels) if name not in list(frame.columns)]
        self.levels = len(self._levels)
        self.names = [str(name) for name in (*frame.columns, *(levels[i] for i in self._levels))]
        level_types = list(index.dtypes) if index.nlevels > 1 else [index.dtype]
        self.kinds = list(
            map(_numpy_kind, (*frame.dtypes, *(level_types[i] for i in self._levels)))
        )
        for position, kind in enumerate(frame.dtypes):
            if len(frame) and kind == np.dtype(object):
                self.kinds[position] = _object_kind(frame.iat[0, position])

    def columns(self, positions: Sequence[int]) -> list[Any]:
        frame, width = self._frame, self._frame.shape[1]
        return [
            frame.iloc[:, p] if p < width else frame.index.get_level_values(self._levels[p - width])
            for p in positions
        ]


class _Polars(Frame):
    def __init__(self, frame: Any) -> None:
        self._frame = frame
        schema = frame.collect_schema()
        self.names = list(schema)
        self.kinds = list(map(_polars_kind, schema.values()))

    def columns(self, positions: Sequence[int]) -> list[Any]:
        import polars as pl

        return list(self._frame.lazy().select(pl.nth(list(positions))).collect().get_columns())


class _StructuredArray(Frame):
    def __init__(self, records: Any) -> None:
        self._records = records
        self.names = list(records.dtype.names)
        self.kinds = [_numpy_kind(records.dtype[name]) for name in self.names]

    def columns(self, positions: Sequence[int]) -> list[Any]:
        return [self._records[self.names[position]] for position in positions]


def _arrow_kind(kind: pa.DataType) -> str:
    kind = kind.value_type if pa.types.is_dictionary(kind) else kind
    if pa.types.is_integer(kind):
        return "integer"
    return "text" if is_text(kind) else str(kind)


def _numpy_kind(kind: Any) -> str:
    kind = kind.categories.dtype if hasattr(kind, "categories") else kind
    return "geometry" if kind.name == "geometry" else _NUMPY_KINDS.get(kind.kind, kind.kind)


def _object_kind(first: Any) -> str:
    return {int: "integer", str: "text"}.get(type(first), str(type(first)))


def _polars_kind(kind: Any) -> str:
    if kind.is_integer():
        return "integer"
    return "text" if str(kind).startswith(("String", "Categorical", "Enum")) else str(kind)
