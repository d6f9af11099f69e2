"""One graph whose edges stay on two executors: `--partitioned` against a local run. Linux only."""

import argparse
import json
import os
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

import extdiam_igraph as xd
from benchmarks import networks
from benchmarks.harness import (
    REAL_GRAPHS,
    duration,
    peak_bytes,
    print_header,
    print_row,
    real_graph,
    require,
    times,
)
from extdiam_connectors.edges import TableOptions
from extdiam_connectors.spark.from_files import load_partitioned
from extdiam_connectors.spark.session import start_session

MASTER = "local-cluster[2,1,1536]"
ROLES = ["driver", "driver's JVM", "executor's JVM", "Python worker"]
EDGES_PER_VERTEX = 20
LANDMARKS = 8


def descendants(process: int) -> Iterator[int]:
    for children in Path(f"/proc/{process}/task").glob("*/children"):
        with suppress(OSError):
            for child in map(int, children.read_text().split()):
                yield child
                yield from descendants(child)


def role_of(process: int) -> str | None:
    with suppress(OSError):
        command = Path(f"/proc/{process}/cmdline").read_bytes()
        marks = b"extdiam_igraph.cli", b"SparkSubmit", b"ExecutorBackend", b"pyspark.daemon"
        return next(
            (role for role, mark in zip(ROLES, marks, strict=True) if mark in command), None
        )
    return None


def executors_of(session: Any) -> list[int]:
    """The process ids of the executors that a `local-cluster` session has started."""
    driver = session.sparkContext._gateway.proc.pid
    return [process for process in descendants(driver) if role_of(process) == ROLES[2]]


def all_eccentricities(session: Any, name: str, *, kill: bool) -> list[object]:
    started, killed = time.perf_counter(), []

    def progress(_: xd.Progress) -> None:
        if kill and not killed:
            killed.append(executors_of(session)[0])
            os.kill(killed[0], signal.SIGKILL)

    with load_partitioned(session, REAL_GRAPHS / f"{name}.parquet", TableOptions()) as loaded:
        result = xd.analyze(loaded.graph, progress=progress)
    seconds = time.perf_counter() - started
    require(result.exact and np.array_equal(result.lower, real_graph(name)[2]["hops_all"]), name)
    require(result.history[0].open and len(killed) == kill, "no executor was killed in time")
    return [duration(seconds)] if kill else [result.vertices, result.edges, duration(seconds)]


def real_graphs(session: Any) -> None:
    columns = ["graph", "vertices", "edges", "time", "with an executor killed"]
    print_header("All eccentricities, equal to the answers; Spark already started", columns)
    for name in "email-Enron", "web-cnr-2000":
        runs = [all_eccentricities(session, name, kill=kill) for kill in (False, True)]
        print_row(name, *runs[0], *runs[1])


def against_graphframes(session: Any, name: str = "email-Enron") -> None:
    """The two steps that bounding is made of, each from the Parquet file or its cached edges."""
    from graphframes import GraphFrame

    from extdiam_igraph.engines.partitioned.partitioned_engine import PartitionedEngine
    from extdiam_igraph.runtime.threads import Workers

    path = REAL_GRAPHS / f"{name}.parquet"
    clock = [time.perf_counter()]
    with load_partitioned(session, path, TableOptions()) as loaded:
        engine = PartitionedEngine(loaded.graph, Workers(1))
        count = engine.components().count
        clock.append(time.perf_counter())
        sources = np.argsort(-engine.degrees)[:LANDMARKS].tolist()
        total = sum(int(row[row > 0].sum()) for row in engine.distances(sources))
        clock.append(time.perf_counter())
    session.conf.set("spark.sql.shuffle.partitions", "2")
    edges = session.read.parquet(str(path)).selectExpr("source src", "target dst")
    edges = edges.union(edges.select("dst", "src")).distinct().cache()
    frame = GraphFrame(edges.selectExpr("src id").distinct().cache(), edges)
    clock.append(time.perf_counter())
    for algorithm in "graphx", "two_phase":
        components = frame.connectedComponents(algorithm, use_local_checkpoints=True)
        require(components.select("component").distinct().count() == count, "the components")
        clock.append(time.perf_counter())
    landmarks = loaded.graph.ids.take(sources).to_pylist()
    for algorithm in "graphx", "graphframes":
        paths = frame.shortestPaths(landmarks, algorithm=algorithm, use_local_checkpoints=True)
        lengths = paths.selectExpr("explode(distances)").selectExpr("sum(value)")
        require(lengths.first()[0] == total, "the distances")
        clock.append(time.perf_counter())
    ours, our_paths, _, *theirs = np.diff(clock)
    columns = ["step", "extdiam", "GraphFrames, the faster of two algorithms", "ratio"]
    print_header(f"Against GraphFrames, on {name}", columns)
    for step, one, other in (
        ("read, and find the components", ours, min(theirs[:2])),
        (f"distances from {LANDMARKS} landmarks", our_paths, min(theirs[2:])),
    ):
        print_row(step, duration(one), duration(other), times(other / one))


