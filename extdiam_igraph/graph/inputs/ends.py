"""Two columns of ids, as a graph."""

import numbers
from collections.abc import Iterable, Mapping, Sequence
from itertools import chain
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa

from extdiam_igraph.arguments import ASSUMED
from extdiam_igraph.errors import InputError, warn
from extdiam_igraph.graph.arrays import Ints
from extdiam_igraph.graph.inputs.foreign import is_arrow_column, plain_list
from extdiam_igraph.graph.numbering.stream import Numbering
from extdiam_igraph.graph.tabular.columns import chunked, first_null
from extdiam_igraph.graph.tabular.frames import Column, column_of
from extdiam_igraph.graph.tabular.id_types import as_ids, common_type, is_text, joined
from extdiam_igraph.runtime.memory import check_counts

#: Columns of ids with their names: the sources, the targets, and perhaps more vertices.
_Named = Sequence[tuple[str, Column]]


class GraphFields(NamedTuple):
    """The arguments of `PreparedGraph.unchecked`."""

    n: int
    ends: tuple[Ints, Ints]
    directed: bool
    labels: Any
    attributes: Mapping[str, Any]


def from_ends(
    ends: _Named, nodes: Any, attributes: Mapping[str, Any], directed: bool = ASSUMED
) -> GraphFields:
    """Integer ids are numbered in rising order, and others as they first appear.

    Lists of Python objects are compared as Python compares them, and Arrow columns as in a file.
    """
    check_counts(0, len(ends[0][1]))
    named = [*ends] if nodes is None else [*ends, ("nodes", _node_column(nodes))]
    typed = _as_arrow(named)
    labels, (sources, targets, *_) = _by_value(named) if typed is None else _by_type(typed)
    check_counts(len(labels), sources.size)
    return GraphFields(len(labels), (sources, targets), directed, labels, attributes)


def _node_column(nodes: Any) -> Column:
    if isinstance(nodes, str | bytes) or not isinstance(nodes, Iterable):
        raise InputError(f"nodes must be an array or list of ids, not {nodes!r}.")
    if len(getattr(nodes, "shape", [0])) != 1:
        raise InputError("nodes must be a single column or a flat list of ids.")
    return column_of(nodes) if is_arrow_column(nodes) or hasattr(nodes, "dtype") else list(nodes)


def _as_arrow(named: _Named) -> _Named | None:
    """The columns in Arrow, unless lists among them hold more than one plain kind of value."""
    lists = [column for _, column in named if isinstance(column, list)]
    kinds = set(map(type, chain.from_iterable(lists))) - {type(None)}
    families = (int, float, np.integer, np.floating, np.bool_), (str, np.str_), (bytes, np.bytes_)
    if not any(kinds <= {bool} or all(_is_of(k, family) for k in kinds) for family in families):
        return None
    try:
        return [(n, chunked(pa.array(c)) if isinstance(c, list) else c) for n, c in named]
    except (pa.ArrowException, OverflowError, UnicodeError):
        return None


def _is_of(kind: type, family: tuple[type, ...]) -> bool:
    """A subclass, such as an enumeration, is the user's own object and must come back as one."""
    return kind in family or (issubclass(kind, np.generic) and issubclass(kind, family))


def _by_type(named: _Named) -> tuple[Any, list[Ints]]:
    columns = []
    for name, column in named:
        columns.append(as_ids(column, name, _row, any_scalar=True))
        if columns[-1].null_count:
            raise _no_id(name, first_null(columns[-1]))
    # Text would tell the decimal 2.0 from 2, or a time from the same in another unit.
    if len({c.type for c in columns}) > 1 and any(map(_has_spellings, columns)):
        return _by_value(named)
    kind = common_type(columns[:2], columns[2:])
    numbering = Numbering()
    numbering.add_edges(*(joined([column], kind) for column in columns[:2]))
    numbering.add_vertices(joined(columns[2:], kind))
    ids, places = numbering.finish()
    from_integers = [len(c) > 0 and pa.types.is_integer(c.type) for c in columns]
    if not (is_text(kind) and any(from_integers)):
        return ids, places
    was_integer, was_other = np.zeros((2, len(ids)), np.bool_)
    for is_integer, vertices in zip(from_integers, places, strict=False):
        (was_integer if is_integer else was_other)[vertices] = True
    if (both := np.flatnonzero(was_integer & was_other)).size:
        text = ids[int(both[0])].as_py()
        warn(
            f"One column has the id {text} and another {text!r}, which are read as one vertex. All "
            "ids are now text. Give the columns one type, and different ids if they are to differ."
        )
        return ids, places
    pairs = zip(ids.to_pylist(), was_integer.tolist(), strict=True)
    return [int(text) if is_integer else text for text, is_integer in pairs], places


def _has_spellings(column: pa.ChunkedArray) -> bool:
    return bool(pa.types.is_decimal(column.type) or pa.types.is_temporal(column.type))


def _by_value(named: _Named) -> tuple[list[Any], list[Ints]]:
    columns = [plain_list(column) for _, column in named]
    try:
        labels = list(dict.fromkeys(chain.from_iterable(columns)))
    except TypeError as error:
        raise InputError(
            f"An id must be hashable ({error}). Use tuples, text or numbers."
        ) from None
    if any(map(_is_missing, labels)):
        for (name, _), column in zip(named, columns, strict=True):
            if any(missing := list(map(_is_missing, column))):
                raise _no_id(name, missing.index(True))
    number = dict(zip(labels, range(len(labels)), strict=True)).__getitem__
    return labels, [np.fromiter(map(number, column), np.int32, len(column)) for column in columns]


def _is_missing(label: Any) -> bool:
    is_nan = isinstance(label, numbers.Real) and label != label
    return is_nan or type(label).__name__ in ("NoneType", "NAType", "NaTType")


def _no_id(name: str, row: int) -> InputError:
    return InputError(f"Column {name!r} has no id in row {row + 1}. Fill in or remove such rows.")


def _row(row: int) -> str:
    return f"In row {row + 1}"
