"""Tables whose two columns are separate kinds of vertex."""

import json

import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from extdiam_connectors import read_graph
from extdiam_igraph.cli.app import run

EDGES = [("source:1", "target:1"), ("source:2", "target:1"), ("source:2", "target:2")]


@pytest.mark.parametrize("kind", [pa.int8(), pa.string(), pa.dictionary(pa.int8(), pa.string())])
def test_equal_ids_stay_apart(kind):
    columns = {"user": ["1", "2", "2"], "item": ["1", "1", "2"]}
    table = pa.table({name: pa.array(ids).cast(kind) for name, ids in columns.items()})
    g = read_graph(table, bipartite=True, directed=False)
    assert g.diameter() == 3
    assert g.vs["type"] == [name.startswith("target:") for name in g.vs["name"]]
    assert sorted(g.vs["name"]) == ["source:1", "source:2", "target:1", "target:2"]


@pytest.mark.parametrize(
    ("content", "options", "sides"),
    [
        ("1 1\n2 1\n2 2\n", {}, ("source", "target")),
        (":START_ID(P),:END_ID(P)\n1,1\n2,1\n2,2\n", {}, ("source", "target")),
        (":START_ID(P),:END_ID(Q)\n1,1\n2,1\n2,2\n", {}, ("P", "Q")),
        ("%%MatrixMarket pattern general\n2 2 3\n1 1\n2 1\n2 2\n", {}, ("row", "column")),
        ("1 0\n1 1\n", {"format": "matrix"}, ("row", "column")),
    ],
)
def test_files(read, saved, content, options, sides):
    found = read(saved(content), bipartite=True, **options)
    assert found.edges == [(f"{sides[0]}:{a[-1]}", f"{sides[1]}:{b[-1]}") for a, b in EDGES]
    assert not found.warnings
    g = read_graph(saved(content), bipartite=True, **options)
    assert g.vs["type"] == [name.startswith(sides[1]) for name in g.vs["name"]]


def test_listed_vertices_name_their_side(read, refusal, saved):
    path = saved("1 1\n2 1\n2 2\n")
    assert "target:9" in read(path, bipartite=True, nodes=["target:9", "source:1"]).ids
    assert "either side" in refusal(path, bipartite=True, nodes=[9])


def test_faults_are_still_seen(read, refusal, saved):
    assert "line 3: the target is missing" in refusal(saved("a,b\n1,1\n2,\n"), bipartite=True)
    footer = saved("from,to\n1,1\n2,1\n3,2\ntotal,3\n")
    assert "'total'" in read(footer, bipartite=True).warnings[0]
    assert "does not apply" in refusal(saved("p edge 2 1\ne 1 2\n"), bipartite=True)


def test_groups(tmp_path, capsys):
    table = pa.table({"user": [1, 2, 2, 1], "item": [1, 1, 2, 1], "day": [1, 1, 1, 2]})
    edges, nodes = str(tmp_path / "edges.parquet"), str(tmp_path / "nodes.parquet")
    pq.write_table(table, edges)
    run(["eccentricity", edges, "--bipartite", "--group-by", "day", "--json", "-o", nodes])
    assert [json.loads(line)["diameter"] for line in capsys.readouterr().out.splitlines()] == [3, 1]
    assert sorted(pq.read_table(nodes)["id"].to_pylist()[-2:]) == ["source:1", "target:1"]
