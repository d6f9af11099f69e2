"""The diameter of a chordal graph (`thm:chordal-domt`, `thm:chordal`)."""

from collections.abc import Iterator

import numpy as np

from extdiam_igraph.methods.part import Part
from extdiam_igraph.methods.state import Goal
from extdiam_igraph.structure import l_ordering
from extdiam_igraph.structure.extremities import farthest_extremity_outside
from extdiam_igraph.structure.lexbfs import last_visited, lex_order
from extdiam_igraph.structure.path_tree import PathTree
from extdiam_igraph.structure.searcher import Steps


def steps(part: Part) -> Iterator[None]:
    """Settle the radius if that is the goal, else the diameter. The graph must be chordal."""
    if part.goal is Goal.RADIUS:
        yield from central_vertex(part)
        return
    simplicial = last_visited(part.adjacency, 0)
    part.charge()
    yield
    eccentricity = int(part.search(simplicial).max())
    # The end of a LexBFS misses the diameter by at most 1, and only if its own eccentricity is
    # even (`lem:lexbfs-chordal`).
    is_even = eccentricity % 2 == 0
    part.cap(eccentricity + 1 if is_even else eccentricity)
    yield
    if is_even and eccentricity == 2:
        yield from diameter_two_or_three(part, simplicial)
    elif is_even:
        yield from diameter_four_or_more(part)
    part.cap(part.longest)


def central_vertex(part: Part) -> Steps[int]:
    """A vertex of least eccentricity, in at most alpha + 1 rounds.

    Search from the vertex of least lower bound: if the bound was tight, the vertex is central. If
    not, the end of a LexBFS from it has not been searched yet, so search that. Such ends are
    simplicial extremities, and two adjacent ones would be twins: so there are at most alpha.
    """
    while part.upper.min() > part.lower.min():
        candidate = int(part.lower.argmin())
        part.search(candidate)
        yield
        if part.upper.min() > part.lower.min():
            far = last_visited(part.adjacency, candidate)
            part.charge()
            yield
            part.search(far)
            yield
    return int(part.upper.argmin())


def diameter_four_or_more(part: Part) -> Iterator[None]:
    """Search from extremities with disjoint neighbourhoods (`thm:chordal-domt`).

    Each is taken from the last slice left of one LexBFS from a true centre, and so ends a LexBFS of
    an isometric subgraph. The first to come near an end of a diameter then has the diameter as its
    eccentricity, by `lem:lexbfs-chordal`.
    """
    adjacency = part.adjacency
    center = yield from central_vertex(part)
    tree = PathTree(adjacency, center, part.search(center))
    yield
    slices = lex_order(adjacency, center).slice_of
    part.charge()
    yield
    while not tree.dominates() and part.upper.max() > part.longest:
        extremity = farthest_extremity_outside(adjacency, slices, tree.dominated)
        tree.add_paths(np.array([extremity]))
        tree.dominate(adjacency.of(extremity))
        part.charge()
        yield
        if part.upper[extremity] > part.longest:
            part.search(extremity)
            yield


def diameter_two_or_three(part: Part, simplicial: int) -> Iterator[None]:
    """Search from what both prunings leave of the L-ordering, an asteroidal set (`thm:chordal`)."""
    view = l_ordering.view_from(part.adjacency, simplicial)
    waiting = l_ordering.without_later_neighbors(view, l_ordering.l_ordering(view))
    part.charge()
    yield
    while waiting.size and part.longest < 3:
        vertex, waiting = int(waiting[0]), waiting[1:]
        if part.upper[vertex] > 2:
            part.search(vertex)
            yield
        waiting = waiting[~l_ordering.preceded_by(view, vertex, waiting)]
        part.charge()
        yield
