"""The pieces of the two chordal theorems, each run alone."""

import itertools

import igraph
import numpy as np
from hypothesis import given

from extdiam_igraph.methods.paper import chordal
from extdiam_igraph.structure import l_ordering
from extdiam_igraph.structure.lexbfs import last_visited
from extdiam_igraph.structure.searcher import finish
from tests.paper import graphs

chordal_primes = graphs.primes(graphs.CHORDAL_CLASSES, largest=60)

#: Diameter 5, yet a LexBFS from a centre can end at a vertex of eccentricity 4.
MISLEADING = igraph.Graph.ListDict(
    {0: [1, 9, 11, 12, 13, 14], 1: [3, 7, 8, 9, 13, 14], 3: [7, 15], 4: [7, 14], 5: [10, 11, 13]}
    | {7: [14, 15], 8: [2, 13], 11: [10, 13], 14: [6]}
)


def renumberings(g, count):
    rng = np.random.default_rng(0)
    return [g.permute_vertices(rng.permutation(g.vcount()).tolist()) for _ in range(count)]


def check_l_ordering(g):
    """Vertex 0 is simplicial, with eccentricity 2."""
    around, eccentricity = graphs.neighbor_sets(g), g.eccentricity()
    clique = around[0]
    rest = set(range(1, g.vcount())) - clique
    level = {v: len(around[v] & clique) for v in rest}
    key = {v: [level[v], *sorted((level[y] for y in around[v] & rest), reverse=True)] for v in rest}

    view = l_ordering.view_from(graphs.adjacency_of(g), 0)
    ordering = l_ordering.l_ordering(view)
    assert set(ordering.tolist()) == rest
    assert [key[v] for v in ordering] == sorted(key.values())

    kept = l_ordering.without_later_neighbors(view, ordering)
    assert kept.tolist() == [
        v for i, v in enumerate(ordering) if around[v].isdisjoint(ordering[:i])
    ]
    assert max(eccentricity[v] for v in kept) == max(eccentricity)

    for u in kept.tolist():
        others = kept[kept != u]
        for v, preceded in zip(others, l_ordering.preceded_by(view, u, others), strict=True):
            unshared = ({u} | around[u] & rest) - around[v]
            assert preceded == all(around[y] & clique <= around[v] for y in unshared)
            assert not preceded or eccentricity[u] >= eccentricity[v]

    survivors = []
    while kept.size:
        survivors.append(int(kept[0]))
        kept = kept[1:][~l_ordering.preceded_by(view, survivors[-1], kept[1:])]
    assert max(eccentricity[v] for v in survivors) == max(eccentricity)
    for v in survivors if len(survivors) > 1 else []:
        assert any(set(survivors) - {v} <= piece for piece in graphs.pieces_without(g, v))


@given(graphs.members({"dominated": graphs.dominated_chordal}))
def test_l_ordering_and_both_prunings(g):
    if g.eccentricity(0) == 2:
        check_l_ordering(g)


def test_graphs_of_diameter_two_and_three_reach_the_l_ordering(monkeypatch):
    reached, ordering = [], l_ordering.l_ordering
    monkeypatch.setattr(l_ordering, "l_ordering", lambda view: reached.append(1) or ordering(view))
    diameters = []
    for g in graphs.seeded_primes(graphs.dominated_chordal, 600, 18):
        reached.clear()
        part = graphs.part_of(g)
        finish(chordal.steps(part))
        assert part.longest == part.upper.max() == g.diameter()
        diameters += [g.diameter()] * len(reached)
    assert diameters.count(2) >= 10
    assert diameters.count(3) >= 10


@given(chordal_primes)
def test_center_is_true_and_takes_one_round_for_each_simplicial_extremity(g):
    part, around = graphs.part_of(g), graphs.neighbor_sets(g)
    assert g.eccentricity(finish(chordal.central_vertex(part))) == g.radius()
    ends = sum(
        all(b in around[a] for a, b in itertools.combinations(around[v], 2))
        and graphs.is_extremity(g, v)
        for v in range(g.vcount())
    )
    assert part.run.searches <= 3 * ends + 1


def test_extremities_alone_give_a_diameter_of_four_or_more(monkeypatch):
    """No search counts here but the theorem's own, and some graphs need more than the first."""
    tips, find = [], chordal.farthest_extremity_outside
    monkeypatch.setattr(
        chordal, "farthest_extremity_outside", lambda *a: tips.append(find(*a)) or tips[-1]
    )
    needed_more = 0
    for g in graphs.seeded_primes(graphs.grown_chordal, 200, 30) + renumberings(MISLEADING, 100):
        if g.diameter() < 4:
            continue
        tips.clear()
        part = graphs.part_of(g)
        center = finish(chordal.central_vertex(graphs.part_of(g)))
        part.search = lambda v, g=g: np.array(g.distances(v)[0], np.int32)
        part.lower[:] = g.radius()
        part.upper[center] = g.radius()
        finish(chordal.diameter_four_or_more(part))
        assert max(g.eccentricity(tips)) == g.diameter()
        assert all(graphs.is_extremity(g, tip) for tip in tips)
        assert all(g.distances(a, b)[0][0] >= 3 for a, b in itertools.combinations(tips, 2))
        needed_more += g.eccentricity(tips[0]) < g.diameter()
    assert needed_more >= 3


def test_a_lexbfs_that_misses_the_diameter_is_not_trusted():
    misled = 0
    for g in renumberings(MISLEADING, 100):
        part = graphs.part_of(g)
        finish(chordal.steps(part))
        assert part.longest == part.upper.max() == 5
        misled += g.eccentricity(last_visited(part.adjacency, 0)) == 4
    assert misled >= 3
