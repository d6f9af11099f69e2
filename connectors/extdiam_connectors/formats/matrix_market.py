"""Matrix Market, as SuiteSparse writes it and as Network Repository bends it."""

import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from extdiam_connectors.formats.numbered import NumberedEdges, check_count, one_to, two_sided
from extdiam_connectors.formats.raw import RawBatch, RawTable, Wanted
from extdiam_connectors.formats.reading import Reading
from extdiam_connectors.formats.text.table import open_text
from extdiam_connectors.formats.text.words import BLANKS, LineFile, Lines, whole_numbers
from extdiam_connectors.storage.files import DataFile
from extdiam_igraph import InputError
from extdiam_igraph.connect.machine import memory
from extdiam_igraph.connect.values import as_arrow, chunked
from extdiam_igraph.errors import option

_SYMMETRIES = {"symmetric", "skew-symmetric", "hermitian"}
_ZERO = r"^[+-]?(0+\.?0*|\.0+)([eE][+-]?\d+)?$"
_NUMBER = r"^[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?$"


def open_matrix_market(file: DataFile, reading: Reading) -> RawTable | None:
    """Each stored entry is an edge from its row to its column."""
    text = LineFile(file, reading, has_names=False)
    banner = re.match(rb"(?i)\s*%+ ?MatrixMarket(.*)", text.head)
    kind = set(re.findall(r"[a-z-]+", banner[1].decode().lower())) if banner else set()
    opening = [(n, line.replace(",", " ").split()) for n, line in text.opening("%")]
    after, size = (opening[0][0], whole_numbers(opening[0][1])) if opening else (0, [])
    is_array, directed = "array" in kind, kind.isdisjoint(_SYMMETRIES)
    if len(size) == 2 and "pattern" in kind:
        after, size, opening = after - 1, _commented_size(text, after), [(0, []), *opening]
        if not size:
            return _without_size(file, reading, directed)
    size_words = 2 if is_array else 3
    if len(size) != size_words or (size[0] != size[1] and not directed) or "vector" in kind:
        raise InputError(
            f"{file.name} lacks the Matrix Market size line, 'rows columns entries', or that does "
            "not fit its banner. Mend the top of the file."
        )
    rows, columns = size[:2]
    if reading.options.bipartite and not directed:
        raise InputError(
            f"{file.name} is symmetric, so its rows and columns are the same vertices. Leave out "
            f"{option('bipartite')}."
        )
    is_bipartite = reading.options.bipartite or rows != columns
    memory.check_size(rows + columns if is_bipartite else rows, 0)
    if is_array:
        table = _dense(text, after, rows, columns, kind, reading)
    else:
        values = len(opening[1][1]) - 2 if len(opening) > 1 else int("pattern" not in kind)
        names = ["weight", "time"][: max(values, 0)]
        if "complex" in kind:
            names = ["real", "imaginary"]
        elif "skew-symmetric" in kind:
            names = ["signed value"]
        table = NumberedEdges(
            text,
            after,
            vertices=max(rows, columns),
            edges=(size[2],),
            directed=directed,
            attributes=names,
            edge_lines=lambda lines: lines.rows(b"%"),
            separators=BLANKS + b",",
        ).table("mtx", reading)
    return two_sided(table, (rows, columns), file.name, reading) if is_bipartite else table


def _commented_size(text: LineFile, first_row: int) -> list[int]:
    """Some of Network Repository's files have their size line in a comment."""
    above = b"\n".join(text.head.split(b"\n", first_row)[: first_row - 1])
    found = re.findall(rb"(?m)^%+ *(\d{1,18}) +(\d{1,18}) +(\d{1,18}) *$", above)
    size = [int(word) for word in found[-1]] if found else []
    # KONECT's order, which they also use, has the entries first.
    size = size[::-1] if size and size[0] != size[1] else size
    return size if size and size[0] == size[1] else []


def _without_size(file: DataFile, reading: Reading, directed: bool) -> RawTable | None:
    """Others have none at all, and are plain lists of edges."""
    table = open_text(file, reading)
    if table is None:
        return None
    reading.warn(f"{file.name} has no size line, so it has only the vertices that its edges name.")
    (rows,) = table.parts

    def part(wanted: Wanted) -> Iterator[RawBatch]:
        return (replace(batch, directed=directed) for batch in rows(wanted))

    return replace(table, format="mtx", parts=[part])


def _dense(
    text: LineFile, after: int, rows: int, columns: int, kind: set[str], reading: Reading
) -> RawTable:
    """One value a line, column by column; of a symmetric matrix, from the diagonal down."""
    directed, skew = kind.isdisjoint(_SYMMETRIES), int("skew-symmetric" in kind)
    tops = np.zeros(columns, np.int64) if directed else np.arange(columns) + skew
    starts = np.concatenate([[0], (rows - tops).cumsum()])

    def parse(lines: Lines) -> tuple[Lines, pa.ChunkedArray]:
        lines = lines.rows(b"%")
        values = lines.text(lines.firsts)
        is_number = np.asarray(pc.match_substring_regex(values, _NUMBER), np.bool_)
        lines.require((lines.counts == 1) & is_number, "should be one real number. Mend the line.")
        return lines, values

    def part(wanted: Wanted) -> Iterator[RawBatch]:
        done, listed = 0, one_to(max(rows, columns))
        for lines, values in text.parsed(parse, after):
            entries = done + np.arange(len(lines))
            lines.require(entries < starts[-1], "lies past the end of the matrix. Mend its size.")
            kept = np.flatnonzero(~np.asarray(pc.match_substring_regex(values, _ZERO), np.bool_))
            column = np.searchsorted(starts, entries[kept], "right") - 1
            row = entries[kept] - starts[column] + tops[column]
            found = [chunked(as_arrow(row + 1)), chunked(as_arrow(column + 1)), values.take(kept)]
            chosen = {role: found[position] for role, position in wanted.items()}
            yield RawBatch(chosen, lines.places(kept), listed, directed)
            done, listed = done + len(lines), None
        check_count(done, (int(starts[-1]),), text.name, reading)

    value = "signed value" if skew else "weight"
    return RawTable("mtx", ["source", "target", value], [part], is_graph=True)
