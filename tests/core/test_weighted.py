"""Weighted searches: in rounds, in batches and on the heap; and the layout that is kept."""

import math

import igraph
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import extdiam_igraph as xd
from extdiam_igraph.engines.compiled.gathering import Gatherer
from extdiam_igraph.engines.compiled.hops.bfs import HopGraph
from extdiam_igraph.engines.compiled.weights import weighted_searchers as weighted
from extdiam_igraph.graph.build.layout import Layout
from extdiam_igraph.graph.components.reach import first_unreached
from extdiam_igraph.graph.components.strong import strong_components
from extdiam_igraph.graph.inputs.any_graph import as_prepared
from extdiam_igraph.graph.weights import Weights
from tests.support.graphs import ENGINES, brute_force, random_graph, random_weights, seeds

KINDS = st.sampled_from(["small", "large", "decimal", "float", "near 32 bits"])


def searcher_and_table(g, listed):
    layout = as_prepared(g).layout("out", Weights.check(listed, g.ecount()))
    table = np.array(g.distances(weights=listed or None, algorithm="dijkstra"))
    table = table[np.ix_(layout.origin, layout.origin)]
    searcher = weighted.WeightSearcher(layout.forward, np.zeros(1, np.uint8))
    return searcher, np.where(np.isinf(table), -1, table)


def check_every_way(searcher, table, sources):
    for lanes in 32, 1, 32:
        farthest = np.zeros(len(table))
        assert np.array_equal(
            searcher.eccentricities(sources, farthest, lanes)[0], table[sources].max(1)
        )
        assert np.array_equal(farthest, table[sources].max(axis=0, initial=0))
    for first, batch in zip(range(0, sources.size, 32), searcher.batches(sources), strict=True):
        expected = table[sources[first : first + 32]].T
        rows = np.where(batch.rows < batch.unreached, batch.rows.astype(float), -1)
        assert np.array_equal(rows[:, : expected.shape[1]], expected)
        assert sorted(batch.touched) == np.flatnonzero(expected.max(axis=1) >= 0).tolist()
    lists = searcher.graph[:2]
    order, _ = Gatherer(HopGraph(*lists, *lists), both_ways=False).in_batches(sources, 32)
    assert sorted(order) == list(range(sources.size))


@given(seeds, st.integers(1, 400), KINDS)
def test_every_search_gives_dijkstras_distances_to_the_last_bit(seed, n, kind):
    g, rng = random_graph(seed, n, directed=True), np.random.default_rng(seed)
    if kind == "near 32 bits":
        listed = rng.integers(2 ** rng.integers(24, 32), size=g.ecount()).tolist()
    else:
        listed = random_weights(seed, kind, g.ecount())
    check_every_way(*searcher_and_table(g, listed), rng.permutation(n)[:70])


def test_searches_that_do_not_pay_are_handed_on(monkeypatch):
    """Each vertex is first reached the long way, under a window that takes everything."""
    n, handed = 400, []
    tails, heads = np.random.default_rng(0).permutation(np.transpose(np.triu_indices(n, 1))).T
    arcs = np.random.default_rng(0).permutation(n)[np.c_[tails, heads]]
    g = igraph.Graph(n, arcs.tolist(), directed=True)
    searcher, table = searcher_and_table(g, ((heads - tails) ** 1.5).tolist())
    searcher.graph = searcher.graph._replace(window=math.inf)
    for name in "_on_a_heap", "_row_by_row":
        way = getattr(searcher, name)
        monkeypatch.setattr(searcher, name, lambda *a, w=way: handed.append(w.__name__) or w(*a))
    check_every_way(searcher, table, np.argsort(-table.max(axis=1))[:5])
    assert set(handed) == {"_on_a_heap", "_row_by_row"}


