"""Adjacency lists and layouts, built in many small tasks, against plain Python."""

import numpy as np
import pytest

from extdiam_igraph.graph.adjacency import Adjacency
from extdiam_igraph.graph.build import direct, grouping, layout
from extdiam_igraph.graph.build.layout import Layout
from extdiam_igraph.runtime import pages
from extdiam_igraph.runtime.threads import limited_to
from tests.support.graphs import random_graph


@pytest.fixture(autouse=True)
def small_tasks(monkeypatch):
    sizes = {"TASK_ARCS": 200, "_BUCKET_ARCS": 50, "_LEAST_SLAB": 100, "_AMPLE_SLAB": 300}
    for name, value in sizes.items():
        monkeypatch.setattr(grouping, name, value)
    monkeypatch.setattr(direct, "DIRECT_ARCS", 0)


def lists_of(adjacency):
    weights = [None] * adjacency.arcs if adjacency.weights is None else adjacency.weights.tolist()
    found = {}
    tails, heads = adjacency.tails().tolist(), adjacency.neighbors.tolist()
    for tail, head, weight in zip(tails, heads, weights, strict=True):
        found.setdefault(tail, []).append((head, weight))
    return found


@pytest.mark.parametrize("n", [1, 2, 9, 700, 2**22 + 1])
@pytest.mark.parametrize("symmetric", [True, False])
@pytest.mark.parametrize("weighted", [True, False])
def test_lists_keep_the_order_of_the_edges(monkeypatch, n, symmetric, weighted):
    rng = np.random.default_rng(n)
    used = np.append(rng.integers(0, n, 300), [0, n - 1])
    tails, heads = used[(used.size * rng.random((2, 3000)) ** 3).astype(int) - 2]
    weights = rng.random(tails.size) if weighted else None
    expected = {}
    for edge, ends in enumerate(zip(tails.tolist(), heads.tolist(), strict=True)):
        for tail, head in [ends, ends[::-1]][: (1 + symmetric) * (ends[0] != ends[1])]:
            known = expected.setdefault(tail, {})
            known[head] = min(known.get(head, 1), weights[edge]) if weighted else None
    for threads, direct_arcs in (1, 0), (2, 0), (1, 10**6):
        monkeypatch.setattr(direct, "DIRECT_ARCS", direct_arcs)
        with limited_to(threads):
            built = Adjacency.from_edges(n, tails, heads, weights, symmetric=symmetric)
        assert lists_of(built) == {tail: list(known.items()) for tail, known in expected.items()}


def test_repeats_are_found_in_long_lists_and_behind_a_full_filter():
    heads = np.tile(np.arange(1, 9) << 17, 3)
    tails = np.concatenate([np.zeros_like(heads), np.ones(1500, int)])
    heads = np.concatenate([heads, np.arange(1500) % 500 + 2])
    built = Adjacency.from_edges(9 << 17, tails, heads, np.arange(heads.size, 0, -1.0))
    assert built.of(0).tolist() == heads[:8].tolist()
    assert built.of(1).tolist() == list(range(2, 502))
    assert built.weights[:508].tolist() == [*range(1508, 1500, -1), *range(500, 0, -1)]


@pytest.mark.parametrize("bits", range(1, 31))
def test_an_arc_fits_its_bytes_and_buckets_are_few(bits):
    for arcs in 0, 2**bits, 2**36:
        shift = grouping._tail_bits(2**bits, arcs, bits)
        assert bits + shift <= (40 if bits <= 27 else 48)
        assert 0 <= shift <= bits
        assert bits - shift <= 20


def test_an_induced_subgraph_is_copied_in_pieces():
    rng = np.random.default_rng(0)
    whole = Adjacency.from_edges(300, *rng.integers(0, 300, (2, 2000)), rng.random(2000))
    kept = rng.permutation(300)[:200].tolist()
    expected = {
        kept.index(tail): [(kept.index(head), weight) for head, weight in arcs if head in kept]
        for tail, arcs in lists_of(whole).items()
        if tail in kept
    }
    assert lists_of(whole.induced(np.array(kept))) == expected


def check_layout(built, g):
    arcs = built.origin[built.forward.tails()], built.origin[built.forward.neighbors]
    edges = {(u, v) for u, v in g.get_edgelist() if u != v}
    assert sorted(zip(*arcs, strict=True)) == sorted(edges | {(v, u) for u, v in edges})
    components = sorted(g.connected_components(), key=lambda members: (-len(members), members[0]))
    assert [sorted(members) for members in np.split(built.origin, built.starts[1:-1])] == components


@pytest.mark.parametrize("has_room", [True, False])
def test_renumbering_can_wait_and_can_do_without_a_copy(monkeypatch, has_room):
    monkeypatch.setattr(layout, "LAZY_ARCS", 0)
    monkeypatch.setattr(layout, "spare_bytes", lambda *_: 10**9 * has_room)
    kinds = set()
    for seed in range(140):
        g = random_graph(seed, 2 + seed * 3)
        ends = np.array(g.get_edgelist(), np.int32).reshape(-1, 2).T
        built = Layout.build(g.vcount(), *ends, None, directed=False, lazy=True, consume=True)
        kinds.add((built.is_local, built.starts.size > 2))
        check_layout(built, g)
        check_layout(built.localized(consume=True), g)
    assert len(kinds) == 4


def test_a_release_spares_all_that_lies_around_it():
    values = np.ones(3_000_000, np.int32)
    pages.release(values[700_001:2_500_003])
    assert values[:700_001].all()
    assert values[2_500_003:].all()
    longer = pages.with_room(np.arange(9_000_000), 8_500_000, 9_000_001)
    assert np.array_equal(longer[:8_500_000], np.arange(8_500_000))
