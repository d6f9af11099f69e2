"""METIS: a line "n m [format [constraints]]", and then the neighbours of each vertex in turn."""

from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from extdiam_connectors.formats.numbered import check_count, one_to
from extdiam_connectors.formats.raw import RawBatch, RawTable, Wanted
from extdiam_connectors.formats.reading import Reading
from extdiam_connectors.formats.text.words import LineFile, Lines, whole_numbers
from extdiam_connectors.storage.files import DataFile
from extdiam_igraph.connect.headers import Refusal, Remedy
from extdiam_igraph.connect.machine import memory
from extdiam_igraph.connect.values import as_arrow, as_numpy, chunked

#: The digits say whether there are vertex sizes, vertex weights and edge weights.
_CODES = (0, 1, 10, 11, 100, 101, 110, 111)
#: The multiplier of Fibonacci hashing.
_MIX = np.uint64(0x9E3779B97F4A7C15)


@dataclass(frozen=True)
class MetisHeader:
    vertices: int
    edges: int
    code: int = 0
    #: How many weights a vertex has, if the code says that it has any.
    constraints: int = 1

    @property
    def skip(self) -> int:
        """How many words of a line come before its neighbours."""
        has_size, has_weights = self.code // 100, self.code // 10 % 10
        return has_size + has_weights * min(max(self.constraints, 1), 2**31)

    @property
    def step(self) -> int:
        """How many words each neighbour has: its number, and perhaps a weight."""
        return 1 + self.code % 10


def metis_header(words: list[str]) -> MetisHeader | None:
    numbers = whole_numbers(words)
    header = MetisHeader(*numbers) if 2 <= len(numbers) <= 4 else None
    return header if header and header.code in _CODES else None


@dataclass
class _NeighborBlock:
    """The neighbours of the vertices in one block."""

    neighbors: NDArray[np.int32]
    degrees: NDArray[np.int64]
    weights: pa.ChunkedArray | None
    lines: NDArray[np.int64]
    #: The number of the block's first vertex.
    first: int = 0

    def owners(self) -> NDArray[np.int32]:
        owners = np.arange(self.first, self.first + len(self.degrees), dtype=np.int32)
        return owners.repeat(self.degrees)


def open_metis(file: DataFile, reading: Reading) -> RawTable:
    """Lists that agree give each edge once. Otherwise they are arcs, as in PACE's digraphs."""
    text = LineFile(file, reading, has_names=False)
    opening = list(text.opening("%"))
    after, header = (opening[0][0], metis_header(opening[0][1].split())) if opening else (0, None)
    # Plain lists of edges are named .graph too.
    is_even = len({len(line.split()) for _, line in opening[1:]}) < 2
    remedies = [Remedy({"format": "text"}, "if it has one edge a line")] if is_even else []

    def refusal(problem: str) -> Refusal:
        return Refusal(problem, *remedies, otherwise="mend it")

    if header is None:
        raise refusal(f"{file.name} does not start with the METIS line 'n m'.")
    vertices, edges, skip, step = header.vertices, header.edges, header.skip, header.step
    memory.check_size(vertices, edges)

    def parse(lines: Lines, is_weighted: bool) -> _NeighborBlock:
        lines = lines.only(~lines.start_with(b"%"))
        listed = np.where(lines.counts > 0, lines.counts - skip, 0)
        lines.require((listed >= 0) & (listed % step == 0), "lacks a METIS weight.", refusal)
        words, _ = lines.tails(skip, step)
        neighbors = lines.vertices(words, vertices, refusal).astype(np.int32)
        weights = lines.text(words + 1) if is_weighted else None
        return _NeighborBlock(neighbors, listed // step, weights, lines.numbers)

    def part(wanted: Wanted) -> Iterator[RawBatch]:
        is_weighted = 2 in wanted.values()
        blocks, count, entries, balance = deque[_NeighborBlock](), 0, 0, 0
        for lists in text.parsed(lambda lines: parse(lines, is_weighted), after):
            room = vertices - count
            if (past := np.flatnonzero(lists.degrees[room:])).size:
                raise refusal(
                    f"{file.name}, line {lists.lines[room + past[0]]} lies past the {vertices:,} "
                    f"METIS vertices, of which a blank line is one."
                )
            lists.first = count + 1
            lists.degrees, lists.lines = lists.degrees[:room], lists.lines[:room]
            count, entries = count + len(lists.degrees), entries + len(lists.neighbors)
            reading.check_size(entries // 2)
            balance += _imbalance(lists)
            blocks.append(lists)
        directed = balance % 2**64 != 0
        if directed and (entries != edges or count < vertices - 1):
            raise refusal(
                f"The METIS lists of {file.name} do not agree: a vertex names a neighbour that "
                f"does not name it, or with another weight. It may be cut short."
            )
        if not directed and entries != edges:
            loops = sum(int(np.count_nonzero(x.owners() == x.neighbors)) for x in blocks)
            halved = (entries - loops) // 2
            if not halved <= edges <= halved + loops:
                check_count(halved + loops, (edges,), file.name, reading)
        listed = one_to(vertices)
        while blocks:
            yield _batch(blocks.popleft(), wanted, listed, directed, file.name)
            listed = None

    names = ["source", "target", "weight"] if step == 2 else ["source", "target"]
    return RawTable("metis", names, [part], is_graph=True)


def _imbalance(lists: _NeighborBlock) -> int:
    """Add up a hash of each entry, with the sign of its direction. Lists that agree sum to 0."""
    owners, neighbors = lists.owners(), lists.neighbors
    keys = np.minimum(owners, neighbors).astype(np.uint64)
    keys <<= np.uint64(32)
    keys |= np.maximum(owners, neighbors).view(np.uint32)
    if lists.weights is not None:
        is_number = pc.match_substring_regex(lists.weights, r"^\d+\.?\d*$")
        weights = pc.if_else(is_number, lists.weights, "0").cast(pa.float64())
        keys = keys * _MIX + as_numpy(weights.combine_chunks()).view(np.uint64)
    for _ in range(2):
        keys ^= keys >> np.uint64(29)
        keys *= _MIX
    return int(np.dot(keys.view(np.int64), np.sign(owners - neighbors)))


def _batch(
    lists: _NeighborBlock, wanted: Wanted, listed: pa.ChunkedArray | None, directed: bool, file: str
) -> RawBatch:
    owners, first, lines = lists.owners(), lists.first, lists.lines
    kept = np.arange(len(owners)) if directed else np.flatnonzero(owners <= lists.neighbors)
    sources = owners.take(kept).astype(np.int64)
    found = [chunked(as_arrow(x)) for x in (sources, lists.neighbors.take(kept).astype(np.int64))]
    if lists.weights is not None:
        found.append(lists.weights.take(as_arrow(kept)))
    return RawBatch(
        {role: found[position] for role, position in wanted.items()},
        lambda row: f"{file}, line {lines[sources[row] - first]}",
        listed,
        directed,
    )
