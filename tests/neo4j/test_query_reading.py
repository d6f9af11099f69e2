"""The graph that a query gives."""

import datetime
import random

import neo4j
import pytest

from extdiam_connectors.neo4j import Neo4jOptions, connection, cypher, paging
from extdiam_connectors.neo4j.query import user_query, wrapping
from extdiam_igraph import InputError
from tests.neo4j.database import TOO_MUCH, named_arcs, solved
from tests.support.neo4j_server import RELEASE

pytestmark = pytest.mark.xdist_group("neo4j")

ROWS = "MATCH (a:Person) OPTIONAL MATCH (a)-[r]->(b) RETURN r.cost AS cost, "


@pytest.mark.parametrize(
    ("ends", "key"),
    [
        ("a AS source, b AS target", None),
        ("a AS source, b AS target", "uid"),
        ("id(a) AS source, id(b) AS target", None),
        ("a.uid AS source, b.uid AS target", "uid"),
        ("b.uid AS target, [a, 1][0] AS source", "uid"),
    ],
)
@pytest.mark.parametrize("way", ["slices", "element ids", "no memory", "no subquery"])
def test_every_way_of_reading(db, job, monkeypatch, queries, way, ends, key):
    rng = random.Random(4)
    expected = db.add_random(30, 40, rng, cost=lambda: rng.randrange(9))
    monkeypatch.setattr(cypher, "ROWS_PER_SLICE", 7)
    monkeypatch.setattr(paging, "ROWS_PER_PIECE", 1 if key else 7)
    monkeypatch.setattr(user_query, "SLOW_STREAM", 1)
    if way == "element ids":
        ends = ends.replace("id(", "elementId(")
        monkeypatch.setattr(connection, "PREFERRED_IDENTITY", "removedFunction")
    if way == "no memory":
        sliced = wrapping.each_slice
        monkeypatch.setattr(wrapping, "each_slice", lambda of: f"{TOO_MUCH} {sliced(of)}")
    query = ROWS + ends + ", r.cost + 1" * (way == "no subquery")
    warnings = job({"mode": "out"}, query=query, key=key, weight="cost")
    assert db.values("e") == dict(enumerate(expected.eccentricity(mode="out", weights="cost")))
    assert (query in queries) == (way == "no subquery")
    why = {"no memory": "lacks the memory", "no subquery": "with AS"}.get(way)
    assert [why in warning for warning in warnings] == [True] * bool(why)


@pytest.mark.parametrize("start", ["", "USE neo4j ", "/* a */ // b\ncypher runtime = slotted "])
@pytest.mark.parametrize("times", [1, 4000], ids=["gathered", "too many to gather"])
def test_only_the_ids_of_nodes_are_fetched(db, connect, monkeypatch, queries, start, times):
    db.add_path(3)
    ballast = "reduce(text = 'x', k IN range(1, 13) | text + text) + i"
    query = f"{start}MATCH (a)-->(b) UNWIND range(1, {times}) AS i RETURN a AS source, b AS target"
    if times > 1:
        gathered = wrapping.collected
        monkeypatch.setattr(wrapping, "collected", lambda columns: gathered([*columns, ballast]))
    monkeypatch.setattr(neo4j.graph.Node, "__init__", None)
    with connect(query=f"{query}, a AS more, i") as source:
        loaded = source.load()
    assert loaded.graph.ecount() == 2 * times
    assert loaded.graph.ids.to_pylist() == sorted(
        *zip(*db.run("MATCH (n) RETURN elementId(n)"), strict=True)
    )
    assert sum("more, i" in text for text in queries) == (1 if times == 1 else 2)


@pytest.mark.parametrize(
    ("pattern", "target", "name"),
    [
        ("[:KNOWS|FOLOWS]->(b)", "b.uid", "relationship type 'FOLOWS'"),
        ("[]->(b:Persn)", "b.uid", "label 'Persn'"),
        ("[]->(b)", "b.udi", "property 'udi'"),
    ],
)
def test_the_servers_warnings_are_passed_on_once(db, connect, pattern, target, name):
    db.add_path(3)
    query = f"MATCH (a)-{pattern} RETURN a.uid AS source, {target} AS target"
    with connect(query=query) as source:
        assert name in source.load().warnings[0]
        source.count()
        assert name in connect.notes[0]
        assert name not in str(source.load().warnings)


