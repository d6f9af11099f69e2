"""Stored machine code: it is reused, never stale, and a damaged store only costs a compile."""

import os
import subprocess
import sys
import threading
from typing import NamedTuple

import numpy as np
import pytest

from extdiam_igraph import jit
from extdiam_igraph.engines.compiled.hops import bfs
from extdiam_igraph.engines.compiled.simd import vectors
from extdiam_igraph.jit import compiler, loading, signatures, store, targets

TIGHTEN = """
import sys, numpy as np
{first}
from extdiam_igraph.engines.compiled.triangle import tighten_by_hops
lower, upper, row = np.array([[0, 0, 0], [9, 9, 9], [0, 1, 2]], np.int32)
tighten_by_hops(lower, upper{cut}, row, 2)
print(lower, upper, "numba" in sys.modules)
"""
COMPILED, LOADED = "[2 1 2] [2 3 4] True\n", "[2 1 2] [2 3 4] False\n"
posix_only = pytest.mark.skipif(os.name != "posix", reason="needs owners, modes and fork")


def start(folder, cut="", first="", **variables):
    return subprocess.Popen(
        [sys.executable, "-c", TIGHTEN.format(cut=cut, first=first)],
        env=os.environ | {"NUMBA_CACHE_DIR": str(folder)} | variables,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
    )


def output(process):
    return process.communicate()[0]


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """An empty store for this process."""
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    return tmp_path / "extdiam"


def double(number):
    return 2 * number


def compiles_needed(function=double):
    """By a process that has not loaded it yet."""
    before = loading.compiles
    assert jit.compiled(function)(21) == 42
    return loading.compiles - before


@pytest.mark.slow
def test_two_first_runs_at_once(tmp_path):
    racing = [output(process) for process in [start(tmp_path), start(tmp_path)]]
    assert COMPILED in racing
    assert set(racing) <= {COMPILED, LOADED}
    assert len(list((tmp_path / "extdiam").iterdir())) == 1
    assert output(start(tmp_path)) == LOADED
    # Checked code is stored apart, and its checks are heard.
    assert "IndexError" in output(start(tmp_path, cut="[:2]", NUMBA_BOUNDSCHECK="1"))


def test_a_damaged_file_is_replaced(folder):
    assert [compiles_needed(), compiles_needed()] == [1, 0]
    (stored,) = folder.iterdir()
    for damaged in b"", stored.read_bytes()[:-40]:
        stored.write_bytes(damaged)
        assert [compiles_needed(), compiles_needed()] == [1, 0]


def test_a_store_that_cannot_be_written(folder):
    folder.touch(0o644)
    assert [compiles_needed(), compiles_needed()] == [1, 1]


@posix_only
@pytest.mark.parametrize("what", ["folder", "file"])
@pytest.mark.parametrize("fault", ["group", "world", "owner"])
def test_code_that_another_user_could_have_written_is_refused(folder, monkeypatch, what, fault):
    compiles_needed()
    path = folder if what == "folder" else next(folder.iterdir())
    if fault != "owner":
        path.chmod(0o775 if fault == "group" else 0o757)
    elif os.geteuid() == 0:
        os.chown(path, 12345, -1)
    else:
        monkeypatch.setattr(os, "geteuid", lambda: 12345)
    store._if_safe.cache_clear()
    cause = "another user owns it" if fault == "owner" else "other users can write to it"
    with pytest.warns(UserWarning, match=cause):
        assert compiles_needed() == 1


@posix_only
@pytest.mark.filterwarnings("error")
def test_a_generous_umask_does_not_spoil_the_store(folder):
    before = os.umask(0)
    try:
        compiles_needed()
    finally:
        os.umask(before)
    store._if_safe.cache_clear()
    assert compiles_needed() == 0


def test_nothing_is_written_into_the_package(monkeypatch, tmp_path):
    for name in "NUMBA_CACHE_DIR", "XDG_CACHE_HOME":
        monkeypatch.delenv(name, raising=False)
    for name in "HOME", "USERPROFILE":
        monkeypatch.setenv(name, str(tmp_path))
    assert compiles_needed() == 1
    assert len(list(tmp_path.glob(".cache/extdiam/double-*"))) == 1


