"""Values set as a vertex attribute of the user's own igraph or NetworkX graph."""

from typing import Any

from extdiam_igraph.errors import InputError
from extdiam_igraph.graph.inputs.foreign import is_igraph, is_networkx


def check_assignable(g: Any, vertices: int) -> None:
    if not (is_igraph(g) or is_networkx(g)):
        raise InputError("assign needs an igraph or NetworkX graph. For a table, use to_arrow.")
    count = g.vcount() if is_igraph(g) else len(g)
    if count != vertices:
        raise InputError(f"This result is for {vertices:,} vertices, and the graph has {count:,}.")


def set_attribute(g: Any, name: str, values: list[Any] | None) -> None:
    """Set a vertex attribute, or remove it if `values` is None."""
    if is_igraph(g):
        if values is not None:
            g.vs[name] = values
        elif name in g.vertex_attributes():
            del g.vs[name]
    elif values is not None:
        for (_, data), value in zip(g.nodes(data=True), values, strict=True):
            data[name] = value
    else:
        for _, data in g.nodes(data=True):
            data.pop(name, None)
