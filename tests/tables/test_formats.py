"""The formats of graph collections: random graphs come back whole, and faults are named."""

import gzip
import io
import json
import lzma
import random
import re
import sys
import types
import zipfile
from pathlib import Path

import networkx as nx
import numpy as np
import pyarrow as pa
import pytest
from pyarrow import orc

from extdiam_connectors.formats import catalog
from extdiam_connectors.formats.text import decoding, opening, words

PATH = [(1, 2), (2, 3)]


def lines(*rows):
    return "".join(" ".join(map(str, row)) + "\n" for row in rows)


def weighted(g):
    return list(g.edges(data="weight"))


def mtx(g):
    kind = "general" if g.is_directed() else "symmetric"
    size = [len(g), len(g), g.number_of_edges()]
    return f"%%MatrixMarket matrix coordinate integer {kind}\n%\n" + lines(size, *weighted(g))


def dense_mtx(g):
    cells = nx.to_numpy_array(g).T
    cells = cells.ravel() if g.is_directed() else cells[np.triu_indices(len(g))]
    top = f"%%MatrixMarket matrix array real {'general' if g.is_directed() else 'symmetric'}\n"
    return top + lines([len(g), len(g)], *cells[:, None])


def dimacs(g):
    problem, letter = ("sp", "a") if g.is_directed() else ("edge", "e")
    edges = ([letter, *edge] for edge in weighted(g))
    return lines(["c", "x"], ["p", problem, len(g), g.number_of_edges()], ["c"], *edges)


def stp(g):
    noun = "Arcs" if g.is_directed() else "Edges"
    edges = lines(["Nodes", len(g)], [noun, g.size()], *([noun[0], *e] for e in weighted(g)))
    return f"SECTION Graph\n{edges}END\n\nSECTION Terminals\nTerminals 1\nT 1\nEND\n\nEOF\n"


def metis(g):
    lists = ([7, *(x for v, d in g[u].items() for x in (v, d["weight"]))] for u in g)
    return "% note\n" + lines([len(g), g.number_of_edges(), "011"], *lists)


def matrix(g):
    rows = ([u, *row] for u, row in zip(g, nx.to_numpy_array(g, dtype=int), strict=True))
    return lines(["", *g], *rows).replace(" ", ",")


def node_link(g):
    links = [{"source": u, "target": v, "weight": w} for u, v, w in weighted(g)]
    return json.dumps(
        {"directed": g.is_directed(), "nodes": [{"id": v} for v in g], "links": links}
    )


WRITERS = {
    "a.mtx": mtx,
    "dense.mtx": dense_mtx,
    "a.gr": dimacs,
    "a.stp": stp,
    "a.graph": metis,
    "a.csv": matrix,
    "a.json": node_link,
    "a.gexf": lambda g: "\n".join(nx.generate_gexf(g)),
    "a.net": lambda g: "\n".join(nx.generate_pajek(g)),
}


@pytest.fixture(params=[None, 16], ids=["one block", "tiny blocks"])
def any_block_size(request, monkeypatch):
    if request.param:
        monkeypatch.setattr(decoding, "BLOCK_BYTES", request.param)
        monkeypatch.setattr(opening, "HEAD_BYTES", 150)
        monkeypatch.setattr(words, "_SAMPLE_BYTES", 100)


def random_graph(seed, directed):
    rng, g = random.Random(seed), nx.gnm_random_graph(12, 14, seed, directed)
    g.add_node(12)
    nx.set_edge_attributes(g, {edge: rng.randint(1, 9) for edge in g.edges}, "weight")
    return nx.convert_node_labels_to_integers(g, 1)


@pytest.mark.usefixtures("any_block_size")
@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("name", WRITERS)
def test_vertices_direction_and_weights_come_back(read, saved, name, directed):
    for seed in range(3):
        g = random_graph(seed, directed)
        result = read(saved(WRITERS[name](g), name), weight="weight")
        found = nx.DiGraph() if result.graph.is_directed() else nx.Graph()
        found.add_nodes_from(result.ids)
        found.add_weighted_edges_from(
            (*e, w) for e, w in zip(result.edges, result.weights, strict=True)
        )
        assert (found.is_directed(), len(result.edges), result.warnings) == (directed, 14, [])
        assert nx.to_dict_of_dicts(found) == nx.to_dict_of_dicts(g)


