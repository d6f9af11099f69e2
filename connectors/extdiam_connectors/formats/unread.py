"""Formats that are not read. Each is refused by its name, with a way to convert it."""

import math
import re
from dataclasses import dataclass

_TO_TABLE = "Convert it to an edge table in Parquet or CSV."


@dataclass(frozen=True)
class UnreadFormat:
    title: str
    conversion: str = _TO_TABLE
    #: How to know it, as for a `Format`.
    suffixes: str = ""
    start: bytes | None = None
    magic: bytes | None = None
    #: Whether it has an edge a line, so that a user who says where they lie can read it as text.
    has_rows: bool = False


def _by_awk(rule: str) -> str:
    return f"Convert it with: awk 'BEGIN {{print \"source target\"}} {rule}' FILE > edges.txt"


def _by_networkx(reader: str) -> str:
    return f"Convert it in Python: networkx.write_graphml({reader}(FILE), 'graph.graphml')"


_IRI = rb"<[^<>\s]+>"
GRAPH6 = UnreadFormat("a graph6 file", _by_networkx("networkx.read_graph6"), start=rb">>graph6<<")
SPARSE6 = UnreadFormat(
    "a sparse6 file", _by_networkx("networkx.read_sparse6"), start=rb">>sparse6<<"
)
DIGRAPH6 = UnreadFormat("a digraph6 file", start=rb">>digraph6<<")

UNREAD = (
    UnreadFormat(
        "a GFA assembly graph",
        _by_awk(
            '$1 == "L" {print $2, $4} '
            '$1 == "E" {sub(/.$/, "", $3); sub(/.$/, "", $4); print $3, $4}'
        ),
        start=rb"(#.*\n\s*)*H\t(.*\t)?VN:Z:|(?:[#HS].*\n\s*)*L\t\S+\t[+-]\t\S+\t[+-]\s"
        rb"|S\t\S+\t([ACGTNacgtn]{20}|(\*|[ACGTNacgtn]+)\t\w\w:\w:)",
        has_rows=True,
    ),
    UnreadFormat(
        "a TNTP road network",
        _by_awk("$1 ~ /^[0-9]+$/ {print $1, $2}"),
        # One whose columns have the usual names is a table below a title.
        start=rb"(?im)(?!(?s:.*)^~\s+(from|source))"
        rb"((~.*\n\s*)*<(NUMBER OF|FIRST THRU|END OF META)|~\s.*\n\s*\d+\s+\d+\s.*;\s*$)",
        has_rows=True,
    ),
    UnreadFormat(
        "RDF, as N-Triples or N-Quads",
        _by_awk(
            '$1 ~ /^[<_]/ {s = $1; o = $3; if (o ~ /^"/) {$1 = $2 = ""; o = $0} '
            r'gsub(/[ "]/, "_", o); sub(/\.$/, "", o); print s, o}'
        ),
        start=rb"(#.*\n\s*)*(%b|_:\S+)[ \t]+%b[ \t]+[<_\"].*\.[ \t]*(#.*)?(\n|\Z)" % (_IRI, _IRI),
        has_rows=True,
    ),
    UnreadFormat("RDF, as Turtle", start=rb"(?i)(#.*\n\s*)*@?(prefix\s+[\w-]*:|base)\s*%b" % _IRI),
    UnreadFormat(
        "a Cytoscape CX or CX2 file",
        "Open it in Cytoscape, and export the network as GraphML.",
        start=rb'\[\s*\{\s*"(CXVersion|hasFragments|numberVerification|metaData|'
        rb'attributeDeclarations|networkAttributes)"',
    ),
    GRAPH6,
    SPARSE6,
    DIGRAPH6,
    UnreadFormat(
        "an LGL adjacency list",
        "Convert it in Python: igraph.Graph.Read_Lgl(FILE).write_graphml('graph.graphml')",
        ".lgl",
    ),
    UnreadFormat(
        "a Graphviz file",
        "Convert it with Graphviz: gv2gml FILE > graph.gml",
        ".dot .gv",
        rb'(strict\s+)?(di)?graph\s*("[^"]*"|\w*)\s*\{',
    ),
    UnreadFormat("a Feather version 1 file", "Save it again as version 2.", magic=rb"FEA1"),
    UnreadFormat("an Avro file", magic=rb"Obj\x01"),
    UnreadFormat("a tar archive", "Unpack it.", magic=rb"(?s).{257}ustar"),
    UnreadFormat("an SQLite database", "Export the edges as CSV.", magic=rb"SQLite format"),
    UnreadFormat("an HDF5 file", magic=rb"\x89HDF"),
    UnreadFormat("a Python pickle, which could run any code", magic=rb"\x80[\x02-\x05]"),
    UnreadFormat("R data", "Save the edges with write.csv.", magic=rb"(RDX\d\n)?X\n\0\0\0"),
    UnreadFormat("XML or HTML, but neither GraphML nor GEXF", start=rb"(?i)<(\?xml|!doctype|html)"),
    UnreadFormat("a Git LFS pointer", "Run git lfs pull.", start=rb"version https://git-lfs"),
)


def nauty_format(text: bytes, suffix: str) -> UnreadFormat | None:
    """Know graph6 and its kin without their header. Each line is one word, which is a graph."""
    if not re.fullmatch(rb"([:&]?[?-~]+(\n+|\Z))+", text):
        return None
    # Such a word may hold a "|", and so does every line of a table that is parted by one.
    if suffix not in (".g6", ".s6", ".d6", ".graph6") and all(b"|" in x for x in text.split()):
        return None
    if text[:1] in b":&":
        return SPARSE6 if text[:1] == b":" else DIGRAPH6
    # The first letter gives the vertices, unless it is "~". Each other has six pairs of them.
    word = text.split()[0]
    n = word[0] - ord("?")
    return GRAPH6 if word[:1] == b"~" or len(word) == 1 + math.ceil(n * (n - 1) / 12) else None
