"""The command as a process: imports, terminals, signals, pipes and full disks."""

import os
import signal
import sys
from contextlib import suppress
from pathlib import Path

import pytest

from tests.cli.running import finish, path_graph, start, write_edges

pty, resource = pytest.importorskip("pty"), pytest.importorskip("resource")

#: The command, held at the moment that `patched` is called. It says so, and then waits.
HELD = """
import hashlib, os, time
import extdiam_igraph, extdiam_connectors.storage as storage
from extdiam_igraph.cli import main

class Finalizer:
    def __del__(self):
        os.write(1, b"held\\n")
        time.sleep(600)

def hold(*_, **__):
    {wait}

{patched} = hold
main()
"""
IN_C = "os.write(1, b'held\\n'); hashlib.pbkdf2_hmac('sha1', b'', b'', 2**31 - 1)"
IN_PYTHON = "os.write(1, b'held\\n'); time.sleep(600)"
IN_A_FINALIZER = "Finalizer(); time.sleep(600)"


def imported_by(words):
    command = [sys.executable, "-X", "importtime", "-m", "extdiam_igraph.cli"]
    outcome = finish(start(words, command=command))
    assert outcome.status == 0, outcome.err
    return {line.rpartition("|")[2].strip() for line in outcome.err.splitlines()}


def test_help_imports_nothing_heavy():
    assert not imported_by("eccentricity --help") & {"numpy", "pyarrow", "rich", "igraph"}


def test_parquet_to_diameter_imports_only_what_it_uses():
    write_edges(path_graph(1000))
    modules = imported_by("diameter edges.parquet --engine compiled")
    assert "llvmlite.binding" in modules
    assert not modules & {"igraph", "pandas.core", "matplotlib.colors", "neo4j", "pyspark", "rich"}


@pytest.mark.slow
def test_matplotlib_is_loaded_for_a_plot_only():
    write_edges(path_graph(3))
    assert "matplotlib.colors" not in imported_by("eccentricity edges.parquet")
    assert "matplotlib.colors" in imported_by("eccentricity edges.parquet --plot=plot.svg")


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
@pytest.mark.parametrize(
    ("patched", "wait", "flags"),
    [
        ("extdiam_igraph.Result.compute", IN_C, ""),
        ("storage.NodeWriter._flush", IN_PYTHON, ""),
        ("storage.NodeWriter._flush", IN_A_FINALIZER, "--group-by day --quiet"),
    ],
    ids=["computing", "writing", "finalizer"],
)
@pytest.mark.slow
def test_a_signal_ends_the_run_and_leaves_no_partial_output(number, patched, wait, flags):
    write_edges(path_graph(3), day=[1, 2])
    Path("nodes.csv").write_text("earlier")
    process = start(
        f"eccentricity edges.parquet -o nodes.csv {flags}",
        command=[sys.executable, "-c", HELD.format(patched=patched, wait=wait)],
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    assert process.stdout.readline() == b"held\n"
    process.send_signal(number)
    outcome = finish(process)
    assert (outcome.status, outcome.err.count("\n")) == (128 + number, 1)
    assert sorted(os.listdir()) == ["edges.parquet", "nodes.csv"]
    assert Path("nodes.csv").read_text() == "earlier"


@pytest.mark.parametrize("flags", ["-o nodes.csv", "-o nodes.parquet --group-by day -q"])
def test_a_disk_that_fills_leaves_no_output(flags):
    write_edges(path_graph(151), day=range(150))
    process = start(
        f"eccentricity edges.parquet {flags}",
        env={"PYTHONDONTWRITEBYTECODE": "1"},
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (500, 500)),
    )
    assert finish(process).refused("Free some space", status=1)
    assert os.listdir() == ["edges.parquet"]


@pytest.mark.parametrize("flags", ["", "--group-by day --json"])
def test_a_closed_pipe_is_no_error_and_the_output_is_still_written(flags):
    write_edges(path_graph(3), day=[1, 2])
    reader, writer = os.pipe()
    os.close(reader)
    process = start(f"eccentricity edges.parquet -o nodes.csv {flags}", stdout=writer)
    os.close(writer)
    assert finish(process) == (0, "", "")
    assert Path("nodes.csv").exists()


def test_a_locale_without_unicode():
    write_edges([("é", "漢")])
    outcome = finish(start("eccentricity edges.parquet", env={"LC_ALL": "C", "PYTHONUTF8": "0"}))
    assert outcome.out.isascii()
    assert r"\xe9, \u6f22" in outcome.out
    assert "####" in outcome.out


def on_a_terminal(words, stream, **env):
    ours, theirs = pty.openpty()
    process = start(words, env={"TERM": "xterm", **env}, **{stream: theirs})
    os.close(theirs)
    shown = b""
    with suppress(OSError), open(ours, "rb", buffering=0) as screen:
        while chunk := screen.read(4096):
            shown += chunk
    assert finish(process).status == 0
    return shown.decode()


@pytest.mark.slow
def test_colour_and_progress_appear_only_where_wanted():
    write_edges(path_graph(3))
    assert "\x1b[1mDiameter" in on_a_terminal("diameter edges.parquet", "stdout")
    assert "\x1b" not in on_a_terminal("diameter edges.parquet", "stdout", NO_COLOR="1")
    assert "computing" in on_a_terminal("diameter edges.parquet", "stderr")
    assert on_a_terminal("diameter edges.parquet --quiet", "stderr") == ""
