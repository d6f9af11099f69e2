"""Seeded generators of the graph classes that the paper names.

Each returns `(n, edges)`, with `edges` an (m, 2) array that has no loops and no repeats. Random
members are numbered at random, and need not be connected or prime.
"""

import numpy as np
from numpy.typing import NDArray

Indices = NDArray[np.int64]
Graph = tuple[int, Indices]


def interval(n: int, degree: float = 20, seed: int = 0) -> Graph:
    """Overlaps of intervals of random length, with about `degree` neighbours each."""
    rng = np.random.default_rng(seed)
    left = np.arange(n) + rng.random(n)
    right = left + rng.uniform(0, degree, n)
    return _shuffled(n, _pairs_up_to(np.searchsorted(left, right, side="right")), rng)


def permutation(n: int, spread: float | None = None, seed: int = 0) -> Graph:
    """Inversions of a permutation that moves each item by under `spread`, or of a uniform one."""
    rng = np.random.default_rng(seed)
    key = rng.random(n) if spread is None else np.arange(n) + rng.uniform(0, spread, n)
    pairs = _pairs_within(n, n if spread is None else int(spread))
    return _shuffled(n, pairs[key[pairs[:, 0]] > key[pairs[:, 1]]], rng)


def cocomparability(n: int, spread: float = 20, dimension: int = 3, seed: int = 0) -> Graph:
    """Pairs on which `dimension` orders disagree; each order moves items by under `spread`."""
    rng = np.random.default_rng(seed)
    pairs = _pairs_within(n, int(spread))
    votes = np.zeros(len(pairs), np.int64)
    for _ in range(dimension):
        key = np.arange(n) + rng.uniform(0, spread, n)
        votes += key[pairs[:, 0]] < key[pairs[:, 1]]
    return _shuffled(n, pairs[(votes > 0) & (votes < dimension)], rng)


def polygon(n: int, sides: int = 6, adjacent_sides: bool = True, seed: int = 0) -> Graph:
    """Crossings of chords that join two sides of a polygon: adjacent sides, or any two."""
    rng = np.random.default_rng(seed)
    side = rng.integers(0, sides, n)
    other_side = (side + (1 if adjacent_sides else rng.integers(1, sides, n))) % sides
    ends = np.sort(np.column_stack([side, other_side]) + rng.random((n, 2)), axis=1)
    left, right = ends[np.argsort(ends[:, 0])].T
    pairs = _pairs_up_to(np.searchsorted(left, right))
    return _shuffled(n, pairs[right[pairs[:, 0]] < right[pairs[:, 1]]], rng)


def chordal(n: int, leafage: int = 4, degree: float = 20, seed: int = 0) -> Graph:
    """Overlaps of subtrees of a spider with `leafage` legs, with about `degree` neighbours each.

    Most subtrees are intervals of one leg. The rest hold the body, and part of every leg.
    """
    rng = np.random.default_rng(seed)
    hubs = min(n, max(1, int(degree / 2)))
    reach = rng.uniform(0, degree, (hubs, leafage))
    edges = [_pairs_within(hubs, hubs)]
    for leg, members in enumerate(np.array_split(np.arange(hubs, n), leafage)):
        left = np.arange(members.size) + rng.random(members.size)
        right = left + rng.uniform(0, degree, members.size)
        edges.append(members[_pairs_up_to(np.searchsorted(left, right, side="right"))])
        hub, place = _expand(np.searchsorted(left, reach[:, leg], side="right"))
        edges.append(np.column_stack([hub, members[place]]))
    return _shuffled(n, np.concatenate(edges), rng)


def substitute(outer: Graph, modules: list[Graph]) -> Graph:
    """Replace vertex `i` of `outer` by the graph `modules[i]`, numbered module by module."""
    sizes = np.array([size for size, _ in modules], np.int64)
    starts = np.cumsum(sizes) - sizes
    tails, heads = outer[1].T
    edge, place = _expand(sizes[tails] * sizes[heads])
    tail_place, head_place = np.divmod(place, sizes[heads][edge])
    between = np.column_stack([starts[tails][edge] + tail_place, starts[heads][edge] + head_place])
    within = [edges + start for (_, edges), start in zip(modules, starts, strict=True)]
    return int(sizes.sum()), np.concatenate([between, *within])


def with_modules(outer: Graph, largest: int = 4, seed: int = 0) -> Graph:
    """`outer` with each vertex replaced by a random graph of 1 to `largest` vertices."""
    rng = np.random.default_rng(seed)
    sizes = rng.integers(1, largest + 1, outer[0])
    n, between = substitute(outer, [_edgeless(size) for size in sizes.tolist()])
    within = _pairs_up_to(np.repeat(np.cumsum(sizes), sizes))
    return _shuffled(n, np.concatenate([between, within[rng.random(len(within)) < 0.5]]), rng)


def cycle_power(n: int, reach: int = 1) -> Graph:
    """A cycle with each vertex joined to the next `reach`, which is under half of `n`."""
    vertex, step = _expand(np.full(n, reach))
    return n, np.column_stack([vertex, (vertex + step + 1) % n])


def blown_up_cycle(length: int, twins: int) -> Graph:
    """A cycle with each vertex replaced by `twins` nonadjacent copies."""
    return substitute(cycle_power(length), [_edgeless(twins)] * length)


def ring_of_hubs(hubs: int, path_length: int) -> Graph:
    """A ring of hubs, with all of a path joined to each consecutive pair, and no other edge.

    The quotient is a cycle of twice as many vertices as hubs, so every eccentricity is `hubs`.
    """
    path = path_length, _pairs_within(path_length, 1)
    return substitute(cycle_power(2 * hubs), [_edgeless(1), path] * hubs)


def _edgeless(n: int) -> Graph:
    return n, np.empty((0, 2), np.int64)


def _expand(counts: Indices) -> tuple[Indices, Indices]:
    """Every (i, j) with j < counts[i], as two arrays."""
    owner = np.repeat(np.arange(counts.size), counts)
    return owner, np.arange(owner.size) - (np.cumsum(counts) - counts)[owner]


def _pairs_up_to(limits: Indices) -> Indices:
    """Every (i, j) with i < j < limits[i]."""
    first, step = _expand(limits - np.arange(limits.size) - 1)
    return np.column_stack([first, first + step + 1])


def _pairs_within(n: int, gap: int) -> Indices:
    return _pairs_up_to(np.minimum(np.arange(n) + gap + 1, n))


def _shuffled(n: int, edges: Indices, rng: np.random.Generator) -> Graph:
    return n, rng.permutation(n)[edges]
