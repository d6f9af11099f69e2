"""Bad usage and bad input get one message, before any computing."""

import sys
from pathlib import Path

import pytest

import extdiam_igraph as xd
from tests.cli.running import path_graph, write_edges


@pytest.fixture(autouse=True)
def nothing_is_computed_or_connected_to(in_tmp_path, monkeypatch):
    write_edges(path_graph(3), km=[1, -1])
    monkeypatch.setattr(xd.Result, "compute", lambda *_, **__: pytest.fail("it computed"))
    monkeypatch.setattr("extdiam_connectors.neo4j.Neo4jGraph", lambda *_: pytest.fail("connected"))


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("", "required"),
        ("girth edges.parquet", "invalid choice"),
        ("diameter", "SOURCE"),
        ("diameter edges.parquet edges.parquet", "glob in quotes"),
        ("diameter edges.parquet --thread 2", "no option --thread"),
        ("diameter edges.parquet --weights km", "no option --weights. The nearest is --weight."),
        ("diameter edges.parquet --directed", "give --mode out"),
        ("center edges.parquet", "'extdiam radius' finds the centre"),
        ("eccentricities edges.parquet", "The nearest is eccentricity."),
        ("diameter absent.parquet", "absent.parquet"),
        ("diameter edges.parquet --source-column payer", "payer"),
        ("diameter edges.parquet --weight km", "row 2"),
        ("diameter edges.parquet -o nodes.csv", "--output does not apply"),
        ("radius edges.parquet --tolerance 0", "--tolerance does not apply"),
        ("radius edges.parquet --no-structure", "--structure does not apply"),
        ("inspect edges.parquet --spark local", "--spark does not apply"),
        ("diameter edges.parquet --label Person", "--label is for a neo4j"),
        ("eccentricity edges.parquet --write-property e", "--write-property is for a neo4j"),
        ("diameter neo4j:// --group-by day", "--group-by is for files"),
        ("diameter neo4j:// --no-header", "--header is for files"),
        ("diameter edges.parquet --delimiter ;", "--delimiter does not apply"),
        ("diameter edges.parquet --decimal ,", "Add --weight"),
        ("diameter edges.parquet --mode up", "all, out, in"),
        ("diameter edges.parquet --threads 0", "1 or more"),
        ("diameter edges.parquet --threads two", "--threads"),
        ("diameter edges.parquet --time-limit nan", "0 or more"),
        ("eccentricity edges.parquet --tolerance -1", "0 or more"),
        ("eccentricity edges.parquet --output=", "is empty"),
        ("diameter edges.parquet --method chordal --mode out", "undirected"),
        ("diameter edges.parquet --spark local --engine igraph", "compiled engine"),
        ("eccentricity edges.parquet --plot plot.png --group-by km", "one graph"),
        ("eccentricity edges.parquet --plot plot.jpg", ".png or .svg"),
        ("eccentricity edges.parquet --plot absent/plot.png", "folder does not exist"),
        ("eccentricity edges.parquet -o absent/nodes.csv", "folder does not exist"),
        ("eccentricity edges.parquet -o nodes.xlsx", ".parquet"),
        ("eccentricity edges.parquet -o ./edges.parquet", "the input"),
        ("eccentricity edges.parquet --nodes ids.csv -o ids.csv", "the input"),
        ("eccentricity . -o nodes.csv", "the input"),
    ],
)
def test_one_message(extdiam, line, words):
    before = Path("edges.parquet").read_bytes()
    outcome = extdiam(line)
    assert outcome.refused(words), outcome
    assert [path.read_bytes() for path in Path().iterdir()] == [before]


@pytest.mark.parametrize(
    ("package", "flags", "extra"),
    [
        ("matplotlib", "--plot plot.png", "plot"),
        ("pyspark", "--spark local", "spark"),
    ],
)
def test_a_missing_extra_says_how_to_get_it(extdiam, monkeypatch, package, flags, extra):
    monkeypatch.setitem(sys.modules, package, None)
    assert extdiam(f"eccentricity edges.parquet {flags}").refused(f'pip install ".[{extra}]"')


@pytest.mark.parametrize(
    "line", ["neo4j://me:hunter2@", "diameter neo4j:// --password hunter2", "radius x --pw=hunter2"]
)
def test_a_misplaced_password_is_not_repeated(extdiam, line):
    outcome = extdiam(line)
    assert (outcome.status, "hunter2" in outcome.err) == (2, False)


@pytest.mark.parametrize(
    ("fault", "words"), [(MemoryError(), "Memory ran out"), (KeyError("a\nb"), "EXTDIAM_DEBUG")]
)
def test_a_fault_while_computing_is_one_message_and_spares_the_output(
    extdiam, monkeypatch, fault, words
):
    def fail(*_, **__):
        raise fault

    monkeypatch.setattr(xd.Result, "compute", fail)
    Path("nodes.csv").write_text("earlier")
    assert extdiam("eccentricity edges.parquet -o nodes.csv").refused(words, status=1)
    assert Path("nodes.csv").read_text() == "earlier"
