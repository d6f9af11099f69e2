"""What the formats share whose lines name a vertex and then its neighbours."""

from collections.abc import Callable, Iterator

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from extdiam_connectors.formats.raw import RawBatch, RawTable, Wanted
from extdiam_connectors.formats.text.words import LineFile, Lines
from extdiam_igraph.connect.values import as_arrow, integers_if_canonical


def without_comments(lines: Lines, marks: str, *, is_bare: bool) -> Lines:
    """Unless `is_bare`, a word such as #tag is an id, and only a lone mark starts a comment."""
    is_comment = lines.start_with(marks.encode())
    if not is_bare and is_comment.any():
        marked = np.flatnonzero(is_comment)
        escaped = "".join(rf"\x{ord(mark):02x}" for mark in marks)
        pattern = (
            rf"^[{escaped}]+(\s|$)|^#\S*(/|\.py\b|-[cm]$)"  # NetworkX writes its command line.
        )
        is_comment[marked] = pc.match_substring_regex(lines.text(lines.firsts[marked]), pattern)
    return lines.only((lines.counts > 0) & ~is_comment)


def list_table(
    format_name: str,
    text: LineFile,
    rows: Callable[[Lines], Lines],
    separators: bytes,
    names: list[str],
    *,
    has_colons: bool = False,
    after: int = 0,
) -> RawTable:
    """`rows` drops the lines that are no lists. A third name is that of each line's second word."""
    skip, mark = len(names) - 1, separators[:1].decode()

    def tidied(block: bytes) -> bytes:
        if has_colons:
            block = _replaced(block, r"(?m)^([^:\n]*):", r"\1" + mark.replace("\\", r"\\"))
        if mark != " " and b" " in block:
            block = _replaced(block, rf"(?m)^ +| *(\x{ord(mark):02x}|$) *", r"\1")
        return block

    def parse(lines: Lines, wanted: Wanted) -> RawBatch:
        lines = rows(lines)
        words, owners = lines.tails(skip)

        def ids(words: NDArray[np.int64]) -> pa.ChunkedArray:
            return integers_if_canonical(lines.text(words))

        heads = ids(lines.firsts)
        if not wanted:
            every = np.sort(np.concatenate([lines.firsts, words]))
            return RawBatch({}, lines.places(), ids(every))

        def column(position: int) -> pa.ChunkedArray:
            if position == 0:
                return heads.take(as_arrow(owners))
            return ids(words if position == 1 else lines.firsts.take(owners) + 1)

        columns = {role: column(position) for role, position in wanted.items()}
        lone = np.flatnonzero(lines.counts == 1)
        return RawBatch(columns, lines.places(owners), heads.take(lone) if lone.size else None)

    def part(wanted: Wanted) -> Iterator[RawBatch]:
        return text.parsed(lambda lines: parse(lines, wanted), after, separators, tidied)

    return RawTable(format_name, names, [part], is_graph=True, id_name="name")


def _replaced(block: bytes, pattern: str, replacement: str) -> bytes:
    edited = pc.replace_substring_regex(pa.scalar(block), pattern, replacement)
    return bytes(edited.as_py())
