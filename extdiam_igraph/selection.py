"""Vertices, as igraph's `vertices` argument names them."""

import operator
from collections.abc import Iterable
from functools import cache
from typing import Any

from extdiam_igraph.errors import InputError
from extdiam_igraph.graph.prepared import PreparedGraph


def select_vertices(graph: PreparedGraph, vertices: Any) -> tuple[list[int], bool]:
    """The indices for an index, name, `Vertex`, slice or list, and whether it was just one."""
    n = graph.vcount()

    @cache
    def places() -> dict[Any, int]:
        names = graph.ids.to_pylist()
        return {names[place]: place for place in reversed(range(n))}

    def index_of(vertex: Any) -> int:
        if isinstance(vertex, str | bytes):
            if vertex not in places():
                raise InputError(f"There is no vertex named {vertex!r}.")
            return places()[vertex]
        try:
            index = vertex.index if _is_igraph_vertex(vertex) else operator.index(vertex)
        except TypeError:
            raise InputError(f"{vertex!r} is neither the index nor the name of a vertex.") from None
        if not 0 <= index < n:
            raise InputError(f"There is no vertex {index}: the graph has {n:,}, counted from 0.")
        return int(index)

    if isinstance(vertices, slice):
        try:
            return list(range(n)[vertices]), False
        except (TypeError, ValueError):
            raise InputError(f"{vertices!r} is not a range of vertex indices.") from None
    many = isinstance(vertices, Iterable) or type(vertices).__name__ == "VertexSeq"
    if many and not isinstance(vertices, str | bytes) and getattr(vertices, "shape", None) != ():
        return [index_of(vertex) for vertex in vertices], False
    return [index_of(vertices)], True


def _is_igraph_vertex(vertex: Any) -> bool:
    return type(vertex).__name__ == "Vertex" and type(vertex).__module__.startswith("igraph")