@pytest.mark.usefixtures("any_block_size")
@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("a.mtx", "%MatrixMarket matrix coordinate pattern symmetric \n4 4 2\n1 2\n2 3"),
        ("a.mtx", "%%MatrixMarket matrix coordinate pattern general\n% 2 4 4\n1,2\n2,3\n"),
        ("a.mtx", "%%MatrixMarket matrix coordinate complex general\n4 4 2\n1 2 0 1\n2 3 1 -1\n"),
        ("a.gr", "p tw 4 2\n1 2\nc note\n2 3\n"),
        ("a.gr", "p ocr 2 2 2 1\n1\n3\n2\n4\n1 2\n2 3\n"),
        ("a.col", "c\np edge 4 4\nn 1 5\ne 1 2\n\ne 2 3\n"),
        ("a.max", "p max 4 2\nn 1 s\nn 3 t\na 1 2 5\na 2 3 5\n"),
        ("a.graph", "4 2\n2\n% note\n 1 3 \n2\n\n\n"),
        ("a.graph", "4 2 0\n2\n1 3\n2"),
        ("a.graph", "4 2 110 2\n1 1 1 2\n1 1 1 1 3\n1 1 1 2\n1 1 1\n"),
        ("a.sif", "1 pp 2\n2 pp 3\n4\n"),
        ("a.sif", "1\tbinds to\t2\n 2 \tpp\t 3\t\n\n4\n"),
        ("a.adjlist", "#/bin/script.py\n# GMT\n# \n1 2\n2 3\n3\n4\n"),
        ("a.adjlist", "1: 2\n2: 3\n4:\n"),
        ("a.adjlist", "1\t[2]\n2\t[3]\n4\t[]\n"),
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_as_published(read, saved, name, content, encoding):
    result = read(saved(content.replace("\n", "\r\n").encode(encoding), name))
    assert (result.edges, result.ids, result.warnings) == (PATH, [1, 2, 3, 4], [])


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("a.sif", "a b\tpp\tc\t#d\n"),
        ("a.sif", "source\tinteraction\ttarget\na b\tpp\tc\na b\tpp\t#d\n"),
        ("a.sif", "a b\tc\na b\t#d\n"),
        ("a.adjlist", "a b: c, #d\nc:\n"),
        ("a.adjlist", "a b;c;#d\n"),
        ("a.csv", ";a b;c;#d\na b;0;1;0,5\nc;;NA;0\n#d;0;0;0.0\n"),
    ],
)
def test_names_keep_their_spaces_and_marks(read, saved, name, content):
    assert read(saved(content, name)).edges == [("a b", "c"), ("a b", "#d")]


@pytest.mark.usefixtures("any_block_size")
@pytest.mark.parametrize(
    ("name", "content", "fault"),
    [
        ("a", "%%MatrixMarket matrix coordinate pattern general\n3 3 3\n1 2\n", "cut short"),
        ("a", "%%MatrixMarket matrix coordinate pattern general\n3 3 1\n0 2\n", "line 3 ('0 2')"),
        ("a", "%%MatrixMarket matrix coordinate real general\n3 3 2\n1 2 1\n2 3\n", "line 4"),
        ("a", "%%MatrixMarket matrix coordinate real general\n2 3 1\n3 1 1\n", "only 2 rows"),
        ("a", "%%MatrixMarket matrix coordinate real general\n1 2\n", "size line"),
        ("a", f"%%MatrixMarket matrix coordinate real general\n{2**40} {2**40} 0\n", "vertices"),
        ("a", "p cnf 3 1\n1 2 0\n", "problem line of a graph"),
        ("a", "p hs 3 1\n1 2\n", "problem line of a graph"),
        ("a", "p sp 3 2\na 1 2 1\na 2 x 1\n", "'x' is not a vertex"),
        ("a", "p sp 3 2\na 1 2 1\ne 2 3 1\n", "line 3"),
        ("a.graph", "3 2\n2\n\n1 3\n2\n", "line 5 lies past"),
        ("a.graph", "3 2\n2\n1 3\n1\n", "do not agree"),
        ("a.graph", "3 2 1\n2 5\n1 5 3\n2 5\n", "line 3"),
        ("a.sif", "a pp b\nb pp\n", "line 2"),
        ("a.sif", "\x1f\na pp b\nb pp\n", "line 3"),
        ("a.adjlist", "a 1\nb {}\n", "attributes"),
        ("a.adjlist", "1\t2,5\t3,7\n", "weights"),
        ("a.adjlist", "4 3\n1 2\n2 3 4\n3\n4\n", "--skip-lines 1"),
        ("a.adjlist", "1 1 2\n2 2 3 4\n3 0\n", "counts the rest"),
        ("a", ",a,b,c\na,0,1,0\nb,1,0,1\n", "cut short"),
        ("a", ",a,b\na,0,1\nb,1,0\nTotal,1,1\n", "'Total' on one side only"),
        ("a", "Ties,,\n,a,b\na,0,1\nb,1,0\n", "--skip-lines 1"),
        ("a", "Ties,,\nx,y,cost\n1,2,3\n", "--skip-lines 1"),
    ],
)
def test_refusal(refusal, saved, name, content, fault):
    assert fault in refusal(saved(content, name))


