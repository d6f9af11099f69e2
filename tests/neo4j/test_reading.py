import random
import threading

import pyarrow as pa
import pytest

import extdiam_igraph as xd
from extdiam_connectors.neo4j import connection, cypher, pull
from extdiam_connectors.neo4j.cypher import Selection
from extdiam_connectors.neo4j.pulled import positions
from extdiam_connectors.neo4j.relationships import RelationshipReader
from extdiam_igraph import InputError
from extdiam_igraph.runtime import memory
from extdiam_igraph.runtime.progress import listening
from tests.neo4j.database import TOO_MUCH, Steps, named_arcs, solved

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
        source.check_writable("e", xd.Result.PROPERTIES)
        assert source.write(solved(source), "e").sent == 0


@pytest.mark.parametrize(
    ("module", "name", "value"),
    [
        (pull, "NODES_PER_PAGE", 7),
        (pull, "RELATIONSHIPS_PER_PAGE", 1),
        (pull, "SEEKS_PER_NODE", 0),
        (connection, "PREFERRED_IDENTITY", "removedFunction"),
    ],
)
@pytest.mark.parametrize("key", [None, "uid"])
def test_every_way_of_paging(db, connect, monkeypatch, module, name, value, key):
    monkeypatch.setattr(module, name, value)
    rng = random.Random(1)
    expected = db.add_random(40, 60, rng, cost=lambda: rng.randrange(9))
    with connect(labels=["Person"], key=key, weight="cost") as source:
        with listening(steps := Steps()):
            assert source.load().graph.ecount() == 60
        source.write(solved(source, mode="out"), "e")
    assert steps.seen[-1] == (60, 60)
    assert db.values("e") == dict(enumerate(expected.eccentricity(mode="out", weights="cost")))


@pytest.fixture
def hub(db):
    """A path whose middle node has 10,000 relationships more. Returns all the arcs."""
    db.add_path(4, costs=[2, 2, 2])
    db.run(
        "MATCH (a {uid: 101}), (b {uid: 100}) UNWIND range(1, 10000) AS i "
        "CALL (a, b) { CREATE (a)-[:KNOWS {cost: 1}]->(b) } IN TRANSACTIONS"
    )
    return [(100, 101), *[(101, 100)] * 10_000, (101, 102), (102, 103)]


def test_a_hub_costs_one_page_and_is_not_streamed(hub, connect, monkeypatch, queries):
    monkeypatch.setattr(pull, "RELATIONSHIPS_PER_PAGE", 3000)
    monkeypatch.setattr(pull, "side_by_side", lambda start, stop, _, read: [read(start, stop)])
    monkeypatch.setattr(cypher, "ROWS_PER_SLICE", 999)
    with connect(weight="cost", key="uid") as source:
        assert named_arcs(source.load()) == hub
    assert sum("LIMIT $limit" in query for query in queries) == 1
    assert not any("RETURN i, id(b)" in query for query in queries)


@pytest.mark.parametrize(("ballast", "is_streamed"), [(80, False), (4000, True)])
def test_a_hub_too_large_for_the_servers_memory(
    hub, connect, monkeypatch, queries, ballast, is_streamed
):
    def heavy(columns):
        lists, names = collected(columns)
        more = f"[x IN range(1, {ballast}) | toString(x + {columns[0]})]"
        return f"{lists}, collect({more}) AS more", names

    collected = cypher.collected
    monkeypatch.setattr(cypher, "collected", heavy)
    with connect(weight="cost", key="uid") as source:
        assert named_arcs(source.load()) == hub
    assert any("$parts" in query for query in queries)
    assert any("RETURN i, id(b)" in query for query in queries) == is_streamed


def test_scattered_nodes_too_many_to_gather_are_streamed(db, connect, monkeypatch):
    db.add_path(3)
    monkeypatch.setattr(pull, "SEEKS_PER_NODE", 0)
    monkeypatch.setattr(Selection, "node_slices", lambda _: f"{TOO_MUCH} RETURN more")
    with connect(key="uid") as source:
        assert named_arcs(source.load()) == [(100, 101), (101, 102)]


@pytest.mark.parametrize("spread", [1, 3, 10**9])
def test_positions_agree_with_a_plain_search(spread):
    ids = [5 + spread * at for at in random.Random(spread).sample(range(50), 40)]
    wanted = [-(2**63), 2**63 - 1, *range(-3, 170), *ids]
    found = positions(pa.chunked_array([wanted[:9], [], wanted[9:]], pa.int64()), pa.array(ids))
    assert found.tolist() == [ids.index(each) if each in ids else -1 for each in wanted]


def test_pages_are_read_side_by_side(db, connect, monkeypatch):
    db.add_path(4)
    both, leaving = threading.Barrier(2, timeout=60), RelationshipReader.leaving

    def together(reader, ids):
        both.wait()
        return leaving(reader, ids)

    monkeypatch.setattr(pull, "NODES_PER_PAGE", 1)
    monkeypatch.setattr(RelationshipReader, "leaving", together)
    with connect(key="uid") as source:
        assert named_arcs(source.load()) == [(100, 101), (101, 102), (102, 103)]


@pytest.mark.parametrize(
    ("more", "advice"),
    [
        ("", "add labels=['Person']."),
        ("MATCH (n) SET n:Thing", "add labels=['Person']."),
        ("MATCH (n {uid: 100}) REMOVE n:Person SET n:`Big shot`", "['Big shot', 'Person']."),
        ("MATCH (n {uid: 100}) REMOVE n:Person", "Give the others a label"),
    ],
)
def test_a_type_alone_names_the_labels_to_use(db, connect, more, advice):
    db.add_path(3)
    db.add([1, 2, 3, 4], [(1, 2)], label="Movie", type="SEQUEL")
    db.run(more or "RETURN 1")
    with connect(relationship_types=["KNOWS"]) as source:
        (warning,) = source.load().warnings
    assert "so 4 that have nothing to do with 'KNOWS'" in warning
    assert advice in warning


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


def test_the_size_is_checked_before_the_pull(db, connect, monkeypatch, queries):
    db.add_path(5)
    monkeypatch.setattr(memory, "MAX_EDGES", 3)
    with connect() as source, pytest.raises(InputError, match="4 edges"):
        source.load()
    assert not any("collect" in query for query in queries)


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
    ((a, b),) = db.run("MATCH (a {uid: 2})-->(b) RETURN id(a), id(b)")
    with connect(query=query, weight="cost") as source, pytest.raises(InputError) as caught:
        source.load()
    assert all(part in str(caught.value) for part in (f"= {a} to", f"= {b}:", "weight 'cost'"))


@pytest.mark.parametrize("query", [None, "MATCH (source)-[r]->(target) RETURN *, r.cost AS cost"])
@pytest.mark.parametrize(("default", "kind"), [(5.0, int), (0.5, float)])
def test_a_default_weight_fills_the_gaps(db, job, query, default, kind):
    db.add([1, 2, 3], [(1, 2), (2, 3)], costs=[1, None])
    assert job(query=query, weight="cost", default_weight=default) == []
    assert db.values("e") == {1: 1 + default, 2: max(1, default), 3: 1 + default}
    assert {type(value) for value in db.values("e").values()} == {kind}


def test_a_default_weight_does_not_hide_a_misspelt_name(db, job):
    db.add([1, 2], [(1, 2)], costs=[3])
    (warning,) = job(weight="cots", default_weight=1)
    assert "No selected relationship has the property 'cots'" in warning
