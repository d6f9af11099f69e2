"""Sums of distances by nested separators, against one SciPy search from every vertex."""

import itertools
import threading
from unittest import mock

import igraph
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import extdiam_igraph as xd
from benchmarks import networks
from extdiam_igraph.graph.adjacency import Adjacency
from extdiam_igraph.measures.registry import measure
from extdiam_igraph.methods.sums import nested, passes
from extdiam_igraph.methods.sums.dissection import dissection_ranks
from extdiam_igraph.run.settings import Settings
from extdiam_igraph.runtime.threads import OutOfTime, Workers
from tests.support import families
from tests.support.differential import EAGER_SEPARATORS, Truth, biased

SUMS = "methods.sums"


@pytest.fixture
def separated():
    """How many vertices each run of the separators has done."""
    counts, run = [], nested.Separators.run

    def counting(*arguments):
        tally = run(*arguments)
        counts.append(tally.sources.size)
        return tally

    with mock.patch.object(nested.Separators, "run", counting):
        yield counts


def drawn(family, size, seed, mode="all"):
    rng = np.random.default_rng(seed)
    edges = families.stack(family(rng, size))
    if mode != "all":
        edges = families.stack(edges, edges[rng.random(len(edges)) < 0.8, ::-1])
    return igraph.Graph(int(edges.max()) + 3, edges.tolist(), directed=mode != "all"), edges, rng


def check(g, edges, mode="all", weights=None, **options):
    found = xd.closeness(g, mode=mode, weights=weights, engine="compiled", **options)
    expected = Truth(g.vcount(), edges, mode, weights).closeness
    is_whole = weights is None or weights.dtype.kind != "f"
    np.testing.assert_allclose(found, expected, rtol=1e-13 if is_whole else 1e-10)


def undirected(edges):
    return xd.PreparedGraph.from_indices(int(edges.max()) + 1, *edges.T, directed=False)


def random_tree(n):
    children = np.arange(1, n)
    return np.c_[children, np.random.default_rng(0).integers(children - 3, children).clip(0)]


@settings(max_examples=25)
@given(
    st.sampled_from(families.FAMILIES),
    st.sampled_from([None, *sorted(families.WEIGHTS.keys() - {"some infinite"})]),
    st.sampled_from(["all", "out", "in"]),
    st.integers(0, 2**32),
)
def test_any_graph_and_any_weights(family, kind, mode, seed):
    g, edges, rng = drawn(family, 260, seed, mode)
    with biased(EAGER_SEPARATORS):
        check(g, edges, mode, kind and families.WEIGHTS[kind](rng, len(edges)), threads=2)


@pytest.mark.parametrize("mode", ["all", "out"])
def test_no_merge_rests_on_a_hash(mode, separated):
    g, edges, rng = drawn(families.surface, 600, 1, mode)
    with biased(EAGER_SEPARATORS | {f"{SUMS}.workspace._MOST_BUCKETS": 1}):
        check(g, edges, mode, rng.integers(1, 4, len(edges)))
    assert separated == [g.vcount() - 2]


@pytest.mark.parametrize("weight", [2**14 - 1, 2**14 + 1, 2**22 + 1, 1e305 / 1024])
def test_long_distances_neither_round_nor_overflow(weight, separated):
    n = 1025
    with biased(EAGER_SEPARATORS):
        mean = xd.average_path_length(
            igraph.Graph.Ring(n, circular=False), weights=[weight] * (n - 1), engine="compiled"
        )
    expected = (n + 1) // 3 * weight
    assert mean == (expected if isinstance(weight, int) else pytest.approx(expected, rel=1e-10))
    assert separated == [n]


