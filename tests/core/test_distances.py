"""The distribution of distances, against igraph's matrix of all distances."""

import math
import pickle

import igraph
import numpy as np
import pytest

import extdiam_igraph as xd
from extdiam_igraph.engines import costs
from extdiam_igraph.engines.compiled.engine import CompiledEngine
from extdiam_igraph.graph.build import layout
from extdiam_igraph.run import all_sources as survey
from extdiam_igraph.runtime.threads import OutOfTime
from tests.support.graphs import ENGINES, SHAPES, random_graph, random_weights
from tests.support.partitions import partitioned

KINDS = ["small", "large", "decimal", "float", "infinite"]


def all_distances(g, mode="all", weights=None):
    """Rising, one for each connected ordered pair."""
    table = np.array(g.distances(mode=mode, weights=weights or None, algorithm="dijkstra"), float)
    np.fill_diagonal(table, np.inf)
    return np.sort(table[np.isfinite(table)])


def same_histogram(ours, theirs):
    facts = [(list(h.bins()), h.unconnected, h.n, h.mean, h.sd) for h in (ours, theirs)]
    return facts[0] == facts[1]


@pytest.mark.parametrize("engine", ["auto", *ENGINES])
@pytest.mark.parametrize("directed", [False, True])
def test_hops_agree_with_igraph(directed, engine):
    for seed in range(3 * len(SHAPES)):
        n = [seed % 7, 60 + seed, 230 + 20 * seed][seed % 3]
        g = random_graph(seed, n, directed=seed % 5 > 0)
        hist = xd.path_length_hist(g, directed, engine=engine)
        assert same_histogram(hist, g.path_length_hist(directed))
        for unconn in True, False:
            mean = xd.average_path_length(g, directed, unconn, engine=engine)
            assert mean == pytest.approx(g.average_path_length(directed, unconn), nan_ok=True)