def test_a_batch_that_is_given_up_keeps_no_sum_that_overflowed_its_lane():
    """Sources all round a ring overrun each other, and one edge leads out of 32-bit lanes."""
    n = 4000
    g, weights = igraph.Graph.Ring(n) + 1 + [(0, n)], [3] * n + [2**31 - 1]
    sources = list(range(7, n, n // 32))
    found = xd.eccentricity(g, sources, weights=weights, engine="compiled", method="exhaustive")
    assert found == g.eccentricity(sources, weights=weights)


@pytest.mark.parametrize("column", [list, np.array])
def test_the_layout_of_a_weight_is_kept_until_the_weight_changes(monkeypatch, column):
    n, built, build = 300, [], Layout.build
    monkeypatch.setattr(Layout, "build", lambda *a, **k: built.append(a) or build(*a, **k))
    lengths = column([2] * (n - 1))
    path = xd.PreparedGraph.from_indices(n, range(n - 1), range(1, n), attributes={"km": lengths})
    for _ in range(3):
        assert xd.diameter(path, directed=True, weights="km", engine="compiled") == 598
    assert len(built) == 1
    path.attributes["km"][7] = 12
    assert xd.diameter(path, directed=True, weights="km", engine="compiled") == 608


@given(seeds, st.integers(201, 300), st.sampled_from(["hops", "alike", "one differs"]))
def test_a_digraph_with_every_arc_mirrored(seed, n, weighing):
    pairs = np.array(random_graph(seed, n).simplify().get_edgelist()).reshape(-1, 2)
    g = igraph.Graph(n, np.vstack([pairs, pairs[:, ::-1]]).tolist(), directed=True)
    weights = None if weighing == "hops" else random_weights(seed, "small", len(pairs)) * 2
    if weighing == "one differs":
        weights[seed % len(weights)] += 50
    asked = {"weights": weights, "engine": "compiled"}
    for mode in "out", "in":
        assert xd.eccentricity(g, mode=mode, **asked) == brute_force(g, mode, weights).tolist()
    assert xd.diameter(g, unconn=False, **asked) == g.diameter(unconn=False, weights=weights)
    assert xd.path_length_hist(g, engine="compiled").n == g.path_length_hist().n
    checked = weights and Weights.check(weights, g.ecount())
    layout = as_prepared(g).layout("out", checked)
    assert (layout.backward is layout.forward) == (weighing != "one differs")


@given(seeds, st.integers(1, 300), st.booleans())
def test_which_pairs_no_path_joins(seed, n, spoil):
    g, rng = random_graph(seed, n, directed=True), np.random.default_rng(seed)
    layout = as_prepared(g).layout("out", None)
    joined = np.isfinite(g.distances())[np.ix_(layout.origin, layout.origin)]
    labels = strong_components(layout.forward)
    pairs = rng.permutation(np.argwhere(joined))[:400]
    hard = rng.permutation(np.argwhere(~joined & (labels[:, None] > labels)))[: int(spoil)]
    found = first_unreached(layout.forward, labels, *np.vstack([pairs, hard]).T)
    assert found == (len(pairs) if len(hard) else None)


@pytest.mark.parametrize("goal", ["diameter", "eccentricity"])
def test_a_long_path_of_floats_is_exact_from_either_end(goal):
    chain = np.arange(40_000)
    arcs = np.c_[chain[:-1], chain[1:]]
    arcs = np.vstack([arcs, arcs + 40_000, [[0, 80_000], [40_000, 80_000]]])
    weights = np.full(len(arcs), 0.1)
    weights[[0, 39_999]] = 9e6
    for tolerance in 0, 1e-9:
        result = xd.analyze(arcs, goal, mode="out", weights=weights, tolerance=tolerance)
        assert result.exact
        assert result.diameter == pytest.approx(9e6 + 3999.8, rel=1e-9)


@pytest.mark.parametrize("engine", ["auto", *ENGINES])
@pytest.mark.parametrize(("tiny", "huge"), [(1e-12, 1e307), (1e-290, 1e10)])
def test_a_huge_weight_does_not_swamp_tiny_ones(engine, tiny, huge):
    triangle, weights = igraph.Graph.Ring(3), [tiny, tiny, huge]
    found = xd.eccentricity(triangle, weights=weights, engine=engine)
    assert found == pytest.approx([2 * tiny, tiny, 2 * tiny], rel=1e-9, abs=0)
    assert xd.diameter(triangle, weights=weights, engine=engine) == max(found)


def test_a_gap_that_igraph_can_see_needs_no_layout(monkeypatch):
    monkeypatch.delattr(Layout, "build")
    grid = igraph.Graph.Lattice([40, 40], circular=False) + 1
    assert xd.farthest_points(grid, unconn=False, engine="compiled") == (None, None, math.inf)