@pytest.mark.parametrize("content", ["a\tb c\nb\tc\nc\n", "a\tb,c\nb\tc\nc\n", "a b c\nb c\n"])
def test_the_separators_of_lists_are_those_that_find_known_vertices(read, saved, content):
    assert read(saved(content, "a.adjlist")).edges == [("a", "b"), ("a", "c"), ("b", "c")]


def test_edges_that_look_like_a_matrix_are_read_as_the_refusal_says(read, refusal, saved):
    path = saved("from,to,w,day\na,b,1,1\nb,c,,1\nc,d,2,2\n1,2,NA,2\n")
    assert "--source-column and --target-column" in refusal(path)
    assert len(read(path, source_column="from", target_column="to").edges) == 4


def test_comments_among_numbers_may_be_in_any_code_page(read, saved):
    assert read(saved("c Zoë\np tw 3 2\n1 2\n2 3\n".encode("cp1252"))).edges == PATH


def test_a_bad_weight_is_named_by_its_line(refusal, saved):
    path = saved("3 2 1\n2 1\n1 1 3 -4\n2 -4\n", "a.graph")
    assert "line 3: the weight is negative" in refusal(path, weight="weight")


def test_matrix_market_with_no_size_line(read, saved):
    result = read(saved("%%MatrixMarket matrix coordinate pattern symmetric\n1 2\n2 3\n"))
    assert (result.edges, result.graph.is_directed()) == (PATH, False)
    assert "no size line" in result.warnings[0]


def test_a_matrix_that_is_not_square_has_two_sides(read, saved):
    result = read(saved("%%MatrixMarket matrix coordinate pattern general\n1 2 1\n1 1\n"))
    assert (result.edges, len(result.ids)) == ([("row:1", "column:1")], 3)
    assert read(saved(",x,y\na,0,1\n"), format="matrix").edges == [("a", "y")]


@pytest.mark.parametrize(
    "content",
    [
        '"X1" "X2" "X3"\n"1" 0 1 0\n"2" 1 0 1\n"3" 0 1 0\n',
        ",1,2,3\n1,0,1,0\n2,1,0,1\n3,0,1,0\n",
        ";1;2;3;\n1;0;1;0;\n2;1;0;1;\n3;0;1;0;\n",
    ],
)
def test_matrix_as_r_and_pandas_save_it(read, saved, content):
    assert read(saved(content)).edges == PATH


def zipped(members):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in members.items():
            archive.writestr(name, text)
    return content.getvalue()


def test_packed(read, refusal, saved):
    content = b"3 2\n2\n1 3\n2\n"
    one = zipped({"x/": "", "x/a.graph": content, "readme.html": "x", "__MACOSX/._a": "x"})
    for name, packed in ("a.zip", one), ("a.graph.xz", lzma.compress(content)):
        assert read(saved(packed, name)).edges == PATH
        assert "cut short" in refusal(saved(packed[:-9], name))
    assert "2 data files: 'a' 'b'" in refusal(saved(zipped({"a": "1 2", "b": "2 3"})))
    assert read(saved(gzip.compress(content), "a.metis.gz")).edges == PATH


