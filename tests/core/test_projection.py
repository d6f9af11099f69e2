"""`project=`, against the projection that igraph builds."""

import random
from itertools import pairwise

import igraph
import networkx as nx
import numpy as np
import pytest

import extdiam_igraph as xd


def two_sided(rng):
    """From dust to dense, with long chains, and with the sides' vertices mixed up."""
    left, right = rng.randrange(1, rng.choice([6, 40, 300])), rng.randrange(rng.choice([6, 300]))
    edges = int((left + right) * rng.choice([0.4, 0.8, 1.1, 2])) if right else 0
    pairs = [(rng.randrange(left), left + rng.randrange(right)) for _ in range(edges)]
    if rng.random() < 0.3:
        length = min(left, right)
        pairs = [(at // 2, left + (at - 1) // 2) for at in range(1, 2 * length)] + pairs[:3]
    graph = igraph.Graph(left + right, pairs, vertex_attrs={"type": [0] * left + [1] * right})
    return graph.permute_vertices(rng.sample(range(left + right), left + right))


def projected(graph):
    """The projection onto the side of type 0, and where its vertices are in `graph`."""
    graph.vs["at"] = range(graph.vcount())
    projection = graph.bipartite_projection(which=0)
    return projection, np.array(projection.vs["at"])


@pytest.mark.parametrize("engine", ["igraph", "compiled"])
@pytest.mark.parametrize("goal", ["eccentricity", "diameter", "radius"])
def test_agrees_with_igraphs_projection(engine, goal):
    rng = random.Random(goal)
    for _ in range(60):
        graph = two_sided(rng)
        projection, at = projected(graph)
        parts = sorted(projection.components(), key=lambda part: (-len(part), min(part)))
        options = {"components": rng.random() < 0.3, "component": rng.choice(["all", "largest"])}
        truth = np.array(projection.eccentricity(), int)
        kept = sorted(parts[0]) if options["component"] == "largest" else slice(None)
        result = xd.analyze(
            graph, goal, project="source", engine=engine, center=True, path=True, **options
        )
        assert result.exact
        assert result.indices.tolist() == at[kept].tolist()
        assert result.outside_ids.to_pylist() == np.delete(at, kept).tolist()
        assert (result.lower <= truth[kept]).all()
        assert (truth[kept] <= result.upper).all()
        largest = result.largest_component
        assert largest.vertices == len(parts[0])
        if goal != "radius":
            assert (result.diameter, largest.diameter) == (max(truth[kept]), max(truth[parts[0]]))
            path = at.searchsorted(result.diametral_path).tolist()
            assert at[path].tolist() == result.diametral_path
            assert projection.distances(path[0], path[-1]) == [[len(path) - 1]]
            assert len(projection.get_eids(pairwise(path))) == result.diameter
        if goal != "diameter":
            assert (result.radius, largest.radius) == (min(truth[kept]), min(truth[parts[0]]))
            central = [v for v in sorted(parts[0]) if truth[v] == largest.radius]
            assert largest.center.tolist() == at[central].tolist()
        if options == {"components": True, "component": "all"}:
            assert result.component_table().drop_columns("component").to_pylist() == [
                {"vertices": len(part), "diameter": max(truth[part]), "radius": min(truth[part])}
                for part in parts
            ]


def test_a_tolerance_is_in_the_projections_hops():
    graph = igraph.Graph.Lattice([30, 30], circular=False)
    graph.vs["type"] = graph.is_bipartite(return_types=True)[1]
    truth = projected(graph)[0].eccentricity()
    result = xd.analyze(graph, project="source", tolerance=8)
    assert 0 < (result.upper - result.lower).max() <= 8
    assert ((result.lower <= truth) & (truth <= result.upper)).all()


@pytest.mark.parametrize("goal", ["eccentricity", "diameter", "radius"])
def test_a_hub_costs_no_more_searches_than_in_the_two_sided_graph(goal):
    """The projection would have five billion edges."""
    hub = 100_000
    members = np.arange(hub)
    tail = [(0, hub + 1), (hub + 2, hub + 1), (hub + 2, hub + 3), (hub + 4, hub + 3)]
    pairs = np.vstack([np.column_stack([members, np.full(hub, hub)]), tail])
    graph = xd.PreparedGraph.from_indices(hub + 5, pairs[:, 0], pairs[:, 1])
    result = xd.analyze(graph, goal, project="source")
    assert (result.vertices, result.exact) == (hub + 2, True)
    assert result.radius == 2 if goal == "radius" else result.diameter == 3
    # Two more: from a vertex that attains the two-sided extreme, and for the diametral pair.
    assert result.searches <= xd.analyze(graph, goal).searches + 2


def test_the_ways_to_name_a_side():
    pairs = [("ann", "jaws"), ("bob", "jaws"), ("bob", "up"), ("cy", "up")]
    assert xd.analyze(pairs, project="target").ids.to_pylist() == ["jaws", "up"]
    graph = nx.Graph(pairs)
    nx.set_node_attributes(graph, {node: node in ("ann", "bob", "cy") for node in graph}, "person")
    for project in ("person", [is_person for _, is_person in graph.nodes(data="person")]):
        result = xd.analyze(graph, project=project)
        result.assign(graph)
        found = dict(graph.nodes(data="eccentricity"))
        assert found == {"ann": 2, "bob": 1, "cy": 2, "jaws": None, "up": None}


@pytest.mark.parametrize(
    ("graph", "options", "message"),
    [
        ([(0, 1)], {"weights": [1]}, "cannot go with weights="),
        ([(0, 1)], {"mode": "out"}, "cannot go with mode='out'"),
        ([(0, 1)], {"component": "largest-strong"}, "cannot go with component="),
        ([(0, 1)], {"project": "Person"}, "no side 'Person'"),
        ([(0, 1)], {"project": [True]}, "each of the 2 vertices"),
        ([(0, 1)], {"project": [0, 2]}, "each of the 2 vertices"),
        ([(0, 1), (1, 2)], {}, "1 is both a source and a target.*bipartite=True"),
        ([(0, 1), (1, 2)], {"project": [True, False, False]}, "1 and 2 are both outside"),
        ([(0, 1), (0, 0)], {"project": [True, False]}, "0 and 0 are both on"),
        (igraph.Graph([(0, 1)]), {}, "undirected graph does not keep"),
    ],
)
def test_refusals(graph, options, message):
    with pytest.raises(xd.InputError, match=message):
        xd.analyze(graph, **{"project": "source"} | options)


@pytest.mark.parametrize("types", [[0, 0, 1], [1, 1, 0], ["person", "person", "film"]])
def test_the_sources_of_a_directed_graph_are_where_its_edges_start(types):
    graph = igraph.Graph([(0, 2), (1, 2)], directed=True, vertex_attrs={"type": types})
    assert xd.analyze(graph, project="source").indices.tolist() == [0, 1]


@pytest.mark.parametrize(
    ("graph", "message"),
    [
        (igraph.Graph(3, [(0, 1)], directed=True), "no edge to show their side"),
        (xd.prepare(igraph.Graph([(1, 0)])), "taken to be the side of 0"),
    ],
)
def test_a_side_that_is_guessed_is_warned_of(graph, message):
    with pytest.warns(UserWarning, match=message):
        xd.analyze(graph, project="source")
