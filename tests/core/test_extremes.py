"""Graphs at the edges of what is expected, and runs that are cut short."""

import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import extdiam_igraph as xd
from benchmarks import classes, networks
from extdiam_igraph.engines import choice
from extdiam_igraph.runtime.threads import OutOfTime, Workers
from tests.support.graphs import (
    ENGINES,
    brute_force,
    random_graph,
    random_weights,
    seeds,
    weight_kinds,
)


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("mode", ["all", "out"])
def test_distances_above_16_bits(engine, mode):
    place = np.arange(70_000)
    expected = np.maximum(place, place[::-1]) if mode == "all" else place[::-1]
    result = xd.analyze(np.c_[place[:-1], place[1:]], mode=mode, engine=engine)
    assert np.array_equal(result.lower, expected)
    assert result.exact
    assert result.searches < 20


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("method", ["auto", "extremity"])
def test_a_great_many_tiny_components(engine, method):
    first = 3 * np.arange(200_000 if engine == "compiled" else 20_000)
    edges = np.vstack([np.c_[first, first + 1], np.c_[first + 1, first + 2]])
    result = xd.analyze(edges, method=method, engine=engine)
    assert result.components == first.size
    assert np.array_equal(result.upper, np.tile([2, 1, 2], first.size))


@given(
    seeds, st.integers(201, 400), st.sampled_from(["all", "all", "out"]), weight_kinds, st.data()
)
def test_bounds_hold_wherever_the_clock_runs_out(seed, n, mode, kind, data):
    g = random_graph(seed, n, directed=True)
    weights = random_weights(seed, kind, g.ecount())
    plain = mode == "all" and weights is None
    method = data.draw(
        st.sampled_from(["auto", "extremity", "dominating-target"] if plain else ["auto"])
    )
    goal = data.draw(st.sampled_from(["eccentricity", "diameter", "radius"]))
    looks, allowed = itertools.count(), data.draw(st.integers(0, 15))

    def check_clock(_):
        if next(looks) >= allowed:
            raise OutOfTime

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Workers, "check_clock", check_clock)
        result = xd.analyze(
            g, goal, mode=mode, weights=weights, method=method, engine=ENGINES[seed % 2]
        )
    truth = brute_force(g, mode, weights)
    assert (result.lower <= truth * (1 + 1e-9)).all()
    assert (truth * (1 - 1e-9) <= result.upper).all()
    assert result.exact or result.timed_out


@pytest.mark.parametrize("weights", [None, np.ones(400_000, int)])
def test_a_time_limit_stops_kernels_that_are_running(weights):
    result = xd.analyze(classes.cycle_power(400_000)[1], weights=weights, time_limit=0.5)
    assert result.timed_out
    assert result.lower.max() <= 200_000 <= result.upper.min()


@given(seeds, st.integers(201, 400), st.sampled_from(["all", "in"]), st.floats(0, 2e-3))
def test_bounds_survive_the_move_from_igraph_to_the_kernels(seed, n, mode, seconds):
    g = random_graph(seed, n, directed=True)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(
            "extdiam_igraph.run.solver.igraph_allowance", lambda *_: choice.Allowance(seconds)
        )
        result = xd.analyze(g, mode=mode)
    assert np.array_equal(result.lower, brute_force(g, mode))
    assert result.exact


@pytest.mark.parametrize("graph", [networks.social(3000, 6000), networks.roads(50)])
@pytest.mark.parametrize("mode", ["all", "out"])
def test_float_results_do_not_depend_on_threads_or_engine(graph, mode):
    weights = np.random.default_rng(0).random(len(graph[1]))
    runs = [("compiled", 1), ("compiled", 2), ("compiled", 5), ("igraph", 1)]
    first, *others = (
        xd.eccentricity(graph[1], mode=mode, weights=weights, engine=engine, threads=threads)
        for engine, threads in runs
    )
    assert all(other == first for other in others)
