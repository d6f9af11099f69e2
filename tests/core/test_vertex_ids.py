"""`ids=`: vertices by id or by position, and a warning where the caller may confuse the two."""

import pickle

import igraph
import networkx as nx
import numpy as np
import pyarrow as pa
import pytest

import extdiam_igraph as xd
from tests.support.graphs import ENGINES

pytestmark = pytest.mark.filterwarnings("error")

NODES = [1, 2, 3, 4, 5]
PATH = nx.path_graph(NODES, nx.DiGraph)
TABLE = pa.table({"source": NODES[:-1], "target": NODES[1:]})
#: A call, what it gives by position, and what by id.
CALLS = [
    (lambda g, **k: xd.center(g, "all", **k), [2], [3]),
    (lambda g, **k: xd.periphery(g, "all", **k), [0, 4], [1, 5]),
    (lambda g, **k: xd.farthest_points(g, True, **k), (0, 4, 4), (1, 5, 4)),
    (lambda g, **k: xd.get_diameter(g, True, **k), [0, 1, 2, 3, 4], NODES),
    (lambda g, **k: xd.eccentricity(g, 1, "out", **k), 3, 4),
    (lambda g, **k: xd.eccentricity(g, np.array([4, 1]), "out", **k), [0, 3], [1, 4]),
    (
        lambda g, **k: xd.eccentricity(g, mode="out", **k),
        [4, 3, 2, 1, 0],
        {v: 5 - v for v in NODES},
    ),
    (lambda g, **k: xd.lex_bfs(g, **k), [0, 1, 2, 3, 4], NODES),
    (lambda g, **k: xd.lex_bfs(g, 4, **k)[0], 4, 4),
    (lambda g, **k: xd.is_extremity(g, 2, **k), False, True),
    (lambda g, **k: xd.extremities(g, **k), [0, 4], [1, 5]),
    (lambda g, **k: next(iter(xd.quotient(g, **k))), [0], [1]),
    (lambda g, **k: list(xd.analyze(g, **k).center), [2], [3]),
    (lambda g, **k: list(xd.analyze(g, **k).largest_component.periphery), [0, 4], [1, 5]),
    (lambda g, **k: xd.analyze(g, mode="out", **k).diametral_pair, (0, 4), (1, 5)),
    (lambda g, **k: xd.analyze(g, mode="out", path=True, **k).diametral_path[-1], 4, 5),
]


@pytest.mark.parametrize("g", [PATH, TABLE, xd.prepare(TABLE).to_igraph()], ids=type)
@pytest.mark.parametrize(("call", "by_position", "by_id"), CALLS)
def test_each_function_that_takes_or_gives_vertices(g, call, by_position, by_id):
    assert (call(g, ids=False), call(g, ids=True)) == (by_position, by_id)
    with pytest.warns(UserWarning, match="ids=True") as heard:
        assert call(g) == by_position
    assert [each.filename for each in heard] == [__file__]


@pytest.mark.parametrize("nodes", [range(5), "abcde", [(i, 0) for i in range(5)], "01234"])
@pytest.mark.parametrize(("call", "by_position", "_"), CALLS)
def test_ids_that_cannot_be_mistaken_are_silent(nodes, call, by_position, _):
    assert call(nx.path_graph(nodes, nx.DiGraph)) == by_position


def test_answers_that_name_no_vertex_are_silent():
    result = xd.analyze(TABLE)
    assert (xd.diameter(PATH), xd.radius(PATH, "all"), result.diameter) == (4, 2, 4)
    assert result.to_arrow()["id"].to_pylist() == NODES
    assert "centre" in result._repr_html_()
    assert xd.eccentricity(nx.path_graph([2, "a", 0]), "a") == 1


@pytest.mark.parametrize("nodes", [[1, 0, 2], ["1", "2", "3"], [1.0, 2.0, 3.0], ["a", 0, "b"]])
def test_other_ids_that_look_like_positions_warn(nodes):
    with pytest.warns(UserWarning, match="ids=True"):
        assert xd.center(nx.path_graph(nodes)) == [1]


def test_a_tuple_is_one_vertex_if_it_is_an_id():
    grid = nx.grid_2d_graph(5, 5)
    assert xd.eccentricity(grid, (0, 1), ids=True) == 7
    assert xd.eccentricity(grid, ((0, 1), (2, 2)), ids=True) == [7, 4]
    assert xd.eccentricity(grid, (0, 1), ids=False) == [8, 7]
    with pytest.warns(UserWarning, match="list of positions.*ids=True"):
        assert xd.eccentricity(grid, (0, 1)) == [8, 7]


def test_a_number_and_its_text_are_two_vertices():
    g = nx.path_graph([1, "1", "x"])
    assert xd.eccentricity(g, [1, "1"], ids=True) == [2, 1]
    assert xd.eccentricity(g, "1") == 1


@pytest.mark.parametrize("engine", ENGINES)
def test_ids_within_a_component(engine):
    g = nx.Graph([(9, 8), ("a", (1, 1)), ((1, 1), 0)])
    options = {"component": "largest", "ids": True, "engine": engine}
    result = pickle.loads(pickle.dumps(xd.analyze(g, **options)))
    assert xd.center(g, **options) == result.center == result.ids_of([3]) == [(1, 1)]
    assert set(result.diametral_pair) == set(xd.farthest_points(g, **options)[:2]) == {"a", 0}
    assert xd.eccentricity(g, [0, 9], **options) == pytest.approx([2, np.nan], nan_ok=True)


def test_many_ids():
    ring = np.column_stack([np.arange(1500), np.roll(np.arange(1500), 1)]) + 10**12
    assert xd.center(ring, "all", ids=True) == ring[:, 0].tolist()


def test_a_graph_without_names_has_its_positions_as_ids():
    g = igraph.Graph([(0, 1), (1, 2)])
    assert xd.center(g, ids=True) == [1]
    assert xd.eccentricity(g, [0, g.vs[1]], ids=True) == [2, 1]


TWINS = igraph.Graph([(0, 1), (1, 2)], vertex_attrs={"name": ["a", "a", "b"]})


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: xd.eccentricity(PATH, 0, ids=True), "no vertex with the id 0"),
        (lambda: xd.eccentricity(PATH, [[1]], ids=True), "no vertex with the id"),
        (lambda: xd.eccentricity([("1", "2")], 1, "out", ids=True), "the text '1'"),
        (lambda: xd.eccentricity(PATH, 5), "It is an id: pass ids=True"),
        (lambda: xd.eccentricity(PATH, slice(2), ids=True), "list of ids"),
        (lambda: xd.center(PATH, ids=[1]), "True or False"),
        (lambda: xd.center(TWINS, ids=True), "Several vertices"),
        (lambda: xd.eccentricity(TWINS, "a", ids=True), "Several vertices"),
        (lambda: xd.eccentricity(TWINS, ids=True), "Several vertices"),
    ],
)
def test_refusals(call, words):
    with pytest.raises(xd.InputError, match=words):
        call()


def test_a_repeated_name_means_its_first_vertex_as_in_igraph():
    assert xd.eccentricity(TWINS, "a") == TWINS.eccentricity("a") == 2
