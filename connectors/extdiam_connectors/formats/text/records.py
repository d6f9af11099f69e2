"""Cut blocks of text into records and fields, keeping the line on which each record starts.

pyarrow's CSV reader knows neither comments nor line numbers, and lets a quote that is never closed
swallow the rows below it. So it is given only records that were found here to be whole.
"""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray
from pyarrow import csv

from extdiam_connectors.formats.reading import WHITESPACE
from extdiam_connectors.formats.text.decoding import MAX_LINE_BYTES, line_too_long
from extdiam_connectors.formats.text.guess.dialect import QUOTED, Dialect, bad_quote
from extdiam_connectors.formats.text.words import Lines
from extdiam_igraph import InputError
from extdiam_igraph.connect.headers import Refusal, Remedy

#: What starts a comment in one language or another.
_COMMENT_MARKS = tuple("#%/;!*~")


@dataclass
class Records:
    """Records of text, each with its line feed."""

    text: pa.Array
    lines: NDArray[np.int64]
    #: The start of a record that goes on in the next block.
    rest: bytes
    next_line: int
    comment_lines: NDArray[np.int64]
    has_quotes: bool
    #: The lines that were split although they have another number of fields.
    loose_lines: NDArray[np.int64] = field(default_factory=lambda: np.empty(0, np.int64))


def all_records(
    blocks: Iterable[bytes], first_line: int, dialect: Dialect, file: str
) -> Iterator[Records]:
    """Yield the records of each block, from `first_line` of the file on."""
    line, rest = 1, b""
    for block in blocks:
        records = _find_records(rest + block, line, first_line, dialect, file)
        line, rest = records.next_line, records.rest
        if len(rest) > MAX_LINE_BYTES:
            raise bad_quote(f"{file}, line {line}")
        yield records
    if rest:
        raise bad_quote(f"{file}, line {line}")


def _find_records(block: bytes, line: int, skip_to: int, dialect: Dialect, file: str) -> Records:
    """Find the records of a block that starts on `line`, leaving out blanks and comments."""
    data = np.frombuffer(block, np.uint8)
    starts = np.concatenate([[0], np.flatnonzero(data == ord("\n")) + 1]).astype(np.int32)
    lines = np.arange(line, line + len(starts), dtype=np.int64)
    skipped = min(max(skip_to - line, 0), len(starts) - 1)
    starts, lines = starts[skipped:], lines[skipped:]
    has_quotes = dialect.delimiter != WHITESPACE and block.find(b'"', starts[0]) >= 0
    if has_quotes:
        is_start = _record_starts(block, starts, lines, dialect, file)
        starts, lines = starts[is_start], lines[is_start]
    too_long = np.flatnonzero(np.diff(starts) > MAX_LINE_BYTES + 1)
    if len(too_long):
        raise line_too_long(f"{file}, line {lines[too_long[0]]}")
    text, rest = _strings(block, starts), block[starts[-1] :]
    lines, next_line = lines[:-1], lines[-1]
    comment_lines = lines[:0]
    may_be_no_row = np.zeros(256, np.bool_)
    may_be_no_row[list(f' \t\v\f\n"{dialect.delimiter}{dialect.comment_marks}'.encode())] = True
    if may_be_no_row.take(data.take(starts[:-1])).any():
        empty = rf'[ \t\v\f]*(""[{dialect.padding}]*)?'
        is_comment = _matching(text, f"^{dialect.comment}")
        is_row = ~(is_comment | _matching(text, rf"^{empty}({dialect.mark}{empty})*\n$"))
        if not is_row.all():
            text, lines, comment_lines = text.filter(is_row), lines[is_row], lines[is_comment]
    return Records(text, lines, rest, int(next_line), comment_lines, has_quotes)


def split_fields(
    records: Records, dialect: Dialect, positions: set[int], file: str
) -> dict[int, pa.ChunkedArray]:
    """Return the wanted columns as text, trimmed, with null for an empty field."""
    split = _split_words if dialect.delimiter == WHITESPACE else _split_delimited
    return split(records, dialect, positions, file)


def _record_starts(
    block: bytes, starts: NDArray[np.int32], lines: NDArray[np.int64], dialect: Dialect, file: str
) -> NDArray[np.bool_]:
    """Mark the lines that do not continue a quoted field. The last one marked starts the rest."""
    is_start = np.ones(len(starts), np.bool_)
    is_whole = _matching(_strings(block, starts), f"^(?:{dialect.record}$|{dialect.comment})")
    record = re.compile(dialect.record.encode())
    unfinished = re.compile(dialect.unfinished_record.encode())
    for first in np.flatnonzero(~is_whole).tolist():
        if not is_start[first]:
            continue
        if match := record.match(block, int(starts[first])):
            is_start[first + 1 : first + match[0].count(b"\n")] = False
        elif unfinished.match(block, int(starts[first])):
            is_start[first + 1 :] = False
        else:
            raise bad_quote(f"{file}, line {lines[first]}")
    return is_start


