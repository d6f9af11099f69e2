"""Time limits, and other people's locks."""

import threading
from contextlib import contextmanager

import pytest

from extdiam_connectors import ConnectorError
from extdiam_connectors.neo4j import locks, pull
from extdiam_connectors.neo4j.connection import Connection
from extdiam_connectors.neo4j.cypher import Selection
from tests.neo4j.database import ENDLESS, named_arcs, solved

pytestmark = pytest.mark.xdist_group("neo4j")


@pytest.fixture
def too_slow(monkeypatch):
    """Make some reads endless, and limit only those: a loaded machine may be slow at any."""

    def arrange(is_slow):
        read = Connection.read

        def limited(connection, query, take, parameters=None, **settings):
            if not is_slow(query, parameters):
                return read(connection, query, take, parameters, **settings)
            with monkeypatch.context() as patch:
                patch.setattr(connection, "timeout", 0.05)
                return read(connection, ENDLESS + query, take, parameters, **settings)

        monkeypatch.setattr(Connection, "read", limited)

    return arrange


@contextmanager
def locked(db, uid):
    with db.driver.session() as session, session.begin_transaction() as holder:
        (node,) = holder.run("MATCH (n {uid: $uid}) SET n.held = 1 RETURN id(n)", uid=uid).value()
        yield holder, f"a lock on the node with id {node}, held by neo4j-transaction-"


def test_pages_that_time_out_are_shrunk(db, connect, too_slow):
    db.add_path(9)
    too_slow(lambda query, parameters: "$limit" in query and len(parameters["ids"]) > 2)
    with connect(key="uid") as source:
        assert named_arcs(source.load()) == [(uid, uid + 1) for uid in range(100, 108)]


def test_a_scan_of_scattered_nodes_that_times_out_is_paged(db, connect, too_slow, monkeypatch):
    db.add_path(3)
    monkeypatch.setattr(pull, "SEEKS_PER_NODE", 0)
    too_slow(lambda query, _: query == Selection(key="uid").node_slices())
    with connect(key="uid") as source:
        assert named_arcs(source.load()) == [(100, 101), (101, 102)]


def test_a_count_that_times_out_is_done_without(db, connect, too_slow):
    db.add_path(3)
    db.run("MATCH (a {uid: 100}) CREATE (a)-[:KNOWS]->(:Other)")
    too_slow(lambda query, _: query.startswith(Selection(["Person"]).relationships))
    with connect(labels=["Person"], key="uid") as source:
        assert source.count() == (3, 3)
        assert "an upper bound" in connect.notes[0]
        loaded = source.load()
    assert (named_arcs(loaded), loaded.warnings) == ([(100, 101), (101, 102)], [])


def test_a_query_that_times_out_names_the_option_and_is_not_run_again(connect, too_slow, queries):
    too_slow(lambda query, _: "AS source" in query and not query.startswith("EXPLAIN"))
    with (
        connect(query="RETURN 1 AS source, 2 AS target") as source,
        pytest.raises(ConnectorError, match="transaction_timeout="),
    ):
        source.load()
    assert sum("AS source" in query for query in queries) == 1


def test_a_rehearsal_that_is_merely_slow_does_not_end_the_job(db, job, monkeypatch):
    expected, write = db.add_path(3), Connection.write

    def slow_rehearsal(connection, query, parameters, **settings):
        slow = ENDLESS if "LIMIT 1" in query else ""
        if slow:
            settings["timeout"] = 0.05
        return write(connection, slow + query, parameters, **settings)

    monkeypatch.setattr(Connection, "write", slow_rehearsal)
    job()
    assert db.values("e") == expected


def test_a_write_says_what_it_waits_for_and_goes_on_once_it_is_free(db, connect):
    expected = db.add_path(5)
    with connect(transaction_timeout=0) as source, locked(db, 102) as (holder, lock):
        result, told = solved(source), []
        source.notify = lambda note: (told.append(note), holder.rollback())
        assert source.write(result, "e").matched == 5
    (note,) = told
    assert lock in note
    assert "user neo4j" in note
    assert db.values("e") == expected


def test_a_lock_on_a_node_that_gets_no_value_is_not_waited_for(db, connect, job):
    db.add(range(4))
    ((first,),) = db.run("MATCH (n) RETURN n.uid LIMIT 1")
    rest = [uid for uid in range(4) if uid != first]
    db.run(
        "UNWIND [0, 1] AS at MATCH (a {uid: $rest[at]}), (b {uid: $rest[at + 1]}) "
        "CREATE (a)-[:KNOWS]->(b)",
        rest=rest,
    )
    with locked(db, first):
        warnings = job(query="MATCH (a)-->(b) RETURN a AS source, b AS target")
    assert warnings == connect.notes == []
    assert db.values("e") == dict(zip(rest, [2, 1, 2], strict=True))


def test_a_write_gives_up_on_a_lock(db, connect, monkeypatch):
    db.add_path(5)
    db.run("SHOW TRANSACTIONS YIELD *")
    order = [row[0] for row in db.run("MATCH (n) RETURN n.uid ORDER BY id(n)")]
    monkeypatch.setattr(locks, "ATTEMPT_SECONDS", 3)
    monkeypatch.setattr(locks, "PATIENCE_SECONDS", 4)
    with connect(batch_size=2) as source, locked(db, order[4]) as (_, lock):
        result = solved(source)
        with pytest.raises(ConnectorError, match=f"after 4 s of waiting for {lock}") as caught:
            source.write(result, "e")
    (note,) = connect.notes
    assert "gives up after 4 s" in note
    assert "4 of 5 nodes committed" in str(caught.value)
    assert "again completes it" in str(caught.value)
    assert set(db.values("e")) == set(order[:4])


def test_batches_of_one_cannot_deadlock_another_writer(db, connect):
    """The other writer locks the last node, and once the job waits for that, the first."""
    expected = db.add_path(3)
    first, _, last = (row[0] for row in db.run("MATCH (n) RETURN n.uid ORDER BY id(n)"))
    committed = threading.Event()
    with connect(batch_size=1, transaction_timeout=60) as source, locked(db, last) as (holder, _):

        def finish(_):
            holder.run("MATCH (n {uid: $uid}) SET n.held = 1", uid=first).consume()
            holder.commit()
            committed.set()

        source.notify = finish
        source.write(solved(source), "e")
        assert committed.wait(60)
    assert (db.values("e"), db.values("held")) == (expected, {first: 1, last: 1})
