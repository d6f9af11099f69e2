"""What the cells of a matrix in text may hold, and which squares of them are adjacency matrices."""

import re

#: What programs write where there is no edge, besides zero and nothing at all.
_GAP = r"na|n/a|#n/a|nan|null|none|inf|infinity|false|-"
NO_EDGE = rf"(?i)^([+-]?(0+[.,]?0*|[.,]0+)(e[+-]?\d+)?|{_GAP})$"
VALUE = re.compile(rf"{NO_EDGE}|^(true|[+-]?[\d.,]+(e[+-]?\d+)?|)$")
#: The sample of a matrix wider than this may end before its last row.
WIDE = 250


def is_gap(cell: str) -> bool:
    """Tell whether a cell says that there is no edge, and is not a number."""
    return re.fullmatch(f"(?i)|{_GAP}", cell) is not None


def cell_values(rows: list[list[str]]) -> list[list[float]] | None:
    """The cells as numbers, with 0 for a gap. None if the rows differ in length or hold words."""
    if any(len(row) != len(rows[0]) for row in rows):
        return None
    try:
        values = {cell: _value(cell) for cell in {cell for row in rows for cell in row}}
    except ValueError:
        return None
    return [[values[cell] for cell in row] for row in rows]


def is_adjacency(square: list[list[float]]) -> bool:
    """Tell whether it has no loops, only 0s and 1s, or symmetry about an even diagonal.

    Of a large matrix, the first rows are enough.
    """
    diagonal = {row[i] for i, row in enumerate(square)}
    is_binary = {value for row in square for value in row} <= {0, 1}
    is_symmetric = all(row[j] == square[j][i] for i, row in enumerate(square) for j in range(i))
    return diagonal == {0} or is_binary or (is_symmetric and len(diagonal) == 1)


def _value(cell: str) -> float:
    if is_gap(cell):
        return 0
    return 1 if cell.lower() == "true" else float(cell.replace(",", "."))
