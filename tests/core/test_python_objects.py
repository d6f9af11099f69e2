"""Frames, matrices, views and other libraries' graphs are read as their owners mean them."""

import datetime
import enum
import itertools
import pickle
import random
import sys
from decimal import Decimal

import geopandas
import igraph
import networkit
import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
import rustworkx
import scipy.sparse

import extdiam_igraph as xd
from extdiam_connectors import read_graph

# These follow the rows of tables on purpose. test_arguments.py has the warning about that.
pytestmark = pytest.mark.filterwarnings("error", "ignore:This input does not say whether")

COLUMNS = {"edge_id": [10, 11, 12], "km": [2, 3, 4], "dst": [6, 7, 8], "src": [5, 6, 7]}
#: The eccentricities of that path, following its arcs.
HOPS, KM = {5: 3, 6: 2, 7: 1, 8: 0}, {5: 9, 6: 7, 7: 4, 8: 0}


class Stream:
    def __arrow_c_stream__(self, requested_schema=None):
        batches = pa.table(COLUMNS).to_batches(max_chunksize=2)
        return pa.Table.from_batches(batches).__arrow_c_stream__(requested_schema)


TABLES = {
    "arrow": lambda: pa.table(COLUMNS),
    "reader": lambda: pa.table(COLUMNS).to_reader(2),
    "stream": Stream,
    "pandas": lambda: pd.DataFrame(COLUMNS, [3, 1, 2]).assign(osmid=[7, [8, 9], object()]),
    "nullable": lambda: pd.DataFrame(COLUMNS, dtype="UInt8"),
    "objects": lambda: pd.DataFrame(COLUMNS, dtype=object),
    "categories": lambda: pd.DataFrame(COLUMNS, dtype="category"),
    "index": lambda: pd.DataFrame(COLUMNS).set_index("src"),
    "range index": lambda: pa.Table.from_pandas(
        pd.DataFrame(COLUMNS, pd.RangeIndex(5, 8, name="from")).drop(columns="src")
    ),
    "levels": lambda: pd.DataFrame(COLUMNS).set_index(["src", "dst", "edge_id"]),
    "geopandas": lambda: geopandas.GeoDataFrame(
        COLUMNS, geometry=geopandas.points_from_xy([0, 1, 2], [0, 1, 2])
    ),
    "polars": lambda: pl.DataFrame(COLUMNS).with_columns(odd=pl.Series([object()] * 3)),
    "wide integers": lambda: pl.DataFrame(COLUMNS).cast(pl.Int128),
    "lazy": lambda: pl.LazyFrame(COLUMNS),
    "records": lambda: pd.DataFrame(COLUMNS).to_records(index=False),
}


def by_id(g, **options):
    return xd.eccentricity(g, ids=True, **options)


@pytest.mark.parametrize("make", TABLES.values(), ids=TABLES)
def test_tables(make):
    assert by_id(make()) == HOPS
    assert by_id(make(), weights="km") == by_id(make(), weights=lambda u, v, d: d["km"]) == KM
    assert by_id(pickle.loads(pickle.dumps(xd.prepare(make()).to_igraph())), weights="km") == KM
    assert by_id(read_graph(make(), weight="km"), weights="km") == KM
    with pytest.raises(xd.InputError, match=r"no edge attribute 'miles'.*'km'"):
        xd.diameter(make(), weights="miles")


def test_a_lazy_frame_computes_only_the_columns_that_are_needed():
    frame = pl.LazyFrame(COLUMNS).with_columns(bad=(pl.col("km") * 1000).cast(pl.Int8))
    assert by_id(frame, weights="km") == KM


def test_a_stream_that_was_used_up_warns():
    reader = pa.table(COLUMNS).to_reader()
    xd.diameter(reader)
    with pytest.warns(UserWarning, match="only once"):
        xd.diameter(reader)


