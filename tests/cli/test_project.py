"""--project on tables."""

from pathlib import Path

import pyarrow as pa
import pytest

import extdiam_igraph as xd
from extdiam_connectors import read_graph

#: People 1, 2 and 3 in a row, joined by the films 1 and 2. Person 9 is alone in film 3.
CAST = {"source": [1, 2, 2, 3, 9], "target": [1, 1, 2, 2, 3]}


@pytest.fixture
def cast(extdiam):
    rows = [f"{a},{b},x" for a, b in zip(*CAST.values(), strict=True)]
    Path("cast.csv").write_text("\n".join(["source,target,year", *rows, "1,7,y", ""]))
    Path("few.csv").write_text("\n".join(["source,target,year", *rows, ""]))


def test_each_side_has_its_own_answers(extdiam, cast):
    found = extdiam("eccentricity few.csv --bipartite --project source --json -o out.csv").json
    assert (found["project"], found["vertices"], found["components"]) == ("source", 4, 2)
    assert (found["diameter"], found["radius"]) == (2, 0)
    assert found["largest_component"]["center"] == {"count": 1, "ids": ["source:2"]}
    assert len(Path("out.csv").read_text().splitlines()) == 5
    assert extdiam("diameter few.csv --bipartite --project target -q").out == "1\n"
    shown = extdiam("radius few.csv --bipartite --project source --component largest").out
    assert "onto source" in shown
    assert "4 in all" in shown


def test_each_group_is_projected(extdiam, cast):
    out = extdiam("diameter cast.csv --bipartite --project source --group-by year --json").out
    assert ['"diameter": 2' in line for line in out.splitlines()] == [True, False]


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("diameter few.csv --project source", "add --bipartite"),
        ("diameter few.csv --bipartite --project Person", "no side 'Person'"),
        ("diameter few.csv --project source --mode out", "cannot go with --mode out"),
        ("diameter few.csv --project source --weight year", "cannot go with --weight"),
        ("distances few.csv --project source", "--project does not apply"),
    ],
)
def test_refusals(extdiam, cast, line, message):
    assert extdiam(line).refused(message)


def test_the_keyword_of_read_graph_and_of_analyze():
    graph = read_graph(pa.table(CAST), bipartite=True, project="target", directed=False)
    assert xd.analyze(graph).lower.tolist() == [1, 1, 0]
    assert xd.analyze(graph, project="source").lower.tolist() == [2, 1, 2, 0]


def test_no_other_function_drops_the_side_that_was_read():
    graph = read_graph(pa.table(CAST), bipartite=True, project="target", directed=False)
    prepared = xd.prepare(graph)
    assert xd.analyze(prepared).lower.tolist() == [1, 1, 0]
    for function in xd.diameter, xd.eccentricity, xd.closeness, xd.distance_distribution:
        for each in graph, prepared:
            with pytest.raises(xd.InputError, match="only analyze follows"):
                function(each)


def test_a_listed_vertex_keeps_its_side_in_each_group(extdiam, cast):
    Path("nodes.csv").write_text("id\ntarget:8\n")
    line = "diameter few.csv --bipartite --project source --nodes nodes.csv --json"
    assert extdiam(line).json["vertices"] == 4
    assert extdiam(f"{line} --group-by year").json["vertices"] == 4
