"""The formats that are read, and how a file's first bytes and name tell which one it has."""

from dataclasses import dataclass

_TEXT_OPTIONS = "delimiter header skip_lines bipartite"


@dataclass(frozen=True)
class Format:
    """How to know a format, and where its reader is."""

    #: "module.function" in this package, imported on first use.
    reader: str
    suffixes: str = ""
    #: A pattern for the start of a text file, after any blank lines.
    start: bytes | None = None
    #: The same for a file that has NUL bytes: PAR1 and ORC are fine ids in a text file.
    magic: bytes | None = None
    #: Which it takes of the options that most formats have no use for.
    options: str = ""


_PAJEK = rb"(?i)(%.*\n\s*)*\*(vertices|network|partition|vector|permutation|cluster|description)\b"

#: By the name that the `format` option takes.
FORMATS = {
    "parquet": Format(
        "parquet.open_parquet", ".parquet .pq", magic=rb"PAR[1E]", options="bipartite"
    ),
    "arrow": Format(
        "arrow.open_arrow",
        ".arrow .arrows .feather .ipc",
        magic=rb"ARROW1|\xff{4}",
        options="bipartite",
    ),
    "orc": Format("orc.open_orc", ".orc", magic=rb"ORC", options="bipartite"),
    "text": Format("text.table.open_text", options=_TEXT_OPTIONS),
    "npy": Format("array_files.open_npy", magic=rb"\x93NUMPY", options="bipartite"),
    # Like a workbook it is a ZIP archive, so it comes first. A member's name starts at byte 30.
    "npz": Format(
        "array_files.open_npz",
        magic=rb"(?s)PK\x03\x04.{26}[ -~]{0,200}\.npy",
        options="sheet bipartite",
    ),
    "matlab": Format(
        "array_files.open_matlab", magic=rb"MATLAB \d\.\d MAT-file", options="sheet bipartite"
    ),
    "workbook": Format(
        "workbook.open_workbook",
        magic=rb"PK\x03\x04|\xd0\xcf\x11\xe0",
        options="header skip_lines sheet bipartite",
    ),
    "matrix": Format("matrix.open_matrix", options=_TEXT_OPTIONS),
    "edge-index": Format("edge_index.open_edge_index", options="header bipartite"),
    "adjlist": Format(
        "adjacency_lists.open_adjacency_lists", ".adjlist", options="delimiter skip_lines"
    ),
    "sif": Format("sif.open_sif", ".sif"),
    "mtx": Format(
        "matrix_market.open_matrix_market", start=rb"(?i)%%? ?MatrixMarket", options="bipartite"
    ),
    "dimacs": Format("dimacs.open_dimacs", start=rb"([c#%].*\n\s*)*p[ \t]+\w\w+([ \t]+\d+){2}"),
    "stp": Format("dimacs.open_steiner", start=rb"(?i)33D32945 STP|SECTION (Graph|Comment)\s*\n"),
    "metis": Format("metis.open_metis", ".graph .metis"),
    "graphml": Format("graphml.open_graphml", ".graphml .graphmlz", rb"(?s)(<[?!].*)?<graphml"),
    "gexf": Format("gexf.open_gexf", ".gexf", rb"(?s)(<[?!].*)?<gexf"),
    "gml": Format("igraph_files.open_gml", ".gml", rb"((#|Creator\b|Version\b).*\n\s*)*graph\s*\["),
    "pajek": Format("pajek.open_pajek", ".pajek .paj", _PAJEK),
    "json": Format("node_link.open_node_link", ".json .cyjs .jsonl .ndjson", rb'\{\s*"|\[\s*[{\[]'),
}
