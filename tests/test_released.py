"""What releases be0fd5f and 9965a52 promised still holds.

The first is pinned by the literals here, and the second by what it wrote to `data/9965a52` (see
`support/release.py`). Add to both, and change neither. Only a summary's wording may be changed.
"""

import inspect
import json
import shutil
from pathlib import Path

import igraph
import networkx as nx
import pyarrow as pa
import pyarrow.dataset
import pyarrow.parquet as pq
import pytest

import extdiam_connectors as xc
import extdiam_igraph as xd
from extdiam_igraph.cli.app import run
from extdiam_igraph.cli.parser import parse
from tests.support import release

SECOND = Path(__file__).parent / "data" / "9965a52"
SHOWN = json.loads((SECOND / "shown.json").read_text("utf-8"))
HOW = "method='auto', engine='auto', threads=None"
PATHS = f"g, directed=True, unconn=True, weights=None, *, {HOW}"
EXTREMES = f"g, mode='out', weights=None, *, {HOW}"
SIGNATURES = {
    "xd.analyze": "g, goal='eccentricity', *, mode='all', weights=None, tolerance=0, "
    f"time_limit=None, {HOW}, progress=False, cluster=None",
    "xd.prepare": "g, *, nodes=None",
    "xd.diameter": PATHS,
    "xd.farthest_points": PATHS,
    "xd.get_diameter": PATHS,
    "xd.radius": EXTREMES,
    "xd.center": EXTREMES,
    "xd.periphery": EXTREMES,
    "xd.eccentricity": f"g, vertices=None, mode='out', weights=None, *, {HOW}",
    "xd.extremities": "g",
    "xd.hyperbolicity_bound": "g",
    "xd.quotient": "g",
    "xd.is_extremity": "g, v",
    "xd.lex_bfs": "g, start=0",
    "xd.Progress": "seconds, searches, open, diameter_lower, diameter_upper",
    "xd.PreparedGraph.from_table": "table, *, nodes=None",
    "xd.PreparedGraph.from_indices": "n, sources, targets, *, directed=True, ids=None, "
    "attributes=None",
    "xd.PreparedGraph.to_igraph": "self, directed=None",
    "xd.Result.to_arrow": "self",
    "xd.Result.assign": "self, g, name='eccentricity'",
    "xc.read_graph": "source, *, directed=True, **options",
    "xc.write_nodes": "result, graph, destination, *, write_property=None, **options",
    "xc.spark_eccentricity": "edges, *, group_by=None, source_column=None, target_column=None, "
    "weight=None, mode='all', tolerance=0, time_limit=None, method='auto', error_column=None",
}
FLAGS = """
    --output=n.csv -o=n.csv --plot=p.png --tolerance=1 --structure --no-structure --mode=out
    --weight=km --method=bounds --engine=igraph --threads=2 --time-limit=1.5 --json --quiet -q
    --source-column=a --target-column=b --nodes=n.csv --group-by=day --spark=local --format=text
    --encoding=cp1252 --delimiter=tab --header --no-header --skip-lines=1 --comment=# --decimal=,
    --label=A --relationship-type=R --query=Q --key=uid --database=db --write-property=ecc
    --components=c.csv --component=largest --default-weight=1 --partitioned --no-partitioned
    --sheet=S --write-component=c --batch-size=5 --transaction-timeout=1.5
"""

