"""Text tables as people, spreadsheets and other tools save them."""

import bz2
import csv
import gzip
import io
import math
import os
import threading

import pyarrow as pa
import pytest
from hypothesis import given
from hypothesis import strategies as st

from extdiam_connectors.formats.text import decoding, opening

CLEAN = 'source,target,note\nZoë,007,x\n007,7,y\nNA,null,z\nnull,"Lee, J",w\n'
EDGES = [("Zoë", "007"), ("007", "7"), ("NA", "null"), ("null", "Lee, J")]
PATH = [(1, 2), (2, 3)]


def parted_by(delimiter):
    return CLEAN.replace(",", delimiter).replace(f"Lee{delimiter}", "Lee,")


SAME_AS_CLEAN = {
    "clean": CLEAN,
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.encode("utf-16"),
    "utf-16 big-endian": ("\ufeff" + CLEAN).encode("utf-16-be"),
    "utf-32": CLEAN.encode("utf-32"),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "mixed line ends": CLEAN.replace("\n", "\r\n", 2),
    "no last line end": CLEAN.rstrip(),
    "blank rows": "\n" + CLEAN.replace("y\n", 'y\n\n  \n,,\n"","",""\n') + "\n,,\n",
    "semicolons": parted_by(";"),
    "tabs": parted_by("\t"),
    "pipes": parted_by("|"),
    "spaces and quotes": parted_by(" "),
    "padding": parted_by(" , "),
    "sep line": "sep=:\n" + parted_by(":"),
    "trailing delimiter": CLEAN.replace("\n", ",\n"),
    "header in capitals": CLEAN.replace("source,target", "SOURCE, Target "),
    "opening comment": '# it is 5" long, or so\n' + CLEAN,
    "line break in a note": CLEAN.replace("x", '"a\n\n# b,""c"",d\ne"'),
    "gzip": gzip.compress(CLEAN.encode()),
    "gzip in two members": gzip.compress(CLEAN[:9].encode()) + gzip.compress(CLEAN[9:].encode()),
    "bzip2": bz2.compress(CLEAN.encode()),
    "zstd": pa.compress(CLEAN.encode(), "zstd", asbytes=True),
}


@pytest.fixture(params=[None, 7], ids=["one block", "tiny blocks"])
def any_block_size(request, monkeypatch):
    if request.param:
        monkeypatch.setattr(decoding, "BLOCK_BYTES", request.param)
        monkeypatch.setattr(opening, "HEAD_BYTES", 70)


@pytest.mark.usefixtures("any_block_size")
@pytest.mark.parametrize("content", SAME_AS_CLEAN.values(), ids=SAME_AS_CLEAN)
def test_variant_reads_as_the_clean_file(read, saved, content):
    result = read(saved(content))
    assert (result.edges, result.warnings) == (EDGES, [])


@pytest.mark.parametrize(
    ("content", "edges", "warning"),
    [
        ("Edges from source to target\n\n" + CLEAN, EDGES, "header on line 3"),
        ("Link,,\n" + CLEAN, EDGES, "title"),
        (CLEAN + "\ufeff" + CLEAN, EDGES * 2, "1 repeat(s) of the header, from line 6"),
        ("1 2\n# note\n%3 4\n2 3\n", PATH, "2 comment line(s)"),
        ("person,friend\n1,2\n2,3\n", PATH, "--no-header"),
        ("ann bob\ncy dan\n", [("ann", "bob"), ("cy", "dan")], "--header"),
        ("ann,bob\n", [("ann", "bob")], "--header"),
        ("payer,payee\nann,bob\n", [("ann", "bob")], "--no-header"),
        ("follower followee\nann bob\n", [("ann", "bob")], "--no-header"),
        ("orfA\torfB\nann\tbob\n", [("ann", "bob")], "--no-header"),
        (",0,1\n0,1,2\n1,2,3\n", PATH, "--no-header"),
        ("0,1\nann,bob\n", [("ann", "bob")], "--no-header"),
        ("V1,V2\nann,bob\n", [("ann", "bob")], "--no-header"),
        ("bait,prey\nP1,Q2\nQ2,P3\n", [("P1", "Q2"), ("Q2", "P3")], "--no-header"),
        ("#id,buyer,seller\n1,2,9\n2,3,9\n", PATH, "--source-column"),
        ("from,to\na,a\xa0\n", [("a", "a\xa0")], "invisible space"),
        ("9 2\n1 2\n2 3\n", [(9, 2), *PATH], "--skip-lines 1"),
        ("0,1\n5,6\n6,7\n7,8\n", [(0, 1), (5, 6), (6, 7), (7, 8)], "--header"),
        ("1,2\n3,4\nTotal,2\n", [("1", "2"), ("3", "4"), ("Total", "2")], "'Total'"),
        ("from,to\n1,2.0\n2.0,3\n", [("1", "2.0"), ("2.0", "3")], "spreadsheet"),
        ("from,to\n\xe9,e\u0301\n", [("\xe9", "e\u0301")], "accents"),
    ],
)
def test_a_judgement_is_told(read, saved, content, edges, warning):
    result = read(saved(content))
    assert result.edges == edges
    assert [warning in told for told in result.warnings] == [True]


