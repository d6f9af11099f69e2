"""Work out which of a text table's lines are header, title and rows."""

from collections import Counter
from dataclasses import dataclass
from itertools import chain

from extdiam_connectors.formats.reading import WHITESPACE, Reading
from extdiam_connectors.formats.text.guess.dialect import Dialect
from extdiam_connectors.formats.text.guess.first_row import (
    AmbiguousRow,
    FirstRow,
    is_numeric,
    judge_first_row,
    numeric_below,
)
from extdiam_connectors.formats.text.guess.other_shapes import (
    refuse_cytoscape_table,
    refuse_metis,
    refuse_split_ids,
    remedies_for_ragged,
)
from extdiam_connectors.formats.text.guess.row_names import has_short_header
from extdiam_connectors.formats.text.opening import Line, Opening, line_place, refuse_commented_rows
from extdiam_connectors.formats.text.words import whole_numbers
from extdiam_igraph.connect.headers import Refusal, Remedy, counted_pairs, endpoint_pairs, numbered
from extdiam_igraph.errors import option

#: A table with no header and more columns than this is likelier a matrix.
_WIDEST_LIST = 30
#: Below "0,1", this many rows with no vertex 0 are no longer chance.
_TELLING_ROWS = 10


@dataclass
class TextLayout:
    """How to read the rows of a text table."""

    dialect: Dialect
    names: list[str]
    #: The number of the first line below the header, title and opening comments.
    first_line: int
    has_header: bool
    #: Whether the columns have no names, and the endpoints come first as usual.
    conventional: bool
    #: The comment lines above the table.
    preamble: list[str]
    #: Some of the first rows.
    sample: list[list[str]]
    #: Set if the first row is taken for an edge only on trial.
    ambiguous_row: AmbiguousRow | None


def find_layout(opening: Opening, reading: Reading, file: str) -> TextLayout:
    """Settle the header and the comments of the table that `opening` starts."""
    options, marks = reading.options, reading.options.comment_marks
    preamble, lines, rows, top = opening.preamble, opening.lines, opening.rows, opening.top
    dialect, is_named = opening.dialect, opening.is_named
    is_open = not (reading.of_nodes or options.names_columns)
    if is_open and not (reading.is_header(rows[0]) or counted_pairs(rows[0])):
        refuse_cytoscape_table(rows, file)
    if is_named:
        _pass_over_title(lines[:top], lines[top], dialect, reading, file)
        _check_short_header(opening, reading, file)
    else:
        if is_open and options.header is None:
            refuse_metis(lines, file)
            dialect.remedies = remedies_for_ragged(rows, dialect)
        if is_open and options.delimiter is None:
            refuse_split_ids(rows, lines[0], file)
        _refuse_odd_start(rows, lines, reading, file)
        if _starts_with_lone_cell(rows) and options.header is None and not reading.of_nodes:
            raise Refusal(
                f"{line_place(file, lines[0])} looks like a title.",
                Remedy({"skip_lines": lines[1][0] - 1}),
                Remedy({"header": True}, "if it names the columns"),
                otherwise="remove it",
            )
    names = (
        None if is_named or options.header else _commented_header(preamble, dialect, reading, file)
    )
    if names is not None and not is_numeric(rows[0][:2]) and numeric_below(rows):
        names = None
    first_row = FirstRow.HEADER if is_named else FirstRow.DATA
    if not is_named and names is None:
        first_row = judge_first_row(rows, reading, line_place(file, lines[0]))
    has_header = first_row is FirstRow.HEADER
    if has_header:
        dialect.check_quotes(lines[top][1], f"{file}, line {lines[top][0]}")
        names, rows = rows[0], rows[1:]
    elif names is None:
        refuse_commented_rows(preamble, rows, dialect, reading, file)
    conventional = names is None and _is_conventional(rows)
    ambiguous_row = None
    if first_row is FirstRow.UNCLEAR:
        # Lists parted by spaces seldom have a header.
        is_spaced = dialect.delimiter == WHITESPACE and "\t" not in lines[0][1]
        ambiguous_row = AmbiguousRow(
            line_place(file, lines[0]), is_likely_edge=is_spaced or len(rows) == 1
        )
        if not (conventional or options.source_column):
            raise ambiguous_row.refusal()
    elif not has_header and options.header is None and _may_be_from_pandas(rows, dialect):
        ambiguous_row = AmbiguousRow(line_place(file, lines[0]), is_likely_edge=True)
        if _counts_from_one(rows):
            ambiguous_row.report(reading)
    # "# text" is a comment anywhere, but "#text" may be an id unless the ids are numbers.
    dialect.comment_marks = marks
    dialect.bare_comments = options.comment is not None or (
        not has_header and is_numeric(rows[0][:2])
    )
    return TextLayout(
        dialect,
        names or numbered(dialect.width),
        first_line=lines[top][0] + int(has_header),
        has_header=has_header,
        conventional=conventional,
        preamble=[line for _, line in preamble],
        sample=rows,
        ambiguous_row=ambiguous_row,
    )


def _starts_with_lone_cell(rows: list[list[str]]) -> bool:
    """In a table of two columns that may be an edge with no target, unless the ids are numbers."""
    if len(rows) < 2 or len(rows[0]) < 2 or any(rows[0][1:]):
        return False
    return len(rows[0]) > 2 or (is_numeric(rows[-1]) and not is_numeric(rows[0][:1]))


