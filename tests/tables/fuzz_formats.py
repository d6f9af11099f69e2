"""Fuzz the reader of one format: it may refuse, but not crash, hang or print a control character.

pip install atheris
python tests/tables/fuzz_formats.py FORMAT -max_total_time=180 -max_len=600 [CORPUS_FOLDER]
"""

import io
import lzma
import sys
import tempfile
import zipfile
from importlib import import_module
from pathlib import Path

import atheris
import pyarrow as pa

from extdiam_igraph import InputError
from extdiam_igraph.runtime import memory

BANNER = "%%MatrixMarket matrix"
SEEDS = {
    "mtx": [
        f"{BANNER} coordinate real symmetric\n%\n3 3 2\n2 1 1.5\n3 2 4\n",
        f"{BANNER} coordinate pattern general\n% 2 3 3\n1 2\n2 3\n",
        f"{BANNER} array real general\n2 3\n0\n1\n2\n0\n0\n5\n",
        f"{BANNER} array real skew-symmetric\n3 3\n1\n0\n2\n",
    ],
    "dimacs": [
        "c x\np sp 3 2\na 1 2 5\na 2 3 1\n",
        "p ocr 2 1 1 1\n1\n1 3\n",
        "p min 2 0\nn 1 4\n",
    ],
    "stp": ["SECTION Graph\nNodes 3\nEdges 2\nE 1 2 5\nE 2 3 1\nEND\nEOF\n"],
    "metis": ["3 2\n2\n1 3\n2\n", "% x\n3 1 11 1\n1 2 5\n1 1 5\n1\n", "2 1 0\n2\n\n"],
    "sif": ["a pp b c\nd\n", "source\ttype\ttarget\na a\tpp\tb\n# x\n1\tpd\t2\t3\n"],
    "adjlist": ["# x\n1 2 3\n2\n", "a: b, c\nb:\n", "a a;b\n"],
    "matrix": [",a,b\na,0,1.5\nb,NA,0\n", "0 1 0\n1 0 2\n0 2 0\n", '"X1" "X2"\n"1" 0 1\n"2" 1 0\n'],
    "edge-index": ["1 2 3\n2 3 4\n5 6 7\n"],
    "gexf": [
        '<gexf><graph defaultedgetype="directed"><attributes class="edge"><attribute id="0" '
        'title="weight"><default>2</default></attribute></attributes><node id="1" label="a"/>'
        '<node id="2"/><edge source="1" target="2" type="mutual" weight="3"/><edge source="2" '
        'target="1"><attvalue for="0" value="4"/></edge></graph></gexf>'
    ],
    "json": [
        '{"directed":false,"nodes":[{"id":1},{"id":"b"}],"links":[{"source":1,"target":"b",'
        '"weight":2.5},[1,1,3]]}',
        '{"elements":{"nodes":[{"data":{"name":"a"}},[0]],"edges":[{"data":{"from":0,"to":1}}]}}',
    ],
    "pajek": [
        '*Network n\n*Vertices 3\n1 "a" 0.1 0.2\n*Arcs :1 "x"\n1: 1 2 3 [1-2]\n*Edgeslist\n2 3 1\n'
        "*Partition p\n*Vertices 1\n1\n",
        "*Vertices 2\n*Matrix\n0 1\n2 0\n",
    ],
    "graphml": [
        '<graphml><key id="w" for="edge" attr.name="weight"/><graph edgedefault="undirected">'
        '<node id="a"/><edge source="a" target="b" directed="true"><data key="w">3</data></edge>'
        '<edge source="b" target="c"/></graph></graphml>'
    ],
}
OPTIONS = [{}, {}, {"weight": "weight"}, {"weight": "weight", "default_weight": 1}, {"nodes": True}]


def binary_seeds(name):
    content = io.BytesIO()
    if name == "orc":
        import_module("pyarrow.orc").write_table(pa.table({"a": [1, 2], "b": ["x", "y"]}), content)
    elif name == "workbook":
        book = import_module("openpyxl").Workbook()
        for row in ["from", "to", "weight"], [1, "a", 1.5]:
            book.active.append(row)
        book.save(content)
    else:
        with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
            archive.writestr("a.sif", "a pp b\n")
        return [content.getvalue(), lzma.compress(b"1 2\n2 3\n", preset=0)]
    return [content.getvalue()]


def read_once(data, path, name):
    if not data:
        return
    decoding.BLOCK_BYTES, words._SAMPLE_BYTES = (16, 60) if data[0] & 128 else (1 << 16, 1 << 16)
    options = dict(OPTIONS[data[0] % len(OPTIONS)], format=None if name == "packed" else name)
    path.write_bytes(data[1:])
    source = path
    if "nodes" in options:
        source, options = pa.table({"source": [1], "target": [2]}), {"nodes": path}
    try:
        loaded = edges.load_table(source, edges.TableOptions(**options))
    except InputError as error:
        messages = [str(error)]
    else:
        loaded.graph.ids.validate(full=True)
        assert not loaded.graph.ids.null_count
        messages = loaded.warnings
    assert all(message.isprintable() for message in messages), messages


if __name__ == "__main__":
    name = sys.argv[1]
    memory.MAX_VERTICES = 10_000
    with atheris.instrument_imports(include=["extdiam_connectors.formats"]):
        from extdiam_connectors import edges
        from extdiam_connectors.formats.catalog import FORMATS
        from extdiam_connectors.formats.text import decoding, words

        reader = FORMATS.get(name, FORMATS["sif"]).reader.rpartition(".")[0]
        import_module(f"extdiam_connectors.formats.{reader}")
    seeds = [seed.encode() for seed in SEEDS.get(name, [])] or binary_seeds(name)
    with tempfile.TemporaryDirectory() as folder:
        (corpus := Path(folder, "seeds")).mkdir()
        for number, seed in enumerate(seeds):
            for first in 0, 2, 130:
                (corpus / f"{number}-{first}").write_bytes(bytes([first]) + seed)
        arguments = [sys.argv[0], *sys.argv[2:], str(corpus)]
        atheris.Setup(arguments, lambda data: read_once(data, Path(folder, "graph"), name))
        atheris.Fuzz()
