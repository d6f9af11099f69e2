"""One file's raw batches as rows: columns with roles, typed as ids, weights or groups."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field, replace
from functools import partial

import pyarrow as pa

from extdiam_connectors.edges.picking import is_header, pick_columns
from extdiam_connectors.formats.arrow import row_place
from extdiam_connectors.formats.catalog import Format
from extdiam_connectors.formats.detection import open_as
from extdiam_connectors.formats.logged import as_logged
from extdiam_connectors.formats.raw import MATRIX_SIDES, Part, RawBatch, RawTable
from extdiam_connectors.formats.reading import Reading
from extdiam_connectors.sides import SIDES, Sides, have_prefix, prefixed
from extdiam_connectors.storage.files import DataFile
from extdiam_igraph import InputError
from extdiam_igraph.connect.values import (
    LARGER,
    WeightReader,
    as_ids,
    chunked,
    integers_if_canonical,
    is_binary,
    is_text,
    plain,
)
from extdiam_igraph.connect.values import compute as pc
from extdiam_igraph.errors import option

_ATTRIBUTES = ("weight", "group")


@dataclass
class Rows:
    """A run of rows from one file."""

    #: By role: "source", "target", "weight", "group", and "id" for vertices, which may be listed
    #: in any number beside the edges. A row with a "fault" stands for a group's unreadable rows.
    columns: dict[str, pa.ChunkedArray]
    #: Names a row for a message, such as "edges.csv, line 7".
    place: Callable[[int], str]
    #: What messages call the file.
    file: str
    format: str
    #: By role, what the file calls the column.
    names: dict[str, str]
    #: All the file's column names, sorted, where the endpoints were taken by position.
    unnamed_among: tuple[str, ...] | None = None
    #: By role, the id space of a column that has one.
    spaces: dict[str, str] = field(default_factory=dict)
    #: The two kinds of vertex, if every edge runs from one to the other.
    sides: Sides | None = None
    #: False where the file says that its edges have no direction.
    directed: bool = True
    #: Whether the file stores the type of each id, so that none can have been misread.
    is_typed: bool = False
    #: By role, the type that the file stores, which reading may have changed.
    stored: dict[str, pa.DataType] = field(default_factory=dict)


class EdgeFile:
    """A file whose columns have been chosen. Each of its parts can be read once, on any thread."""

    def __init__(self, table: RawTable, file: DataFile, reading: Reading) -> None:
        self.table, self.file, self.reading = table, file, reading
        stored = len(table.names)
        names = [*table.names, *(key for key in file.partition if key not in table.names)]
        self._choice = pick_columns(table, names, reading, file.name)
        positions = self._choice.positions
        if self._choice.by_position:
            _keep_direction(positions, names, reading)
        self._names = {role: names[position] for role, position in positions.items()}
        self._wanted = {role: p for role, p in positions.items() if p < stored}
        self._constants = {
            role: file.partition[names[p]] for role, p in positions.items() if p >= stored
        }
        if self._constants and not self._wanted:
            self._wanted["length"] = 0
        self._spaces = self._choice.spaces | table.spaces
        self._sides = table.sides
        source, target = self._spaces.get("source"), self._spaces.get("target")
        if source and target and source != target:
            self._sides = source, target
        self._weights = WeightReader(
            decimal=reading.options.decimal,
            default=reading.options.default_weight,
            points_may_group=table.points_may_group,
        )

    @property
    def has_rows(self) -> bool:
        """False if only the types are asked for, and the file stores them."""
        return not (self.reading.types_only and self.table.types)

    def __iter__(self) -> Iterator[Rows]:
        """Yield the rows of all parts in order: at least one run, if only for its types."""
        is_empty = True
        for part in self.table.parts if self.has_rows else ():
            for rows in self.read(part):
                is_empty = False
                yield rows
        if is_empty:
            yield self.no_rows()

    def read(self, part: Part) -> Iterator[Rows]:
        """Yield the rows of one of `table.parts`."""
        for batch in part(self._wanted):
            yield from self.typed(batch)

    def raw_parts(self) -> Iterator[Iterable[RawBatch]]:
        """The batches of each part, to be made on any thread and then `typed` in order."""
        return (part(self._wanted) for part in self.table.parts)

    def no_rows(self) -> Rows:
        """Return an empty run, in the types that the file stores."""
        types = self.table.types or [pa.string()] * len(self.table.names)
        columns = {role: pa.chunked_array([], types[p]) for role, p in self._wanted.items()}
        return self._rows(RawBatch(columns, partial(row_place, self.file.name, 0)))

    def typed(self, batch: RawBatch) -> Iterator[Rows]:
        """A value that cannot be read spoils only its own group, which halving finds."""
        try:
            yield self._rows(batch)
            return
        except InputError as error:
            if "group" not in batch.columns:
                raise
            self.no_rows()  # A fault in a column's type is no group's own.
            message = str(error)
        groups = plain(batch.columns["group"])
        values = groups.unique()
        if len(values) > 1:
            is_early = pc.is_in(groups, values[: len(values) // 2])
            yield from self.typed(_some(batch, is_early))
            yield from self.typed(replace(_some(batch, pc.invert(is_early)), vertices=None))
            return
        rows = self.no_rows()
        rows.columns = {role: chunked(pa.nulls(1, c.type)) for role, c in rows.columns.items()}
        rows.columns["group"] = self._typed("group", groups[:1], batch.place)
        rows.columns["fault"] = pa.chunked_array([[message]], pa.large_string())
        rows.columns.pop("id", None)
        yield rows

    def _rows(self, batch: RawBatch) -> Rows:
        table, names = self.table, self._names
        if "id" in batch.columns and "source" in batch.columns:
            batch = _without_node_rows(batch)
        length = len(next(iter(batch.columns.values()), ()))
        columns = {role: column for role, column in batch.columns.items() if role in names}
        for role, value in self._constants.items():
            columns[role] = pa.chunked_array([pa.repeat(value, length)])
        if batch.vertices is not None:
            columns["id"] = batch.vertices
        if table.is_graph:
            names = {"id": table.id_name, **{r: n for r, n in names.items() if r in _ATTRIBUTES}}
        rows = Rows(
            {role: self._typed(role, column, batch.place) for role, column in columns.items()},
            batch.place,
            self.file.name,
            table.format,
            names,
            unnamed_among=tuple(sorted(table.names)) if self._choice.by_position else None,
            spaces=self._spaces,
            sides=self._sides,
            directed=batch.directed,
            is_typed=table.types is not None,
            stored={role: column.type for role, column in columns.items()},
        )
        if self.reading.options.bipartite and self._sides is None and "source" in columns:
            return self._two_sided(rows)
        return rows

    def _two_sided(self, rows: Rows) -> Rows:
        """Keep apart the two columns of a file that does not do so itself."""
        if "id" in rows.columns:
            raise InputError(
                f"{rows.file} lists its vertices, and no two have the same id. Leave out "
                f"{option('bipartite')}."
            )
        for side in SIDES:
            ids = rows.columns[side]
            if self.reading.takes_dictionaries and pa.types.is_integer(ids.type):
                ids = ids.combine_chunks().dictionary_encode()
            rows.columns[side] = prefixed(chunked(ids), side)
            rows.stored[side] = pa.binary() if is_binary(ids.type) else pa.string()
        return replace(rows, spaces={}, sides=SIDES)

    def _typed(
        self, role: str, column: pa.ChunkedArray, place: Callable[[int], str]
    ) -> pa.ChunkedArray:
        if role == "weight":
            return self._weights.read(column, place)
        if role in ("source", "target") and self.reading.takes_dictionaries and _is_coded(column):
            return column
        if self.table.types is None and is_text(column.type) and role not in self._constants:
            return integers_if_canonical(column)
        name = self._names.get(role, self.table.id_name)
        if role != "group":
            return as_ids(column, name, place)
        column = plain(column)
        if pa.types.is_nested(column.type):
            raise InputError(
                f"Column {name!r} of {self.file.name} has the type {column.type}. Give "
                f"{option('group_by')} a column of single values."
            )
        return column


def open_edge_file(kind: Format, file: DataFile, reading: Reading) -> EdgeFile | None:
    """Open a file in this format, unless it holds nothing at all."""
    reading = replace(reading, is_header=partial(is_header, reading=reading))
    table = open_as(kind, file, reading)
    return None if table is None else EdgeFile(as_logged(table, file), file, reading)


def _is_coded(column: pa.ChunkedArray) -> bool:
    """Whether it is dictionary-encoded text, whose nulls all show in its `null_count`."""
    return (
        pa.types.is_dictionary(column.type)
        and column.type.value_type in (*LARGER, *LARGER.values())
        and not any(chunk.dictionary.null_count for chunk in column.chunks)
    )


def check_present(rows: Rows, role: str) -> None:
    """Refuse the first row that has no id in a column."""
    column = rows.columns[role]
    if column.null_count:
        place = rows.place(pc.index(column.is_null(), True).as_py())
        raise InputError(
            f"{place}: the {role} is missing (column {rows.names.get(role, role)!r} is null or "
            "empty). Fill it in, or remove the row."
        )


def check_sides(nodes: Rows) -> None:
    """Refuse a listed vertex of a bipartite graph that does not say which side it is on."""
    ids = nodes.columns["id"]
    is_sided = have_prefix(ids, (*SIDES, *MATRIX_SIDES))
    if not (nodes.spaces or is_sided.all()):
        row = int(is_sided.argmin())
        raise InputError(
            f"{nodes.place(row)}: the vertex {ids[row].as_py()!r:.60} could be on either side. "
            f"With {option('bipartite')}, write each as in 'source:7' or 'target:7'."
        )


def describe(rows: Rows) -> dict[str, str]:
    """Say, for the summary, what was read."""
    known = ("source" if "source" in rows.names else "id", "target", *_ATTRIBUTES)
    roles = [role for role in known if role in rows.names]
    return {"format": rows.format, **{f"{role}_column": rows.names[role] for role in roles}}


def _without_node_rows(batch: RawBatch) -> RawBatch:
    """Part the node rows of an APOC export from its edge rows."""
    columns = {role: plain(column) for role, column in batch.columns.items()}
    ids = columns.pop("id")
    no_ends = pc.and_(columns["source"].is_null(), columns["target"].is_null())
    is_node = pc.and_(no_ends, ids.is_valid())
    return _some(replace(batch, columns=columns, vertices=ids.filter(is_node)), pc.invert(is_node))


def _some(batch: RawBatch, mask: pa.ChunkedArray) -> RawBatch:
    """The rows that `mask` marks, which keep their places in messages."""
    kept = pc.indices_nonzero(mask.combine_chunks())
    return replace(
        batch,
        columns={role: plain(column).filter(mask) for role, column in batch.columns.items()},
        place=lambda row: batch.place(kept[row].as_py() if len(kept) else 0),
    )


def _keep_direction(positions: dict[str, int], names: list[str], reading: Reading) -> None:
    """Where order chose the ends, that of the first file holds for the files that follow."""
    ends = [names[positions["source"]], names[positions["target"]]]
    if not reading.ends:
        reading.ends.extend(ends)
    elif ends != reading.ends and ends[::-1] == reading.ends:
        positions["source"], positions["target"] = positions["target"], positions["source"]
        reading.warn(
            f"Some files have {ends[0]!r} before {ends[1]!r}. Their edges too are read from "
            f"{ends[1]!r} to {ends[0]!r}, as in the first file. Choose with "
            f"{option('source_column')}."
        )
