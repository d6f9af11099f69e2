"""Graphs for the paper's tests, and slow, literal readings of its definitions."""

import functools
import itertools
import math

import igraph
import numpy as np
from hypothesis import assume
from hypothesis import strategies as st

from benchmarks import classes
from extdiam_igraph.engines.igraph import Allowance, IgraphEngine
from extdiam_igraph.graph.inputs.any_graph import as_prepared
from extdiam_igraph.methods.part import Part
from extdiam_igraph.methods.state import Goal, Run
from extdiam_igraph.runtime.threads import Workers
from extdiam_igraph.structure.modules import maximal_strong_modules


def to_igraph(graph):
    n, edges = graph
    return igraph.Graph(n, edges.tolist())


def adjacency_of(g):
    return as_prepared(g).adjacency()


def part_of(g, goal=Goal.DIAMETER, tolerance=0):
    """A connected graph about which nothing is known yet."""
    engine = IgraphEngine.for_graph(as_prepared(g), "all", None, Allowance(math.inf))
    n = g.vcount()
    run = Run(goal, Workers(1), tolerance)
    return Part(run, engine, np.zeros(n, np.int32), np.full(n, n - 1, np.int32))


def prime_quotient(g):
    """The quotient of the largest component, or None if that is not prime."""
    giant = g.connected_components().giant()
    modules = maximal_strong_modules(adjacency_of(giant))
    if modules.kind != "prime":
        return None
    return giant.induced_subgraph(modules.representatives().tolist())


@functools.cache
def atlas():
    """Every graph of up to 7 vertices, numbered at random."""
    rng = np.random.default_rng(0)
    graphs = map(igraph.Graph.Atlas, range(1253))
    return [g.permute_vertices(rng.permutation(g.vcount()).tolist()) for g in graphs]


@functools.cache
def prime_atlas():
    return [g for g in atlas() if g.vcount() >= 4 and is_prime(g)]


# Random members of each class, as functions of a size and a seed


def _from_generator(generate):
    return lambda n, seed: to_igraph(generate(n, np.random.default_rng([seed, 1]), seed))


def random_graph(n, seed):
    rng = np.random.default_rng(seed)
    density = rng.choice([2.5 / n, 4 / n, 0.3, 0.6])
    return igraph.Graph(n, np.argwhere(np.triu(rng.random((n, n)) < density, 1)).tolist())


def grown_chordal(n, seed):
    """Each new vertex joins part of a clique, which can give any connected chordal graph."""
    rng = np.random.default_rng(seed)
    core, keep, reach_back = (
        rng.integers(1, n // 2 + 2),
        rng.uniform(0.3, 1),
        rng.integers(2, n + 2),
    )
    cliques, edges = [list(range(core))], list(itertools.combinations(range(core), 2))
    for vertex in range(core, n):
        host = cliques[-1 - rng.integers(min(reach_back, len(cliques)))]
        joined = [other for other in host if rng.random() < keep] or host[-1:]
        edges += [(other, vertex) for other in joined]
        cliques.append([*joined, vertex])
    return igraph.Graph(n, edges).permute_vertices(rng.permutation(n).tolist())


def dominated_chordal(n, seed):
    """A chordal graph in which the neighbours of vertex 0 are a dominating clique."""
    rng = np.random.default_rng(seed)
    size, keep = rng.integers(2, n // 2 + 2), rng.uniform(0.5, 0.95)
    edges = list(itertools.combinations(range(size + 1), 2))
    cliques = [(list(range(1, size + 1)), [])]
    for vertex in range(size + 1, n):
        core, rest = cliques[rng.integers(len(cliques)) if rng.random() < 0.6 else 0]
        core = [other for other in core if rng.random() < keep] or core[:1]
        rest = [other for other in rest if rng.random() < 0.8]
        edges += [(other, vertex) for other in core + rest]
        cliques.append((core, [*rest, vertex]))
    return igraph.Graph(edges)


CHORDAL_CLASSES = {
    "interval": _from_generator(lambda n, rng, seed: classes.interval(n, rng.uniform(5, 14), seed)),
    "leafage": _from_generator(
        lambda n, rng, seed: classes.chordal(n, rng.integers(2, 6), rng.uniform(4, 10), seed)
    ),
    "grown-chordal": grown_chordal,
    "dominated-chordal": dominated_chordal,
}
CLASSES = CHORDAL_CLASSES | {
    "permutation": _from_generator(
        lambda n, rng, seed: classes.permutation(n, rng.choice([None, 8, 16]), seed)
    ),
    "cocomparability": _from_generator(
        lambda n, rng, seed: classes.cocomparability(n, rng.uniform(4, 16), 3, seed)
    ),
    "polygon": _from_generator(
        lambda n, rng, seed: classes.polygon(n, rng.integers(3, 12), rng.random() < 0.7, seed)
    ),
    "substituted": _from_generator(
        lambda n, rng, seed: classes.with_modules(classes.polygon(n // 2 + 1, seed=seed), 4, seed)
    ),
    "cycle-power": _from_generator(
        lambda n, rng, seed: classes.cycle_power(n + 1, rng.integers(1, n // 4 + 1))
    ),
    "random": random_graph,
}


def members(families=CLASSES, largest=40):
    return st.builds(
        lambda name, n, seed: families[name](n, seed),
        st.sampled_from(sorted(families)),
        st.integers(4, largest),
        st.integers(0, 2**32),
    )


@st.composite
def primes(draw, families=CLASSES, largest=40):
    g = prime_quotient(draw(members(families, largest)))
    assume(g is not None)
    return g


def seeded_primes(generate, count, n):
    return [g for seed in range(count) if (g := prime_quotient(generate(n, seed))) is not None]


# Definitions


def neighbor_sets(g):
    return [set(neighbors) for neighbors in g.get_adjlist()]


def distances(g):
    return np.array(g.distances()).reshape(g.vcount(), g.vcount())


def pieces_without(g, vertex):
    """The components left on removing the closed neighbourhood of `vertex`."""
    left = sorted(set(range(g.vcount())) - set(g.neighborhood(vertex)))
    return [{left[i] for i in piece} for piece in g.induced_subgraph(left).connected_components()]


def is_extremity(g, vertex):
    return len(pieces_without(g, vertex)) <= len(g.connected_components())


def is_transitive(g, u, members):
    """No vertex outside `members` separates one of them from `u`."""
    outside = set(range(g.vcount())) - set(members) - set(g.neighborhood(u))
    return all(
        u in piece or piece.isdisjoint(members) for y in outside for piece in pieces_without(g, y)
    )


def is_module(around, vertices):
    return len({frozenset(around[v] - vertices) for v in vertices}) == 1


def is_prime(g):
    """Adding the vertices that split it grows every pair to the whole graph."""
    matrix = np.array(g.get_adjacency().data, bool)
    for pair in itertools.combinations(range(g.vcount()), 2):
        inside = np.isin(np.arange(g.vcount()), pair)
        while not inside.all():
            splitters = matrix[inside].any(axis=0) & ~matrix[inside].all(axis=0) & ~inside
            if not splitters.any():
                return False
            inside |= splitters
    return True


def hyperbolicity(g):
    d = distances(g)
    d = np.where(np.isinf(d), np.nan, d)
    one = d[:, :, None, None] + d[None, None, :, :]
    sums = np.sort([one, one.transpose(0, 2, 1, 3), one.transpose(0, 3, 2, 1)], axis=0)
    return np.nan_to_num(sums[2] - sums[1]).max(initial=0) / 2
