import random

import neo4j
import pytest

from extdiam_connectors.neo4j import Neo4jOptions, write_back
from extdiam_connectors.neo4j.cypher import Selection
from extdiam_igraph import InputError
from tests.neo4j.database import solved

pytestmark = pytest.mark.xdist_group("neo4j")

ODD_NAMES = [
    "two words",
    "`",
    "a``b`",
    "Человек 人 🙂",
    "ends in \\",
    "line\nbreak // $ids {x} '\"",
    "x`) DETACH DELETE n //",
    "x` = 1 REMOVE n.uid SET n.`y",
]


def operators(plan):
    yield plan["operatorType"]
    for child in plan.get("children", ()):
        yield from operators(child)


@pytest.mark.parametrize("name", ODD_NAMES)
def test_odd_names_are_only_names(db, connect, name):
    label, key, weight = f"{name}", f"k{name}", f"w{name}"
    db.run(
        "CREATE (a:$($name) $a)-[:$($name) $r]->(:$($name) $b), (a)-[:OTHER]->(:Other {uid: 3})",
        name=name,
        a={key: "a", "uid": 1},
        b={key: "b", "uid": 2},
        r={weight: 4},
    )
    before = db.snapshot()
    with connect(labels=[label], relationship_types=[name], key=key, weight=weight) as source:
        source.check_writable(name)
        assert db.snapshot() == before
        source.write(solved(source), name)
    assert db.values(name) == {1: 4, 2: 4}
    assert db.snapshot(without=name) == before


@pytest.mark.parametrize("name", ["a\\u0060b", "\\uu0060", "\\U0060", "\\u005cu0060", "", "\udc80"])
def test_names_that_cypher_would_rewrite_are_refused(connect, name):
    for option in ("labels", "relationship_types", "key", "weight"):
        with pytest.raises(InputError, match="name"):
            Neo4jOptions(**{option: name})
    with connect() as source, pytest.raises(InputError, match="name"):
        source.check_writable(name)


@pytest.mark.parametrize("name", ["e", "e_upper"])
def test_the_key_is_never_overwritten(connect, name):
    with connect(key=name) as source, pytest.raises(InputError, match="overwrite the key"):
        source.check_writable("e")


@pytest.mark.parametrize("mode", ["all", "out", "in"])
def test_direction_and_float_weights(db, connect, mode):
    rng = random.Random(2)
    costs = [0, 1, 0.1, 2.75, 1e-3, float("inf")]
    expected = db.add_random(60, 110, rng, cost=lambda: rng.choice(costs))
    expected.es.select(cost=float("inf")).delete()
    with connect(weight="cost") as source:
        report = source.write(solved(source, mode=mode), "e")
    values = expected.eccentricity(mode=mode, weights="cost")
    assert db.values("e") == pytest.approx(dict(enumerate(values)), rel=1e-9)
    assert {type(value) for value in db.values("e").values()} == {float}
    assert report == write_back.WriteReport(60, 60, 60, [])
    assert db.values("e_lower") == {}


@pytest.mark.parametrize(("weight", "tolerance"), [(None, 4), ("cost", 5.5)])
def test_estimates_bring_bounds_and_an_exact_run_removes_them(db, connect, weight, tolerance):
    rng = random.Random(3)
    truth = db.add_random(2000, 3000, rng, cost=lambda: 1 + rng.random())
    truth = dict(enumerate(truth.eccentricity(mode="all", weights=weight)))
    before = db.snapshot()
    with connect(weight=weight) as source:
        report = source.write(solved(source, tolerance=tolerance, method="bounds"), "e")
        lower, upper = db.values("e_lower"), db.values("e_upper")
        assert report.properties_written == 6000
        assert db.values("e") == lower != upper
        assert all(lower[uid] - 1e-9 <= truth[uid] <= upper[uid] + 1e-9 for uid in truth)
        source.write(solved(source), "e")
    assert db.values("e") == pytest.approx(truth)
    assert db.snapshot(without="e") == before