@pytest.mark.parametrize(
    ("content", "edges"),
    [
        ("1,2\n2,3\n", PATH),
        ("from,to\n1,2.0\n2,3.0\n", PATH),
        ("  1   2 \n2\t3\n", PATH),
        ("1 2\t5\n2 3\t6\n", PATH),
        ("1, 2, 5\n2, 3, 6\n", PATH),
        ("1;2;0,5;7;7\n2;3;1,5;8;7\n", PATH),
        ("1 2 0,5\n2 3 1,5\n", PATH),
        ("1 2 {}\n2 3 {'a': 1, 'b': 2}\n", PATH),
        ("#source,target\n1,2\n2,3\n", PATH),
        ("# ToNodeId\tFromNodeId\n2\t1\n3\t2\n", PATH),
        (",from,to\n0,1,2\n1,2,3\n", PATH),
        ("k,src:long,dst:long\n0,1,2\n0,2,3\n", PATH),
        ("0,1\n1,2\n", [(0, 1), (1, 2)]),
        ("bytes,dst_ip,src_ip\n9,2,1\n9,3,2\n", PATH),
        ("userFrom,userTo,valid_from,valid_to\n1,2,8,9\n2,3,8,9\n", PATH),
        ("a@x,b@x\nc@x,d@y\n", [("a@x", "b@x"), ("c@x", "d@y")]),
        ("u,v,key\n1,2,0\n2,3,0\n", PATH),
        ("Person.id|Person.id|date\n1|2|x\n2|3|y\n", PATH),
        ("date|Person1Id|Person2Id\nx|1|2\ny|2|3\n", PATH),
        ("Source.id,Target.id\n1,2\n2,3\n", PATH),
        (":END_ID(P),x:int,:START_ID(P)\n2,0,1\n3,0,2\n", PATH),
        ("Person.id|Post.id\n1|1\n", [("Person:1", "Post:1")]),
        (":START_ID(A),:END_ID(B)\n1,1\n", [("A:1", "B:1")]),
        (":START_ID(A),:END_ID\n1,1\n", [("A:1", "1")]),
        ("% bip unweighted\n1 1\n", [("left:1", "right:1")]),
        ("u,v\nv,w\n", [("u", "v"), ("v", "w")]),
        ("n1,n2\nn3,n4\n", [("n1", "n2"), ("n3", "n4")]),
        ("New York,Oslo\nOslo,San Jose\n", [("New York", "Oslo"), ("Oslo", "San Jose")]),
        ("from,to\n#a,#b\n%c,d\n", [("#a", "#b"), ("%c", "d")]),
        ('from,to\n" a",a\n', [(" a", "a")]),
        ("PAR1,ORC\nORC,x\n", [("PAR1", "ORC"), ("ORC", "x")]),
        (f"from,to\n{2**64 - 1},{2**53 + 1}\n", [(2**64 - 1, 2**53 + 1)]),
        (f"from,to\n{2**64 - 1},-1\n", [(str(2**64 - 1), "-1")]),
        ("from,to\n", []),
    ],
)
def test_dialect(read, saved, content, edges):
    result = read(saved(content))
    assert (result.edges, result.warnings) == (edges, [])


@pytest.mark.usefixtures("any_block_size")
@pytest.mark.parametrize("odd", ["007", "+7", "-0", "0x7", "7.0", "1e3", str(2**64)])
def test_one_id_that_is_no_plain_integer_keeps_all_as_text(read, saved, odd):
    result = read(saved("from,to\n" + "7,0\n" * 100 + f"0,{odd}\n"))
    assert sorted(result.ids) == sorted(["7", "0", odd])


