"""The list of kernels to compile ahead is up to date, and what is compiled from it is used."""

import importlib
import pkgutil
import re

import numpy as np
import pytest

import extdiam_igraph
from extdiam_igraph import jit
from extdiam_igraph.cli.app import run
from extdiam_igraph.engines.compiled import triangle
from extdiam_igraph.jit import loading, signatures, store, targets, variants
from tests.support import kernel_jobs

REMEDY = "Run `make variants`"


def test_each_line_fits_a_kernel():
    for line in variants.listed():
        variant = variants.parse(line)
        assert str(variant) == line, REMEDY
        assert len(variant.signature) == variant.kernel.function.__code__.co_argcount, REMEDY
        for entry in filter(signatures.is_tuple, variant.signature):
            tuple_class, members = entry
            assert len(members) == len(getattr(tuple_class, "_fields", members)), REMEDY


def test_each_kernel_is_listed_or_is_a_step_of_one_that_is():
    listed = {variants.parse(line).kernel.function for line in variants.listed()}
    reached = set().union(*map(signatures.functions_reached, listed))
    missing = set()
    for found in pkgutil.walk_packages(extdiam_igraph.__path__, "extdiam_igraph."):
        if not found.name.endswith("__main__"):
            members = vars(importlib.import_module(found.name)).values()
            missing |= {each.__wrapped__ for each in members if isinstance(each, jit._Compiled)}
    names = sorted(map(signatures.path_of, missing - reached))
    assert not names, (
        f"{REMEDY}, with a job or test in tests/support/kernel_jobs.py that calls {names}"
    )


@pytest.mark.slow
def test_every_measure_calls_only_kernels_that_are_shipped():
    called = kernel_jobs.variants_of(kernel_jobs.small_jobs)
    assert called
    assert called <= set(variants.listed(only_shipped=True)), REMEDY


@pytest.fixture
def one_listed(tmp_path, monkeypatch):
    (line,) = (line for line in variants.listed() if ".tighten_by_hops(" in line)
    monkeypatch.setattr(variants, "LIST", tmp_path / "variants.txt")
    variants.LIST.write_text(f"{line}\n")
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    return tmp_path / "extdiam"


@pytest.mark.slow
@pytest.mark.skipif(len(targets.usable()) == 1, reason="portable code does not run here")
def test_portable_code_is_compiled_once_and_then_runs_from_the_package(
    one_listed, monkeypatch, capsys
):
    monkeypatch.setenv("NUMBA_OPT", "0")
    assert [run(["compile", "--portable"]) for _ in range(2)] == [0, 0]
    counts = re.findall(r"Compiled (\d) kernels for \S+; (\d) were there", capsys.readouterr().out)
    assert counts == [("1", "0"), ("0", "1")]

    monkeypatch.setattr(store, "SHIPPED", str(one_listed))
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(one_listed / "absent"))
    lower, upper, row = np.array([[0, 0, 0], [9, 9, 9], [0, 1, 2]], np.int32)
    before = loading.compiles
    jit.compiled(triangle.tighten_by_hops.__wrapped__)(lower, upper, row, 2)
    assert (lower.tolist(), upper.tolist(), loading.compiles) == ([2, 1, 2], [2, 3, 4], before)


def test_compile_names_a_kernel_that_fails(one_listed, capsys):
    variants.LIST.write_text("graph.adjacency.gone(int64)\n")
    assert run(["compile"]) == 1
    assert "Cannot compile graph.adjacency.gone" in capsys.readouterr().err


def test_compile_needs_a_store_and_no_source(one_listed, capsys):
    one_listed.touch(0o644)
    assert run(["compile"]) == run(["compile", "edges.csv"]) == 2
    unwritable, surplus = capsys.readouterr().err.splitlines()
    assert "Set NUMBA_CACHE_DIR" in unwritable
    assert "takes no SOURCE" in surplus