def _split_words(
    records: Records, dialect: Dialect, positions: set[int], file: str
) -> dict[int, pa.ChunkedArray]:
    if dialect.ends_in_dictionary:
        words = pc.ascii_split_whitespace(pc.ascii_trim_whitespace(records.text), max_splits=2)
        _check_widths(np.asarray(pc.list_value_length(words)), records, dialect, positions, file)
        return {p: pa.chunked_array([pc.list_element(words, p)]) for p in positions}
    lines = Lines.of(_joined(records.text), file)
    _check_widths(lines.counts, records, dialect, positions, file)
    return {position: lines.text(lines.firsts + position) for position in positions}


def _check_widths(
    counts: NDArray[Any], records: Records, dialect: Dialect, positions: set[int], file: str
) -> None:
    is_odd = counts != dialect.width
    if not is_odd.any():
        return
    records.loose_lines = records.lines[is_odd]
    is_bad = counts <= max(positions) if dialect.has_loose_tail else is_odd
    if is_bad.any():
        row = int(np.argmax(is_bad))
        raise _ragged(records, row, int(counts[row]), dialect, file)


def _joined(text: pa.Array) -> bytes:
    offsets = np.frombuffer(text.buffers()[1], np.int32)
    return bytes(text.buffers()[2][offsets[0] : offsets[len(text)]].to_pybytes())


def _split_delimited(
    records: Records, dialect: Dialect, positions: set[int], file: str
) -> dict[int, pa.ChunkedArray]:
    text = _unpadded(records.text, dialect) if records.has_quotes else records.text
    body = _joined(text)
    try:
        table = _parse(body, dialect, positions, records.has_quotes)
    except pa.ArrowInvalid:
        unquoted = pc.replace_substring_regex(text, f"(^|{dialect.mark}){QUOTED}", r"\1")
        counts = np.asarray(pc.count_substring(unquoted, dialect.delimiter)) + 1
        _check_widths(counts, records, dialect, positions, file)
        if not dialect.has_loose_tail:
            raise
        kept = dialect.mark.join([dialect.any_field] * (max(positions) + 1))
        body = _joined(pc.replace_substring_regex(text, rf"(?s)^({kept}).*$", "\\1\n"))
        narrow = replace(dialect, width=max(positions) + 1)
        table = _parse(body, narrow, positions, records.has_quotes)
    is_padded = not records.has_quotes and any(c.encode() in body for c in dialect.padding)
    return {
        position: _trimmed(table[str(position)], dialect) if is_padded else table[str(position)]
        for position in positions
    }


def _parse(body: bytes, dialect: Dialect, positions: set[int], has_quotes: bool) -> pa.Table:
    wanted = [str(position) for position in positions]
    return csv.read_csv(
        # pyarrow would drop a byte-order mark at the start, so an empty line goes first.
        pa.BufferReader(b"\n" + body),
        csv.ReadOptions(
            column_names=[str(position) for position in range(dialect.width)],
            block_size=2 * MAX_LINE_BYTES,
        ),
        csv.ParseOptions(delimiter=dialect.delimiter, newlines_in_values=has_quotes),
        csv.ConvertOptions(
            check_utf8=False,
            column_types=dict.fromkeys(wanted, pa.string()),
            include_columns=wanted,
            null_values=[""],
            strings_can_be_null=True,
        ),
    )


def _unpadded(text: pa.Array, dialect: Dialect) -> pa.Array:
    """Remove the padding of fields, but not the spaces inside their quotes."""
    field, pad = f"(?:{QUOTED}|{dialect.bare})?", f"[{dialect.padding}]*"
    if _matching(text, rf"^{field}(?:{dialect.mark}{field})*\n$").all():
        return text
    return pc.replace_substring_regex(text, rf"{pad}({field}){pad}({dialect.mark}|\n)", r"\1\2")


def _trimmed(column: pa.ChunkedArray, dialect: Dialect) -> pa.ChunkedArray:
    column = pc.ascii_trim(column, dialect.padding)
    is_empty = pc.equal(column, "")
    return pc.if_else(is_empty, None, column) if pc.any(is_empty).as_py() else column


def _strings(block: bytes, starts: NDArray[np.int32]) -> pa.Array:
    buffers = [None, pa.py_buffer(starts), pa.py_buffer(block)]
    return pa.Array.from_buffers(pa.string(), len(starts) - 1, buffers)


def _matching(text: pa.Array, pattern: str) -> NDArray[Any]:
    return np.asarray(pc.match_substring_regex(text, pattern))


def _ragged(records: Records, row: int, count: int, dialect: Dialect, file: str) -> InputError:
    text = records.text[row].as_py().rstrip("\n")
    parted = "whitespace" if dialect.delimiter == WHITESPACE else repr(dialect.delimiter)
    remedies = list(dialect.remedies)
    if (mark := text.lstrip()[:1]) in _COMMENT_MARKS:
        remedies.insert(0, Remedy({"comment": mark}, "if it is a comment"))
    return Refusal(
        f"{file}, line {records.lines[row]} ({text[:60]!r}) has {count} field(s) parted by "
        f"{parted}, and the table starts with {dialect.width}. Each line must be one edge, not an "
        "adjacency list or a note.",
        *remedies,
        otherwise="mend the line",
    )