def test_prepared_graphs_do_not_see_later_changes():
    frame, g = pd.DataFrame(COLUMNS), nx.DiGraph([(5, 6, {"km": 9})])
    matrix = scipy.sparse.csr_array([[0, 9], [0, 0]])
    prepared = {"km": [xd.prepare(frame), xd.prepare(g), xd.prepare(g.edges)]}
    prepared["weight"] = [xd.prepare(matrix)]
    frame.loc[0, "km"] = g[5][6]["km"] = matrix.data[0] = 100
    for name, graphs in prepared.items():
        for graph in graphs:
            assert xd.diameter(pickle.loads(pickle.dumps(graph)), weights=name) == 9


def ends_of(table, **options):
    graph = xd.prepare(table, **options)
    return [graph.ids[int(side[0])].as_py() for side in (graph.sources, graph.targets)]


@pytest.mark.parametrize("make", [pa.table, pd.DataFrame, pl.DataFrame])
@pytest.mark.parametrize(
    ("row", "doubtful"),
    [
        ({"b": 1, "a": 2}, False),
        ({"to": 2, "from": 1}, False),
        ({"weight": 9, "a": 1, "b": 2}, False),
        ({"a": 1, "b": 2, "km": 0.5, "road": "A1"}, False),
        ({"line": 9, "station1": 1, "station2": 2}, False),
        ({"target": 2, "src": 9, "source": 1}, False),
        ({"edge_id": 9, "trip": 9, "start": 1, "end": 2}, False),
        ({"a": 1, "b": 2, "c": 9}, True),
        ({"a": 1, "b": 2, "c": "x", "d": "y"}, True),
        ({"id": 1, "b": 2, "c": "x"}, True),
        ({"a": 1, "b": 2, "start": 8, "end": 9}, True),
        ({"a": 1, "b": 2, "from": datetime.date.min, "to": datetime.date.max}, True),
        ({"payer": 1, "payee": 2, "account1": 8, "account2": 9}, True),
        ({"child": 2, "parent": 1}, True),
        ({"u": 1, "v": 2, "from": 8, "to": 9}, True),
    ],
)
def test_which_columns_are_the_endpoints(make, row, doubtful):
    table = make({name: [value] for name, value in row.items()})
    if doubtful:
        with pytest.warns(UserWarning, match="source_column") as heard:
            assert ends_of(table) == [1, 2]
        assert heard[0].filename == __file__
    else:
        assert ends_of(table) == [1, 2]


def test_what_else_tells_the_endpoints():
    frame = pd.DataFrame({"km": [7], "a": [1], "b": [2]})
    assert xd.eccentricity(frame, 1, weights="km", ids=True) == 7
    assert ends_of(frame, source_column="b", target_column=2) == [2, 1]
    assert ends_of(frame[["a", "b"]].set_index("a")) == [1, 2]
    assert ends_of(frame[["a", "b"]].set_index("a"), source_column="b") == [2, 1]
    assert ends_of(frame.set_index("km")) == [1, 2]
    assert ends_of(frame.astype({"km": float}).set_index(["a", "b"])) == [1, 2]
    assert ends_of(pd.DataFrame([(1, 2), (2, 3)])) == [1, 2]


class Colour(enum.IntEnum):
    RED, BLUE = 7, 8


class Alike:
    def __repr__(self):
        return "alike"


@pytest.mark.parametrize(
    "path",
    [
        [1, "1", 2, "2"],
        [(0, 0), (0, 1), (1, 1), (1, 2, 3)],
        ["a", b"a", 0.5, frozenset()],
        [Colour.RED, Colour.BLUE, 1, 2],
        [Alike() for _ in range(4)],
        [2**64, -1, 2**64 + 1, 0],
        [datetime.date(2020, 1, 1), datetime.datetime(2020, 1, 1), "2020-01-01", 5],
    ],
)
@pytest.mark.parametrize(
    "make", [list, nx.DiGraph, lambda pairs: pd.DataFrame(pairs, columns=["u", "v"], dtype=object)]
)
def test_ids_are_the_users_own_objects(make, path):
    g = make(list(itertools.pairwise(path)))
    found = xd.get_diameter(g, ids=True)
    assert (found, list(map(type, found))) == (path, list(map(type, path)))
    assert len(set(xd.analyze(g).ids.to_pylist())) == 4


