"""Topological sweeps against one igraph search a vertex."""

import numpy as np
import pytest

import extdiam_igraph as xd
from benchmarks import harness
from extdiam_igraph.engines.compiled import topological
from extdiam_igraph.engines.compiled.topological import TopologicalSweeper
from extdiam_igraph.graph.adjacency import Adjacency
from extdiam_igraph.graph.components.strong import strong_components
from extdiam_igraph.runtime.memory import Budget
from extdiam_igraph.runtime.threads import Workers
from tests.support.graphs import brute_force, random_graph, random_weights


def sweeper_for(g, weights, sources, longest, whole, workers):
    tails, heads = np.array(g.get_edgelist()).T
    lengths = None if weights is None else np.array(weights, float)
    adjacency = Adjacency.from_edges(g.vcount(), tails, heads, lengths, symmetric=False)
    labels = strong_components(adjacency)
    return TopologicalSweeper(adjacency, labels, sources, longest, whole, workers, Budget(0, 0))


@pytest.mark.parametrize("kind", [None, "small", "large", "float"])
@pytest.mark.parametrize("seed", range(14))
def test_any_digraph_and_any_sources(seed, kind, monkeypatch):
    monkeypatch.setattr(topological, "_LINES", 1 + seed % 3)
    g = random_graph(seed, 300, directed=True)
    weights = random_weights(seed, kind, g.ecount())
    truth = brute_force(g, "out", weights)
    sources = np.random.default_rng(seed).permutation(300)[: 20 * seed + 1]
    workers = Workers(1 + seed % 2)
    sweeper = sweeper_for(g, weights, sources, truth[sources].max(), kind != "float", workers)
    for some in sources, sources[::2]:
        assert sweeper.eccentricities(some) == pytest.approx(truth[some], rel=1e-12)
    workers.close()


@pytest.mark.parametrize("longest", [254, 255, 65_534, 65_535, 2**32 - 2, 2**32 - 1])
def test_distances_at_the_limit_of_a_cell(longest):
    g = harness.to_igraph((4, np.array([[0, 1], [1, 2], [0, 2], [3, 2]])), directed=True)
    weights, sources = [longest - 1, 1, 2**32 + 1, 0], np.arange(4)
    sweeper = sweeper_for(g, weights, sources, longest, True, Workers(1))
    assert sweeper.eccentricities(sources).tolist() == [longest, 1, 0, 0]


def test_a_long_cycle_rules_it_out_only_if_the_sources_reach_it():
    n = 5000
    ring = np.c_[np.arange(n), np.roll(np.arange(n), 1)]
    g = harness.to_igraph((n + 2, np.vstack([ring, [[0, n], [n, n + 1]]])), directed=True)
    assert not sweeper_for(g, None, np.array([7]), n + 2, True, Workers(1)).is_fit
    assert sweeper_for(g, None, np.array([n]), n + 2, True, Workers(1)).is_fit


@pytest.mark.parametrize("weighted", [False, True])
def test_auto_sweeps_most_of_a_deep_dag_in_topological_order(weighted, monkeypatch):
    rng, n = np.random.default_rng(0), 12_000
    tails = np.repeat(np.arange(n), 2)
    arcs = np.c_[tails, tails + rng.integers(1, 40, 2 * n)]
    g = harness.to_igraph((n + 40, arcs), directed=True)
    weights = rng.integers(1, 50, len(arcs)).tolist() if weighted else None
    swept, sweep = [], TopologicalSweeper.eccentricities
    monkeypatch.setattr(
        TopologicalSweeper,
        "eccentricities",
        lambda self, some: swept.append(some.size) or sweep(self, some),
    )
    result = xd.analyze(g, mode="out", weights=weights)
    assert result.lower[::100].tolist() == g.eccentricity(range(0, n + 40, 100), "out", weights)
    assert sum(swept) > result.searches / 2
