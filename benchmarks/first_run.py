"""Install this checkout as a user would, and time first runs that have no store and no home.

It needs pip and a way to fetch the build's requirements. The dependencies are those at hand.
"""

import argparse
import itertools
import json
import os
import re
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from benchmarks import networks
from benchmarks.harness import duration, print_header, print_row, require
from benchmarks.released import ROOT

_EDGES = 1_000_000
#: For each command, its graph's vertices. Closeness takes a search from every one.
_COMMANDS = {
    "diameter": 200_000,
    "eccentricity": 200_000,
    "distances --samples 32": 200_000,
    "closeness": 3000,
}
_ANSWERS = "diameter", "mean_distance"
#: The command, which then says where it was imported from and whether it imported Numba.
_SCRIPT = """
import sys, extdiam_igraph
from extdiam_igraph.cli import app, process
process.start_lean()
status = app.run()
print(extdiam_igraph.__file__, "numba" in sys.modules, sep="\\n")
process.end(status)
"""


def install(site: Path, *, with_kernels: bool) -> float:
    command = [sys.executable, "-m", "pip", "install", "--quiet", "--no-deps", "--target", site]
    environment = os.environ | {"EXTDIAM_SHIP_KERNELS": str(int(with_kernels))}
    started = time.perf_counter()
    subprocess.run([*map(str, command), str(ROOT)], check=True, env=environment)
    return time.perf_counter() - started


def write_graph(path: Path, vertices: int) -> None:
    edges = networks.social(vertices, _EDGES)[1].astype(np.int64)
    whole = np.random.default_rng(0).integers(1, 100, _EDGES)
    columns = {"source": edges[:, 0], "target": edges[:, 1], "whole": whole, "real": whole / 7}
    pq.write_table(pa.table(columns), path)


def run(words: list[str], site: Path | None) -> tuple[float, list[object], bool]:
    """The time, the answer, and whether Numba was imported. No `site` means this checkout."""
    environment = None
    if site is not None:
        environment = {k: v for k, v in os.environ.items() if not k.startswith(("NUMBA_", "XDG_"))}
        environment |= {"PYTHONPATH": str(site), "HOME": os.devnull, "USERPROFILE": os.devnull}
    command = [sys.executable, "-c", _SCRIPT, *words, "--json"]
    started = time.perf_counter()
    printed = subprocess.check_output(command, env=environment, cwd=site or ROOT, text=True)
    seconds = time.perf_counter() - started
    summary, package, has_numba = printed.splitlines()
    require(Path(package).is_relative_to(site or ROOT), "the package that was timed")
    return seconds, [json.loads(summary).get(key) for key in _ANSWERS], has_numba == "True"


def first_runs(folder: Path, site: Path, rows: str) -> None:
    columns = ["job", "first run", "a later run, with a store", "ratio", "imports Numba"]
    print_header(f"{_EDGES:,} edges, with no store and no home", columns)
    for vertices in set(_COMMANDS.values()):
        write_graph(folder / f"{vertices}.parquet", vertices)
    lengths = "", " --weight whole", " --weight real"
    for command, mode, length in itertools.product(_COMMANDS, ("all", "out"), lengths):
        job = f"{command} --mode {mode}{length}"
        if re.search(rows, job):
            words = [*job.split(), str(folder / f"{_COMMANDS[command]}.parquet")]
            first, answer, has_numba = run(words, site)
            later, expected, compiled = run(words, None)
            if compiled:
                later, expected, _ = run(words, None)
            require(any(answer) and answer == expected, job)
            cells = duration(first), duration(later), f"{first / later:.2f}"
            print_row(f"`{job}`", *cells, "yes" if has_numba else "no")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("rows", nargs="?", default="", help="a regular expression for the jobs")
    parser.add_argument("--site", type=Path, help="where the package is installed already")
    given = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name).resolve()
        site = (given.site or folder / "site").resolve()
        if given.site is None:
            print_header("Installing", ["without kernels", "with them", "files", "size"])
            bare = install(folder / "bare", with_kernels=False)
            full = install(site, with_kernels=True)
            sizes = [path.stat().st_size for path in site.rglob("*.kernel")]
            print_row(duration(bare), duration(full), len(sizes), f"{sum(sizes) / 1e6:.2f} MB")
        first_runs(folder, site, given.rows)


if __name__ == "__main__":
    main()
