"""Graphs on which each vertex has its own far end, or on which a run once could not be stopped."""

import threading

import igraph
import numpy as np
import pytest

import extdiam_igraph as xd
from benchmarks import classes
from extdiam_igraph import jit
from extdiam_igraph.graph.adjacency import Adjacency
from extdiam_igraph.methods.paper import reduction
from extdiam_igraph.structure import modules
from extdiam_igraph.structure.chordality import shows_a_hole
from tests.support import families


def shuffled_ring(n):
    return families.ring(np.random.default_rng(0).permutation(n))


@pytest.mark.parametrize("goal", ["eccentricity", "radius", "diameter"])
@pytest.mark.slow
def test_a_cycle_too_long_for_16_bits(goal):
    result = xd.analyze(shuffled_ring(140_001), goal)
    assert result.exact
    assert (result.lower <= 70_000).all()
    assert (result.upper >= 70_000).all()
    assert result.searches < 500


@pytest.mark.parametrize(("mode", "unit"), [("all", None), ("all", 0.25), ("out", None)])
def test_a_torus(mode, unit):
    edges = np.array(igraph.Graph.Lattice([121, 100]).get_edgelist())
    arcs = np.vstack([edges, edges[1:, ::-1]])  # One missing arc keeps it a true digraph.
    weights = unit and np.full(len(arcs), unit)
    result = xd.analyze(arcs, mode=mode, weights=weights)
    assert result.exact
    assert set(result.lower) == {110 * (unit or 1)}
    assert result.searches < 12_100 / 2


@pytest.mark.parametrize("family", [families.surface, families.acyclic])
def test_with_floats_the_threads_change_no_choice(family):
    rng = np.random.default_rng(4)
    edges = family(rng, 6000)
    mode = "out" if family is families.acyclic else "all"
    options = {"mode": mode, "weights": 1 + rng.random(len(edges)), "engine": "compiled"}
    one, three = (xd.analyze(edges, threads=threads, **options) for threads in (1, 3))
    assert one.searches == three.searches
    assert np.array_equal(one.lower, three.lower)


def test_the_time_limit_abandons_a_long_kernel(monkeypatch):
    release, endings = threading.Event(), []

    def endless(*_):
        endings.append(release.wait(300))

    monkeypatch.setattr(jit, "_LONG_CALL", 0)
    monkeypatch.setattr(modules._split_into_modules.machine_code, "versions", {})
    monkeypatch.setattr(modules._split_into_modules.machine_code, "load", lambda _: endless)
    result = xd.analyze(shuffled_ring(300), method="extremity", engine="igraph", time_limit=0.5)
    release.set()
    assert result.timed_out
    assert not endings


@pytest.mark.parametrize("mode", ["all", "out"])
@pytest.mark.parametrize("weighted", [False, True])
def test_an_isolated_vertex_decides_the_center(mode, weighted, monkeypatch):
    counts = []
    monkeypatch.setattr("extdiam_igraph.methods.part.Part.charge", lambda _, n=1: counts.append(n))
    g = igraph.Graph.Ring(5000, directed=True) + 1
    assert xd.center(g, mode, [2.5] * 5000 if weighted else None) == [5000]
    assert sum(counts) < 10


def test_many_mid_sized_components_are_swept_in_bulk(monkeypatch):
    bounded = []
    monkeypatch.setattr("extdiam_igraph.methods.auto.solve", bounded.append)
    g = igraph.disjoint_union([igraph.Graph.Lattice([14, 15])] * 30)
    assert set(xd.analyze(g, engine="compiled").lower[210:]) == {14}
    assert len(bounded) == 1


def test_no_quotient_is_made_of_a_random_graph_that_bounding_soon_settles(monkeypatch):
    monkeypatch.delattr(reduction, "modules_of")
    edges = np.random.default_rng(0).integers(0, 20_000, (200_000, 2))
    assert xd.analyze(edges, "diameter", engine="compiled").exact


@pytest.mark.parametrize(
    ("graph", "is_modular", "has_hole"),
    [
        (classes.ring_of_hubs(8, 500), True, False),
        (classes.blown_up_cycle(9, 40), True, False),
        (classes.with_modules(classes.polygon(300), 3), True, True),
        (classes.cycle_power(2000, 40), False, False),
        ((3000, np.random.default_rng(0).integers(0, 3000, (150_000, 2))), False, True),
    ],
)
def test_the_quick_looks_before_the_quotient_and_lexbfs(graph, is_modular, has_hole):
    adjacency = Adjacency.from_edges(graph[0], *graph[1].T)
    assert modules.seems_modular(adjacency) == is_modular
    assert shows_a_hole(adjacency) == has_hole
