"""Each group gets what it would get alone, however the groups are put together."""

import datetime
import runpy
import sys
from pathlib import Path

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq
import pytest

import extdiam_igraph as xd
from extdiam_connectors.edges import TableOptions
from extdiam_connectors.groups import Analysis, analyze_source
from extdiam_igraph.run.settings import Settings
from tests.batches.tables import random_groups, with_null_source
from tests.cli.running import path_graph, write_edges

HOW = {"method", "engine", "searches"}


def assert_as_alone(table, nodes=None, batch_rows=2**18, **settings):
    weight = "km" if "km" in table.column_names else None
    options = TableOptions(weight=weight, group_by="day", nodes=nodes)
    batches = list(
        analyze_source(table, options, Analysis(Settings(**settings), batch_rows=batch_rows))
    )
    outlines = [each for batch in batches for each in batch.outlines]
    assert [each["group"] for each in outlines] == sorted(set(table["day"].to_pylist()))
    expected = []
    for each in outlines:
        rows = table.filter(pc.field("day") == each["group"])
        graph = xd.PreparedGraph.from_table(rows, nodes=nodes and pa.array(nodes))
        result = xd.analyze(graph, weights=weight, **settings)
        alone = result.outline()
        assert {k: each[k] for k in alone.keys() - HOW} == {k: alone[k] for k in alone.keys() - HOW}
        expected += [row | {"group": each["group"]} for row in result.to_arrow().to_pylist()]
    assert [row for b in batches for t in b.tables.values() for row in t.to_pylist()] == expected
    return outlines


@pytest.mark.parametrize("weights", [None, "integer", "float"])
@pytest.mark.parametrize("mode", ["all", "out", "in"])
@pytest.mark.parametrize("text", [False, True])
def test_each_group_is_as_alone(text, mode, weights):
    assert_as_alone(random_groups(1, text=text, weights=weights), mode=mode)


@pytest.mark.parametrize("engine", ["igraph", "compiled"])
def test_a_large_group_among_small_ones_in_several_runs(engine):
    assert_as_alone(random_groups(2, large=1100, text=True), batch_rows=120, engine=engine)


@pytest.mark.parametrize("nodes", [[1000, -20, 3], ["z", "-20", "a"]])
def test_every_group_gets_the_further_nodes(nodes):
    assert_as_alone(random_groups(3, text=isinstance(nodes[0], str)), nodes)


def test_whole_weights_are_not_rounded_because_another_group_has_fractions():
    paths = [(day, *edge) for day in range(8) for edge in path_graph(12)]
    day, source, target = zip(*paths, strict=True)
    km = [0.1 if each % 2 else 2.0**34 - 1 for each in day]
    assert_as_alone(pa.table({"source": source, "target": target, "day": day, "km": km}))


def test_tolerance_and_method_hold_for_each_group():
    assert not all(each["exact"] for each in assert_as_alone(random_groups(4), tolerance=3))
    assert {g["method"] for g in assert_as_alone(random_groups(4), method="bounds")} == {"bounds"}


@pytest.mark.parametrize("mode", ["all", "out"])
def test_small_groups_share_one_call_and_its_searches(monkeypatch, mode):
    results, of = [], xd.Result.of
    monkeypatch.setattr(xd.Result, "of", lambda *a: results.append(of(*a)) or results[-1])
    analysis = Analysis(Settings(mode=mode))
    batches = list(analyze_source(random_groups(5), TableOptions(group_by="day"), analysis))
    (union,) = results
    # The union also spends one search on a diametral pair, which no group reports.
    assert 0 <= union.searches - sum(g["searches"] for b in batches for g in b.outlines) <= 1


