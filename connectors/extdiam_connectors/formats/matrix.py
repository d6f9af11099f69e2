"""An adjacency matrix as text, with labels above it, beside it, on both sides or on neither."""

import re
from dataclasses import dataclass, replace
from functools import partial
from itertools import chain
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from extdiam_connectors.formats.numbered import one_to
from extdiam_connectors.formats.raw import MATRIX_SIDES, RawTable
from extdiam_connectors.formats.reading import Reading
from extdiam_connectors.formats.text.guess.first_row import are_default_names
from extdiam_connectors.formats.text.guess.matrix_cells import (
    NO_EDGE,
    VALUE,
    WIDE,
    cell_values,
    is_adjacency,
    is_gap,
)
from extdiam_connectors.formats.text.guess.row_names import count_rows
from extdiam_connectors.formats.text.opening import Opening, read_opening
from extdiam_connectors.formats.text.records import all_records, split_fields
from extdiam_connectors.formats.text.words import whole_numbers
from extdiam_connectors.formats.whole import whole_graph
from extdiam_connectors.storage.files import DataFile
from extdiam_igraph import InputError
from extdiam_igraph.arguments import ASSUMED
from extdiam_igraph.connect.headers import Refusal, Remedy
from extdiam_igraph.connect.values import WeightReader, equal_but_for_rounding, joined_weights
from extdiam_igraph.errors import option

_MOST_TITLE_ROWS = 5
#: The corner of a file in which cells are checked for being numbers.
_CHECKED_ROWS, _CHECKED_COLUMNS = 5, 100
#: With a greater share of cells that are no numbers, it is a table of something else.
_MOST_FAULTY = 0.2
#: The name and values of the ids, and the position among them of each row and each column.
_Vertices = tuple[tuple[str, pa.ChunkedArray], NDArray[np.int64], NDArray[np.int64]]
_TWO_SIDES = Remedy({"bipartite": True}, "if its rows and its columns are separate vertices")


@dataclass
class _Cells:
    """The cells that are edges, and the labels of all rows."""

    #: The row and column of each.
    places: NDArray[np.int64]
    values: pa.ChunkedArray
    height: int
    beside: list[str]


def open_matrix(file: DataFile, reading: Reading) -> RawTable | None:
    """A cell is an edge from its row to its column, unless it is zero, empty, NA or infinite."""
    opening = read_opening(file, reading)
    return None if opening is None else _read(opening, file, reading)


def evident_matrix(opening: Opening, file: DataFile, reading: Reading) -> RawTable | None:
    """Read a text file as a matrix if its labels or its diagonal show that it is one."""
    rows = opening.rows
    is_named = opening.top > 0 or reading.is_header(rows[0])
    if not is_named and (
        _is_headed(rows) or _has_gaps_on_diagonal(rows) or _has_default_labels(rows)
    ):
        return _read(opening, file, reading)
    for top in range(min(_MOST_TITLE_ROWS, len(opening.rows))):
        if not _is_labelled(_without_empty_tail(opening.rows[top:])):
            continue
        if top == 0:
            return _read(opening, file, reading)
        line = opening.lines[opening.top + top][0]
        raise Refusal(
            f"{file.name} seems to have an adjacency matrix from line {line}.",
            Remedy({"skip_lines": line - 1}),
            otherwise=f"name the columns with {option('source_column')} and "
            f"{option('target_column')}, if its rows are edges",
        )
    return None


def _is_labelled(rows: list[list[str]]) -> bool:
    """Most labels suffice, so that a matrix with a fault is refused as a matrix."""
    body = rows[1:]
    size = len(body[-1]) - 1 if len(body) > 1 else 0
    if size < 2 or len(rows[0]) - size not in (0, 1) or len(body) > 2 * size:
        return False
    above, beside = rows[0][-size:], [row[0] for row in body]
    cells = [cell for row in body[:_CHECKED_ROWS] for cell in row[1:_CHECKED_COLUMNS]]
    if sum(not VALUE.match(cell) for cell in cells) > _MOST_FAULTY * len(cells):
        return False
    if size < 4 and are_default_names(above) and _are_numbered(beside):
        # R labels a short list of edges in the same way, so the cells must tell.
        values = cell_values([row[1:] for row in body])
        if values is None or len(body) > size or not is_adjacency(values):
            return False
    if all(map(VALUE.match, above)):
        # Numbers could as well be edges, or the default names of a pandas frame.
        has_corner = len(rows[0]) == size or not rows[0][0]
        has_diagonal = len({tuple(row[i : i + 1]) for i, row in enumerate(body, 1)}) == 1
        return has_corner and above[: len(body)] == beside and (size > 3 or has_diagonal)
    return 2 * len({*map(_loosely, beside)} & {*map(_loosely, above)}) > len(beside)


