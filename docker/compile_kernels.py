"""Fill Numba's cache by running the command on generated graphs of every kind it tells apart."""

import itertools
import subprocess
import tempfile
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

#: Large enough that no kernel is left to the interpreter.
VERTICES = 120_000


def shapes(rng):
    """A small world with tails and fragments, and a strip of mesh with long distances."""
    vertices = np.arange(VERTICES)
    hubs = (VERTICES * rng.random((2, 3 * VERTICES)) ** 3).astype(np.int64)
    tails = VERTICES + np.arange(2000)
    yield np.hstack([hubs, [tails, np.where(tails % 40, tails - 1, tails % 1000)]])
    across = vertices[vertices % 100 != 0]
    mesh = np.hstack([[across - 1, across], [vertices[:-100], vertices[100:]]])
    yield np.hstack([mesh, mesh[::-1]])


def run(*arguments):
    subprocess.run(["extdiam", *map(str, arguments)], check=True, stdout=subprocess.DEVNULL)


def main():
    rng = np.random.default_rng(0)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "edges.parquet")
        for sources, targets in shapes(rng):
            whole = rng.integers(1, 100, len(sources))
            edges = {"source": sources, "target": targets, "whole": whole, "real": whole / 7}
            pq.write_table(pa.table(edges), path)
            run("inspect", path)
            run("diameter", path)
            for mode, weight in itertools.product(["all", "out"], [None, "whole", "real"]):
                weighted = ["--weight", weight] if weight else []
                run("eccentricity", path, "--mode", mode, *weighted, "--quiet")


if __name__ == "__main__":
    main()
