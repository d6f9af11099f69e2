import random

import pytest

from extdiam_connectors.neo4j import Neo4jOptions, connection, graph, pull
from extdiam_connectors.neo4j.cypher import Selection
from extdiam_igraph import InputError, limits
from tests.neo4j.database import named_arcs, solved

pytestmark = pytest.mark.xdist_group("neo4j")

MIXED = """CREATE (a:A {uid: 1}), (b:A:B {uid: 2}), (c:B {uid: 3}), (d:C {uid: 4}), (:A {uid: 5}),
    (a)-[:X]->(b), (a)-[:X]->(b), (b)-[:Y]->(c), (c)-[:X]->(d), (d)-[:Z]->(a), (c)-[:Z]->(c)"""


@pytest.mark.parametrize(
    ("labels", "types", "nodes", "arcs"),
    [
        ([], [], [1, 2, 3, 4, 5], [(1, 2), (1, 2), (2, 3), (3, 3), (3, 4), (4, 1)]),
        (["A"], [], [1, 2, 5], [(1, 2), (1, 2)]),
        (["A", "B", "A"], ["Y", "Z"], [1, 2, 3, 5], [(2, 3), (3, 3)]),
        ([], ["X"], [1, 2, 3, 4, 5], [(1, 2), (1, 2), (3, 4)]),
        (["B"], ["Y"], [2, 3], [(2, 3)]),
    ],
)
def test_any_of_labels_and_types(db, connect, labels, types, nodes, arcs):
    db.run(MIXED)
    with connect(labels=labels, relationship_types=types, key="uid") as source:
        assert source.count() == (len(nodes), len(arcs))
        loaded = source.load()
    assert sorted(loaded.graph.ids.to_pylist()) == nodes
    assert named_arcs(loaded) == arcs
    assert loaded.warnings == []


def test_names_that_match_nothing(db, connect):
    db.run(MIXED)
    with connect(labels=["a"]) as source, pytest.raises(InputError, match=r"label 'a'.*'A', 'B'"):
        source.load()
    with connect(relationship_types="W") as source, pytest.raises(InputError, match="type 'W'"):
        source.count()
    with connect(labels=["C", "D"], relationship_types=["X"]) as source:
        unused_label, no_relationships = source.load().warnings
    assert "label 'D'" in unused_label
    assert "No relationship joins" in no_relationships


@pytest.mark.parametrize("key", [None, "uid"])
def test_an_empty_database(connect, key):
    with connect(key=key, weight="cost") as source:
        source.check_writable("e")
        assert source.write(solved(source), "e").sent == 0


@pytest.mark.parametrize(
    ("module", "name", "value"),
    [
        (pull, "NODES_PER_PAGE", 7),
        (pull, "RELATIONSHIPS_PER_PAGE", 1),
        (pull, "SEEKS_PER_RECORD", 0),
        (connection, "PREFERRED_IDENTITY", "removedFunction"),
    ],
)
@pytest.mark.parametrize("key", [None, "uid"])
def test_every_way_of_paging(db, connect, monkeypatch, module, name, value, key):
    monkeypatch.setattr(module, name, value)
    rng = random.Random(1)
    expected = db.add_random(40, 60, rng, cost=lambda: rng.randrange(9))
    with connect(labels=["Person"], key=key, weight="cost") as source:
        seen = []
        assert source.load(lambda *step: seen.append(step)).graph.ecount() == 60
        source.write(solved(source, mode="out"), "e")
    assert seen[-1] == (60, 60)
    assert db.values("e") == dict(enumerate(expected.eccentricity(mode="out", weights="cost")))


