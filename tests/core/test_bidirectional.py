"""Bidirectional searches, and the diameters of small worlds that they settle."""

from itertools import pairwise

import igraph
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import extdiam_igraph as xd
from benchmarks import networks
from extdiam_igraph.graph.adjacency import Adjacency
from extdiam_igraph.methods.bounding.bidirectional import proved_within


@given(st.integers(0, 2**32), st.integers(2, 60), st.integers(0, 8), st.sampled_from([30, 10**9]))
def test_only_pairs_within_the_limit_are_proved(seed, n, limit, budget):
    rng = np.random.default_rng(seed)
    edges = rng.integers(n, size=(rng.integers(2 * n), 2), dtype=np.int32)
    adjacency = Adjacency.from_edges(n, edges[:, 0].copy(), edges[:, 1].copy(), None)
    firsts, seconds = np.nonzero(rng.random((n, n)) < 0.3)
    distances = np.array(igraph.Graph(n, edges.tolist()).distances())
    within = distances[firsts, seconds] <= limit

    proved, scanned = proved_within(adjacency, firsts, seconds, limit, budget)

    assert scanned <= budget
    assert not (proved & ~within).any()
    assert budget == 30 or np.array_equal(proved, within)


@pytest.mark.parametrize("seed", range(20))
def test_the_diameter_of_a_small_world_with_tails(seed):
    rng = np.random.default_rng(seed)
    n, edges = networks.social(600, 1500)
    edges = edges.tolist()
    for length in rng.integers(1, 6, size=40):
        tail = [int(rng.integers(n)), *range(n, n + length)]
        edges += pairwise(tail)
        n += length
    g = igraph.Graph(n, edges)
    assert xd.diameter(g, engine="compiled") == g.diameter()
    result = xd.analyze(g, "diameter", engine="compiled")
    assert (result.lower <= g.eccentricity()).all()
    assert (result.upper >= g.eccentricity()).all()
