"""What the analysis of some groups gives."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

import pyarrow as pa

NODE_COLUMNS = ("id", "eccentricity", "lower", "upper", "component")


class BadGroup(NamedTuple):
    group: Any
    message: str


@dataclass
class Batch:
    """The results of some whole groups, in rising order of group."""

    #: The node columns and then "group", if the goal is eccentricities and any group was good.
    nodes: pa.Table | None = None
    #: For each good group, its `outline` and its "group".
    outlines: list[dict[str, Any]] = field(default_factory=list)
    #: The seconds that each good group took to compute, or its share of them.
    seconds: list[float] = field(default_factory=list)
    bad: list[BadGroup] = field(default_factory=list)
    origin: dict[str, str] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)


def group_column_name(name: str) -> str:
    """What the group column is called in the output: as in the input, unless that is taken."""
    return "group" if name.lower() in NODE_COLUMNS else name
