"""A query's values reach the nodes that they came from, or no node."""

from dataclasses import replace

import pytest

import extdiam_igraph as xd
from extdiam_connectors import read_graph, write_nodes
from extdiam_connectors.neo4j.connection import Connection
from extdiam_igraph import InputError

pytestmark = pytest.mark.xdist_group("neo4j")

ARCS = "MATCH (a:Person)-[r:KNOWS]->(b) "
INTERNAL = [
    ARCS + "RETURN id(a) AS source, id(b) AS target",
    ARCS + "RETURN id(startNode(r)) AS source, ID (endNode(r)) AS target",
    ARCS + "WITH a, collect(b) AS bs UNWIND bs AS b RETURN id(a) AS source, id(b) AS target",
    ARCS + "WITH id(a) AS s, collect(id(b)) AS ts UNWIND ts AS t RETURN s AS source, t AS target",
    "MATCH (a)-[:IN]->()<-[:IN]-(b) WHERE id(a) < id(b) RETURN id(a) AS source, id(b) AS target",
    ARCS + "RETURN elementId(a) AS source, elementId(b) AS target",
]
KEYS = [
    ARCS + "RETURN a AS source, b AS target",
    ARCS + "RETURN a.uid AS source, b.uid AS target // id(a) AS source, id(b) AS target",
    ARCS + "RETURN startNode(r).`uid` AS source, b['uid'] AS target",
    ARCS + "UNWIND [{s: a.uid, t: b.uid}] AS row RETURN row.s AS source, row.t AS target",
    "MATCH (a)-[:IN]->()<-[:IN]-(b) WHERE a.uid < b.uid RETURN a.uid AS source, b.uid AS target",
]


@pytest.fixture
def chain(db):
    """Nine people in a row, whose uid and whose `other` are other people's internal ids.

    Neighbours also share a team. Returns their eccentricities by uid.
    """
    db.add_path(9)
    ids = [row[0] for row in db.run("MATCH (n) RETURN id(n) ORDER BY n.uid")]
    uids = ids[2:] + ids[:2]
    db.run(
        "MATCH (n) WITH n, n.uid - 100 AS at SET n.uid = $uids[at], n.other = $uids[at - 3]",
        uids=uids,
    )
    db.run("MATCH (a)-->(b) CREATE (a)-[:IN]->(:Team {first: a.uid, last: b.uid})<-[:IN]-(b)")
    return {uid: max(at, 8 - at) for at, uid in enumerate(uids)}


@pytest.fixture(params=["command", "python"])
def write(request, db, job):
    """The two routes check at different moments, and Python's has only what the graph carries."""

    def through_python(**options):
        graph = read_graph(db.driver, **options)
        write_nodes(xd.analyze(graph), graph, db.driver, write_property="e")

    return job if request.param == "command" else through_python


@pytest.mark.filterwarnings("error::UserWarning")
@pytest.mark.parametrize("query", INTERNAL)
def test_internal_ids_are_never_taken_for_keys(db, chain, write, query):
    with pytest.raises(InputError, match="internal ones"):
        write(query=query, key="uid")
    assert db.values("e") == {}
    assert not write(query=query)
    assert db.values("e") == chain


@pytest.mark.filterwarnings("error::UserWarning")
@pytest.mark.parametrize("query", KEYS)
def test_keys_are_never_taken_for_internal_ids(db, chain, write, query):
    if "uid" in query:
        with pytest.raises(InputError, match="key="):
            write(query=query)
    assert not write(query=query, key="uid")
    assert db.values("e") == chain


@pytest.mark.parametrize(
    ("ends", "key", "message"),
    [
        ("a.uid AS source, b.uid AS target", None, "values of 'uid'. Say so with key="),
        ("a.uid AS source, b.uid AS target", "absent", "No selected node has"),
        ("a.other AS source, b.other AS target", "uid", "as its 'other', and another as its key"),
        ("id(a) AS source, 1 + id(b) AS target", None, "could not be traced"),
        ("id(a) AS source, id(r) AS target", None, "could not be traced"),
        ("id(a) AS source, b.uid AS target", None, "could not be traced"),
        ("id(a) AS source, b.uid AS target", "uid", "cannot be told"),
        ("id(a) + 0 AS source, id(b) + 0 AS target", "uid", "cannot be told"),
        ("a.other + 0 AS source, b.other + 0 AS target", "uid", "cannot be told"),
    ],
)
def test_what_cannot_be_told_is_refused(db, chain, write, ends, key, message):
    with pytest.raises(InputError, match=message):
        write(query=f"{ARCS}RETURN {ends}", key=key)
    assert db.values("e") == {}


