"""Whether the first line of a list of edges counts its vertices and edges."""

import re

from extdiam_connectors.formats.reading import Reading
from extdiam_connectors.formats.text.opening import Line
from extdiam_connectors.formats.text.words import whole_numbers
from extdiam_igraph.connect.headers import Refusal, Remedy

#: In fewer rows than this, numbers agree by chance too often.
_TELLING_ROWS = 6


def check_size_line(
    rows: list[list[str]], lines: list[Line], count: int, reading: Reading, file: str
) -> None:
    """Refuse a first row that gives the size, and warn of one that may.

    `rows` and `lines` are a sample from the top of a file that has `count` rows.
    """
    size, edges = whole_numbers(rows[0][:3]) or whole_numbers(rows[0][:2]), count - 1
    if len(size) < 2 or edges < 2:
        return
    ids = {field for row in rows[1:] for field in row[:2]}
    numbers = whole_numbers(list(ids))
    most, is_telling, is_whole = max(numbers, default=0), edges >= _TELLING_ROWS, len(rows) >= count

    def counts_vertices(n: int) -> bool:
        if not is_whole:
            return n >= len(ids) and (n >= most or n <= 2 * edges)
        is_ample = is_telling and n >= max(most, len(ids))
        return n == len(ids) or 0 < most <= n <= most + 1 or is_ample

    n, m = size[:2]
    is_square, is_oblong = n == m >= most, is_telling and max(n, m) > most < 2 * min(n, m)
    is_matrix = size[2:] == [edges] and most > 0 and (is_square or is_oblong)
    # Some count each edge once for each of its ends, and some put the edges first.
    is_doubled = is_telling and m in (2 * edges, edges / 2) and m + 1 >= n >= most
    is_reversed = is_telling and n == edges > most and counts_vertices(m)
    counts_both = is_reversed or ((m == edges or is_doubled) and counts_vertices(n))
    is_sure = is_matrix or (counts_both and (m > most or len(rows[0]) == 2))
    # The count of edges is often wrong, so the count of vertices and one more sign are enough.
    is_miscounted = is_telling and (
        (counts_vertices(n) and _is_spaced_otherwise(lines))
        or (is_whole and n == len(ids) and _is_no_edge(rows, ids, most))
    )
    if not (is_sure or is_miscounted or (m == edges and n >= most > 0)):
        return
    line = lines[0][0]
    remedy = Remedy({"skip_lines": line}, "(any vertex that has no edge is then left out)")
    if is_matrix and min(numbers) > 0:
        remedy = Remedy({"format": "mtx"})
    if is_sure and reading.options.header is None:
        raise Refusal(
            f"{file}, line {line} seems to give the numbers of vertices and edges.",
            remedy,
            Remedy({"header": False}, "if it is an edge"),
        )
    reading.warn(
        f"{file}, line {line} was taken for an edge. If it gives the numbers of vertices and "
        f"edges, {remedy}."
    )


def _is_spaced_otherwise(lines: list[Line]) -> bool:
    """Tell whether the first line has a space where all the others have a tab, or the reverse."""
    first, *rest = (bool(re.match(r"\s*\S+ *\t", text)) for _, text in lines)
    return first not in rest


def _is_no_edge(rows: list[list[str]], ids: set[str], most: int) -> bool:
    """Tell whether a first row "n m", above n vertices, is unlike the edges below it."""
    n, m = map(int, rows[0][:2])
    if not most:  # The ids are not numbers.
        return False
    if m > n + 1 and n >= most:
        return True
    # In a forest, such a row may well close a ring, or go on with a path or a matching.
    is_forest = len(rows) <= len(ids)
    if is_forest and (rows[0][0] in ids or m in (0, n + 1)):
        return False
    sources = [int(row[0]) for row in rows[1:]]
    breaks_order = sources == sorted(sources) and sources[0] < min(n, sources[-1])
    return breaks_order or (ids.isdisjoint(rows[0][:2]) and m != n + 1)
