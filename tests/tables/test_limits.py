"""Graphs that are too large are refused early, with their size."""

import bz2
import gzip
import lzma
import subprocess
import sys
from types import SimpleNamespace

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from extdiam_connectors.formats import packing, parquet
from extdiam_igraph import InputError
from extdiam_igraph.runtime import memory, system_memory

GB = 10**9


def free(monkeypatch, size):
    monkeypatch.setattr("psutil.virtual_memory", lambda: SimpleNamespace(available=size))


@pytest.fixture
def system(saved, tmp_path, monkeypatch):
    """Stand in for the control groups, on a machine with 8 GB free."""
    monkeypatch.setattr(system_memory, "_OWN_CGROUPS", tmp_path / "proc/self/cgroup")
    monkeypatch.setattr(system_memory, "_CGROUPS", tmp_path / "cgroup")
    monkeypatch.setattr(memory, "memory_held", lambda: 0)
    free(monkeypatch, 8 * GB)
    return lambda files: [saved(f"{text}\n", name) for name, text in files.items()]


@pytest.mark.parametrize(
    ("files", "room"),
    [
        ({}, 8 * GB),
        (
            {
                "proc/self/cgroup": "0::/pod/job",
                "cgroup/pod/job/memory.max": "max",
                "cgroup/pod/job/memory.current": 1,
                "cgroup/pod/memory.max": 4 * GB,
                "cgroup/pod/memory.current": 3 * GB,
                "cgroup/pod/memory.stat": f"anon 5\ninactive_file {GB}",
            },
            2 * GB,
        ),
        (
            {
                "proc/self/cgroup": "5:cpu:/\n4:memory:/docker/seen-as-the-root",
                "cgroup/memory/memory.limit_in_bytes": 4 * GB,
                "cgroup/memory/memory.usage_in_bytes": 3 * GB,
            },
            GB,
        ),
    ],
    ids=["machine", "cgroup v2", "cgroup v1"],
)
def test_memory_at_hand(system, files, room):
    system(files)
    assert memory.memory_available() == room


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces these")
def test_the_limits_of_a_process_count_and_a_small_job_asks_for_none():
    code = """
import resource, sys, extdiam_igraph as xd
from extdiam_igraph.runtime.memory import memory_available
assert xd.diameter([(0, 1), (1, 2)], directed=False) == 2 and "psutil" not in sys.modules
import psutil
for kind, used, room in (resource.RLIMIT_AS, "vms", 200e6), (resource.RLIMIT_DATA, "data", 100e6):
    resource.setrlimit(kind, (getattr(psutil.Process().memory_info(), used) + int(room), -1))
    assert 0.9 * room < memory_available() <= 1.1 * room
"""
    subprocess.run([sys.executable, "-c", code], check=True)


@pytest.mark.parametrize("platform", ["win32", "darwin"])
def test_other_systems_have_no_control_groups_and_hold_the_edges_twice(
    system, monkeypatch, platform
):
    system({"proc/self/cgroup": "0::/", "cgroup/memory.max": 1, "cgroup/memory.current": 0})
    with monkeypatch.context() as other:
        other.setattr(sys, "platform", platform)
        memory.check_size(10**6, 280_000_000)
        with pytest.raises(InputError, match=r"needs about 8\.40 GB .* 8\.00 GB"):
            memory.check_size(10**6, 300_000_000)


@pytest.mark.usefixtures("system")
def test_size_check():
    memory.check_size(10**6, 700_000_000)
    for kind in "weighted", "directed", "keeps_edges":
        with pytest.raises(InputError, match=r"700,000,000 edges needs about .* 8\.00 GB"):
            memory.check_size(10**6, 700_000_000, **{kind: True})
    with pytest.raises(InputError, match=r"5,000,000,000 edges needs about 54\.50 GB"):
        memory.check_size(40_000_000, 5 * 10**9)
    with pytest.raises(InputError, match="vertices, and the limit"):
        memory.check_size(memory.MAX_VERTICES + 1, 0)


def test_parquet_is_refused_from_its_footers(system, refusal, tmp_path, monkeypatch):
    (tmp_path / "set").mkdir()
    zeros = np.zeros(600_000, np.int8)
    for name in "ab":
        pq.write_table(pa.table({"a": zeros, "b": zeros}), tmp_path / "set" / name)
    free(monkeypatch, 1_024_000)
    monkeypatch.setattr(parquet, "_scan", lambda *_: pytest.fail("it read rows"))
    assert "1,200,000 edges" in refusal(tmp_path / "set")


def test_text_is_refused_from_its_size(system, refusal, saved):
    path = saved("1 2\n" * 2_200_000)
    with path.open("r+b") as file:
        file.truncate(8 * GB)
    system({})
    assert "8,000,000,000 bytes" in refusal(path)


@pytest.mark.parametrize("pack", [gzip.compress, lzma.compress, bz2.compress])
@pytest.mark.parametrize(
    ("start", "unit"),
    [(b"<graphml>", b"<node/>"), (b"graph [\n", b"node [ ]\n"), (b"", b"1 2\n"), (b"", b"\n")],
)
def test_a_file_that_expands_without_end_is_refused(refusal, saved, monkeypatch, pack, start, unit):
    monkeypatch.setattr(packing, "SPARE_BYTES", 1 << 20)
    content = pack(start) + pack(unit * (2**20 // len(unit))) * 16
    assert "more than 100 times its size" in refusal(saved(content))


def test_ordinary_rows_are_not_held_back_by_the_limit(read, saved, monkeypatch):
    monkeypatch.setattr(packing, "SPARE_BYTES", 1000)
    content = "".join(f"{i} {i + 1}\n" for i in range(20_000)).encode()
    assert len(read(saved(gzip.compress(content))).edges) == 20_000


def test_a_graph_file_is_measured_as_it_unpacks(system, refusal, saved, monkeypatch):
    free(monkeypatch, 1_024_000)
    assert "more than is at hand" in refusal(saved(gzip.compress(b"<graphml>" + b" " * 10**5)))
