"""What the reader of each format gives: columns as the file has them, a batch at a time."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TypeAlias

import pyarrow as pa

from extdiam_igraph.arguments import ASSUMED


@dataclass
class RawBatch:
    """Some rows of a file."""

    #: The columns that were wanted, under the keys that they were asked for by.
    columns: dict[str, pa.ChunkedArray]
    #: Names a row for a message, such as "edges.csv, line 7".
    place: Callable[[int], str]
    #: Vertices that the file declares, in any number beside the rows.
    vertices: pa.ChunkedArray | None = None
    #: False where the file says that its edges have no direction; `ASSUMED` if it is silent.
    directed: bool = ASSUMED


#: What the two kinds of vertex are called where a matrix's rows and columns are kept apart.
MATRIX_SIDES = ("row", "column")
#: By role, such as "source" or "weight", the position of a column.
Wanted: TypeAlias = Mapping[str, int]
Part: TypeAlias = Callable[[Wanted], Iterable[RawBatch]]


@dataclass
class RawTable:
    """A file whose columns are known, and whose rows are still to be read."""

    #: What the summary calls the format.
    format: str
    names: list[str]
    #: Each reads a stretch of the rows, once. Several may run at a time, on different threads.
    parts: Sequence[Part]
    #: The columns' types, where the file stores them. Elsewhere text may stand for numbers.
    types: list[pa.DataType] | None = None
    #: The number of rows, where it is known without reading them.
    rows: int | None = None
    #: Whether the last column is a pandas index, which is an end only if its name says so.
    has_index: bool = False
    #: Whether the format fixes the first two columns as the ends, and the rest as attributes.
    is_graph: bool = False
    #: For a graph, whether its reader has taken the ends from the columns that the options name.
    chooses_ends: bool = False
    #: For a graph, what its vertices are known by.
    id_name: str = "number"
    #: Whether the columns have no names, and the rows are such as "source target weight".
    conventional: bool = False
    #: Whether a point in a weight may mark thousands, as it may in files with semicolons.
    points_may_group: bool = False
    #: By role, the id space that the file gives to an end.
    spaces: dict[str, str] = field(default_factory=dict)
    #: The two kinds of vertex, where the reader has put them in front of the ids already.
    sides: tuple[str, str] | None = None