PAIRS = "MATCH (a)-[:KNOWS]->(b) "
IDS = "RETURN id(a) AS source, id(b) AS target"
CYPHER_25 = [
    f"{PAIRS} LET source = id(a) RETURN source, id(b) AS target",
    f"{PAIRS} RETURN a, b NEXT {IDS}",
    f"WHEN 1 < 2 THEN {PAIRS} {IDS} ELSE MATCH (a)-[:KNOWS]->()-[:KNOWS]->(b) {IDS}",
    f"{{ {PAIRS} {IDS} UNION ALL {PAIRS} {IDS} }} UNION {PAIRS} {IDS}",
]
needs_25 = pytest.mark.skipif(RELEASE < (2025, 6), reason="this server has no Cypher 25")


@pytest.mark.parametrize(
    "query",
    [
        f"{PAIRS} {IDS}; // comment",
        f"{PAIRS} WHERE a.uid <> 'x;//y' {IDS} /* ; */ ;\n// one\n/* two */",
        f"CYPHER runtime=parallel {PAIRS} {IDS}",
        *(pytest.param(query, marks=needs_25) for query in CYPHER_25),
        pytest.param(f"CYPHER 25 {CYPHER_25[1]}", marks=needs_25),
        pytest.param(f"CYPHER 5 {PAIRS} {IDS}", marks=needs_25),
    ],
)
def test_these_forms_are_gathered_and_written(db, job, queries, query):
    expected = db.add_path(4)
    assert job(query=query) == []
    assert db.values("e") == expected
    (sent,) = (text for text in queries if "AS target" in text)
    assert "CALL () {" in sent
    assert "parallel" not in sent


def test_no_deprecated_form_is_sent_that_has_a_successor(db, connect, job, queries):
    db.add_path(3)
    job(labels=["Person"], key="uid", weight="cost", default_weight=1, clear_others=True)
    job(query=f"{PAIRS} RETURN a AS source, b.uid + 0 AS target", key="uid")
    with connect(query=f"{PAIRS} RETURN a AS source, b AS target") as source:
        source.count()
    parameters = dict.fromkeys(["ids", "keys", "values"], ()) | {"start": 0, "stop": 0, "limit": 1}
    said = set()
    for text in set(queries):
        with db.driver.session(notifications_min_severity="WARNING") as session:
            notes = session.run(f"EXPLAIN {text}", parameters).consume().metadata["statuses"]
        said |= {note["status_description"] for note in notes}
    (deprecated,) = (note for note in said if "deprecated" in note)
    assert " id is deprecated" in deprecated


def test_a_fault_comes_with_the_misspelling_behind_it(db, job):
    db.add_path(3)
    with pytest.raises(InputError, match=r"no source.*'udi'"):
        job(query="MATCH (a)-->(b) RETURN a.udi AS source, b.uid AS target")


def test_parameters_are_values(db, job):
    expected = db.add_path(5)
    db.add([1, 2], [(1, 2)])
    query = (
        "MATCH (a)-->(b) WHERE a.uid IN $query.ids AND size($ids) = 12 "
        "RETURN id(a) AS source, id(b) AS target"
    )
    job(query=query, parameters={"query": {"ids": range(100, 200)}, "ids": "' RETURN 1//"})
    assert db.values("e") == expected


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"parameters": {"a": 1}}, "to a query="),
        ({"parameters": ["a=1"], "query": "q"}, "a dict"),
        ({"parameters": {"a": [2**63]}, "query": "q"}, "parameter 'a'"),
        ({"parameters": {"a": datetime.date.min}, "query": "q"}, "this date"),
        ({"key": ["a", "b"]}, "one property"),
        ({"default_weight": 1}, " weight="),
        *(({"batch_size": size}, "batch_size=") for size in (0, 1.5, True, "9")),
        *(({"transaction_timeout": s}, "transaction_timeout=") for s in (-1, float("nan"), "9")),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(InputError, match=message):
        Neo4jOptions(**options)


