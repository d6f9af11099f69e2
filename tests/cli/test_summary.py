"""What a person sees: the summary, the histogram and the plot."""

from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from extdiam_igraph.measures.histogram import histogram
from tests.cli.running import path_graph, write_edges


def labelled(outcome):
    table = outcome.out.partition("\n\n")[0]
    return dict(line.split(maxsplit=1) for line in table.splitlines())


def test_the_summary_gives_what_was_computed(extdiam):
    Path("edges.csv").write_text("when,From,To\n1,a,b\n1,b,c\n1,c,d\n1,d,e\n1,y,z\n")
    outcome = extdiam("eccentricity edges.csv")
    rows = labelled(outcome)
    assert rows["Input"].endswith("columns From -> To")
    assert rows["Graph"] == "7 vertices, 5 edges; hops, direction ignored"
    assert rows["Components"] == "2; the largest has 5 vertices, diameter 4, radius 2"
    assert rows["Diameter"] in ("4, between a and e", "4, between e and a")
    assert (rows["Radius"], rows["Centre"]) == ("1", "2 vertices: y, z")
    assert rows["Periphery"] == "2 vertices: a, e"
    bars = [line.split()[:2] for line in outcome.out.splitlines()[-4:]]
    assert bars == [["1", "2"], ["2", "1"], ["3", "2"], ["4", "2"]]


def test_what_was_not_proved_is_not_shown(extdiam):
    write_edges(path_graph(500))
    outcome = extdiam("diameter edges.parquet --time-limit 0")
    assert labelled(outcome)["Diameter"] == "1 to 499 (bounds)"
    assert not labelled(outcome).keys() & {"Radius", "Centre", "Periphery"}
    assert "Vertices by" not in outcome.out


@pytest.mark.parametrize("mode", ["out", "in"])
def test_a_directed_pair_is_given_along_the_edges(extdiam, mode):
    write_edges(path_graph(4))
    assert (
        labelled(extdiam(f"diameter edges.parquet --mode {mode}"))["Diameter"] == "3, from 0 to 3"
    )


@pytest.mark.parametrize("command", ["eccentricity", "inspect"])
@pytest.mark.parametrize("width", [20, 40, 60])
def test_a_narrow_terminal(extdiam, monkeypatch, command, width):
    write_edges([(f"{a:060}", f"{b:060}") for a, b in path_graph(100)])
    monkeypatch.setenv("COLUMNS", str(width))
    outcome = extdiam(f"{command} edges.parquet")
    assert outcome.status == 0
    assert max(map(len, outcome.out.splitlines())) <= width


def test_ids_and_names_stay_text(extdiam):
    write_edges([("\x1b[2J\n\u202e", "[red]$x"), ("[red]$x", "\x9b")], **{"$\\frac{\x07$": [1, 2]})
    Path("edges.parquet").rename("$\\b$ <&\x01.parquet")
    arguments = "$\\b$ <&\x01.parquet", "--weight", "$\\frac{\x07$"
    out = extdiam("eccentricity --plot plot.svg", *arguments).out
    assert out.replace("\n", "").isprintable()
    assert r"\x1b[2J\n\u202e" in out
    assert "1 vertex: [red]$x" in out
    texts = " ".join(ElementTree.parse("plot.svg").getroot().itertext())
    assert r"$\b$ <&\x01.parquet" in texts
    assert r"sum of $\frac{\x07$" in texts
    assert "Eccentricities" in texts


def test_binary_ids_are_hexadecimal(extdiam):
    write_edges([(b"\xff", b"\x00")])
    assert sorted(extdiam("diameter edges.parquet --json").json["diametral_pair"]) == [
        "0x00",
        "0xff",
    ]


@pytest.mark.parametrize(
    ("weights", "flags"), [([0.0, 0.0], ""), ([0.1, 1e9], ""), ([1, 1], "--time-limit 0")]
)
def test_a_png_of_an_odd_result(extdiam, weights, flags):
    write_edges(path_graph(3), km=weights)
    assert extdiam(f"eccentricity edges.parquet --weight km --plot plot.PNG {flags}").status == 0
    assert Path("plot.PNG").read_bytes().startswith(b"\x89PNG")


@given(st.lists(st.integers(0, 2**53), min_size=1) | st.lists(st.floats(0, 1e300), min_size=1))
def test_each_bin_counts_the_values_within_its_edges(values):
    bins = histogram(np.array(values), 20)
    assert len(bins) <= 21
    assert sum(each.size for each in bins) == len(values)
    for start, stop, vertices in bins:
        assert vertices == sum(start <= value < stop for value in values)
