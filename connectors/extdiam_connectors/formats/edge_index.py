"""An edge index, as PyTorch Geometric keeps one: a line of sources, and a line of targets."""

from collections.abc import Iterator

import numpy as np
import pyarrow as pa

from extdiam_connectors.formats.raw import RawBatch, RawTable, Wanted
from extdiam_connectors.formats.reading import Reading
from extdiam_connectors.formats.text.words import BLANKS, LineFile
from extdiam_connectors.storage.files import DataFile
from extdiam_igraph.connect.headers import Refusal, Remedy


def open_edge_index(file: DataFile, reading: Reading) -> RawTable:
    """A third line holds the weights."""
    rows: list[pa.ChunkedArray] = []
    for lines in LineFile(file, reading).parsed(lambda x: x.rows(b"#%"), 0, BLANKS + b",;[]"):
        lines.require(len(rows) + np.arange(len(lines)) < 3, "is a fourth line of an edge index.")
        spans = zip(lines.firsts, lines.counts, strict=True)
        rows += [lines.text(np.arange(first, first + count)) for first, count in spans]
    header = reading.options.header
    if (
        header is None
        and len(rows) == 3
        and rows[0].to_pylist() == [*map(str, range(len(rows[0])))]
    ):
        raise Refusal(
            f"The first line of {file.name} may be the sources, or number the columns as pandas "
            "does.",
            Remedy({"header": True}, "if it numbers the columns"),
            Remedy({"header": False}, "if it is the sources"),
        )
    if header:
        rows = rows[1:]
    if len(rows) < 2 or len(set(map(len, rows))) > 1:
        raise Refusal(
            f"{file.name} is no edge index, which has two or three lines of the same length.",
            Remedy({"format": None}, "if each line is an edge"),
            otherwise="mend it",
        )

    def part(wanted: Wanted) -> Iterator[RawBatch]:
        columns = {role: rows[position] for role, position in wanted.items()}
        yield RawBatch(columns, lambda edge: f"{file.name}, edge {edge + 1}")

    return RawTable("edge-index", ["source", "target", "weight"][: len(rows)], [part])
