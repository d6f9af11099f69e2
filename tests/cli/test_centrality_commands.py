"""The commands closeness and harmonic."""

import igraph
import numpy as np
import pyarrow.parquet as pq
import pytest

from tests.cli.running import path_graph, write_edges
from tests.support.graphs import random_graph, random_weights

#: A path, a lone edge, and a vertex with only a loop.
ISLANDS = [*path_graph(5), (7, 8), (9, 9)]
#: The keys of an outline that may differ between two runs.
UNLIKE = ("seconds", "input", "engine")


def test_closeness(extdiam):
    write_edges(ISLANDS)
    facts = extdiam("closeness edges.parquet -o nodes.parquet --json").json
    assert (facts["mean_distance"], facts["components"], facts["exact"]) == (21 / 11, 3, True)
    assert [each["id"] for each in facts["most_central"]] == [2, 1, 3, 0, 4]
    assert pq.read_table("nodes.parquet").to_pydict() == {
        "id": [0, 1, 2, 3, 4, 7, 8, 9],
        "closeness": [4 / 10, 4 / 7, 4 / 6, 4 / 7, 4 / 10, 1, 1, None],
        "reached": [4, 4, 4, 4, 4, 1, 1, 0],
        "component": [0, 0, 0, 0, 0, 1, 1, 2],
    }


def test_harmonic(extdiam):
    write_edges(ISLANDS)
    facts = extdiam("harmonic edges.parquet -o nodes.parquet --json --component largest").json
    expected = igraph.Graph(path_graph(5)).harmonic_centrality()
    assert facts["global_efficiency"] == pytest.approx(np.mean(expected))
    assert facts["most_central"][0] == {"id": 2, "harmonic": 0.75}
    table = pq.read_table("nodes.parquet").to_pydict()
    assert table == {
        "id": [0, 1, 2, 3, 4],
        "harmonic": pytest.approx(expected),
        "component": [0] * 5,
    }


def test_a_vertex_that_reaches_little_is_not_named_most_central(extdiam):
    write_edges(ISLANDS)
    summary = " ".join(extdiam("closeness edges.parquet").out.split())
    assert "Mean distance 1.9091 Most central 2 (0.66667), 1 (0.57143)," in summary
    assert "; in the largest component" in summary
    assert "Vertices by closeness, but for 2 left out" in summary
    summary = " ".join(extdiam("closeness edges.parquet --mode out").out.split())
    assert "Most central 2 (0.66667), 1 (0.50000), 0 (0.40000); of the vertices that" in summary


@pytest.mark.parametrize("command", ["closeness", "harmonic"])
@pytest.mark.parametrize("edges", [ISLANDS, [(1, 1)]])
def test_plots(extdiam, tmp_path, command, edges):
    write_edges(edges)
    assert extdiam(f"{command} edges.parquet --plot p.svg").status == 0
    assert "most central: " in (tmp_path / "p.svg").read_text("utf-8")


@pytest.mark.parametrize("command", ["closeness", "harmonic"])
def test_a_graph_without_vertices(extdiam, tmp_path, command):
    (tmp_path / "edges.csv").write_text("source,target\n")
    assert extdiam(f"{command} edges.csv --json -o n.csv --plot p.png").json["most_central"] == []
    assert "Most central" in extdiam(f"{command} edges.csv").out


@pytest.mark.parametrize("engine", ["igraph", "compiled"])
def test_a_time_limit_leaves_nulls(extdiam, engine):
    g = igraph.Graph.Tree(6000, 3)
    write_edges(g.get_edgelist())
    done = extdiam(
        f"harmonic edges.parquet --time-limit 0 --engine {engine} --threads 1 --json -o n.parquet"
    )
    assert "the results are incomplete" in done.err
    assert (done.json["exact"], done.json["global_efficiency"]) == (False, None)
    table = pq.read_table("n.parquet").drop_null().to_pydict()
    assert len(table["id"]) < 6000
    assert table["harmonic"][:50] == pytest.approx(g.harmonic_centrality(table["id"][:50]))


@pytest.mark.parametrize("command", ["closeness", "harmonic"])
@pytest.mark.parametrize("how", ["", "--mode in --weight small", "--weight decimal"])
def test_small_groups_get_the_values_that_they_have_alone(extdiam, command, how):
    """Several are solved as one graph."""
    groups = [random_graph(seed, 3 + 2 * seed, True).get_edgelist() for seed in range(8)]
    groups.append([(0, 0)])

    def run(days, words):
        edges = [edge for day in days for edge in groups[day]]
        columns = {"day": [day for day in days for _ in groups[day]]}
        for kind in "small", "decimal":
            columns[kind] = [w for day in days for w in random_weights(day, kind, len(groups[day]))]
        write_edges(edges, **columns)
        done = extdiam(f"{command} edges.parquet --group-by day -o n.parquet --json {words}")
        rows = [*done.objects, *pq.read_table("n.parquet").to_pylist()]
        return [{k: v for k, v in row.items() if k not in UNLIKE} for row in rows]

    together = run(range(len(groups)), how)
    for day in range(len(groups)):
        own = [row for row in together if day in (row.get("day"), row.get("group"))]
        for row, alone in zip(own, run([day], how), strict=True):
            assert row == {
                k: pytest.approx(v, 1e-9) if type(v) is float else v for k, v in alone.items()
            }
