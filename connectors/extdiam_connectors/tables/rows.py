"""What the reader of each format gives."""

from collections.abc import Callable
from dataclasses import dataclass, field

import pyarrow as pa

from extdiam_connectors.tables.options import TableOptions
from extdiam_igraph import InputError, limits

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

    def check_size(self, edges: int) -> None:
        """Refuse to hold this many rows at once if they are past the limits."""
        try:
            limits.check_size(0, edges, weighted=self.options.weight is not None)
        except InputError as error:
            if self.options.group_by is None:
                raise
            raise InputError(
                f"{error} Groups are read together, unless the data set is partitioned by the "
                "--group-by column."
            ) from None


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
