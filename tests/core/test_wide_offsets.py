"""Arc positions that 32 bits cannot hold, on small graphs."""

import numpy as np
import pytest

import extdiam_igraph as xd
from extdiam_igraph.engines.compiled.engine import CompiledEngine
from extdiam_igraph.engines.compiled.hops import shared_search
from extdiam_igraph.graph import adjacency
from extdiam_igraph.graph.adjacency import Adjacency
from extdiam_igraph.graph.build import grouping
from extdiam_igraph.graph.build.layout import Layout
from extdiam_igraph.graph.components import walk
from extdiam_igraph.graph.inputs.any_graph import as_prepared
from extdiam_igraph.runtime.threads import Workers
from extdiam_igraph.structure.chordality import is_chordal
from extdiam_igraph.structure.modules import maximal_strong_modules
from tests.support.graphs import SHAPES, brute_force, random_graph, random_weights


def mostly_holes(size, kind, path):
    """An array that takes neither memory nor disk where it is not written."""
    array = np.asarray(np.memmap(path, kind, "w+", shape=size))
    path.unlink()
    return array


def moved_across(boundary, graph, path):
    """`graph` with its arcs on both sides of a position."""
    base = boundary - graph.arcs // 2
    neighbors = mostly_holes(base + graph.arcs, np.int32, path)
    neighbors[base:] = graph.neighbors
    return Adjacency(graph.offsets.astype(np.int64) + base, neighbors)


@pytest.mark.parametrize("boundary", [2**31, 2**32])
@pytest.mark.parametrize("seed", range(len(SHAPES)))
def test_kernels_read_arcs_on_both_sides_of_a_boundary(boundary, seed, tmp_path, monkeypatch):
    monkeypatch.setattr(shared_search, "SHARED_VERTICES", 0 if seed % 2 else 10**9)
    g = random_graph(seed, 300).connected_components().giant()
    near, n = as_prepared(g).adjacency(), g.vcount()
    far = moved_across(boundary, near, tmp_path / "arcs")
    everyone = np.arange(n, dtype=np.int32)
    engine = CompiledEngine(Layout(far, far, everyone, np.array([0, n], np.int32)), Workers(1))

    assert np.array_equal(engine.distances(everyone[:3]), g.distances(range(min(n, 3))))
    for sources in everyone[:40], everyone:
        assert np.array_equal(engine.eccentricities(sources), brute_force(g)[sources])
    assert not engine.strong_components().any()
    assert np.array_equal(far.degrees, near.degrees)
    assert np.array_equal(
        far.induced(everyone[::2]).neighbors, near.induced(everyone[::2]).neighbors
    )
    assert is_chordal(far) == g.simplify().is_chordal()
    assert np.array_equal(maximal_strong_modules(far).labels, maximal_strong_modules(near).labels)


@pytest.mark.parametrize("boundary", [2**31, 2**32])
def test_lists_are_built_swept_and_moved_across_a_boundary(boundary, tmp_path):
    n, edges, bits, shift = 300, 2000, 30, 5
    tails, heads = np.random.default_rng(0).integers(0, n, (2, edges), np.int32)
    near, base = Adjacency.from_edges(n, tails, heads), boundary - edges
    low, high, neighbors = (
        mostly_holes(base + 2 * edges, kind, tmp_path / "arcs")
        for kind in (np.uint32, np.uint8, np.int32)
    )
    starts, none = np.zeros((1, 12), np.int64), grouping.NO_WEIGHTS
    starts[0, :2] = base
    packed = grouping.Buckets(bits, shift, low, high, none)
    grouping._split(tails, heads, none, True, starts[0], packed)
    offsets = np.zeros(n + 1, np.int64)
    scratch = np.empty(33, np.int64), np.zeros(n, np.uint8), np.empty(0, np.int32)
    into = grouping.Csr(offsets, neighbors, none)
    end = grouping._sort_buckets(packed, starts, 0, 10, base, into, scratch)
    assert np.array_equal(offsets.cumsum(), near.offsets)
    assert np.array_equal(neighbors[base:end], near.neighbors)

    offsets = offsets.cumsum() + base
    outside, queue = np.arange(n) > 0, np.empty(n, np.int32)
    joined = walk._sweep(offsets, neighbors, outside, queue)
    assert walk._degree_sum(offsets, queue[:joined]) == near.degrees[queue[:joined]].sum()
    walk._flood(offsets, neighbors, outside, queue, joined, boundary)
    assert not outside.any()
    adjacency._move_down(neighbors, offsets[[0, 10, 20, n]])
    expected = np.delete(near.neighbors, slice(*near.offsets[[10, 20]]))
    assert np.array_equal(neighbors[: expected.size], expected)


@pytest.mark.parametrize(("mode", "kind"), [("all", None), ("out", None), ("all", "small")])
def test_whole_runs_on_wide_offsets(monkeypatch, mode, kind):
    monkeypatch.setattr(grouping, "WIDE_ARCS", 0)
    for seed in range(len(SHAPES)):
        g = random_graph(seed, 300, directed=True)
        weights = random_weights(seed, kind, g.ecount())
        assert as_prepared(g).layout(mode, None).forward.offsets.dtype == np.int64
        result = xd.analyze(g, mode=mode, weights=weights, engine="compiled")
        assert np.array_equal(result.lower, brute_force(g, mode, weights))
