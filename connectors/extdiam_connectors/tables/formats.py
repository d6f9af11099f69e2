"""Tell a file's format from its first bytes and its name."""

import re
from pathlib import PurePath

from extdiam_connectors.tables.decoding import decompressed
from extdiam_connectors.tables.files import DataFile
from extdiam_igraph import InputError

_HEAD_BYTES = 8192
_COMPRESSED_SUFFIXES = (".gz", ".bz2", ".zst", ".lz4")
_BY_SUFFIX = {
    **dict.fromkeys((".parquet", ".pq"), "parquet"),
    **dict.fromkeys((".arrow", ".arrows", ".feather", ".ipc"), "arrow"),
    **dict.fromkeys((".graphml", ".graphmlz"), "graphml"),
    ".gml": "gml",
    ".pajek": "pajek",
    **dict.fromkeys((".graph", ".metis"), "a METIS adjacency file"),
    ".adjlist": "an adjacency list",
    ".lgl": "an LGL adjacency list",
    **dict.fromkeys((".json", ".jsonl", ".ndjson"), "JSON"),
    **dict.fromkeys((".dot", ".gv"), "a Graphviz file"),
}
#: These count only in a file that has NUL bytes: PAR1 and ORC are fine ids in a text file.
_BINARY_SIGNATURES = {
    rb"PAR[1E]": "parquet",
    rb"ARROW1|\xff\xff\xff\xff": "arrow",
    rb"FEA1": "a Feather version 1 file",
    rb"ORC": "an ORC file",
    rb"Obj\x01": "an Avro file",
    rb"PK\x03\x04|\xd0\xcf\x11\xe0": "a ZIP archive or a spreadsheet workbook",
    rb"\xfd7zXZ": "compressed with xz",
    rb"(?s).{257}ustar": "a tar archive",
    rb"SQLite format": "an SQLite database",
}
_TEXT_SIGNATURES = {
    rb"(?i)%%?MatrixMarket": "a Matrix Market file",
    rb"(?s)<[?!g].*<graphml": "graphml",
    rb"(?i)<(\?xml|!doctype|html|gexf)": "XML or HTML, but not GraphML",
    rb"(?i)(%.*\n\s*)*\*(vertices|network)\b": "pajek",
    rb"((#|Creator\b|Version\b).*\n\s*)*graph\s*\[": "gml",
    rb'\{\s*"|\[\s*(\{|\[)': "JSON",
    rb"(c( .*)?\n\s*)*p (sp|edge|col|max|tw) +\d+ +\d+": "a DIMACS file",
    rb"version https://git-lfs": "a Git LFS pointer",
}
_READABLE = ("parquet", "arrow", "graphml", "gml", "pajek")


def format_of(file: DataFile) -> str:
    """Return one of the formats that can be read, or refuse another by its name."""
    with file.read_errors("compressed"), decompressed(file) as stream:
        head, is_packed = stream.read(_HEAD_BYTES), not stream.seekable()
    text = head.removeprefix(b"\xef\xbb\xbf").lstrip().replace(b"\r", b"\n")
    signatures, start = (_BINARY_SIGNATURES, head) if b"\0" in head else (_TEXT_SIGNATURES, text)
    found = next((name for pattern, name in signatures.items() if re.match(pattern, start)), None)
    found = found or _BY_SUFFIX.get(_suffix(file.path))
    if is_packed and found in ("parquet", "arrow"):
        raise InputError(
            f"{file.name} is compressed as a whole, which {found} must not be. Unpack it."
        )
    if found is None or found in _READABLE:
        return found or "text"
    raise InputError(
        f"{file.name} is {found}, which is not read. Convert it to an edge table in Parquet or "
        "CSV, or pass --format text if it is a list of edges already."
    )


def _suffix(path: str) -> str:
    name = PurePath(path.lower())
    return (name.with_suffix("") if name.suffix in _COMPRESSED_SUFFIXES else name).suffix
