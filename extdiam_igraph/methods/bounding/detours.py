"""For each row of one table, the greatest detour to a row of another, by branch and bound.

The *detour* between two rows is the least of their sums, column by column. A *box* holds the
column maxima of the rows under it, so the detour to a box is at least that to any of those rows.
"""

import math
from functools import partial
from typing import NamedTuple

import numpy as np

from extdiam_igraph.engines.compiled.cells import new_table
from extdiam_igraph.engines.compiled.simd.lines import (
    any_sum_within,
    least_sum,
    line_cells,
    raise_line,
)
from extdiam_igraph.engines.compiled.simd.vectors import at, signed
from extdiam_igraph.graph.arrays import Floats, Indices, Ints, Lengths
from extdiam_igraph.jit import compiled
from extdiam_igraph.runtime.threads import Workers

#: The rows under one box, and the boxes under one box of the next level. A power of two.
FAN = 8
#: The rows and columns that are looked at to choose the column of a split.
_SAMPLE = 12
#: Queries are cut into this many shares whatever the threads, so that the count of steps repeats.
_SHARES = 4


class BoxTree(NamedTuple):
    """The rows of a table under their boxes."""

    rows: Lengths
    #: The rows in the order of the tree's leaves.
    order: Ints
    boxes: Lengths
    #: The boxes of level k are `levels[k] .. levels[k+1] - 1`.
    levels: Indices


def raise_to_detours(greatest: Lengths, queries: Lengths, rows: Lengths, workers: Workers) -> int:
    """Raise each `greatest[q]` to the most, over `rows`, of `(queries[q] + row).min()`.

    Return the cache lines that were compared.
    """
    tree = _tree_over(rows)

    def compare(some_queries: Lengths, some_greatest: Lengths) -> int:
        hints = np.zeros(len(tree.boxes) + len(rows), np.int32)
        pending = np.empty((FAN * tree.levels.size, 2), np.int64)
        return raise_to_greatest(some_queries, some_greatest, tree, hints, pending, workers.stop)

    shares = zip(np.array_split(queries, _SHARES), np.array_split(greatest, _SHARES), strict=True)
    return sum(workers.run([partial(compare, *share) for share in shares], np.inf))


def _tree_over(rows: Lengths) -> BoxTree:
    counts = [math.ceil(len(rows) / FAN)]
    while counts[-1] > 1:
        counts.append(math.ceil(counts[-1] / FAN))
    order, levels = np.arange(len(rows), dtype=np.int32), np.cumsum([0, *counts])
    tree = BoxTree(rows, order, new_table(int(levels[-1]), rows.shape[1], rows.dtype), levels)
    group_alike(rows, order, np.empty(order.size))
    fill_tree(tree)
    return tree


@compiled
def group_alike(rows: Lengths, order: Ints, keys: Floats) -> None:
    """Permute `order` so that each aligned run of 2^k places names rows that are alike."""
    run = FAN
    while run < order.size:
        run *= 2
    while run > FAN:
        for first in range(0, order.size - run // 2, run):
            last = min(first + run, order.size)
            column = _widest_column(rows, order, first, last)
            for place in range(first, last):
                keys[place] = rows[at(order[place]), column]
            _select(keys, order, first, last - 1, first + run // 2)
        run //= 2


@compiled
def fill_tree(tree: BoxTree) -> None:
    """Raise the boxes, which start at zero."""
    rows, order, boxes, levels = tree
    for place in range(order.size):
        for column in range(0, rows.shape[1], line_cells(rows)):
            raise_line(boxes, place // FAN, rows, order[place], column)
    for level in range(levels.size - 2):
        for box in range(levels[level], levels[level + 1]):
            parent = levels[level + 1] + (box - levels[level]) // FAN
            for column in range(0, rows.shape[1], line_cells(rows)):
                raise_line(boxes, parent, boxes, box, column)


@compiled
def raise_to_greatest(
    queries: Lengths,
    greatest: Lengths,
    tree: BoxTree,
    hints: Ints,
    pending: Indices,
    stop: Indices,
) -> int:
    """Raise `greatest[q]` to the greatest detour from `queries[q]`; return the lines compared.

    Queries in a row tend to be alike. So each starts with the row that was last found farthest,
    and each box or row is tried first on the column in `hints`, which last ruled it out.
    """
    rows, order, boxes, levels = tree
    lines, root = rows.shape[1] // line_cells(rows), levels.size - 2
    steps, champion = 0, order[0]
    for query in range(greatest.size):
        if stop[0]:
            break
        best = max(greatest[query], _detour(queries, query, rows, champion))
        steps += lines
        pending[0, 0], pending[0, 1], height = root, 0, 1
        while height:
            height -= 1
            level, first = pending[height, 0], pending[height, 1] * FAN
            if level:
                start = levels[level - 1]
                for box in range(start + first, min(start + first + FAN, levels[level])):
                    tried = _lines_to_rule_out(queries, query, boxes, box, best, hints, box)
                    steps += min(tried, lines)
                    if tried > lines:
                        pending[height, 0], pending[height, 1] = level - 1, box - start
                        height += 1
                continue
            for place in range(first, min(first + FAN, order.size)):
                row, hint = order[at(place)], boxes.shape[0] + place
                tried = _lines_to_rule_out(queries, query, rows, row, best, hints, hint)
                steps += tried
                if tried > lines:
                    best, champion = _detour(queries, query, rows, row), row
        greatest[query] = best
    return steps


@compiled
def _detour(queries: Lengths, query: int, rows: Lengths, row: int) -> float:
    least: float = least_sum(queries, query, rows, row, 0)
    for column in range(line_cells(rows), rows.shape[1], line_cells(rows)):
        least = min(least, least_sum(queries, query, rows, row, column))
    return least


@compiled
def _lines_to_rule_out(
    queries: Lengths, query: int, table: Lengths, row: int, limit: float, hints: Ints, hint: int
) -> int:
    """The lines tried until a sum is within `limit`; one more than there are, if none is."""
    column, tried = signed(hints[at(hint)]), 1
    while not any_sum_within(queries, query, table, row, column, limit):
        tried += 1
        column = column + line_cells(table) if column + line_cells(table) < table.shape[1] else 0
        if column == hints[at(hint)]:
            break
    hints[at(hint)] = column
    return tried


@compiled
def _widest_column(rows: Lengths, order: Ints, first: int, last: int) -> int:
    widest, width = 0, -1.0
    for column in range(0, rows.shape[1], 1 + rows.shape[1] // _SAMPLE):
        least = most = rows[at(order[first]), column]
        for place in range(first, last, 1 + (last - first) // _SAMPLE):
            cell = rows[at(order[place]), column]
            least, most = min(least, cell), max(most, cell)
        if most - least > width:
            widest, width = column, most - least
    return widest


@compiled
def _select(keys: Floats, order: Ints, low: int, high: int, middle: int) -> None:
    """Hoare's selection: no key before `middle` ends up greater than one from there on."""
    while low < high:
        pivot, left, right = keys[middle], low, high
        while left <= right:
            while keys[at(left)] < pivot:
                left += 1
            while keys[at(right)] > pivot:
                right -= 1
            if left <= right:
                keys[left], keys[right] = keys[right], keys[left]
                order[left], order[right] = order[right], order[left]
                left += 1
                right -= 1
        if right < middle:
            low = left
        if middle < left:
            high = right