def run_command(*arguments: object) -> tuple[float, dict[str, Any], dict[str, int]]:
    """The seconds and the summary of a diameter, and the peak of any one process in each role."""
    command = [sys.executable, "-m", "extdiam_igraph.cli", "diameter", "--json"]
    started, peaks = time.perf_counter(), dict.fromkeys(ROLES, 0)
    with subprocess.Popen([*command, *map(str, arguments)], stdout=subprocess.PIPE) as process:
        while process.poll() is None:
            for each in process.pid, *descendants(process.pid):
                if role := role_of(each):
                    with suppress(OSError):
                        peaks[role] = max(peaks[role], peak_bytes(each))
            time.sleep(0.25 if "--spark" in arguments else 0.02)
        require(process.returncode == 0, "the command failed")
        return time.perf_counter() - started, json.load(process.stdout), peaks


def at_scale(folder: Path, edges: int) -> None:
    vertices = edges // EDGES_PER_VERTEX
    nodes = folder / f"nodes-{vertices}.parquet"
    pq.write_table(pa.table({"id": np.arange(vertices)}), nodes)
    columns = ["edges", "searches", "local", "partitioned", "ratio", "of which searching", *ROLES]
    print_header(f"The diameter on {vertices:,} vertices: whole commands, and peak memory", columns)
    drivers = []
    for count in edges // 10, edges:
        path = folder / f"social-{vertices}-{count}.parquet"
        if not path.exists():
            networks.write_parquet(networks.social(vertices, count), str(path))
        job = path, "--nodes", nodes
        local_seconds, local, _ = run_command(*job)
        seconds, spread, peaks = run_command(*job, "--spark", MASTER, "--partitioned")
        same = ("diameter", "vertices", "edges", "components")
        require(all(spread[key] == local[key] for key in same), path.name)
        timings = duration(local_seconds), duration(seconds), times(seconds / local_seconds)
        memory = (f"{peak / 1e6:,.0f} MB" for peak in peaks.values())
        print_row(
            count, spread["searches"], *timings, duration(spread["seconds"]["compute"]), *memory
        )
        drivers.append(np.array([peaks[ROLES[0]], peaks[ROLES[0]] + peaks[ROLES[1]]]))
    alone, both = drivers[1] / drivers[0] - 1
    print(
        f"\nAt ten times the edges, the driver's peak is {alone:+.0%}; with its JVM, {both:+.0%}."
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--edges", type=int, default=10_000_000, help="0 leaves this part out")
    parser.add_argument("--folder", type=Path, help="where generated graphs are kept")
    parser.add_argument("--no-real", action="store_true", help="leave out the real graphs")
    parser.add_argument(
        "--graphframes",
        metavar="JARS",
        type=Path,
        help="the folder of jars for io.graphframes:graphframes-spark4_2.13. Needs graphframes-py",
    )
    asked = parser.parse_args()
    if asked.edges:
        with tempfile.TemporaryDirectory() as folder:
            at_scale(asked.folder or Path(folder), asked.edges)
    if asked.graphframes:
        jars = ",".join(map(str, asked.graphframes.resolve().glob("*.jar")))
        os.environ["PYSPARK_SUBMIT_ARGS"] = f"--jars {jars} pyspark-shell"
    if asked.graphframes or not asked.no_real:
        with start_session(MASTER) as session:
            session.sparkContext.parallelize(range(8), 8).map(
                lambda _: xd.analyze([(0, 1)]).diameter
            ).collect()
            if not asked.no_real:
                real_graphs(session)
            if asked.graphframes:
                against_graphframes(session)


if __name__ == "__main__":
    main()