@pytest.mark.usefixtures("any_block_size")
@pytest.mark.parametrize(
    ("content", "words"),
    [
        (CLEAN.encode("cp1252"), ["line 2", "0xeb", "--encoding"]),
        (CLEAN.encode("utf-16-le").replace(b"\xeb", b"e"), ["NUL", "--encoding"]),
        (gzip.compress(CLEAN.encode())[:-12], ["cut short"]),
        ("", ["empty"]),
        ("#N/A,2\n2,3\n", ["line 1", "spreadsheet's error"]),
        (CLEAN + "\n\na,,b\n", ["line 8", "target is missing"]),
        (CLEAN + 'a,b,"c\nd"\n,,e\n', ["line 8", "source is missing"]),
        (CLEAN + "a,b\n", ["line 6", "2 field(s)"]),
        (CLEAN + "a,b,c,d\n", ["line 6", "4 field(s)"]),
        (CLEAN + 'a,b,"c\nd,e,f\n', ["line 6", "quote"]),
        (CLEAN + 'a,b,"c\nd,e,"f\n', ["line 6", "quote"]),
        ("1 2\n2 3 4 5\n", ["line 2", "adjacency list"]),
        ("Roads\n\n1,2\n2,3\n", ["line 1", "--skip-lines 2"]),
        (gzip.compress(b"PAR1\0"), ["Unpack it"]),
        ("0 1 1\n1 0 1\n1 1 0\n", ["--source-column"]),
        ("ann\tknows\tbob\nbob\tknows\tann\n", ["--source-column", "'column 3'"]),
        ("bait,prey\nann,bob\n", ["--header", "--no-header"]),
        ("bait,prey\nann,bob\nbait,prey\nbob,cy\n", ["--header", "--no-header"]),
        ("a,b,valid_from,valid_to\n1,2,8,9\n", ["unclear"]),
        ("Made by,Ann\nfrom,to\na,b\n", ["--skip-lines 1"]),
        ("#a #b\nc d\nd e\n", ["--comment"]),
        ("ann lee\t5\nbob ray\t5\n", ["--delimiter"]),
        ("target,note\na,b\n", ["'target', 'note'", "--source-column"]),
        ("source,target,src,dst\n1,2,3,4\n", ["unclear", "'dst'"]),
        ("source,target,source\n1,2,3\n", ["unclear"]),
        ('{"source": 1, "target": 2}\n', ["JSON"]),
        (b"PK\x03\x04\0\0", ["cut short"]),
    ],
)
def test_refusal_names_the_cause(refusal, saved, content, words):
    message = refusal(saved(content))
    assert [word for word in ["edges.csv", *words] if word not in message] == []


@pytest.mark.parametrize(
    ("content", "options"),
    [
        ("dé,to\n1,2\n2,3\n".encode("cp1252"), {"encoding": "cp1252", "source_column": "dé"}),
        ("from,to\n1,2\n2,3\n".encode("utf-16-le"), {"encoding": "utf-16-le"}),
        ("1:2\n2:3\n", {"delimiter": ":"}),
        ("8,9\n1,2\n2,3\n", {"header": True}),
        ('say "x\n3\n1 2\n2 3\n', {"skip_lines": 2}),
        ("// c\n1 2\n2 3\n", {"comment": "/"}),
        ("x 2 1\ny 3 2\n", {"source_column": "3", "target_column": "2"}),
        ("a,b,c\n0,1,2\n0,2,3\n", {"source_column": "B", "target_column": "c"}),
        ("a,b\n2,1\n3,2\n", {"source_column": "b"}),
    ],
)
def test_option_settles_it(read, saved, content, options):
    assert read(saved(content), **options).edges == PATH


@pytest.mark.usefixtures("any_block_size")
@pytest.mark.parametrize("delimiter", ", ")
def test_an_id_that_comes_again_far_below_shows_that_there_is_no_header(read, saved, delimiter):
    edges = [("ann", "bob"), *[("cy", "dan")] * 1100, ("dan", "ann")]
    result = read(saved("".join(f"{a}{delimiter}{b}\n" for a, b in edges)))
    assert (result.edges, result.warnings) == (edges, [])


def test_options_that_make_a_line_a_row(read, saved):
    assert read(saved("from,to\na,b\n"), header=False).edges == [("from", "to"), ("a", "b")]
    assert read(saved("#a #b\n#b c\n"), comment="none").edges == [("#a", "#b"), ("#b", "c")]
    assert read(saved("1 2\n2 3\n", "x.graph"), format="text").edges == PATH