def test_a_composite_database_is_read_by_a_query_alone(db, connect, monkeypatch):
    """Community has none, so this one is made to refuse what the manual says that they do."""
    db.add_path(3)
    run = neo4j.Transaction.run

    def composite(transaction, query, *arguments):
        if "USE" not in query and ("MATCH" in query or "CALL db." in query):
            raise Refused
        return run(transaction, query, *arguments)

    class Refused(neo4j.exceptions.ClientError):
        code = "Neo.ClientError.Statement.SyntaxError"
        message = "Graph access operations are not supported on composite databases."

    monkeypatch.setattr(neo4j.Transaction, "run", composite)
    with connect(query="USE neo4j MATCH (a)-->(b) RETURN a AS source, b AS target") as source:
        result = solved(source)
        assert sorted(result.lower) == [1, 2, 2]
        with pytest.raises(InputError, match="constituents with database="):
            source.write(result, "e")
    with connect() as source, pytest.raises(InputError, match="constituents with database="):
        source.load()


def test_a_query_with_isolated_nodes_and_weights(db, connect):
    db.add(["x", "y", "z", "alone"], [("x", "y"), ("y", "z")], costs=[2, 0.5])
    query = "MATCH (a) OPTIONAL MATCH (a)-[r]->(b) RETURN b.uid AS target, a.uid AS source, r.cost"
    for text in (f"{query} AS weight;", f"CYPHER runtime=slotted {query} AS weight // note"):
        with connect(query=text, weight="weight") as source:
            assert source.count() == (4, 2)
            assert named_arcs(source.load()) == [("x", "y"), ("y", "z")]
            table = solved(source, mode="out").to_arrow().to_pydict()
        found = dict(zip(table["id"], table["eccentricity"], strict=True))
        assert found == {"x": 2.5, "y": 0.5, "z": 0, "alone": 0}


@pytest.mark.parametrize(
    ("query", "message"),
    [
        ("MATCH (a)-->(b) SET a.x = 1 RETURN a.uid AS source, b.uid AS target", "only read"),
        ("MATCH (n) DETACH DELETE n", "only read"),
        ("CALL db.createLabel('New') RETURN 1 AS source, 2 AS target", "only read"),
        ("MATCH (a)-->(b) RETURN a.uid AS source, b.uid", "no column 'target'"),
        ("MATCH (a RETURN a", "Invalid input.*line 1, column 10"),
        ("MATCH (a) RETURN 1 / (a.uid - 101) AS source, 1 AS target", "by zero"),
        ("RETURN $absent AS source, 1 AS target", "absent.*parameters="),
        ("UNWIND [1, null] AS source RETURN source, 1 AS target", "Row 2 .* no source"),
        ("RETURN 1 AS source, [2] AS target", r"Row 1 .*\[2\] as its target"),
        ("MATCH (a) UNWIND [a, 1] AS source RETURN source, a AS target", "Row 1 .* its source"),
        ("MATCH ()-[r]->(b) RETURN r AS source, b AS target", "Row 1 .* its source"),
        ("RETURN 7 AS source, '7' AS target", "toString"),
    ],
)
def test_a_bad_query_is_refused_and_changes_nothing(db, connect, query, message):
    db.add_path(3)
    before = db.snapshot()
    with connect(query=query) as source, pytest.raises(InputError, match=message):
        source.load()
    assert db.snapshot() == before


@pytest.mark.parametrize("options", [{"labels": ["A"]}, {"relationship_types": ["X"], "key": "k"}])
def test_filters_beside_a_query_are_not_ignored(options):
    with pytest.raises(InputError, match="chooses the graph by itself"):
        Neo4jOptions(query="RETURN 1 AS source, 2 AS target", **options)