EDGES = "source,target,km,day\na,b,2,1\nb,c,3,1\nc,d,4,1\nx,y,1,2\n"
#: Written by the release, with `extdiam eccentricity edges.csv -o`.
STORED = Path(__file__).parent / "data" / "released_nodes.parquet"
LARGEST = {"diameter": 3, "radius": 2, "diameter_bounds": [3, 3], "radius_bounds": [2, 2]}
#: A type stands for any value of that type.
CONTEXT = {
    "edges": int,
    "mode": "all",
    "weighted": False,
    "method": str,
    "engine": str,
    "searches": int,
    "input": {"format": "csv", "source_column": "source", "target_column": "target"},
    "seconds": {"read": float, "compute": float, "write": float},
}
OUTLINE = CONTEXT | {
    "largest_component": {"vertices": 4, **LARGEST},
    "exact": True,
    "timed_out": False,
    "tolerance": 0,
}
WHOLE = {"vertices": 6, "edges": 4, "components": 2}
ECCENTRICITY = {
    **OUTLINE,
    **WHOLE,
    **{"diameter": 3, "radius": 1, "diameter_bounds": [3, 3], "radius_bounds": [1, 1]},
    "goal": "eccentricity",
    "diametral_pair": list,
    "center": {"count": 2, "ids": ["x", "y"]},
    "periphery": {"count": 2, "ids": ["a", "d"]},
    "histogram": [{"start": k, "stop": k + 1, "vertices": 2} for k in (1, 2, 3)],
}
STRUCTURE = {
    "component_vertices": 4,
    "quotient_vertices": 4,
    "quotient_kind": "prime",
    "extremities": 2,
    "extremities_capped": False,
    "hyperbolicity_bound": int,
    "chordal": True,
}
INSPECT = {
    **CONTEXT,
    **WHOLE,
    **{"diameter": None, "radius": None, "exact": False, "searches": 0, "fallback_method": object},
    **{"memory_needed": int, "memory_available": int, "largest_component_vertices": 4},
    "structure": STRUCTURE,
}
ANY_GOAL = dict.fromkeys(ECCENTRICITY, object) | CONTEXT | WHOLE | {"histogram": None}
JSON = {
    "eccentricity -o n.csv": ECCENTRICITY | {"output": "n.csv"},
    "diameter": ANY_GOAL | {"goal": "diameter", "diameter": 3, "exact": True},
    "radius": ANY_GOAL | {"goal": "radius", "radius": 1, "exact": True},
    "eccentricity --group-by day": OUTLINE | LARGEST | {"group": 1, "vertices": 4, "components": 1},
    "inspect": INSPECT,
}


@pytest.fixture
def extdiam(tmp_path, monkeypatch, capsys):
    """Run a command on EDGES, and give its first JSON object."""
    monkeypatch.chdir(tmp_path)
    Path("edges.csv").write_text(EDGES)

    def call(words, *more):
        assert run([*words.split(), *more, "edges.csv", "--json"]) == 0
        return json.loads(capsys.readouterr().out.splitlines()[0])

    return call


def assert_holds(found, promised, key="the object"):
    if isinstance(promised, dict):
        assert promised.keys() <= found.keys(), key
        for inner, value in promised.items():
            assert_holds(found[inner], value, inner)
    else:
        assert isinstance(found, promised) if isinstance(promised, type) else found == promised, key


@pytest.mark.parametrize(
    ("name", "parameters"),
    [
        pytest.param(*each, id=each[0])
        for each in [*SIGNATURES.items(), *SHOWN["signatures"].items()]
    ],
)
def test_signatures(name, parameters):
    package, first = name.split(".")[:2]
    assert first in globals()[package].__all__
    now = inspect.signature(eval(name)).parameters
    then = inspect.signature(eval(f"lambda {parameters}: None")).parameters
    for position, old in enumerate(then.values()):
        assert now[old.name].default == old.default, old.name
        if old.kind == old.POSITIONAL_OR_KEYWORD:
            assert (list(now).index(old.name), now[old.name].kind) == (position, old.kind)
    assert all(now[new].default is not inspect.Parameter.empty for new in now.keys() - then.keys())


def test_errors():
    assert issubclass(xd.InputError, ValueError)
    assert issubclass(xc.ConnectorError, RuntimeError)


