"""Many small graphs in one Parquet file: `--group-by` against a pyarrow and igraph loop.

Each side is timed as a whole process, from the edge file to the node file.
"""

import argparse
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from benchmarks.harness import best_time, duration, print_header, print_row, require, times

EDGES, VERTICES = 100, 50
LOOP = """
import sys
import igraph, numpy as np, pyarrow as pa, pyarrow.parquet as pq
edges, nodes, *weighted = sys.argv[1:]
table = pq.read_table(edges).sort_by("day")
day, km = table["day"].to_numpy(), table["km"].to_numpy()
ends = np.column_stack([table["source"].to_numpy(), table["target"].to_numpy()])
days, starts = np.unique(day, return_index=True)
all_ids, values = [], []
for start, stop in zip(starts, [*starts[1:], len(day)]):
    ids, numbers = np.unique(ends[start:stop], return_inverse=True)
    g = igraph.Graph(len(ids), numbers.reshape(-1, 2).tolist())
    values += g.eccentricity(weights=km[start:stop].tolist() if weighted else None)
    all_ids.append(ids)
day = days.repeat([len(ids) for ids in all_ids])
pq.write_table(pa.table({"id": np.concatenate(all_ids), "eccentricity": values, "day": day}), nodes)
"""


def write_groups(path: Path, groups: int) -> None:
    rng = np.random.default_rng(groups)
    day = np.arange(groups).repeat(rng.integers(EDGES - 20, EDGES + 21, groups))
    ends = rng.integers(0, VERTICES, (2, day.size)) + rng.integers(0, 10**6, groups)[day]
    columns = {"day": day, "source": ends[0], "target": ends[1], "km": rng.random(day.size)}
    pq.write_table(pa.table(columns), path)


def seconds_of(*arguments: object) -> float:
    command = [sys.executable, *map(str, arguments)]
    run = partial(subprocess.run, command, check=True, stdout=subprocess.DEVNULL)
    return min(best_time(run, 1)[0] for _ in range(2))


def compare(folder: Path, groups: int, *, weighted: bool) -> float:
    """Print one row, and return our time."""
    edges, ours, theirs = (folder / f"{name}.parquet" for name in ("edges", "ours", "theirs"))
    write_groups(edges, groups)
    weight = ["--weight", "km"] * weighted
    job = ["eccentricity", edges, "--group-by", "day", "-o", ours, "--json", *weight]
    our_seconds = seconds_of("-m", "extdiam_igraph.cli", *job)
    their_seconds = seconds_of("-c", LOOP, edges, theirs, *weight)
    found, expected = pq.read_table(ours), pq.read_table(theirs)
    require(all(found[key].equals(expected[key]) for key in ("day", "id")), "the vertices")
    require(np.allclose(found["eccentricity"], expected["eccentricity"], 1e-9, 0), "the values")
    seconds = duration(our_seconds), duration(their_seconds), times(their_seconds / our_seconds)
    print_row(groups, "weights" if weighted else "hops", *seconds)
    return our_seconds


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--groups", type=int, default=10_000)
    groups = parser.parse_args().groups
    columns = ["groups", "distance", "extdiam", "pyarrow and igraph loop", "ratio"]
    print_header(f"All eccentricities of graphs of about {EDGES} edges", columns)
    with tempfile.TemporaryDirectory() as folder:
        compare(Path(folder), groups, weighted=True)
        few, many = (compare(Path(folder), n, weighted=False) for n in (groups, 10 * groups))
    print(f"\nTen times the groups take {times(many / few)} as long, start-up included.")


if __name__ == "__main__":
    main()
