"""What the formats share that declare vertices 1 to n, and then give one edge a line."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from extdiam_connectors.formats.raw import MATRIX_SIDES, RawBatch, RawTable, Wanted
from extdiam_connectors.formats.reading import Reading
from extdiam_connectors.formats.text.words import BLANKS, LineFile, Lines
from extdiam_igraph import InputError
from extdiam_igraph.connect.machine import memory
from extdiam_igraph.connect.values import as_arrow, chunked


@dataclass
class NumberedEdges:
    """What a file's header says about the lines below it."""

    file: LineFile
    #: The number of the header's last line.
    after: int
    vertices: int
    #: The numbers of edges that the header may mean, the likeliest first. Empty if it has none.
    edges: tuple[int, ...]
    directed: bool
    #: The names of the words that follow the two ends.
    attributes: list[str]
    #: Keeps the lines that are edges, and refuses those that have no place in the format.
    edge_lines: Callable[[Lines], Lines]
    #: How many words come before the two ends.
    lead: int = 0
    separators: bytes = BLANKS

    def table(self, format_name: str, reading: Reading) -> RawTable:
        memory.check_size(self.vertices, min(self.edges, default=0))

        def part(wanted: Wanted) -> Iterator[RawBatch]:
            count, listed = 0, one_to(self.vertices)
            parsed = self.file.parsed(lambda x: self._batch(x, wanted), self.after, self.separators)
            for batch, rows in parsed:
                batch.vertices, listed, count = listed, None, count + rows
                yield batch
            check_count(count, self.edges, self.file.name, reading)

        return RawTable(format_name, ["source", "target", *self.attributes], [part], is_graph=True)

    def _batch(self, lines: Lines, wanted: Wanted) -> tuple[RawBatch, int]:
        lines = self.edge_lines(lines)
        width = self.lead + 2 + len(self.attributes)
        lines.require(lines.counts == width, f"should have {width} words. Mend the line.")
        columns = {}
        for role, position in wanted.items():
            words = lines.firsts + (self.lead + position)
            if position < 2:
                columns[role] = chunked(as_arrow(lines.vertices(words, self.vertices)))
            else:
                columns[role] = lines.text(words)
        return RawBatch(columns, lines.places(), directed=self.directed), len(lines)


def one_to(count: int) -> pa.ChunkedArray:
    return chunked(as_arrow(np.arange(1, count + 1)))


def check_count(found: int, declared: tuple[int, ...], file: str, reading: Reading) -> None:
    """Refuse a file that has fewer edges than it declares, and warn of one that has more."""
    if not declared or found in declared:
        return
    problem = f"{file} declares {declared[0]:,} edges or entries, and has {found:,}."
    if found < declared[0]:
        raise InputError(f"{problem} It may be cut short: copy it again, or mend the count.")
    reading.warn(f"{problem} All were read.")


def warn_of_two_sides(shape: tuple[int, int], file: str, reading: Reading) -> None:
    if not reading.options.bipartite:
        reading.warn(
            f"{file} has {shape[0]:,} rows and {shape[1]:,} columns, so it is read as a bipartite "
            "graph, with ids such as 'row:1' and 'column:1'."
        )


def two_sided(table: RawTable, shape: tuple[int, int], file: str, reading: Reading) -> RawTable:
    """Keep a matrix's rows apart from its columns. Both are numbered from 1."""
    warn_of_two_sides(shape, file, reading)
    sides = dict(zip(("source", "target"), zip(MATRIX_SIDES, shape, strict=True), strict=True))

    def named(side: str, numbers: pa.ChunkedArray) -> pa.ChunkedArray:
        return pc.binary_join_element_wise(side, numbers.cast(pa.string()), ":")

    def part(wanted: Wanted) -> Iterator[RawBatch]:
        for batch in table.parts[0](wanted):
            if batch.vertices is not None:
                listed = (named(side, one_to(count)) for side, count in sides.values())
                batch.vertices = pa.chunked_array(
                    [c for x in listed for c in x.chunks], pa.string()
                )
            for role in sides.keys() & batch.columns.keys():
                (side, count), numbers = sides[role], batch.columns[role]
                if (past := pc.index(pc.greater(numbers, count), True).as_py()) >= 0:
                    raise InputError(f"{batch.place(past)}: there are only {count:,} {side}s.")
                batch.columns[role] = named(side, numbers)
            yield batch

    return replace(table, parts=[part], sides=MATRIX_SIDES)
