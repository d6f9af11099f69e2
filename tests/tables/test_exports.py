"""What R, NumPy, SciPy, MATLAB and Neo4j's APOC write, and other programs' JSON."""

import io
import json
import sys
import zipfile
from itertools import pairwise

import numpy as np
import pytest
import scipy.io
from scipy import sparse

from extdiam_connectors.formats import packing
from tests.tables.advice import remedies

PATH = [(1, 2), (2, 3), (3, 4)]
PAIRS = np.array(PATH)
ARCS = np.diag([4.0, 5, 6], 1)
SYMMETRIC = ARCS + ARCS.T


@pytest.mark.parametrize(
    ("content", "warnings"),
    [
        ('"from" "to"\n"1" 1 2\n"2" 2 3\n"3" 3 4\n', 0),
        ('"to"\t"from"\t"weight"\n"7"\t2\t1\t0.5\n"9"\t3\t2\t1\n"3"\t4\t3\t1\n', 0),
        ('"V1" "V2"\n"e" "1" "2"\n"f" "2" "3"\n"g" "3" "4"\n', 0),
        ('"","V1","V2"\n"1","1","2"\n"2","2","3"\n"3","3","4"\n', 0),
        ('"";"bait";"prey"\n"1";1;2\n"2";2;3\n"3";3;4\n', 0),
        (",V1,V2\n1,1,2\n2,2,3\n3,3,4\n", 0),
        ("from\tto\n1\t1\t2\n2\t2\t3\n3\t3\t4\n", 1),
        ("V1 V2\n1 1 2\n2 2 3\n3 3 4\n", 1),
        ('"","V1","V2","V3","V4"\n"1",0,1,0,0\n"2",1,0,1,0\n"3",0,1,0,1\n"4",0,0,1,0\n', 0),
        ('"V1" "V2" "V3" "V4"\n"1" NA 2 0 0\n"2" 0 NA 3 0\n"3" 0 0 NA 1\n"4" 0 0 0 NA\n', 0),
        ("NA,1,0,0\n1,NA,1,0\n0,1,NA,1\n0,0,1,NA\n", 0),
        (",1,0,0\n1,,1,0\n0,1,,1\n0,0,1,\n", 0),
        ("-\t1\t0\t0\n1\t-\t1\t0\n0\t1\t-\t1\n0\t0\t1\t-\n", 0),
    ],
)
def test_as_r_writes_it(read, saved, content, warnings):
    result = read(saved(content))
    assert (result.edges, len(result.warnings)) == (PATH, warnings)


def test_r_with_names(read, refusal, saved):
    table = saved('"a" "b" "km"\n"1" "x y" "z" 5\n"2" "z" "w" 6\n')
    result = read(table, source_column="a", target_column="b", weight="km")
    assert (result.edges, result.weights) == ([("x y", "z"), ("z", "w")], [5, 6])
    assert read(saved('"V1","V2"\n"Zone 1","Zone 2"\n')).edges == [("Zone 1", "Zone 2")]
    assert read(saved('"X1" "X2"\n"1" 5 6\n"2" 6 7\n')).edges == [(5, 6), (6, 7)]
    head = '"","a","b","c"\n'
    square = saved(head + '"1",0,1,0\n"2",1,0,1\n"3",0,1,0\n')
    assert read(square).edges == [("a", "b"), ("b", "c")]
    assert "--bipartite" in refusal(saved(head + '"1",1,1,0\n"2",0,0,1\n"3",1,0,1\n'))


def test_a_header_that_lacks_its_last_name_is_not_rs(refusal, saved):
    assert "3 field(s)" in refusal(saved("from,to\n1,2,5\n2,3,5\n3,4,5\n"))


