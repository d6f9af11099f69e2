"""Edge tables and graph files in, node tables out."""

from extdiam_connectors.tables.atomic import atomic_output
from extdiam_connectors.tables.options import TableOptions
from extdiam_connectors.tables.output import NodeWriter, check_output, check_writable, write_table

__all__ = [
    "NodeWriter",
    "TableOptions",
    "atomic_output",
    "check_output",
    "check_writable",
    "write_table",
]
