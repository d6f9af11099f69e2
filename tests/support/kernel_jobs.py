"""Jobs that between them call every kernel. As a script, record `jit/variants.txt` from them."""

import contextlib
import io
import itertools
import tempfile
from pathlib import Path
from unittest import mock

import igraph
import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import extdiam_igraph as xd
from benchmarks import classes, hard_graphs, networks
from extdiam_igraph import jit
from extdiam_igraph.cli.app import run
from extdiam_igraph.engines import costs
from extdiam_igraph.engines.choice import Allowance
from extdiam_igraph.jit import variants
from extdiam_igraph.jit.signatures import flatten
from extdiam_igraph.measures.registry import MEASURES
from extdiam_igraph.run.settings import PAPER_METHODS

LENGTHS = ["", "--weight short", "--weight long", "--weight real"]
#: The measures that take a few searches. The others take one from every vertex.
BOUNDED = ["diameter", "radius", "eccentricity"]
#: These reach the kernels that no plain job does.
TESTS_OF_RARE_KERNELS = [
    "tests/core/test_layout.py::test_renumbering_can_wait_and_can_do_without_a_copy",
    "tests/core/test_partitioned.py::test_against_brute_force",
    "tests/core/test_weighted.py::test_searches_that_do_not_pay_are_handed_on",
    "tests/paper/test_chordal.py",
]


def save(path, edges):
    """With weights that need cells of 8, 16 or 32 bits, and floats."""
    short = np.random.default_rng(0).integers(1, 4, len(edges))
    weights = {"short": short, "long": short * 1001 + np.arange(short.size) % 997}
    weights["real"] = weights["long"] / 7
    pq.write_table(pa.table({"source": edges[:, 0], "target": edges[:, 1], **weights}), path)


def extdiam(path, words):
    assert run([*words.split(), str(path), "--threads", "2"]) == 0, words


def every_way(path, edges, commands, lengths=LENGTHS, modes=("all", "out")):
    save(path, edges)
    for words in itertools.product(commands, [f"--mode {mode}" for mode in modes], lengths):
        extdiam(path, " ".join(words))


def streets(side):
    """Most are two-way."""
    edges = networks.roads(side)[1]
    return np.vstack([edges, np.delete(edges, np.s_[::50], axis=0)[:, ::-1]])


def circuit(gates):
    gate = np.arange(2 * gates) // 2
    return np.c_[gate, gate + np.random.default_rng(0).integers(1, 40, gate.size)]


def small_jobs(path):
    """Every measure on every kind of length. They are quick enough for a test."""
    for edges in networks.social(1000, 4000)[1], streets(30), classes.cycle_power(205)[1]:
        every_way(path, edges, [*MEASURES, "diameter --path --component largest-strong"])
    for g in igraph.Graph.Ring(205), igraph.Graph.Lattice([20, 20], directed=True):
        for weights in None, np.arange(g.ecount()) % 7 + 1, np.arange(g.ecount()) % 7 + 0.5:
            xd.get_diameter(g, weights=weights)
            xd.eccentricity(g, weights=weights)
            xd.average_path_length(g, weights=weights)