def _is_headed(rows: list[list[str]]) -> bool:
    """Tell whether labels stand above a square of numbers whose diagonal is empty."""
    size, body = len(rows[0]), rows[1:]
    is_square = len(body) == size or (size > WIDE and 0 < len(body) < size)
    if size < 4 or not is_square or any(len(row) != size for row in body):
        return False
    are_labels = len(set(rows[0])) == size and all(map(VALUE.match, chain(*body[:_CHECKED_ROWS])))
    return are_labels and all(re.match(NO_EDGE, row[i] or "0") for i, row in enumerate(body))


def _has_gaps_on_diagonal(rows: list[list[str]]) -> bool:
    """Tell whether a square with no labels has NA, or the like, all down its diagonal."""
    if not 2 < len(rows) <= len(rows[0]) or any(len(row) != len(rows[0]) for row in rows):
        return False
    return all(is_gap(row[i]) for i, row in enumerate(rows)) and cell_values(rows) is not None


def _top_is_labels(top: list[str], file: str, reading: Reading) -> bool:
    """Past a blank corner, a symmetric matrix's first row and column agree as labels do."""
    numbers = whole_numbers(top)
    if len(set(numbers)) < len(top):
        return False
    if numbers != sorted(numbers):
        bare = Remedy({"format": "matrix", "header": False}, "if they are cells")
        reading.warn(f"The first row and column of {file} were taken for labels; {bare}.")
    return True


def _has_default_labels(rows: list[list[str]]) -> bool:
    """Tell whether R or pandas has made up the labels on one side of an adjacency matrix."""
    (corner, *above), *body = rows
    if corner or not 2 < len(body) <= len(above) or any(len(x) != len(rows[0]) for x in body):
        return False
    if not (are_default_names(above) or _are_numbered([row[0] for row in body])):
        return False
    values = cell_values([row[1:] for row in body])
    return values is not None and is_adjacency(values)


def is_numbered_square(rows: list[list[str]]) -> bool:
    """Tell whether each row of an adjacency matrix starts with its number, and none is above."""
    if not 2 < len(rows) < len(rows[0]) or not _are_numbered([row[0] for row in rows]):
        return False
    values = cell_values([row[1:] for row in rows])
    return values is not None and is_adjacency(values)


def _are_numbered(labels: list[str]) -> bool:
    return count_rows(labels, first=0) or count_rows(labels, first=1)


def _body_width(rows: list[list[str]]) -> int:
    """The first row may lack its corner, so the second counts if there is one."""
    return len(rows[1] if len(rows) > 1 else rows[0])


def _without_empty_tail(rows: list[list[str]]) -> list[list[str]]:
    return [row[:-1] for row in rows] if all(len(row) > 1 and not row[-1] for row in rows) else rows


def _read(opening: Opening, file: DataFile, reading: Reading) -> RawTable:
    """A symmetric matrix is an undirected graph."""
    rows, header = _without_empty_tail(opening.rows), reading.options.header
    width, is_labelled = _body_width(rows), _is_labelled(rows)
    has_corner = len(rows[0]) < width or not rows[0][0]
    has_words_above = not all(map(VALUE.match, rows[0][1:]))
    has_top = is_labelled or has_corner or has_words_above or _is_headed(rows)
    if header is not None:
        has_top = header
    if not header and _has_gaps_on_diagonal(rows):
        may_be_labelled = is_labelled and header is None
        has_top = is_labelled = may_be_labelled and _top_is_labels(rows[0][1:], file.name, reading)
    has_words = any(not VALUE.match(row[0]) for row in rows[int(has_top) :])
    has_side = is_labelled or has_words or (has_top and has_corner)
    has_side |= not has_top and is_numbered_square(rows)
    size = width - 1 if has_side else width
    if size < 1 or (has_top and len(rows[0]) not in (size, width)):
        raise InputError(f"The first rows of {file.name} are not those of a matrix. Mend them.")
    cells = _cells(opening, has_top, range(width - size, width), file.name, reading)
    above = rows[0][-size:] if has_top else []
    if reading.options.bipartite:
        ids, row_ids, column_ids = _two_sides(above, cells, size, file.name)
    else:
        ids, row_ids, column_ids = _vertices(above, cells, size, file.name, reading)
    ends = np.column_stack([row_ids[cells.places[:, 0]], column_ids[cells.places[:, 1]]])
    weight = cells.values
    directed = False if _is_symmetric(ends, weight.to_numpy()) else ASSUMED
    if not directed:
        upper = ends[:, 0] <= ends[:, 1]
        ends, weight = ends[upper], weight.filter(upper)
    table = whole_graph("matrix", file, reading, ids, ends, directed, {"weight": lambda: weight})
    return replace(table, sides=MATRIX_SIDES) if reading.options.bipartite else table