@pytest.mark.slow
def test_slow_code_is_not_stored_and_a_disabled_numba_does_not_crash(tmp_path):
    slow = start(tmp_path / "slow", NUMBA_OPT="0")
    disabled = start(tmp_path / "off", first="import numba; numba.config.DISABLE_JIT = True")
    assert (output(slow), output(disabled)) == (COMPILED, COMPILED)
    assert not (tmp_path / "slow").exists()


@pytest.mark.skipif(len(targets.usable()) == 1, reason="portable code does not run here")
@pytest.mark.parametrize("has_wider_vectors", [False, True])
def test_portable_code_gives_way_once_a_compile_would_pay(folder, monkeypatch, has_wider_vectors):
    kernel, signature = jit.compiled(double), (np.int64,)
    name = kernel.machine_code.name(signature, targets.portable())
    store.write_to(str(folder), name, compiler.machine_code(double, signature, name))
    features = {*targets._host_features(), "avx512f"} - (
        set() if has_wider_vectors else {"avx512f", "sve"}
    )
    monkeypatch.setattr(targets, "_host_features", lambda: features)
    before = loading.compiles
    assert (kernel(1), loading.compiles) == (2, before)
    monkeypatch.setattr(loading, "_SECONDS_TO_REPAY", 0)
    assert [kernel(2), kernel(3)] == [4, 6]
    for thread in threading.enumerate():
        if thread.name == "compile":
            thread.join()
    assert (kernel(4), loading.compiles) == (8, before + has_wider_vectors)
    assert len(list(folder.iterdir())) == 1 + has_wider_vectors


def test_an_x86_without_avx2_does_not_run_portable_code(monkeypatch):
    monkeypatch.setattr(targets, "_architecture", lambda: "x86_64")
    monkeypatch.setattr(targets, "_host_features", lambda: {"sse4.2", "popcnt", "avx"})
    assert targets.usable() == [targets.own()]


@posix_only
@pytest.mark.slow
def test_a_fork_during_a_compile(tmp_path):
    fork = """
import os, signal, threading, time
from extdiam_igraph import jit
threading.Thread(target=jit.compiled(lambda x: x + 1), args=[1]).start()
while "numba" not in sys.modules:
    time.sleep(0.01)
if child := os.fork():
    sys.exit(os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]))
signal.alarm(200)
"""
    assert output(start(tmp_path, first=fork, PYTHONWARNINGS="ignore")) == COMPILED


@pytest.mark.parametrize(
    ("module", "name", "value"),
    [(bfs, "_SAMPLE", 255), (vectors, "BLOCK", 4), (vectors, "write", vectors.read)],
)
def test_a_change_in_anything_that_a_kernel_reaches_renames_it(monkeypatch, module, name, value):
    before = signatures.fingerprint(bfs.breadth_first)
    assert signatures.fingerprint(bfs.breadth_first) == before
    monkeypatch.setattr(module, name, value)
    assert signatures.fingerprint(bfs.breadth_first) != before


@pytest.mark.parametrize("code", np.typecodes["AllInteger"])
def test_every_integer_type_of_numpy_can_be_passed(code):
    assert jit.compiled(double)(np.dtype(code).type(21)) == 42


class Pair(NamedTuple):
    table: np.ndarray
    factor: float


def weigh(pair, row, twice):
    total = 0.0
    for column in range(pair.table.shape[1]):
        total += pair.table[row, column] * pair.factor
    return total * (2 if twice else 1)


def check_every_kind_of_argument():
    kernel, table = jit.compiled(weigh), np.arange(24, dtype=np.uint16).reshape(4, 6)
    for view in table, table[::-1, ::2]:
        for arguments in (Pair(view, 0.5), np.int32(1), True), (Pair(view, 3.0), 3, np.False_):
            assert kernel(*arguments) == weigh(*arguments)


def test_every_kind_of_argument(folder):
    check_every_kind_of_argument()
    assert len(list(folder.glob("weigh-*"))) == 2


def test_a_release_of_numba_that_changes_what_the_entry_rests_on(folder, monkeypatch):
    monkeypatch.setattr(compiler, "_widened", {}.__getitem__)
    with pytest.warns(UserWarning, match="weigh is compiled in each process"):
        check_every_kind_of_argument()
    assert not folder.exists()
