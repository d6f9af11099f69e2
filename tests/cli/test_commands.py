"""What each command answers and writes."""

import re
from dataclasses import fields
from pathlib import Path

import igraph
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import extdiam_igraph as xd
from extdiam_connectors.edges import TableOptions
from extdiam_connectors.neo4j import Neo4jOptions
from extdiam_igraph.cli.checks import check
from extdiam_igraph.cli.options import FLAGS, commands
from extdiam_igraph.cli.parser import parse
from extdiam_igraph.engines.choice import SMALL_GRAPH
from extdiam_igraph.graph.build import streaming
from extdiam_igraph.jit import loading
from extdiam_igraph.run import settings
from extdiam_igraph.runtime import memory
from tests.cli.running import path_graph, write_edges

PROMISED = {"vertices", "edges", "components", "diameter", "radius", "exact", "method", "engine"}
MANUAL = Path(__file__).parents[2] / "docs" / "command-line.md"


@pytest.mark.parametrize("command", ["diameter", "radius", "eccentricity", "inspect"])
def test_json_has_the_promised_keys_and_all_are_documented(extdiam, command):
    write_edges([*path_graph(5), (8, 9)])
    facts = extdiam(f"{command} edges.parquet --json").json
    assert facts.keys() >= PROMISED | {"searches"}
    assert (facts["vertices"], facts["edges"], facts["components"]) == (7, 5, 2)
    assert list(facts["seconds"]) == ["read", "compute", "write"]
    assert [key for key in facts if f"`{key}`" not in MANUAL.read_text()] == []


@pytest.mark.parametrize("weight", [None, "km"])
@pytest.mark.parametrize("mode", ["all", "out", "in"])
def test_answers_are_igraphs(extdiam, mode, weight):
    g = igraph.Graph.Kautz(2, 3)
    g.add_edges([(g.add_vertex().index, 0)])
    g.es["km"] = [1 + edge % 7 for edge in range(g.ecount())]
    write_edges(g.get_edgelist(), km=g.es["km"])
    expected = g.eccentricity(mode=mode, weights=weight)
    job = f"edges.parquet --mode {mode} --json" + (" --weight km" if weight else "")
    facts = extdiam(f"eccentricity {job} -o nodes.parquet").json
    nodes = pq.read_table("nodes.parquet").to_pydict()
    assert list(nodes) == ["id", "eccentricity", "lower", "upper", "component"]
    assert nodes["eccentricity"] == nodes["upper"] == expected
    assert facts["center"]["count"] == expected.count(min(expected))
    assert g.distances(*facts["diametral_pair"], weight, mode) == [[max(expected)]]
    assert extdiam(f"diameter {job}").json["diameter"] == max(expected)
    assert extdiam(f"radius {job}").json["radius"] == min(expected)


def test_a_real_network_matches_its_answers(extdiam, shared):
    graphs = shared / "graphs"
    assert extdiam("eccentricity -o nodes.parquet", graphs / "email-Enron.parquet").status == 0
    answers = pq.read_table(graphs / "answers" / "email-Enron.parquet").sort_by("id")
    assert (
        pq.read_table("nodes.parquet")["eccentricity"].to_pylist()
        == answers["hops_all"].to_pylist()
    )


def test_method_engine_and_threads_are_passed_on(extdiam):
    write_edges(path_graph(30))
    facts = extdiam("diameter edges.parquet --json --method chordal --engine igraph --threads 1")
    assert [facts.json[key] for key in ("diameter", "method", "engine")] == [
        29,
        "chordal",
        "igraph",
    ]


def test_no_vertices(extdiam):
    nothing = pa.array([], pa.int32())
    pq.write_table(pa.table({"source": nothing, "target": nothing}), "edges.parquet")
    facts = extdiam("eccentricity edges.parquet --json -o nodes.parquet --plot plot.svg").json
    assert (facts["vertices"], facts["diameter"], facts["radius"]) == (0, None, None)
    assert pq.read_table("nodes.parquet")["id"] == pa.chunked_array([nothing])
    assert "no vertices" in extdiam("radius edges.parquet").out
    assert extdiam("inspect edges.parquet --json").json["components"] == 0
    assert "0 vertices" in extdiam("inspect edges.parquet").out


def test_a_time_limit_leaves_bounds_and_a_warning(extdiam):
    write_edges(path_graph(500))
    outcome = extdiam("diameter edges.parquet --json --time-limit 0")
    least, most = outcome.json["diameter_bounds"]
    assert (outcome.json["exact"], outcome.json["diameter"]) == (False, None)
    assert least <= 499 <= most
    assert "time limit" in outcome.err


