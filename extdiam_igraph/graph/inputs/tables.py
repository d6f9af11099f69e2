"""Data frames, Arrow tables and Arrow streams: one arc a row."""

from collections.abc import Mapping
from functools import partial
from typing import Any

from extdiam_igraph.errors import warn
from extdiam_igraph.graph.inputs.attributes import Columns
from extdiam_igraph.graph.inputs.ends import GraphFields, from_ends
from extdiam_igraph.graph.inputs.foreign import snapshot
from extdiam_igraph.graph.tabular.column_choice import Wanted, choose_in_memory
from extdiam_igraph.graph.tabular.frames import Column, Frame, column_of, frame_of
from extdiam_igraph.graph.tabular.names import id_space


def from_frame(table: Any, wanted: Wanted, weights: Any, nodes: Any, lasting: bool) -> GraphFields:
    """The columns that are no endpoints become attributes, each converted when it is used."""
    frame = frame_of(table)
    weight = weights if isinstance(weights, str) else None
    if weights is True:
        weight = "weight"
    ends = _endpoints(frame, {**wanted, "weight": weight})
    _warn_of_spaces(*(frame.names[i] for i in ends))
    others = {name: i for i, name in enumerate(frame.names) if i not in ends}
    needed = [name for name in others if lasting or callable(weights) or name == weight]
    positions = [*ends, *(others[name] for name in needed)]
    sources, targets, *rest = frame.columns(positions)
    if lasting:
        rest = list(map(snapshot, rest))
    named = [(frame.names[i], column_of(c)) for i, c in zip(ends, (sources, targets), strict=True)]
    attributes = Columns(others, partial(_converted, dict(zip(needed, rest, strict=True))))
    return from_ends(named, nodes, attributes)


def _endpoints(frame: Frame, wanted: Wanted) -> tuple[int, int]:
    width = len(frame.names) - frame.levels
    stored = len(frame.names) - frame.has_row_numbers
    is_indexed = frame.levels > 1 and (width < 2 or not frame.names[width].startswith("__index"))
    usual = (width, width + 1) if is_indexed else (0, 1)
    if (frame.levels, width) == (1, 1) and not any(wanted.get(end) for end in ("source", "target")):
        flipped = choose_in_memory(frame.names[::-1], frame.kinds[::-1], wanted, stored=2)
        return 1 - flipped[0], 1 - flipped[1]  # The index comes first, as it is printed.
    return choose_in_memory(frame.names, frame.kinds, wanted, stored=stored, usual=usual)


def _warn_of_spaces(source: str, target: str) -> None:
    spaces = id_space(source), id_space(target)
    if all(spaces) and spaces[0] != spaces[1]:
        warn(
            f"The columns {source!r} and {target!r} number different kinds of vertex, and equal "
            "ids are read as one. extdiam_connectors.read_graph(table) keeps them apart."
        )


def _converted(columns: Mapping[str, Any], name: str) -> Column:
    return column_of(columns[name])
