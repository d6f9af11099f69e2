"""Directed and weighted graphs beside igraph, and every column of the real graphs' answers."""

from functools import partial

import numpy as np

import extdiam_igraph as xd
from benchmarks import harness
from benchmarks.harness import best_time, duration, print_header, print_row, require, times

RACES = [("cit-HepTh", "hops"), ("p2p-Gnutella31", "hops"), ("road-bremen-time", "weighted")]


def race_igraph() -> None:
    columns = ["graph", "lengths", "igraph, projected", "diameter", "ratio", "all out", "ratio"]
    print_header("Directed graphs, from an igraph.Graph", columns)
    for name, lengths in RACES:
        graph, weights, answers = harness.real_graph(name)
        g = harness.to_igraph(graph, directed=True)
        listed = weights.tolist() if lengths == "weighted" else None
        known = answers[f"{lengths}_out"]
        theirs, sample, sampled = harness.igraph_sampled(g, 10, mode="out", weights=listed)
        xd.eccentricity(g, weights=listed)  # Loads the kernels.
        one, diameter = best_time(partial(xd.diameter, g, weights=listed))
        every, values = best_time(partial(xd.eccentricity, g, weights=listed))
        require(np.array_equal(values, known) and diameter == known.max(), name)
        require(np.array_equal(sampled, known[sample]), f"igraph on {name}")
        cells = duration(one), times(theirs / one), duration(every), times(theirs / every)
        print_row(name, lengths, duration(theirs), *cells)


def match_every_answer() -> None:
    print_header("Every known answer, matched vertex by vertex", ["graph", "columns and times"])
    for path in sorted(harness.REAL_GRAPHS.glob("*.parquet")):
        (n, edges), weights, answers = harness.real_graph(path.stem)
        graph = xd.PreparedGraph.from_indices(n, *edges.T)
        cells = []
        for column in sorted(answers.keys() - {"id"}):
            lengths, mode = column.split("_")
            options = {"mode": mode, "weights": weights if lengths == "weighted" else None}
            result = xd.analyze(graph, **options)
            matched = np.allclose(result.lower, answers[column], rtol=1e-9, atol=0)
            require(result.exact and matched, f"{column} of {path.stem}")
            diameter = xd.analyze(graph, "diameter", **options).diameter
            require(np.isclose(diameter, answers[column].max(), 1e-9, 0), f"{path.stem}, {column}")
            cells.append(f"{column} {duration(result.seconds)}")
        print_row(path.stem, ", ".join(cells))


if __name__ == "__main__":
    if not harness.REAL_GRAPHS.is_dir():
        raise SystemExit(f"This benchmark needs the real graphs in {harness.REAL_GRAPHS}.")
    race_igraph()
    match_every_answer()