@pytest.mark.parametrize(
    ("columns", "options"),
    [
        ("a AS source, b AS target", {}),
        ("a AS source, b AS target", {"key": "uid", "labels": ["Person"]}),
        ("id(a) AS source, id(b) AS target", {}),
        ("elementId(a) AS source, elementId(b) AS target", {}),
        ("a.uid AS source, b.uid AS target", {"key": "uid"}),
    ],
)
def test_writing_after_a_query(db, connect, columns, options):
    expected = db.add_path(5)
    db.add(["bystander"], label="Other")
    with connect(query=f"MATCH (a)-->(b) RETURN {columns}", **options) as source:
        source.check_writable("e")
        assert source.write(solved(source), "e").warnings == []
    assert db.values("e") == expected


@pytest.mark.parametrize(
    ("columns", "key", "message"),
    [
        ("a.uid AS source, b.uid AS target", None, "--key"),
        ("id(a) AS source, 1 + id(b) AS target", None, "--key"),
        ("id(a) AS source, id(r) AS target", None, "--key"),
        ("id(a) AS source, id(b) AS target", "uid", "internal"),
        ("a.uid AS source, b.uid AS target", "absent", "No selected node has"),
        ("a.uid AS source, b.uid AS target", "uid", "not unique.*--label"),
    ],
)
def test_a_query_whose_ids_name_no_one_node_is_refused_on_load(db, connect, columns, key, message):
    db.add_path(3)
    db.add([100], label="Other")
    with connect(query=f"MATCH (a)-[r]->(b) RETURN {columns}", key=key) as source:
        source.check_writable("e")
        with pytest.raises(InputError, match=message):
            source.load()


def test_a_commit_whose_answer_is_lost_is_sent_again(db, connect, monkeypatch):
    expected = db.add_path(9)
    commit, commits = neo4j.Transaction._commit, []

    def lose_every_other_answer(transaction):
        commits.append(commit(transaction))
        if len(commits) % 2:
            raise neo4j.exceptions.IncompleteCommit("lost")

    monkeypatch.setattr(write_back, "NODES_PER_BATCH", 4)
    with connect(key="uid") as source:
        table = solved(source)
        monkeypatch.setattr(neo4j.Transaction, "_commit", lose_every_other_answer)
        assert source.write(table, "e") == write_back.WriteReport(9, 9, 9, [])
    assert len(commits) >= 6
    assert db.values("e") == expected


def test_a_batch_too_large_for_the_servers_transaction_memory(db, connect, monkeypatch):
    monkeypatch.setattr(write_back, "NODES_PER_BATCH", 10**6)
    db.add(range(60_000))
    seen = []
    with connect() as source:
        report = source.write(solved(source), "e", lambda done, _: seen.append(done))
    assert len(seen) > 1
    assert report.matched == 60_000
    assert db.run("MATCH (n {e: 0}) RETURN count(n)") == [[60_000]]


@pytest.mark.parametrize("identity", ["id", "elementId"])
@pytest.mark.parametrize("labels", [[], ["Person"], ["Person", "Other"]])
def test_plans_seek(db, identity, labels):
    db.add_path(2000)
    selection = Selection(labels, ["KNOWS"], "uid", "cost", identity)
    queries = [selection.update(["e"], ["e_lower"]), selection.relationship_page()]
    ids = [row[0] for row in db.run(f"MATCH (n) RETURN {identity}(n)")]
    parameters = {"ids": ids, "keys": ids, "values": [ids], "start": 0, "stop": 9, "limit": 600_000}
    if identity == "id":
        queries.append(selection.node_page())
    for query in (*queries, selection.relationship_rows()):
        plan = db.driver.execute_query(f"EXPLAIN {query}", parameters).summary.plan
        used = " ".join(operators(plan))
        assert "IdSeek" in used, query
        assert "Scan" not in used, query
