"""Edge tables and graph files in, node tables out."""

from extdiam_connectors.tables.atomic import atomic_output
from extdiam_connectors.tables.load import load_table
from extdiam_connectors.tables.options import TableOptions
from extdiam_connectors.tables.output import NodeWriter, check_output, check_writable, write_table
from extdiam_connectors.tables.pieces import EdgeTable, UnreadableGroup, edge_tables

__all__ = [
    "EdgeTable",
    "NodeWriter",
    "TableOptions",
    "UnreadableGroup",
    "atomic_output",
    "check_output",
    "check_writable",
    "edge_tables",
    "load_table",
    "write_table",
]
