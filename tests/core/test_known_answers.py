"""Third-party graphs and worked cases, where they are present beside the checkout."""

import json

import igraph
import numpy as np
import pyarrow.parquet as pq
import pytest

import extdiam_igraph as xd
from tests.support.graphs import ENGINES

SMALL = ["air-routes", "foodweb-baydry", "lesmis", "openflights", "power-grid", "reads-NA12878"]
MEDIUM = ["as-22july06", "email-Enron", "road-bremen-time", "soc-facebook-combined"]


@pytest.mark.parametrize("engine", [*ENGINES, "auto"])
@pytest.mark.parametrize("method", ["auto", "bounds", "exhaustive"])
def test_cases(shared, engine, method):
    for case in json.loads((shared / "cases.json").read_text()):
        g = igraph.Graph(case["n"], case["edges"], directed="mode" in case)
        options = {"mode": case.get("mode", "all"), "weights": case.get("weights")}
        options |= {"engine": engine, "method": method}
        assert xd.eccentricity(g, **options) == case["eccentricity"], case["why"]
        assert xd.analyze(g, **options).upper.tolist() == case["eccentricity"], case["why"]
        if "periphery" in case:
            assert xd.periphery(g, **options) == case["periphery"], case["why"]


@pytest.mark.parametrize("name", SMALL + MEDIUM)
def test_every_column_of_answers(shared, name):
    graph = xd.prepare(pq.read_table(shared / "graphs" / f"{name}.parquet"))
    answers = pq.read_table(shared / "graphs" / "answers" / f"{name}.parquet").sort_by("id")
    for column in answers.column_names[1:]:
        lengths, mode = column.split("_")
        weights = "weight" if lengths == "weighted" else None
        table = xd.analyze(graph, mode=mode, weights=weights).to_arrow().sort_by("id")
        assert table["id"].to_pylist() == answers["id"].to_pylist()
        np.testing.assert_allclose(table["lower"], answers[column], rtol=1e-9)
        assert table["lower"] == table["upper"]