@pytest.mark.parametrize(
    ("inside", "between", "tail"),
    [(",", " ", ""), (",", " ", " 1.5"), (";", " ", ""), (";", ",", ""), ("|", " ", "")],
)
@pytest.mark.parametrize("form", ["{}{}{}", "({}{}{})", "r{}{}c{}", "{}.5{}-{}"])
def test_ids_that_are_coordinates(read, saved, inside, between, tail, form):
    cells = [form.format(x, inside, x // 2) for x in range(9)]
    edges = list(pairwise(cells))
    assert read(saved("".join(f"{a}{between}{b}{tail}\n" for a, b in edges))).edges == edges


@pytest.mark.parametrize("first", ["12 5\n", "12\t05\n", "12\t5\n", "12\t40\n", "12\t0\n"])
def test_a_size_line_with_a_wrong_count(read, saved, first):
    ring = [(i, (i + 1) % 12) for i in range(12)] + [(11, 5)]
    path = saved(first + "".join(f"{a}\t{b}\n" for a, b in ring))
    assert read(path, **remedies(read(path).warnings[0])[0]).edges == ring


def npy(array):
    np.save(content := io.BytesIO(), array)
    return content.getvalue()


def npz(matrix=None, **arrays):
    content = io.BytesIO()
    np.savez_compressed(content, **arrays) if arrays else sparse.save_npz(content, matrix)
    return content.getvalue()


def mat(**variables):
    scipy.io.savemat(content := io.BytesIO(), variables, do_compression=True)
    return content.getvalue()


#: The content, and the number of its first vertex.
MATRICES = {
    "dense": (npy(SYMMETRIC), 0),
    "big-endian": (npy(np.asfortranarray(ARCS).astype(">i4")), 0),
    "savez": (npz(a=SYMMETRIC, features=np.ones((4, 7)), notes=np.array([{}])), 0),
    **{kind: (npz(sparse.coo_array(ARCS).asformat(kind)), 0) for kind in ("csc", "coo", "dia")},
    "MATLAB": (mat(A=SYMMETRIC, xy=np.ones((4, 2)), n=4, name="path"), 1),
    "SuiteSparse": (mat(Problem={"A": sparse.csc_array(SYMMETRIC), "id": 7}), 1),
}


@pytest.mark.parametrize(("content", "first"), MATRICES.values(), ids=MATRICES)
def test_matrices(read, refusal, saved, content, first):
    result = read(saved(content, "data"), weight="weight")
    found = {
        (min(e) - first, max(e) - first, w)
        for e, w in zip(result.edges, result.weights, strict=True)
    }
    assert (found, result.warnings) == ({(0, 1, 4), (1, 2, 5), (2, 3, 6)}, [])
    assert len(result.edges) == 3
    assert "cut short" in refusal(saved(content[:-9], "data"))


@pytest.mark.parametrize(
    "content",
    [
        npy(PAIRS),
        npy(PAIRS.T.astype(float)),
        npy(np.array([(b, a) for a, b in PATH], [("to", int), ("from", int)])),
        npz(edge_index=PAIRS.T, x=np.ones((5, 3))),
        mat(E=PAIRS),
    ],
    ids=["pairs", "edge index", "records", "savez", "MATLAB"],
)
def test_arrays_of_edges(read, saved, content):
    assert read(saved(content, "data")).edges == PATH


def test_arrays_that_need_a_word(read, refusal, saved):
    path = saved(npy(np.c_[PAIRS, PAIRS / 2]), "data")
    assert "--source-column" in refusal(path)
    assert read(path, source_column=1, target_column=2).edges == PATH
    path = saved(mat(A=ARCS, B=np.eye(3)), "data")
    assert read(path, **remedies(refusal(path))[0]).edges == PATH
    oblong = read(saved(npz(sparse.csr_array([[0, 1, 0]])), "data"))
    assert (oblong.edges, len(oblong.ids)) == ([("row:0", "column:1")], 4)
    assert len(read(saved(npy(np.eye(3, dtype=bool)), "data"), bipartite=True).ids) == 6


class Trap:
    def __reduce__(self):
        return pytest.fail, ("it was unpickled",)


def test_nothing_is_unpickled(refusal, saved):
    for content in npy(np.array([Trap()])), npz(a=np.array([Trap()])):
        assert "pickled" in refusal(saved(content, "data"))


def test_matlab_needs_scipy_and_an_older_version(refusal, saved, monkeypatch):
    assert "-v7" in refusal(saved(b"MATLAB 7.3 MAT-file" + bytes(200), "data"))
    path = saved(mat(A=ARCS), "data")
    monkeypatch.setitem(sys.modules, "scipy.io", None)
    assert "[matrices]" in refusal(path)


def test_the_limit_on_unpacking_counts_a_whole_archive(refusal, saved, monkeypatch):
    monkeypatch.setattr(packing, "SPARE_BYTES", 1 << 20)
    zeros = {f"a{i}": np.zeros((300, 300)) for i in range(10)}
    with zipfile.ZipFile(book := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name in "workbook", *zeros:
            archive.writestr(f"xl/{name}.xml", " " * 700_000)
    for content in book.getvalue(), npz(**zeros), mat(**zeros):
        assert "100 times its size" in refusal(saved(content, "data"))


NODES = [{"type": "node", "id": str(i), "properties": {"id": -i}} for i in range(1, 6)]
RELATIONSHIPS = [
    {"type": "relationship", "id": str(a), "label": "R", "start": NODES[a - 1], "end": NODES[b - 1]}
    | {"properties": {"km": b, "source": "census", "target": "none"}}
    for a, b in PATH
]


def lines(records):
    return "\n".join(map(json.dumps, records))


@pytest.mark.parametrize(
    "content",
    [
        lines(NODES + RELATIONSHIPS),
        json.dumps(NODES + RELATIONSHIPS),
        json.dumps({"nodes": NODES, "rels": RELATIONSHIPS}),
        json.dumps({"nodes": dict(enumerate(NODES)), "rels": dict(enumerate(RELATIONSHIPS))}),
        lines([{"n": NODES[4], "path": {"rels": RELATIONSHIPS[:k]}} for k in (2, 3)]),
    ],
    ids=["lines", "array", "object", "ids as keys", "query"],
)
def test_apoc_json(read, saved, content):
    result = read(saved(content, "all.json"), weight="km")
    assert (result.edges, result.weights, result.warnings) == (PATH, [2, 3, 4], [])
    assert (sorted(result.ids), result.graph.is_directed()) == ([1, 2, 3, 4, 5], True)


LINKS = [{"b": b, "a": a, "km": b} for a, b in PATH]


@pytest.mark.parametrize(
    ("content", "vertices"),
    [
        (json.dumps({"nodes": [{"pub": i} for i in (4, 3, 2, 1, 9)], "edges": LINKS}), 5),
        (json.dumps({"channels": LINKS, "peers": [{"name": "x"}]}), 4),
        (json.dumps({"roads": LINKS, "towns": [{"code": i} for i in range(1, 6)]}), 5),
        (json.dumps(LINKS), 4),
        (lines(LINKS), 4),
    ],
    ids=["beside nodes", "under any name", "nodes under any name", "array", "lines"],
)
def test_json_whose_endpoints_are_named(read, refusal, saved, content, vertices):
    path = saved(content, "data")
    assert "--source-column" in refusal(path)
    result = read(path, source_column="a", target_column="b", weight="km")
    assert (result.edges, result.weights, len(result.ids)) == (PATH, [2, 3, 4], vertices)


def test_a_blank_diagonal_may_hide_that_there_are_no_labels(read, saved):
    path = saved(",5,3,7\n5,,1,2\n3,1,,4\n7,2,4,\n")
    assert len(read(path, **remedies(read(path).warnings[0])[0]).ids) == 4
    assert read(saved(",3,5,7\n3,,1,2\n5,1,,4\n7,2,4,\n")).warnings == []


@pytest.mark.parametrize(
    "content",
    ["year from to\nx 1990 1 2\ny 1991 2 3\nz 1990 3 4\n", "to from\nx 2 1\ny 3 2\nz 4 3\n"],
)
def test_the_advice_for_row_names_follows_the_header(read, refusal, saved, content):
    file = saved(content)
    assert read(file, **remedies(refusal(file))[0]).edges == PATH


def test_a_matrix_with_a_side_of_two_is_no_list_of_pairs(read, tmp_path):
    np.save(tmp_path / "sides.npy", np.array([[1, 1, 0, 0, 0], [0, 1, 1, 1, 1]]))
    edges = read(tmp_path / "sides.npy", bipartite=True).edges
    assert len(set(edges)) == 6
