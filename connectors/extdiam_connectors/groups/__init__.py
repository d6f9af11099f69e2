"""Many graphs in one table, told apart by a column."""

from extdiam_connectors.groups.batch import BadGroup, GroupBatch, with_group_name
from extdiam_connectors.groups.loop import analyze_source
from extdiam_connectors.groups.per_group import Analysis

__all__ = [
    "Analysis",
    "BadGroup",
    "GroupBatch",
    "analyze_source",
    "with_group_name",
]
