"""Vertices as the caller names them: by position, as igraph does, or by id."""

from __future__ import annotations

import numbers
import operator
from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from extdiam_igraph.errors import InputError, warn
from extdiam_igraph.graph.inputs.foreign import is_arrow_column, is_instance, plain_list
from extdiam_igraph.graph.prepared import PreparedGraph

#: This many ids show whether text ids are numerals.
_SAMPLE = 1000
#: Fewer ids are read one by one, since Arrow's `take` is slow to import.
_FEW_IDS = 1000
#: In place of a position, for an id that several vertices have.
_SHARED = -1


class Naming:
    """Translates between positions and what `ids=` asks for. It keeps no edges alive."""

    def __init__(self, graph: PreparedGraph, ids: bool | None) -> None:
        if not (ids is None or isinstance(ids, bool | np.bool_)):
            raise InputError(f"ids must be True or False, not {ids!r:.40}.")
        self.by_id = bool(ids)
        self._is_chosen = ids is not None
        self._n, self._labels = graph.vcount(), graph.labels
        self._read_ids = graph.id_reader()

    def ids_of(self, positions: Iterable[int]) -> list[Any]:
        """The ids at some positions, as the user's own objects."""
        places = np.array(plain_list(positions), np.int64)
        if self._labels is None:
            return plain_list(places)
        if is_arrow_column(self._labels):
            if places.size < _FEW_IDS:
                return [self._labels[place].as_py() for place in places.tolist()]
            return plain_list(self._labels.take(places))
        return [self._listed[place] for place in places.tolist()]

    def checked_positions(self, vertices: Iterable[Any]) -> list[int]:
        """Refuse what is no position, such as the ids that a result with ids=True holds."""
        given = plain_list(vertices)
        for vertex in given:
            if not (isinstance(vertex, int | np.integer) and 0 <= vertex < self._n):
                hint = " It is an id already." if self._has_id(vertex) else ""
                raise InputError(f"{vertex!r} is no position among {self._n:,} vertices.{hint}")
        return given

    def named(self, positions: Any) -> Any:
        """Vertices for the caller: a list of ids, or the `positions` as they are."""
        if positions is None:
            return None
        if not self.by_id:
            self.warn_of_positions()
            return positions
        names = self.ids_of(positions)
        if not is_arrow_column(self._labels):
            for name in names:
                self._position_of_id(name)
        return names

    def each(self, values: list[Any]) -> list[Any] | dict[Any, Any]:
        """One value for each vertex: by id, or as a list in the graph's order."""
        names = self.named(range(self._n))
        return dict(zip(names, values, strict=True)) if self.by_id else values

    def position(self, vertex: Any) -> int:
        """Where one vertex is."""
        if is_instance(vertex, "igraph", "Vertex"):
            return self._checked(vertex.index)
        if self.by_id:
            return self._position_of_id(vertex)
        if isinstance(vertex, str | bytes):
            return self._position_of_name(vertex)
        try:
            index = operator.index(vertex)
        except TypeError:
            raise InputError(
                f"{vertex!r} is neither the index nor the name of a vertex.{self._hint(vertex)}"
            ) from None
        self._checked(index)
        self.warn_of_positions()
        return index

    def positions(self, vertices: Any) -> tuple[list[int], bool]:
        """Where one vertex is, or those of a list, slice or `VertexSeq`; and if it was just one."""
        if isinstance(vertices, slice):
            if self.by_id:
                raise InputError("A slice selects positions. With ids=True, give a list of ids.")
            try:
                positions = list(range(self._n)[vertices])
            except (TypeError, ValueError):
                raise InputError(f"{vertices!r} is not a range of vertex indices.") from None
            self.warn_of_positions()
            return positions, False
        many = isinstance(vertices, Iterable) or is_instance(vertices, "igraph", "VertexSeq")
        if not many or isinstance(vertices, str | bytes) or getattr(vertices, "shape", None) == ():
            return [self.position(vertices)], True
        if (self.by_id or not self._is_chosen) and self._is_compound_id(vertices):
            if self.by_id:
                return [self.position(vertices)], True
            self._warn(f"{vertices!r} is the id of a vertex, and is read as a list of positions")
        return [self.position(vertex) for vertex in plain_list(vertices)], False

    def warn_of_positions(self) -> None:
        """Warn once, if the caller has not chosen and could take a position for an id."""
        if not self._is_chosen and self._could_be_mistaken:
            self._warn("Vertices are positions from 0 here, and this graph's ids are other numbers")

    def _warn(self, fact: str) -> None:
        warn(f"{fact}. Pass ids=True to name vertices by id, or ids=False to keep positions.")
        self._is_chosen = True

    @cached_property
    def _could_be_mistaken(self) -> bool:
        labels = self._labels
        if labels is None:
            return False
        if is_arrow_column(labels):
            from extdiam_igraph.graph.tabular.columns import numbers_of

            if str(labels.type).startswith(("int", "uint")):
                return not np.array_equal(numbers_of(labels), np.arange(self._n))
            labels = labels[:_SAMPLE].to_pylist()
        elif any(issubclass(kind, numbers.Real) for kind in set(map(type, labels))):
            return any(isinstance(x, numbers.Real) and x != i for i, x in enumerate(labels))
        sample = enumerate(plain_list(labels[:_SAMPLE]))
        return any(isinstance(x, str) and x.isdecimal() and x != str(i) for i, x in sample)

    @cached_property
    def _listed(self) -> Sequence[Any]:
        return range(self._n) if self._labels is None else plain_list(self._labels)

    @cached_property
    def _places(self) -> dict[Any, int]:
        """The position of each id, or `_SHARED` if several vertices have it."""
        try:
            places = dict(zip(self._listed, range(self._n), strict=True))
        except TypeError as error:
            raise InputError(f"The names of the vertices cannot be ids ({error}).") from None
        if len(places) < self._n:
            places |= {x: _SHARED for i, x in enumerate(self._listed) if places[x] != i}
        return places

    def _has_id(self, vertex: Any) -> bool:
        try:
            return vertex in self._places
        except (TypeError, InputError):
            return False

    def _is_compound_id(self, vertices: Any) -> bool:
        """Whether something that could be a list of vertices is itself one, as a tuple can be."""
        has_objects = self._labels is not None and not is_arrow_column(self._labels)
        return has_objects and not isinstance(vertices, list) and self._has_id(vertices)

    def _position_of_id(self, vertex: Any) -> int:
        vertex = vertex.as_py() if is_instance(vertex, "pyarrow", "Scalar") else vertex
        if not self._places or not self._has_id(vertex):
            other = str(vertex)
            hint = f" There is one with the text {other!r}." if self._has_id(other) else ""
            raise InputError(f"There is no vertex with the id {vertex!r}.{hint}")
        if self._places[vertex] == _SHARED:
            raise InputError(
                f"Several vertices have the id {vertex!r}. Give each its own, or use ids=False."
            )
        return self._places[vertex]

    def _position_of_name(self, name: str | bytes) -> int:
        """The first vertex of that name, as in igraph; else the one whose id reads so as text."""
        if self._has_id(name):
            place = self._places[name]
            return self._listed.index(name) if place == _SHARED else place
        if name not in self._texts:
            meant = f" Did you mean mode={name!r}?" if name in ("all", "out", "in") else ""
            raise InputError(f"There is no vertex named {name!r}.{meant}")
        return self._texts[name]

    @cached_property
    def _texts(self) -> dict[Any, int]:
        """The first position of each id, as it reads in a table."""
        places: dict[Any, int] = {}
        for place, text in enumerate(self._read_ids().to_pylist()):
            places.setdefault(text, place)
        return places

    def _checked(self, index: int) -> int:
        if not 0 <= index < self._n:
            raise InputError(
                f"There is no vertex {index}: the graph has {self._n:,}, counted from 0."
                + self._hint(index)
            )
        return index

    def _hint(self, vertex: Any) -> str:
        is_id = self._labels is not None and self._has_id(vertex)
        return " It is an id: pass ids=True." if is_id else ""
