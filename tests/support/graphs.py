"""Seeded random graphs of many shapes, and their eccentricities by brute force."""

import itertools
import random

import igraph
import numpy as np
from hypothesis import strategies as st

ENGINES = ["igraph", "compiled"]


def _sparse(rng, n):
    return rng.integers(0, n, (int(n * rng.uniform(0.4, 3)), 2))


def _dense(rng, n):
    return np.argwhere(rng.random((n, n)) < rng.uniform(0.02, 0.6) * min(1, 40 / n))


def _tree_with_chords(rng, n):
    child = np.arange(1, n)
    parent = np.maximum(0, child - rng.integers(1, rng.integers(2, n + 2), n - 1))
    return np.vstack([np.c_[parent, child], rng.integers(0, n, (rng.integers(0, 6), 2))])


def _grid_with_holes(rng, n):
    width, cell = int(rng.integers(1, 2 + n**0.5)), np.arange(n)
    edges = np.vstack([np.c_[cell, cell + 1][(cell + 1) % width > 0], np.c_[cell, cell + width]])
    edges = edges[edges[:, 1] < n]
    edges = np.vstack([edges, edges[:, ::-1]])
    return edges[rng.random(len(edges)) < rng.uniform(0.5, 1)]


def _ring_with_chords(rng, n):
    ring = np.c_[np.arange(n), (np.arange(n) + 1) % n]
    return np.vstack([ring, rng.integers(0, n, (rng.integers(0, 4), 2))])


def _hubs_and_leaves(rng, n):
    return np.c_[rng.integers(0, n, 2 * n), (n * rng.random(2 * n) ** 4).astype(int)]


def _chain_of_rings(rng, n):
    """Several strong components, joined one way, with strays before and after."""
    cuts = np.unique([0, n, *rng.integers(0, n, 4)])
    rings = [
        np.c_[np.arange(a, b), np.roll(np.arange(a, b), 1)] for a, b in itertools.pairwise(cuts)
    ]
    joins = np.sort(rng.integers(0, n, (n // 3 + 1, 2)), axis=1)
    return np.vstack([*(ring for ring in rings if rng.random() < 0.7), joins])


SHAPES = [
    _sparse,
    _dense,
    _tree_with_chords,
    _grid_with_holes,
    _ring_with_chords,
    _hubs_and_leaves,
    _chain_of_rings,
]


def random_graph(seed, n, directed=False):
    """A multigraph, often with loops, sinks and several components."""
    rng = np.random.default_rng(seed)
    edges = SHAPES[seed % len(SHAPES)](rng, n) if n else np.empty((0, 2), int)
    return igraph.Graph(n, rng.permutation(n)[edges].tolist(), directed=directed)


def random_weights(seed, kind, edges):
    draw = random.Random(seed)
    pick = {
        "small": lambda: draw.randrange(4),
        "large": lambda: draw.randrange(10**12),
        "decimal": lambda: draw.randrange(8) / 10,
        "float": lambda: 10 ** draw.uniform(-6, 6),
        "infinite": lambda: draw.choice([0.5, 1, 2, 3, 4, 5, np.inf]),
    }
    return None if kind is None else [pick[kind]() for _ in range(edges)]


seeds = st.integers(0, 2**32 - 1)
sizes = st.one_of(st.integers(0, 12), st.integers(13, 90), st.integers(201, 420))
weight_kinds = st.sampled_from([None, None, "small", "large", "decimal", "float", "infinite"])


def brute_force(g, mode="all", weights=None):
    """One plain igraph search from each vertex."""
    return np.array(g.eccentricity(mode=mode, weights=weights or None))
