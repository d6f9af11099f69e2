"""`-o FOLDER/`: a file for each group, all or none."""

import os
from pathlib import Path

import pyarrow.parquet as pq
import pytest

from extdiam_connectors.groups.per_group import BATCH_ROWS, Analysis
from extdiam_connectors.storage import FolderWriter
from tests.batches.tables import random_groups
from tests.cli.running import path_graph, write_edges

JOB = "eccentricity edges.parquet --group-by day -q -o"


def test_a_folder_has_the_rows_of_a_file_and_replaces_an_earlier_one(extdiam):
    for groups in 9, 5:
        pq.write_table(random_groups(1, groups), "edges.parquet")
        assert extdiam(JOB, "nodes.parquet").status == extdiam(JOB, "out/").status == 0
    rows = sorted(pq.read_table("out").to_pylist(), key=lambda row: row["day"])
    assert rows == pq.read_table("nodes.parquet").to_pylist()
    assert sorted(os.listdir()) == ["edges.parquet", "nodes.parquet", "out"]


def test_no_value_leads_out_of_its_folder(extdiam):
    write_edges(path_graph(4), day=["../../x", None, "a=b%"])
    assert extdiam(JOB, "out/").status == 0
    assert len(os.listdir("out")) == 4
    found = extdiam("inspect out --group-by day --source-column id --target-column lower --json")
    assert [each["group"] for each in found.objects] == ["../../x", "a=b%", None]


@pytest.mark.parametrize("ignores_case", [False, True])
def test_groups_that_differ_in_case_have_their_own_folders(extdiam, monkeypatch, ignores_case):
    """`make platforms` runs this on a disk that really ignores case."""
    if ignores_case:
        exists = FolderWriter._exists
        monkeypatch.setattr(
            FolderWriter,
            "_exists",
            lambda self, path: exists(self, path.replace("_success", "_SUCCESS")),
        )
    days = ["a", "A", "US", "É", "é", None, "__HIVE_DEFAULT_PARTITION__"]
    write_edges(path_graph(8), day=days)
    assert extdiam(JOB, "out/").status == extdiam(JOB, "out/").status == 0
    names = os.listdir("out")
    assert {"day=a", "day=US", "day=%41" if ignores_case else "day=A"} < set(names)
    found = extdiam("inspect out --group-by day --source-column id --target-column lower --json")
    assert {each["group"] for each in found.objects} == set(days)


def test_a_failure_leaves_the_earlier_folder(extdiam, monkeypatch):
    write_edges(path_graph(3), day=[1, 2])
    extdiam(JOB, "out/")
    write_edges([(1, 2)] * (BATCH_ROWS + 1), day=[3] * BATCH_ROWS + [4])
    calls, analyze = iter([True, False]), Analysis.of
    monkeypatch.setattr(Analysis, "of", lambda *a: analyze(*a) if next(calls) else 1 / 0)
    assert extdiam(JOB, "out/").status == 1
    assert sorted(os.listdir("out")) == ["_SUCCESS", "day=1", "day=2"]
    assert sorted(os.listdir()) == ["edges.parquet", "out"]


@pytest.mark.parametrize(
    ("job", "words"),
    [
        (f"{JOB} mine/", "no earlier run wrote"),
        (f"{JOB} ./", "holds the input"),
        (f"{JOB} absent/out/", "does not exist"),
        (f"{JOB} mine/notes/", "is a file"),
        (f"{JOB} out/ --components out/parts.csv", "within the other"),
        ("eccentricity edges.parquet -o out/", "--group-by"),
    ],
)
def test_refusals(extdiam, job, words):
    write_edges(path_graph(2), day=[1])
    Path("mine").mkdir()
    Path("mine/notes").write_text("keep")
    assert extdiam(job).refused(words)
    assert sorted(os.listdir()) == ["edges.parquet", "mine"]