def test_only_one_large_partition_is_held_at_a_time():
    rows = 40_000
    star = pa.table({"source": [0] * rows, "target": [1, 2] * (rows // 2)})
    for day in range(8):
        Path(f"data/day={day}").mkdir(parents=True)
        pq.write_table(star, f"data/day={day}/part.parquet")
    analysis = Analysis(Settings(), batch_rows=rows)
    before = pa.total_allocated_bytes()
    batches = analyze_source("data", TableOptions(group_by="day"), analysis)
    held = [pa.total_allocated_bytes() - before for _ in batches]
    assert star.nbytes <= max(held) < 3 * star.nbytes


@pytest.mark.parametrize("command", ["diameter", "radius", "eccentricity", "inspect"])
def test_one_json_line_for_each_group(extdiam, command):
    pairs = [edge for n in range(2, 9) for edge in path_graph(n)]
    write_edges(pairs, day=[f"d{n}" for n in range(2, 9) for _ in range(n - 1)])
    groups = extdiam(f"{command} edges.parquet --group-by day --json").objects
    assert [(g["group"], g["vertices"]) for g in groups] == [(f"d{n}", n) for n in range(2, 9)]
    assert all(list(g["seconds"]) == ["read", "compute", "write"] for g in groups)
    if command != "inspect":
        answers = [(n - 1, n // 2) for n in range(2, 9)]
        assert [(g["diameter"], g["radius"]) for g in groups] == answers


@pytest.mark.parametrize(
    ("values", "shown"),
    [
        ([datetime.date(2026, 1, 2), None], ["2026-01-02", None]),
        ([float("nan"), 0.5], [0.5, "nan"]),
        ([b"\xff", b"a"], ["0x61", "0xff"]),
        ([True, False], [False, True]),
        (["\x1b[0m", ""], ["", "\x1b[0m"]),
    ],
)
def test_groups_of_any_type_keep_it_in_the_output(extdiam, values, shown):
    write_edges(path_graph(3), component=values)
    job = "eccentricity edges.parquet --group-by component -o nodes.parquet"
    assert [each["group"] for each in extdiam(f"{job} --json").objects] == shown
    assert pq.read_schema("nodes.parquet").field("group").type == pa.array(values).type
    assert "\x1b" not in extdiam(job).out


def test_the_table_of_groups(extdiam, monkeypatch):
    write_edges([(1, 2), (2, 3), (1, 2)], day=["mon", "mon", "tue"])
    lines = extdiam("eccentricity edges.parquet --group-by day").out.splitlines()
    assert [" ".join(line.split()) for line in lines[:3]] == [
        "day vertices edges components diameter radius",
        "mon 3 2 1 2 1",
        "tue 2 1 1 1 1",
    ]
    assert extdiam("diameter edges.parquet --group-by day -q").out == "mon\t2\ntue\t1\n"
    monkeypatch.setenv("COLUMNS", "30")
    assert max(map(len, extdiam("radius edges.parquet --group-by day").out.splitlines())) <= 30


def test_bad_groups_are_named_and_the_good_ones_kept(extdiam):
    table = with_null_source(random_groups(6, 10, weights="integer"), day=3)
    km = pc.if_else(pc.equal(table["day"], 9), -1, table["km"])
    pq.write_to_dataset(table.set_column(3, "km", km), "data", partition_cols=["day"])
    Path("data/day=21/broken.parquet").write_bytes(b"PAR1 cut short")
    outcome = extdiam("eccentricity data --group-by day --weight km -o nodes.parquet --json")
    good = [0, 6, 12, 15, 18, 24, 27]
    assert (outcome.status, [each["group"] for each in outcome.objects]) == (2, good)
    assert pq.read_table("nodes.parquet")["day"].unique().to_pylist() == good
    for words in ("day=3 ", "day=9 ", "day=21 ", "3 of 10 groups failed"):
        assert words in outcome.err
    assert "3 of 10" in extdiam("inspect data --group-by day --weight km").err


def test_if_every_group_is_bad_an_earlier_output_survives(extdiam):
    write_edges([(1, None), (None, 2)], day=[1, 2])
    Path("nodes.csv").write_text("earlier")
    assert extdiam("eccentricity edges.parquet --group-by day -o nodes.csv").status == 2
    assert Path("nodes.csv").read_text() == "earlier"


def test_no_rows_give_an_empty_table_with_the_usual_columns(extdiam):
    pq.write_table(random_groups(0, text=True)[:0], "edges.parquet")
    outcome = extdiam("eccentricity edges.parquet --group-by day -o nodes.parquet --json")
    schema = pq.read_schema("nodes.parquet")
    assert (outcome, schema.names[-1], schema.field("id").type) == ((0, "", ""), "day", pa.string())


def test_the_example_runs(capsys, monkeypatch):
    monkeypatch.setattr(sys, "argv", ["parquet_batches.py"])
    runpy.run_path(str(Path(__file__).parents[2] / "examples" / "parquet_batches.py"))
    assert capsys.readouterr().out.count("diameter") == 7


@pytest.mark.parametrize(
    ("row", "problem"),
    [("b,,3,1", "source is missing"), ("b,2,,1", "target is missing"), ("b,2,3,-1", "weight is")],
)
def test_a_bad_row_is_numbered_within_its_group(tmp_path, row, problem):
    path = tmp_path / "edges.csv"
    path.write_text(f"day,src,dst,km\na,1,2,1\nb,1,2,1\n{row}\n")
    batches = analyze_source(path, TableOptions(weight="km", group_by="day"), Analysis(Settings()))
    (bad,) = [each for batch in batches for each in batch.bad]
    assert bad.group == "b"
    assert bad.message.startswith(f"Row 2 of the group: the {problem}")
