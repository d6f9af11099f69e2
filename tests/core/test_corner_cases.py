"""Weights at the ends of their range, clocks that run out late, and arguments of odd kinds."""

import copy
import math
import pickle
import types

import igraph
import numpy as np
import pytest

import extdiam_igraph as xd
from extdiam_igraph.engines.choice import Allowance
from extdiam_igraph.engines.compiled.engine import CompiledEngine
from extdiam_igraph.run import solver
from extdiam_igraph.runtime.threads import OutOfTime
from tests.support.graphs import random_weights

PATH = [(0, 1), (1, 2), (2, 3)]


@pytest.mark.parametrize("engine", ["auto", "igraph", "compiled"])
@pytest.mark.parametrize("unit", [1e-9, 1e-18, 1e-305, 1e-320])
def test_tiny_weights_keep_their_digits(engine, unit):
    g, weights = igraph.Graph(PATH), [1.234567891 * unit, unit, unit]
    options = {"weights": weights, "engine": engine}
    truth = np.max(g.distances(weights=weights), axis=1)
    np.testing.assert_allclose(xd.eccentricity(g, **options), truth, rtol=1e-10)
    np.testing.assert_allclose(xd.diameter(g, **options), truth.max(), rtol=1e-10)
    np.testing.assert_allclose(xd.radius(g, **options), truth.min(), rtol=1e-10)
    np.testing.assert_allclose(xd.analyze(g, **options).lower, truth, rtol=1e-10)
    assert xd.center(g, **options) == [1]
    assert sorted(xd.get_diameter(g, **options)) == [0, 1, 2, 3]


@pytest.mark.parametrize("weights", [[2**61] * 3, [2**60, 1, 1], [2**53, 0, 1]])
def test_upper_bounds_hold_past_what_floats_count_exactly(weights):
    assert xd.analyze(PATH, weights=weights, time_limit=0).upper.tolist()[0] >= sum(weights)


@pytest.mark.filterwarnings("error")
def test_one_huge_weight_raises_no_warning():
    assert xd.diameter(igraph.Graph.Ring(100), weights=[1e307] + [1.5] * 99) == 148.5


@pytest.mark.parametrize("goal", ["eccentricity", "diameter", "radius"])
@pytest.mark.parametrize("tolerance", [0.1, 0.3, 0.7])
@pytest.mark.parametrize("seed", range(6))
def test_float_bounds_keep_to_the_tolerance_to_the_last_bit(goal, tolerance, seed):
    g = igraph.Graph.Lattice([16, 16], circular=False)
    weights = random_weights(seed, "decimal", g.ecount())
    result = xd.analyze(g, goal, weights=weights, tolerance=tolerance)
    bounds = getattr(result, f"{goal}_bounds", (result.lower, result.upper))
    assert np.max(bounds[1] - bounds[0]) <= tolerance
    truth = np.array(g.eccentricity(weights=weights))
    assert (result.lower <= truth * (1 + 1e-9)).all()
    assert (result.upper >= truth * (1 - 1e-9)).all()


@pytest.mark.parametrize("tolerance", [1.5, 100, 10**400], ids=["fraction", "wide", "huge"])
def test_the_result_gives_the_tolerance_as_asked(tolerance):
    assert xd.analyze(PATH, tolerance=tolerance).tolerance == tolerance


def test_the_clock_may_run_out_while_the_diametral_pair_is_sought(monkeypatch):
    def too_late(*_, **__):
        raise OutOfTime

    monkeypatch.setattr(CompiledEngine, "distances", too_late)
    result = xd.analyze(PATH, method="exhaustive", engine="compiled", time_limit=60)
    assert (result.diameter, result.diametral_pair, result.timed_out) == (3, None, True)


def test_kernels_have_stopped_before_the_bounds_are_rounded(monkeypatch):
    stopped = []
    monkeypatch.setattr(
        solver.Solver, "_round_off", lambda self: stopped.append(self.run.workers.stop[0])
    )
    xd.analyze(PATH, time_limit=0)
    assert stopped == [1]


def test_an_infinite_weight_does_not_keep_a_run_on_igraph(monkeypatch):
    moves, move = [], solver.Solver._move_to_compiled
    monkeypatch.setattr(solver, "igraph_allowance", lambda *_: Allowance(0))
    monkeypatch.setattr(solver.Solver, "_move_to_compiled", lambda self: moves.append(move(self)))
    ring = igraph.Graph(300, [(v, (v + 1) % 300) for v in range(300)], directed=True)
    ring.add_edges([(0, 150)])
    assert xd.diameter(ring, weights=[1] * 300 + [math.inf]) == 299
    assert len(moves) == 1


@pytest.mark.parametrize("clone", [copy.deepcopy, lambda g: pickle.loads(pickle.dumps(g, 4))])
def test_the_edges_of_a_copy_cannot_be_changed(clone):
    graph = clone(xd.prepare(PATH))
    with pytest.raises(ValueError, match="read-only"):
        graph.sources[0] = 10**9
    assert xd.diameter(graph, engine="compiled") == 3


MASKED = np.ma.masked_equal([[0, 1], [1, -1], [-1, 5]], -1)
from_indices = xd.PreparedGraph.from_indices


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: xd.PreparedGraph(2, (np.array([0]), np.array([10**9])), True), "from prepare"),
        (lambda: xd.PreparedGraph.from_table(PATH), "builtins.list is not a table"),
        (lambda: from_indices(2.5, [0], [1]), "vertex count"),
        (lambda: from_indices(3, [0, 1], [1, 2], attributes={"w": [7]}), "'w' needs one value"),
        (lambda: from_indices(3, [0, 1], np.ma.array([1, 2], mask=[0, 1])), "row 2 is masked"),
        (lambda: xd.prepare(MASKED), "row 2 is masked"),
        (lambda: xd.prepare([("a", 1), (None, 2), (1, 3)]), "no id in row 2"),
        (lambda: xd.prepare([("a", "b")], nodes="xyz"), "nodes must be"),
        (lambda: xd.prepare(PATH, nodes=5), "nodes must be"),
        (lambda: xd.eccentricity(PATH, slice(0, 2, 0)), "not a range"),
        (lambda: xd.analyze(PATH, cluster="local[2]"), "cluster must be"),
        (lambda: xd.analyze(PATH, cluster=types.SimpleNamespace(slots=0, bind=id)), "1 or more"),
        (lambda: xd.diameter(PATH, weights={5, 1, 3}), "list of numbers"),
        (lambda: xd.diameter(PATH, weights=np.array(None)), "list of numbers"),
        (lambda: xd.diameter(PATH, weights=np.array([1, 2, 3], "m8[s]")), "not a number"),
        (lambda: xd.diameter(PATH, weights=[2**63, 1, 1]), r"2\*\*53"),
        (lambda: xd.diameter(PATH, weights=[10**400, 1, 1]), r"2\*\*53"),
        (lambda: xd.diameter(PATH, weights=[10**400, 0.5, 1]), "too large"),
    ],
)
def test_odd_arguments_get_one_clear_error(call, message):
    with pytest.raises(xd.InputError, match=message):
        call()
