"""Adjacency lists: lines such as "a b c", "a,b,c" and "a: b, c"."""

import re
from functools import partial

from extdiam_connectors.formats.lists import list_table, without_comments
from extdiam_connectors.formats.raw import RawTable
from extdiam_connectors.formats.reading import WHITESPACE, Reading
from extdiam_connectors.formats.text.words import BLANKS, LineFile, whole_numbers
from extdiam_connectors.storage.files import DataFile
from extdiam_igraph import InputError
from extdiam_igraph.connect.headers import Refusal, Remedy

#: Braces, quotes, and pairs such as 2:5 or 2,5 that give a neighbour with its weight.
_MORE_THAN_NAMES = re.compile(r'(?m)[{}]|(^|[\s,;])"|(^|\s)\d+[:,][\d.]+[ \t]+\d+[:,]\d|^\d+:\d')
_SEPARATORS = (b"\t", b";", b",", BLANKS, BLANKS + b",;")


def open_adjacency_lists(file: DataFile, reading: Reading) -> RawTable | None:
    """Each line gives edges from its first vertex to the others."""
    text, options = LineFile(file, reading), reading.options
    marks, skip = options.comment_marks, options.skip_lines
    opening = [(number, line) for number, line in text.opening(marks) if number > skip]
    if not opening:
        return None
    _refuse_counts(opening, file.name)
    sample = [line[:1000] for _, line in opening]
    has_colons = all(re.match(r"[^:]+:(\s|$)|\d+:[\d, ]*$", line) for line in sample)
    head = r"^[^:]*:" if has_colons else r"^\d+\s"
    tails = "\n".join(re.sub(head, "", line).strip() for line in sample)
    if found := _MORE_THAN_NAMES.search(tails):
        raise InputError(
            f"{file.name} has quotes, weights or attributes in its lists, as in {found[0]!r}. "
            "Write only the neighbours, or save one edge a line."
        )
    if options.delimiter is not None:
        separators = BLANKS if options.delimiter == WHITESPACE else options.delimiter.encode()
    elif re.fullmatch(r"[\d\s,;\[\]]*", tails):
        separators = BLANKS + b",;[]"
    else:
        present = [each for each in _SEPARATORS if each.startswith(b" ") or each.decode() in tails]
        separators = max(present, key=lambda each: _known_neighbors(sample, each, has_colons))
    is_bare = options.comment is not None or sample[0][0].isdigit()
    rows = partial(without_comments, marks=marks, is_bare=is_bare)
    names = ["source", "target"]
    return list_table("adjlist", text, rows, separators, names, has_colons=has_colons, after=skip)


def _known_neighbors(sample: list[str], separators: bytes, has_colons: bool) -> int:
    """Count the neighbours that also have a line. The right separators find the most."""
    marks = separators.decode()
    lines = (line.replace(":", marks[0], 1) if has_colons else line for line in sample)
    rows = [[word.strip() for word in re.split(f"[{marks}]", line)] for line in lines]
    heads = {row[0] for row in rows}
    if len(heads) < len(rows):  # A vertex has one line, so these separators are wrong.
        return 0
    return len(heads.intersection(word for row in rows for word in row[1:]))


def _refuse_counts(lines: list[tuple[int, str]], file: str) -> None:
    """Some lists have their sizes on top, or each vertex's degree before its neighbours."""
    rows = [re.findall(r"[^\s,;:]+", line) for _, line in lines]
    heads = [row[0] for row in rows[1:] if row]
    size = whole_numbers(rows[0])
    if (
        len(heads) > 3
        and len(size) in (1, 2)
        and size[0] == len(set(heads))
        and rows[0][0] in heads
    ):
        raise Refusal(
            f"{file}, line {lines[0][0]} seems to count the vertices.",
            Remedy({"skip_lines": lines[0][0]}),
            otherwise="remove the line",
        )
    if len({len(row) for row in rows}) > 2 and all(row[1:2] == [str(len(row) - 2)] for row in rows):
        raise InputError(f"The second word on each line of {file} counts the rest. Remove it.")