def _cells(opening: Opening, has_top: bool, columns: range, file: str, reading: Reading) -> _Cells:
    dialect = replace(opening.dialect, width=_body_width(opening.rows), ends_in_dictionary=False)
    dialect.comment_marks = reading.options.comment_marks
    has_commas = any("," in cell for row in opening.rows[1:] for cell in row[columns.start :])
    weights = WeightReader(decimal=reading.options.decimal or ("," if has_commas else "."))
    places, values, height, beside = [np.empty((0, 2), np.int64)], [], 0, list[str]()
    blocks = chain([opening.head], opening.blocks)
    for records in all_records(blocks, opening.lines[opening.top][0] + int(has_top), dialect, file):
        if not (count := len(records.lines)):
            continue
        fields = split_fields(records, dialect, set(range(columns.stop)), file)
        beside += fields[0].fill_null("").to_pylist() if columns.start else []
        text = pa.chunked_array([chunk for i in columns for chunk in fields[i].chunks])
        kept = np.flatnonzero(pc.fill_null(pc.not_equal(text, "0"), False))
        kept = kept[~np.asarray(pc.match_substring_regex(text.take(kept), NO_EDGE), np.bool_)]
        kept = kept[np.argsort(kept % count, kind="stable")]
        text = pc.replace_substring_regex(text.take(kept), "(?i)^true$", "1")
        values.append(weights.read(text, partial(_place, file, records.lines[kept % count])))
        places.append(np.column_stack([height + kept % count, kept // count]))
        height += count
        reading.check_size(sum(map(len, places)))
    return _Cells(np.concatenate(places), joined_weights(values), height, beside)


def _place(file: str, lines: NDArray[np.int64], cell: int) -> str:
    return f"{file}, line {lines[cell]}"


def _two_sides(above: list[str], cells: _Cells, size: int, file: str) -> _Vertices:
    """Each row is a vertex, and each column another."""
    ids = []
    for side, labels, count in zip(
        MATRIX_SIDES, (cells.beside, above), (cells.height, size), strict=True
    ):
        _check_labels(labels, file)
        ids += [f"{side}:{label}" for label in labels or range(1, count + 1)]
    named = "label" if above or cells.beside else "number", pa.chunked_array([ids], pa.string())
    return named, np.arange(cells.height), cells.height + np.arange(size)


def _check_labels(labels: list[str], file: str) -> None:
    if len(set(labels) - {""}) < len(labels):
        raise InputError(f"A label of the matrix {file} is empty or comes twice. Mend it.")


def _vertices(above: list[str], cells: _Cells, size: int, file: str, reading: Reading) -> _Vertices:
    beside = cells.beside
    if cells.height != size and not (above and beside):
        first_row = "cells" if above else "labels"
        remedies = [Remedy({"header": not above}, f"if its first row is {first_row}")]
        if reading.options.format == "matrix":
            remedies.append(_TWO_SIDES)
        raise Refusal(
            f"{file} has {cells.height:,} rows of {size:,} cells, and is not square. It may be cut "
            "short.",
            *remedies,
            otherwise="give it labels above and beside it",
        )
    if not (above or beside):
        return ("number", one_to(size)), np.arange(size), np.arange(size)
    if set(above) != set(beside) and [*map(_loosely, above)] == [*map(_loosely, beside)]:
        above = beside
    elif len(above) == len(beside) and set(above).isdisjoint(beside):
        # R and pandas make up labels for a side that has none.
        is_default, is_numbered = are_default_names(above), _are_numbered(beside)
        if is_default and (is_numbered or _joins_one_kind(cells)):
            above = beside
        elif is_numbered and _joins_one_kind(cells):
            beside = above
    above, beside = above or beside, beside or above
    for labels in above, beside:
        _check_labels(labels, file)
    if odd := sorted(set(above) ^ set(beside)):
        problem = f"The matrix {file} has the label {odd[0]!r:.60} on one side only."
        if reading.options.format != "matrix":
            if set(above).isdisjoint(beside):
                raise Refusal(problem, _TWO_SIDES, otherwise="give both sides the same labels")
            raise InputError(f"{problem} It may be cut short, or have totals. Mend it.")
        reading.warn(f"{problem} Every label is taken for a vertex.")
    places = {label: place for place, label in enumerate(dict.fromkeys(beside + above))}
    rows, columns = (np.array([places[x] for x in labels], np.int64) for labels in (beside, above))
    return ("label", pa.chunked_array([list(places)], pa.string())), rows, columns


def _joins_one_kind(cells: _Cells) -> bool:
    """A square table of people by events has neither an empty diagonal nor symmetry."""
    rows, columns = cells.places.T
    return not (rows == columns).any() or _is_symmetric(cells.places, cells.values.to_numpy())


def _loosely(label: str) -> str:
    """R's data frames put an X before a digit, and a point for any other character."""
    return re.sub(r"\W", ".", re.sub(r"^X(?=\d)", "", label)).casefold()


def _is_symmetric(ends: NDArray[np.int64], weights: NDArray[Any]) -> bool:
    forward, backward = np.lexsort(ends.T[::-1]), np.lexsort(ends.T)
    are_mirrored = np.array_equal(ends[forward], ends[backward, ::-1])
    return are_mirrored and equal_but_for_rounding(weights[forward], weights[backward])
