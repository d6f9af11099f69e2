"""`distances`, `--component`, `--components` and `--path`, for one graph and for groups."""

from pathlib import Path
from xml.etree import ElementTree

import igraph
import numpy as np
import pyarrow.parquet as pq
import pytest

from extdiam_igraph import SourceProgress
from extdiam_igraph.cli.stages import Stages
from extdiam_igraph.run.pace import Pace
from tests.cli.running import path_graph, write_edges

#: A ring with a tail, and an island.
EDGES = [(0, 1), (1, 2), (2, 0), (2, 3), (3, 4), (8, 9)]


def rows_of(path):
    return [tuple(row.values()) for row in pq.read_table(path).to_pylist()]


def texts_of(path):
    return " ".join(ElementTree.parse(path).getroot().itertext())


def test_the_exact_distances(extdiam):
    write_edges(EDGES)
    facts = extdiam("distances edges.parquet --json -o out.parquet --plot plot.svg").json
    assert (facts["mean_distance"], facts["mean_interval"]) == (18 / 11, [18 / 11] * 2)
    assert (facts["effective_diameter"], facts["exact"], facts["sources"]) == (3, True, 7)
    assert (facts["connected_pairs"], facts["unconnected_pairs"]) == (11, 10)
    assert [(b["start"], b["pairs"]) for b in facts["histogram"]] == [(1, 6), (2, 3), (3, 2)]
    assert rows_of("out.parquet") == [(1, 6, 6 / 11), (2, 3, 9 / 11), (3, 2, 1)]
    assert "mean distance 1.6364, effective diameter 3" in texts_of("plot.svg")
    assert "Mean distance       1.6364\n" in extdiam("distances edges.parquet").out
    assert extdiam("distances edges.parquet -q --component largest").out == "1.7\n"


def test_a_sample_follows_its_seed(extdiam):
    write_edges(path_graph(400), km=[0.5] * 399)
    first, again, other = (
        extdiam(f"distances edges.parquet --weight km --samples 60 --json --seed {seed}").json
        for seed in (1, 1, 2)
    )
    assert first["mean_distance"] == again["mean_distance"] != other["mean_distance"]
    assert first["mean_interval"][0] < 401 / 6 < first["mean_interval"][1]
    assert (first["exact"], first["sources"]) == (False, 60)
    outcome = extdiam("distances edges.parquet --time-limit 0 --plot plot.svg")
    assert "95% interval" in outcome.out
    assert "estimates" in outcome.err
    assert "estimated from" in texts_of("plot.svg")


def test_a_graph_without_pairs(extdiam):
    write_edges([(1, 1), (2, 2)])
    facts = extdiam("distances edges.parquet --json --plot plot.png -o out.csv").json
    assert facts["mean_distance"] is facts["mean_interval"] is facts["effective_diameter"] is None
    assert "none, as no path" in extdiam("distances edges.parquet").out


@pytest.mark.parametrize(("quiet", "is_exact"), [(False, True), (True, True), (False, False)])
def test_a_long_exact_run_says_so_once(capsys, quiet, is_exact):
    stages = Stages(quiet=quiet)
    for now in (2, 1, 9, None), (2, 2, 9, 3), (3, 3, 9, 7300), (4, 4, 9, 7000):
        stages.searches(is_exact, SourceProgress(*now))
    said = "Warning: The exact count has about 2 h left; --samples 1000 estimates sooner.\n"
    assert capsys.readouterr().err == (said if is_exact and not quiet else "")


@pytest.mark.parametrize("has_cycles", [False, True])
def test_a_long_run_says_when_closeness_is_sooner(extdiam, monkeypatch, has_cycles):
    """Every run counts as long here. Only the acyclic graph has a quicker way to its mean."""
    monkeypatch.setattr(Pace, "_seconds_left", lambda *_: 7200)
    monkeypatch.setattr("extdiam_igraph.cli.stages._FORECAST_SECONDS", 0)
    rng = np.random.default_rng(0)
    edges = rng.integers(1500, size=(6000, 2))
    write_edges((edges if has_cycles else np.sort(edges)).tolist(), km=rng.integers(1, 99, 6000))
    said = extdiam("distances edges.parquet --mode out --weight km --engine compiled").err
    assert "--samples 1000 estimates sooner" in said
    assert ("'extdiam closeness' gives the exact mean far sooner" in said) != has_cycles


@pytest.mark.parametrize("command", ["diameter", "radius", "eccentricity", "distances", "inspect"])
def test_every_command_takes_a_component(extdiam, command):
    write_edges(EDGES)
    for component, size in ("largest", 5), ("largest-strong", 3):
        facts = extdiam(f"{command} edges.parquet --json --component {component}").json
        assert (facts["vertices"], facts["edges"], facts["graph_vertices"]) == (size, size, 7)
    assert (
        "(largest component; 7 in all)"
        in extdiam(f"{command} edges.parquet --component largest").out
    )


