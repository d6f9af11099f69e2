"""read_graph and write_nodes, between which only the igraph.Graph carries the ids."""

import json
import pickle
import subprocess
import sys
from pathlib import Path

import igraph
import pyarrow as pa
import pytest

import extdiam_igraph as xd
from extdiam_connectors import read_graph, write_nodes

pytestmark = [pytest.mark.xdist_group("neo4j"), pytest.mark.filterwarnings("error::UserWarning")]


def write(graph, destination, **options):
    write_nodes(xd.analyze(graph), graph, destination, write_property="e", **options)


@pytest.mark.parametrize("key", [None, "uid"])
@pytest.mark.parametrize("through", ["uri", "driver"])
def test_round_trip(db, through, key):
    db.add(["other"], label="Other")
    expected = db.add_path(6)
    graph = read_graph(getattr(db, through), labels=["Person"], key=key)
    assert graph.is_directed()
    write(pickle.loads(pickle.dumps(graph)), getattr(db, through))
    assert db.values("e") == expected


def test_text_keys_and_weights(db):
    db.add(["007", "7", "é"], [("007", "7"), ("7", "é")], costs=[2**40, 1])
    graph = read_graph(db.driver, key="uid", weight="cost")
    result = xd.analyze(graph, weights="cost", mode="out")
    write_nodes(result, graph, db.driver, write_property="e")
    assert db.values("e") == {"007": 2**40 + 1, "7": 1, "é": 0}


def test_a_reordered_subgraph_keeps_its_nodes(db):
    db.add([1, 2], [(1, 2)])
    expected = db.add_path(4)
    giant = read_graph(db.driver).connected_components("weak").giant()
    write(giant.permute_vertices([1, 0, 2, 3]), db.driver)
    assert db.values("e") == expected


def test_a_graph_from_a_table_is_written_only_by_key(db):
    db.add([2, 0, 1, "1"])
    graph = read_graph(pa.table({"source": [0, 1], "target": [1, 2]}))
    with pytest.raises(xd.InputError, match="key="):
        write(graph, db.driver)
    assert db.values("e") == {}
    write(graph, db.driver, key="uid")
    assert db.values("e") == {0: 2, 1: 1, 2: 2}


@pytest.mark.parametrize("read_key", [None, "uid"])
def test_ids_are_never_taken_for_something_else(db, read_key):
    db.add_path(3)
    db.run("MATCH (n) SET n.other = 202 - n.uid")
    graph = read_graph(db.driver, key=read_key)
    with pytest.raises(xd.InputError, match="cannot be matched to the key 'other'"):
        write(graph, db.driver, key="other")

    renamed = graph.copy()
    renamed.vs["name"] = [name + 1 for name in graph.vs["name"]]
    with pytest.raises(xd.InputError, match="not those that were read"):
        write(renamed, db.driver)

    elsewhere = json.loads(graph["origin"]["provenance"]) | {"database_id": "another"}
    graph["origin"]["provenance"] = json.dumps(elsewhere)
    with pytest.raises(xd.InputError, match="another database"):
        write(graph, db.driver)
    assert db.values("e") == {}


def test_a_later_write_knows_the_labels_and_sees_the_change(db):
    db.add_path(3)
    graph = read_graph(db.uri, labels=["Person"])
    db.replace_reusing_id(100, new_uid=7, label="Other")
    with pytest.warns(UserWarning, match="Only 2 of the 3|reuses the ids") as caught:
        write(graph, db.uri)
    assert len(caught) == 2
    assert db.values("e") == {101: 1, 102: 2}


@pytest.mark.parametrize("key", [None, "uid"])
def test_old_values_on_other_nodes(db, key):
    expected = db.add_path(3)
    db.run("CREATE (:Other {uid: 1, e: 9, e_upper: 9, kept: 9}), ({uid: 2, e_lower: 9})")
    graph = read_graph(db.driver, labels=["Person"], key=key)
    with pytest.warns(UserWarning, match="keep an old value of 'e': 1. clear_others=True"):
        write(graph, db.driver)
    with pytest.warns(UserWarning, match="already on 3 nodes"):
        write(graph, db.driver, clear_others=True)
    assert (db.values("e"), db.values("kept")) == (expected, {1: 9})
    assert db.values("e_lower") == db.values("e_upper") == {}


def test_the_example(db, monkeypatch):
    monkeypatch.setenv("NEO4J_URI", db.uri)
    example = Path(__file__).parents[2] / "examples" / "neo4j_job.py"
    done = subprocess.run([sys.executable, example], capture_output=True, text=True)
    assert (done.stderr, done.stdout) == ("", "diameter 4, radius 2\ncentre: Cy\n")


def test_a_graph_without_names_is_refused(db):
    db.add([0, 1, 2])
    with pytest.raises(xd.InputError, match=r"no vs\['name'\]"):
        write(igraph.Graph([(0, 1), (1, 2)]), db.driver, key="uid")
    assert db.values("e") == {}


@pytest.mark.parametrize("key", [None, "uid"])
def test_a_component_is_written_and_the_rest_cleared(db, key):
    db.add([1, 2], [(1, 2)])
    expected = db.add_path(4)
    graph = read_graph(db.driver, key=key, transaction_timeout=60)
    write(graph, db.driver, write_component="part", batch_size=4)
    assert db.values("part") == dict.fromkeys(expected, 0) | {1: 1, 2: 1}
    result = xd.analyze(graph, component="largest")
    with pytest.warns(UserWarning, match="already on 6 nodes"):
        write_nodes(result, graph, db.driver, write_property="e", write_component="part")
    assert (db.values("e"), db.values("part")) == (expected, dict.fromkeys(expected, 0))
