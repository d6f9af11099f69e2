"""Whether the first row of a text table, which has none of the usual names, is a header."""

import re
from dataclasses import dataclass
from enum import Enum, auto

from extdiam_connectors.formats.reading import Reading
from extdiam_igraph.connect.headers import Refusal, Remedy, words_of
from extdiam_igraph.errors import option

_NUMBER = re.compile(r"[+-]?(\d+([.,]\d*)?|\.\d+)([eE][+-]?\d+)?")
_TELLING_NAMES = ("source", "target", "weight")
_NOT_NAMES = ("", "na", "n/a", "nan", "null", "none", "inf", "infinity")
#: Words for a kind of vertex, or for its part in an edge, and seldom for one vertex.
_KINDS = re.compile(
    "(id|name|node|vertex|col|column|left|right|first|second|head|tail|subject|object|user|person"
    "|friend|follow(er|ee|ed|ing)|pay(er|ee)|call(er|ee)|buyer|seller|customer|supplier|product"
    "|item|employee|manager|author|paper|cit(ing|ed)|actor|movie|gene|protein|city|airport"
    "|station|account|page|package|dependency)s?"
)
#: R's names for columns that have none.
_DEFAULT_NAME = re.compile(r"[VX](\d+)")
_COUNTERS = (["1", "2"], ["0", "1"], ["a", "b"], ["x", "y"])
#: Digits, and the marks of addresses and paths.
_ID_MARK = re.compile(r"[\d@/]")


class FirstRow(Enum):
    HEADER = auto()
    DATA = auto()
    UNCLEAR = auto()


@dataclass(frozen=True)
class AmbiguousRow:
    """A first row that proves to be an edge if one of its ids comes again anywhere in the file."""

    place: str
    is_likely_edge: bool

    def refusal(self) -> Refusal:
        return Refusal(
            f"{self.place} may be a header or an edge.",
            Remedy({"header": True}, "if it is a header"),
            Remedy({"header": False}, "if it is an edge"),
            otherwise=f"name the columns with {option('source_column')} and "
            f"{option('target_column')}",
        )

    def report(self, reading: Reading) -> None:
        """Warn or refuse, once the whole file has been read and none has come again."""
        if not self.is_likely_edge:
            raise self.refusal()
        reading.warn(
            f"{self.place} was taken for an edge. Pass {option('header', True)} if it holds "
            "column names."
        )


def judge_first_row(rows: list[list[str]], reading: Reading, place: str) -> FirstRow:
    """Decide from a sample of rows, and warn where that takes a guess."""
    options, first = reading.options, rows[0]
    if options.header is not None:
        return FirstRow.HEADER if options.header else FirstRow.DATA
    if reading.of_nodes and reading.is_header(first):
        return FirstRow.HEADER
    if _is_from_pandas(rows):
        return _guessed_header(reading, place)
    if is_numeric(first[:2]):
        return FirstRow.DATA
    named = [name for name in (options.source_column, options.target_column) if name]
    if (len(first) < 2 and not reading.of_nodes) or not all(str(n).isdigit() for n in named):
        # The message about the columns will show what this line holds.
        is_lone_word = len(first) < 2 and any(len(row) > 1 for row in rows)
        return FirstRow.DATA if is_lone_word else FirstRow.HEADER
    if not reading.of_nodes and (recurs(rows) or any(map(_NUMBER.fullmatch, first))):
        return FirstRow.DATA
    if any(field.lower() in _TELLING_NAMES for field in first):
        return FirstRow.HEADER
    has_shape_of_ids = _has_shape_of_ids(rows)
    if numeric_below(rows) or (not has_shape_of_ids and _reads_as_names(rows)):
        return _guessed_header(reading, place)
    if has_shape_of_ids:
        return FirstRow.DATA
    if reading.of_nodes:
        reading.warn(f"{place} was taken for a vertex. If it is a header, call the column 'id'.")
        return FirstRow.DATA
    return FirstRow.UNCLEAR


def is_numeric(fields: list[str]) -> bool:
    return all(map(_NUMBER.fullmatch, fields))


def are_default_names(names: list[str]) -> bool:
    numbers = [found and found[1] for found in map(_DEFAULT_NAME.fullmatch, names)]
    return numbers == [str(number) for number in range(1, len(names) + 1)]


def numeric_below(rows: list[list[str]]) -> bool:
    """Tell whether some column has a word on top, and only numbers below."""
    body = [row for row in rows[1:] if len(row) == len(rows[0])]
    return bool(body) and any(
        name.lower() not in _NOT_NAMES
        and not _NUMBER.fullmatch(name)
        and all(_NUMBER.fullmatch(row[position]) for row in body)
        for position, name in enumerate(rows[0])
    )


def recurs(rows: list[list[str]]) -> bool:
    """Tell whether an id of the first row comes again, other than in a copy of that row."""
    ids = set(rows[0][:2]) - {""}
    return any(row != rows[0] and not ids.isdisjoint(row[:2]) for row in rows[1:])


def _guessed_header(reading: Reading, place: str) -> FirstRow:
    remedy = "" if reading.of_nodes else f" Pass {option('header', False)} if it is an edge."
    reading.warn(f"{place} was taken for a header.{remedy}")
    return FirstRow.HEADER


def _is_from_pandas(rows: list[list[str]]) -> bool:
    """Tell whether the first row is "0,1" above words, or ",0,1": unnamed columns of a frame."""
    has_index = rows[0][0] == ""
    names = rows[0][1:] if has_index else rows[0]
    if len(names) < 2 or names != [str(number) for number in range(len(names))]:
        return False
    ids = [field for row in rows[1:] for field in row[:2]]
    return has_index or (bool(ids) and not any(map(_NUMBER.fullmatch, ids)))


def _has_shape_of_ids(rows: list[list[str]]) -> bool:
    """Tell whether the first row differs from a later one in its digits only, as n1 and n25 do."""
    shapes = [[re.sub(r"\d+", "0", field) for field in row[:2]] for row in rows]
    is_numbered = shapes[0] in shapes[1:] and any("0" in shape for shape in shapes[0])
    return is_numbered or all(re.search(r"\w@\w|://", field) for field in rows[0][:2])


def _reads_as_names(rows: list[list[str]]) -> bool:
    """Tell whether the first row stands out, as "payer,payee", "V1,V2" or words above codes do."""
    first, body = rows[0][:2], [row[:2] for row in rows[1:]]
    if len(first) < 2 or not body:
        return False
    if are_default_names(rows[0]):
        return True
    if _are_names(first):
        return not any(map(_are_names, body))
    is_marked = [any(map(_ID_MARK.search, row)) for row in (first, *body)]
    return len(body) > 1 and not is_marked[0] and all(is_marked[1:])


def _are_names(fields: list[str]) -> bool:
    words = [words_of(field) for field in fields]
    if len(words) < 2 or not all(words):
        return False
    one, other = words
    are_counted = len(one) > 1 and one[:-1] == other[:-1] and [one[-1], other[-1]] in _COUNTERS
    return are_counted or all(_KINDS.fullmatch(each[-1]) for each in words)
