"""The bound that stands in for alpha, and the cut-offs that it gives."""

import itertools

import igraph
import numpy as np
import pytest
from hypothesis import given

from benchmarks import classes
from extdiam_igraph.methods.paper.extremity import DIAMETER_CUT_OFF, WITHIN_ONE_CUT_OFF
from extdiam_igraph.structure.hyperbolicity import bound_from_paths, cut_off_paths, layer_classes
from extdiam_igraph.structure.path_tree import dominating_paths
from extdiam_igraph.structure.searcher import PlainSearcher, finish
from tests.paper import graphs

LONG_GRAPHS = {
    "path": lambda: igraph.Graph.Ring(300, circular=False),
    "ladder": lambda: igraph.Graph.Lattice([2, 300], circular=False),
    "spider": lambda: igraph.Graph([(0 if v % 150 == 1 else v - 1, v) for v in range(1, 580)]),
    "interval": lambda: graphs.to_igraph(classes.interval(2600, 16, seed=1)),
    "leafage": lambda: graphs.to_igraph(classes.chordal(4800, 3, 12, seed=1)),
}


def tree_of(g):
    graph = PlainSearcher(graphs.adjacency_of(g))
    return graph, finish(dominating_paths(graph))


def classes_by_definition(g, depth):
    found = set()
    for level in range(depth.max() + 1):
        deep = np.flatnonzero(depth >= level)
        for piece in g.induced_subgraph(deep.tolist()).connected_components():
            found.add(frozenset(v for v in deep[piece].tolist() if depth[v] == level))
    return found


@given(graphs.primes(largest=26))
def test_bound_is_within_a_factor_of_the_widest_class(g):
    (graph, tree), d = tree_of(g), graphs.distances(g)
    labels = layer_classes(graph.adjacency, tree.depth)
    found = {frozenset(np.flatnonzero(labels == label).tolist()) for label in labels}
    assert found == classes_by_definition(g, tree.depth)
    widest = max(d[u, v] for members in found for u, v in itertools.product(members, repeat=2))
    bound = finish(bound_from_paths(graph, tree, enough=10**6))
    assert bound / 2 - 2 <= widest <= bound
    assert graphs.hyperbolicity(g) <= bound


def test_bound_looks_at_every_class_and_not_just_as_many_as_there_are_paths():
    g = igraph.Graph.Ring(120, circular=False)
    g.add_edge(10, 45)
    graph, tree = tree_of(g)
    assert finish(bound_from_paths(graph, tree, enough=10**6)) >= 18


@pytest.mark.parametrize("name", LONG_GRAPHS)
def test_cut_offs_really_cut_and_keep_what_the_theorems_need(name):
    g = graphs.prime_quotient(LONG_GRAPHS[name]())
    graph, tree = tree_of(g)
    tips, on_tree = np.array(tree.tips), np.count_nonzero(tree.parent >= 0)
    delta = finish(bound_from_paths(graph, tree, enough=10**6))
    eccentricity = np.array(g.eccentricity())
    ends = {}
    for factor in (WITHIN_ONE_CUT_OFF, DIAMETER_CUT_OFF):
        ends[factor] = finish(cut_off_paths(graph, tree, tips, factor)).tolist()
        expected = {v for tip in tips for v in tree.path(tip)[: factor * delta + 3].tolist()}
        assert set(ends[factor]) == expected
        assert len(expected) < on_tree
        assert (np.diff(tree.depth[ends[factor]]) <= 0).all()
    assert (np.max(g.distances(ends[WITHIN_ONE_CUT_OFF]), axis=0) >= eccentricity - 1).all()
    near_ends = set().union(*g.neighborhood(ends[DIAMETER_CUT_OFF]))
    assert near_ends >= set(np.flatnonzero(eccentricity == eccentricity.max()).tolist())


def test_nothing_is_cut_from_a_long_cycle():
    graph, tree = tree_of(igraph.Graph.Ring(400))
    ends = finish(cut_off_paths(graph, tree, np.array(tree.tips), DIAMETER_CUT_OFF))
    assert ends.size == np.count_nonzero(tree.parent >= 0)
