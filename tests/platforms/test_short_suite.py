"""What `make platforms` runs everywhere. It needs only pytest and the installed project."""

import importlib
import json
import os
import pkgutil
import random
import subprocess
import sys
from pathlib import Path

import igraph
import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import extdiam_igraph as xd
from extdiam_connectors import read_graph
from extdiam_igraph.cli.app import run
from extdiam_igraph.runtime.memory import check_size

pytestmark = pytest.mark.slow

ON_WINDOWS = os.name == "nt"
#: Under qemu, `sys.executable` alone would run on the real processor, or not at all.
EMULATED = None if ON_WINDOWS else os.environ.get("PYTHON_COMMAND")
COMMAND = [*(json.loads(EMULATED) if EMULATED else [sys.executable]), "-m", "extdiam_igraph.cli"]
PIPES = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE}


@pytest.fixture
def extdiam(tmp_path, monkeypatch, capsys):
    """Run the command in an empty folder, and give its status, its JSON objects and its errors."""
    monkeypatch.chdir(tmp_path)

    def call(*words):
        status = run([*map(str, words), "--json"])
        out, err = capsys.readouterr()
        return status, [json.loads(line) for line in out.splitlines()], err

    return call


def write_path(name, ids, **columns):
    Path(name).parent.mkdir(parents=True, exist_ok=True)
    pq.write_table(pa.table({"source": ids[:-1], "target": ids[1:], **columns}), name)


def sample_graph():
    """A torus, which takes batches of searches, beside a small world; a few edges are one-way."""
    random.seed(0)
    g = igraph.Graph.Lattice([18, 17]).disjoint_union(igraph.Graph.Barabasi(600, 2))
    g.to_directed()
    g.delete_edges(range(0, g.ecount(), 23))
    g.es["km"] = [random.randint(1, 40) / 4 for _ in g.es]
    return g


@pytest.mark.parametrize("engine", ["igraph", "compiled"])
@pytest.mark.parametrize(("mode", "weights"), [("all", None), ("out", None), ("all", "km")])
def test_both_engines_against_brute_force(engine, mode, weights):
    g = sample_graph()
    distances = np.array(g.distances(mode=mode, weights=weights))
    distances[np.isinf(distances)] = 0
    asked = {"mode": mode, "weights": weights, "engine": engine}
    result = xd.analyze(g, **asked)
    assert result.engine == engine
    assert result.lower.tolist() == result.upper.tolist() == distances.max(axis=1).tolist()
    mean = xd.distance_distribution(g, **asked).mean
    assert mean == pytest.approx(distances[distances > 0].mean())
    closeness = g.closeness(mode=mode, weights=weights)
    assert xd.closeness(g, **asked) == pytest.approx(closeness, nan_ok=True)


def test_a_kernel_with_a_large_stack_frame():
    """This torus has its pairs compared, by a kernel that on Windows must call `__chkstk`."""
    assert set(xd.analyze(igraph.Graph.Lattice([40, 30]), engine="compiled").lower) == {35}


@pytest.mark.parametrize("package", ["extdiam_igraph", "extdiam_connectors"])
def test_every_module_imports_unless_it_needs_an_extra(package):
    missing = set()
    for module in pkgutil.walk_packages(importlib.import_module(package).__path__, f"{package}."):
        try:
            importlib.import_module(module.name)
        except ModuleNotFoundError as error:
            missing.add(error.name.partition(".")[0])
    assert missing <= {"matplotlib", "networkx", "pyspark", "python_calamine"}


@pytest.mark.parametrize("kind", [np.intc, np.int32, np.longlong, np.uintc])
def test_each_c_integer_is_an_id(kind):
    ends = np.arange(300, dtype=kind)
    edges = np.column_stack([ends[:-1], ends[1:]])
    assert xd.analyze(edges, "diameter", engine="compiled").diameter == 299


def test_the_memory_check_refuses():
    with pytest.raises(xd.InputError, match="GB of memory"):
        check_size(10**9, 10**12)


@pytest.mark.parametrize("name", ["out.parquet", "out.arrow", "out.csv", "é 道.tsv.gz"])
def test_a_file_is_written_and_replaced(extdiam, name):
    Path("edges é.csv").write_bytes("from,to\r\nŁódź,東京\r\n東京,b\r\n".encode())
    for _ in range(2):
        status, (found,), _ = extdiam("eccentricity", "edges é.csv", "-o", Path(name).absolute())
        assert (status, found["diameter"], found["center"]["ids"]) == (0, 2, ["東京"])
    written = read_graph("edges é.csv", nodes=name)
    assert written.vs["name"] == ["Łódź", "東京", "b"]  # A misspelt id would be a fourth vertex.
    assert sorted(os.listdir()) == sorted(["edges é.csv", name])


def test_folders_globs_and_uris_are_read(extdiam):
    for day in 1, 2:
        write_path(Path("data", f"day={day}", "part.parquet"), list(range(day + 1)))
    data = Path("data").absolute()
    for source in "data", data, data.as_uri(), data / "*" / "*.parquet", f"{data / 'd*'}{os.sep}":
        status, groups, err = extdiam("diameter", source, "--group-by", "day")
        assert (status, err) == (0, "")
        assert [(each["group"], each["diameter"]) for each in groups] == [(1, 1), (2, 2)]


@pytest.mark.parametrize("folder", ["out/", f"out{os.sep}"])
def test_each_group_has_a_folder_of_its_own(extdiam, folder):
    days = ["a", "A", "a.", "a ", "US", "a:b*", "a\\b"]
    write_path("edges.parquet", list(range(len(days) + 1)), day=days)
    for _ in range(2):
        status, _, err = extdiam("eccentricity", "edges.parquet", "--group-by", "day", "-o", folder)
        assert (status, err) == (0, "")
    assert sorted(pq.read_table("out")["day"].to_pylist()) == sorted(days * 2)
    assert "day=US" in os.listdir("out")
    assert sorted(os.listdir()) == ["edges.parquet", "out"]


@pytest.mark.skipif(not ON_WINDOWS, reason="other systems replace a file that is open")
def test_an_output_that_is_open_elsewhere(extdiam):
    write_path("edges.parquet", [1, 2], day=[1])
    job = "eccentricity", "edges.parquet", "--group-by", "day", "-o"
    Path("out.csv").write_text("earlier")
    with open("out.csv"):
        status, groups, err = extdiam(*job, "out.csv")
    assert (status, groups, "it is open in another program" in err) == (2, [], True)
    assert Path("out.csv").read_text() == "earlier"


def test_redirected_ids_keep_their_letters(extdiam):
    write_path("edges.parquet", ["Łódź", "東京"])
    job = [*COMMAND, "diameter", "edges.parquet", "--path", "-q", "--mode", "out"]
    out, err = subprocess.Popen(job, **PIPES).communicate()
    assert (out.decode().split(), err) == (["1", "Łódź", "東京"], b"")


def test_a_closed_pipe_is_no_failure(extdiam):
    write_path("edges.parquet", [1, 2])
    with subprocess.Popen([*COMMAND, "diameter", "edges.parquet"], **PIPES) as process:
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", 0)
