"""Seeded graphs of hundreds to thousands of vertices, which is where pruning starts to pay.

A family takes a generator and a rough number of vertices, and returns the edges as an array.
"""

import itertools
import math

import numpy as np
from scipy.spatial import ConvexHull, KDTree


def one_of(rng, *options):
    return options[rng.integers(len(options))]


def stack(*pieces):
    return np.vstack([np.asarray(piece, np.int64).reshape(-1, 2) for piece in pieces])


def path(vertices):
    return np.c_[vertices[:-1], vertices[1:]]


def ring(vertices):
    return path(np.append(vertices, vertices[0]))


def clique(vertices):
    return stack(list(itertools.combinations(vertices, 2)))


def lattice(rng, n):
    """A strip, a square or a cube; perhaps a tube or a torus; perhaps with cells missing."""
    axes = one_of(rng, 2, 2, 2, 3)
    sides = [max(3, round(n ** (1 / axes) * one_of(rng, 1, 1, 0.3)))] * (axes - 1)
    cells = np.arange(n - n % math.prod(sides)).reshape(-1, *sides)
    wrapped = one_of(rng, 0, 1, axes, axes)
    lines = [np.moveaxis(cells, axis, 0) for axis in range(axes)]
    lines = [np.concatenate([a, a[:1]]) if axis < wrapped else a for axis, a in enumerate(lines)]
    edges = stack(*(np.stack([line[:-1], line[1:]], -1) for line in lines))
    blocked = rng.random(cells.size) < one_of(rng, 0, 0, 0.01, 0.25)
    return edges[~blocked[edges].any(axis=1)]


def surface(rng, n):
    """The triangles of a sphere."""
    spots = rng.normal(size=(n, 3))
    triangles = ConvexHull(spots / np.linalg.norm(spots, axis=1)[:, None]).simplices
    return np.unique(np.sort(stack(triangles[:, [0, 1, 1, 2, 2, 0]])), axis=0)


def scatter(rng, n):
    """Each point of a square or a cube, with an edge to its nearest few."""
    spots, few = rng.random((n, one_of(rng, 2, 2, 3))), one_of(rng, 2, 4, 8)
    nearest = KDTree(spots).query(spots, few + 1)[1]
    return np.c_[np.arange(n).repeat(few), nearest[:, 1:].ravel()]


def cycle(rng, n):
    """Perhaps thick, and perhaps with chords or leaves."""
    around = np.arange(n)
    strides = one_of(rng, [1], [1], [1, 2, 3], [1, rng.integers(2, 40)])
    chords = rng.integers(0, n, (one_of(rng, 0, 0, 1, 10), 2))
    leaves = np.arange(n, n + one_of(rng, 0, 0, 1, 30))
    rims = (np.c_[around, np.roll(around, -stride)] for stride in strides)
    return stack(*rims, chords, np.c_[rng.integers(0, n, leaves.size), leaves])


def tree(rng, n):
    children = np.arange(1, n)
    back = rng.integers(1, one_of(rng, 3, 10, 100, n), n - 1)
    return np.c_[np.maximum(0, children - back), children]


