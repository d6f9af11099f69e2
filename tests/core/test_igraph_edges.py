"""An igraph graph's edges out of its memory, against its edge list."""

import igraph
import numpy as np
import pytest

from extdiam_igraph.graph.inputs import igraph_edges
from extdiam_igraph.graph.inputs.igraph_edges import copied_edges, edge_arrays

is_known = tuple(igraph.__version_info__[:2]) in ((0, 11), (1, 0))


def as_pairs(ends):
    assert all(side.dtype == np.int32 and side.flags.c_contiguous for side in ends)
    return list(zip(*(side.tolist() for side in ends), strict=True))


@pytest.mark.skipif(not is_known, reason="this igraph's edges are taken as a list")
@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize(("n", "edges"), [(0, 0), (3, 0), (1, 2), (40, 900), (70_000, 5000)])
def test_both_ways_agree_edge_for_edge_through_every_change(n, edges, directed):
    rng = np.random.default_rng(n)
    g = igraph.Graph(n, rng.integers(0, n or 1, (edges, 2)).tolist(), directed=directed)
    for change in (
        lambda: None,
        lambda: g.delete_edges(range(0, g.ecount(), 3)),
        lambda: g.add_vertices(2),
        lambda: g.add_edges([(1, 0), (0, 1), (1, 1)]),
        lambda: g.delete_vertices([0]),
        g.simplify,
        g.to_undirected if directed else g.to_directed,
    ):
        change()
        assert as_pairs(copied_edges(g)) == as_pairs(edge_arrays(g)) == g.get_edgelist()


@pytest.mark.parametrize(
    ("owner", "name", "value"),
    [(igraph, "__version_info__", (9, 0, 0)), (igraph._igraph, "INTEGER_SIZE", 32)],
)
def test_an_unknown_igraph_gives_its_edge_list(monkeypatch, owner, name, value):
    g = igraph.Graph.Ring(1000)
    monkeypatch.setattr(owner, name, value)
    assert copied_edges(g) is None
    assert as_pairs(edge_arrays(g)) == g.get_edgelist()


@pytest.mark.parametrize("order", [(0, 1, 3, 2), (1, 0, 2, 3), (0, 2, 3, 1)])
def test_another_layout_is_noticed(monkeypatch, order):
    fields = [igraph_edges._IgraphT._fields_[place] for place in order]
    other = type("Other", (igraph_edges.ctypes.Structure,), {"_fields_": fields})
    monkeypatch.setattr(igraph_edges, "_IgraphT", other)
    g = igraph.Graph.Ring(1000, directed=True)
    assert copied_edges(g) is None
    assert as_pairs(edge_arrays(g)) == g.get_edgelist()
