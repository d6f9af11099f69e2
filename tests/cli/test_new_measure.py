"""The manual's example of a new measure works with no other change. tests/neo4j writes it back."""

import json

import pyarrow.parquet as pq

from tests.cli.running import path_graph, write_edges
from tests.support.example_measure import command_with_example


def test_the_example_on_one_graph(tmp_path):
    write_edges([*path_graph(4), (8, 9)])
    run = command_with_example(tmp_path)
    summary = run("reach edges.parquet --mode out -o nodes.parquet --plot reach.svg")
    assert "Highest     0 (3), 1 (2), 2 (1), 8 (1), 3 (0)" in summary
    assert pq.read_table("nodes.parquet").to_pydict() == {
        "id": [0, 1, 2, 3, 8, 9],
        "reach": [3, 2, 1, 0, 1, 0],
        "component": [0, 0, 0, 0, 1, 1],
    }
    assert "Vertices by reach" in (tmp_path / "reach.svg").read_text("utf-8")


def test_the_example_on_groups(tmp_path):
    """So many small groups would be solved as one graph, by a measure that offered that."""
    sizes = range(2, 9)
    days = [n for n in sizes for _ in path_graph(n)]
    write_edges([edge for n in sizes for edge in path_graph(n)], day=days)
    run = command_with_example(tmp_path)
    lines = run("reach edges.parquet --group-by day -o nodes.parquet --json").splitlines()
    assert [(each["group"], each["goal"]) for each in map(json.loads, lines)] == [
        (n, "reach") for n in sizes
    ]
    table = pq.read_table("nodes.parquet").to_pydict()
    assert list(table) == ["id", "reach", "component", "day"]
    assert table["reach"] == [n - 1 for n in sizes for _ in range(n)]
