"""Fold away the vertices that have few neighbours: trees, chains, and then small junctions.

To *fold* v is to remove it, and to give each two of its neighbours u and w, its *parents*, a
shortcut as long as u -> v -> w. That changes no distance among the vertices that stay, since a path
through v enters and leaves it by two parents. What is never folded is the *core*. This is the
bottom of a contraction hierarchy (Geisberger, Sanders, Schultes and Delling, WEA 2008).

Each round folds vertices of which no two are neighbours. It halves every chain, so that the rounds
are few and all of them together cost a few passes over the graph.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from extdiam_igraph.engines import costs
from extdiam_igraph.engines.compiled.simd.vectors import at, signed
from extdiam_igraph.graph.adjacency import Adjacency
from extdiam_igraph.graph.arrays import Floats, Indices, Mask, inverse_permutation
from extdiam_igraph.graph.weights import TIE
from extdiam_igraph.jit import compiled

#: The most parents that a vertex may have, stage by stage. Trees and chains go first: they add
#: no arcs, and leave the junctions with fewer neighbours.
_MOST_PARENTS = (2, 3, 5, 8)
#: A stage ends with a round that saves less than this share of a search.
_LEAST_SAVING = 0.06
#: Detours are sought only through vertices of up to this degree, which keeps that work linear.
_DETOUR_DEGREE = 24
#: The states of a vertex during a round.
_FREE, _PARENT, _CHOSEN = range(3)


class Links(NamedTuple):
    """Compressed sparse rows that list a neighbour once, whichever way the arcs to it run.

    A missing direction is infinitely long. In an undirected graph the lengths are one array.
    """

    offsets: Indices
    neighbors: Indices
    outward: Floats
    inward: Floats

    @property
    def turned(self) -> "Links":
        return self._replace(outward=self.inward, inward=self.outward)


class Fold(NamedTuple):
    #: The folded vertices in the order of their folding, and then those of the core.
    order: Indices
    #: The place of each vertex in `order`.
    places: Indices
    #: For the place of each folded vertex, its parents.
    parents: Links


class _Round(NamedTuple):
    """What a round folded, and the graph that it left. Vertices have their first numbers."""

    folded: Indices
    parents: Links
    staying: Indices
    rest: Links


def fold(
    forward: Adjacency, backward: Adjacency, check_clock: Callable[[], None]
) -> tuple[Fold, Adjacency]:
    """Fold a graph as far as that makes its searches cheaper. Also return the core."""
    graph = _links(forward, backward)
    staying = np.arange(forward.n, dtype=np.uint32)
    folded, parents = [staying[:0]], [_new_links(graph, 0, 0)]
    filling = 0.0
    for most in _MOST_PARENTS:
        saving = 1.0
        while saving >= _LEAST_SAVING:
            check_clock()
            step = _fold_once(graph, staying, most)
            more = filling + costs.filling_steps(step.folded.size, step.parents.neighbors.size)
            saving = 1 - (more + _search_steps(step.rest)) / (filling + _search_steps(graph))
            if saving > 0:
                graph, staying, filling = step.rest, step.staying, more
                folded.append(step.folded)
                parents.append(step.parents)
    order = np.concatenate([*folded, staying])
    places = inverse_permutation(order).view(np.uint32)
    return Fold(order, places, _joined(parents)), _core(graph)


def _search_steps(graph: Links) -> int:
    return costs.search_steps(graph.offsets.size - 1, graph.neighbors.size)


def _new_links(like: Links, vertices: int, room: int) -> Links:
    outward = np.empty(room)
    inward = outward if like.inward is like.outward else np.empty(room)
    return Links(np.zeros(vertices + 1, np.uint32), np.empty(room, np.uint32), outward, inward)


def _cut_to_size(links: Links) -> Links:
    used = slice(links.offsets[-1])
    outward = links.outward[used]
    inward = outward if links.inward is links.outward else links.inward[used]
    return Links(links.offsets, links.neighbors[used], outward, inward)


def _links(forward: Adjacency, backward: Adjacency) -> Links:
    assert forward.weights is not None
    assert backward.weights is not None
    if backward is forward:
        offsets, neighbors = forward.offsets.astype(np.uint32), forward.neighbors.view(np.uint32)
        return Links(offsets, neighbors, forward.weights, forward.weights)
    both = Links(*forward.unsigned(), forward.weights, backward.weights)
    links = _new_links(both, forward.n, 2 * forward.arcs)
    _merge_directions(both, *backward.unsigned(), np.zeros(forward.n, np.uint32), links)
    return _cut_to_size(links)


def _core(graph: Links) -> Adjacency:
    """The arcs that exist, without the many shortcuts that two others beat."""
    exists = graph.outward < np.inf
    _unmark_beaten(graph, np.zeros(graph.offsets.size - 1, np.uint32), exists)
    offsets = np.append(0, np.cumsum(exists))[graph.offsets].astype(np.int32)
    return Adjacency(offsets, graph.neighbors[exists].view(np.int32), graph.outward[exists])


def _joined(parts: list[Links]) -> Links:
    starts = np.cumsum([0, *(part.neighbors.size for part in parts)]).tolist()
    ends = [part.offsets[1:] + start for part, start in zip(parts, starts, strict=False)]
    inward = outward = np.concatenate([part.outward for part in parts])
    if parts[0].inward is not parts[0].outward:
        inward = np.concatenate([part.inward for part in parts])
    offsets = np.concatenate([np.zeros(1, np.uint32), *ends])
    return Links(offsets, np.concatenate([part.neighbors for part in parts]), outward, inward)


def _fold_once(graph: Links, names: Indices, most_parents: int) -> _Round:
    """Vertex i of `graph` is `names[i]` of the graph that is being folded."""
    states, chosen = np.zeros(names.size, np.uint8), np.empty(names.size, np.uint32)
    chosen = chosen[: _choose(graph, most_parents, states, chosen)]
    parents = _new_links(graph, chosen.size, chosen.size * most_parents)
    _list_parents(graph, chosen, names, parents)
    parents = _cut_to_size(parents)

    staying = np.flatnonzero(states != _CHOSEN)
    numbers = np.empty(names.size, np.uint32)
    numbers[staying] = np.arange(staying.size, dtype=np.uint32)
    # Each link to a parent goes, both ways, and gives way to a shortcut to each other parent.
    room = graph.neighbors.size + parents.neighbors.size * (most_parents - 3)
    rest = _new_links(graph, staying.size, room)
    _bypass(graph, states, staying, numbers, np.zeros(staying.size, np.uint32), rest)
    return _Round(names[chosen], parents, names[staying], _cut_to_size(rest))


@compiled
def _choose(graph: Links, most_parents: int, states: Indices, chosen: Indices) -> int:
    """List vertices that are not neighbours, those with the fewest first. Return how many."""
    offsets, count = graph.offsets, 0
    for degree in range(1, most_parents + 1):
        for vertex in range(states.size):
            if (offsets[vertex + 1] - offsets[vertex] == degree) & (states[vertex] == _FREE):
                states[vertex], chosen[at(count)] = _CHOSEN, vertex
                count += 1
                for link in range(degree):
                    states[graph.neighbors[at(offsets[vertex] + link)]] = _PARENT
    return count


@compiled
def _list_parents(graph: Links, chosen: Indices, names: Indices, parents: Links) -> None:
    end = 0
    for place in range(chosen.size):
        link = signed(graph.offsets[chosen[place]])
        while link < graph.offsets[chosen[place] + 1]:
            parents.neighbors[at(end)] = names[graph.neighbors[at(link)]]
            parents.outward[at(end)] = graph.outward[at(link)]
            parents.inward[at(end)] = graph.inward[at(link)]
            link, end = link + 1, end + 1
        parents.offsets[place + 1] = end


@compiled
def _bypass(
    graph: Links, states: Indices, staying: Indices, numbers: Indices, slots: Indices, rest: Links
) -> None:
    """Write the lists of the `staying` vertices, under their new `numbers`, with the shortcuts."""
    offsets, neighbors, outward, inward = graph
    for place in range(staying.size):
        vertex = at(staying[place])
        rest.offsets[place + 1] = rest.offsets[place]
        for link in range(offsets[vertex], offsets[vertex + at(1)]):
            neighbor, there, back = neighbors[at(link)], outward[at(link)], inward[at(link)]
            if states[neighbor] != _CHOSEN:
                _add_link(rest, place, numbers[neighbor], there, back, slots)
                continue
            for onward in range(offsets[neighbor], offsets[neighbor + 1]):
                if neighbors[at(onward)] != vertex:
                    other = numbers[neighbors[at(onward)]]
                    out, home = there + outward[at(onward)], inward[at(onward)] + back
                    _add_link(rest, place, other, out, home, slots)


@compiled
def _unmark_beaten(graph: Links, slots: Indices, exists: Mask) -> None:
    """An arc that is longer than a detour, by more than rounding, is on no shortest path."""
    offsets, neighbors, outward, _ = graph
    for vertex in range(slots.size):
        first, last = signed(offsets[vertex]), signed(offsets[vertex + 1])
        for link in range(first, last):
            slots[neighbors[at(link)]] = link + 1
        for link in range(first, last):
            middle = neighbors[at(link)]
            if offsets[middle + 1] - offsets[middle] > _DETOUR_DEGREE:
                continue
            for onward in range(offsets[middle], offsets[middle + 1]):
                direct = signed(slots[neighbors[at(onward)]]) - 1
                detour = outward[at(link)] + outward[at(onward)]
                if direct >= first and detour < outward[at(direct)] * (1 - TIE):
                    exists[at(direct)] = False


@compiled
def _merge_directions(
    arcs: Links, back_offsets: Indices, back_neighbors: Indices, slots: Indices, links: Links
) -> None:
    """`arcs.inward` has the lengths of the backward lists."""
    for vertex in range(slots.size):
        links.offsets[vertex + 1] = links.offsets[vertex]
        for arc in range(arcs.offsets[vertex], arcs.offsets[vertex + 1]):
            _add_link(links, vertex, arcs.neighbors[at(arc)], arcs.outward[at(arc)], np.inf, slots)
        for arc in range(back_offsets[vertex], back_offsets[vertex + 1]):
            _add_link(links, vertex, back_neighbors[at(arc)], np.inf, arcs.inward[at(arc)], slots)


@compiled
def _add_link(
    links: Links, vertex: int, neighbor: int, outward: float, inward: float, slots: Indices
) -> None:
    """Append to the last list, or shorten the link that it has to `neighbor` already.

    `slots[neighbor]` is where the latest link to `neighbor` ends, in whichever list.
    """
    if slots[neighbor] > links.offsets[at(vertex)]:
        link = at(slots[neighbor] - 1)
        outward, inward = min(outward, links.outward[link]), min(inward, links.inward[link])
    else:
        link = at(links.offsets[at(vertex + 1)])
        slots[neighbor] = links.offsets[at(vertex + 1)] = link + at(1)
        links.neighbors[link] = neighbor
    links.outward[link], links.inward[link] = outward, inward