@pytest.mark.parametrize("mode", ["all", "out"])
def test_a_full_stack_halves_the_targets_and_what_never_fits_goes_to_the_batches(mode, separated):
    g, edges, rng = drawn(families.surface, 900, 2, mode)
    weights, new_workspace, portions = rng.random(len(edges)), passes.new_workspace, {}
    for room in 4_000_000, 500_000, 20_000:

        def small(hierarchy, targets, _, room=room):
            portions.setdefault(room, set()).add(targets)
            return new_workspace(hierarchy, targets, room)

        with biased(EAGER_SEPARATORS | {f"{SUMS}.passes.new_workspace": small}):
            check(g, edges, mode, weights, threads=3)
    assert len(portions[4_000_000]) == 1 < len(portions[500_000])
    assert separated[0] == separated[1] == np.count_nonzero(g.degree(mode=mode)) > separated[2]


def test_a_graph_beyond_the_memory_budget_goes_to_the_batches(separated):
    g, edges, _ = drawn(families.lattice, 400, 3)
    with biased(EAGER_SEPARATORS | {f"{SUMS}.nested._BUILDING_VERTEX_BYTES": 10**7}):
        check(g, edges)
    assert separated == []


def test_trees_and_maps_are_separated_and_the_threads_change_no_digit(separated):
    for edges in random_tree(40_000), networks.roads(150)[1]:
        g = undirected(edges)
        weights = np.random.default_rng(0).random(len(edges))
        alone = xd.closeness(g, weights=weights, threads=1)
        np.testing.assert_array_equal(xd.closeness(g, weights=weights, threads=5), alone)
        some = [0, 77, g.vcount() - 1]
        np.testing.assert_allclose(xd.closeness(g, some, weights=weights), np.take(alone, some))
    assert len(separated) == 4


def test_small_worlds_and_small_graphs_are_not_even_dissected():
    with mock.patch.object(nested, "dissection_ranks") as dissection:
        for _, edges in networks.social(8000, 30_000), networks.roads(30):
            xd.average_path_length(undirected(edges), engine="compiled")
    dissection.assert_not_called()


def test_the_first_cut_is_a_narrow_waist_and_a_wider_one_is_refused():
    """Two grids that touch along three edges."""
    grid = np.array(igraph.Graph.Lattice([30, 30], circular=False).get_edgelist())
    edges = np.r_[grid, grid + 900, [[897, 900], [898, 901], [899, 902]]]
    graph = Adjacency.from_edges(1800, *edges.T)
    cut = np.flatnonzero(dissection_ranks(graph, 3, lambda: None))
    assert cut.size == 3
    assert igraph.Graph(edges.tolist()).is_separator(cut.tolist())
    assert dissection_ranks(graph, 2, lambda: None) is None


def test_progress_adds_up_and_comes_on_the_calling_thread(separated):
    edges, moments = random_tree(40_000), []

    def note(now):
        moments.append((now.done, now.total, threading.current_thread()))

    measure(undirected(edges), Settings(goal="closeness"), progress=note)
    assert separated == [40_000]
    assert moments[-1][:2] == (40_000, 40_000)
    assert {thread for *_, thread in moments} == {threading.current_thread()}


@pytest.mark.parametrize("ending", [OutOfTime, KeyboardInterrupt])
def test_a_run_that_is_cut_short_leaves_no_thread_and_no_wrong_sum(ending):
    g = undirected(random_tree(40_000))
    truth, threads = np.array(xd.closeness(g)), threading.active_count()
    pieces, waiting, sum_range = itertools.count(), threading.Event(), passes.sum_range

    def slowly(*arguments):
        """After a few pieces, the threads get on only once they are told to stop."""
        if next(pieces) > 5:
            waiting.set()
            while not arguments[-1][0]:
                threading.Event().wait(0.005)
        return sum_range(*arguments)

    def check_clock(_):
        if waiting.is_set():
            raise ending

    with (
        mock.patch.object(passes, "sum_range", slowly),
        mock.patch.object(Workers, "check_clock", check_clock),
    ):
        if ending is KeyboardInterrupt:
            with pytest.raises(KeyboardInterrupt):
                xd.closeness(g)
        else:
            found = measure(g, Settings(goal="closeness")).values["closeness"]
            known = ~np.isnan(found)
            assert 0 < known.sum() < known.size
            np.testing.assert_array_equal(found[known], truth[known])
    assert threading.active_count() == threads
