"""Each engine's primitives, and each pruning rule, against a full table of distances."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from extdiam_igraph.engines.compiled.engine import CompiledEngine
from extdiam_igraph.engines.compiled.hops.searchers import HopSearcher
from extdiam_igraph.engines.igraph import IgraphEngine
from extdiam_igraph.graph.inputs.any_graph import as_prepared
from extdiam_igraph.graph.weights import Weights
from extdiam_igraph.methods.bounding.landmarks import Landmark
from extdiam_igraph.methods.bounding.pair_covers import uncovered_ends
from extdiam_igraph.methods.bounding.stand_ins import undominated
from extdiam_igraph.runtime.threads import Workers
from tests.support.graphs import ENGINES, random_graph, random_weights, seeds

modes = st.sampled_from(["all", "out", "in"])


def table_of(g, mode="all", weights=None):
    table = np.array(g.distances(mode=mode, weights=weights or None))
    return np.where(np.isinf(table), -1, table)


@pytest.mark.parametrize("name", ENGINES)
@given(seeds, st.integers(1, 700), modes, st.sampled_from([None, None, "small"]), st.booleans())
def test_searches_and_sweeps(name, seed, n, mode, kind, backward):
    g = random_graph(seed, n, directed=True)
    listed = random_weights(seed, kind, g.ecount())
    weights = None if listed is None else Weights.check(listed, g.ecount())
    workers = Workers(1 + seed % 2)
    if name == "igraph":
        engine = IgraphEngine.for_graph(as_prepared(g), mode, weights)
    else:
        engine = CompiledEngine(as_prepared(g).layout(mode, weights), workers)
    forward = table_of(g, mode, listed)[np.ix_(engine.origin, engine.origin)]
    table = forward.T if backward else forward

    sources = np.random.default_rng(seed).permutation(n)[: 1 + seed // 7 % n]
    assert np.array_equal(engine.distances(sources[:3], backward=backward), table[sources[:3]])
    vertices = np.random.default_rng(seed).permutation(n)[:50]
    found = engine.table(sources[:70], vertices, backward=backward)
    assert np.array_equal(found, table[np.ix_(sources[:70], vertices)].T)
    for _ in range(2):  # The second finds the scratch arrays as the first left them.
        farthest = np.zeros(n, np.int32 if listed is None else np.float64)
        reach = engine.eccentricities(sources, backward=backward, farthest=farthest)
        assert np.array_equal(reach, table[sources].max(axis=1))
        assert np.array_equal(farthest, table[sources].max(axis=0, initial=0))
    workers.close()

    if engine.directed:
        labels = engine.strong_components()
        assert np.array_equal(labels[:, None] == labels, (forward >= 0) & (forward.T >= 0))
        assert (labels[:, None] >= labels)[forward >= 0].all()


@given(seeds, st.integers(3, 120))
def test_what_the_stand_ins_leave_out_is_never_farther(seed, n):
    g = random_graph(seed, n).connected_components().giant()
    if g.vcount() < 2:
        return
    table = table_of(g)
    targets = np.flatnonzero(np.random.default_rng(seed).random(g.vcount()) < 0.8)
    kept = targets[undominated(as_prepared(g).adjacency(), targets)]
    farthest = [table[:, some].max(axis=1, initial=2) for some in (kept, targets)]
    assert np.array_equal(*farthest)


@given(seeds, st.integers(1, 600), st.integers(1, 32), st.sampled_from([9, 14_000, 10**9]))
def test_pairs_keep_every_end_that_no_landmark_covers(seed, n, count, longest):
    rng = np.random.default_rng(seed)
    outward, inward = (rng.integers(longest // 4, longest // 2, (count, n), np.int32) for _ in "oi")
    enough = rng.integers(longest // 2, longest * 3 // 4, n, np.int32)
    uncovered = (inward[:, :, None] + outward[:, None, :]).min(axis=0) > enough[:, None]
    landmarks = [Landmark(0, *rows) for rows in zip(outward, inward, strict=True)]
    ends = np.arange(n), enough, np.arange(n)
    *found, _ = uncovered_ends(
        landmarks, *ends, longest=longest, budget=10**9, workers=Workers(1), symmetric=False
    )
    for kept, needed in zip(found, (uncovered.any(axis=1), uncovered.any(axis=0)), strict=True):
        assert kept[needed].all()
        assert longest > 15_000 or np.array_equal(kept, needed)


@pytest.mark.parametrize("lanes", [1, 64, 512])
@given(seeds, st.integers(1, 600))
def test_every_width_of_batch(lanes, seed, n):
    g = random_graph(seed, n, directed=True)
    layout = as_prepared(g).layout("out", None)
    searcher = HopSearcher(layout.forward, layout.backward, np.zeros(1, np.uint8))
    table, farthest = (
        table_of(g, "out")[np.ix_(layout.origin, layout.origin)],
        np.zeros(n, np.int32),
    )
    assert np.array_equal(
        searcher.eccentricities(np.arange(n), farthest, lanes)[0], table.max(axis=1)
    )
    assert np.array_equal(farthest, table.max(axis=0))