@pytest.mark.filterwarnings("ignore:.*ids=True")
def test_a_prepared_graph_and_its_result():
    graph = xd.prepare(pa.table({"a": [5, 6, 7], "b": [6, 7, 8], "cost": [1, 1, 1]}))
    assert (graph.vcount(), graph.ecount(), graph.is_directed()) == (4, 3, True)
    assert (graph.sources.tolist(), graph.targets.tolist()) == ([0, 1, 2], [1, 2, 3])
    assert (graph.ids.to_pylist(), list(graph.attributes)) == ([5, 6, 7, 8], ["cost"])
    result = xd.analyze(graph)
    extremes = {"diameter": 3, "radius": 2, "diameter_bounds": (3, 3), "radius_bounds": (2, 2)}
    promised = {
        **extremes,
        **{"vertices": 4, "edges": 3, "components": 1, "exact": True, "timed_out": False},
        **{"goal": "eccentricity", "mode": "all", "weighted": False, "tolerance": 0},
        **{"method": str, "engine": str, "searches": int, "seconds": float, "history": list},
    }
    assert_holds({name: getattr(result, name) for name in promised}, promised)
    assert {name: getattr(result.largest_component, name) for name in extremes} == extremes
    arrays = result.lower, result.upper, result.center, result.periphery, result.component
    assert [a.tolist() for a in arrays] == [[3, 2, 2, 3], [3, 2, 2, 3], [1, 2], [0, 3], [0] * 4]
    assert (sorted(result.diametral_pair), result.ids) == ([0, 3], graph.ids)


@pytest.mark.filterwarnings("ignore:.*ids=True")
def test_vertices_are_positions_by_default():
    path = nx.path_graph([1, 2, 3, 4, 5])
    assert (xd.center(path), xd.periphery(path), xd.eccentricity(path, 1)) == ([2], [0, 4], 3.0)


@pytest.mark.parametrize("flag", FLAGS.split())
def test_flags(flag):
    plain = ["inspect" if "structure" in flag else "eccentricity", "edges.csv"]
    assert parse([*plain, *flag.split("=")]) != parse(plain)


@pytest.mark.parametrize(
    "words",
    [
        *(f"--method {name}" for name in ("auto", "bounds", "exhaustive", "extremity", "chordal")),
        "--method dominating-target --engine igraph",
        "--mode in --format text --engine auto",
    ],
)
def test_choices(extdiam, words):
    assert extdiam(f"diameter {words}")["diameter"] == 3


def test_the_keywords_of_read_graph(tmp_path):
    (path := tmp_path / "edges").write_text("title\n# note\nb;a;km\n1;2;0,5\n")
    columns = {"source_column": "a", "target_column": "b", "weight": "km", "nodes": [3]}
    text = {"encoding": "cp1252", "delimiter": ";", "header": True, "comment": "#", "decimal": ","}
    g = xc.read_graph(path, format="text", skip_lines=1, **columns, **text)
    assert (g.vs["name"], g.get_edgelist()) == ([1, 2, 3], [(1, 0)])
    assert g.es["weight"] == g.es["km"] == [0.5]


@pytest.mark.parametrize("words", JSON)
def test_json(extdiam, words):
    assert_holds(extdiam(words), JSON[words])


def test_the_node_table_is_written_as_it_was_stored(extdiam):
    extdiam("eccentricity -o n.parquet")
    stored = pq.read_table(STORED)
    assert stored.column_names == ["id", "eccentricity", "lower", "upper", "component"]
    assert pq.read_table("n.parquet").equals(stored)
    extdiam("eccentricity --group-by day -o groups.parquet")
    assert pq.read_schema("groups.parquet").names == [*stored.column_names, "day"]


def test_a_stored_node_table_opens_as_a_list_of_vertices():
    g = xc.read_graph(pa.table({"source": ["a"], "target": ["b"]}), nodes=STORED)
    assert sorted(g.vs["name"]) == list("abcdxy")


def test_stored_bounds_are_named_as_they_were_and_give_way_to_exact_values():
    g = igraph.Graph.Ring(300, circular=False)
    xd.analyze(g, time_limit=0).assign(g, "far")
    assert sorted(g.vertex_attributes()) == ["far", "far_lower", "far_upper"]
    xd.analyze(g).assign(g, "far")
    assert g.vertex_attributes() == ["far"]


