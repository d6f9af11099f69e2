"""All eccentricities within 1 (`thm:approx`), and the exact diameter (`thm:exact`)."""

from collections.abc import Iterator

import numpy as np

from extdiam_igraph.graph.arrays import Ints
from extdiam_igraph.jit import kernel
from extdiam_igraph.methods.part import Part
from extdiam_igraph.methods.state import Goal
from extdiam_igraph.structure.extremities import discard_stood_for, farthest_extremity_outside
from extdiam_igraph.structure.hyperbolicity import cut_off_paths
from extdiam_igraph.structure.path_tree import PathTree, dominating_paths

#: Only the last 22 delta + 3 vertices of a path can be next to a vertex farthest from another.
WITHIN_ONE_CUT_OFF = 22
#: Only the last 14 delta + 3 vertices of a path can be next to an end of a diameter.
DIAMETER_CUT_OFF = 14


def steps(part: Part) -> Iterator[None]:
    """Settle the diameter if that is the goal, else bring every eccentricity within 1."""
    tree = yield from dominating_paths(part)
    tips = np.array(tree.tips, np.int32)
    if part.goal is not Goal.DIAMETER or part.tolerance >= 1:
        ends = yield from cut_off_paths(part, tree, tips, WITHIN_ONE_CUT_OFF)
        yield from eccentricities_within_one(part, tree, ends)
    if part.goal is Goal.DIAMETER:
        # The paths dominate, so an end of a diameter is in N[u] for a u on one of them.
        ends = yield from cut_off_paths(part, tree, tips, DIAMETER_CUT_OFF)
        yield from largest_eccentricity_along(part, ends)
        part.cap(part.longest)


def eccentricities_within_one(part: Part, tree: PathTree, ends: Ints) -> Iterator[None]:
    """Search from the `ends` of dominating paths, deepest first, until upper <= lower + 1.

    A vertex farthest from v touches some u of `ends`, so e(v) <= d(v, u) + 1. If u has been
    searched, d(v, u) <= lower(v). If not, d(v, u) <= depth(v) + the depth that is still to do.
    """
    swept = {tree.center, *tree.tips[:2]}
    depth_to_do = part.n
    for vertex in ends.tolist():
        if vertex in swept:
            continue
        if tree.depth[vertex] < depth_to_do:
            depth_to_do = int(tree.depth[vertex])
            reach = np.maximum(part.lower, tree.depth + depth_to_do)
            np.minimum(part.upper, reach + 1, out=part.upper)
        if (part.upper - part.lower).max() <= 1:
            return
        part.search(vertex)
        yield
    np.minimum(part.upper, part.lower + 1, out=part.upper)


def largest_eccentricity_along(part: Part, ends: Ints) -> Iterator[None]:
    """Settle the neighbourhood of each of `ends`, passing over those that are already closed."""
    offsets, neighbors = part.adjacency.offsets, part.adjacency.neighbors
    while True:
        place = _first_near_open(offsets, neighbors, ends, part.upper, part.longest)
        if place == ends.size:
            return
        yield from largest_eccentricity_around(part, int(ends[place]))
        ends = ends[place + 1 :]


def largest_eccentricity_around(part: Part, vertex: int) -> Iterator[None]:
    """Go on until no eccentricity in N[vertex] can exceed `part.longest` (`lem:search-diam`).

    A search from `vertex` bounds them all by e(vertex) + 1, and a neighbour can reach that only at
    a vertex of F(vertex). Each round searches from a new extremity there, and discards the
    vertices that it stands for. So there are at most as many rounds as extremities.
    """
    adjacency = part.adjacency
    # This covers the rule that depth + e(centre) + 1 must beat the best: the bounds include it.
    watched = _still_open(part, np.append(np.int32(vertex), adjacency.of(vertex)))
    if watched.size <= 2:  # No more searches than the one from `vertex` and a first round.
        yield from search_those_still_open(part, watched)
        return
    from_vertex = part.search(vertex)
    yield
    discarded = from_vertex < from_vertex.max()
    rounds = 0
    while (watched := _still_open(part, watched)).size:
        remote = _still_open(part, np.flatnonzero(~discarded).astype(np.int32))
        if remote.size == 0:
            part.upper[watched] = part.longest
            return
        # A longer distance has one end in each list. Once a list is no longer than the rounds so
        # far, searching all of it can at worst double their cost.
        shorter = min(watched, remote, key=len)
        if shorter.size <= rounds + 1:
            yield from search_those_still_open(part, shorter[:1])
            continue
        rounds += 1
        far = farthest_extremity_outside(adjacency, from_vertex, discarded)
        part.charge()
        yield
        from_far = part.search(far)
        if part.longest == from_vertex[far]:
            discard_stood_for(adjacency, far, from_vertex, from_far, watched, discarded)
        yield


def search_those_still_open(part: Part, vertices: Ints) -> Iterator[None]:
    while (vertices := _still_open(part, vertices)).size:
        part.search(int(vertices[0]))
        yield


def _still_open(part: Part, vertices: Ints) -> Ints:
    """Those that might be an end of a longer distance than any seen."""
    still_open: Ints = vertices[part.upper[vertices] > part.longest]
    return still_open


@kernel
def _first_near_open(offsets: Ints, neighbors: Ints, ends: Ints, upper: Ints, longest: int) -> int:
    """The place of the first of `ends` that is, or is next to, an open vertex; else their count."""
    for place, vertex in enumerate(ends):
        highest = upper[vertex]
        for arc in range(offsets[vertex], offsets[vertex + 1]):
            highest = max(highest, upper[neighbors[arc]])
        if highest > longest:
            return place
    return ends.size
