"""Folded graphs, dropped edges and the table of all distances, against igraph's Dijkstra."""

import pickle
from functools import partial
from itertools import pairwise
from unittest import mock

import igraph
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import extdiam_igraph as xd
from extdiam_igraph.engines.compiled.shrinking import folding, long_edges
from extdiam_igraph.engines.compiled.shrinking.folded_searcher import Folded, FoldedSearcher
from extdiam_igraph.engines.compiled.weighted_engine import WeightedEngine
from extdiam_igraph.engines.compiled.weights import all_pairs
from extdiam_igraph.graph.inputs.any_graph import as_prepared
from extdiam_igraph.graph.weights import Weights
from extdiam_igraph.runtime.threads import Workers
from tests.support.graphs import random_graph, random_weights, seeds

kinds = st.sampled_from(["small", "large", "decimal", "float"])
modes = st.sampled_from(["all", "out"])


def layout_and_table(g, mode, listed):
    layout = as_prepared(g).layout(mode, Weights.check(listed, g.ecount()))
    table = np.array(g.distances(mode=mode, weights=listed or None, algorithm="dijkstra"))
    table = table[np.ix_(layout.origin, layout.origin)]
    return layout, np.where(np.isinf(table), -1, table)


def check_searcher(searcher, table, sources, kind):
    def same(found, expected):
        closeness = 1e-12 if kind in ("decimal", "float") else 0
        np.testing.assert_allclose(found, expected, rtol=closeness, atol=0)

    same(searcher.distances(int(sources[0]))[0], table[sources[0]])
    for lanes in 32, 1:
        farthest = np.zeros(len(table))
        same(searcher.eccentricities(sources, farthest, lanes)[0], table[sources].max(axis=1))
        same(farthest, table[sources].max(axis=0, initial=0))
    for first, batch in zip(range(0, sources.size, 32), searcher.batches(sources), strict=True):
        expected = table[sources[first : first + 32]].T
        rows = np.where(batch.rows < batch.unreached, batch.rows.astype(float), -1)
        same(rows[:, : expected.shape[1]], expected)


@given(seeds, st.integers(1, 300), modes, kinds)
def test_a_folded_graph_has_every_distance_both_ways(seed, n, mode, kind):
    g = random_graph(seed, n, directed=True)
    layout, table = layout_and_table(g, mode, random_weights(seed, kind, g.ecount()))
    sources, stop = np.random.default_rng(seed).permutation(n)[:45], np.zeros(1, np.uint8)
    fold, core = folding.fold(layout.forward, layout.backward, lambda: None)
    along = Folded(fold, core, is_narrow=kind == "small")
    check_searcher(FoldedSearcher(along, layout.forward, stop), table, sources, kind)
    against = Folded(fold._replace(parents=fold.parents.turned), core.reversed())
    check_searcher(FoldedSearcher(against, layout.backward, stop), table.T, sources, kind)


@given(seeds, st.integers(1, 120), modes, kinds)
def test_the_table_has_every_distance_both_ways(seed, n, mode, kind):
    g = random_graph(seed, n, directed=True)
    layout, table = layout_and_table(g, mode, random_weights(seed, kind, g.ecount()))
    panels = all_pairs.all_distances(layout.forward, Workers(1 + seed % 3), symmetric=mode == "all")
    sources = np.random.default_rng(seed).permutation(n)[:45]
    check_searcher(all_pairs.TableReader(panels, n, backward=False), table, sources, kind)
    check_searcher(all_pairs.TableReader(panels, n, backward=True), table.T, sources, kind)


@pytest.mark.parametrize("mode", ["all", "out"])
@pytest.mark.parametrize("unit", [1, 0.1, 5e-324])
def test_every_arc_of_a_shortest_path_is_kept(mode, unit):
    g, rng = igraph.Graph.Full(60, directed=True), np.random.default_rng(0)
    layout, table = layout_and_table(g, mode, (rng.integers(0, 90, g.ecount()) * unit).tolist())
    forward, backward = long_edges.without_long_edges(layout.forward, layout.backward, Workers(1))

    def tight_arcs(graph, distances):
        arcs = np.c_[graph.tails(), graph.neighbors]
        return set(map(tuple, arcs[graph.weights == distances[tuple(arcs.T)]].tolist()))

    assert tight_arcs(forward, table) == tight_arcs(layout.forward, table)
    assert tight_arcs(backward, table.T) == tight_arcs(layout.backward, table.T)
    assert backward.arcs == forward.arcs
    assert forward.arcs < layout.forward.arcs / 2 or unit < 1e-300


