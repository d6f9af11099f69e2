"""The backend `extdiam` gives what NetworkX gives, or declines."""

import math
import os
import random
import subprocess
import sys
from fractions import Fraction

import networkx as nx
import pytest

from extdiam_igraph.networkx_backend import describe, interface

FUNCTIONS = [getattr(nx, name) for name in describe()["functions"]]
#: The functions that take weights, and by which keyword.
WEIGHED = {
    function: "distance" if "centrality" in function.__name__ else "weight"
    for function in FUNCTIONS
    if function is not nx.global_efficiency
}
KINDS = [nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph]
NODES = [*range(5, 0, -1), "1", "a", (0, 1), (1, 0), 2.5, frozenset({1}), b"a"]

pytestmark = pytest.mark.filterwarnings("error")


def outcome(function, *arguments, **keywords):
    try:
        return function(*arguments, **keywords)
    except (nx.NetworkXException, ValueError) as error:
        return type(error), str(error)


def assert_same(function, g, *arguments, **keywords):
    theirs = outcome(function, g, *arguments, **keywords, backend="networkx")
    ours = outcome(function, g, *arguments, **keywords, backend="extdiam")
    if isinstance(theirs, list | tuple):
        assert ours == theirs
        return
    assert ours == pytest.approx(theirs, rel=1e-9)
    if isinstance(theirs, dict):
        assert list(ours) == list(theirs)
        ours, theirs = sum(ours.values()), sum(theirs.values())
    assert type(ours) is type(theirs) or not theirs


def random_graph(kind, rng):
    nodes = rng.sample(NODES, rng.randrange(len(NODES) + 1))
    g = nx.empty_graph(nodes, kind)
    if rng.random() < 0.7:
        nx.add_cycle(g, nodes)
    g.add_edges_from(rng.choices(nodes, k=2) for _ in range(len(nodes)))
    for _, _, data in g.edges(data=True):
        data["tenths"] = rng.randrange(1, 9) / 10
        if rng.random() < 0.8:
            data["whole"] = data[0] = rng.randrange(5)
    return g


def uneven(u, v, data):
    return 1 + len(data) + 2 * NODES.index(u)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("weight", [None, "whole", "tenths", "absent", 0, uneven])
def test_random_graphs(kind, weight):
    for seed in range(12):
        rng = random.Random(seed)
        g = random_graph(kind, rng)
        for function, keyword in WEIGHED.items():
            assert_same(function, g, **{keyword: weight})
        assert_same(nx.global_efficiency, g)
        for u in (*list(g)[:1], 99):
            assert_same(nx.closeness_centrality, g, u, weight, wf_improved=False)
        few, more = rng.sample(NODES, 3), rng.sample(NODES, 7)
        for nbunch, sources in (few, None), (None, few), (few, more), (more, few):
            assert_same(nx.harmonic_centrality, g, nbunch, weight, sources)
        for v in (*list(g)[:2], rng.sample(NODES, 3), [], 99):
            assert_same(nx.eccentricity, g, v, weight=weight)


@pytest.mark.parametrize("function", FUNCTIONS)
def test_views_and_trivial_graphs(function):
    grid = nx.grid_2d_graph(16, 15)
    views = grid.subgraph(list(grid)[:40][::-1]), nx.cycle_graph(5, nx.DiGraph).reverse(copy=False)
    for g in (*views, nx.Graph(), nx.DiGraph(), nx.empty_graph(1), nx.empty_graph(2)):
        assert_same(function, g)


def test_a_root_needs_no_way_back():
    tree = nx.balanced_tree(2, 3, nx.DiGraph)
    assert nx.eccentricity(tree, 0, backend="extdiam") == 3
    assert_same(nx.eccentricity, tree, [0, 1])


@pytest.mark.parametrize(("function", "keyword"), WEIGHED.items())
def test_none_hides_an_edge(function, keyword):
    g = nx.cycle_graph(7)
    g[0][1]["weight"] = None
    assert_same(function, g, **{keyword: "weight"})
    assert_same(function, g, **{keyword: lambda u, v, _: None if (u, v) == (3, 4) else 2})


def test_the_barycenter_sets_its_attribute():
    g = nx.lollipop_graph(4, 3)
    theirs = g.copy()
    assert nx.barycenter(g, attr="sum", backend="extdiam") == nx.barycenter(theirs, attr="sum")
    assert g.nodes(data=True) == theirs.nodes(data=True)


