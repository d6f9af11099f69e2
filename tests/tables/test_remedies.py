"""Advice is tried before it is given, and whoever follows it gets the graph that was meant."""

import gzip
import json
import re
import shutil
import subprocess

import networkx as nx
import pytest

from extdiam_igraph import InputError
from tests.tables.advice import options_of, remedies

PATH = [(1, 2), (2, 3), (3, 4)]
TOWNS = [("Köln", "Bonn"), ("Bonn", "Münster")]
CSV = "from,to\nKöln,Bonn\nBonn,Münster\n"
#: The content, its edges, and how many remedies there are. The first one is right.
REFUSED = {
    "code page": (CSV.encode("cp1252"), TOWNS, 1),
    "no mark, big end first": (CSV.encode("utf-16-be"), TOWNS, 1),
    "no mark, plain letters": ("1,2\n2,3\n3,4\n".encode("utf-16-le"), PATH, 1),
    "code page and title": ("Straßen\n1,2\n2,3\n3,4\n".encode("cp1252"), PATH, 1),
    "title in a cell": ("Report,\n1,2\n2,3\n3,4\n", PATH, 1),
    "numbered matrix": ('"1" 0 1 0 0\n"2" 1 0 1 0\n"3" 0 1 0 1\n"4" 0 0 1 0\n', PATH, 1),
    "colons": ("1:2\n2:3\n3:4\n", PATH, 1),
    "comment": ("from,to\n1,2\n// note\n2,3\n3,4\n", PATH, 1),
    "row above a header": ("Made by,Ann\nfrom,to\n1,2\n2,3\n3,4\n", PATH, 2),
    "some rows of a frame": ("from to\n7 1 2\n9 2 3\n12 3 4\n", PATH, 2),
    "row names and no header": ('"1" 2 3\n"2" 3 4\n"3" 1 2\n', [*PATH[1:], PATH[0]], 1),
    "a weight is missing": ("1 2 5\n2 3\n2 3 1\n3 4 1\n", [*PATH[:2], *PATH[1:]], 1),
    "distances": ("0,1,inf,inf\n1,0,1,inf\ninf,1,0,1\ninf,inf,1,0\n", PATH, 1),
}


@pytest.mark.parametrize(("content", "edges", "count"), REFUSED.values(), ids=REFUSED)
def test_the_advice_reads_the_file(read, refusal, saved, content, edges, count):
    path = saved(content)
    results = [read(path, **options) for options in remedies(refusal(path))]
    assert (results[0].edges, len(results)) == (edges, count)


def test_a_byte_that_windows_does_not_know_past_the_opening(refusal, saved):
    content = b"from,to\n" + b"a,b\n" * 2_200_000 + b"K\xf6ln,M\x81nster\n"
    assert remedies(refusal(saved(content))) == [{"encoding": "latin-1"}]


@pytest.mark.parametrize(
    "content",
    [
        CSV.encode() + "Köln,Essen\n".encode("cp1252"),
        b"\x9c\x00\x01\x02" * 20,
        "a,b,c\nd,e,f\ng,h,i\n",
        "Roads\n1,2\n2\n3,4\n",
        "ann\nbob\n",
        ",a,b\na,0,1\nb,1,0\nTotal,1,1\n",
        "(1, 2)\n(2, 3)\n",
        "(0, 0) (0, 1) {}\n(0, 1) (1, 1) {}\n",
    ],
)
def test_no_flag_is_offered_where_none_helps(refusal, saved, content):
    assert remedies(refusal(saved(content))) == []


def test_a_file_of_vertices_is_offered_only_its_own_options(refusal, saved):
    nodes = saved("id\nKöln\n".encode("cp1252"), "nodes.csv")
    assert remedies(refusal(saved(CSV), nodes=nodes)) == [{"encoding": "cp1252"}]
    assert not remedies(refusal(saved(CSV), nodes=saved("Towns\n1,a\n2,b\n", "nodes.csv")))


def test_a_decimal_mark_is_tried(refusal, saved):
    rows = "from;to;w\n1;2;1,234\n"
    assert remedies(refusal(saved(rows), weight="w")) == [{"decimal": ","}]
    assert remedies(refusal(saved(rows + "2;3;1,234,567\n"), weight="w")) == []


