"""Run the command in this process or in one of its own, and make its input."""

import json
import os
import subprocess
import sys
from typing import NamedTuple

import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from extdiam_igraph.cli.app import run
from extdiam_igraph.jit import loading

COMMAND = [sys.executable, "-m", "extdiam_igraph.cli"]


class Outcome(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def objects(self):
        return [json.loads(line, parse_constant=pytest.fail) for line in self.out.splitlines()]

    @property
    def json(self):
        assert self.status == 0, self.err
        (only,) = self.objects
        return only

    def refused(self, words, status=2):
        """Whether the whole output is one error that has these words."""
        alone = self.out == "" and self.err.count("\n") == 1
        return self.status == status and alone and words in self.err


@pytest.fixture(autouse=True)
def in_tmp_path(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("COLUMNS", "100")
    for name in ("EXTDIAM_DEBUG", "NO_COLOR"):
        monkeypatch.delenv(name, raising=False)


@pytest.fixture
def extdiam(capsys, monkeypatch):
    """Run a command line, given as words with spaces between and then any further arguments."""
    monkeypatch.setattr(loading, "announce_compiles", True)

    def call(words, *more):
        status = run([*words.split(), *map(str, more)])
        return Outcome(status, *capsys.readouterr())

    return call


def start(words, *, env=(), command=COMMAND, **options):
    pipes = {"stdin": subprocess.DEVNULL, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    environment = os.environ | dict(env)
    return subprocess.Popen([*command, *words.split()], env=environment, **pipes | options)


def finish(process):
    try:
        out, err = process.communicate(timeout=300)
    finally:
        process.kill()
    return Outcome(process.returncode, (out or b"").decode(), (err or b"").decode())


def write_edges(pairs, path="edges.parquet", **columns):
    sources, targets = zip(*pairs, strict=True)
    pq.write_table(pa.table({"source": sources, "target": targets, **columns}), path)


def path_graph(n):
    return [(i, i + 1) for i in range(n - 1)]
