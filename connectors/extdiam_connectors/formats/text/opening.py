"""The first lines of a text table, and the delimiter that they show."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from extdiam_connectors.formats.reading import WHITESPACE, Reading
from extdiam_connectors.formats.text.decoding import MAX_LINE_BYTES, line_too_long, text_blocks
from extdiam_connectors.formats.text.guess.dialect import Dialect
from extdiam_connectors.formats.text.guess.first_row import are_default_names, is_numeric, recurs
from extdiam_connectors.formats.text.guess.row_names import (
    count_rows,
    has_bare_numbers,
    has_quoted_names,
    has_short_header,
)
from extdiam_connectors.storage.files import DataFile
from extdiam_igraph import InputError
from extdiam_igraph.connect.headers import Refusal, Remedy

HEAD_BYTES = 4 * MAX_LINE_BYTES

_DELIMITERS = ("\t", ";", "|", ",", WHITESPACE)
_SAMPLE_ROWS = 1000
_SAMPLE_CHARACTERS = 1 << 18
_MOST_TITLE_LINES = 30
#: Two columns of endpoints have more than this share of their ids in common.
_SHARED_IDS = 1 / 4
_CELL_ERROR = re.compile(r"#(N/A|REF!|VALUE!|NAME\?|NUM!|DIV/0!)")
_BLANK = re.compile(r'[ \t\v\f,;|]*|(""[,;|\t]?)+')

#: A line's number, and its text.
Line = tuple[int, str]


@dataclass
class Opening:
    """The start of a text file, cut into fields."""

    head: bytes
    #: The text that follows `head`.
    blocks: Iterator[bytes]
    #: The comments above the table, and some of the lines below that are not comments.
    preamble: list[Line]
    lines: list[Line]
    #: Whether one of the `lines` is a header beyond doubt; its position, or else 0.
    is_named: bool
    top: int
    dialect: Dialect
    #: The fields of `lines`, from `top` on.
    rows: list[list[str]]
    #: Whether the first column was taken for R's row names although they have no quotes.
    guessed_row_names: bool = False

    @property
    def is_whole_file(self) -> bool:
        return len(self.head) < HEAD_BYTES


def read_opening(file: DataFile, reading: Reading) -> Opening | None:
    """Return the start of the file's table, or None if it has only comments."""
    options = reading.options
    blocks = text_blocks(file, options.encoding)
    head = _head(blocks, file)
    preamble, lines = _sample(head.decode(), options.skip_lines, options.comment_marks)
    delimiters = (options.delimiter,) if options.delimiter else _DELIMITERS
    if lines and (hint := re.fullmatch(r'"?sep=([\t,;|:])"?[,;]*', lines[0][1])):
        delimiters, lines = (options.delimiter or hint[1],), lines[1:]
    if not lines:
        refuse_commented_rows(preamble, [], Dialect(WHITESPACE, 2), reading, file.name)
        if next(blocks, None) is not None:
            raise InputError(
                f"{file.name} has no table in its first {len(head):,} bytes. "
                "Remove what is above it."
            )
        return None
    top, named = _named_header(lines, delimiters, reading)
    delimiter = named or _steadiest_delimiter(lines, delimiters, reading, file.name)
    dialect = _dialect(delimiter, lines[top:])
    rows = [dialect.split(line) for _, line in lines[top:]]
    opening = Opening(head, blocks, preamble, lines, named is not None, top, dialect, rows)
    if options.header is not False:
        _find_row_names(opening, reading)
    return opening


def _find_row_names(opening: Opening, reading: Reading) -> None:
    """Give R's column of row names the empty heading that `write.table` leaves out."""
    rows, dialect = opening.rows, opening.dialect
    text = [line for _, line in opening.lines[opening.top :]]
    are_quoted = has_quoted_names(rows, text, dialect.delimiter)
    if has_short_header(rows):
        are_names = reading.is_header(rows[0]) or are_default_names(rows[0])
        if are_quoted or (are_names and has_bare_numbers(rows)):
            rows[0].insert(0, "")
            dialect.width += 1
            opening.is_named, opening.guessed_row_names = True, not are_quoted
    elif rows[0][0] == "" and all(name and not is_numeric([name]) for name in rows[0][1:]):
        is_numbered = len(rows) > 1 and count_rows([row[0] for row in rows[1:]])
        opening.is_named |= len(rows[0]) > 2 and (are_quoted or is_numbered)


def line_place(file: str, line: Line) -> str:
    return f"{file}, line {line[0]} ({line[1][:60]!r})"


def refuse_commented_rows(
    preamble: list[Line], rows: list[list[str]], dialect: Dialect, reading: Reading, file: str
) -> None:
    """Refuse an opening line such as "#tag1 #tag2", among text ids that have no header."""
    if reading.options.comment is not None:
        return
    for number, line in preamble:
        fits = len(dialect.split(line)) == dialect.width or not rows
        if fits and _CELL_ERROR.match(line):
            raise InputError(
                f"{line_place(file, (number, line))} starts with a spreadsheet's error in place of "
                "an id. Mend the cell, or remove the row."
            )
        if fits and line[1:2] not in " \t#%" and not (rows and is_numeric(rows[0][:1])):
            raise Refusal(
                f"{line_place(file, (number, line))} may be a comment or a row.",
                Remedy({"comment": line[0]}, "if it is a comment"),
                Remedy({"comment": "none"}, "if it is a row"),
                otherwise="remove the line",
            )