@pytest.mark.parametrize(
    "options",
    [
        {"delimiter": "ab"},
        {"encoding": "base64"},
        {"decimal": "x"},
        {"format": "xls"},
        {"skip_lines": -1},
        {"comment": ""},
    ],
)
def test_bad_option_is_refused_by_its_flag(refusal, saved, options):
    assert f"--{next(iter(options)).replace('_', '-')} " in refusal(saved(CLEAN), **options)


@pytest.mark.parametrize("blank", ["\f", "\v "])
def test_page_break_is_a_blank_line(read, saved, blank):
    path = saved(f"{blank}\n1 2\n{blank}\n2 3\n")
    assert read(path, nodes=path).edges == PATH


@pytest.mark.parametrize("end", ["", "\n"])
def test_line_limit(read, refusal, saved, end):
    longest = "a," + "b" * (decoding.MAX_LINE_BYTES - 2)
    assert len(read(saved(f"from,to\n{longest}{end}")).edges) == 1
    assert "line 2 is longer than the limit" in refusal(saved(f"from,to\n{longest}b{end}"))


def test_apoc_node_rows_become_vertices(read, saved):
    result = read(saved('_id,name,_start,_end\n1,a,,\n2,b,,\n9,c,,\n,,"1","2"\n'))
    assert (result.ids, result.edges) == ([1, 2, 9], [(1, 2)])


@pytest.mark.parametrize(
    ("content", "directed", "warnings"),
    [
        ("% sym unweighted\n1 2\n", False, 0),
        ("% asym unweighted\n1 2\n", True, 0),
        ("Source,Target,Type,Id\n1,2,Undirected,0\n", False, 0),
        ("Source,Target,Type,Id\n1,2,Undirected,0\n2,3,Directed,1\n", True, 1),
    ],
)
def test_declared_direction(read, saved, content, directed, warnings):
    result = read(saved(content))
    assert (result.graph.is_directed(), len(result.warnings)) == (directed, warnings)


@pytest.mark.parametrize(
    ("cells", "options", "weights"),
    [
        (["0", "+3", str(2**53 + 1)], {}, [0, 3, 2**53 + 1]),
        (["1.5", "2E3", "Infinity"], {}, [1.5, 2000.0, math.inf]),
        (["1,5", "1,234", "2"], {}, [1.5, 1.234, 2.0]),
        (["1,234"], {"decimal": ","}, [1.234]),
        (["1.234"], {"decimal": "."}, [1.234]),
    ],
)
def test_weights(read, saved, cells, options, weights):
    path = saved("from;to;cost:float\n" + "".join(f"1;2;{cell}\n" for cell in cells))
    found = read(path, weight="Cost", **options).weights
    assert [(w, type(w)) for w in found] == [(w, type(w)) for w in weights]


@pytest.mark.parametrize(
    "cell",
    ["-1", "NaN", "", "n/a", "#DIV/0!", "1,234", "1.234", "1.234,5", "1 234", "0x10", "-inf"],
)
def test_bad_weight_is_refused_with_its_line(refusal, saved, cell):
    assert "line 4: " in refusal(saved(f"from;to;w\n1;2;3\n\n2;3;{cell}\n"), weight="w")


def test_weight_of_a_list_without_header(read, saved):
    path = saved("% asym\n1 2  0.5 99\n")
    assert read(path, weight="weight").weights == read(path, weight="3").weights == [0.5]


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="needs named pipes")
def test_pipe(read, tmp_path):
    os.mkfifo(pipe := tmp_path / "pipe")
    threading.Thread(target=pipe.write_bytes, args=[CLEAN.encode()], daemon=True).start()
    assert read(pipe).edges == EDGES


CELLS = st.text('ab ,;|\t"\n#%é0', min_size=1, max_size=5)


@given(
    st.lists(st.tuples(CELLS, CELLS, CELLS), max_size=12),
    st.sampled_from(",;|\t"),
    st.sampled_from([3, 40, 1 << 20]),
)
def test_whatever_the_csv_module_quotes_comes_back(read, tmp_path_factory, rows, delimiter, block):
    content = io.StringIO()
    writer = csv.writer(content, delimiter=delimiter, quoting=csv.QUOTE_ALL)
    writer.writerows([("to", "note", "from"), *rows])
    path = tmp_path_factory.getbasetemp() / "quoted.csv"
    path.write_bytes(content.getvalue().encode())
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(decoding, "BLOCK_BYTES", block)
        patch.setattr(opening, "HEAD_BYTES", 20)
        edges = read(path).edges
    assert [(str(a), str(b)) for a, b in edges] == [(row[2], row[0]) for row in rows]