def test_a_column_of_integers_beside_one_of_text():
    assert xd.periphery(pd.DataFrame({"u": [1, 2], "v": "tea"}), "all", ids=True) == [1, 2]
    with pytest.warns(UserWarning, match="id 2 and another '2'"):
        assert xd.diameter(pd.DataFrame({"u": [1, 2], "v": ["2", "x"]})) == 2


def test_equal_values_of_different_types_are_one_vertex():
    decimals = pa.table({"u": [Decimal("1.0"), Decimal("2.0")], "v": map(Decimal, ["2.0", "2.5"])})
    days = pa.array([datetime.datetime(2020, 1, day) for day in (1, 2, 3)], pa.timestamp("s"))
    times = pa.table({"u": days[:2], "v": days[1:].cast(pa.timestamp("ms"))})
    assert xd.diameter(decimals) == xd.diameter(times) == 2


def test_id_spaces_warn():
    with pytest.warns(UserWarning, match="read_graph"):
        xd.prepare(pa.table({":START_ID(Order)": [1], ":END_ID(Product)": [1]}))


def test_more_nodes():
    assert by_id([((0, 0), (0, 1))], mode="all") == {(0, 0): 1, (0, 1): 1}
    assert by_id(xd.prepare([((0, 0), 1)], nodes=[(5, 5)])) == {(0, 0): 1, 1: 0, (5, 5): 0}
    for nodes in [9], range(9, 10), np.array([9]), pd.Index([9]), pl.Series([9]), pa.array([9]):
        assert by_id(xd.prepare(pd.DataFrame(COLUMNS), nodes=nodes)) == HOPS | {9: 0}


def random_networkx(seed, kind):
    rng = random.Random(seed)
    g = nx.empty_graph(rng.sample(range(30), 12), kind)
    g.add_weighted_edges_from((*rng.choices(list(g), k=2), rng.randrange(1, 9)) for _ in range(20))
    return g


def brute_force(g, weight=None):
    return {v: max(nx.shortest_path_length(g, v, weight=weight).values()) for v in g}


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph])
def test_networkx_graphs_and_their_views(kind):
    for seed in range(10):
        whole = random_networkx(seed, kind)
        for g in whole, whole.subgraph(list(whole)[:5]), whole.edge_subgraph(list(whole.edges)[:9]):
            listed = [weight for _, _, weight in g.edges(data="weight")]
            assert by_id(g, weights=listed) == by_id(g, weights=True) == brute_force(g, "weight")
        for view in g.edges, g.edges(data=True), g.edges(data="weight"):
            assert by_id(view, weights="weight") == brute_force(g, "weight")
        assert by_id(g.edges()) == brute_force(g)
        if g.is_directed():
            assert by_id(g.in_edges) == brute_force(g)


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph])
def test_other_libraries_with_removed_nodes(kind):
    for seed in range(5):
        g = random_networkx(seed, kind)
        kit = networkit.Graph(30, weighted=True, directed=g.is_directed())
        rust = rustworkx.PyDiGraph() if g.is_directed() else rustworkx.PyGraph()
        rust.add_nodes_from("x" * 30)
        for u, v, data in g.edges(data=True):
            kit.addEdge(u, v, data["weight"])
            rust.add_edge(u, v, data if seed % 2 else data["weight"])
        for gone in set(range(30)) - set(g):
            kit.removeNode(gone)
            rust.remove_node(gone)
        for other in kit, rust:
            assert by_id(other) == brute_force(g)
            assert by_id(other, weights="weight") == brute_force(g, "weight")