def streets(directed):
    """A grid with gaps whose streets are chains, some one-way; trees on it; and a cycle apart."""
    rng, side = np.random.default_rng(0), 50
    corners = np.array(igraph.Graph.Lattice([side, side], circular=False).get_edgelist())
    corners = corners[rng.random(len(corners)) < 0.85]
    middles = side**2 + np.arange(len(corners))
    n = middles[-1] + 1
    twigs = np.c_[n + np.arange(2000), (rng.random(2000) * (n + np.arange(2000))).astype(int)]
    ring = n + 2000 + np.array(igraph.Graph.Ring(300).get_edgelist())
    edges = np.vstack([np.c_[corners[:, 0], middles], np.c_[middles, corners[:, 1]], twigs, ring])
    if directed:
        edges = np.vstack([edges, edges[rng.random(len(edges)) < 0.9, ::-1]])
    return igraph.Graph(edges.tolist(), directed=directed)


@pytest.mark.parametrize("mode", ["all", "out", "in"])
@pytest.mark.parametrize("unit", [1, 2**27, 0.1])
def test_a_prepared_map_is_shrunk_once_and_answers_in_its_own_vertices(mode, unit, monkeypatch):
    folds, fold = [], folding.fold
    monkeypatch.setattr(folding, "fold", lambda *given: folds.append(1) or fold(*given))
    g = streets(directed=mode != "all")
    weights = np.random.default_rng(1).integers(0, 9, g.ecount()) * unit
    graph, asked = xd.prepare(g), {"mode": mode, "weights": weights, "engine": "compiled"}
    some, same = list(range(0, g.vcount(), 211)), partial(pytest.approx, rel=1e-10 * (unit < 1))
    rows = np.array(g.distances(some, mode=mode, weights=weights))
    rows[np.isinf(rows)] = 0

    values = np.array(xd.eccentricity(graph, **asked))
    assert values[some] == same(rows.max(axis=1))
    result = xd.analyze(graph, "diameter", **asked)
    assert result.diameter == same(values.max())
    assert xd.closeness(graph, some, normalized=False, **asked) == pytest.approx(
        1 / np.where(rows.any(axis=1), rows.sum(axis=1), np.nan), nan_ok=True
    )
    if mode != "in":
        path = xd.get_diameter(graph, mode == "out", weights=weights, engine="compiled")
        assert weights[g.get_eids(pairwise(path))].sum() == same(values.max())
    assert len(folds) == 1


@pytest.mark.parametrize("engine", ["igraph", "compiled"])
def test_the_direct_edges_settle_weak_correlations(engine):
    lengths = np.triu(np.random.default_rng(0).uniform(0.6, 1, (300, 300)), 1)
    lengths += lengths.T
    result = xd.analyze(lengths, weights=True, engine=engine)
    assert result.lower == pytest.approx(lengths.max(axis=1), rel=1e-10)
    assert result.exact
    assert result.searches <= 1


class PicklingCluster:
    slots = 2

    def __init__(self):
        self.tasks = 0

    def bind(self, function):
        remote = pickle.loads(pickle.dumps(function))

        def run(tasks):
            self.tasks += len(tasks)
            return list(map(remote, tasks))

        return run


def test_a_cluster_searches_the_shrunk_graph():
    g, cluster = streets(directed=True), PicklingCluster()
    weights = np.random.default_rng(1).integers(0, 9, g.ecount())
    layout = as_prepared(g).layout("out", Weights.check(weights, g.ecount()))
    engine, sources = WeightedEngine(layout, Workers(1), cluster), np.arange(0, g.vcount(), 100)
    for mode in "out", "in":
        found = engine.eccentricities(sources, backward=mode == "in")
        assert found.tolist() == g.eccentricity(layout.origin[sources], mode, weights)
    assert cluster.tasks
    assert engine.search_seconds < engine.full_search_seconds / 2


def test_no_table_is_begun_without_the_time_to_finish_it():
    lengths = np.triu(np.random.default_rng(0).random((300, 300)), 1)
    with (
        mock.patch.object(Workers, "seconds_left", 0),
        mock.patch.object(all_pairs, "all_distances") as table,
    ):
        found = xd.average_path_length(lengths + lengths.T, weights=True, engine="compiled")
    assert not table.called
    assert found == pytest.approx(
        xd.average_path_length(lengths + lengths.T, weights=True, engine="igraph")
    )