def _pass_over_title(
    title: list[Line], header: Line, dialect: Dialect, reading: Reading, file: str
) -> None:
    for number, line in title:
        fields = dialect.split(line)
        if (len(fields) == dialect.width and sum(map(bool, fields)) > 1) or (
            len(fields) > 1 and is_numeric(fields[:2])
        ):
            raise Refusal(
                f"{file}, line {header[0]} looks like a header, but line {number} above it looks "
                "like a row.",
                Remedy({"skip_lines": header[0] - 1}, "if the lines above are a title"),
                Remedy({"header": False}, "if all are edges"),
                otherwise="remove what stands above the header",
            )
    if title:
        reading.warn(f"{file}: took the text above the header on line {header[0]} for a title.")


def _refuse_odd_start(
    rows: list[list[str]], lines: list[Line], reading: Reading, file: str
) -> None:
    """Refuse a first line that is unlike the rest, where no known header follows."""
    widths, size = [len(row) for row in rows], whole_numbers(rows[0])
    usual, count = Counter(widths[::-1]).most_common(1)[0]
    start = widths.index(usual)
    is_odd = start > 0 and count == len(rows) - start > 1
    if reading.options.names_columns:
        if reading.options.header is False:
            return
        # Rows may now differ in length, so a title shows only as words above numbers.
        numeric = [is_numeric(row[:1]) for row in rows]
        first = numeric.index(True) if numeric[-1] else 0
        if first and all(numeric[first:]) and (first > 1 or widths[0] != widths[first]):
            start, usual, is_odd = first, widths[first], not reading.options.header
        elif widths[0] > usual and not size:
            return
    if not is_odd:
        return
    remedies = [Remedy({"skip_lines": lines[start][0] - 1}, "if it is a title or a size")]
    if len(size) == 3 and size[0] == size[1] and "0" not in chain(*rows):
        remedies = [Remedy({"format": "mtx"}, "if it is the size of a matrix")]
    elif has_short_header(rows) and not reading.options.names_columns:
        remedies.insert(0, _past_row_names(lines[0], rows[0]))
    if reading.options.names_columns:
        remedies.append(Remedy({"header": False}, "if it is an edge"))
    below = f"the rows from line {lines[start][0]}"
    unlike = f"has {widths[0]} field(s), and {below} have {usual}"
    if widths[0] == usual:
        unlike = f"starts with a word, and {below} with numbers"
    problem = f"{line_place(file, lines[0])} {unlike}."
    raise Refusal(problem, *remedies, otherwise="remove what stands above the table")


def _check_short_header(opening: Opening, reading: Reading, file: str) -> None:
    """A header may lack a name for the first column, as R writes it, or for the last."""
    header = opening.lines[opening.top]
    if opening.guessed_row_names:
        reading.warn(
            f"{line_place(file, header)} is one name short, so the first column was taken for "
            "R's row numbers. If it is not that, give every column a name."
        )
    elif has_short_header(opening.rows):
        opening.dialect.remedies = (
            _past_row_names(header, opening.rows[0]),
            Remedy({"skip_lines": header[0]}, "if the first two columns are the endpoints"),
        )


def _past_row_names(header: Line, names: list[str]) -> Remedy:
    """Columns are numbered from 1, and the rows' names come before those that the header has."""
    pairs = endpoint_pairs(names)
    source, target = pairs[0] if pairs else (0, 1)
    options = {"skip_lines": header[0], "source_column": source + 2, "target_column": target + 2}
    return Remedy(
        options,
        "if each row starts with its name, as R writes it, and edges run from "
        f"{names[source][:60]!r} to {names[target][:60]!r}",
    )


def _may_be_from_pandas(rows: list[list[str]], dialect: Dialect) -> bool:
    """The columns of a frame that has no names are saved as "0,1"."""
    names = [str(number) for number in range(dialect.width)]
    return dialect.delimiter in (",", "\t") and len(rows) > 3 and rows[0] == names


def _counts_from_one(rows: list[list[str]]) -> bool:
    """Tell whether, below "0,1", a graph with cycles has a vertex 1 and no vertex 0."""
    ids = {field for row in rows[1:] for field in row[:2]}
    return "1" in ids and "0" not in ids and len(rows) > max(len(ids) + 1, _TELLING_ROWS)


def _commented_header(
    preamble: list[Line], dialect: Dialect, reading: Reading, file: str
) -> list[str] | None:
    """Return the names in a last comment such as SNAP's "# FromNodeId ToNodeId"."""
    if not preamble or reading.options.header is False:
        return None
    number, comment = preamble[-1]
    text = comment.lstrip(comment[0]).lstrip(" \t")
    splits = (splitter.split(text) for splitter in (dialect, Dialect(WHITESPACE, 0)))
    fitting = [fields for fields in splits if len(fields) == dialect.width]
    for fields in fitting:
        if reading.is_header(fields):
            return fields
    may_be_names = any(len(row) > 2 and all(map(str.isidentifier, row)) for row in fitting)
    if may_be_names and reading.options.source_column is None and not reading.of_nodes:
        reading.warn(
            f"{file}: the first two columns were taken for the endpoints. If the comment on line "
            f"{number} names others, pass {option('source_column')} and {option('target_column')}."
        )
    return None


def _is_conventional(rows: list[list[str]]) -> bool:
    """Rule out an adjacency matrix, and rows such as "alice knows bob"."""
    first = rows[0]
    if len(first) < 3:
        return True
    is_square = len(rows) == len(first) or len(first) > _WIDEST_LIST
    if is_square and (len(first) > 4 or {field for row in rows for field in row} <= {"0", "1"}):
        return False
    return is_numeric(first[:2]) or is_numeric(first[2:3]) or first[2][:1] in ("", "{")
