"""The engine for edges that stay on a cluster, with this process as the cluster."""

import igraph
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import extdiam_igraph as xd
from extdiam_igraph.engines.partitioned import partitioned_engine as engine
from tests.support.graphs import brute_force, random_graph, seeds, sizes
from tests.support.partitions import partitioned


@given(seeds, sizes, st.sampled_from(["auto", "bounds", "exhaustive"]), st.integers(1, 7))
def test_against_brute_force(seed, n, method, slots):
    g = random_graph(seed, n)
    graph, expected = partitioned(xd.prepare(g), slots), brute_force(g)
    result = xd.analyze(graph, method=method)
    assert (result.engine, result.edges) == ("partitioned", g.ecount())
    assert result.lower.tolist() == result.upper.tolist() == expected.tolist()
    assert np.array_equal(result.component, xd.analyze(g).component)
    if n:
        assert xd.analyze(graph, "radius", method=method).radius == expected.min()
        longest = xd.analyze(graph, "diameter", method=method, path=True)
        path = longest.diametral_path
        assert longest.diameter == len(path) - 1 == expected.max()
        assert g.distances(path[0], path[-1]) == [[expected.max()]]
        assert all(map(g.are_adjacent, path, path[1:]))


@pytest.mark.parametrize("held", [0, 900, 2**20])
def test_lesser_components_are_fetched_or_searched_where_they_lie(monkeypatch, held):
    monkeypatch.setattr(engine, "_HELD_ARCS_PER_VERTEX", 0)
    monkeypatch.setattr(engine, "_HELD_ARCS", held)
    monkeypatch.setattr(engine, "_MOST_WORDS", 2)
    monkeypatch.setattr("extdiam_igraph.graph.blocks._BLOCK_ARCS", 500)
    g = igraph.disjoint_union([random_graph(seed, 220 + seed) for seed in range(7)])
    g = g.permute_vertices(np.random.default_rng(0).permutation(g.vcount()).tolist())
    graph = partitioned(xd.prepare(g))
    assert xd.analyze(graph).lower.tolist() == brute_force(g).tolist()
    there, here = (xd.analyze(each, component="largest") for each in (graph, g))
    assert (there.to_arrow(), there.edges) == (here.to_arrow(), here.edges)


def test_many_small_components_take_few_jobs():
    islands = [igraph.Graph.Star(size) for size in [900, *[250] * 20, *[3] * 2000]]
    graph = partitioned(xd.prepare(igraph.disjoint_union(islands)))
    assert xd.analyze(graph).diameter == 2
    assert graph.lists._partitions.jobs < 20


@pytest.mark.parametrize(
    ("keywords", "words"),
    [
        ({"mode": "out"}, "mode 'out'"),
        ({"weights": [1, 1]}, "weights"),
        ({"method": "chordal", "engine": "igraph"}, "method 'chordal' or the engine 'igraph'"),
        ({"component": "largest-strong"}, "largest-strong"),
    ],
)
def test_the_rest_is_refused_by_name(keywords, words):
    graph = partitioned(xd.prepare([(1, 2), (2, 3)]))
    with pytest.raises(xd.InputError, match=words):
        xd.analyze(graph, **keywords)
    with pytest.raises(xd.InputError, match="on one machine"):
        graph.to_igraph()
