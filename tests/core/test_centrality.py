"""Closeness, harmonic centrality and global efficiency, against all the distances and igraph."""

import math

import igraph
import numpy as np
import pytest

import extdiam_igraph as xd
from extdiam_igraph.engines.compiled.topological import TopologicalSweeper
from tests.support.graphs import ENGINES, SHAPES, random_graph, random_weights

pytestmark = pytest.mark.filterwarnings("error")


def by_brute_force(g, mode, weights):
    """Each vertex's closeness and harmonic centrality, and the mean distance."""
    rows = np.array(g.distances(mode=mode, weights=weights or None), float)
    np.fill_diagonal(rows, np.inf)
    reached, sums = np.isfinite(rows).sum(axis=1), rows.sum(axis=1, where=np.isfinite(rows))
    harmonic = (1 / np.where(rows > 0, rows, np.inf)).sum(axis=1) / (g.vcount() - 1)
    return reached / np.where(sums > 0, sums, np.nan), harmonic, sums.sum() / reached.sum()


def near(values):
    return pytest.approx(values, rel=1e-9, abs=0, nan_ok=True)


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("kind", [None, "small", "large", "decimal", "float"])
def test_against_brute_force(kind, engine):
    for seed in range(len(SHAPES)):
        g, mode = random_graph(seed, 205 + 9 * seed, directed=True), ("all", "out", "in")[seed % 3]
        weights = random_weights(seed, kind, g.ecount())
        closeness, harmonic, _ = by_brute_force(g, mode, weights)
        how = {"mode": mode, "weights": weights, "engine": engine}
        assert xd.closeness(g, **how) == near(closeness)
        assert xd.harmonic_centrality(g, **how) == near(harmonic)
        some = [*range(0, g.vcount(), 2), 0]
        assert xd.closeness(g, some, **how) == near(closeness[some])
        assert xd.harmonic_centrality(g, some, **how) == near(harmonic[some])
        efficiency = xd.global_efficiency(g, mode != "all", weights, engine=engine)
        assert efficiency == near(harmonic.mean())


@pytest.mark.parametrize("engine", ["auto", "compiled"])
@pytest.mark.parametrize("name", ["closeness", "harmonic_centrality"])
@pytest.mark.parametrize(
    "arguments",
    [
        {},
        {"mode": None},
        {"mode": igraph.IN, "normalized": False},
        {"vertices": 3},
        {"vertices": []},
        {"cutoff": 2},
        {"cutoff": -1},
        {"vertices": [5, 1], "cutoff": 4.5, "weights": "gaps", "mode": "out"},
        {"weights": "gaps"},
        {"weights": "gaps", "mode": "out", "normalized": False},
    ],
)
def test_igraphs_arguments_and_values(arguments, name, engine):
    g = random_graph(0, 40, directed=True)
    g.es["gaps"] = random_weights(1, "infinite", g.ecount())
    expected = getattr(g, name)(**arguments)
    assert getattr(xd, name)(g, **arguments, engine=engine) == near(expected)
    edges = xd.PreparedGraph.from_indices(
        40, *np.array(g.get_edgelist()).T, attributes={"gaps": g.es["gaps"]}
    )
    assert getattr(xd, name)(edges, **arguments, engine=engine) == near(expected)


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("n", [0, 1, 2])
def test_graphs_without_edges(n, engine):
    g = xd.PreparedGraph.from_indices(n, [], [])
    assert xd.closeness(g, engine=engine) == near([math.nan] * n)
    assert xd.harmonic_centrality(g, engine=engine) == [0.0] * n
    assert xd.global_efficiency(g, engine=engine) == near(0 if n > 1 else math.nan)


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("weight", [1e-300, 1e300])
def test_extreme_weights(weight, engine):
    g, how = igraph.Graph.Ring(301), {"weights": [weight] * 301, "engine": engine}
    assert xd.closeness(g, **how) == near([1 / 75.5 / weight] * 301)
    assert xd.global_efficiency(g, **how) == near(g.harmonic_centrality(0) / weight)


@pytest.mark.parametrize("weight", [1e-9, 1e-20, 1e-300])
def test_a_cutoff_with_tiny_weights(weight):
    """igraph alone loses their digits, or all of them."""
    g, how = igraph.Graph.Ring(9), {"weights": [weight] * 9, "cutoff": 2.5 * weight}
    assert xd.closeness(g, 0, **how) == near(4 / 6 / weight)
    assert xd.harmonic_centrality(g, 0, **how) == near(3 / 8 / weight)
    assert xd.closeness(g, 0, **how | {"cutoff": 1e300}) == near(8 / 20 / weight)


def test_ids_and_a_component():
    edges = [("a", "b"), ("b", "c"), ("x", "y")]
    values = xd.closeness(edges, ids=True, component="largest")
    assert values == near({"a": 2 / 3, "b": 1, "c": 2 / 3, "x": math.nan, "y": math.nan})
    values = xd.harmonic_centrality(edges, ["x", "a"], ids=True, component="largest")
    assert values == near([math.nan, 0.75])


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"cutoff": "2"}, "cutoff must be a number"),
        ({"cutoff": 2, "weights": [0, 1, 1]}, "no weight of 0"),
        ({"method": "bounds"}, "does not add up distances"),
        ({"vertices": 7}, "no vertex 7"),
    ],
)
def test_refusals(arguments, words):
    with pytest.raises(xd.InputError, match=words):
        xd.closeness(igraph.Graph.Ring(3), **arguments)


def nearly_acyclic(n, kind):
    """Arcs of uneven reach down a line, a few short cycles, and weights of that kind."""
    rng = np.random.default_rng(0)
    tails = rng.integers(0, n, 3 * n)
    arcs = np.c_[tails, np.minimum(n - 1, tails + rng.integers(0, 30, tails.size))]
    times = np.sort(rng.integers(0, n // 4, n)) * 1000
    can_go_back = (np.diff(times[arcs]) == 0).ravel() | (kind != "timetable")
    arcs = np.r_[arcs, arcs[can_go_back][:8, ::-1]]
    g = igraph.Graph(n, rng.permutation(n)[arcs].tolist(), directed=True)
    if kind == "timetable":
        return g, np.diff(times[arcs]).ravel().tolist()
    return g, random_weights(0, kind, g.ecount())


@pytest.mark.parametrize("kind", ["small", "large", "float", "timetable"])
def test_acyclic_digraphs_are_swept(kind, monkeypatch):
    swept, tally = [], TopologicalSweeper.tally
    monkeypatch.setattr(
        TopologicalSweeper, "tally", lambda *given: swept.append(given[1].size) or tally(*given)
    )
    g, weights = nearly_acyclic(1300, kind)
    closeness, harmonic, mean = by_brute_force(g, "out", weights)
    how = {"weights": weights, "engine": "compiled"}
    assert xd.closeness(g, mode="out", **how) == near(closeness)
    assert xd.harmonic_centrality(g, mode="out", **how) == near(harmonic)
    assert xd.average_path_length(g, **how) == near(mean)
    assert sum(swept) > 3 * np.count_nonzero(g.outdegree())


@pytest.mark.parametrize("engine", ["igraph", "compiled"])
def test_weights_too_far_apart_to_add_up_are_refused(engine):
    g = igraph.Graph([(0, 1), (2, 3)])
    with pytest.raises(xd.InputError, match="too wide a range"):
        xd.closeness(g, weights=[1e300, 1e-300], engine=engine)
    assert xd.closeness(g, weights=[1e300, 1], engine=engine) == near([1e-300, 1e-300, 1, 1])
