"""The threads and the memory budget of a run, and forks beside them."""

import os
import signal
import subprocess
import sys
import threading

import igraph
import numpy as np
import pytest

import extdiam_igraph as xd
from extdiam_igraph.methods.bounding.candidates import Candidates
from extdiam_igraph.runtime.memory import Budget
from extdiam_igraph.runtime.threads import Workers


def test_ctrl_c_as_a_thread_starts_leaves_no_thread(monkeypatch):
    start, before = threading.Thread.start, threading.active_count()

    def interrupted_start(thread):
        start(thread)
        signal.raise_signal(signal.SIGINT)

    monkeypatch.setattr(threading.Thread, "start", interrupted_start)
    handler = signal.signal(signal.SIGINT, signal.default_int_handler)
    workers = Workers(2)
    try:
        with pytest.raises(KeyboardInterrupt):
            workers.run([lambda: threading.Event().wait(0.1)] * 2, seconds_each=1)
    finally:
        workers.close()
        assert signal.signal(signal.SIGINT, handler) is signal.default_int_handler
    assert threading.active_count() == before


def test_reservations_share_one_total_and_lapse_with_their_owner():
    budget = Budget(10**6, 10**7)
    first, second = budget.reservation(0.75), budget.reservation(0.75)
    first.held = first.room
    assert first.held + second.room == budget.total
    assert second.threads_with(second.room, threads=2) == 1
    assert second.threads_with(second.room, threads=8) == 4
    del first
    assert second.room == int(0.75 * budget.total)


@pytest.mark.parametrize("goal", ["diameter", "eccentricity"])
def test_profiles_that_do_not_fit_are_compared_tile_by_tile(monkeypatch, goal):
    rng = np.random.default_rng(0)
    g = igraph.Graph.Lattice([24, 24])
    g.delete_edges(np.flatnonzero(rng.random(g.ecount()) < 0.1))
    whole, calls = Candidates.uncovered, []

    def compared_both_ways(candidates, sources, targets, _):
        expected = whole(candidates, sources, targets, 1e3)
        with monkeypatch.context() as cramped:
            cramped.setattr(Candidates, "_tile", lambda *_: (70, 50))
            assert np.array_equal(
                np.concatenate(whole(candidates, sources, targets, 1e3)), np.concatenate(expected)
            )
        calls.append(sources.size > 70 and targets.size > 50)
        return expected

    monkeypatch.setattr(Candidates, "uncovered", compared_both_ways)
    monkeypatch.setattr(Candidates, "pairs_seconds", 1e-9)
    result = xd.analyze(g, goal, engine="compiled", method="bounds")
    assert result.diameter == g.diameter()
    assert any(calls)


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
@pytest.mark.parametrize("busy_with", ["degrees", "module"])
def test_a_forked_child_does_not_wait_for_another_threads_lock(tmp_path, busy_with):
    (tmp_path / "slow.py").write_text("import __main__\n__main__.linger()\n")
    code = f"""
import importlib, os, signal, threading, time, numpy as np, extdiam_igraph.runtime
from extdiam_igraph.graph.adjacency import Adjacency
extdiam_igraph.runtime.__path__.append({str(tmp_path)!r})
inside = threading.Event()

def linger():
    inside.set()
    time.sleep(0.3)

class Slow(Adjacency):
    n = property(lambda self: linger() or 0)

def degrees():
    return Slow(np.zeros(1, int), np.zeros(0, int)).degrees

def module():
    importlib.import_module("extdiam_igraph.runtime.slow")

threading.Thread(target={busy_with}).start()
inside.wait()
if not os.fork():
    signal.alarm(10)
    {busy_with}()
    os._exit(0)
assert os.wait()[1] == 0
"""
    subprocess.run([sys.executable, "-c", code], check=True)