def test_other_libraries_edge_views():
    star = igraph.Graph.TupleList([("hub", "a", 2), ("hub", "b", 3)], weights=True)
    assert by_id(star.es, weights="weight") == {"hub": 3, "a": 5, "b": 5}
    rust = rustworkx.PyDiGraph()
    rust.extend_from_weighted_edge_list([(0, 1, 2), (1, 2, 3)])
    with pytest.warns(UserWarning, match="does not say whether it is directed"):
        assert xd.diameter(rust.weighted_edge_list(), weights="weight") == 5


SPARSE = [f"{name}_array" for name in ("csr", "csc", "coo", "lil", "dok", "bsr", "dia")]


@pytest.mark.parametrize("form", ["dense", "frame", "csr_matrix", *SPARSE])
@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph])
def test_matrices(kind, form):
    for seed in range(4):
        g = random_networkx(seed, kind)
        matrix = nx.to_numpy_array(g, dtype=int)
        if form == "frame":
            matrix = nx.to_pandas_adjacency(g).iloc[:, ::-1]
            assert by_id(matrix) == brute_force(g)
        elif form != "dense":
            matrix = getattr(scipy.sparse, form)(matrix)
        graph = xd.prepare(matrix)
        assert (graph.is_directed(), graph.ecount()) == (g.is_directed(), g.number_of_edges())
        for weight in None, "weight":
            found = xd.eccentricity(matrix, weights=weight, ids=False)
            assert found == list(brute_force(g, weight).values())


def test_the_entries_of_a_matrix():
    inf = np.inf
    assert xd.prepare(np.array([[0, 1, 0], [2, 0, 0], [0, 0, 0]])).is_directed()
    assert xd.diameter(np.array([[0, 1, inf], [1, 0, 1], [inf, 1, 0]])) == 2
    assert xd.diameter(np.ma.masked_equal([[0, 1, 9], [1, 0, 1], [9, 1, 0]], 9)) == 2
    assert xd.diameter(np.eye(4, k=1, dtype=bool)) == 3
    repeated = scipy.sparse.coo_array(([2, 3], ([0, 0], [1, 1])), (2, 2))
    assert (xd.diameter(repeated, weights="weight"), repeated.nnz) == (5, 2)


@pytest.mark.parametrize(
    ("g", "words", "diameter"),
    [
        (np.ones((2, 2), int), "two edges", 0),
        (pd.DataFrame([[0, 1], [1, 0]], [0, 1]), "two edges", 1),
        (np.array([[0, 5], [5, 0]]), "two edges", 1),
        (np.array([[0, 1, 5], [1, 2, 5], [2, 3, 5]]), "If its rows are edges", 1),
        (scipy.sparse.csr_array(([1, 0], ([0, 1], [1, 2])), (3, 3)), "stores zeros", 1),
    ],
)
def test_arrays_with_two_readings_warn(g, words, diameter):
    with pytest.warns(UserWarning, match=words):
        assert xd.diameter(g) == diameter


@pytest.mark.parametrize(
    "make",
    [
        lambda ends: pd.DataFrame({"u": ends, "v": ends + 1, "weight": 0.5}),
        lambda ends: pd.DataFrame({"u": ends, "v": ends + 1}, dtype=str).assign(weight=1),
        lambda ends: pl.DataFrame({"u": ends, "v": ends + 1, "weight": ends}),
        lambda ends: scipy.sparse.eye_array(ends.size, k=1, format="coo"),
    ],
)
def test_no_python_runs_for_each_edge(make):
    def steps(edges):
        g, events = make(np.arange(edges)), []

        def trace(*_):
            events.append(None)
            return trace

        previous = sys.gettrace()
        sys.settrace(trace)
        try:
            xd.eccentricity(g, [], weights="weight", ids=True, engine="compiled")
        finally:
            sys.settrace(previous)
        return len(events)

    steps(20_000)
    assert steps(20_000) < steps(2000) + 2000