def large_jobs(path):
    """Those whose size or shape brings out other kernels."""
    summing = [name for name in MEASURES if name not in BOUNDED]
    for edges in networks.social(200_000, 1_000_000)[1], streets(300):
        commands = ["diameter", "eccentricity", "distances --samples 8"]
        every_way(path, edges, commands, ["", "--weight long", "--weight real"])
        every_way(path, edges, ["distances --samples 200"], [""])
    every_way(path, streets(150), ["distances --samples 200"], ["--weight long", "--weight real"])
    for edges in streets(70), circuit(4000):
        every_way(path, edges, summing)
    timetable = circuit(4000)
    xd.closeness(timetable, mode="out", weights=np.diff(timetable).ravel(), ids=False)
    every_way(path, streets(200), ["closeness"])  # By separators.
    uniform = hard_graphs.skewed(4000, 16_000, 1)[1]
    dense = hard_graphs.skewed(600, 100_000, 1)[1]
    for edges in circuit(15_000), uniform, dense:
        every_way(path, edges, ["diameter", "eccentricity"])
    every_way(path, dense, summing)
    every_way(path, hard_graphs.torus(150)[1], ["eccentricity"], modes=["all"])
    every_way(path, np.transpose(np.triu_indices(600, 1)), ["eccentricity"], modes=["all"])
    for edges in hard_graphs.shuffled_cycle(70_001)[1], hard_graphs.game_map(300, True)[1]:
        save(path, edges)
        extdiam(path, "eccentricity")
    every_way(path, classes.cycle_power(1500)[1], ["eccentricity --method exhaustive", *summing])
    # On a long cycle batches do not pay. Weights like these leave many edges on no shortest path.
    xd.eccentricity(classes.cycle_power(8000)[1], mode="all", method="exhaustive")
    edges = hard_graphs.skewed(6000, 60_000, 1)[1]
    xd.analyze(edges, weights=1 / np.random.default_rng(0).integers(1, 50, len(edges)))

    # Sparse ids and text are hashed. A large small world is swept, and its searches are shared.
    edges = networks.social(100_000, 400_000)[1].astype(np.int64)
    for ids in edges << 33, edges * 9, edges.astype(np.int32), edges.astype(str):
        save(path, ids)
        extdiam(path, "diameter")
        xd.diameter(ids, directed=False)
    save(path, np.vstack([hard_graphs.skewed(1_200_000, 6_000_000, 2)[1], [[-1, -2]]]))
    for mode in "all", "out":
        extdiam(path, f"diameter --component largest --mode {mode}")


def rare_jobs(path):
    """Infinite weights, and the paper's methods when they are asked for by name."""
    diamond = igraph.Graph([(0, 1), (0, 2), (1, 3), (2, 3), (1, 3), (2, 3)], directed=True)
    xd.diameter(diamond + 300, weights=[1, 1, 1, 1, np.inf, np.inf])
    for graph in classes.interval(3000), classes.chordal(3000):
        save(path, graph[1])
        extdiam(path, "inspect")
        for command, method in itertools.product(BOUNDED, PAPER_METHODS):
            extdiam(path, f"{command} --method {method}")
    for graph in classes.polygon(600), classes.blown_up_cycle(9, 60), classes.cycle_power(300):
        save(path, graph[1])
        for command, method in itertools.product(BOUNDED, ["extremity", "dominating-target"]):
            extdiam(path, f"{command} --method {method}")


def rare_tests(_):
    assert pytest.main(TESTS_OF_RARE_KERNELS) == 0, "one of TESTS_OF_RARE_KERNELS fails"


def kernel_of(line):
    return line.partition("(")[0]


def variants_of(*jobs):
    """Those that the jobs call, in a process that leaves nothing to igraph or the interpreter."""
    called, call = set(), jit._Compiled.__call__

    def noted(kernel, *arguments):
        called.add(variants.Variant(kernel.machine_code, flatten(arguments)[0]))
        return call(kernel, *arguments)

    with (
        tempfile.TemporaryDirectory() as folder,
        contextlib.redirect_stdout(io.StringIO()),
        mock.patch.object(jit._Compiled, "__call__", noted),
        mock.patch.object(jit, "interpreter_budget", 0),
        mock.patch.object(Allowance, "forgone", costs.COMPILING),
    ):
        for job in jobs:
            job(Path(folder, "edges.parquet"))
    return set(map(str, called))


if __name__ == "__main__":
    shipped = variants_of(small_jobs, large_jobs)
    listed = shipped | variants_of(rare_jobs)
    # Tests also call kernels with types that no job does.
    known = set(map(kernel_of, listed))
    listed |= {line for line in variants_of(rare_tests) if kernel_of(line) not in known}
    lines = [variants.SHIP + line if line in shipped else line for line in sorted(listed)]
    variants.LIST.write_text("".join(f"{line}\n" for line in lines), "utf-8")
    print(f"Listed {len(lines)} variants, of which {len(shipped)} are shipped.")
