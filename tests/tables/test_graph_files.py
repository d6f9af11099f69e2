"""GraphML, GML and Pajek, and files as their publishers saved them."""

import gzip
import json

import pytest

from extdiam_connectors import read_graph
from extdiam_igraph import InputError

GRAPHML = """<?xml version="1.0"?><graphml xmlns="http://graphml.graphdrawing.org/xmlns">
<key id="w" for="edge" attr.name="weight" attr.type="int"/><graph edgedefault="undirected">
<node id="a"/><node id="b"/><node id="c"/>
<edge source="a" target="b"><data key="w">3</data></edge></graph></graphml>"""
GML = """graph [ node [ id 5 label "a" ] node [ id 6 label "b" ] node [ id 7 label "c" ]
edge [ source 5 target 6 weight 3 ] ]\n"""
PAJEK = '*Vertices 3\n1 "a"\n2 "b"\n3 "c"\n*Edges\n1 2 3\n'


@pytest.mark.parametrize("content", [GRAPHML, GML, PAJEK], ids=["graphml", "gml", "pajek"])
@pytest.mark.parametrize("pack", [bytes, gzip.compress, lambda data: b"\xef\xbb\xbf" + data])
def test_graph_file(read, refusal, saved, content, pack):
    path = saved(pack(content.encode()), "graph.txt")
    result = read(path, weight="weight")
    assert (result.ids, result.edges, repr(result.weights)) == (list("abc"), [("a", "b")], "[3]")
    assert not result.graph.is_directed()
    assert "no edge attribute 'cost'" in refusal(path, weight="cost")


def test_repeated_labels_do_not_merge_vertices(read, saved):
    assert read(saved(GML.replace('"c"', '"a"'))).ids == [5, 6, 7]
    assert read(saved(PAJEK.replace('"c"', '"a"'))).ids == [1, 2, 3]


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (GRAPHML[:-30], "not a readable GraphML"),
        (GML[:-5], "not a readable GML"),
        (PAJEK + "1 9 1\n", "not a readable Pajek"),
        (GRAPHML.replace("</graphml>", "<graph></graph></graphml>"), "several graphs"),
        (GML + GML, "several graphs"),
        ("*Vertices 9000000000\n", "9,000,000,000 vertices"),
        (PAJEK + "2 3\n", "edge 2: the weight is missing"),
    ],
)
def test_refusal(refusal, saved, content, words):
    assert words in refusal(saved(content, "graph.txt"), weight="weight")


def test_published_files(shared):
    folder = shared / "formats"
    expected = json.loads((folder / "expected.json").read_text())
    for name, answer in expected.items():
        if answer.pop("may_refuse"):
            with pytest.raises(InputError, match=r"Matrix Market|METIS"):
                read_graph(folder / name)
            continue
        g = read_graph(folder / name, directed=False)
        found = {
            "vertices": g.vcount(),
            "components": len(g.components()),
            "diameter": g.diameter(),
        }
        assert found == answer, name
