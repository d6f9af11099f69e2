"""What the reader of each format gives."""

from collections.abc import Callable
from dataclasses import dataclass, field

import pyarrow as pa

from extdiam_connectors.tables.options import TableOptions

MIXED_DIRECTIONS = (
    "The input has both directed and undirected edges, and all are read as one kind. "
    "This matters only with --mode out or in."
)


@dataclass
class Reading:
    """One pass over a source: what is asked for, and what the user should hear afterwards."""

    options: TableOptions
    #: Whether the source lists vertices, not edges.
    of_nodes: bool = False
    #: Whether columnar files give their types and no rows.
    types_only: bool = False
    warnings: list[str] = field(default_factory=list)

    def warn(self, message: str) -> None:
        """Keep a warning, once."""
        if message not in self.warnings:
            self.warnings.append(message)

    @property
    def is_one_graph(self) -> bool:
        """Whether every row read is an edge of one graph, so that its size can be checked."""
        return not self.of_nodes and self.options.group_by is None


@dataclass
class Rows:
    """A run of rows from one file."""

    #: By role: "source", "target", "weight", "group", and "id" for vertices, which may be listed
    #: in any number beside the edges.
    columns: dict[str, pa.ChunkedArray]
    #: Names a row for a message, such as "edges.csv, line 7".
    place: Callable[[int], str]
    format: str
    #: By role, what the file calls the column.
    names: dict[str, str]
    #: All the file's column names, where the endpoints were taken by position.
    unnamed_among: tuple[str, ...] | None = None
    #: By role, the id space of a column that has one.
    spaces: dict[str, str] = field(default_factory=dict)
    #: False where the file says that its edges have no direction.
    directed: bool = True
