"""A query's values reach the nodes that they came from, or no node."""

import re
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
    ARCS + "RETURN id(a) /* from */ AS source, id(b) // to\n AS target",
    "MATCH (n:Person) WITH id(n) AS s MATCH (a)-[:KNOWS]->(b) WHERE id(a) = s "
    "RETURN id(a) AS source, id(b) AS target",
]
KEYS = [
    ARCS + "RETURN a AS source, b AS target",
    ARCS + "RETURN a.uid AS source, b.uid AS target // id(a) AS source, id(b) AS target",
    ARCS + "RETURN startNode(r).`uid` AS source, b['uid'] AS target",
    ARCS + "RETURN a AS source, b.uid AS target",
    ARCS + "RETURN a.uid AS source, b.uid AS target UNION MATCH (a:Person) "
    "RETURN a.uid AS source, null AS target",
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
    if ".uid AS source" in query:
        with pytest.raises(InputError, match="key='uid'"):
            write(query=query)
    assert not write(query=query, key="uid")
    assert db.values("e") == chain


@pytest.mark.parametrize(
    ("ends", "key", "message"),
    [
        ("a.uid AS source, b.uid AS target", None, "add key='uid'"),
        ("a.uid AS source, b.uid AS target", "absent", "No selected node has"),
        ("a.other AS source, b.other AS target", "uid", r"wrong node.*\(a.other\)"),
        ("id(a) AS source, 1 + id(b) AS target", None, "neither a node nor"),
        ("id(a) AS source, id(r) AS target", None, "neither a node nor"),
        ("id(a) AS source, b.uid AS target", None, "neither a node nor"),
        ("toString(a.uid) AS source, toString(b.uid) AS target", None, "neither a node nor"),
        ("id(a) AS source, b.uid AS target", "uid", "internal ones"),
        ("id(a) + 0 AS source, id(b) + 0 AS target", "uid", "internal ones"),
    ],
)
@pytest.mark.filterwarnings("ignore:The query's")
def test_what_is_shown_to_be_wrong_is_refused(db, chain, write, ends, key, message):
    with pytest.raises(InputError, match=message):
        write(query=f"{ARCS}RETURN {ends}", key=key)
    assert db.values("e") == {}


@pytest.mark.parametrize("ends", ["p AS source, m AS target", "p.uid AS source, m.uid AS target"])
@pytest.mark.parametrize("labels", [[], ["Person"], ["Person", "Movie"]])
@pytest.mark.filterwarnings("ignore:The query's")
def test_a_key_never_merges_a_person_with_a_movie(db, write, ends, labels):
    db.add(range(1, 7))
    db.add(range(1, 7), label="Movie")
    db.run("MATCH (p:Person), (m:Movie) WHERE p.uid - m.uid IN [0, 1] CREATE (p)-[:SAW]->(m)")
    query = "MATCH (p:Person)-->(m:Movie) RETURN "
    with pytest.raises(InputError, match=r"(not unique|wrong node).*the nodes themselves"):
        write(query=query + ends, key="uid", labels=labels)
    assert db.values("e") == {}
    write(query=query + "p AS source, m AS target")
    assert db.run("MATCH (n) RETURN count(n.e), max(n.e)") == [[12, 11]]


@pytest.mark.parametrize("query", KEYS[:2])
@pytest.mark.filterwarnings("ignore:The server cannot show")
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


@pytest.mark.parametrize(
    ("clauses", "key"),
    [
        ("UNWIND [{s: a.uid, t: b.uid}] AS row RETURN row.s AS source, row.t AS target", "uid"),
        ("RETURN CASE WHEN id(a) < 0 THEN b.uid ELSE a.uid END AS source, b.uid AS target", "uid"),
        ("UNWIND [[id(a), id(b)]] AS pair RETURN pair[0] AS source, pair[1] AS target", None),
        ("RETURN id(a) AS source, coalesce(id(b), id(a)) AS target", None),
        ("UNWIND [(a)-[:KNOWS]->(c) | id(c)] AS target RETURN id(a) AS source, target", None),
    ],
)
def test_what_cannot_be_shown_is_written_on_the_users_word(db, chain, job, clauses, key):
    (warning,) = job(query=ARCS + clauses, key=key)
    assert re.search("on your word.*labelled 'Person'. Return the nodes themselves", warning)
    assert db.values("e") == chain


def test_stored_references_are_keys_on_the_users_word(db, job):
    db.add(["a", "b", "c"])
    db.run("CREATE (:Call {from: 'a', to: 'b'}), (:Call {from: 'b', to: 'c'})")
    (warning,) = job(query="MATCH (c:Call) RETURN c.from AS source, c.to AS target", key="uid")
    assert "source (c.from) and target (c.to)" in warning
    assert db.values("e") == {"a": 2, "b": 1, "c": 2}


def test_labels_in_the_query_prove_keys_that_other_nodes_share(db, job):
    expected = db.add_path(3)
    db.add(expected, label="Movie")
    query = "MATCH (a:Person)-->(b:Person) RETURN a.uid AS source, b.uid AS target"
    assert job(query=query, key="uid", labels=["Person"]) == []


def test_a_films_value_does_not_reach_a_person_in_silence(db, job):
    db.add([1, 2, 3])
    db.run("CREATE (:Movie {movieId: 1})-[:X]->(:Movie {movieId: 2})-[:X]->(:Movie {movieId: 3})")
    query = "MATCH (a:Movie)-[:X]->(b) RETURN a.movieId AS source, b.movieId AS target"
    (warning,) = job(query=query, key="uid")
    assert all(name in warning for name in ("a.movieId", "'uid'", "'Person'"))


def test_text_made_from_internal_ids_is_a_key_only_if_it_is_the_nodes_own(db, job, write):
    expected = db.add_path(3)
    query = ARCS + "RETURN toString(id(a)) AS source, toString(id(b)) AS target"
    db.run("MATCH (a), (b) WHERE b.uid % 3 = (a.uid + 1) % 3 SET a.sid = toString(id(b))")
    with pytest.raises(InputError, match="internal ones"):
        write(query=query, key="sid")
    assert db.values("e") == {}
    db.run("MATCH (n) SET n.sid = toString(id(n))")
    job(query=query, key="sid")
    assert db.values("e") == expected


def test_a_node_and_its_element_id_are_one_vertex(db, job):
    expected = db.add_path(4)
    assert job(query=ARCS + "RETURN a AS source, elementId(b) AS target") == []
    assert db.values("e") == expected


@pytest.mark.parametrize("source", ["a", "elementId(a)"])
@pytest.mark.parametrize("target", ["b.uid", "toString(id(b))"])
def test_a_node_is_not_split_into_itself_and_its_name(db, connect, source, target):
    db.add("abcd", ["ab", "cb", "dc"])
    query = f"{ARCS}RETURN {source} AS source, {target} AS target"
    with connect(query=query) as graph, pytest.raises(InputError, match="two vertices"):
        graph.load()


@pytest.mark.parametrize(
    "query",
    [
        "MATCH (p:Person)-->(c) RETURN p AS source, c.name AS target",
        "MATCH (p:Person) RETURN p AS source, p.city AS target",
    ],
)
def test_nodes_may_be_joined_to_values_that_are_none_of_them(db, job, query):
    db.add([1, 2])
    db.run("CREATE (c {name: 'Oslo'}) WITH c MATCH (p:Person) CREATE (p)-[:IN]->(c)")
    db.run("MATCH (p:Person) SET p.city = 'Oslo'")
    (warning,) = job(query=query)
    assert "Only 2 of the 3" in warning
    assert db.values("e") == {1: 2, 2: 2}


@pytest.mark.parametrize("name", ["movieId", "uid"])
@pytest.mark.parametrize(("film", "is_merged"), [(1, True), (3, False)])
def test_values_that_merge_a_person_with_a_film_are_warned_of(db, connect, name, film, is_merged):
    db.run(
        f"CREATE (:U {{uid: 1}})-[:X]->(:M {{{name}: 7}})<-[:X]-(:U {{uid: 2}})"
        f"-[:X]->(:M {{{name}: {film}}})"
    )
    with connect(query=f"MATCH (u:U)-->(m:M) RETURN u.uid AS source, m.{name} AS target") as graph:
        warnings = graph.load().warnings
    remedy = "such as 1, are one vertex. Return the nodes themselves"
    assert [remedy in warning for warning in warnings] == ([True] if is_merged else [])


@pytest.mark.parametrize("query", [None, KEYS[0], KEYS[1]])
def test_whole_floats_are_keys(db, job, query):
    db.add([1.0, 2.0, 3], [(1, 2), (2, 3)])
    assert job(query=query, key="uid") == []
    assert db.values("e") == {1: 2, 2: 1, 3: 2}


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
        ("MATCH (a:person)-->(b) RETURN a AS source, b AS target", "person"),
    ],
)
def test_a_query_without_a_relationship_leaves_the_old_values(db, job, write, query, name):
    expected = db.add_path(4)
    job()
    with pytest.raises(InputError, match=f"no relationship, so nothing is written.*'{name}'"):
        write(query=query, key="uid")
    assert db.values("e") == expected
