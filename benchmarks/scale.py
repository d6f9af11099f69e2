"""Whole processes on 10 million to 1.5 billion edges, beside a bare read of the same file."""

import argparse
import json
import math
import subprocess
import sys
import tempfile
from collections.abc import Mapping, Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from benchmarks import planted
from benchmarks.harness import duration, print_header, print_row, require, times
from benchmarks.released import COMMIT, released_environment

_DIAMETER = [sys.executable, "-m", "extdiam_igraph.cli", "diameter", "--json"]
_READ = "import sys, pyarrow.parquet as pq; pq.read_table(sys.argv[1])"
#: For a table that would not fit in memory.
_STREAM = """
import sys, pyarrow.parquet as pq
file = pq.ParquetFile(sys.argv[1])
for group in range(file.num_row_groups):
    file.read_row_group(group)
"""
#: The command with 64-bit offsets, whose kernels only over 2^31 arcs would otherwise compile.
_WIDE = """
import sys
from extdiam_igraph.cli.app import run
from extdiam_igraph.graph.build import grouping
grouping.WIDE_ARCS = 0
sys.exit(run(["diameter", "--json", sys.argv[1]]))
"""
#: Reports a command's time and peak memory. A child of this large process would inherit its peak.
_WATCHER = """
import resource, subprocess, sys, time
started = time.perf_counter()
subprocess.run(sys.argv[1:], check=True)
print(time.perf_counter() - started, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss * 1024)
"""
#: Vertices and edges, each pair after one a tenth of its size.
_HUNDRED_MILLION = (500_000, 10**7), (5_000_000, 10**8)
_BILLION = (4_000_000, 150_000_000), (40_000_000, 1_500_000_000)
_ID_SIZE = 2_000_000, 20_000_000


@dataclass
class Process:
    seconds: float
    peak_bytes: int
    summary: dict[str, Any]


def run(command: Sequence[object], environment: Mapping[str, str] | None = None) -> Process:
    with tempfile.TemporaryDirectory() as elsewhere:
        watched = [sys.executable, "-c", _WATCHER, *map(str, command)]
        where = None if environment is None else elsewhere
        done = subprocess.run(watched, capture_output=True, text=True, env=environment, cwd=where)
    if done.returncode:
        raise SystemExit(done.stderr)
    *summary, figures = done.stdout.splitlines()
    seconds, peak = figures.split()
    return Process(float(seconds), int(peak), json.loads(summary[0]) if summary else {})


def best_in_turns(commands: Sequence[Sequence[Any]], rounds: int) -> list[Process]:
    """For each, the best time and the highest peak. Taking turns spreads slow spells over all."""
    turns = [[run(*command) for command in commands] for _ in range(rounds)]
    return [
        Process(min(p.seconds for p in each), max(p.peak_bytes for p in each), each[0].summary)
        for each in zip(*turns, strict=True)
    ]


def check(process: Process, size: tuple[int, int], *, exact: bool = True) -> None:
    summary = process.summary
    require((summary["vertices"], summary["edges"]) == size, "the size of the graph")
    require(summary["components"] == planted.COMPONENTS, "the number of components")
    require(not exact or summary["diameter"] == planted.DIAMETER, "the diameter")


def memory_cells(process: Process, size: tuple[int, int]) -> list[str]:
    allowed = 100 * size[0] + 10 * size[1] + 500_000_000
    return [f"{count / 1e6:,.0f} MB" for count in (process.peak_bytes, allowed)]


def to_diameter(folder: Path, kind: str, sizes: Sequence[tuple[int, int]], rounds: int) -> None:
    columns = ["vertices", "edges", "file", "bare read", "process", "ratio", "growth"]
    title = f"Parquet to diameter, {planted.KINDS[kind]} ids"
    print_header(title, [*columns, "to the first search", "searches", "peak memory", "allowed"])
    before = math.nan
    for size in sizes:
        path = planted.file_of(folder, kind, *size)
        read = [sys.executable, "-c", _STREAM if kind == "compact" else _READ, path]
        turns = 1 if size[1] > 10**9 else rounds
        bare, ours = best_in_turns([[read], [[*_DIAMETER, path]]], turns)
        check(ours, size)
        print_row(
            *size,
            f"{path.stat().st_size / 1e9:.2f} GB",
            duration(bare.seconds),
            duration(ours.seconds),
            times(ours.seconds / bare.seconds),
            "" if math.isnan(before) else times(ours.seconds / before),
            duration(ours.summary["seconds"]["read"]),
            ours.summary["searches"],
            *memory_cells(ours, size),
        )
        before = ours.seconds


def to_first_search(folder: Path, rounds: int) -> None:
    """With a time limit of 0, a run ends where its first search would begin."""
    columns = ["ids", "bare read", COMMIT, "process", "gain", "peak memory", "allowed"]
    print_header(f"To the first search, {_ID_SIZE[1]:,} edges", columns)
    for kind, name in {"sparse": "sparse, 64-bit", "text": "text, 20 bytes"}.items():
        path = planted.file_of(folder, kind, *_ID_SIZE)
        whole = run([*_DIAMETER, path])
        check(whole, _ID_SIZE)
        command = [*_DIAMETER, path, "--time-limit", 0, "--quiet"]
        contestants = [[sys.executable, "-c", _READ, path]], [command, released_environment()]
        bare, released, ours = best_in_turns([*contestants, [command]], rounds)
        for process in released, ours:
            check(process, _ID_SIZE, exact=False)
        seconds = [duration(process.seconds) for process in (bare, released, ours)]
        gain = times(released.seconds / ours.seconds)
        print_row(name, *seconds, gain, *memory_cells(whole, _ID_SIZE))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, help="a folder that keeps the generated files")
    parser.add_argument("--rounds", type=int, default=2, help="runs of each, the best counting")
    parser.add_argument(
        "--billion",
        action="store_true",
        help="run 150 million and 1.5 billion edges instead: 14 GB of disk, 20 GB of memory",
    )
    arguments = parser.parse_args()
    with ExitStack() as stack:
        folder = arguments.data or Path(stack.enter_context(tempfile.TemporaryDirectory()))
        folder = folder.resolve()
        if arguments.billion:
            smaller = planted.file_of(folder, "compact", *_BILLION[0])
            check(run([sys.executable, "-c", _WIDE, smaller]), _BILLION[0])
            to_diameter(folder, "compact", _BILLION, arguments.rounds)
        else:
            to_diameter(folder, "dense", _HUNDRED_MILLION, arguments.rounds)
            to_first_search(folder, arguments.rounds)


if __name__ == "__main__":
    main()
