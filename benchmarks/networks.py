"""Seeded graphs of the kinds that people analyse. As a script, write the demo's network."""

import sys

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from benchmarks.classes import Graph


def social(n: int, edges: int, seed: int = 0) -> Graph:
    """Edges whose ends are drawn by a power law, so there are hubs and a fringe of leaves."""
    rng = np.random.default_rng(seed)
    name = rng.permutation(n).astype(np.int32)
    ends = np.empty((edges, 2), np.int32)
    for block in np.array_split(ends, 1 + edges // 1_000_000):
        block[:] = name[(n * rng.random(block.shape) ** 3).astype(np.int32)]
    # Without a fringe, all eccentricities would be nearly equal, as in no real network.
    fringe = np.arange(n - n // 10, n)
    keep = ~np.isin(ends, name[fringe], kind="table").any(axis=1)
    parents = (fringe * rng.random(fringe.size) ** 0.5).astype(np.int32)
    ends[np.flatnonzero(~keep)] = name[rng.integers(0, fringe[0], (edges - int(keep.sum()), 2))]
    ends[: fringe.size] = np.column_stack([name[fringe], name[parents]])
    return n, ends


def roads(side: int, seed: int = 0) -> Graph:
    """A square grid with three in ten of its edges removed."""
    rng = np.random.default_rng(seed)
    cell = np.arange(side * side, dtype=np.int32).reshape(side, side)
    pairs = (cell[:, :-1], cell[:, 1:]), (cell[:-1], cell[1:])
    edges = np.concatenate([np.column_stack([a.ravel(), b.ravel()]) for a, b in pairs])
    return side * side, edges[rng.random(len(edges), np.float32) < 0.7]


def hypercube(dimension: int) -> Graph:
    corner = np.arange(2**dimension)
    edges = np.concatenate([np.c_[corner, corner | 1 << axis] for axis in range(dimension)])
    return corner.size, edges[edges[:, 0] != edges[:, 1]]


def write_parquet(graph: Graph, path: str) -> None:
    """Store the edges as 64-bit ids, as most tools do."""
    schema = pa.schema({"source": pa.int64(), "target": pa.int64()})
    with pq.ParquetWriter(path, schema) as writer:
        for block in np.array_split(graph[1], 1 + len(graph[1]) // 1_000_000):
            writer.write_table(pa.table(list(block.T.astype(np.int64)), schema=schema))


def write_demo(path: str) -> None:
    """The network of `make demo`, whose summary the README shows."""
    write_parquet(social(200_000, 1_000_000), path)


if __name__ == "__main__":
    write_demo(sys.argv[1])
