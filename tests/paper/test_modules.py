"""The modular partition against its definition."""

import itertools

import igraph
import numpy as np
import pytest
from hypothesis import given

from benchmarks import classes
from extdiam_igraph.structure.modules import maximal_strong_modules
from tests.paper import graphs


def parts(modules):
    return [set(np.flatnonzero(modules.labels == label).tolist()) for label in range(modules.count)]


def by_definition(g):
    around, n = graphs.neighbor_sets(g), g.vcount()
    subsets = (set(s) for size in range(1, n) for s in itertools.combinations(range(n), size))
    proper = [s for s in subsets if graphs.is_module(around, s)]
    strong = [s for s in proper if all(s <= t or t <= s or not s & t for t in proper)]
    return sorted((s for s in strong if not any(s < t for t in strong)), key=min)


def test_parts_are_the_maximal_strong_modules_of_every_small_graph():
    for g in graphs.atlas()[2:]:
        assert parts(maximal_strong_modules(graphs.adjacency_of(g))) == by_definition(g)


@given(graphs.members(largest=30))
def test_parts_are_modules_and_the_quotient_is_of_its_kind(g):
    for graph in (g, g.complementer(loops=False)):
        modules = maximal_strong_modules(graphs.adjacency_of(graph))
        assert all(graphs.is_module(graphs.neighbor_sets(graph), part) for part in parts(modules))
        assert modules.representatives().tolist() == [min(part) for part in parts(modules)]
        if modules.kind == "prime":
            assert modules.count >= 4
            assert graphs.is_prime(graph.induced_subgraph(modules.representatives().tolist()))
        else:
            split = graph if modules.kind == "parallel" else graph.complementer(loops=False)
            assert parts(modules) == [set(piece) for piece in split.connected_components()]


@given(graphs.primes(largest=14), graphs.members(largest=12), graphs.members(largest=6))
def test_substituted_graphs_are_found_whatever_their_own_structure(outer, first, second):
    def arrays(g):
        return g.vcount(), np.array(g.get_edgelist(), np.int64).reshape(-1, 2)

    choices = [arrays(first), arrays(igraph.Graph(1)), arrays(second)]
    inner = [choices[v % 3] for v in range(outer.vcount())]
    g = graphs.to_igraph(classes.substitute(arrays(outer), inner))
    expected = np.repeat(np.arange(len(inner)), [n for n, _ in inner])
    assert np.array_equal(maximal_strong_modules(graphs.adjacency_of(g)).labels, expected)


def test_modules_that_hold_no_twins():
    g = graphs.to_igraph(classes.ring_of_hubs(8, 500))
    modules = maximal_strong_modules(graphs.adjacency_of(g))
    assert np.bincount(modules.labels).tolist() == [1, 500] * 8


@pytest.mark.parametrize("n", [0, 1])
def test_under_two_vertices(n):
    modules = maximal_strong_modules(graphs.adjacency_of(igraph.Graph(n)))
    assert (modules.labels.tolist(), modules.count, modules.kind) == ([0] * n, n, "parallel")
