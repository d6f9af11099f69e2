"""Which vertices to search from, and in what order."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from extdiam_igraph.engines.base import Engine
from extdiam_igraph.engines.tally import EMPTY, Counting, Histogram, Tally
from extdiam_igraph.graph.arrays import (
    Floats,
    Indices,
    Ints,
    Lengths,
    Mask,
    Offsets,
    inverse_permutation,
)
from extdiam_igraph.jit import kernel

#: The vertices whose distances tell which sources are alike.
_LANDMARKS = 4
#: With fewer batches than this, their order cannot repay the landmarks' searches.
_FEWEST_BATCHES = 4


def drawn(engine: Engine, count: int, seed: int) -> Indices:
    """Distinct vertices, of which every first few are a uniform sample, whatever the engine."""
    chosen = np.random.default_rng(seed).choice(engine.n, count, replace=False)
    return np.asarray(inverse_permutation(engine.origin)[chosen])


def alike_together(engine: Engine, sources: Indices) -> Indices:
    """`sources` in an order in which the searches of each batch have much in common."""
    if engine.lanes == 1 or sources.size < _FEWEST_BATCHES * engine.lanes:
        return sources
    hub = int(engine.degrees.argmax())
    row = engine.row_along_arcs(hub, backward=True)
    if engine.weighted:
        return np.asarray(
            sources[_places_in_tree(engine, hub, row)[sources].argsort(kind="stable")]
        )
    # A batch of hops handles a vertex once for each distance that it has from the sources. So they
    # are halved again and again, by their distance to whichever landmark varies most.
    shares = np.array_split(np.flatnonzero(row > 0), _LANDMARKS - 1)
    others = [int(share[engine.degrees[share].argmax()]) for share in shares if share.size]
    table = np.array([row, *engine.distances(others, backward=True)])
    return np.concatenate(_halved(sources, table, engine.lanes))


def _places_in_tree(engine: Engine, hub: int, row: Floats) -> Ints:
    """Each vertex's turn in a depth-first walk of the shortest paths to `hub`; 0 if it has none.

    A weighted batch scans a vertex again whenever one of its searches finds another way there.
    Sources on one branch leave it by the same arcs, and from there on mostly share their paths.
    """
    into = engine.adjacency.reversed() if engine.directed else engine.adjacency
    assert into.weights is not None
    places, stack = np.zeros((2, engine.n), np.int32)
    _walk_tree(into.offsets, into.neighbors, into.weights, row, hub, places, stack)
    return np.asarray(places)


@kernel
def _walk_tree(
    offsets: Offsets, tails: Ints, weights: Floats, row: Floats, hub: int, places: Ints, stack: Ints
) -> None:
    stack[0] = hub
    height, turn = 1, 0
    while height:
        height -= 1
        turn += 1
        vertex = stack[height]
        places[vertex] = turn
        for arc in range(offsets[vertex], offsets[vertex + 1]):
            tail = tails[arc]
            if not places[tail] and row[vertex] + weights[arc] <= row[tail]:
                places[tail] = -1
                stack[height] = tail
                height += 1


def _halved(sources: Indices, table: Lengths, lanes: int) -> list[Indices]:
    if sources.size <= lanes:
        return [sources]
    profiles = table[:, sources]
    ordered = sources[profiles[profiles.var(axis=1).argmax()].argsort(kind="stable")]
    middle = lanes * ((sources.size // lanes + 1) // 2)
    return _halved(ordered[:middle], table, lanes) + _halved(ordered[middle:], table, lanes)


@dataclass(frozen=True, eq=False)
class Leaves:
    """Vertices of an undirected graph that need no search, since they have a single neighbour.

    Every path from a leaf starts with its one edge. So it has its parent's distances, made longer
    by that edge, but for two: it is no distance from itself, and that edge from the parent.
    """

    vertices: Indices
    parents: Indices
    lengths: Floats

    @classmethod
    def of(cls, engine: Engine, wanted: Mask) -> Leaves:
        """The `wanted` leaves whose parents are wanted too."""
        adjacency = engine.adjacency
        vertices = np.flatnonzero(wanted & (adjacency.degrees == 1))
        arcs = adjacency.offsets[vertices]
        hanging = (wanted & (adjacency.degrees > 1))[adjacency.neighbors[arcs]]
        vertices, arcs = vertices[hanging], arcs[hanging]
        lengths = np.ones(arcs.size) if adjacency.weights is None else adjacency.weights[arcs]
        return cls(vertices, adjacency.neighbors[arcs], lengths)

    def tally(self, searched: Tally, how: Counting, in_hops: bool) -> Tally:
        """What the leaves add, beyond the hops that were counted with their parents' searches."""
        done = np.isin(self.parents, searched.sources)  # All, unless the time limit passed.
        order = searched.sources.argsort()
        places = order[searched.sources.searchsorted(self.parents[done], sorter=order)]
        reached = searched.reached[places]
        # In hops, each leaf was counted as 2 from itself, and not as 1 from its parent.
        if how.inverse:
            sums = searched.one_hop_on[places] + (1 - 1 / 2)
        else:
            sums = searched.sums[places] + self.lengths[done] * how.scale * (reached - 1)
        mended = Histogram.of_hops(np.array([0, 1, -1]) * places.size)
        return Tally(self.vertices[done], reached, sums, mended if in_hops else EMPTY)


NO_LEAVES = Leaves(EMPTY.bins, EMPTY.bins, np.empty(0))
