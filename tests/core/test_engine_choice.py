"""`auto` chooses its engine by what the whole process has spent and loaded."""

import os
import subprocess
import sys

import igraph
import pytest

import extdiam_igraph as xd
from extdiam_igraph.engines.choice import Allowance
from extdiam_igraph.jit import loading, store

GRID = igraph.Graph.Lattice([30, 30], circular=False)


def python(code, **variables):
    command = [sys.executable, "-c", f"import sys, igraph, extdiam_igraph as xd\n{code}"]
    done = subprocess.run(command, capture_output=True, text=True, env=os.environ | variables)
    assert done.returncode == 0, done.stderr
    return done.stdout.split()


@pytest.fixture
def nothing_compiled(monkeypatch):
    monkeypatch.setattr(loading, "has_kernels", lambda: False)
    monkeypatch.setattr(store, "seconds_lost", lambda: 0.0)
    monkeypatch.setattr(store, "set_seconds_lost", lambda _: None)
    monkeypatch.setattr(Allowance, "forgone", 0.0)


def test_one_easy_graph_never_waits_for_a_compile(tmp_path):
    code = """
result = xd.analyze(igraph.Graph.Lattice([100, 100], circular=False), "diameter")
print(result.engine, "llvmlite" in sys.modules)
"""
    assert python(code, NUMBA_CACHE_DIR=str(tmp_path)) == ["igraph", "False"]


def test_a_hard_graph_moves_within_its_call(nothing_compiled):
    result = xd.analyze(igraph.Graph.Lattice([2] * 13), "diameter")
    assert (result.engine, result.diameter) == ("compiled", 13)
    assert Allowance.forgone > 0


def test_many_easy_graphs_move_for_good(nothing_compiled):
    engines = [xd.analyze(GRID).engine for _ in range(700)]
    moved = engines.index("compiled")
    assert moved > 10
    assert set(engines[moved:]) == {"compiled"}


def test_stored_kernels_are_soon_loaded_and_need_no_numba():
    xd.analyze(GRID, engine="compiled")
    code = """
grid = igraph.Graph.Lattice([30, 30], circular=False)
print(*[xd.analyze(grid).engine for _ in range(30)][::29], "numba" in sys.modules)
"""
    assert python(code) == ["igraph", "compiled", "False"]


def test_with_the_compiler_disabled_auto_stays_on_igraph():
    code = """
cube = igraph.Graph.Lattice([2] * 10)
for graph in cube, xd.prepare(cube):
    for weights in None, [2] * cube.ecount():
        result = xd.analyze(graph, weights=weights)
        print(result.engine, result.diameter)
try:
    xd.diameter(cube, engine="compiled")
except xd.InputError as error:
    print(str(error).split()[0], "numba" in sys.modules)
"""
    expected = [*["igraph", "10", "igraph", "20"] * 2, "NUMBA_DISABLE_JIT", "False"]
    assert python(code, NUMBA_DISABLE_JIT="1") == expected


@pytest.mark.slow
def test_a_store_that_lacks_the_kernels_keeps_no_easy_graph_waiting(tmp_path):
    """As one does that holds other kernels, or those of another processor."""
    store.write_to(str(tmp_path / "extdiam"), "breadth_first-elsewhere", b"code")
    code = """
ring, seen = igraph.Graph.Ring(205), set()
for _ in range(15):
    result = xd.analyze(ring)
    seen.add((result.engine, result.diameter, xd.radius(ring), xd.diameter(ring)))
    seen.add((xd.distance_distribution(ring).engine, 102, 102, max(xd.eccentricity(ring))))
print(seen == {("igraph", 102, 102, 102)}, "llvmlite" in sys.modules, "numba" in sys.modules)
"""
    assert python(code, NUMBA_CACHE_DIR=str(tmp_path)) == ["True", "True", "False"]


@pytest.mark.slow
def test_a_job_that_is_left_to_igraph_run_after_run_is_compiled_at_last(tmp_path, monkeypatch):
    g = igraph.Graph.Lattice([60, 60], directed=True, mutual=False)
    xd.analyze(g, mode="out", engine="compiled")
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    monkeypatch.setattr(loading, "has_kernels", lambda: False)
    engines = []
    while len(engines) < 25 and "compiled" not in engines:
        monkeypatch.setattr(Allowance, "forgone", 0.0)  # As in a new process.
        engines.append(xd.analyze(g, mode="out").engine)
    assert (engines[0], engines[-1]) == ("igraph", "compiled")
