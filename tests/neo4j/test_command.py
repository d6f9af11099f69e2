"""The whole job, through the extdiam command."""

import json
import re
import socket
import time
from contextlib import suppress

import igraph
import pyarrow.parquet as pq
import pytest
from neo4j.exceptions import DriverError

from extdiam_connectors.neo4j.write_back import NODES_PER_BATCH
from tests.neo4j.database import ENDLESS
from tests.support.pages import ROOT, WALKTHROUGHS, follow

pytestmark = pytest.mark.xdist_group("neo4j")

JOB = ["--label", "Person", "--relationship-type", "KNOWS", "--write-property", "eccentricity"]


def output_of(process):
    output, errors = process.communicate(timeout=600)
    assert process.returncode == 0, errors
    return output


def failure_of(process):
    output, errors = process.communicate(timeout=120)
    assert output == ""
    assert "Traceback" not in errors
    return process.returncode, " ".join(errors.split())


def by_id(path, column):
    table = pq.read_table(path).to_pydict()
    return dict(zip(table["id"], table[column], strict=True))


def documented_queries():
    return re.findall(r"```cypher\n(.*?)```", (ROOT / "docs" / "neo4j.md").read_text(), re.S)


def test_enron_ends_equal_to_its_answers_and_nothing_else_changes(shared, db, extdiam):
    edges = pq.read_table(shared / "graphs" / "email-Enron.parquet").to_pydict()
    answers = by_id(shared / "graphs" / "answers" / "email-Enron.parquet", "hops_all")
    db.add(answers, list(zip(edges["source"], edges["target"], strict=True)))
    db.run(
        "MATCH (a {uid: 1}), (b {uid: 30000}) "
        "CREATE (a)-[:KNOWS]->(:Company {uid: -1})-[:KNOWS]->(b), (a)-[:OWES]->(b)"
    )
    before = db.snapshot()
    flags = [*JOB, "--write-component", "component", "--json"]
    summary = json.loads(output_of(extdiam("eccentricity", db.uri, *flags)))
    assert (summary["vertices"], summary["edges"], summary["diameter"]) == (36_692, 367_662, 13)
    assert db.values("eccentricity") == answers
    assert db.snapshot("eccentricity", "component") == before
    centre, periphery = (db.run(query) for query in documented_queries())
    assert [{value for _, value in rows} for rows in (centre, periphery)] == [{7}, {13}]
    assert len(centre) == list(answers.values()).count(7)


def test_the_walkthrough_shows_what_is_printed_and_leaves_no_trace(db, monkeypatch):
    db.add_path(5)
    before = db.snapshot()
    monkeypatch.setenv("NEO4J_URI", db.uri)
    assert follow(WALKTHROUGHS / "neo4j-job.md", ROOT) == 2
    assert db.snapshot() == before


def test_nothing_is_written_unless_asked(db, extdiam, tmp_path):
    db.add(["a", "b", "c"], [("a", "b"), ("b", "c")], costs=[0.5, 2])
    before = db.snapshot()
    file = tmp_path / "nodes.parquet"
    options = ["--key", "uid", "--weight", "cost", "--mode", "in", "-o", file]
    output_of(extdiam("eccentricity", db.uri, *options))
    assert by_id(file, "eccentricity") == {"a": 0, "b": 0.5, "c": 2.5}
    inspected = json.loads(output_of(extdiam("inspect", db.uri, "--json")))
    assert (inspected["vertices"], inspected["edges"]) == (3, 2)
    assert db.snapshot() == before


@pytest.mark.parametrize(
    ("options", "password", "status", "message"),
    [
        ([], "not-the-password", 1, "refused the login"),
        (["--database", "nowhere"], None, 2, "no database 'nowhere'"),
        (["--label", "Persn"], None, 2, "No node has the label 'Persn'"),
        (["--key", "absent", "--write-property", "e"], None, 2, "has no key 'absent'"),
    ],
)
def test_one_clear_message(db, extdiam, monkeypatch, options, password, status, message):
    db.add_path(3)
    if password:
        monkeypatch.setenv("NEO4J_PASSWORD", password)
    code, errors = failure_of(extdiam("eccentricity", db.uri, *options))
    assert (code, errors.count(message)) == (status, 1)
    assert "not-the-password" not in errors


def test_the_flags_for_a_query_and_a_gentle_write(db, extdiam):
    db.add([1, 2, 3, 4], [(1, 2), (2, 3), (3, 4)], costs=[2, None, 1])
    db.run("MATCH (n {uid: 1}) SET n.e = 'old'")
    query = (
        "MATCH (a)-[r:KNOWS|FOLOWS]->(b) WHERE b.uid IN $uids AND type(r) = $type "
        "RETURN id(a) AS source, id(b) AS target, r.cost AS cost"
    )
    flags = (
        "--parameter uids=[2,3] --weight cost --default-weight 5 --write-property e --json "
        '--write-component part --batch-size 2 --transaction-timeout 60 --parameter type="KNOWS"'
    )
    process = extdiam("eccentricity", db.uri, "--query", query, *flags.split())
    output, errors = process.communicate(timeout=120)
    assert (db.values("e"), db.values("part")) == ({1: 7, 2: 5, 3: 7}, {1: 0, 2: 0, 3: 0})
    assert json.loads(output)["write_back"]["properties_written"] == 6
    already, misspelt = errors.splitlines()
    assert already.startswith("Warning: The property 'e' is already on")
    assert "'FOLOWS'" in misspelt