def test_a_tolerance_is_met_without_a_warning(extdiam):
    write_edges(igraph.Graph.Ring(400).get_edgelist())
    outcome = extdiam("eccentricity edges.parquet --tolerance 50 -o nodes.parquet")
    gaps = [row["upper"] - row["lower"] for row in pq.read_table("nodes.parquet").to_pylist()]
    assert 0 < max(gaps) <= 50
    assert (outcome.err, "within 50" in outcome.out, "lower bound" in outcome.out) == ("", 1, 1)


def test_the_flags_for_text_reach_the_reader(extdiam):
    Path("edges.dat").write_bytes("title\n!note\n1,5:é:b\n2,5:b:c\n".encode("cp1252"))
    Path("more.txt").write_text("lone\n")
    flags = (
        "--format text --encoding cp1252 --delimiter : --no-header --skip-lines 1 --comment ! "
        "--decimal , --weight 1 --source-column 2 --target-column 3 --nodes more.txt"
    )
    facts = extdiam(f"eccentricity edges.dat {flags} --json").json
    assert (facts["diameter"], facts["center"]["ids"]) == (4.0, ["lone"])
    assert sorted(facts["diametral_pair"]) == ["c", "é"]


def test_the_flags_match_the_connectors_the_core_and_the_manual():
    connectors = {field.name for kind in (TableOptions, Neo4jOptions) for field in fields(kind)}
    assert connectors - FLAGS.keys() == {"username", "password"}
    assert set(FLAGS["method"].choices) == set(settings.METHODS)
    assert set(FLAGS["engine"].choices) == set(settings.ENGINES)
    assert [f.names[0] for f in FLAGS.values() if f"`{f.names[0]}" not in MANUAL.read_text()] == []


def test_quiet_prints_only_the_answer(extdiam):
    write_edges(path_graph(1500))
    assert extdiam("diameter edges.parquet --quiet") == (0, "1499\n", "")
    assert extdiam("eccentricity edges.parquet -q -o nodes.csv") == (0, "", "")
    assert loading.announce_compiles is False


def test_version_and_help(extdiam):
    assert extdiam("--version") == (0, f"extdiam {xd.__version__}\n", "")
    assert "--plot" in extdiam("eccentricity --help").out
    assert "--plot" not in extdiam("diameter --help").out


@pytest.mark.parametrize("command", ["", *commands()])
def test_the_examples_in_the_help_are_valid(extdiam, command):
    examples = re.findall(r"^  extdiam (.+)$", extdiam(f"{command} --help").out, re.M)
    assert len(examples) >= 3
    for example in examples:
        check(parse(example.split()))


def test_inspect_describes_the_structure(extdiam):
    write_edges([*path_graph(300), (1, 300)])
    facts = extdiam("inspect edges.parquet --json").json
    structure = facts["structure"]
    assert (structure["chordal"], structure["quotient_vertices"]) == (True, 300)
    assert (structure["extremities"], structure["extremities_capped"]) == (2, False)
    assert (facts["method"], facts["fallback_method"]) == ("bounds", "chordal")
    assert f"at most {structure['hyperbolicity_bound']}" in extdiam("inspect edges.parquet").out
    directed = extdiam("inspect edges.parquet --json --mode out --no-structure").json
    assert (directed["fallback_method"], directed["structure"]) == (None, None)
    assert directed["memory_needed"] > facts["memory_needed"]
    assert "time limit" in extdiam("inspect edges.parquet --time-limit 0").err


@pytest.mark.parametrize("n", [SMALL_GRAPH, SMALL_GRAPH + 1])
def test_inspect_foretells_the_method(extdiam, n):
    write_edges(path_graph(n))
    foretold, used = (extdiam(f"{c} edges.parquet --json").json for c in ("inspect", "diameter"))
    assert foretold["method"] == used["method"]


def test_inspect_leaves_out_a_structure_that_does_not_fit(extdiam, monkeypatch):
    monkeypatch.setattr(streaming, "LISTED_EDGES", 0)
    monkeypatch.setattr(memory, "_KEPT_EDGE_BYTES", 10**12)
    write_edges(path_graph(500))
    outcome = extdiam("inspect edges.parquet --json")
    assert outcome.json["memory_needed"] == 500_000_000 + 100 * 500 + 10 * 499
    assert (outcome.json["structure"], outcome.json["components"]) == (None, 1)
    assert "too little memory" in outcome.err
    assert extdiam("diameter edges.parquet --mode out").refused("GB of memory")
