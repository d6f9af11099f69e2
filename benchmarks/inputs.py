"""The NetworkX backend against NetworkX, and what it costs to take in each kind of object."""

import pickle
import subprocess
import sys
import time
from functools import partial

import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import scipy.sparse

import extdiam_igraph as xd
from benchmarks import networks
from benchmarks.harness import best_time, duration, print_header, print_row, require, times
from extdiam_igraph.graph.inputs.any_graph import as_prepared

#: NetworkX's own time is projected from the searches that it finishes in this long.
SAMPLE_SECONDS = 2
FIRST_CALL = """
import pickle, sys, time, networkx as nx
g, weight = pickle.load(sys.stdin.buffer)
started = time.perf_counter()
nx.eccentricity(g, weight=weight, backend="extdiam")
print(time.perf_counter() - started)
"""


def social_graph(n=20_000, edges=100_000):
    nodes = list(range(n))  # One object for each node, which NetworkX looks up fastest.
    g = nx.Graph((nodes[u], nodes[v]) for u, v in networks.social(n, edges)[1].tolist())
    g = nx.Graph(g.subgraph(max(nx.connected_components(g), key=len)).edges)
    lengths = np.random.default_rng(0).integers(1, 100, g.number_of_edges()).tolist()
    nx.set_edge_attributes(g, dict(zip(g.edges, lengths, strict=True)), "weight")
    return g


def networkx_sampled(g, found, weight):
    """NetworkX's time for every node, from a random sample, which also checks `found`."""
    nodes, spent, count = list(g), 0.0, 0
    for position in np.random.default_rng(0).permutation(len(nodes)):
        started = time.perf_counter()
        value = nx.eccentricity(g, nodes[position], weight=weight, backend="networkx")
        spent, count = spent + time.perf_counter() - started, count + 1
        require(value == found[nodes[position]], f"the eccentricity of {nodes[position]}")
        if spent > SAMPLE_SECONDS:
            break
    return spent * len(nodes) / count, count


def first_call(g, weight):
    """In a new process, which has yet to import this package and load its stored kernels."""
    command = [sys.executable, "-c", FIRST_CALL]
    return float(subprocess.check_output(command, input=pickle.dumps((g, weight))))


def backend():
    columns = ["graph", "weights", "NetworkX, projected", "searches timed", "backend", "speed-up"]
    print_header("nx.eccentricity, conversion included", [*columns, "first call", "speed-up"])
    social, attached = social_graph(), nx.barabasi_albert_graph(20_000, 5, seed=0)
    for name, g, weight in (
        ("social", social, None),
        ("social", social, "weight"),
        ("preferential attachment", attached, None),
    ):
        ours, found = best_time(partial(nx.eccentricity, g, weight=weight, backend="extdiam"), 3)
        theirs, count = networkx_sampled(g, found, weight)
        first = first_call(g, weight)
        name = f"{name}, {len(g):,} nodes, {g.number_of_edges():,} edges"
        cells = duration(theirs), count, duration(ours), times(theirs / ours)
        print_row(name, "yes" if weight else "no", *cells, duration(first), times(theirs / first))


def import_cost():
    command = [sys.executable, "-X", "importtime", "-c", "import networkx"]
    lines = subprocess.run(command, capture_output=True, text=True, check=True).stderr.splitlines()
    rows = [line.removeprefix("import time:").split("|") for line in lines[1:]]
    ours = sum(int(own) for own, _, name in rows if "extdiam" in name)
    print_header("import networkx", ["in all", "of which this package"])
    print_row(duration(int(rows[-1][1]) / 1e6), duration(ours / 1e6))


def conversions(n=400_000, edges=2_000_000):
    tails, heads = networks.social(n, edges)[1].T.astype(np.int64)
    columns = {"source": tails, "target": heads, "weight": np.ones(edges)}
    graphs = {
        "Arrow table": pa.table(columns),
        "pandas": pd.DataFrame(columns).assign(unused=[[1, "a"]] * edges),
        "pandas, text ids": pd.DataFrame(columns).astype({"source": str, "target": str}),
        "polars": pl.DataFrame(columns),
        "SciPy CSR": scipy.sparse.csr_array((columns["weight"], (tails, heads)), (n, n)),
    }
    print_header(f"Taking in {edges:,} edges", ["object", "time", "an edge"])
    diameters = set()
    for name, g in graphs.items():
        seconds, graph = best_time(partial(as_prepared, g, "weight"), 3)
        diameters.add(xd.diameter(graph, directed=False))
        print_row(name, duration(seconds), f"{seconds / edges * 1e9:.0f} ns")
    require(len(diameters) == 1, f"the diameters {diameters} of one graph")


if __name__ == "__main__":
    backend()
    import_cost()
    conversions()
