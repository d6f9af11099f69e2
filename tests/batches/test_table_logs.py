"""Tables whose log says which files, rows and columns count."""

import gzip
import json
from pathlib import Path
from urllib.parse import quote

import pyarrow.parquet as pq
import pytest

from extdiam_connectors import read_graph
from tests.batches.delta_logs import DeltaLog
from tests.batches.lakes import write

PLAIN = dict.fromkeys(["src", "dst"])


@pytest.fixture
def deltalake():
    return pytest.importorskip("deltalake")


def edges_of(source):
    g = read_graph(source)
    return sorted(tuple(g.vs[edge]["name"]) for edge in g.get_edgelist())


@pytest.mark.parametrize("mode", ["name", "Name", "NAME"])
@pytest.mark.parametrize("root", ["data", "100%41 #?"])
def test_deleted_rows_and_renamed_or_added_columns(deltalake, extdiam, mode, root):
    columns = {"src": "col-1", "dst": "src", "km": "col-3", "day": "col-4"}
    log = DeltaLog(root, columns, mode=mode, partitions=["day"])
    rows = {"src": [2, 3, 4, 5], "col-1": [1, 2, 3, 4], "dropped": [0] * 4}
    added = log.added("x y/a%41.parquet", rows, {"col-4": "7"})
    log.commit(added)
    log.commit(*log.deleted(added, [0, 3]))
    before = sorted(Path(root).rglob("*"))
    job = "eccentricity --group-by day --weight km --default-weight 5 --json -o nodes.parquet"
    found = extdiam(job, root).json
    assert [found[key] for key in ("group", "edges", "diameter")] == [7, 2, 10]
    assert pq.read_table("nodes.parquet")["id"].to_pylist() == [2, 3, 4]
    assert sorted(Path(root).rglob("*")) == before


@pytest.mark.parametrize("checkpoint", [False, True])
@pytest.mark.parametrize("in_one_commit", [False, True])
@pytest.mark.parametrize("partitions", [{}, {"day": "1"}])
def test_a_deletion_vector_on_only_some_files(deltalake, partitions, in_one_commit, checkpoint):
    log = DeltaLog("data", PLAIN | dict.fromkeys(partitions), partitions=partitions)
    first = log.added("a.parquet", {"src": [1, 2], "dst": [2, 9]}, partitions)
    second = log.added("b.parquet", {"src": [3], "dst": [4]}, partitions)
    remove, add = log.deleted(first, [1])
    for actions in [[add, second]] if in_one_commit else [[first, second], [remove, add]]:
        log.commit(*actions)
    if checkpoint:
        deltalake.DeltaTable("data").create_checkpoint()
    assert edges_of("data") == [(1, 2), (3, 4)]


def test_a_mode_with_capitals_that_only_a_checkpoint_holds(deltalake):
    log = DeltaLog("data", {"src": "dst", "dst": "src"}, mode="Name")
    log.commit(log.added("a.parquet", {"src": [1], "dst": [2]}))
    deltalake.DeltaTable("data").create_checkpoint()
    (log.root / "_delta_log" / f"{0:020}.json").unlink()
    assert edges_of("data") == [(2, 1)]


def test_columns_in_another_case(deltalake, extdiam):
    log = DeltaLog("data", PLAIN)
    log.commit(log.added("a.parquet", {"DST": [2], "Src": [1]}))
    log.commit(log.added("b.parquet", {"SRC": [9], "src": [2], "dst": [3]}))
    assert edges_of("data") == [(1, 2), (2, 3)]
    log.commit(log.added("c.parquet", {"SRC": [9], "Src": [2], "dst": [3]}))
    assert extdiam("diameter data").refused("several columns")


@pytest.mark.parametrize("mode", ["name", "Name"])
def test_a_mode_without_physical_names(deltalake, extdiam, mode):
    log = DeltaLog("data", PLAIN, mode=mode)
    log.commit(log.added("a.parquet", {"src": [1], "dst": [2]}))
    assert extdiam("diameter data").refused("physicalName")
    # Under a protocol that has no mapping, the mode means nothing.
    log.commit({"protocol": {"minReaderVersion": 1, "minWriterVersion": 2}})
    assert edges_of("data") == [(1, 2)]


@pytest.mark.parametrize("mode", ["id", "ID", "other"])
def test_other_modes_are_refused(deltalake, extdiam, mode):
    log = DeltaLog("data", {"src": "dst", "dst": "src"}, mode=mode)
    log.commit(log.added("a.parquet", {"src": [1], "dst": [2]}))
    assert extdiam("diameter data").refused(f"mapping by {mode.lower()}")


def stream_batch(name, *paths, action="add"):
    entries = ({"path": f"s3a://once/at=here/{quote(path)}", "action": action} for path in paths)
    write(f"_spark_metadata/{name}", "\n".join(["v1", *map(json.dumps, entries)]))


@pytest.mark.parametrize("source", ["data", "data/day=*", "data/**/*.parquet"])
def test_a_stream_has_only_its_committed_files(extdiam, source):
    paths = [f"day={k}/part {k % 2}.parquet" for k in range(5)]
    for k, path in enumerate(paths):
        write(path, src=[k], dst=[k + 1])
    stream_batch("3", paths[4])
    stream_batch("9.compact", paths[0], paths[3])
    stream_batch("10", paths[1], paths[2])
    stream_batch("11", paths[3], action="delete")
    stream_batch(".12.tmp", paths[4])
    outcome = extdiam("diameter --json", source)
    assert (outcome.json["edges"], outcome.json["diameter"]) == (3, 3)
    assert "Left out 2 file(s)" in outcome.err
    assert extdiam("diameter data/day=4").refused("does not list as committed")


def test_a_streams_log_must_be_whole(extdiam):
    write("a.parquet", src=[1], dst=[2])
    stream_batch("0", "a.parquet")
    assert extdiam("diameter data -q") == (0, "1\n", "")
    stream_batch("2")
    assert extdiam("diameter data").refused("lacks batch 1")
    for text in "v1\n{", "v2", "v1\n[]":
        write("_spark_metadata/1", text)
        assert extdiam("diameter data").refused("cannot be read")


@pytest.mark.parametrize(
    "name", ["table.metadata.json", "metadata.json.gz", "current", "snap-1-1-ab.avro"]
)
@pytest.mark.parametrize("source", ["data", "data/data"])
def test_iceberg_is_known_whatever_its_metadata_is_called(extdiam, name, source):
    write("data/a.parquet", src=[1], dst=[2])
    text = b"" if "avro" in name else b'{"format-version": 2, "last-column-id" : 2}'
    Path("data/metadata/more").mkdir(parents=True)
    Path("data/metadata", name).write_bytes(gzip.compress(text) if "gz" in name else text)
    assert extdiam("diameter", source).refused("Iceberg")