def subdivided(rng, n):
    """A small multigraph whose edges are long paths."""
    size = joints = one_of(rng, 2, 6, 20)
    frame, pieces = stack(ring(np.arange(joints)), rng.integers(0, joints, (joints, 2))), []
    for start, end in frame:
        inner = size + np.arange(n // len(frame) + rng.integers(one_of(rng, 1, 3, 30)))
        pieces.append(path(np.r_[start, inner, end]))
        size += inner.size
    return stack(*pieces)


def chordal(rng, n):
    """Each vertex joins some of an earlier clique."""
    cliques, memory = [np.arange(one_of(rng, 3, 12))], one_of(rng, 3, 30, n)
    pieces = [clique(cliques[0])]
    for vertex in range(cliques[0].size, n):
        host = cliques[-1 - rng.integers(min(memory, len(cliques)))]
        joined = rng.permutation(host)[: rng.integers(1, 10)]
        pieces.append(np.c_[joined, np.full(joined.size, vertex)])
        cliques.append(np.append(joined, vertex))
    return stack(*pieces)


def split(rng, n):
    """A clique, and vertices that each see about half of it: chordal, of diameter 2 or 3."""
    core = one_of(rng, 14, 20)
    seen = core // 2 + one_of(rng, 0, 1)
    hosts = rng.random((n - core, core)).argsort(axis=1)[:, :seen]
    return stack(clique(range(core)), np.c_[hosts.ravel(), np.arange(core, n).repeat(seen)])


def permutation(rng, n):
    spread = one_of(rng, 8, 30)
    keys = np.arange(n) + spread * rng.random(n)
    pairs = stack(*(np.c_[: n - gap, gap:n] for gap in range(1, spread + 1)))
    return pairs[keys[pairs[:, 0]] > keys[pairs[:, 1]]]


def modular(rng, n):
    """Another family, with each vertex replaced by a few that have the same outer neighbours."""
    most = one_of(rng, 2, 4)
    outline = one_of(rng, cycle, cycle, lattice, tree, chordal, subdivided)(rng, 2 * n // most)
    sizes = rng.integers(1, most + 1, outline.max() + 1)
    groups = np.split(np.arange(sizes.sum()), sizes.cumsum()[:-1])
    inner = stack(*map(clique, groups))
    outer = [pair for a, b in outline for pair in itertools.product(groups[a], groups[b])]
    return stack(inner[rng.random(len(inner)) < one_of(rng, 0, 0.5, 1)], outer)


def small_world(rng, n):
    """With hubs or without; now and then one that sees nearly everyone."""
    ends = rng.random((int(n * one_of(rng, 0.7, 1.2, 2, 8)), 2)) ** [1, one_of(rng, 1, 2, 5)]
    seen = np.arange(one_of(rng, 0, 0, 0, 0, n - 2, n))
    return stack(n * ends, np.c_[seen, np.full(seen.size, n)])


def hypercube(rng, n):
    corners, bits = np.arange(2 ** int(math.log2(n))), range(int(math.log2(n)))
    return stack(*(np.c_[corners, corners ^ 2**bit] for bit in bits))[one_of(rng, 0, 1) :]


def dense(rng, n):
    """Complete, or nearly. It is kept just too large to be searched in bulk."""
    pairs = np.transpose(np.triu_indices(min(n, 260), 1))
    return pairs[rng.random(len(pairs)) < one_of(rng, 1, 1, 0.999, 0.3)]


def islands(rng, n):
    """Components on both sides of the size up to which they are swept in bulk."""
    pieces, size, each = [], 0, one_of(rng, 110, 195, 400)
    while size < max(n, 2 * each):
        family = one_of(rng, cycle, tree, lattice, scatter, small_world, acyclic)
        pieces.append(size + family(rng, each + rng.integers(20)))
        size = pieces[-1].max() + 1
    return stack(*pieces)


def acyclic(rng, n):
    """Deep or shallow; perhaps with a few short cycles after all."""
    tails = rng.integers(0, n, int(n * one_of(rng, 1.1, 2, 4)))
    arcs = np.c_[tails, tails + rng.integers(1, one_of(rng, 4, 30, n), tails.size)]
    arcs = arcs[arcs[:, 1] < n]
    return stack(arcs, arcs[: one_of(rng, 0, 0, n // 20), ::-1])


def _strong(rng, n):
    """A strong component, or little else, on the vertices below `n`."""
    if n > 100 and rng.random() < 0.5:
        edges = one_of(rng, surface, lattice)(rng, n)
        return stack(edges, edges[rng.random(len(edges)) < one_of(rng, 0.9, 1), ::-1])
    loop = ring(np.arange(n))
    shortcuts = rng.integers(0, n, (one_of(rng, 0, 2, n // 10, 2 * n), 2))
    return stack(loop, loop[: one_of(rng, 0, n), ::-1], shortcuts)


def stages(rng, n):
    """Strong components and acyclic parts, with arcs from earlier ones to later ones."""
    cuts = np.unique([0, n, *rng.integers(0, n, one_of(rng, 2, 2, 4, 40))])
    spans, pieces = list(itertools.pairwise(cuts)), []
    for place, (start, end) in enumerate(spans):
        pieces.append(start + one_of(rng, _strong, _strong, acyclic)(rng, max(2, end - start)))
        for earlier in spans[max(0, place - one_of(rng, 1, 3)) : place]:
            links = one_of(rng, 1, 5)
            pieces.append(np.c_[rng.integers(*earlier, links), rng.integers(start, end, links)])
    return stack(*pieces)


ONE_WAY = [acyclic, stages, stages]
FAMILIES = [
    *(lattice, lattice, surface, scatter, cycle, cycle, tree, subdivided, chordal, split),
    *(permutation, modular, small_world, hypercube, islands, *ONE_WAY, dense),
]

#: Each takes a generator and the number of edges.
WEIGHTS = {
    "small": lambda rng, m: rng.integers(0, 4, m),
    "mostly zero": lambda rng, m: rng.integers(0, 10, m) // 9,
    "positive": lambda rng, m: rng.integers(1, one_of(rng, 3, 100, 70_000, 2**28), m),
    "huge near ties": lambda rng, m: 2**38 + rng.integers(0, 3, m),
    "one huge": lambda rng, m: np.r_[2**50, rng.integers(1, 9, m - 1)],
    "decimal": lambda rng, m: rng.integers(0, 8, m) / 10,
    "constant": lambda rng, m: np.full(m, 1 / 3),
    "uniform": lambda rng, m: rng.random(m) * one_of(rng, 1, 1, 1e-250, 1e-12, 1e140),
    "magnitudes": lambda rng, m: 10 ** (rng.uniform(-1, 1, m) * one_of(rng, 3, 12, 100)),
    "near ties": lambda rng, m: 1 + rng.integers(0, 3, m) * one_of(rng, 1e-15, 1e-12, 1e-7),
    "some infinite": lambda rng, m: np.where(rng.random(m) < 0.02, np.inf, rng.random(m)),
}
