"""The paper's building blocks, for any graph. Direction, weights, loops and repeats are ignored.

Vertices are positions, or with `ids=True` their ids.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from extdiam_igraph.arguments import checked_call
from extdiam_igraph.graph.adjacency import Adjacency
from extdiam_igraph.graph.arrays import Indices
from extdiam_igraph.graph.components.ranking import grouped, ranked_labels
from extdiam_igraph.graph.inputs.any_graph import as_prepared
from extdiam_igraph.graph.inputs.foreign import GraphLike, build_igraph, is_igraph
from extdiam_igraph.run.selection import Naming
from extdiam_igraph.structure import extremities as extremity_search
from extdiam_igraph.structure.chordality import is_chordal
from extdiam_igraph.structure.hyperbolicity import bound_hyperbolicity
from extdiam_igraph.structure.lexbfs import lex_order
from extdiam_igraph.structure.modules import Kind, Modules, maximal_strong_modules
from extdiam_igraph.structure.path_tree import dominating_paths
from extdiam_igraph.structure.searcher import PlainSearcher, finish
from extdiam_igraph.structure.traversal import components

#: `describe_structure` stops at this many extremities, each of which costs a linear-time pass.
EXTREMITY_CAP = 32
#: A connected graph with fewer vertices has one that is adjacent to all the others.
_SMALLEST_PRIME = 4


class _First(int):
    """The default `start`. It equals 0, yet means the first vertex even where 0 is an id."""


_FIRST = _First(0)


@checked_call
def lex_bfs(g: GraphLike, start: Any = _FIRST, *, ids: bool | None = None) -> list[Any]:
    """The vertices in the order that a lexicographic breadth-first search visits them.

    Parameters
    ----------
    g : graph
        The component of `start` comes first, and the others follow one by one.
    start : vertex
        By default the graph's first.

    Returns
    -------
    list of vertices
        If `g` is prime, the last is an extremity.

    Examples
    --------
    >>> import igraph, extdiam_igraph as xd
    >>> xd.lex_bfs(igraph.Graph([(0, 1), (1, 2), (2, 3)]), start=3)
    [3, 2, 1, 0]
    """
    adjacency, naming = _opened(g, ids)
    if adjacency.n == 0 and start == 0:
        return []
    first = 0 if start is _FIRST else naming.position(start)
    return list(naming.named(lex_order(adjacency, first).order.tolist()))


@checked_call
def quotient(g: GraphLike, *, ids: bool | None = None) -> Any:
    """The maximal strong modules: the top level of the modular decomposition.

    A module is a set of vertices with the same neighbours outside it.

    Parameters
    ----------
    g : graph
        If it is disconnected, the modules are its components. If its complement is, they are the
        components of that. Otherwise the quotient graph is prime.

    Returns
    -------
    igraph.VertexClustering
        Numbered in order of their least vertices. `cluster_graph()` gives the quotient graph.
        With `ids=True`, a list of the modules, each a list of ids.

    Examples
    --------
    >>> import igraph, extdiam_igraph as xd
    >>> list(xd.quotient(igraph.Graph([(0, 1), (1, 2), (2, 3), (2, 4)])))
    [[0], [1], [2], [3, 4]]
    """
    import igraph

    prepared = as_prepared(g)
    naming = Naming(prepared, ids)
    labels = maximal_strong_modules(prepared.adjacency()).labels
    if not is_igraph(g):
        g = build_igraph(prepared.vcount(), prepared.sources, prepared.targets, directed=False)
    modules = igraph.VertexClustering(g, labels.tolist())
    if naming.by_id:
        return [naming.named(module) for module in modules]
    naming.warn_of_positions()
    return modules


@checked_call
def is_extremity(g: GraphLike, v: Any, *, ids: bool | None = None) -> bool:
    """Whether removing `v` and its neighbours leaves no more components than `g` has.

    Parameters
    ----------
    g : graph
    v : vertex

    Returns
    -------
    bool

    Examples
    --------
    >>> import igraph, extdiam_igraph as xd
    >>> path = igraph.Graph.Ring(5, circular=False)
    >>> [xd.is_extremity(path, v) for v in range(5)]
    [True, True, False, True, True]
    """
    adjacency, naming = _opened(g, ids)
    return extremity_search.is_extremity(adjacency, naming.position(v))


@checked_call
def extremities(g: GraphLike, *, ids: bool | None = None) -> list[Any]:
    """Pairwise nonadjacent extremities whose shortest paths to one centre dominate the quotient.

    Their number is a lower bound on the paper's alpha, and each costs a linear-time pass.

    Parameters
    ----------
    g : graph
        Each component is taken alone. One whose quotient is complete gives a single vertex.

    Returns
    -------
    list of vertices
        In the order of `g`. Each is the least of its module, and stands for that
        module in the quotient. If it is not alone there, it need not be an extremity of `g`.

    Examples
    --------
    >>> import igraph, extdiam_igraph as xd
    >>> xd.extremities(igraph.Graph.Ring(6, circular=False))
    [0, 5]
    """
    adjacency, naming = _opened(g, ids)
    pieces = _ComponentRanges(adjacency)
    found = [pieces.least_vertices[pieces.sizes < _SMALLEST_PRIME]]
    for vertices, component in pieces.largest_first(_SMALLEST_PRIME):
        modules = maximal_strong_modules(component)
        tips = [0]
        if modules.kind == "prime":
            tips = finish(dominating_paths(_quotient_searcher(component, modules))).tips
        found.append(vertices[modules.representatives()[tips]])
    return list(naming.named(np.sort(np.concatenate(found)).tolist()))


def hyperbolicity_bound(g: GraphLike) -> int:
    """An upper bound on Gromov's four-point hyperbolicity, which is small on tree-like graphs.

    It is within a constant factor of the paper's alpha, and takes up to two linear-time passes for
    each of `extremities(g)`.

    Parameters
    ----------
    g : graph
        If it is disconnected, the bound holds for each component.

    Returns
    -------
    int

    Examples
    --------
    >>> import igraph, extdiam_igraph as xd
    >>> xd.hyperbolicity_bound(igraph.Graph.Ring(100, circular=False))
    4
    """
    bound = 0
    for _, component in _ComponentRanges(as_prepared(g).adjacency()).largest_first(_SMALLEST_PRIME):
        # Hyperbolicity is at most half the diameter, rounded down; later components are no larger.
        if (component.n - 1) // 2 <= bound:
            break
        shape = _describe_component(component, most=None)
        bound = max(bound, shape.hyperbolicity_bound or 0)
    return bound


@dataclass(frozen=True)
class ComponentShape:
    """The structure of one connected graph."""

    component_vertices: int
    #: The number of maximal strong modules.
    quotient_vertices: int
    #: "prime", "series" (the quotient is complete), or "parallel" with under two vertices.
    quotient_kind: Kind
    #: The number of pairwise nonadjacent extremities found in the quotient.
    extremities: int
    #: Whether the search stopped before their paths dominated, so that there are more.
    extremities_capped: bool
    #: None if capped.
    hyperbolicity_bound: int | None


@dataclass(frozen=True)
class StructureReport(ComponentShape):
    """The structure of the largest component, and whether the whole graph is chordal."""

    chordal: bool


def describe_structure(g: GraphLike, most_extremities: int = EXTREMITY_CAP) -> StructureReport:
    """What `extdiam inspect` says about structure, in a bounded number of near-linear passes."""
    adjacency = as_prepared(g).adjacency()
    _, largest = next(_ComponentRanges(adjacency).largest_first(1), (None, adjacency))
    shape = _describe_component(largest, most_extremities)
    return StructureReport(**vars(shape), chordal=is_chordal(adjacency))


def _describe_component(component: Adjacency, most: int | None) -> ComponentShape:
    n, modules = component.n, maximal_strong_modules(component)
    if modules.kind != "prime":
        # The diameter is at most 2, and the graph is complete if no module has two vertices.
        bound = 0 if modules.count == n or n < _SMALLEST_PRIME else 1
        return ComponentShape(n, modules.count, modules.kind, min(n, 1), False, bound)
    graph = _quotient_searcher(component, modules)
    tree = finish(dominating_paths(graph, most))
    if not tree.dominates():
        return ComponentShape(n, modules.count, "prime", len(tree.tips), True, None)
    # A bound of 1 or more for the quotient holds for the graph too (`lem:hyp-ext-alpha`).
    bound = finish(bound_hyperbolicity(graph, tree))
    return ComponentShape(n, modules.count, "prime", len(tree.tips), False, bound)


def _quotient_searcher(component: Adjacency, modules: Modules) -> PlainSearcher:
    is_prime = modules.count == component.n
    return PlainSearcher(component if is_prime else component.induced(modules.representatives()))


class _ComponentRanges:
    """The components as ranges of one renumbered graph, so that each costs only its own size."""

    def __init__(self, adjacency: Adjacency) -> None:
        self._starts, self._vertices = grouped(ranked_labels(components(adjacency)))
        self.sizes = np.diff(self._starts)
        self._grouped = adjacency.induced(self._vertices) if self.sizes.size > 1 else adjacency
        self.least_vertices = self._vertices[self._starts[:-1]]

    def largest_first(self, least_size: int) -> Iterator[tuple[Indices, Adjacency]]:
        for label in np.flatnonzero(self.sizes >= least_size):
            span = slice(int(self._starts[label]), int(self._starts[label + 1]))
            yield self._vertices[span], self._grouped.window(span)


def _opened(g: GraphLike, ids: bool | None) -> tuple[Adjacency, Naming]:
    graph = as_prepared(g)
    return graph.adjacency(), Naming(graph, ids)
