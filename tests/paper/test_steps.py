"""Each method run to its end on prime graphs, with no other method to help it."""

import igraph
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from benchmarks import classes
from extdiam_igraph.methods.paper import chordal, dominating_target, extremity
from extdiam_igraph.methods.state import Goal
from extdiam_igraph.structure.searcher import finish
from tests.paper import graphs
from tests.paper.test_hyperbolicity import LONG_GRAPHS


def run_checked(steps, part, truth):
    """The bounds hold at every pause, and no step is more than one search."""
    searches = part.run.searches
    for _ in steps:
        assert (part.lower <= truth).all()
        assert (truth <= part.upper).all()
        assert part.run.searches <= searches + 1
        searches = part.run.searches
    assert (part.lower <= truth).all()
    assert (truth <= part.upper).all()


def check_methods(g):
    truth = np.array(g.eccentricity())
    for method in [extremity, dominating_target] + [chordal] * g.is_chordal():
        part = graphs.part_of(g)
        run_checked(method.steps(part), part, truth)
        assert part.run.witness_distance == part.upper.max() == truth.max(), method.__name__
    part = graphs.part_of(g, Goal.ECCENTRICITY)
    run_checked(extremity.steps(part), part, truth)
    assert (part.upper <= part.lower + 1).all()


def test_every_small_prime_graph():
    for g in graphs.prime_atlas():
        check_methods(g)


@pytest.mark.parametrize("name", graphs.CLASSES)
def test_random_members_of_each_class(name):
    found = [g for n in (12, 30, 90) for g in graphs.seeded_primes(graphs.CLASSES[name], 12, n)]
    assert len(found) >= 20
    for g in found:
        check_methods(g)


@given(graphs.primes(largest=60))
def test_any_prime_graph(g):
    check_methods(g)


@pytest.mark.parametrize("name", LONG_GRAPHS)
def test_graphs_whose_paths_are_cut(name):
    check_methods(graphs.prime_quotient(LONG_GRAPHS[name]()))


@pytest.mark.parametrize("name", graphs.CLASSES)
def test_as_plain_python(name, interpreted):
    for g in graphs.seeded_primes(graphs.CLASSES[name], 8, 24):
        check_methods(g)


@given(graphs.primes(largest=60), st.integers(0, 1000))
def test_largest_eccentricity_in_a_neighborhood(g, u):
    u %= g.vcount()
    part, truth = graphs.part_of(g), np.array(g.eccentricity())
    run_checked(extremity.largest_eccentricity_around(part, u), part, truth)
    assert part.upper[g.neighborhood(u)].max() <= part.longest
    far = np.flatnonzero(graphs.distances(g)[u] == truth[u]).tolist()
    assert part.run.searches <= 2 + 3 * sum(graphs.is_extremity(g, v) for v in far)


@given(graphs.primes(), st.sampled_from([extremity, dominating_target]), st.randoms())
def test_searches_by_others_between_steps_do_no_harm(g, method, random):
    part, truth = graphs.part_of(g), np.array(g.eccentricity())
    for _ in method.steps(part):
        if random.random() < 0.3:
            part.search(random.randrange(part.n))
    assert (truth <= part.upper).all()
    assert part.longest == part.upper.max() == truth.max()


@given(graphs.primes(), st.integers(0, 3))
def test_a_longer_distance_in_another_component_leaves_the_bounds_valid(g, extra):
    truth = np.array(g.eccentricity())
    for method in [extremity, dominating_target] + [chordal] * g.is_chordal():
        part = graphs.part_of(g)
        part.run.longest = elsewhere = int(truth.max()) - 1 + extra
        run_checked(method.steps(part), part, truth)
        assert part.upper.max() <= part.longest == max(elsewhere, truth.max())


@pytest.mark.parametrize("goal", [Goal.DIAMETER, Goal.ECCENTRICITY])
@pytest.mark.parametrize("n", [200, 800])
@pytest.mark.parametrize(
    "generate", [classes.interval, classes.permutation, classes.polygon, classes.chordal]
)
def test_searches_do_not_grow_with_the_graph(generate, n, goal):
    part = graphs.part_of(graphs.prime_quotient(graphs.to_igraph(generate(n))), goal)
    finish(extremity.steps(part))
    assert part.run.searches < 70


def one_distant_pair(n, seed):
    """A random graph of diameter 2, but for two vertices that share no neighbour."""
    rng = np.random.default_rng(seed)
    matrix = np.triu(rng.random((n, n)) < 0.4, 1)
    matrix |= matrix.T
    pair = rng.choice(n, 2, replace=False)
    side = rng.choice(3, n, p=[0.35, 0.35, 0.3])
    side[pair] = 2
    for index, vertex in enumerate(pair):
        matrix[vertex] = matrix[:, vertex] = side == index
    return graphs.to_igraph((n, np.argwhere(np.triu(matrix))))


def test_a_diameter_that_only_one_pair_attains():
    found = graphs.seeded_primes(one_distant_pair, 100, 70)
    assert sum(g.eccentricity().count(3) == 2 for g in found) > 50
    for g in found:
        check_methods(g)


@pytest.mark.parametrize(
    "edges",
    [
        "0-2 0-4 0-9 1-6 1-10 1-11 1-12 2-10 3-6 3-8 4-9 4-12 5-7 5-12 6-12 7-9 8-10",
        "0-17 1-8 1-9 1-17 1-25 2-14 2-15 2-16 2-19 2-21 3-13 3-18 4-5 4-13 4-14 4-21 4-28 5-13 "
        "5-16 6-8 7-20 7-23 7-24 8-27 9-15 9-19 9-25 10-18 10-24 10-27 11-19 11-23 12-17 12-21 "
        "12-23 12-27 12-28 14-20 16-19 16-20 17-21 18-20 19-20 19-28 20-24 20-26 20-27 21-22 "
        "22-28 23-24 23-25 24-28 25-28",
    ],
    ids=["beyond the two deepest path vertices", "only in a single neighbourhood of the cover"],
)
def test_diameters_that_are_found_late(edges):
    check_methods(graphs.to_igraph((0, np.array([e.split("-") for e in edges.split()], int))))


@pytest.mark.parametrize("method", [extremity, dominating_target])
def test_path_vertices_with_closed_neighborhoods_cost_no_round(method, monkeypatch):
    part, rounds = graphs.part_of(igraph.Graph.Ring(1001)), []
    part.search(0)
    part.upper[10:] = 500
    around = extremity.largest_eccentricity_around
    monkeypatch.setattr(
        extremity, "largest_eccentricity_around", lambda *a: rounds.append(a) or around(*a)
    )
    finish(method.steps(part))
    assert part.upper.max() == 500
    assert 0 < len(rounds) <= 12
