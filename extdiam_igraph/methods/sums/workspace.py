"""What one thread keeps while it goes through the cells."""

from typing import NamedTuple

import numpy as np

from extdiam_igraph.engines.compiled.simd.min_plus import line_size
from extdiam_igraph.graph.arrays import Floats, Indices, Ints, Lengths, Mask
from extdiam_igraph.jit import compiled
from extdiam_igraph.methods.sums.shortcuts import Hierarchy
from extdiam_igraph.runtime.aligned import LINE_BYTES, aligned

#: A cell of up to this many vertices is not split: that would cost more than fewer classes save.
LEAF_VERTICES = 64
#: The rows that are worked out before any is used, which stay in the first-level cache.
BLOCK_ROWS = 32
#: Three splits leave at most 9/10 of a cell, so even 2**30 vertices need fewer levels than this.
_LEVELS = 600
#: The most entries of the hash table. More would miss the cache, and save few classes.
_MOST_BUCKETS = 1 << 20
#: What a class takes beside its pattern, and a likely size of the pattern.
_CLASS_BYTES, _PATTERN_BYTES = 16, 2 * LINE_BYTES


class Cell(NamedTuple):
    """Whole subtrees that follow one another in preorder, and where the cell's tables lie.

    Its *hubs* are its boundary, and then its separator.
    """

    #: The separator is `first .. rest - 1`. The halves are `rest .. middle - 1` and the others.
    first: int
    rest: int
    middle: int
    end: int
    #: The number of boundary vertices: the upper neighbours of the subtrees' roots.
    boundary: int
    #: The start of a square table, whose row i has the distances from each hub to hub i.
    table: int
    #: The start of the classes' patterns, each of which has a distance from each boundary vertex.
    patterns: int
    first_class: int
    classes: int


class Members(NamedTuple):
    """For each of some rows of distances, the vertices that it stands for."""

    counts: Floats
    #: How much farther than the row says they are, in all.
    offsets: Floats


class Sources(NamedTuple):
    """The hubs of a cell whose distances are being worked out, each in a column of its own."""

    #: The hub of each column. Those of the separator come first.
    hubs: Ints
    #: A row for each hub, and then one for each depth of the tree.
    rows: Lengths
    #: Where in `rows` the row of the latest vertex at each depth starts.
    row_at_depth: Indices


class RowBlock(NamedTuple):
    """Rows of distances from the sources."""

    rows: Lengths
    members: Members
    hashes: Indices


class Targets(NamedTuple):
    """Only the distances to the vertices `first .. end - 1` are added up."""

    first: int
    end: int


class Workspace(NamedTuple):
    """A stack of the cells from the whole graph down to the present one, and scratch."""

    targets: Targets
    #: One number: the level of the present cell.
    level: Indices
    #: For each level, the fields of a `Cell`, and the depths of its hubs.
    cells: Indices
    hub_depths: Ints
    #: The cells' tables and patterns, and their classes.
    distances: Lengths
    classes: Members
    #: Room for the hash table of the classes that are being gathered.
    buckets: Ints
    sources: Sources
    block: RowBlock
    #: For each source, the vertices that it reaches and the sum of their distances.
    totals: Members
    #: By depth: whether that ancestor is on the boundary of the next cell, and which hub it is.
    is_needed: Mask
    hub_at_depth: Ints


@compiled
def hub_count(cell: Cell) -> int:
    return cell.boundary + cell.rest - cell.first


@compiled
def padded(count: int, distances: Lengths) -> int:
    """`count` rounded up to whole lines of `distances`."""
    size: int = line_size(distances)
    return (count + size - 1) & -size


def scratch_bytes(height: int, number_bytes: int) -> int:
    """What a workspace takes at most beside its stack, for a tree of this height."""
    hubs = _most_hubs(height)
    return 4 * (_MOST_BUCKETS + _LEVELS * hubs) + (2 * hubs + BLOCK_ROWS) * hubs * number_bytes


def new_workspace(hierarchy: Hierarchy, targets: Targets, stack_bytes: int) -> Workspace:
    """Most of it is never written to, and then takes no memory."""
    n, kind = hierarchy.ends.size, hierarchy.up.dtype
    hubs = _most_hubs(int(hierarchy.depths.max()) + 1)
    classes = stack_bytes // (_CLASS_BYTES + _PATTERN_BYTES)
    cells = np.zeros((_LEVELS, len(Cell._fields)), np.int64)
    cells[0, [Cell._fields.index("middle"), Cell._fields.index("end")]] = n  # One half has it all.
    return Workspace(
        targets=targets,
        level=np.zeros(1, np.int64),
        cells=cells,
        hub_depths=np.zeros((_LEVELS, hubs), np.int32),
        distances=aligned((classes * _PATTERN_BYTES // kind.itemsize,), kind),
        classes=Members(np.zeros(classes), np.zeros(classes)),
        buckets=np.zeros(_MOST_BUCKETS, np.int32),
        sources=Sources(
            np.zeros(hubs, np.int32), aligned((2 * hubs * hubs,), kind), np.zeros(hubs, np.int64)
        ),
        block=RowBlock(
            aligned((BLOCK_ROWS * hubs,), kind),
            Members(np.zeros(BLOCK_ROWS), np.zeros(BLOCK_ROWS)),
            np.zeros(BLOCK_ROWS, np.int64),
        ),
        totals=Members(aligned((hubs,), np.float64), aligned((hubs,), np.float64)),
        is_needed=np.zeros(hubs, np.bool_),
        hub_at_depth=np.zeros(hubs, np.int32),
    )


def _most_hubs(height: int) -> int:
    """The hubs lie on one path to the root, but for the vertices of a leaf. Rows are padded."""
    return height + LEAF_VERTICES + LINE_BYTES