@pytest.mark.parametrize("method", ["unweighted", "bellman-ford", "floyd-warshall", "unknown"])
def test_the_methods_of_the_mean(method):
    g = nx.Graph([(0, 1, {"weight": 5}), (1, 2)])
    assert_same(nx.average_shortest_path_length, g, "weight", method)


@pytest.mark.parametrize("weight", [-1, math.inf, math.nan, Fraction(1, 3), 2**60, "2"])
def test_weights_that_are_declined(weight):
    g = nx.Graph([(0, 1, {"weight": weight}), (1, 2)])
    with pytest.raises(NotImplementedError):
        nx.diameter(g, weight="weight", backend="extdiam")


def test_given_distances_are_declined():
    g = nx.path_graph(3)
    with pytest.raises(NotImplementedError):
        nx.radius(g, {0: 7}, backend="extdiam")
    with pytest.raises(NotImplementedError):
        nx.eccentricity(g, sp={}, backend="extdiam")


def test_by_priority_networkx_takes_what_is_small_or_declined(monkeypatch):
    asked, radius = [], interface.radius
    monkeypatch.setattr(interface, "radius", lambda g, *a: asked.append(len(g)) or radius(g, *a))
    star = nx.star_graph(200)
    star[0][1]["weight"] = Fraction(4, 3)
    with nx.config.backend_priority(algos=["extdiam"]):
        assert nx.radius(nx.star_graph(3)) == nx.radius(star) == 1
        assert nx.radius(star, weight="weight") == Fraction(4, 3)
    assert asked == [201, 201]


def test_a_weight_changed_in_place_counts():
    g = nx.Graph([(0, 1, {"weight": 5}), (1, 2)])
    assert nx.diameter(g, weight="weight", backend="extdiam") == 6
    g[0][1]["weight"] = 1
    assert nx.diameter(g, weight="weight", backend="extdiam") == 2


def test_importing_networkx_loads_next_to_nothing():
    script = (
        "import sys, networkx; assert 'extdiam' in networkx.diameter.backends; "
        "print(*sorted(m for m in sys.modules if m.startswith(('extdiam', 'numpy', 'igraph'))))"
    )
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert loaded == [f"extdiam_igraph{part}" for part in ("", ".errors", ".networkx_backend")]


#: Runs pytest, and then prints the functions that the backend answered.
WATCHED_PYTEST = """
import sys, pytest
from extdiam_igraph.networkx_backend import describe, interface

answered = set()

def watched(name, function):
    def call(*arguments, **keywords):
        try:
            result = function(*arguments, **keywords)
        except NotImplementedError:
            pytest.fail(f"{name} was declined")
        answered.add(name)
        return result
    return call

for name in describe()["functions"]:
    setattr(interface, name, watched(name, getattr(interface, name)))
status = pytest.main(sys.argv[1:])
print(*sorted(answered))
sys.exit(status)
"""


@pytest.mark.slow
def test_networkxs_own_tests(tmp_path):
    modules = [
        "networkx.algorithms.tests.test_distance_measures",
        "networkx.algorithms.shortest_paths.tests.test_generic",
        "networkx.algorithms.centrality.tests.test_closeness_centrality",
        "networkx.algorithms.centrality.tests.test_harmonic_centrality",
        "networkx.algorithms.tests.test_efficiency",
        "networkx.algorithms.tests.test_wiener",
    ]
    chosen = (
        "(TestDistance or TestWeightedDistance or TestAverageShortestPathLength or TestBarycenter"
        " or test_closeness_centrality or test_harmonic_centrality or test_efficiency"
        " or test_wiener)"
    )
    if os.environ.get("HYPOTHESIS_PROFILE") != "thorough":
        chosen += " and (not consistency or -0])"  # One seed in ten, of a sweep of 16,000 calls.
    # The other functions, which build these tests' graphs, stay NetworkX's own.
    settings = {"NETWORKX_TEST_BACKEND": "extdiam", "NETWORKX_FALLBACK_TO_NX": "True"}
    run = subprocess.run(
        [sys.executable, "-c", WATCHED_PYTEST, "-q", "-k", chosen, "--pyargs", *modules],
        cwd=tmp_path,
        env=os.environ | settings,
        capture_output=True,
        text=True,
    )
    assert run.returncode == 0, run.stdout[-3000:]
    assert run.stdout.splitlines()[-1].split() == sorted(describe()["functions"])
