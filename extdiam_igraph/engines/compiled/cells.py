"""Tables of distances in the narrowest cells that hold them, laid out for `simd.lines`."""

from typing import Any

import numpy as np

from extdiam_igraph.engines.compiled.simd.vectors import at
from extdiam_igraph.graph.arrays import Lengths
from extdiam_igraph.jit import compiled
from extdiam_igraph.runtime.aligned import LINE_BYTES, aligned


def cell_type(longest: float, whole: bool) -> np.dtype[Any]:
    """The narrowest type whose largest value exceeds `longest`."""
    kinds = (np.uint8, np.uint16, np.uint32) if whole else ()
    return np.dtype(next((kind for kind in kinds if longest < np.iinfo(kind).max), np.float64))


def unreached(cell: np.dtype[Any]) -> Any:
    """What a cell holds for no path, or for one too long to hold."""
    return cell.type(np.inf if cell.kind == "f" else np.iinfo(cell).max)


def row_bytes(columns: Any, cell: np.dtype[Any]) -> Any:
    return -(-columns * cell.itemsize // LINE_BYTES) * LINE_BYTES


def new_table(rows: int, columns: int, cell: np.dtype[Any]) -> Lengths:
    """Zeros, with columns added until each row is whole cache lines."""
    return aligned((rows, row_bytes(columns, cell) // cell.itemsize), cell)


def copy_into(table: Lengths, first_column: int, distances: Lengths) -> None:
    """Store `distances`, in which -1 stands for no path, from `first_column` on."""
    _copy_cells(table, first_column, distances, float(unreached(table.dtype)))


@compiled
def _copy_cells(table: Lengths, first_column: int, distances: Lengths, top: float) -> None:
    """What is negative or above `top` becomes `top`."""
    for row in range(distances.shape[0]):
        for column in range(distances.shape[1]):
            distance = distances[row, column]
            table[row, at(first_column + column)] = distance if 0 <= distance < top else top
