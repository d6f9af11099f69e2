"""Groups as data lakes store them. `test_spark.py` runs the same cases on Spark."""

import sys
import uuid
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from extdiam_connectors.edges import own_types
from extdiam_connectors.groups import pieces, survey
from extdiam_igraph.runtime import memory
from tests.batches import lakes
from tests.batches.lakes import LAKES, write
from tests.batches.tables import random_groups


@pytest.mark.parametrize("lake", LAKES)
def test_lake(extdiam, lake):
    expected = lake()
    outcome = extdiam(f"eccentricity data --group-by day {expected.flags} --json -o nodes.parquet")
    assert outcome.status == expected.status, outcome.err
    assert {each["group"]: each["diameter"] for each in outcome.objects} == expected.diameters
    assert all(words in outcome.err for words in expected.words), outcome.err
    assert expected.words or not outcome.err
    for name, kind in expected.types.items():
        assert pq.read_schema("nodes.parquet").field(name).type == kind


def test_one_graph_keeps_its_direction_and_its_type_of_id(extdiam):
    lakes.write("a.parquet", payer=lakes.UUIDS[:1], payee=lakes.UUIDS[1:2])
    lakes.write("b.parquet", payee=lakes.UUIDS[2:], payer=lakes.UUIDS[1:2])
    for name in "nodes.parquet", "nodes.csv":
        assert extdiam(f"eccentricity data --mode out --json -o {name}").json["diameter"] == 2
    assert pq.read_table("nodes.parquet")["id"].combine_chunks() == lakes.UUIDS
    assert f'"{uuid.UUID(int=3)}"' in Path("nodes.csv").read_text()


def test_groups_that_pass_the_limits_together_go_by_way_of_disk(extdiam, monkeypatch):
    table = random_groups(1, 60, text=True, weights="integer")
    pq.write_table(table, "edges.parquet", row_group_size=100)
    job = "eccentricity edges.parquet --group-by day --weight km -q -o"
    assert extdiam(job, "held.parquet").status == 0
    monkeypatch.setattr(memory, "memory_available", lambda: 20_000)
    monkeypatch.setattr(
        memory, "check_size", lambda _, edges, **__: edges < 30 or pytest.fail("size")
    )
    monkeypatch.setattr("extdiam_connectors.formats.parquet._BATCH_ROWS", 100)
    monkeypatch.setattr(survey, "SPLIT_BYTES", 5000)
    monkeypatch.setattr(pieces, "_BUCKET_BYTES", 2000)
    sizes, gathered = [], pieces.gathered

    def watched(*arguments):
        for piece in gathered(*arguments):
            sizes.append(len(piece.table))
            yield piece

    monkeypatch.setattr(pieces, "gathered", watched)
    assert extdiam(job, "spilled.parquet").status == 0
    assert pq.read_table("spilled.parquet") == pq.read_table("held.parquet")
    assert (max(sizes) <= 100, sum(sizes)) == (True, len(table))


def test_text_past_32_bit_offsets_goes_back_to_its_type_in_chunks(monkeypatch):
    monkeypatch.setattr(own_types, "_SMALL_BYTES", 100)
    text = pa.chunked_array([[str(k) * 30 for k in range(10)]], pa.large_string())
    narrow = own_types.restored(text, pa.string())
    assert (narrow.type, narrow.to_pylist()) == (pa.string(), text.to_pylist())
    assert max(chunk.nbytes for chunk in narrow.chunks) <= 100


@pytest.mark.slow
def test_over_2_gb_in_one_column():
    """The chunks share one buffer, so only sorting them by group takes that much memory."""
    from extdiam_connectors.groups.grouped import Grouped

    names = pa.chunked_array([pa.array(["a" * 2**20, "b" * 2**20])] * 1030)
    table = pa.table({"source": names, "target": ["c"] * 2060, "group": np.arange(2060) % 2})
    assert Grouped.sort(table, None).edges["source"][-1].as_py()[0] == "b"


@pytest.mark.parametrize("log", ["_delta_log/0.json", ".hoodie/x", "metadata/v3.metadata.json"])
@pytest.mark.parametrize(
    "path", ["data", "data/t/d*=*", "data/t/**/*.parquet", "data/t/day=1/a.parquet", "link"]
)
def test_no_path_leads_past_a_log(extdiam, log, path):
    write("t/day=1/a.parquet", src=[1], dst=[2])
    write(f"t/{log}")
    Path("link").symlink_to("data/t/day=1")
    assert extdiam("diameter", path).refused("may hold deleted rows")


def test_a_folder_called_metadata_is_no_log(extdiam):
    write("edges.csv", "1,2\n")
    write("metadata/about.metadata.json", "{}")
    assert extdiam("diameter data/edges.csv --json").json["diameter"] == 1


def test_markers_hold_for_globs_and_must_be_readable(extdiam):
    lakes.databricks_markers()
    assert extdiam("diameter data/day=1/*.parquet --json").json["edges"] == 1
    assert extdiam("diameter data/day=1/part-0-tid-1-a.parquet").refused("replaced or unfinished")
    write("day=1/_committed_2", '{"added": [')
    assert extdiam("diameter data").refused("_committed_2")


def test_delta_needs_its_extra_and_a_sound_log(extdiam, monkeypatch):
    lakes.delta()
    assert extdiam("diameter data --json").json["edges"] == 3
    write("_delta_log/00000000000000000002.json", "{")
    assert extdiam("diameter data").refused("cannot be read")
    monkeypatch.setitem(sys.modules, "deltalake", None)
    assert extdiam("diameter data").refused("pip install")
