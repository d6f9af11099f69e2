"""Stored machine code: it is reused, never stale, and a damaged store only costs a compile."""

import os
import subprocess
import sys
from typing import NamedTuple

import numpy as np
import pytest

from extdiam_igraph import jit
from extdiam_igraph.engines.compiled.hops import bfs
from extdiam_igraph.engines.compiled.simd import vectors
from extdiam_igraph.jit import compiler, signatures

TIGHTEN = """
import sys, numpy as np
from extdiam_igraph.engines.compiled.triangle import tighten_by_hops
lower, upper, row = np.array([[0, 0, 0], [9, 9, 9], [0, 1, 2]], np.int32)
tighten_by_hops(lower, upper{cut}, row, 2)
print(lower, upper, "numba" in sys.modules)
"""
COMPILED, LOADED = "[2 1 2] [2 3 4] True\n", "[2 1 2] [2 3 4] False\n"


def start(folder, cut="", **variables):
    return subprocess.Popen(
        [sys.executable, "-c", TIGHTEN.format(cut=cut)],
        env=os.environ | {"NUMBA_CACHE_DIR": str(folder)} | variables,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
    )


def output(process):
    return process.communicate()[0]


@pytest.mark.slow
def test_two_first_runs_at_once_then_damage(tmp_path):
    racing = [output(process) for process in [start(tmp_path), start(tmp_path)]]
    assert COMPILED in racing
    assert set(racing) <= {COMPILED, LOADED}
    (stored,) = (tmp_path / "extdiam").iterdir()
    assert output(start(tmp_path)) == LOADED
    for damaged in b"", stored.read_bytes()[:-40]:
        stored.write_bytes(damaged)
        assert output(start(tmp_path)) == COMPILED
        assert output(start(tmp_path)) == LOADED
    # Checked code is stored apart, and its checks are heard.
    assert "IndexError" in output(start(tmp_path, cut="[:2]", NUMBA_BOUNDSCHECK="1"))


def test_a_store_that_cannot_be_written(tmp_path):
    (tmp_path / "file").touch()
    assert output(start(tmp_path / "file")) == COMPILED


@pytest.mark.parametrize(
    ("module", "name", "value"),
    [(bfs, "_SAMPLE", 255), (vectors, "BLOCK", 4), (vectors, "write", vectors.read)],
)
def test_a_change_in_anything_that_a_kernel_reaches_renames_it(monkeypatch, module, name, value):
    before = signatures.fingerprint(bfs.breadth_first)
    assert signatures.fingerprint(bfs.breadth_first) == before
    monkeypatch.setattr(module, name, value)
    assert signatures.fingerprint(bfs.breadth_first) != before


class Pair(NamedTuple):
    table: np.ndarray
    factor: float


def weigh(pair, row, twice):
    total = 0.0
    for column in range(pair.table.shape[1]):
        total += pair.table[row, column] * pair.factor
    return total * (2 if twice else 1)


@pytest.mark.parametrize("linked", [True, False])
def test_every_kind_of_argument(monkeypatch, tmp_path, linked):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    if not linked:  # As if a release of Numba had changed what the entry rests on.
        monkeypatch.delattr(compiler.linker, "target_machine")
        monkeypatch.setattr(compiler, "_widened", {}.__getitem__)
    kernel, table = jit.compiled(weigh), np.arange(24, dtype=np.uint16).reshape(4, 6)
    for view in table, table[::-1, ::2]:
        for arguments in (Pair(view, 0.5), np.int32(1), True), (Pair(view, 3.0), 3, np.False_):
            assert kernel(*arguments) == weigh(*arguments)
    assert len(list(tmp_path.glob("*/weigh-*"))) == 2 * linked
