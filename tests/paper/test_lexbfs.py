"""LexBFS and the chordality test against their definitions."""

from hypothesis import given
from hypothesis import strategies as st

from extdiam_igraph.structure.chordality import is_chordal
from extdiam_igraph.structure.lexbfs import last_visited, lex_order
from tests.paper import graphs


def check_lex_order(g, start):
    """Replay the labels: any tie-break passes."""
    n = g.vcount()
    order, position, slice_of = lex_order(graphs.adjacency_of(g), start)
    assert order[0] == start
    assert position[order].tolist() == list(range(n))
    labels, slices = {v: [] for v in range(n)}, {start: 0}
    for place, vertex in enumerate(order.tolist()):
        assert labels[vertex] == max(labels.values())
        if vertex not in slices:
            slices |= {v: place for v in labels if labels[v] == labels[vertex]}
        del labels[vertex]
        for other in labels.keys() & g.neighbors(vertex):
            labels[other].append(n - place)
    assert slice_of.tolist() == [slices[v] for v in range(n)]


def test_order_is_a_lexbfs_of_every_small_graph():
    for index, g in enumerate(graphs.atlas()[1:]):
        check_lex_order(g, index % g.vcount())


@given(graphs.members(), st.integers(0, 1000))
def test_order_is_a_lexbfs(g, start):
    check_lex_order(g, start % g.vcount())


@given(graphs.primes())
def test_last_vertex_is_a_farthest_extremity(g):
    adjacency, d = graphs.adjacency_of(g), graphs.distances(g)
    for start in range(g.vcount()):
        last = last_visited(adjacency, start)
        assert graphs.is_extremity(g, last)
        assert d[start, last] == d[start].max()


def test_chordality_of_every_small_graph():
    assert all(is_chordal(graphs.adjacency_of(g)) == g.is_chordal() for g in graphs.atlas())


@given(graphs.members(graphs.CHORDAL_CLASSES), st.integers(0, 1000))
def test_chordality_with_and_without_one_edge(g, edge):
    assert is_chordal(graphs.adjacency_of(g))
    if g.ecount():
        g.delete_edges(edge % g.ecount())
    assert is_chordal(graphs.adjacency_of(g)) == g.is_chordal()
