"""Groups of close sources, and the tables that separators fill with them, against SciPy."""

import numpy as np
import pytest

import extdiam_igraph as xd
from extdiam_igraph.engines.compiled import cells, nearby
from extdiam_igraph.engines.compiled.engine import CompiledEngine
from extdiam_igraph.methods.bounding.detours import raise_to_detours
from extdiam_igraph.runtime.threads import Workers
from tests.support import families
from tests.support.differential import Truth


@pytest.fixture
def workers():
    workers = Workers(2)
    yield workers
    workers.close()


def engine_and_distances(edges, mode, workers):
    """For the largest component, in the engine's numbers."""
    n = edges.max() + 1
    layout = xd.PreparedGraph.from_indices(n, *edges.T, directed=True).layout(mode, None)
    engine = CompiledEngine(layout.restricted(slice(0, int(layout.starts[1]))), workers)
    return engine, Truth(n, edges, mode, None).distances(engine.origin)[:, engine.origin]


@pytest.mark.parametrize(
    ("name", "value"),
    [("_RADIUS", 120), ("_RADIUS", 400), ("_MEMORY_SHARE", 0.00115)],
    ids=["as shipped", "bytes overflow", "short ring"],
)
@pytest.mark.parametrize("share", [1, 0.1])
@pytest.mark.parametrize("family", [families.surface, families.cycle, families.tree])
def test_groups_cover_the_pool_once_and_find_every_greatest_distance(
    family, share, name, value, workers, monkeypatch
):
    monkeypatch.setattr(nearby, name, value)
    rng = np.random.default_rng(1)
    engine, truth = engine_and_distances(family(rng, 1300), "all", workers)
    waiting = rng.random(engine.n) < share
    pool, farthest, swept = np.flatnonzero(waiting), np.zeros(engine.n, np.int32), []
    searches, seeds = engine.nearby(), iter(pool.tolist())
    while waiting.any():
        for sources, reach in searches.eccentricities(waiting, seeds, farthest):
            assert np.array_equal(reach, truth[sources].max(axis=1))
            swept += sources.tolist()
    assert sorted(swept) == pool.tolist()
    assert np.array_equal(farthest, truth[pool].max(axis=0))


@pytest.mark.parametrize("cell", [np.uint8, np.uint16, np.uint32])
@pytest.mark.parametrize("mode", ["all", "out"])
def test_a_table_both_ways(mode, cell, workers):
    rng = np.random.default_rng(0)
    edges = families.stack(families.ring(np.arange(800)), [[800, 3], [5, 801]])
    engine, truth = engine_and_distances(edges, mode, workers)
    sources, vertices = rng.permutation(engine.n)[:150], np.arange(engine.n)
    truth, found = np.minimum(truth, np.iinfo(cell).max), []
    for backward in False, True:
        table = cells.new_table(engine.n, sources.size, np.dtype(cell))
        assert sum(engine.nearby().fill(table, sources, vertices, backward)) == sources.size
        found.append(table[:, : sources.size].T)
    orders = [columns.argmin(axis=1) for columns in found]
    assert sorted(orders[0]) == sorted(sources)
    assert mode == "all" or np.array_equal(*orders)
    assert np.array_equal(found[0], truth[orders[0]])
    assert np.array_equal(found[1], truth.T[orders[1]])


@pytest.mark.parametrize("cell", [np.uint8, np.uint16, np.uint32, np.float64])
@pytest.mark.parametrize(("count", "columns"), [(1, 1), (8, 3), (9, 70), (700, 130)])
def test_greatest_detours(cell, count, columns, workers):
    rng, top = np.random.default_rng(count), cells.unreached(np.dtype(cell))
    queries, rows = (cells.new_table(size, columns, np.dtype(cell)) for size in (50, count))
    for table in queries, rows:
        table[:] = rng.random(table.shape) * min(top, 1e9)
        table[rng.random(table.shape) < 0.1] = table[:, columns:] = top
    detours = np.minimum((queries[:, None].astype(float) + rows).min(axis=2), top).max(axis=1)
    greatest = (rng.random(50) * min(top, 1e9) / 4).astype(cell)
    expected = np.maximum(greatest, detours)
    raise_to_detours(greatest, queries, rows, workers)
    assert np.array_equal(greatest, expected)
