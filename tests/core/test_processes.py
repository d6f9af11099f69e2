"""Threads, forks, signals and imports: what only a process of its own can show."""

import multiprocessing
import os
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

import extdiam_igraph as xd
from benchmarks import networks


def python(code, **options):
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stderr
    return done.stdout.strip()


@pytest.mark.slow
def test_small_graphs_never_import_numba(tmp_path):
    code = """
import sys, igraph, numpy as np, extdiam_igraph as xd
for directed in False, True:
    for g in igraph.Graph.Ring(200, directed), igraph.Graph.Full(200, directed):
        for graph in g, xd.prepare(g), np.array(g.get_edgelist()):
            for weights in None, np.arange(g.ecount()) % 7 + 0.5:
                xd.diameter(graph, weights=weights), xd.center(graph, weights=weights)
                xd.analyze(graph, weights=weights), xd.analyze(graph, mode="out", weights=weights)
print("numba" in sys.modules)
"""
    assert python(code, env=os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}) == "False"


def test_several_threads_share_one_prepared_graph():
    graph = xd.PreparedGraph.from_indices(20_000, *networks.social(20_000, 60_000)[1].T)
    modes = ["all", "out", "in"] * 3
    with ThreadPoolExecutor(6) as pool:
        together = list(pool.map(lambda mode: xd.eccentricity(graph, mode=mode), modes))
    assert together == [xd.eccentricity(graph, mode=mode) for mode in modes[:3]] * 3


@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
@pytest.mark.parametrize("start", ["fork", "spawn"])
def test_workers_of_a_process_that_has_already_used_its_threads(start):
    graph = xd.prepare(networks.hypercube(12)[1])
    assert xd.diameter(graph, directed=False, engine="compiled") == 12
    with multiprocessing.get_context(start).Pool(1) as pool:
        answer = pool.apply_async(xd.diameter, (graph, False), {"engine": "compiled"})
        assert answer.get(timeout=300) == 12


@pytest.mark.skipif(os.name == "nt", reason="needs POSIX signals")
@pytest.mark.parametrize("weights", ["None", "np.ones(n)"])
@pytest.mark.slow
def test_ctrl_c_ends_a_run_of_many_minutes(weights):
    code = f"""
import signal, threading, numpy as np, extdiam_igraph as xd
signal.signal(signal.SIGINT, signal.default_int_handler)
n = 300_000
ring = np.c_[np.arange(n), (np.arange(n) + 1) % n]
try:
    xd.analyze(ring, weights={weights}, method="exhaustive", progress=lambda _: print(flush=True))
except KeyboardInterrupt:
    print("interrupted with", sum(not t.daemon for t in threading.enumerate()), "thread")
"""
    with subprocess.Popen([sys.executable, "-c", code], stdout=subprocess.PIPE, text=True) as child:
        try:
            child.stdout.readline()
            child.send_signal(signal.SIGINT)
            assert child.communicate(timeout=60)[0].strip() == "interrupted with 1 thread"
        finally:
            child.kill()


def test_a_batch_that_shares_nothing_is_abandoned_at_the_time_limit():
    """On a path, one batch is 512 whole searches. It takes seconds, and must not be waited for."""
    n = 900_000
    path = xd.prepare(xd.PreparedGraph.from_indices(n, range(n - 1), range(1, n), directed=False))
    result = xd.analyze(path, method="exhaustive", time_limit=0.5)
    assert (result.timed_out, result.searches) == (True, 0)
