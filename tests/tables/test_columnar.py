"""Parquet and Arrow, as files, folders, globs and URIs."""

import decimal
import math
import random
import subprocess
import sys

import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from extdiam_connectors import read_graph
from extdiam_igraph import InputError
from extdiam_igraph.graph.numbering import stream

PATH = [(1, 2), (2, 3)]
TABLE = pa.table({"note": [[1], [2]], "Dst": [2, 3], "src_id": [1, 2]})


def write_ipc(opener):
    def write(table, path):
        with opener(str(path), table.schema) as writer:
            writer.write_table(table, max_chunksize=1)

    return write


WRITERS = {
    "parquet": lambda table, path: pq.write_table(table, path, row_group_size=1),
    "arrow file": write_ipc(pa.ipc.new_file),
    "arrow stream": write_ipc(pa.ipc.new_stream),
}


@pytest.fixture(params=WRITERS)
def stored(request, tmp_path):
    def store(table, name="edges"):
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        WRITERS[request.param](pa.table(table), path)
        return path

    return store


def test_format_and_columns_are_found(read, stored):
    result = read(stored(TABLE))
    assert result.edges == read(TABLE).edges == read(stored(TABLE).as_uri()).edges == PATH
    assert (result.origin["source_column"], result.origin["target_column"]) == ("src_id", "Dst")


@pytest.mark.parametrize(
    ("source", "target", "edge", "kind"),
    [
        (pa.array([1], pa.uint8()), pa.array([2], pa.uint8()), (1, 2), pa.uint8()),
        (pa.array([-1], pa.int8()), pa.array([255], pa.uint8()), (-1, 255), pa.int64()),
        (pa.array([2**64 - 1], pa.uint64()), [1], (2**64 - 1, 1), pa.uint64()),
        (pa.array([2**64 - 1], pa.uint64()), [-1], (str(2**64 - 1), "-1"), pa.string()),
        ([7], ["007"], ("7", "007"), pa.string()),
        (["7"], ["8"], ("7", "8"), pa.string()),
        (pa.array(["a"]).dictionary_encode(), ["b"], ("a", "b"), pa.string()),
        (pa.array(["a"], pa.large_string()), [""], ("a", ""), pa.large_string()),
        ([b"\xff"], ["b"], (b"\xff", b"b"), pa.binary()),
        (pa.array([b"ab"], pa.binary(2)), [1], (b"ab", b"1"), pa.binary()),
        ([1.0], pa.array([decimal.Decimal(2)]), (1, 2), pa.int64()),
    ],
)
def test_id_types(read, stored, source, target, edge, kind):
    result = read(stored({"a": source, "b": target}))
    assert (result.edges, result.graph.ids.type) == ([edge], kind)


def test_text_numbered_on_the_way_is_the_same_graph(read, stored, monkeypatch):
    rng = random.Random(1)
    edges = [(f"v{rng.randrange(30)}", f"v{rng.randrange(30)}") for _ in range(200)]
    path = stored({"a": [a for a, _ in edges], "b": [b for _, b in edges], "w": range(200)})
    monkeypatch.setattr(stream, "FEW", 5)
    result = read(path, weight="w", nodes=[5])
    assert (result.edges, result.weights) == (edges, list(range(200)))
    assert sorted(result.ids) == sorted({"5"}.union(*edges))


def test_no_rows(read, stored):
    assert read(stored(TABLE.slice(0, 0))).ids == []


@pytest.mark.parametrize(
    ("columns", "options", "words"),
    [
        ({"a": [1, 2], "b": [2, None]}, {}, "row 2: the target is missing"),
        ({"a": [1], "b": [None]}, {}, "row 1: the target is missing"),
        ({"a": [1, 2], "b": [2, 2.5]}, {}, "row 2: the float 2.5"),
        ({"a": [1], "b": [2.0**53]}, {}, "not an exact id"),
        ({"a": [1], "b": [math.nan]}, {}, "not an exact id"),
        ({"a": [1], "b": [[2]]}, {}, "the type list"),
        ({"a": [1], "b": [2], "c\x1b": [3]}, {}, "'a', 'b', 'c\\x1b'. Name them with --source"),
        ({"a": [1], "weight": [2]}, {}, "unclear"),
        ({"a": [1], "b": [2]}, {"source_column": "x"}, "no column 'x'"),
        ({"a": [1], "b": [2]}, {"source_column": "a", "target_column": "1"}, "both be 'a'"),
        ({"a": [1], "b": [2]}, {"delimiter": ";"}, "--delimiter does not apply"),
        ({"a": [1, 1], "b": [2, 2], "w": [1, -1]}, {"weight": "w"}, "row 2: the weight is neg"),
        ({"a": [1], "b": [2], "w": [math.nan]}, {"weight": "w"}, "row 1: the weight is NaN"),
        ({"a": [1], "b": [2], "w": [None]}, {"weight": "w"}, "row 1: the weight is missing"),
        ({"a": [1], "b": [2], "w": ["far"]}, {"weight": "w"}, "row 1: the weight 'far'"),
        ({"a": [1], "b": [2], "w": [True]}, {"weight": "w"}, "the type bool"),
    ],
)
def test_refusal(refusal, stored, columns, options, words):
    assert words in refusal(stored(columns), **options)


@pytest.mark.parametrize(
    ("column", "weight"),
    [
        (pa.array([3], pa.uint8()), 3),
        (pa.array([math.inf], pa.float32()), math.inf),
        (pa.array([decimal.Decimal("1.25")]), 1.25),
    ],
)
def test_weight_types(read, stored, column, weight):
    [found] = read(stored({"a": [1], "b": [2], "w": column}), weight="w").weights
    assert (found, type(found)) == (weight, type(weight))