def test_a_hub_too_large_for_the_servers_transaction_memory(db, connect, monkeypatch):
    db.add_path(3)
    db.run(
        "MATCH (a {uid: 100}), (b {uid: 101}) UNWIND range(1, 10000) AS i "
        "CALL (a, b) { CREATE (a)-[:KNOWS {cost: 1}]->(b) } IN TRANSACTIONS"
    )
    db.run("MATCH (a)-[r]->() WHERE r.cost IS NULL SET r.cost = 2")
    page, rows, streamed = Selection.relationship_page, Selection.relationship_rows, []
    ballast = ", collect([x IN range(1, 500) | toString(x + id(r))])"
    monkeypatch.setattr(Selection, "relationship_page", lambda s: page(s) + ballast)
    monkeypatch.setattr(Selection, "relationship_rows", lambda s: streamed.append(s) or rows(s))
    with connect(weight="cost", key="uid") as source:
        loaded = source.load()
    assert streamed
    assert named_arcs(loaded) == [(100, 101)] * 10001 + [(101, 102)]


def test_a_node_added_during_the_read_is_reported(db, connect, monkeypatch):
    db.add_path(3)
    read_nodes = pull._read_nodes

    def then_add_one(*arguments):
        nodes = read_nodes(*arguments)
        db.run("MATCH (a {uid: 102}) CREATE (a)-[:KNOWS]->(:Person {uid: 103})")
        return nodes

    monkeypatch.setattr(pull, "_read_nodes", then_add_one)
    with connect(key="uid") as source:
        loaded = source.load()
    assert named_arcs(loaded) == [(100, 101), (101, 102)]
    assert "changed while it was read" in loaded.warnings[0]


def test_the_size_is_checked_before_the_pull(db, connect, monkeypatch):
    db.add_path(5)
    monkeypatch.setattr(limits, "MAX_EDGES", 3)
    monkeypatch.setattr(graph, "pull_selection", None)
    with connect() as source, pytest.raises(InputError, match="4 edges"):
        source.load()


@pytest.mark.parametrize(
    ("uid", "message"),
    [(None, "has no key 'uid'"), (100, "not unique"), ("100", "and text"), (1.5, "1.5 as its key")],
)
def test_a_bad_key_is_found_while_reading(db, connect, uid, message):
    db.add_path(3)
    db.run("CREATE (:Person {uid: $uid})", uid=uid)
    with connect(key="uid") as source, pytest.raises(InputError, match=message):
        source.load()


@pytest.mark.parametrize("query", [None, "MATCH (source)-[r]->(target) RETURN *, r.cost AS cost"])
@pytest.mark.parametrize("cost", [None, -1, -0.5, float("nan"), "3", True, [1]])
def test_a_bad_weight_is_refused_with_its_relationship(db, connect, query, cost):
    db.add([1, 2, 3], [(1, 2), (2, 3)], costs=[1, cost])
    function = "elementId" if query else "id"
    ((a, b),) = db.run(f"MATCH (a {{uid: 2}})-->(b) RETURN {function}(a), {function}(b)")
    with connect(query=query, weight="cost") as source, pytest.raises(InputError) as caught:
        source.load()
    assert all(part in str(caught.value) for part in (repr(a), repr(b), "weight 'cost'"))


def test_a_query_with_isolated_nodes_and_weights(db, connect):
    db.add(["x", "y", "z", "alone"], [("x", "y"), ("y", "z")], costs=[2, 0.5])
    query = "MATCH (a) OPTIONAL MATCH (a)-[r]->(b) RETURN b.uid AS target, a.uid AS source, r.cost"
    for text in (f"{query} AS weight;", f"CYPHER runtime=slotted {query} AS weight // note"):
        with connect(query=text, weight="weight") as source:
            assert source.count() == (4, 2)
            assert named_arcs(source.load()) == [("x", "y"), ("y", "z")]
            table = solved(source, mode="out").to_pydict()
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
        ("RETURN $absent AS source, 1 AS target", "absent"),
        ("UNWIND [1, null] AS source RETURN source, 1 AS target", "Row 2 .* no source"),
        ("RETURN 1 AS source, [2] AS target", r"Row 1 .*\[2\] as its target"),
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
