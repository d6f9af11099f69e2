"""Results that an analyst can read: vertices by name, and one side of a two-sided graph."""

import json
import random

import igraph
import pytest

import extdiam_igraph as xd
from extdiam_connectors import read_graph, write_nodes
from extdiam_igraph.cli.app import run

pytestmark = pytest.mark.xdist_group("neo4j")

ARCS = "MATCH (a:Person)-->(b) RETURN "


@pytest.fixture
def command(db, capsys):
    def in_this_process(name, *flags):
        status = run([name, db.uri, *flags])
        return status, *capsys.readouterr()

    return in_this_process


@pytest.mark.parametrize(
    "flags",
    [
        [],
        ["--key", "uid"],
        ["--query", ARCS + "a AS source, b AS target"],
        ["--query", ARCS + "id(a) AS source, id(b) AS target"],
        ["--query", ARCS + "a.uid AS source, b.uid AS target"],
    ],
)
def test_the_shown_property_names_the_few_vertices_in_the_summary(db, command, queries, flags):
    db.add_path(41)
    db.run("MATCH (n) SET n.name = CASE n.uid WHEN 120 THEN 'Cy' ELSE 'Ada' END")
    status, out, errors = command("eccentricity", *flags, "--show", "name", "--json")
    found = json.loads(out)
    assert (status, errors, found["vertices"]) == (0, "", 41)
    assert (found["center"]["ids"], found["diametral_pair"]) == (["Cy"], ["Ada", "Ada"])
    (fetch,) = (query for query in queries if "`name`" in query)
    assert fetch.startswith("UNWIND $ids")


def test_a_vertex_without_the_shown_property_keeps_its_id(db, command):
    db.add_path(3)
    db.run("MATCH (n {uid: 101}) SET n.born = date('1815-12-10')")
    out = command("diameter", "--key", "uid", "--show", "born", "--path", "--quiet")[1].split()
    assert sorted(out[1:]) == ["100", "102", "1815-12-10"]
    assert "1815-12-10" in command("closeness", "--show", "born")[1]
    assert "'bron' was found for none" in command("radius", "--show", "bron")[2]
    graph = read_graph(db.driver, key="uid", show="born")
    assert dict(zip(graph.vs["name"], graph.vs["label"], strict=True))[101] == "1815-12-10"
    assert xd.analyze(graph).details()["center"]["ids"] == ["1815-12-10"]


@pytest.fixture
def cast(db):
    """People and films, some alone. Returns the people's eccentricities in igraph's projection."""
    rng = random.Random(5)
    roles = [(rng.randrange(40), rng.randrange(40, 70)) for _ in range(60)]
    db.add(range(70), roles, type="IN")
    db.run("MATCH (n) WHERE n.uid >= 40 REMOVE n:Person SET n:Movie, n.e = 99")
    projection = igraph.Graph.Bipartite([0] * 40 + [1] * 30, roles).bipartite_projection(which=0)
    return dict(enumerate(projection.eccentricity()))


EVERYONE = "MATCH (a:Person) OPTIONAL MATCH (a)-->(b) RETURN "


@pytest.mark.parametrize(
    "flags",
    [
        ["--project", "Person", "--relationship-type", "IN"],
        ["--project", "Person", "--key", "uid"],
        ["--project", "Person", "--query", EVERYONE + "a AS source, b AS target"],
        ["--project", "source", "--query", EVERYONE + "id(a) AS source, id(b) AS target"],
    ],
)
def test_one_side_is_written_and_the_other_left_alone(db, command, cast, flags):
    status, out, errors = command("eccentricity", *flags, "--write-property", "e", "--json")
    assert (status, json.loads(out)["diameter"]) == (0, max(cast.values()))
    assert ["already on 30 nodes" in line for line in errors.splitlines()] == [True]
    assert db.values("e") == cast | dict.fromkeys(range(40, 70), 99)


@pytest.mark.filterwarnings("ignore:The property")
def test_the_keyword_of_read_graph(db, cast):
    graph = read_graph(db.driver, project="Person")
    write_nodes(xd.analyze(graph), graph, db.driver, write_property="e", clear_others=True)
    assert db.values("e") == cast


def test_what_has_no_projection(db, command, cast):
    status, _, errors = command("diameter", "--project", "person")
    assert (status, "has the label 'person'" in errors) == (2, True)
    db.run("MATCH (a {uid: 40}), (b {uid: 41}) CREATE (a)-[:SEQUEL]->(b)")
    status, _, errors = command("diameter", "--project", "Person", "--key", "uid")
    assert (status, "40 and 41 are both outside 'Person'" in errors) == (2, True)


def test_a_renamed_graph_is_not_written_from_one_side_either(db, cast):
    graph = read_graph(db.driver, project="Person")
    graph.vs["name"] = list(range(1_000_000, 1_000_000 + graph.vcount()))
    with pytest.raises(xd.InputError, match="not those that were read"):
        write_nodes(xd.analyze(graph), graph, db.driver, write_property="other")


def test_a_vertex_is_not_shown_as_the_node_that_refers_to_it(db, command):
    db.add_path(4)
    db.run("MATCH (n) SET n.name = 'of ' + n.uid, n.parent = n.uid - 1")
    query = "MATCH (n) WHERE n.uid > 100 RETURN n.parent AS source, n.uid AS target"
    flags = "--query", query, "--show", "name", "--json"
    _, out, errors = command("diameter", *flags)
    assert sorted(json.loads(out)["diametral_pair"]) == [100, 103]
    assert "keep their ids" in errors
    pair = json.loads(command("diameter", *flags, "--key", "uid")[1])["diametral_pair"]
    assert set(pair) == {100, "of 103"}


def test_a_word_is_not_taken_for_a_yes_to_clearing(db):
    graph = igraph.Graph([(0, 1)], vertex_attrs={"name": [1, 2]})
    with pytest.raises(xd.InputError, match="clear_others= takes True or False"):
        write_nodes(xd.analyze(graph), graph, db.driver, write_property="e", clear_others="no")