@pytest.mark.parametrize(
    ("g", "words"),
    [
        (object(), "builtins.object is not a graph. Give an igraph"),
        ({0: [1]}, "builtins.dict .*networkx.Graph"),
        (iter([(0, 1)]), r"builtins.list_iterator .*list\(g\)"),
        (pd.Series([1]), r"pandas\S*\.Series .*reset_index"),
        (pl.Series([1]), r"polars\S*\.Series is not a graph"),
        (pa.chunked_array([[1]]), "pyarrow.lib.ChunkedArray is not a graph"),
        (nx.path_graph(2).nodes, "networkx.classes.reportviews.NodeView"),
        (np.zeros((2, 5), int), "transpose"),
        ([(0, 1, 2.5)], "weights="),
        ([[0, 1, 0], [1, 0, 1], [0, 1, 0]], "square NumPy"),
        ([(0, 1), (2,)], "Row 2 .* no pair"),
        (["ab", "bc"], "Row 1 .*builtins.str"),
        ([{"source": 0, "target": 1}], "Row 1 .*builtins.dict"),
        ([([0], [1])], "hashable"),
        ([(True, False)], "Ids must be"),
        ([((0, 0), 1), (None, 1)], "no id in row 2"),
        (pd.DataFrame({"u": [1, 2], "v": [2, None]}), "'v' has no id in row 2"),
        (pd.DataFrame({"u": [1, "a"], "v": [(2,), np.nan]}), "'v' has no id in row 2"),
        (scipy.sparse.csr_array((3, 2)), "must be square"),
        (np.full((3, 3), np.nan), "NaN in row 0"),
        (np.full((3, 3), "a"), "real numbers"),
    ],
)
def test_refusals(g, words):
    with pytest.raises(xd.InputError, match=words):
        xd.diameter(g)


def test_weights_from_columns_and_with_gaps():
    path = [(0, 1), (1, 2)]
    gaps = [2.5, None]
    decimals = pa.array([Decimal("2.5"), None])
    for weights in gaps, pd.Series(gaps), pd.array(gaps), pl.Series(gaps), decimals:
        assert xd.diameter(path, weights=weights, default_weight=4) == 6.5
        with pytest.raises(xd.InputError, match=r"edge 1 .* from 1 to 2: .*default_weight="):
            xd.diameter(path, weights=weights)
    g = nx.Graph([(0, 1, {"km": 5}), (1, 2)])
    assert xd.analyze(g, weights="km", default_weight=1).lower.tolist() == [6, 5, 6]
    with pytest.raises(xd.InputError, match="no edge attribute 'kn'"):
        xd.diameter(g, weights="kn", default_weight=1)
    with pytest.raises(xd.InputError, match="Add weights=, or leave it out"):
        xd.diameter(g, default_weight=1)


def test_a_weight_function():
    ring = nx.MultiGraph([("a", "b", {"km": 9}), ("a", "b", {"km": 2}), ("b", "c"), ("c", "a")])
    for g in ring, xd.prepare(ring), xd.prepare(ring).to_igraph():
        assert xd.diameter(g, weights=lambda u, v, data: data.get("km", 5)) == 5
        assert xd.diameter(g, weights=lambda u, v, data: data.get("km")) == 2
        assert xd.diameter(g, weights=lambda u, v, _: None if {u, v} == {"a", "c"} else 1) == 2


@pytest.mark.parametrize(
    ("function", "words"),
    [
        (float, "three arguments"),
        (lambda u, v, _: u, "0 one way and 1 the other"),
        (lambda u, v, _: "far", "not a number"),
    ],
)
def test_bad_weight_functions(function, words):
    with pytest.raises(xd.InputError, match=words):
        xd.diameter(nx.path_graph(3), weights=function)