def test_the_ids_are_those_of_the_component(extdiam):
    write_edges([("y", "z"), ("a", "b"), ("b", "c")])
    facts = extdiam("eccentricity edges.parquet --component largest --json -o out.parquet").json
    assert (facts["center"]["ids"], sorted(facts["diametral_pair"])) == (["b"], ["a", "c"])
    assert sorted(row[:2] for row in rows_of("out.parquet")) == [("a", 2), ("b", 1), ("c", 2)]


def test_the_largest_component_comes_first(extdiam):
    write_edges(EDGES)
    out = extdiam("eccentricity edges.parquet --plot plot.svg").out
    order = "radius 2", "its centre     2 vertices: 2, 3", "set the radius", "Radius           1"
    assert sorted(order, key=out.index) == list(order)
    assert "largest component (5 vertices): diameter 3, radius 2" in texts_of("plot.svg")
    largest = extdiam("radius edges.parquet --json").json["largest_component"]
    assert largest["center"] == {"count": 2, "ids": [2, 3]}


def test_a_radius_of_0_is_explained(extdiam):
    write_edges(EDGES)
    assert (
        "reaches no other; try --component largest-strong"
        in extdiam("radius edges.parquet --mode out").out
    )
    assert "Dead ends" not in extdiam("radius edges.parquet").out


@pytest.mark.parametrize("command", ["diameter", "radius", "eccentricity"])
def test_each_component_has_its_diameter_and_radius(extdiam, command):
    parts = [igraph.Graph.Lattice([k, 15], circular=False) for k in (30, 20, 2)]
    write_edges(igraph.disjoint_union([*parts, igraph.Graph.Ring(250)]).get_edgelist())
    assert extdiam(f"{command} edges.parquet --components parts.parquet").status == 0
    expected = [(0, 450, 43, 22), (1, 300, 33, 17), (2, 250, 125, 125), (3, 30, 15, 8)]
    assert rows_of("parts.parquet") == expected


def test_the_path(extdiam):
    write_edges([("a", "b"), ("b", "c"), ("x", "y")])
    facts = extdiam("diameter edges.parquet --path --mode out --json").json
    assert facts["diametral_path"] == ["a", "b", "c"]
    assert extdiam("diameter edges.parquet --path --mode in -q").out == "2\na\nb\nc\n"
    assert "a, b, c\n" in extdiam("diameter edges.parquet --path --mode out").out


def test_groups(extdiam):
    write_edges(EDGES * 5 + [(1, 1)], day=[day for day in range(5) for _ in EDGES] + [9])
    source = "edges.parquet --group-by day"
    lines = extdiam(f"distances {source} --json --component largest -o out.parquet").objects
    assert [line["mean_distance"] for line in lines] == [1.7] * 5 + [None]
    assert rows_of("out.parquet")[:4] == [
        (1, 5, 0.5, 0),
        (2, 3, 0.8, 0),
        (3, 2, 1, 0),
        (1, 5, 0.5, 1),
    ]
    table = extdiam(f"distances {source} --samples 100").out.splitlines()
    assert table[1].split() == ["0", "7", "6", "1.6364", "1.6364", "3"]
    assert table[6].split()[3:] == ["none"] * 3
    assert extdiam(f"radius {source} -q --component largest").out.startswith("0\t2\n")
    assert extdiam(f"diameter {source} --components parts.parquet").status == 0
    assert rows_of("parts.parquet")[:3] == [(0, 5, 3, 2, 0), (1, 2, 1, 1, 0), (0, 5, 3, 2, 1)]


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("distances --samples 0", "--samples takes a number of 1 or more, not 0"),
        ("distances --samples 1.5", "--samples"),
        ("distances --seed -1", "--seed takes a number of 0 or more"),
        ("distances --method bounds", "does not apply"),
        ("diameter --samples 5", "use: distances"),
        ("radius --component big", "one of all, largest, largest-strong, not 'big'"),
        ("radius --path", "use: diameter"),
        ("diameter --path --group-by day", "--path is for one graph"),
        ("radius --components largest", "--component largest"),
        ("radius --components edges.parquet", "edges.parquet"),
        ("eccentricity --components a.csv -o ./a.csv", "the same file"),
    ],
)
def test_a_bad_option_gets_one_message(extdiam, line, words):
    write_edges(EDGES)
    assert extdiam(line, "edges.parquet").refused(words)
    assert [path.name for path in Path().iterdir()] == ["edges.parquet"]