@pytest.mark.parametrize("directed", [False, True])
def test_many_batches_in_an_order_of_their_own(directed):
    for seed in 0, 3, 4, 5:
        g = random_graph(seed, 3500, directed=True)
        hist = xd.path_length_hist(g, directed, engine="compiled", threads=3)
        assert same_histogram(hist, g.path_length_hist(directed))


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("mode", ["all", "out", "in"])
@pytest.mark.parametrize("kind", [None, *KINDS])
def test_the_distribution_is_that_of_all_distances(kind, mode, engine):
    for seed in range(len(SHAPES)):
        g = random_graph(seed, 205 + 9 * seed, directed=True)
        weights = random_weights(seed, kind, g.ecount())
        expected = all_distances(g, mode, weights)
        d = xd.distance_distribution(g, mode, weights, engine=engine)
        assert (d.exact, d.sources, d.mean_interval) == (True, g.vcount(), (d.mean, d.mean))
        assert d.mean == pytest.approx(expected.mean(), rel=1e-9)
        assert d.distances[-1] == pytest.approx(expected[-1], rel=1e-9)
        assert (d.distances.dtype.kind == "i") == (kind in (None, "small", "large"))
        within = d.pairs.cumsum() * (2 if mode == "all" else 1)
        assert (within >= expected.searchsorted(d.distances * (1 - 1e-9), "left")).all()
        assert (within <= expected.searchsorted(d.distances * (1 + 1e-9), "right")).all()
        assert within[-1] == expected.size
        least = expected[-(-9 * expected.size // 10) - 1]
        slack = 1 / 4096 if kind in ("large", "float") else 1e-9
        assert least * (1 - 1e-9) <= d.effective_diameter <= least * (1 + slack)
        if mode != "in":
            mean = xd.average_path_length(g, mode == "out", True, weights, engine=engine)
            assert mean == pytest.approx(expected.mean(), rel=1e-9)


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("weight", [0.0, 5e-324, 1e-300, 1e300, 2**40])
def test_extreme_weights(weight, engine):
    g = igraph.Graph.Ring(301)
    d = xd.distance_distribution(g, weights=[weight] * 301, engine=engine)
    assert (d.mean, d.effective_diameter) == pytest.approx(
        (75.5 * weight, 135 * weight), 1e-9, 1e-320
    )
    sampled = xd.distance_distribution(g, weights=[weight] * 301, samples=9, engine=engine)
    assert sampled.mean_interval[0] <= d.mean <= sampled.mean_interval[1] < math.inf


def test_sums_that_a_float_cannot_hold_exactly_are_refused():
    with pytest.raises(xd.InputError, match=r"2\*\*53"):
        xd.distance_distribution(igraph.Graph.Ring(5), weights=[2**52] * 5)


def test_pair_counts_pass_32_bits():
    n = 100_001
    star = xd.PreparedGraph.from_indices(n, np.zeros(n - 1, int), np.arange(1, n))
    assert xd.distance_distribution(star).pairs.tolist() == [n - 1, (n - 1) * (n - 2) // 2]
    assert xd.path_length_hist(star).unconnected == (n - 1) ** 2 > 2**32


@pytest.mark.parametrize("component", ["largest", "largest-strong"])
def test_a_component_alone(component):
    g = random_graph(7, 400, directed=True)
    alone = g.components("weak" if component == "largest" else "strong").giant()
    assert alone.vcount() < g.vcount()
    mean = xd.average_path_length(g, component=component)
    assert mean == pytest.approx(alone.average_path_length())
    assert same_histogram(xd.path_length_hist(g, component=component), alone.path_length_hist())


class Elsewhere:
    """A cluster that is this process, behind a pickle."""

    slots, tasks = 3, 0

    def bind(self, function):
        function = pickle.loads(pickle.dumps(function))

        def run(tasks):
            self.tasks += len(tasks)
            return [function(task) for task in pickle.loads(pickle.dumps(tasks))]

        return run


@pytest.mark.parametrize("samples", [None, 600])
@pytest.mark.parametrize("kind", [None, "small", "decimal"])
def test_results_do_not_depend_on_who_searches(kind, samples):
    for seed in 3, 5:
        g, cluster = random_graph(seed, 800, directed=True), Elsewhere()
        weights = random_weights(seed, kind, g.ecount())
        first, *others = (
            xd.distance_distribution(g, "all", weights, samples, seed, **how)
            for how in (
                {"engine": "igraph"},
                {"engine": "compiled", "threads": 1},
                {"engine": "compiled", "threads": 3},
                {"cluster": cluster},
                {"engine": "compiled", "time_limit": 1e6},
            )
        )
        assert cluster.tasks
        assert (first.exact, first.sources) == (not samples, samples or 800)
        for other in others:
            assert (other.mean, other.to_arrow()) == (first.mean, first.to_arrow())
            assert other.mean_interval == first.mean_interval


@pytest.mark.parametrize("samples", [None, 5, 70])
def test_edges_that_stay_on_a_cluster(samples):
    for seed in range(len(SHAPES)):
        g = xd.prepare(random_graph(seed, 210))
        there, here = (xd.distance_distribution(x, samples=samples) for x in (partitioned(g), g))
        assert there.engine == "partitioned"
        # The engines add up their sources' sums in different rounds.
        assert there.mean_interval == pytest.approx(here.mean_interval, rel=1e-12, nan_ok=True)
        assert there.to_arrow() == here.to_arrow()


@pytest.mark.parametrize("patience", [0, 1e-4, 1e-3, 1e9])
def test_a_layout_that_puts_off_renumbering(monkeypatch, patience):
    g = igraph.Graph(700, np.random.default_rng(0).integers(690, size=(4000, 2)).tolist())
    expected = xd.distance_distribution(g, samples=100).to_arrow(), g.diameter(), g.radius()
    monkeypatch.setattr(layout, "LAZY_ARCS", 0)
    monkeypatch.setattr(costs, "searches_worth_renumbering", lambda *_: patience)
    assert xd.distance_distribution(g, samples=100, engine="compiled").to_arrow() == expected[0]
    assert len(xd.get_diameter(g, engine="compiled")) - 1 == expected[1]
    result = xd.analyze(g, "radius", engine="compiled", components=True, center=True)
    assert (result.diameter, result.radius) == expected[1:]


@pytest.mark.parametrize(("shape", "mode"), [(3, "all"), (5, "all"), (0, "out")])
def test_the_interval_holds_the_mean(shape, mode):
    g = xd.prepare(random_graph(shape + 7, 1500, directed=True))
    exact = xd.distance_distribution(g, mode)
    drawn = [xd.distance_distribution(g, mode, samples=50, seed=seed) for seed in range(200)]
    held = sum(d.mean_interval[0] <= exact.mean <= d.mean_interval[1] for d in drawn)
    assert 180 <= held < 200
    assert np.mean([d.connected_pairs for d in drawn]) == pytest.approx(exact.connected_pairs, 0.05)


def test_the_interval_allows_for_remote_vertices_that_were_not_drawn():
    g = igraph.Graph.Lattice([20, 20], circular=False) + 5
    g.add_edges([(vertex - 400, vertex) for vertex in range(400, 405)])
    graph, weights = xd.prepare(g), [1] * 760 + [500] * 5
    mean = g.average_path_length(weights=weights)
    drawn = [xd.distance_distribution(graph, "all", weights, 30, seed) for seed in range(20)]
    assert sum(d.mean_interval[0] <= mean <= d.mean_interval[1] for d in drawn) >= 18


@pytest.mark.parametrize("mode", ["all", "out"])
@pytest.mark.parametrize("weight", [None, 0.5])
def test_the_interval_allows_for_components_that_were_not_drawn(weight, mode):
    """The path has few of the vertices and many of the pairs, and a clique is as large."""
    paths = [igraph.Graph.Ring(n, circular=False) for n in [2] * 1000 + [50]]
    edges = np.array(igraph.disjoint_union([*paths, igraph.Graph.Full(40)]).get_edgelist())
    g, weights = xd.PreparedGraph.from_indices(2090, *edges.T), weight and [weight] * len(edges)
    mean = xd.distance_distribution(g, mode, weights).mean
    drawn = [xd.distance_distribution(g, mode, weights, 30, seed) for seed in range(40)]
    assert sum(d.mean_interval[0] <= mean <= d.mean_interval[1] for d in drawn) >= 36


def test_components_that_are_alike_speak_for_each_other():
    g = igraph.disjoint_union([igraph.Graph.Lattice([6, 7], circular=False)] * 150)
    least, most = xd.distance_distribution(g, samples=30).mean_interval
    assert 3.8 < least < g.average_path_length() < most < 5


def test_samples_that_say_little():
    g = igraph.Graph.Ring(300)
    assert xd.distance_distribution(g, samples=1).mean_interval == (1, 299)
    assert xd.distance_distribution(g, samples=300).exact
    assert xd.distance_distribution(g, samples=10**30).exact
    nothing = xd.distance_distribution(igraph.Graph(300), samples=5)
    assert math.isnan(nothing.mean)
    assert nothing.mean_interval is nothing.effective_diameter is None
    assert (nothing.to_arrow().num_rows, nothing.unconnected_pairs) == (0, 300 * 299 // 2)
    assert "mean none" in repr(nothing)


@pytest.mark.parametrize("engine", ENGINES)
def test_a_time_limit_leaves_a_sample(engine):
    d = xd.distance_distribution(igraph.Graph.Ring(301), time_limit=0, engine=engine)
    assert (d.timed_out, d.exact, d.mean) == (True, False, 75.5)
    assert d.mean_interval[0] < 75.5 < d.mean_interval[1]
    assert f"estimated from {d.sources} sources" in repr(d)
    assert d._repr_html_().count("<span") <= 21


def test_a_limit_that_cuts_the_first_searches_short(monkeypatch):
    def too_slow(*arguments):
        raise OutOfTime

    monkeypatch.setattr(CompiledEngine, "tally", too_slow)
    d = xd.distance_distribution(igraph.Graph.Ring(301), time_limit=1, engine="compiled")
    assert (d.timed_out, d.sources, d.mean_interval, d.connected_pairs) == (True, 0, None, 0)


def test_progress_gives_the_time_left(monkeypatch):
    monkeypatch.setattr(survey, "_GROWTH", 1)
    seen = []
    g = igraph.Graph.Lattice([50, 50])
    xd.distance_distribution(g, engine="compiled", threads=1, progress=seen.append)
    assert [now.done for now in seen] == [512, 1024, 1536, 2048, 2500]
    assert seen[0].seconds_left is None
    assert seen[1].seconds_left > seen[-1].seconds_left == 0
    assert xd.SourceProgress(1, 1, 9, 200).time_left == "about 3 min left"


@pytest.mark.parametrize(
    "bad", [{"samples": 0}, {"samples": 0.5}, {"seed": -1}, {"seed": "x"}, {"time_limit": -1}]
)
def test_a_bad_argument_is_named(bad):
    with pytest.raises(xd.InputError, match=f"{next(iter(bad))} must be"):
        xd.distance_distribution(igraph.Graph.Ring(5), **bad)