def test_public_names():
    for package, names in SHOWN["names"].items():
        assert set(names) <= set(globals()[package].__all__)
        assert all(getattr(globals()[package], name) for name in names)


def test_the_members_of_the_public_classes():
    graph = xd.prepare(igraph.Graph.Ring(5, circular=False))
    result, distances = xd.analyze(graph, path=True), xd.distance_distribution(graph)
    for thing in graph, result, distances:
        promised = SHOWN["members"][type(thing).__name__]
        assert [name for name in promised if not hasattr(thing, name)] == []
    assert set(SHOWN["members"]["PartitionedGraph"]) <= set(dir(xd.PartitionedGraph))
    largest = result.largest_component
    assert (largest.vertices, list(largest.center), list(largest.periphery)) == (5, [2], [0, 4])
    assert distances.histogram() == [(1, 2, 4), (2, 3, 3), (3, 4, 2), (4, 5, 1)]
    assert distances.histogram()[0]._fields == ("start", "stop", "size")
    assert distances.to_arrow().column_names == ["distance", "pairs", "within"]
    assert result.component_table().column_names == ["component", "vertices", "diameter", "radius"]


def test_what_a_notebook_shows():
    g = igraph.Graph.Ring(5, circular=False)
    result = xd.analyze(g)
    assert repr(xd.prepare(g)) == "<PreparedGraph: 5 vertices, 4 edges, undirected>"
    assert repr(result) == (
        "<Result: vertices 5, diameter 4, radius 2, eccentricity exact, "
        f"by exhaustive on {result.engine} in {result.searches} searches>"
    )
    assert '<th>periphery</th><td style="text-align:left">0, 4</td>' in result._repr_html_()
    assert repr(xd.distance_distribution(g)) == (
        "<Distribution: vertices 5, mean 2, effective diameter 3, result exact>"
    )


@pytest.mark.parametrize("command", SHOWN["flags"])
def test_help_lists_the_flags(command):
    assert set(SHOWN["flags"][command]) <= set(release.flags_of(command))


def read_result(path):
    if path.suffix in (".csv", ".tsv"):
        return path.read_bytes()
    kind = "arrow" if path.suffix == ".arrow" else "parquet"
    return pyarrow.dataset.dataset(path, format=kind, partitioning="hive").to_table()


@pytest.mark.parametrize("job", SHOWN["jobs"])
def test_a_job_shows_and_writes_what_it_did(job, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("COLUMNS", "100")
    shutil.copy(SECOND / "edges.csv", tmp_path)
    now, then = release.shown_by(job), SHOWN["jobs"][job]
    assert (now["summary"], now["quiet"]) == (then["summary"], then["quiet"])
    for found, promised in zip(now["json"], then["json"], strict=True):
        assert_holds(found, json.loads(promised))
    outputs = {word.rstrip("/") for word in job.split() if "." in word or "/" in word}
    assert {path.name for path in tmp_path.iterdir()} == {"edges.csv", *outputs}
    for name in outputs:
        assert read_result(tmp_path / name) == read_result(SECOND / name), name


@pytest.mark.parametrize(
    "name", ["nodes.parquet", "km.arrow", "hours.csv", "groups.parquet", "groups"]
)
def test_stored_results_open_as_lists_of_vertices(name):
    g = xc.read_graph(pa.table({"source": ["a"], "target": ["b"]}), nodes=SECOND / name)
    assert sorted(g.vs["name"]) == list("abcdefgxy")


def test_a_stored_folder_of_groups_is_known_as_ours_and_replaced(extdiam):
    shutil.copytree(SECOND / "groups", "groups")
    extdiam("eccentricity --group-by day -o groups/")
    assert read_result(Path("groups"))["id"].to_pylist() == list("abcdxy")


def test_read_graph_with_none_for_direction_keeps_the_sources():
    assert xc.read_graph(pa.table({"source": [1], "target": [0]}), directed=None).is_directed()