def _head(blocks: Iterator[bytes], file: DataFile) -> bytes:
    """Gather the text from which the layout is worked out."""
    head = b""
    for block in blocks:
        head += block
        if len(head) >= HEAD_BYTES:
            break
    lengths = np.diff(np.flatnonzero(np.frombuffer(head, np.uint8) == ord("\n")), prepend=-1)
    if len(too_long := np.flatnonzero(lengths > MAX_LINE_BYTES + 1)):
        raise line_too_long(f"{file.name}, line {too_long[0] + 1}")
    return head


def _sample(text: str, skip: int, marks: str) -> tuple[list[Line], list[Line]]:
    """Return the opening comments, and the first lines that are neither comments nor blank."""
    preamble: list[Line] = []
    lines: list[Line] = []
    size = 0
    number = position = 0
    for match in re.finditer(r"(.+)\n", text):
        number, position = number + text.count("\n", position, match.end()), match.end()
        start = match[1].lstrip(" \t")
        if number <= skip or _BLANK.fullmatch(start):
            continue
        if start[0] not in marks or (lines and start[1:2] not in " \t" + marks):
            lines.append((number, match[1]))
            size += len(match[1])
        elif not lines:
            preamble.append((number, start))
        if len(lines) == _SAMPLE_ROWS or (size > _SAMPLE_CHARACTERS and len(lines) > 1):
            break
    return preamble, lines


def _dialect(delimiter: str, lines: list[Line]) -> Dialect:
    first = lines[0][1]
    if delimiter == WHITESPACE:
        if re.fullmatch(r"\S+ \S+ \{.*\}", first):
            return Dialect(WHITESPACE, 3, ends_in_dictionary=True)
        if any(re.search(r'(^|[ \t])"', line) for _, line in lines):
            delimiter = " "
    return Dialect(delimiter, len(Dialect(delimiter, 0).split(first)))


def _named_header(
    lines: list[Line], delimiters: tuple[str, ...], reading: Reading
) -> tuple[int, str | None]:
    """Find the line that holds known column names, and the delimiter that shows them."""
    if reading.options.header is False:
        return 0, None
    only_first = reading.options.header or reading.of_nodes
    for top in range(1 if only_first else min(len(lines), _MOST_TITLE_LINES)):
        for delimiter in delimiters:
            dialect = _dialect(delimiter, lines[top : top + 2])
            fields = dialect.split(lines[top][1])
            if not reading.is_header(fields) or (len(fields) < 2 and len(delimiters) > 1):
                continue
            below = [dialect.split(line) for _, line in lines[top + 1 : top + 20]]
            is_sentence = delimiter == WHITESPACE and below and len(below[0]) != len(fields)
            # u and v are as likely to be vertices as names.
            are_ids = max(map(len, fields[:2])) == 1 and recurs([fields, *below])
            if not is_sentence and (reading.options.header or not are_ids):
                return top, delimiter
    return 0, None


def _steadiest_delimiter(
    lines: list[Line], delimiters: tuple[str, ...], reading: Reading, file: str
) -> str:
    """Return the delimiter that splits the most lines into the same number of fields."""
    if len(delimiters) == 1:
        return delimiters[0]
    tables = {d: [*map(_dialect(d, lines).split, (t for _, t in lines))] for d in delimiters}
    votes = {
        delimiter: max(Counter(len(row) for row in rows if len(row) > 1).values(), default=0)
        for delimiter, rows in tables.items()
    }
    words = tables[WHITESPACE]
    if reading.of_nodes and not is_numeric([row[0] for row in words[1:]]):
        votes[WHITESPACE] = 0
    best = max(delimiters, key=lambda delimiter: votes[delimiter])
    if not votes[best]:
        return ","
    for rival in delimiters:
        if rival != best and votes[rival] >= votes[best] and _hold_mark(tables[rival], rival, best):
            return rival
    # Both "1 2<tab>5" and "1 2 0,5" are two ids and a weight, though they split evenly elsewhere.
    is_spaced = votes[WHITESPACE] == votes[best] and all(
        len(row) > 2 and best not in row[0] + row[1] and is_numeric(row[2:]) for row in words
    )
    if best == WHITESPACE or not is_spaced or any(" " not in row[0] for row in tables[best]):
        return best
    if all(map(is_numeric, words)):
        return WHITESPACE
    raise Refusal(
        f"{file}, line {lines[0][0]}: the fields of {lines[0][1][:60]!r} may be parted by "
        f"{best!r} or by spaces.",
        Remedy({"delimiter": "whitespace"}, "if no id holds a space"),
        Remedy({"delimiter": "tab" if best == "\t" else best}, "if some do"),
        otherwise="save it with one delimiter",
    )


def _hold_mark(rows: list[list[str]], delimiter: str, mark: str) -> bool:
    """Tell whether `mark` lies inside the ids of the first two columns, as in "0,0 0,1".

    Such ids all have as many parts. Cut in the wrong place, the columns would share no values.
    """
    ends = [row[:2] for row in rows if len(row) > 1]
    parts = [field.split(mark) for pair in ends for field in pair]
    if len({len(each) for each in parts}) > 1 or len(parts[0]) < 2 or not all(map(all, parts)):
        return False
    # A decimal comma may lie between numbers, but a space may not.
    if delimiter == WHITESPACE and all(map(is_numeric, parts)):
        return True
    sources, targets = map(set, zip(*ends, strict=True))
    return len(sources & targets) > _SHARED_IDS * min(len(sources), len(targets))
