"""Many graphs in one table, told apart by a column."""

from extdiam_connectors.groups.analysis import analyze_groups, analyze_source
from extdiam_connectors.groups.batch import BadGroup, Batch, group_column_name
from extdiam_connectors.groups.grouped import group_graphs

__all__ = [
    "BadGroup",
    "Batch",
    "analyze_groups",
    "analyze_source",
    "group_column_name",
    "group_graphs",
]
