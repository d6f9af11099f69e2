import random

import neo4j
import pytest

import extdiam_igraph as xd
from extdiam_connectors import ConnectorError
from extdiam_connectors.neo4j import Neo4jOptions, write_back
from extdiam_connectors.neo4j.cypher import Selection
from extdiam_igraph import InputError
from extdiam_igraph.runtime.progress import listening
from tests.neo4j.database import Steps, solved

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
        source.check_writable(name, xd.Result.PROPERTIES)
        assert db.snapshot() == before
        source.write(solved(source), name)
    assert db.values(name) == {1: 4, 2: 4}
    assert db.snapshot(name) == before


@pytest.mark.parametrize("name", ["a\\u0060b", "\\uu0060", "\\U0060", "\\u005cu0060", "", "\udc80"])
def test_names_that_cypher_would_rewrite_are_refused(connect, name):
    for option in ("labels", "relationship_types", "key", "weight"):
        with pytest.raises(InputError, match="name"):
            Neo4jOptions(**{option: name})
    with connect() as source, pytest.raises(InputError, match="name"):
        source.check_writable(name, xd.Result.PROPERTIES)


@pytest.mark.parametrize("name", ["e", "e_upper"])
def test_the_key_is_never_overwritten(connect, name):
    with connect(key=name) as source, pytest.raises(InputError, match="overwrite the key"):
        source.check_writable("e", xd.Result.PROPERTIES)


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
    assert db.snapshot("e") == before


@pytest.mark.parametrize(
    "options",
    [
        {"labels": ["Person"]},
        {"labels": ["Person"], "key": "uid"},
        {"query": "MATCH (a:Person)-->(b) RETURN id(a) AS source, id(b) AS target"},
    ],
)
@pytest.mark.parametrize(
    ("component", "kept"),
    [("largest", {1: 1, 2: 2, 3: 2, 4: 2}), ("largest-strong", {1: 1, 2: 1, 3: 1})],
)
def test_selected_nodes_outside_the_component_are_cleared(db, job, options, component, kept):
    db.add([8, 1, 2, 3, 4, 9], [(1, 2), (2, 3), (3, 1), (1, 4), (8, 9)])
    db.add([0], label="Other")
    db.run("MATCH (n) SET n.e = 7, n.e_lower = 7, n.e_upper = 7, n.part = 7")
    assert job({"component": component}, write_component="part", **options) == []
    assert db.values("e") == kept | {0: 7}
    assert db.values("part") == dict.fromkeys(kept, 0) | {0: 7}
    assert db.values("e_lower") == db.values("e_upper") == {0: 7}


@pytest.mark.parametrize(("name", "message"), [("e_lower", "is taken"), ("uid", "the key")])
def test_the_component_needs_a_property_of_its_own(job, name, message):
    with pytest.raises(InputError, match=message):
        job(key="uid", write_component=name)


def test_a_property_that_is_already_there_is_named_before_the_read(db, connect):
    db.add_path(3)
    db.add([1], label="Other")
    db.run("MATCH (n) WHERE n.uid <> 100 SET n.name = 'Ada'")
    with connect(labels=["Person"]) as source:
        source.check_writable("e", xd.Result.PROPERTIES)
        assert connect.notes == []
        source.check_writable("name", xd.Result.PROPERTIES)
        assert source.write(solved(source), "name").warnings == []
    (note,) = connect.notes
    assert "'name' is already on 2 nodes, with values such as 'Ada'" in note


def test_a_constraint_is_not_said_to_pass_on_a_rerun(db, job):
    db.add_path(3)
    db.run("CREATE CONSTRAINT one_each FOR (n:Person) REQUIRE n.e IS UNIQUE")
    try:
        with pytest.raises(ConnectorError, match=r"0 of 3 nodes.*constraint forbids") as caught:
            job()
    finally:
        db.run("DROP CONSTRAINT one_each")
    assert "again" not in str(caught.value)


def test_a_commit_whose_answer_is_lost_is_sent_again(db, connect, monkeypatch):
    expected = db.add_path(9)
    commit, commits = neo4j.Transaction._commit, []

    def lose_every_other_answer(transaction):
        commits.append(commit(transaction))
        if len(commits) % 2:
            raise neo4j.exceptions.IncompleteCommit("lost")

    with connect(key="uid", batch_size=4) as source:
        result = solved(source)
        monkeypatch.setattr(neo4j.Transaction, "_commit", lose_every_other_answer)
        assert source.write(result, "e") == write_back.WriteReport(9, 9, 9, [])
    assert len(commits) >= 6
    assert db.values("e") == expected


def test_a_batch_too_large_for_the_servers_transaction_memory(db, connect):
    db.add(range(60_000))
    with connect(batch_size=10**6, transaction_timeout=0) as source:
        result = solved(source)
        with listening(steps := Steps()):
            report = source.write(result, "e")
    assert len(steps.seen) > 1
    assert report.matched == 60_000
    assert db.run("MATCH (n {e: 0}) RETURN count(n)") == [[60_000]]


@pytest.mark.parametrize("identity", ["id", "elementId"])
@pytest.mark.parametrize("labels", [[], ["Person"], ["Person", "Other"]])
def test_plans_seek(db, identity, labels):
    db.add_path(2000)
    selection = Selection(labels, ["KNOWS"], "uid", "cost", identity)
    queries = [selection.update(["e"], ["e_lower"]), selection.relationship_page()]
    queries += [selection.degrees(), selection.count_among(), selection.look_up("labels(n)")]
    queries.append(selection.relationship_slices(in_parts=False))
    ids = [row[0] for row in db.run(f"MATCH (n) RETURN {identity}(n)")]
    parameters = {"ids": ids, "keys": ids, "values": [ids], "start": 0, "stop": 9, "limit": 600_000}
    if identity == "id":
        queries.append(selection.node_page())
    for query in (*queries, selection.relationship_rows()):
        plan = db.driver.execute_query(f"EXPLAIN {query}", parameters).summary.plan
        used = " ".join(operators(plan))
        assert "IdSeek" in used, query
        assert "Scan" not in used, query
