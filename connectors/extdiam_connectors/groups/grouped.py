"""An edge table sorted into its groups."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

import extdiam_igraph as xd
from extdiam_connectors.edges.own_types import widened
from extdiam_connectors.loaded import LoadedGraph
from extdiam_igraph.connect.values import checked_weights


@dataclass(frozen=True)
class Grouped:
    """Group `i` has the value `values[i]`, and the rows `starts[i] .. starts[i + 1] - 1`."""

    #: "source", "target" and perhaps "weight". Each group's rows keep the order of the input.
    edges: pa.Table
    values: pa.Array
    starts: NDArray[np.int64]
    #: Vertices that every group has, whether or not its edges mention them.
    nodes: pa.Array | None
    #: For the rows that could not be read, why. Their ends are null.
    faults: pa.ChunkedArray | None

    @classmethod
    def sort(cls, table: pa.Table, nodes: pa.Array | None) -> Grouped:
        """Sort by the column "group". Nulls are a group, the last."""
        values, numbers = number_groups(table["group"])
        columns = {name: widened(table[name]) for name in table.column_names if name != "group"}
        if (numbers[1:] < numbers[:-1]).any():
            order = np.argsort(numbers, kind="stable")
            columns = {name: column.take(order) for name, column in columns.items()}
        faults = columns.pop("fault", None)
        sizes = np.bincount(numbers, minlength=len(values))
        return cls(pa.table(columns), values, np.append(0, sizes.cumsum()), nodes, faults)

    @property
    def sizes(self) -> NDArray[np.int64]:
        return np.diff(self.starts)

    def runs(self, most_rows: int) -> Iterator[Grouped]:
        """Consecutive groups with about this many rows together, or one group that has more."""
        shared = 0 if self.nodes is None else len(self.nodes)
        for first, last in cut(self.sizes + shared, most_rows):
            starts = self.starts[first : last + 1]
            rows = slice(int(starts[0]), int(starts[-1]))
            faults = None if self.faults is None else self.faults[rows]
            values = self.values[first:last]
            yield Grouped(self.edges[rows], values, starts - starts[0], self.nodes, faults)

    def graph(self, index: int) -> LoadedGraph:
        rows = slice(int(self.starts[index]), int(self.starts[index + 1]))
        for fault in () if self.faults is None else self.faults[rows].drop_null():
            raise xd.InputError(fault.as_py())
        return graph_of(self.edges[rows], self.nodes)


def graph_of(edges: pa.Table, nodes: pa.Array | None) -> LoadedGraph:
    _check_rows(edges)
    graph = xd.PreparedGraph.from_table(edges, nodes=nodes)
    return LoadedGraph(graph, "weight" if graph.attributes else None)


def _check_rows(rows: pa.Table) -> None:
    """The columns have lost their names by now, and the rows their numbers in the input."""

    def place(row: int) -> str:
        return f"Row {row + 1:,} of the group"

    for role in "source", "target":
        if rows[role].null_count:
            first = pc.index(rows[role].is_null(), True).as_py()
            raise xd.InputError(
                f"{place(first)}: the {role} is missing. Fill it in, or remove the row."
            )
    if "weight" in rows.column_names:
        checked_weights(rows["weight"], place)


def number_groups(column: pa.ChunkedArray) -> tuple[pa.Array, NDArray[np.int32]]:
    """The distinct values in rising order, and the position of each row's value among them."""
    try:
        column = widened(column)
        values = pc.unique(column)
        values = values.take(pc.sort_indices(values))
    except (pa.ArrowNotImplementedError, pa.ArrowTypeError):
        raise xd.InputError(
            f"Cannot group by a column of the type {column.type}. Use numbers, text or dates."
        ) from None
    return values, pc.index_in(column, values, skip_nulls=False).to_numpy()


def cut(sizes: NDArray[np.int64], most: int) -> Iterator[tuple[int, int]]:
    """Ranges that cover `sizes`, each of one item or else adding up to no more than `most`."""
    ends, first = sizes.cumsum(), 0
    while first < sizes.size:
        last = max(first + 1, int(ends.searchsorted(ends[first] - sizes[first] + most, "right")))
        yield first, last
        first = last


def python_values(values: pa.Array | pa.ChunkedArray) -> list[Any]:
    """Times become text, since Python's own cannot hold every one that Arrow can."""
    if pa.types.is_temporal(values.type):
        values = values.cast(pa.string())
    return list(values.to_pylist())
