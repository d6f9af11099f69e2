"""The side of a two-sided graph that `project` names."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from extdiam_igraph.errors import InputError, option, warn
from extdiam_igraph.graph.arrays import Mask
from extdiam_igraph.graph.inputs.foreign import is_igraph, is_networkx, plain_list
from extdiam_igraph.graph.prepared import PreparedGraph

ENDS = ("source", "target")


class Side(NamedTuple):
    name: str
    #: For each vertex of the graph, whether it is on this side.
    members: Mask

    @classmethod
    def of_end(cls, name: str, is_target: Mask) -> Side:
        return cls(name, is_target if name == "target" else ~is_target)


def read_with(g: Any, keyword: str) -> Any:
    """What `read_graph` was given under `keyword`, if it made `g`."""
    origin = g["origin"] if is_igraph(g) and "origin" in g.attributes() else None
    return origin.get(keyword) if isinstance(origin, dict) else None


def own_side(g: Any) -> Any:
    """The side that `g` was read to be projected onto, if any."""
    return g.side if isinstance(g, PreparedGraph) else read_with(g, "project")


def side_of(g: Any, graph: PreparedGraph, project: Any) -> Side:
    """The side of the caller's `g`, whose prepared form is `graph`. Every edge must leave it."""
    if isinstance(project, Side):
        side = project
    elif not isinstance(project, str):
        side = Side("the side given", _as_mask(project, graph))
    elif (values := _vertex_attribute(g, project)) is not None:
        side = Side(project, _as_mask(values, graph))
    elif project not in ENDS:
        raise InputError(
            f"The graph has no side {project!r}. {option('project')} takes source or target, or "
            "for Neo4j a label; in Python also a boolean for each vertex, or an attribute of them."
        )
    elif (is_target := _targets_by_type(g, graph)) is not None:
        side = Side.of_end(project, is_target)
    else:
        side = Side.of_end(project, _targets(g, graph))
    _check_two_sided(graph, side)
    return side


def _vertex_attribute(g: Any, name: str) -> list[Any] | None:
    if is_igraph(g) and name in g.vertex_attributes():
        return list(g.vs[name])
    if is_networkx(g) and any(name in data for _, data in g.nodes(data=True)):
        return [value for _, value in g.nodes(data=name)]
    return None


def _as_mask(values: Any, graph: PreparedGraph) -> Mask:
    given = np.asarray(plain_list(values) if np.iterable(values) else values)
    if given.shape != (graph.vcount(),) or not np.isin(given, (False, True)).all():
        raise InputError(
            f"{option('project')} needs True or False for each of the {graph.vcount():,} vertices."
        )
    return given.astype(np.bool_)


def _targets_by_type(g: Any, graph: PreparedGraph) -> Mask | None:
    """igraph marks the two sides by a boolean "type". The edges' direction overrules its sense."""
    types = _vertex_attribute(g, "type")
    if types is None or not all(each in (False, True) for each in types):
        return None
    is_marked = np.array(types, np.bool_)
    start_there = graph.is_directed() and graph.ecount() and is_marked[graph.sources].all()
    return ~is_marked if start_there else is_marked


def _targets(g: Any, graph: PreparedGraph) -> Mask:
    """The vertices that edges lead to. One with no edge counts as a source."""
    if (is_igraph(g) or is_networkx(g)) and not g.is_directed():
        raise InputError(
            "An undirected graph does not keep which end of an edge was its source. "
            f"Give {option('project')} a boolean for each vertex, or an attribute of them."
        )
    is_target = np.zeros(graph.vcount(), np.bool_)
    is_target[graph.targets] = True
    if (both := graph.sources[is_target[graph.sources]]).size:
        raise InputError(
            f"{graph.ids[int(both[0])].as_py()!r} is both a source and a target, so an edge joins "
            "one side to itself and there is no projection. If equal ids in a table's two columns "
            f"are different things, add {option('bipartite', True)}."
        )
    _warn_of_guessed_sides(graph, is_target)
    return is_target


def _warn_of_guessed_sides(graph: PreparedGraph, is_target: Mask) -> None:
    if graph.ecount() and not graph.is_directed():
        warn(
            "An undirected graph need not keep which end of an edge was its source. The sources "
            f"are taken to be the side of {graph.ids[int(graph.sources[0])].as_py()!r}."
        )
    has_edge = is_target.copy()
    has_edge[graph.sources] = True
    if not has_edge.all():
        warn(
            "Some vertices have no edge to show their side, and they are counted as sources. In "
            f"Neo4j, give {option('project')} a label. For a table, add "
            f"{option('bipartite', True)} and list each as in 'source:7' or 'target:7'."
        )


def _check_two_sided(graph: PreparedGraph, side: Side) -> None:
    within = np.flatnonzero(side.members[graph.sources] == side.members[graph.targets])
    if within.size:
        source, target = (int(ends[within[0]]) for ends in graph.ends)
        where = "are both on" if side.members[source] else "are both outside"
        raise InputError(
            f"An edge joins one side to itself, so there is no projection: its ends "
            f"{graph.ids[source].as_py()!r} and {graph.ids[target].as_py()!r} {where} "
            f"{side.name!r}. Keep only the edges between the two sides."
        )
