"""What only large graphs meet, with the thresholds lowered: shared searches, late renumbering."""

import numpy as np
import pytest

import extdiam_igraph as xd
from extdiam_igraph.engines import costs
from extdiam_igraph.engines.compiled.hops import shared_search
from extdiam_igraph.engines.compiled.hops.searchers import HopSearcher
from extdiam_igraph.engines.compiled.hops.shared_search import SharedSearch
from extdiam_igraph.graph.build import grouping, layout
from extdiam_igraph.graph.inputs.any_graph import as_prepared
from extdiam_igraph.runtime.threads import Workers
from tests.support.graphs import SHAPES, brute_force, random_graph


@pytest.mark.parametrize("mode", ["all", "out"])
@pytest.mark.parametrize("wide_arcs", [0, 2**31])
def test_a_shared_search_has_the_distances_and_steps_of_a_plain_one(monkeypatch, mode, wide_arcs):
    monkeypatch.setattr(grouping, "WIDE_ARCS", wide_arcs)
    widths = set()
    for seed in range(4 * len(SHAPES)):
        g = random_graph(seed, 1 + 29 * seed, directed=True)
        built, workers = as_prepared(g).layout(mode, None), Workers(1 + seed % 3)
        searcher = HopSearcher(built.forward, built.backward, workers.stop)
        shared = SharedSearch(searcher, workers)
        for source in 0, g.vcount() // 2:
            row, steps = shared.distances(source)
            (expected,) = np.array(g.distances(built.origin[source], mode=mode))[:, built.origin]
            assert np.array_equal(row, np.where(np.isinf(expected), -1, expected))
            assert steps == searcher.distances(source)[1]
            widths.add(bool(shared.was_wide))
        workers.close()
    assert widths == {True, False}


@pytest.fixture
def as_if_large(monkeypatch):
    monkeypatch.setattr(layout, "LAZY_ARCS", 0)
    monkeypatch.setattr(shared_search, "SHARED_VERTICES", 0)


@pytest.mark.usefixtures("as_if_large")
@pytest.mark.parametrize("patience", [1e-4, 1e9])
@pytest.mark.parametrize("goal", ["diameter", "radius", "eccentricity"])
def test_a_graph_is_renumbered_once_its_searches_repay_that(monkeypatch, patience, goal):
    monkeypatch.setattr(costs, "searches_worth_renumbering", lambda *_: patience)
    outcomes = set()
    for seed in range(2 * len(SHAPES)):
        g = random_graph(seed, 400)
        graph, expected = as_prepared(g), brute_force(g)
        waited = not graph.layout("all", None, lazy=True).is_local
        result = xd.analyze(graph, goal, engine="compiled")
        assert result.exact
        assert ((result.lower <= expected) & (expected <= result.upper)).all()
        if waited:
            outcomes.add(graph.layouts["all"].is_local)
    if patience == 1e9:
        assert outcomes == {goal == "eccentricity"}
    else:
        assert True in outcomes


@pytest.mark.usefixtures("as_if_large")
def test_a_short_time_limit_is_not_spent_on_renumbering():
    graph = as_prepared(random_graph(1, 400))
    assert xd.analyze(graph, engine="compiled", time_limit=0).timed_out
    assert not graph.layouts["all"].is_local