def test_damage_is_refused_or_harmless_but_never_a_crash(read, stored):
    path = stored({"a": ["x", "y"], "b": ["y", "z"]}, "edges.parquet")
    whole, rng, refused = path.read_bytes(), random.Random(2), 0
    for _ in range(60):
        damaged = bytearray(whole)
        damaged[rng.randrange(len(whole))] ^= 1 << rng.randrange(8)
        path.write_bytes(damaged[: rng.choice([None, None, -20])])
        try:
            read(path)
        except InputError:
            refused += 1
    assert refused > 10


def test_unneeded_columns_are_not_read(read, tmp_path):
    path = tmp_path / "edges.parquet"
    pq.write_table(TABLE, path)
    note = pq.read_metadata(path).row_group(0).column(0)
    with path.open("r+b") as file:
        file.seek(4)
        file.write(b"\xff" * note.total_compressed_size)
    assert read(path).edges == PATH


def test_data_set(read, stored, saved, tmp_path):
    stored({"a": pa.array([1], pa.int32()), "b": [2]}, "set [1]/day=1/part-0")
    stored({"a": [2], "b": [3]}, "set [1]/day=2/part-0")
    stored({"a": [8], "b": [9]}, "set [1]/_temporary/part-0")
    for name in "_SUCCESS", "day=1/.part-0.crc":
        saved(b"\0", f"set [1]/{name}")
    assert read(tmp_path / "set [1]").edges == read(f"{tmp_path}/set*/**").edges == PATH
    assert read(f"{tmp_path}/*/day=2/part-?").edges == PATH[1:]
    assert read(tmp_path / "set [1]", source_column="day", target_column="b").edges == PATH


def test_bad_sources(refusal, saved, tmp_path):
    assert "does not exist" in refusal(tmp_path / "absent.parquet")
    assert "no data files" in refusal(tmp_path)
    assert "no data files" in refusal(f"{tmp_path}/*.parquet")
    assert "not a readable Parquet file" in refusal(saved("from,to\n1,2\n", "x.parquet"))
    assert "Pass a path" in refusal(5)
    assert "secret" not in refusal("nosuch://me:secret@127.0.0.1/x?token=secret")
    assert "secret" not in refusal("nosuch://me:secret?x@127.0.0.1/x")
    assert "Delta Lake" in refusal(saved("", "delta/_delta_log/0.json").parents[1])
    saved("from,to\n1,2\n", "mixed/edges.csv")
    assert "same columns" in refusal(saved("id,age\n1,20\n2,30\n", "mixed/people.csv").parent)


@pytest.mark.parametrize(
    "nodes", ["9\n1\n", "id\n9\n", "Label,Id\nx,9\n", "n:ID,name\n9,x\n", "9 x\n1 y\n"]
)
def test_nodes_file_keeps_the_type_of_the_edges(read, saved, nodes):
    edges = pa.table({name: pa.array([1], pa.int16()) for name in "ab"})
    result = read(edges, nodes=saved(nodes))
    assert (result.ids, result.graph.ids.type) == ([1, 9], pa.int16())


def test_nodes_of_other_kinds(read, refusal, saved):
    assert read(TABLE, nodes=saved("id\nNew York\n007\n")).ids[3:] == ["New York", "007"]
    assert read(TABLE, nodes=range(3)).ids == [0, 1, 2, 3]
    assert "ids of one type" in refusal(TABLE, nodes=[1, "a"])
    assert "line 3" in refusal(TABLE, nodes=saved("id,x\n1,a\n,b\n"))
    assert "--nodes" in refusal(TABLE, nodes=pa.table({"a": [1], "b": [2]}))
    edges = saved(":START_ID(A),:END_ID(B)\n1,1\n", "rels.csv")
    assert read(edges, nodes=saved(":ID(B)\n1\n2\n")).ids == ["A:1", "B:1", "B:2"]
    assert "id spaces" in read(edges, nodes=saved("1\n2\n")).warnings[0]


def test_parquet_needs_no_slow_import(tmp_path):
    pq.write_table(TABLE, path := tmp_path / "edges.parquet")
    script = """if True:
        import sys
        asked = set()
        class Watch:
            find_spec = staticmethod(lambda name, *_: asked.add(name))
        sys.meta_path.insert(0, Watch)
        import extdiam_connectors
        assert "pyarrow" not in asked
        from extdiam_connectors.edges import load_table
        assert load_table(sys.argv[1]).graph.ecount() == 2
        print(*asked & {"pandas", "igraph", "numba", "neo4j", "pyarrow.dataset", "pyarrow.compute"})
    """
    run = subprocess.run([sys.executable, "-c", script, path], capture_output=True, text=True)
    assert (run.stdout.strip(), run.stderr) == ("", "")


def test_a_python_caller_reads_keywords(saved):
    with pytest.raises(InputError, match=r"header=True if .* header=False if") as caught:
        read_graph(saved("bait,prey\nann,bob\n"))
    assert "--" not in str(caught.value).partition("line 1")[2]


@pytest.mark.parametrize(
    ("pattern", "targets"),
    [("*.csv", [1]), ("**/e.csv", [2, 3, 1]), ("*/", [2, 3]), ("*/e.csv", [2]), ("a/**", [2, 3])],
)
def test_relative_globs(read, saved, tmp_path, monkeypatch, pattern, targets):
    for target, name in enumerate(["e.csv", "a/e.csv", "a/z/e.csv", "a/_skipped/e.csv"], 1):
        saved(f"source,target\n0,{target}\n", name)
    (tmp_path / "a/z/loop").symlink_to(tmp_path / "a")
    monkeypatch.chdir(tmp_path)
    assert read(pattern).edges == [(0, target) for target in targets]
