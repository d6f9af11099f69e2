"""Partition refinement, the step that LexBFS, the modular partition and the L-ordering share."""

from typing import Any, NamedTuple

import numpy as np

from extdiam_igraph.graph.arrays import Ints
from extdiam_igraph.jit import helper

#: Stands for the cell of a vertex that has one to itself, so that skipping it takes one read.
ALONE = -1
#: For `refine`, when every cell may be split.
SPARE_NONE = -1


class Partition(NamedTuple):
    """An ordered partition into `cells[0]` cells. Cell `c` is `order[start[c] : end[c]]`."""

    cells: Ints
    order: Ints
    position: Ints
    cell: Ints
    start: Ints
    end: Ints
    #: During `refine`: how many vertices of each cell are in the set, and the cells that have any.
    moved: Ints
    touched: Ints


def single_cell(n: int) -> Partition:
    """The vertices `0 .. n-1`, all in cell 0."""
    order, position = (np.arange(n, dtype=np.int32) for _ in range(2))
    cell, start, end, moved, touched = np.zeros((5, n), np.int32)
    end[:1] = n
    return Partition(np.ones(1, np.int32), order, position, cell, start, end, moved, touched)


def one_apart(n: int, vertex: int) -> Partition:
    """`vertex` in cell 1, ahead of any other vertices in cell 0."""
    partition = single_cell(n)
    partition.order[[0, vertex]] = partition.position[[0, vertex]] = vertex, 0
    partition.cell[vertex] = ALONE
    if n > 1:
        partition.cells[0] = 2
        partition.start[0] = partition.end[1] = 1
    return partition


@helper
def refine(
    partition: Partition,
    members: Ints,
    first: np.integer[Any],
    last: np.integer[Any],
    spared: np.int32,
) -> None:
    """Split every cell but `spared` by the set `members[first:last]`, whose side goes in front.

    The smaller side takes the next free number. The time is proportional to the size of the set.
    The integers are all 32-bit, but for wide offsets: each other mix of types is one more compile.
    """
    cells, order, position, cell, start, end, moved, touched = partition
    touched_count = 0
    for index in range(first, last):
        vertex = members[index]
        home = cell[vertex]
        if home <= ALONE or home == spared:
            continue
        if moved[home] == 0:
            touched[touched_count] = home
            touched_count += 1
        front, here = start[home] + moved[home], position[vertex]
        moved[home] += 1
        displaced = order[front]
        order[front], order[here] = vertex, displaced
        position[displaced], position[vertex] = here, front

    for index in range(touched_count):
        home = touched[index]
        border = start[home] + moved[home]
        moved[home] = 0
        if border == end[home]:
            continue
        new = cells[0]
        cells[0] += 1
        if border - start[home] <= end[home] - border:
            start[new], end[new], start[home] = start[home], border, border
        else:
            start[new], end[new], end[home] = border, end[home], border
        label = new if end[new] - start[new] > 1 else ALONE
        for place in range(start[new], end[new]):
            cell[order[place]] = label
        if end[home] - start[home] == 1:
            cell[order[start[home]]] = ALONE
