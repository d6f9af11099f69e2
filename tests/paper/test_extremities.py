"""Finding extremities, and discarding what they stand for, against the lemmas' statements."""

import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from extdiam_igraph.methods.paper.dominating_target import join_neighborhoods_of_extremities
from extdiam_igraph.structure.extremities import discard_stood_for, farthest_extremity_outside
from extdiam_igraph.structure.lexbfs import lex_order
from extdiam_igraph.structure.path_tree import dominating_paths, double_sweep
from extdiam_igraph.structure.searcher import PlainSearcher, finish
from extdiam_igraph.structure.set_cover import greedy_cover
from tests.paper import graphs


def closed_neighborhood(g, vertices):
    return set().union(*g.neighborhood([int(v) for v in vertices]))


def check_next_extremities(g, u):
    """Grow a connected H around u, and ask for an extremity outside N[H] at each stage."""
    adjacency, from_u = graphs.adjacency_of(g), graphs.distances(g)[u].astype(np.int32)
    layerings = from_u, lex_order(adjacency, u).slice_of
    discarded = np.zeros(g.vcount(), bool)
    for vertex in g.dfs(u)[0]:
        discarded[g.neighborhood(vertex)] = True
        if discarded.all():
            break
        for layer in layerings:
            found = farthest_extremity_outside(adjacency, layer, discarded)
            assert not discarded[found]
            assert from_u[found] == from_u[~discarded].max()
            assert graphs.is_extremity(g, found)


def check_discards(g, u, watched):
    """Run the rounds of `lem:search-diam`; returns how many vertices went without a search."""
    adjacency, d = graphs.adjacency_of(g), graphs.distances(g).astype(np.int32)
    discarded, spared = d[u] < d[u].max(), 0
    while not discarded.all():
        far = farthest_extremity_outside(adjacency, d[u], discarded)
        assert graphs.is_extremity(g, far)
        watched = watched[d[far, watched] <= d[u, far]]
        before = discarded.copy()
        discard_stood_for(adjacency, far, d[u], d[far], watched, discarded)
        assert discarded[far]
        assert discarded[before].all()
        assert (d[discarded & ~before][:, watched] <= d[far, watched]).all()
        assert graphs.is_transitive(g, u, np.flatnonzero(discarded).tolist())
        spared += np.count_nonzero(discarded & ~before) - 1
    return spared


@pytest.mark.slow
def test_next_extremity_in_every_small_prime_graph():
    for g in graphs.prime_atlas():
        for u in range(g.vcount()):
            check_next_extremities(g, u)


@given(graphs.primes(), st.integers(0, 1000))
def test_next_extremity(g, u):
    check_next_extremities(g, u % g.vcount())


@pytest.mark.slow
def test_discards_in_every_small_prime_graph():
    spared = sum(
        check_discards(g, u, np.array(g.neighborhood(u), np.int32))
        for g in graphs.prime_atlas()
        for u in range(g.vcount())
    )
    assert spared > 100


@given(graphs.primes(), st.integers(0, 1000), st.integers(1, 3))
def test_discarded_sets_are_transitive_and_safe(g, u, stride):
    u %= g.vcount()
    check_discards(g, u, np.array(g.neighborhood(u)[::stride], np.int32))


@given(graphs.primes())
def test_paths_to_nonadjacent_extremities_dominate(g):
    tree = finish(dominating_paths(PlainSearcher(graphs.adjacency_of(g))))
    d = graphs.distances(g)
    assert all(graphs.is_extremity(g, tip) for tip in tree.tips)
    assert all(d[a, b] >= 2 for a, b in itertools.combinations(tree.tips, 2))
    paths = [tree.path(tip) for tip in tree.tips]
    for path in paths:
        assert d[tree.center, path].tolist() == list(range(path.size))[::-1]
        assert (d[path[:-1], path[1:]] == 1).all()
    assert len(closed_neighborhood(g, np.concatenate(paths))) == g.vcount()


@given(graphs.primes(largest=24))
def test_double_sweep_finds_a_near_center(g):
    tree, _ = finish(double_sweep(PlainSearcher(graphs.adjacency_of(g))))
    assert g.eccentricity(tree.center) <= g.radius() + 5 * graphs.hyperbolicity(g)


@given(graphs.primes())
def test_cover_is_greedy_over_paths_to_disjoint_neighborhoods(g):
    graph = PlainSearcher(graphs.adjacency_of(g))
    tree, _ = finish(double_sweep(graph))
    found = finish(join_neighborhoods_of_extremities(graph, tree))
    assert all(graphs.is_extremity(g, x) for x in found)
    assert sorted(tree.tips) == sorted(closed_neighborhood(g, found))

    sets = {(v, False): closed_neighborhood(g, [v]) for v in range(g.vcount())}
    sets |= {(tip, True): closed_neighborhood(g, tree.path(tip)) for tip in tree.tips}
    uncovered = set(range(g.vcount()))
    for pick in zip(*finish(greedy_cover(graph, tree)), strict=True):
        assert len(sets[pick] & uncovered) == max(len(s & uncovered) for s in sets.values()) > 0
        uncovered -= sets[pick]
    assert not uncovered
