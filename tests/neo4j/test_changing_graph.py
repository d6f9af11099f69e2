"""The database changes between the read and the write."""

import time

import pytest

import extdiam_igraph as xd
from extdiam_connectors import ConnectorError
from extdiam_igraph.runtime.progress import listening
from tests.neo4j.database import Steps, solved

pytestmark = pytest.mark.xdist_group("neo4j")


@pytest.mark.parametrize("key", [None, "uid"])
def test_deleted_and_relabelled_nodes_are_reported(db, connect, key):
    expected = db.add_path(5)
    with connect(labels=["Person"], key=key) as source:
        result = solved(source)
        db.run("MATCH (a {uid: 100}), (b {uid: 101}) DETACH DELETE a REMOVE b:Person")
        report = source.write(result, "e")
    assert (report.sent, report.matched) == (5, 3)
    assert "Only 3 of the 5" in report.warnings[0]
    assert db.values("e") == {uid: expected[uid] for uid in (102, 103, 104)}


@pytest.mark.parametrize(
    ("key", "message"), [(None, "had 5 nodes, and now has 6"), ("uid", "no value: 1")]
)
def test_added_nodes_are_reported(db, connect, key, message):
    expected = db.add_path(5)
    with connect(labels=["Person"], key=key) as source:
        result = solved(source)
        db.add([7])
        (warning,) = source.write(result, "e").warnings
    assert message in warning
    assert db.values("e") == expected


def test_a_reused_id_is_harmless_with_a_key_and_reported_without(db, connect):
    expected = db.add_path(5)
    with connect(labels=["Person"], key="uid") as keyed, connect(labels=["Person"]) as unkeyed:
        keyed_result, unkeyed_result = solved(keyed), solved(unkeyed)
        db.replace_reusing_id(100, new_uid=7)
        # No count gives the change away.
        db.run("MATCH (a {uid: 7}), (b {uid: 102}) CREATE (a)-[:KNOWS]->(b)")
        assert keyed.write(keyed_result, "by_key").matched == 4
        (warning,) = unkeyed.write(unkeyed_result, "by_id").warnings
    del expected[100]
    assert db.values("by_key") == expected
    assert "reuses the ids" in warning


def test_the_key_is_checked_again_as_each_value_is_set(db, connect):
    expected = db.add_path(3)
    ((last,),) = db.run("MATCH (n) RETURN n.uid ORDER BY id(n) DESC LIMIT 1")
    after_each_batch = Steps(lambda: db.run("MATCH (n {uid: $uid}) SET n.uid = 7", uid=last))
    with connect(key="uid", batch_size=1) as source:
        result = solved(source)
        with listening(after_each_batch):
            assert source.write(result, "e").matched == 2
    del expected[last]
    assert db.values("e") == expected


@pytest.mark.parametrize(
    "options", [{}, {"query": "MATCH (a:Person)-->(b) RETURN a AS source, b AS target"}]
)
def test_a_node_made_during_the_write_gets_no_value(db, job, options):
    expected = db.add_path(6)

    def replace_three_nodes():
        if len(expected) < 6 or not (written := db.values("e")):
            return
        gone = [uid for uid in expected if uid not in written][:3]
        db.run("MATCH (n) WHERE n.uid IN $gone DETACH DELETE n", gone=gone)
        for uid in gone:
            del expected[uid]
        for _ in range(6):  # The server frees ids about once a second.
            time.sleep(0.5)
            db.run("UNWIND range(1, 5000) AS i CREATE (:Invoice:Person {uid: -i})")

    with listening(Steps(replace_three_nodes)):
        (warning,) = job(batch_size=1, **options)
    assert "Only 3 of the 6" in warning
    assert db.run("MATCH (n:Invoice) RETURN count(n.e)") == [[0]]
    assert dict(db.run("MATCH (n) WHERE n.uid > 0 RETURN n.uid, n.e")) == expected


def test_the_write_stops_if_ids_are_no_longer_guarded(db, job):
    db.add_path(4)

    def end_the_idle_transaction():
        if db.values("e"):
            idle = "SHOW TRANSACTIONS YIELD metaData, transactionId WHERE metaData.app = 'extdiam'"
            ids = [row[0] for row in db.run(f"{idle} RETURN transactionId")]
            db.run("TERMINATE TRANSACTIONS $ids", ids=ids)

    with (
        listening(Steps(end_the_idle_transaction)),
        pytest.raises(ConnectorError, match=r"1 of 4 nodes committed.*reusing node ids"),
    ):
        job(batch_size=1)
    assert len(db.values("e")) == 1


def test_a_key_that_came_to_be_shared_is_skipped(db, connect):
    db.add_path(3)
    with connect(key="uid") as source:
        result = solved(source)
        db.add([100])
        report = source.write(result, "e")
    assert db.values("e") == {101: 1, 102: 2}
    assert any("several nodes" in warning for warning in report.warnings)


def test_changes_elsewhere_raise_no_alarm(db, connect):
    db.add_path(5)
    with connect(labels=["Person"]) as source:
        result = solved(source)
        db.add_path(3, label="Other")
        assert source.write(result, "e").warnings == []


def test_a_quiet_database_is_not_read_twice(db, connect, queries):
    expected = db.add_path(5)
    with connect() as source:
        source.check_writable("e", xd.Result.PROPERTIES)
        result = solved(source)
        source.write(result, "e")
    assert sum("LIMIT $limit" in query for query in queries) == 1
    assert db.values("e") == expected