@pytest.mark.parametrize("ends", ["p AS source, m AS target", "p.uid AS source, m.uid AS target"])
@pytest.mark.parametrize("labels", [[], ["Person"], ["Person", "Movie"]])
def test_a_key_never_merges_a_person_with_a_movie(db, write, ends, labels):
    db.add(range(1, 7))
    db.add(range(1, 7), label="Movie")
    db.run("MATCH (p:Person), (m:Movie) WHERE p.uid - m.uid IN [0, 1] CREATE (p)-[:SAW]->(m)")
    query = "MATCH (p:Person)-->(m:Movie) RETURN "
    with pytest.raises(InputError, match="not unique among the query's nodes") as caught:
        write(query=query + ends, key="uid", labels=labels)
    assert "labels=" not in str(caught.value)
    assert db.values("e") == {}
    write(query=query + "p AS source, m AS target")
    assert db.run("MATCH (n) RETURN count(n.e), max(n.e)") == [[12, 11]]


@pytest.mark.parametrize("query", KEYS[:2])
def test_a_label_must_be_that_of_the_querys_nodes(db, job, write, query):
    expected = db.add_path(3)
    db.add(expected, label="Movie")
    with pytest.raises(InputError, match=r"not unique.*labels="):
        job(query=query, key="uid")
    with pytest.raises(InputError, match="wrong node"):
        write(query=query, key="uid", labels=["Movie"])
    write(query=query, key="uid", labels=["Person"])
    assert dict(db.run("MATCH (n:Person) RETURN n.uid, n.e")) == expected
    assert db.run("MATCH (n:Movie) RETURN count(n.e)") == [[0]]


def test_stored_references_are_keys_if_they_can_be_nothing_else(db, job):
    db.add(["a", "b", "c"])
    db.run("CREATE (:Call {from: 'a', to: 'b'}), (:Call {from: 'b', to: 'c'})")
    options = {"query": "MATCH (c:Call) RETURN c.from AS source, c.to AS target", "key": "uid"}
    (warning,) = job(**options)
    assert "because key= says so" in warning
    assert db.values("e") == {"a": 2, "b": 1, "c": 2}
    db.add(["a"], label="Other")
    with pytest.raises(InputError, match="other labels"):
        job(**options, labels=["Person"])


def test_text_in_the_form_of_an_element_id_is_not_taken_for_one(db, write):
    uids = [f"4:00000000-0000-0000-0000-000000000000:{at}" for at in range(2)]
    db.add(uids, [uids])
    write(query=KEYS[1], key="uid")
    assert db.values("e") == dict.fromkeys(uids, 1)


def test_a_query_that_uses_another_database_writes_nothing(db, write, monkeypatch):
    """Community's only other database is system, whose queries never count as just reading."""
    explain = Connection.explain
    monkeypatch.setattr(Connection, "explain", lambda *of: replace(explain(*of), only_reads=True))
    db.add(["system", "other"])
    query = "USE system CALL db.info() YIELD name RETURN name AS source, 'other' AS target"
    with pytest.raises(InputError, match=r"reads the database 'system'.*database="):
        write(query=query, key="uid")
    assert db.values("e") == {}


def test_a_query_may_use_the_database_that_is_written_to(db, chain, write):
    write(query=f"USE neo4j {INTERNAL[1]}")
    assert db.values("e") == chain


@pytest.mark.filterwarnings("ignore:The query")
@pytest.mark.parametrize(
    ("query", "name"),
    [
        (ARCS + "RETURN a.uid AS source, b.udi AS target", "udi"),
        ("MATCH (a) OPTIONAL MATCH (a)-[:FOLOWS]->(b) RETURN a AS source, b AS target", "FOLOWS"),
    ],
)
def test_a_query_without_a_relationship_leaves_the_old_values(db, job, write, query, name):
    expected = db.add_path(4)
    job()
    with pytest.raises(InputError, match=f"no relationship, so nothing is written.*'{name}'"):
        write(query=query, key="uid")
    assert db.values("e") == expected
