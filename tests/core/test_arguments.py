"""Calls that could answer another question than the caller's: they warn, or are refused."""

import pickle
import warnings

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
import scipy.sparse

import extdiam_connectors as xc
import extdiam_igraph as xd

pytestmark = pytest.mark.filterwarnings("error")

#: A path of five, whose rows point this way and that.
PAIRS = [(0, 1), (2, 1), (2, 3), (4, 3)]
ENDS = np.array(PAIRS).T
TABLE = pa.table(list(ENDS), ["source", "target"])
BY_DIRECTED = "diameter farthest_points get_diameter average_path_length path_length_hist"
BY_MODE = "radius eccentricity center periphery"
SILENT_ON_DIRECTION = {
    "pairs": PAIRS,
    "array": ENDS.T,
    "frame": TABLE.to_pandas(),
    "half a matrix": scipy.sparse.coo_array((np.ones(4), tuple(ENDS)), (5, 5)).toarray(),
    "pickled": pickle.loads(pickle.dumps(xd.prepare(TABLE))),
    "indices": xd.PreparedGraph.from_indices(5, *ENDS),
    "to_igraph": xd.prepare(TABLE).to_igraph(),
    "read_graph": xc.read_graph(TABLE),
    "prepared again": xd.prepare(xc.read_graph(TABLE)),
}


def warnings_of(function, *arguments, **keywords):
    with warnings.catch_warnings(record=True) as seen:
        warnings.simplefilter("always")
        function(*arguments, **keywords)
    assert all(warning.filename == __file__ for warning in seen)
    return [str(warning.message) for warning in seen]


@pytest.mark.parametrize("g", SILENT_ON_DIRECTION.values(), ids=SILENT_ON_DIRECTION)
def test_an_unstated_direction_warns_once_and_names_the_keyword(g):
    for name in *BY_DIRECTED.split(), "global_efficiency":
        (message,) = warnings_of(getattr(xd, name), g)
        assert "directed=False" in message
        assert not warnings_of(getattr(xd, name), g, True)
    for name in BY_MODE.split():
        (message,) = warnings_of(getattr(xd, name), g)
        assert "mode='all'" in message
        assert not warnings_of(getattr(xd, name), g, mode="out")
    with pytest.warns(UserWarning, match="does not say whether it is directed"):
        assert xd.diameter(g) == 1
    assert xd.diameter(g, directed=False) == xd.analyze(g).diameter == 4
    assert xd.diameter(g, component="largest-strong") == 0


def test_an_input_that_states_its_direction_is_silent():
    for g in (
        igraph.Graph(PAIRS, directed=True),
        nx.DiGraph(PAIRS),
        xd.PreparedGraph.from_indices(5, *ENDS, directed=True),
        xc.read_graph(TABLE, directed=True),
    ):
        assert xd.diameter(g) == 1


@pytest.mark.parametrize(
    ("name", "text", "count"),
    [
        ("plain.csv", "source,target\na,b\n", 1),
        ("gephi.csv", "Source,Target,Type\na,b,Directed\n", 0),
        ("out.konect", "% asym unweighted\n1 2\n", 0),
        ("arcs.gr", "p sp 2 1\na 1 2 5\n", 0),
    ],
)
def test_a_file_may_state_its_direction(tmp_path, name, text, count):
    (tmp_path / name).write_text(text)
    assert len(warnings_of(xd.diameter, xc.read_graph(tmp_path / name))) == count


@pytest.mark.parametrize("n", [5, 60_000])
def test_rows_both_ways_are_silent_unless_their_weights_differ(n):
    star = np.c_[np.zeros(n - 1, int), 1:n]
    rows = np.r_[star, star[:, ::-1], [(3, 3), (0, 1)]]
    weights = np.ones(len(rows))
    weights[-1] = 9  # The heavier of two repeats does not count.
    assert xd.diameter(rows) == xd.diameter(rows, weights=weights) == 2
    weights[2] = 5
    assert len(warnings_of(xd.diameter, rows, weights=weights)) == 1
    assert len(warnings_of(xd.diameter, np.r_[rows, [(1, 2)]])) == 1


