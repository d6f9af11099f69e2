"""The threads and the memory budget of a run."""

import signal
import threading

import pytest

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
