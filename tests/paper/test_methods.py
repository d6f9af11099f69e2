"""The paper's methods as users call them: any graph, every goal, both engines."""

import igraph
import numpy as np
import pyarrow.parquet as pq
import pytest

import extdiam_igraph as xd
from benchmarks import classes
from tests.paper import graphs

METHODS = ["extremity", "dominating-target", "chordal"]
on_both_engines = pytest.mark.parametrize("engine", ["igraph", "compiled"])


def check_answers(g, **options):
    truth = np.array(g.eccentricity(), np.int64)
    assert xd.analyze(g, "diameter", **options).diameter == truth.max()
    assert xd.analyze(g, "radius", **options).radius == truth.min()
    assert np.array_equal(xd.analyze(g, **options).lower, truth)
    rough = xd.analyze(g, tolerance=1, **options)
    assert ((rough.lower <= truth) & (truth <= rough.upper)).all()
    assert (rough.upper <= rough.lower + 1).all()


@on_both_engines
@pytest.mark.parametrize("method", METHODS)
@pytest.mark.slow
def test_every_small_graph(method, engine):
    for g in graphs.atlas()[1:]:
        if method != "chordal" or g.is_chordal():
            check_answers(g, method=method, engine=engine)


@on_both_engines
@pytest.mark.parametrize("name", graphs.CLASSES)
def test_random_members_of_each_class(name, engine):
    for seed in range(6):
        g = graphs.CLASSES[name](20 + 25 * seed, seed)
        for method in METHODS if name in graphs.CHORDAL_CLASSES else METHODS[:2]:
            check_answers(g, method=method, engine=engine)


@on_both_engines
def test_a_graph_that_is_not_chordal_is_refused(engine):
    with pytest.raises(xd.InputError, match="chordal"):
        xd.diameter(igraph.Graph.Ring(5), method="chordal", engine=engine)


@on_both_engines
@pytest.mark.parametrize(
    ("graph", "diameter", "most"),
    [
        (classes.permutation(600), 3, 50),
        (classes.polygon(600), 4, 70),
        (classes.blown_up_cycle(9, 60), 4, 30),
        (classes.ring_of_hubs(8, 200), 8, 50),
    ],
    ids=["permutation", "polygon", "blown-up cycle", "ring of hubs"],
)
def test_few_searches_where_plain_bounds_need_many(graph, diameter, most, engine):
    result = xd.analyze(graph[1], "diameter", method="extremity", engine=engine)
    assert result.diameter == diameter
    assert result.searches < most


@on_both_engines
@pytest.mark.parametrize("method", METHODS)
def test_a_real_interval_graph(method, engine, shared):
    edges = pq.read_table(shared / "graphs" / "reads-NA12878.parquet")
    result = xd.analyze(edges, "diameter", method=method, engine=engine)
    assert result.diameter == 84
    assert result.searches < 50