@pytest.mark.parametrize(
    ("call", "meant"),
    [
        (lambda g: xd.average_path_length(g, "km"), "weights='km'"),
        (lambda g: xd.global_efficiency(g, "km"), "weights='km'"),
        (lambda g: xd.diameter(g, True, "km"), "weights='km'"),
        (lambda g: xd.diameter(g, [10, 20]), "weights="),
        (lambda g: xd.diameter(g, np.array([10, 20])), "weights="),
        (lambda g: xd.radius(g, "km"), "weights='km'"),
        (lambda g: xd.diameter(g, weight="km"), "weights="),
        (lambda g: xd.diameter(g, "all"), "directed=False"),
        (lambda g: xd.diameter(g, igraph.ALL), "directed=False"),
        (lambda g: xd.diameter(g, directed="False"), "directed=False"),
        (lambda g: xd.diameter(g, mode="all"), "directed=False"),
        (lambda g: xd.radius(g, directed=False), "mode='all'"),
        (lambda g: xd.radius(g, False), "mode='all'"),
        (lambda g: xd.eccentricity(g, "all"), "mode='all'"),
        (lambda g: xd.closeness(g, normalized="no"), "normalized=False"),
        (lambda g: xd.center(g, ids="name"), "ids takes True or False"),
        (lambda g: xd.analyze(g, components="largest"), "component='largest'"),
        (lambda g: xd.distance_distribution(g, samples=True), "whole number"),
        (lambda _: xc.read_graph(TABLE, directed="no"), "directed=False"),
        (lambda _: xc.read_graph("edges.csv", header="no"), "True or False"),
    ],
)
def test_a_misplaced_argument_is_refused_with_its_likely_meaning(call, meant):
    with pytest.raises(xd.InputError, match=meant):
        call(nx.Graph([("a", "b", {"km": 10}), ("b", "c", {"km": 20})]))


@pytest.mark.parametrize("no", [0, None, np.False_, np.int64(0)])
def test_what_programs_write_for_false_is_false(no):
    assert xd.diameter(PAIRS, no) == 4


FORMS = [np.asarray, scipy.sparse.csr_array, pd.DataFrame]


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("blank", [np.nan, np.inf, -2e-16])
def test_a_blank_diagonal_is_no_edge(form, blank):
    matrix = np.eye(4, k=1) + np.eye(4, k=-1)
    np.fill_diagonal(matrix, blank)
    assert xd.diameter(form(matrix), weights="weight") == xd.prepare(form(matrix)).ecount() == 3
    matrix[0, 2] = matrix[2, 0] = np.nan
    with pytest.raises(xd.InputError, match="NaN in row 0, column 2"):
        xd.diameter(form(matrix))


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("kind", [np.float32, np.float64])
def test_a_matrix_that_is_symmetric_but_for_rounding_is_undirected(form, kind):
    rng = np.random.default_rng(0)
    alike = rng.normal(size=50) + 0.1 * rng.normal(size=(10, 50))
    correlations = np.corrcoef(alike, dtype=kind)
    assert not np.array_equal(correlations, correlations.T)
    for matrix in correlations, 1 - correlations:
        assert xd.path_length_hist(form(matrix)).n == 45
        for other in matrix[1, 0] * 1.01, 0, np.inf:
            changed = matrix.copy()
            changed[0, 1] = other
            assert xd.prepare(form(changed)).is_directed()


@pytest.mark.parametrize(
    "prepare",
    [
        lambda columns: xd.prepare(pa.table(columns)),
        lambda columns: xd.prepare(pa.record_batch(columns)),
        lambda columns: xd.prepare(pa.table(columns).to_reader()),
        lambda columns: xd.prepare(pl.DataFrame(columns)),
        lambda columns: xd.prepare(pd.DataFrame(columns, copy=False)),
        lambda columns: xd.prepare(pa.table(columns).to_pandas(types_mapper=pd.ArrowDtype)),
        lambda columns: xd.PreparedGraph.from_table(pa.table(columns)),
        lambda columns: xd.PreparedGraph.from_indices(
            3, columns["source"], columns["target"], attributes={"km": columns["km"]}
        ),
    ],
)
def test_a_prepared_graph_does_not_change_with_its_source(prepare):
    columns = {"source": np.array([0, 1]), "target": np.array([1, 2]), "km": np.ones(2)}
    graph = prepare(columns)
    for column in columns.values():
        column[0] = 9
    assert xd.diameter(graph, directed=False, weights="km") == 2
    assert graph.ids.to_pylist() == [0, 1, 2]
