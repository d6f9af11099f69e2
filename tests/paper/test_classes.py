"""The generators give members of the classes that they name."""

import igraph
import networkx as nx
import numpy as np
import pytest

from benchmarks import classes
from tests.paper.graphs import is_module, neighbor_sets, pieces_without, to_igraph

GENERATORS = {
    "interval": lambda seed: classes.interval(30, 6, seed),
    "permutation": lambda seed: classes.permutation(30, seed=seed),
    "long permutation": lambda seed: classes.permutation(30, 8, seed),
    "cocomparability": lambda seed: classes.cocomparability(30, 6, seed=seed),
    "polygon": lambda seed: classes.polygon(30, 4, seed=seed),
    "any-sided polygon": lambda seed: classes.polygon(30, 3, False, seed),
    "chordal": lambda seed: classes.chordal(40, 3, 6, seed),
    "with modules": lambda seed: classes.with_modules(classes.cycle_power(5), seed=seed),
}


def asteroidal_number(g):
    pieces = [pieces_without(g, v) for v in range(g.vcount())]
    sets, size = [frozenset([v]) for v in range(g.vcount())], 0
    while sets:
        size += 1
        grown = (known | {v} for known in sets for v in range(max(known) + 1, g.vcount()))
        sets = [s for s in grown if all(any(s - {v} <= p for p in pieces[v]) for v in s)]
    return size


@pytest.mark.parametrize("name", GENERATORS)
def test_a_seed_fixes_one_simple_graph(name):
    generate = GENERATORS[name]
    assert to_igraph(generate(1)).is_simple()
    assert np.array_equal(generate(1)[1], generate(1)[1])
    assert not np.array_equal(generate(1)[1], generate(2)[1])


@pytest.mark.parametrize(
    ("name", "most"),
    [
        ("interval", 2),
        ("permutation", 2),
        ("long permutation", 2),
        ("cocomparability", 2),
        ("polygon", 4),
        ("any-sided polygon", 3),
        ("chordal", 3),
    ],
)
def test_asteroidal_number_is_that_of_the_class(name, most):
    assert max(asteroidal_number(to_igraph(GENERATORS[name](seed))) for seed in range(5)) == most


@pytest.mark.parametrize("name", ["interval", "chordal"])
def test_chordal_classes_are_chordal(name):
    assert all(nx.is_chordal(to_igraph(GENERATORS[name](seed)).to_networkx()) for seed in range(5))


def test_substituted_graphs_are_modules():
    triangle, path = classes.cycle_power(3), (3, np.array([[0, 1], [1, 2]]))
    g = to_igraph(classes.substitute(path, [triangle, path, triangle]))
    assert g.ecount() == 3 + 2 + 3 + 9 + 9
    assert all(is_module(neighbor_sets(g), set(range(i, i + 3))) for i in (0, 3, 6))


def test_fixed_shapes():
    assert to_igraph(classes.cycle_power(11, 3)).isomorphic(igraph.Graph.Lattice([11], nei=3))
    assert set(to_igraph(classes.blown_up_cycle(9, 3)).degree()) == {6}
    ring = to_igraph(classes.ring_of_hubs(4, 10))
    assert (ring.vcount(), ring.ecount(), set(ring.eccentricity())) == (44, 4 * 29, {4})