def converted(message, path, folder):
    """Run the conversion that `message` gives, if it is one that needs no other program."""
    if command := re.search(r"awk '(.*)' FILE", message):
        if not shutil.which("awk"):
            pytest.skip("there is no awk")
        (folder / "edges.txt").write_bytes(subprocess.check_output(["awk", command[1], path]))
        return folder / "edges.txt"
    if call := re.search(r"in Python: (networkx.*)", message):
        target = folder / "graph.graphml"
        code = call[1].replace("'graph.graphml'", "TARGET")
        eval(code, {"networkx": nx, "FILE": path, "TARGET": target})
        return target
    return None


LINKS = "".join(f"L\t{a}\t+\t{b}\t-\t0M\n" for a, b in PATH)
TRIPLES = "".join(f"<urn:{a}> <urn:p> <urn:{b}> .\n" for a, b in PATH)
UNREAD = [
    ("GFA", "H\tVN:Z:1.0\nS\t1\t*\n" + LINKS),
    ("GFA", "S\t1\tAC\nS\t2\tGT\n" + LINKS),
    ("GFA", "H\tVN:Z:2.0\n" + "".join(f"E\t*\t{a}+\t{b}-\t0\t1\t0\t1\t*\n" for a, b in PATH)),
    ("TNTP", "<NUMBER OF NODES> 4\n~ Tail Head ;\n" + "".join(f" {a} {b} ;\n" for a, b in PATH)),
    ("N-Triples", "# a\n" + TRIPLES.replace("<urn:4> .", '"a, b"@en .').replace("3> .", "3>.")),
    ("N-Triples", TRIPLES.replace("<urn:1>", "_:a").replace(" ", "\t")),
    ("graph6", nx.to_graph6_bytes(nx.path_graph(4))),
    ("graph6", nx.to_graph6_bytes(nx.path_graph(4), header=False)),
    ("sparse6", nx.to_sparse6_bytes(nx.path_graph(4), header=False)),
]


@pytest.mark.parametrize(("title", "content"), UNREAD)
def test_a_format_is_named_and_its_conversion_works(read, refusal, saved, title, content):
    path = saved(content, "data")
    message = refusal(path)
    assert title in message
    result = read(converted(message, path, path.parent))
    assert nx.is_isomorphic(nx.Graph(result.edges), nx.path_graph(4))


@pytest.mark.parametrize(
    ("title", "name", "content"),
    [
        ("CX2", "a.json", '[{"CXVersion": "2.0"}, {"edges": [{"s": 1, "t": 2}]}]'),
        ("graph6", "a.g6", "D|c\n"),
        ("Turtle", "a", "@prefix x: <urn:x> .\nx:a x:p x:b .\n"),
        ("Cytoscape", "a.csv", "SUID,shared name\n7,A (pp) B\n8,B (pp) C\n"),
        ("pickle", "a.gpickle", b"\x80\x04\x95\x00\x00"),
    ],
)
def test_other_formats_are_named(refusal, saved, title, name, content):
    assert title in refusal(saved(content, name))


def test_whoever_names_the_columns_reads_such_a_format_as_a_table(read, saved):
    assert read(saved(LINKS), source_column=2, target_column=4).edges == PATH


def test_open_graph_benchmark(read, refusal, saved):
    edges = saved(gzip.compress(b"0,1\n0,1\n"), "raw/edge.csv.gz")
    saved(gzip.compress(b"2\n"), "raw/num-edge-list.csv.gz")
    assert read(edges).warnings == []
    saved(gzip.compress(b"1\n1\n"), "raw/num-edge-list.csv.gz")
    assert "many graphs" in refusal(edges)
    assert "--bipartite" in read(saved("0,1\n", "author___writes___paper/edge.csv")).warnings[0]


@pytest.mark.parametrize("folder", ["files", "open_files"])
def test_known_faults(read, shared, tmp_path, folder):
    """Each is read rightly, at once or by the first advice that it gets."""
    folder = shared / "faults" / folder
    for name, wanted in json.loads((folder / "expected.json").read_text()).items():
        path, options = folder / name, options_of(wanted.get("args", []))
        if path.is_dir():  # The tests of data lakes have these.
            continue
        try:
            result = read(path, **options)
        except InputError as error:
            assert "refuse" in wanted["outcome"], name
            message = str(error)
            results = [read(path, **each) for each in remedies(message, options)]
            if not (results or (other := converted(message, path, tmp_path))):
                continue
            result = results[0] if results else read(other)
        if "warn" in wanted["outcome"] and result.warnings:
            result = read(path, **remedies(result.warnings[0])[0])
        g = result.graph.to_igraph(directed=False)
        found = g.vcount(), g.diameter(weights=result.weights)
        assert found == (wanted.get("vertices"), wanted.get("diameter")), name