def test_orc(read, refusal, tmp_path):
    table = pa.table({"w": [4, 5], "note": [[1], [2]], "to": [2, 3], "from": [1, 2]})
    orc.write_table(table, path := tmp_path / "edges")
    result = read(path, weight="w")
    assert (result.edges, result.weights, result.origin["format"]) == (PATH, [4, 5], "orc")
    path.write_bytes(path.read_bytes()[:-5])
    assert "not a readable ORC" in refusal(path)


@pytest.fixture
def workbook(tmp_path):
    openpyxl = pytest.importorskip("openpyxl")

    def save(**sheets):
        book = openpyxl.Workbook()
        for name, rows in sheets.items():
            sheet = book.create_sheet(name)
            for row in rows:
                sheet.append(row)
        book.save(tmp_path / "book.xlsx")
        return tmp_path / "book.xlsx"

    return save


def test_workbook(read, refusal, workbook):
    edges = [[], [None, "from", "to", "km"], [None, 1, 2.0, 1.5], [None, 2, "3", 1234]]
    result = read(workbook(a=edges), weight="km")
    assert (result.edges, result.weights, result.warnings) == (PATH, [1.5, 1234], [])
    path = workbook(Nodes=[["id"], [9]], Roads=edges)
    assert read(path, nodes=path).ids == [1, 2, 3, 9]
    path = workbook(a=edges, b=[["from", "to"], ["x, y", 'z"'], ["x", None]])
    assert "--sheet" in refusal(path)
    assert "has no sheet 'c'" in refusal(path, sheet="c")
    assert read(path, sheet="A").edges == PATH
    assert "sheet 'b', line 3" in refusal(path, sheet="b")


def test_a_stray_cell_far_away_is_refused(refusal, workbook):
    with zipfile.ZipFile(path := workbook(a=[["from", "to"], [1, 2]])) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    path.write_bytes(
        zipped({n: x.replace(b'r="B2"', b'r="XFD999999"') for n, x in members.items()})
    )
    assert "16,384 columns" in refusal(path)


@pytest.mark.parametrize("repeats", [1, 10**6])
def test_open_document(read, refusal, saved, repeats):
    def row(ends, times=1):
        cell = '<table:table-cell table:number-columns-repeated="{}" office:value="{}"/>'
        cells = "".join(cell.format(times, end) for end in ends)
        return f'<table:table-row table:number-rows-repeated="{times}">{cells}</table:table-row>'

    sheet = f'<table:table table:name="a">{row([1, 2])}{row([2, 3], repeats)}</table:table>'
    kind = "application/vnd.oasis.opendocument.spreadsheet"
    path = saved(zipped({"mimetype": kind, "META-INF/manifest.xml": "<m/>", "content.xml": sheet}))
    if repeats == 1:
        assert read(path).edges == PATH
    else:
        assert "1,000,001 rows" in refusal(path)


def test_a_workbook_names_its_extra(refusal, workbook, monkeypatch):
    monkeypatch.setitem(sys.modules, "python_calamine", None)
    assert "[workbooks]" in refusal(workbook(a=[[1, 2]]))


def test_the_contributing_pages_format_takes_one_file_and_one_line(read, saved, monkeypatch):
    page = (Path(__file__).parents[2] / "CONTRIBUTING.md").read_text("utf-8")
    section = page.partition("## Adding a format")[2]
    module = types.ModuleType("extdiam_connectors.formats.arrows")
    exec(re.search(r"(?s)```python\n(.*?)```", section)[1], vars(module))
    line = re.search(r'`("arrows": .*)`', section)[1]
    monkeypatch.setitem(sys.modules, module.__name__, module)
    monkeypatch.setitem(catalog.FORMATS, "arrows", eval(f"{{{line}}}", vars(catalog))["arrows"])
    assert read(saved(gzip.compress(b"# x\n1 -> 2\n2 -> 3\n"), "a.arr.gz")).edges == PATH
