"""What the analysis of some groups gives."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

import pyarrow as pa


class BadGroup(NamedTuple):
    group: Any
    message: str


@dataclass
class GroupBatch:
    """The results of some whole groups, in rising order of group."""

    #: Those that were asked for, by name, if any group was good. Each ends with a column "group".
    tables: dict[str, pa.Table] = field(default_factory=dict)
    #: For each good group, its `outline` and its "group".
    outlines: list[dict[str, Any]] = field(default_factory=list)
    #: The seconds that each good group took to compute, or its share of them.
    seconds: list[float] = field(default_factory=list)
    bad: list[BadGroup] = field(default_factory=list)
    origin: dict[str, str] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)


def with_group_name(table: pa.Table, name: str) -> pa.Table:
    """Call the group column as the input does, unless that name is taken."""
    is_taken = name.lower() in table.column_names
    return table if is_taken else table.rename_columns({"group": name})
