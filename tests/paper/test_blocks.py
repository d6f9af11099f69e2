"""The public building blocks, on graphs of any shape and in any form."""

import doctest
import itertools

import igraph
import networkx as nx
import numpy as np
import pytest
from hypothesis import given

import extdiam_igraph as xd
from benchmarks import classes
from extdiam_igraph.api import building_blocks as blocks
from tests.paper import graphs

PATH_WITH_TWINS = [(0, 1), (1, 2), (2, 3), (2, 4)]


def check_blocks(g):
    for v in range(g.vcount()):
        assert xd.is_extremity(g, v) is graphs.is_extremity(g, v)
    assert graphs.hyperbolicity(g) <= xd.hyperbolicity_bound(g)
    assert sorted(xd.lex_bfs(g)) == list(range(g.vcount()))

    found = xd.extremities(g)
    assert not any(g.are_adjacent(a, b) for a, b in itertools.combinations(found, 2))
    for piece in g.connected_components():
        component = g.induced_subgraph(piece)
        kept = [module[0] for module in xd.quotient(component)]
        quotient = component.induced_subgraph(kept)
        own = [kept.index(piece.index(v)) for v in found if v in piece]
        assert own
        assert all(graphs.is_extremity(quotient, v) for v in own)


@pytest.mark.slow
def test_every_small_graph():
    for g in graphs.atlas():
        check_blocks(g)


@given(graphs.members(largest=12), graphs.members(largest=10))
def test_two_graphs_interleaved(first, second):
    g = first + second
    check_blocks(g.permute_vertices(np.random.default_rng(0).permutation(g.vcount()).tolist()))


def test_examples_in_the_docstrings():
    failed, attempted = doctest.testmod(blocks)
    assert failed == 0 < attempted


@pytest.mark.parametrize(
    "form",
    [
        igraph.Graph,
        lambda edges: igraph.Graph([*edges, (1, 0), (1, 1), (0, 1)], directed=True),
        nx.Graph,
        np.array,
        lambda edges: xd.prepare(np.array(edges) * 10),
    ],
)
def test_any_form_of_graph(form):
    g = form(PATH_WITH_TWINS)
    assert xd.quotient(g).membership == [0, 1, 2, 3, 3]
    assert xd.extremities(g) == [0, 3]
    assert xd.lex_bfs(g)[:3] == [0, 1, 2]
    assert [xd.is_extremity(g, v) for v in (0, 1, 3)] == [True, False, False]
    assert xd.hyperbolicity_bound(g) == 2


def test_quotient_clusters_the_callers_graph():
    g = igraph.Graph(PATH_WITH_TWINS)
    assert xd.quotient(g).graph is g
    assert xd.quotient(g).cluster_graph().get_edgelist() == [(0, 1), (1, 2), (2, 3)]


@pytest.mark.parametrize("function", [blocks.lex_bfs, blocks.is_extremity])
@pytest.mark.parametrize("vertex", [-1, 5, 2**70, 1.0, "0", None, [0], np.array([0, 1])])
def test_bad_vertices_are_refused(function, vertex):
    with pytest.raises(xd.InputError, match="vertex"):
        function(igraph.Graph(PATH_WITH_TWINS), vertex)


def test_no_vertices():
    g = igraph.Graph()
    assert xd.lex_bfs(g) == xd.extremities(g) == list(xd.quotient(g)) == []
    assert xd.hyperbolicity_bound(g) == 0
    assert blocks.describe_structure(g) == blocks.StructureReport(
        0, 0, "parallel", 0, False, 0, True
    )
    with pytest.raises(xd.InputError, match="no vertex 0"):
        xd.is_extremity(g, 0)
    with pytest.raises(xd.InputError, match="no vertex 1"):
        xd.lex_bfs(g, 1)


def test_report_is_about_the_largest_component_but_chordality_is_not():
    report = blocks.describe_structure(igraph.Graph.Ring(4) + igraph.Graph(PATH_WITH_TWINS))
    assert report == blocks.StructureReport(5, 4, "prime", 2, False, 2, chordal=False)


def test_report_on_a_join():
    report = blocks.describe_structure(igraph.Graph.Full_Bipartite(3, 4))
    assert report == blocks.StructureReport(7, 2, "series", 1, False, 1, chordal=False)


@pytest.mark.parametrize(("cap", "capped"), [(5, True), (6, False)])
def test_report_says_when_it_stopped_early(cap, capped):
    spider = igraph.Graph([(0 if v % 3 == 1 else v - 1, v) for v in range(1, 19)])
    report = blocks.describe_structure(spider, cap)
    assert (report.extremities, report.extremities_capped) == (cap, capped)
    assert (report.hyperbolicity_bound is None) == capped


def test_an_interval_graph_has_two_extremities():
    assert len(xd.extremities(graphs.to_igraph(classes.interval(3000, 40)))) == 2
