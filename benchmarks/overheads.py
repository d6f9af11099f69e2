"""Start-up, tiny graphs, threads, a whole process beside NetworKit, and one search."""

import argparse
import itertools
import json
import os
import subprocess
import sys
import tempfile
import timeit
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import igraph
import numpy as np

import extdiam_igraph as xd
from benchmarks import harness, networks
from benchmarks.harness import best_time, duration, print_header, print_row, require, times

EXTDIAM = str(Path(sys.executable).with_name("extdiam"))
KINDS = {
    "social": lambda edges: networks.social(edges // 10, edges),
    "roads": lambda edges: networks.roads(round((edges / 1.4) ** 0.5)),
}
#: The peer is given the best case: ids that are already positions, and no search for repeats.
NETWORKIT_SCRIPT = """
import sys
import networkit as nk, numpy as np, pyarrow.parquet as pq
table = pq.read_table(sys.argv[1], columns=["source", "target"])
sources, targets = (column.to_numpy().view(np.uint64) for column in table.columns)
g = nk.Graph(int(max(sources.max(), targets.max())) + 1)
g.addEdges((sources, targets))
print(nk.distance.Diameter(g, nk.distance.DiameterAlgo.EXACT).run().getDiameter()[0])
"""


def output_of(*command: str, **options: Any) -> str:
    return subprocess.run(command, check=True, capture_output=True, text=True, **options).stdout


def beside_networkit(folder: Path, cap: float) -> None:
    columns = ["graph", "vertices", "edges", "process", "searches", "NetworKit script", "ratio"]
    print_header("Parquet to diameter, whole process", columns)
    for kind, make in KINDS.items():
        path = str(folder / "edges.parquet")
        networks.write_parquet(make(10**7), path)
        seconds, printed = best_time(partial(output_of, EXTDIAM, "diameter", path, "--json"))
        summary = json.loads(printed)
        require(summary["exact"], kind)
        size = summary["vertices"], summary["edges"]
        beside = _networkit_script(path, summary["diameter"], seconds, cap)
        print_row(kind, *size, duration(seconds), summary["searches"], *beside)


def _networkit_script(path: str, diameter: int, ours: float, cap: float) -> list[str]:
    try:
        script = partial(output_of, sys.executable, "-c", NETWORKIT_SCRIPT, path, timeout=cap)
        seconds, printed = best_time(script)
    except subprocess.TimeoutExpired:
        return [f"> {duration(cap)}", times(cap / ours, at_least=True)]
    require(int(printed) == diameter, "NetworKit's diameter")
    return [duration(seconds), times(seconds / ours)]


def cost_of_a_search(largest: int) -> None:
    sizes = [size for size in (10**6, 10**7, 10**8) if size <= largest]
    print_header("One search, for each edge", ["graph", *(f"{size:,} edges" for size in sizes)])
    for kind, make in KINDS.items():
        cells = []
        for size in sizes:
            n, edges = make(size)
            graph = xd.PreparedGraph.from_indices(n, *edges.T, directed=False)
            cells.append(f"{_search_seconds(graph) / len(edges) * 1e9:.1f} ns")
        print_row(kind, *cells)


def _search_seconds(graph: xd.PreparedGraph) -> float:
    from extdiam_igraph.engines.compiled.engine import CompiledEngine
    from extdiam_igraph.runtime.threads import Workers

    whole = CompiledEngine(graph.layout("all", None), Workers(1))
    engine = whole.restricted(whole.components().members(0, 1))
    sources = np.random.default_rng(0).integers(0, engine.n, 4).tolist()
    seconds, rows = best_time(partial(engine.distances, sources), 3)
    require(rows[0][sources[1]] == rows[1][sources[0]], "a distance")
    return seconds / len(sources)


def threads() -> None:
    print_header("Threads, where batches dominate", ["graph", "method", "one", "two", "ratio"])
    graphs = {"hypercube": networks.hypercube(15)}
    if harness.REAL_GRAPHS.is_dir():
        graphs["p2p-Gnutella31"] = harness.real_graph("p2p-Gnutella31")[0]
    for (name, (_, edges)), method in itertools.product(graphs.items(), ["exhaustive", "auto"]):
        run = partial(xd.analyze, xd.prepare(edges), method=method, engine="compiled")
        calls = [partial(run, threads=count) for count in (1, 2)]
        require(np.array_equal(calls[0]().lower, calls[1]().lower), name)
        one, two = _best_in_turns(calls, 9)
        print_row(name, f"`{method}`", duration(one), duration(two), f"{one / two:.2f}x")


def _best_in_turns(calls: Sequence[Callable[[], object]], rounds: int) -> list[float]:
    """The best time of each call. Taking turns spreads a machine's slow spells over all of them."""
    seconds = [[timeit.timeit(call, number=1) for call in calls] for _ in range(rounds)]
    return [min(each) for each in zip(*seconds, strict=True)]


def tiny_graphs() -> None:
    print_header("Tiny graphs: time added to igraph's", ["vertices", "lengths", *_TINY_FUNCTIONS])
    for n in 10, 200:
        g = harness.to_igraph(networks.social(n, 3 * n))
        for weights in None, np.random.default_rng(0).random(g.ecount()).tolist():
            cells = [_added_seconds(g, name, weights) for name in _TINY_FUNCTIONS]
            print_row(n, "weighted" if weights else "hops", *(f"{s * 1e3:.3f} ms" for s in cells))


_TINY_FUNCTIONS = ["diameter", "radius", "eccentricity"]


def _added_seconds(g: igraph.Graph, name: str, weights: Any) -> float:
    calls = (
        partial(getattr(xd, name), g, weights=weights),
        partial(getattr(g, name), weights=weights),
    )
    require(np.allclose(calls[0](), calls[1](), 1e-9), name)
    ours, theirs = _best_in_turns(calls, 200)
    return ours - theirs


def start_up(folder: Path) -> None:
    print_header("Start-up", ["what", "time"])
    print_row("`extdiam --help`", duration(best_time(partial(output_of, EXTDIAM, "--help"))[0]))
    path = str(folder / "edges.parquet")
    networks.write_parquet(networks.social(200_000, 1_000_000), path)
    empty_cache = {**os.environ, "NUMBA_CACHE_DIR": str(folder / "kernels")}
    run = partial(output_of, EXTDIAM, "eccentricity", path, "--json", env=empty_cache)
    print_row("the demo's first run, which compiles", duration(best_time(run, 1)[0]))
    print_row("its later runs", duration(best_time(run)[0]))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--largest", type=float, default=1e7, help="the most edges to generate")
    parser.add_argument("--cap", type=float, default=120, help="seconds allowed to NetworKit")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        start_up(Path(folder))
        tiny_graphs()
        threads()
        beside_networkit(Path(folder), arguments.cap)
    cost_of_a_search(int(arguments.largest))


if __name__ == "__main__":
    main()
