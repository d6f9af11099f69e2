"""The diameter of a graph with a small dominating target and small degrees (`thm:diam-dom`)."""

from collections.abc import Iterator

import numpy as np

from extdiam_igraph.methods.paper.extremity import (
    DIAMETER_CUT_OFF,
    largest_eccentricity_along,
    search_those_still_open,
)
from extdiam_igraph.methods.part import Part
from extdiam_igraph.structure.extremities import farthest_extremity_outside
from extdiam_igraph.structure.hyperbolicity import cut_off_paths
from extdiam_igraph.structure.path_tree import PathTree, double_sweep
from extdiam_igraph.structure.searcher import Searcher, Steps
from extdiam_igraph.structure.set_cover import greedy_cover


def steps(part: Part) -> Iterator[None]:
    """Settle the diameter: an end of it lies in one of the O(k log n) sets of a cover."""
    tree, _ = yield from double_sweep(part)
    yield from join_neighborhoods_of_extremities(part, tree)
    picked, is_path = yield from greedy_cover(part, tree)
    ends = yield from cut_off_paths(part, tree, picked[is_path], DIAMETER_CUT_OFF)
    yield from largest_eccentricity_along(part, ends)
    for vertex in picked[~is_path].tolist():
        yield from search_those_still_open(part, np.append(vertex, part.adjacency.of(vertex)))
    part.cap(part.longest)


def join_neighborhoods_of_extremities(graph: Searcher, tree: PathTree) -> Steps[list[int]]:
    """Add a path to all of N[x], for one extremity x after another, until the paths dominate.

    Each N[x] meets every dominating target (`lem:extrem-close-to-target`), and they are disjoint.
    So a target of k vertices means at most k extremities, which are returned.
    """
    extremities = []
    while not tree.dominates():
        extremity = farthest_extremity_outside(graph.adjacency, tree.depth, tree.dominated)
        extremities.append(extremity)
        tree.add_paths(np.append(graph.adjacency.of(extremity), extremity))
        graph.charge()
        yield
    return extremities