@pytest.mark.parametrize(
    ("component", "kept"),
    [("largest", {1: 1, 2: 2, 3: 2, 4: 2}), ("largest-strong", {1: 1, 2: 1, 3: 1})],
)
def test_a_component_is_written_and_the_other_selected_nodes_cleared(db, extdiam, component, kept):
    db.add([8, 1, 2, 3, 4, 9], [(1, 2), (2, 3), (3, 1), (1, 4), (8, 9)])
    db.add([0], label="Other")
    db.run("MATCH (n) SET n.eccentricity = 7, n.eccentricity_lower = 7, n.eccentricity_upper = 7")
    summary = output_of(extdiam("eccentricity", db.uri, *JOB, "--component", component, "--json"))
    assert json.loads(summary)["write_back"]["cleared"] == 6 - len(kept)
    assert db.values("eccentricity") == kept | {0: 7}
    assert db.values("eccentricity_lower") == db.values("eccentricity_upper") == {0: 7}


def test_old_values_are_counted_or_cleared(db, extdiam):
    db.add_path(4)
    query = "MATCH (a:Person)-[:KNOWS]->(b:Person) RETURN a AS source, b AS target"
    job = ["eccentricity", db.uri, "--query", query, "--component", "largest"]
    job += ["--write-property", "eccentricity", "--write-component", "component"]
    assert "Old values" not in output_of(extdiam(*job))
    db.run("MATCH ()-[r]->({uid: 103}) DELETE r")
    assert "stay on 1 other node; --clear-others" in output_of(extdiam(*job))
    centre, periphery = (
        sorted((node["uid"], value) for node, value in db.run(query))
        for query in documented_queries()
    )
    assert (centre, periphery) == ([(101, 1)], [(100, 2), (102, 2)])
    report = json.loads(output_of(extdiam(*job, "--clear-others", "--json")))["write_back"]
    assert (report["matched"], report["cleared"], report["stale"]) == (3, 1, 0)
    assert db.values("eccentricity") == {100: 2, 101: 1, 102: 2}
    assert 103 not in db.values("component")


def test_no_server(extdiam, monkeypatch):
    monkeypatch.setenv("NEO4J_PASSWORD", "unused")
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        uri = f"neo4j://127.0.0.1:{closed.getsockname()[1]}"
        code, errors = failure_of(extdiam("diameter", uri))
    assert (code, errors.count("Cannot reach Neo4j")) == (1, 1)


def test_the_compose_job_and_the_documented_queries(db, extdiam):
    for statement in (ROOT / "docker" / "seed.cypher").read_text().split(";")[:-1]:
        db.run(statement)
    db.run("DROP CONSTRAINT person_uid")
    options = re.findall(r"^ +- (--\S+)$", (ROOT / "docker" / "compose.yaml").read_text(), re.M)
    output_of(extdiam("eccentricity", db.uri, *options))
    arcs = db.run("MATCH (a)-->(b) RETURN a.uid, b.uid")
    expected = dict(enumerate(igraph.Graph(1000, arcs).eccentricity()))
    assert db.values("eccentricity") == expected

    for query, extreme in zip(documented_queries(), (min, max), strict=True):
        value = extreme(expected.values())
        found = sorted(node["uid"] for node, _ in db.run(query))
        assert found == [uid for uid in expected if expected[uid] == value]


def test_a_killed_server_then_a_read_only_one_then_a_rerun(db, server, extdiam, tmp_path):
    nodes = 2 * NODES_PER_BATCH + 500
    db.add(range(nodes), [(0, leaf) for leaf in range(1, nodes)])
    expected = dict.fromkeys(range(nodes), 2) | {0: 1}
    file = tmp_path / "nodes.parquet"
    job = ["eccentricity", db.uri, *JOB, "--key", "uid", "-o", file, "--transaction-timeout", 0]

    # A lock on a node of the last batch holds the job there until the server is killed.
    with suppress(DriverError), server.driver() as driver, driver.session() as session:
        holder = session.begin_transaction()
        holder.run("MATCH (n) WITH n ORDER BY id(n) DESC LIMIT 1 SET n.locked = true").consume()
        process = extdiam(*job)
        waiting = "SHOW TRANSACTIONS YIELD status WHERE status STARTS WITH 'Blocked' RETURN 1"
        while not db.run(waiting):
            assert process.poll() is None, process.communicate()
            time.sleep(0.2)
        server.kill()
    code, errors = failure_of(process)
    assert code == 1
    assert f"{2 * NODES_PER_BATCH:,} of {nodes:,} nodes committed" in errors
    assert by_id(file, "eccentricity") == expected
    assert "running the job again completes it" in errors
    file.unlink()

    with pytest.MonkeyPatch.context() as patch:
        patch.setitem(server.settings, "server.databases.default_to_read_only", "true")
        patch.setitem(server.settings, "db.transaction.timeout", "3s")
        with server:
            code, errors = failure_of(extdiam(*job))
            endless = f"{ENDLESS} RETURN 1 AS source, 2 AS target"
            _, timed_out = failure_of(extdiam("diameter", db.uri, "--query", endless))
    assert "seconds with --transaction-timeout" in timed_out
    assert (code, errors.count("does not allow")) == (1, 1)
    assert not file.exists(), "the refusal came only after the computing"

    server.start()
    with server.driver() as db.driver:
        assert len(db.values("eccentricity")) == 2 * NODES_PER_BATCH
        output_of(extdiam(*job))
        assert db.values("eccentricity") == expected
