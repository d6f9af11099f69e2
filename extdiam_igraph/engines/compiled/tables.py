"""Tables of distances in the narrowest cells that hold them, laid out for `kernels.lines`."""

from functools import partial
from typing import Any

import numpy as np

from extdiam_igraph.graph.arrays import Lengths
from extdiam_igraph.runtime.workers import Workers

LINE_BYTES = 64
#: Queries are cut into this many shares whatever the threads, so that the count of steps repeats.
_SHARES = 4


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
    size = row_bytes(columns, cell)
    memory = np.zeros(rows * size + LINE_BYTES, np.uint8)
    skip = -memory.ctypes.data % LINE_BYTES
    return memory[skip : skip + rows * size].view(cell).reshape(rows, size // cell.itemsize)


def copy_into(table: Lengths, first_column: int, distances: Lengths) -> None:
    """Store `distances`, in which -1 stands for no path, from `first_column` on."""
    from extdiam_igraph.engines.compiled.detours import copy_cells

    copy_cells(table, first_column, distances, float(unreached(table.dtype)))


def raise_to_detours(greatest: Lengths, queries: Lengths, rows: Lengths, workers: Workers) -> int:
    """Raise each `greatest[q]` to the most, over `rows`, of `(queries[q] + row).min()`.

    Return the cache lines that were compared.
    """
    from extdiam_igraph.engines.compiled import detours

    order, counts = np.arange(len(rows), dtype=np.int32), [-(-len(rows) // detours.FAN)]
    while counts[-1] > 1:
        counts.append(-(-counts[-1] // detours.FAN))
    levels = np.cumsum([0, *counts])
    boxes = new_table(int(levels[-1]), rows.shape[1], rows.dtype)
    detours.group_alike(rows, order, np.empty(order.size))
    detours.fill_tree(rows, order, boxes, levels)

    def compare(some_queries: Lengths, some_greatest: Lengths) -> int:
        hints = np.zeros(len(boxes) + len(rows), np.int32)
        pending = np.empty((detours.FAN * levels.size, 2), np.int64)
        return detours.raise_to_greatest(
            some_queries, some_greatest, rows, order, boxes, levels, hints, pending, workers.stop
        )

    shares = zip(*(np.array_split(each, _SHARES) for each in (queries, greatest)), strict=True)
    return sum(workers.run([partial(compare, *share) for share in shares], np.inf))
