"""CSV, TSV and whitespace lists."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from itertools import chain

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from extdiam_connectors.formats.matrix import evident_matrix, is_numbered_square
from extdiam_connectors.formats.ogb import check_ogb
from extdiam_connectors.formats.raw import RawBatch, RawTable, Wanted
from extdiam_connectors.formats.reading import WHITESPACE, Reading
from extdiam_connectors.formats.text.decoding import parsed_ahead
from extdiam_connectors.formats.text.guess import evidence
from extdiam_connectors.formats.text.guess.other_shapes import refuse_array
from extdiam_connectors.formats.text.guess.row_names import count_rows
from extdiam_connectors.formats.text.guess.size_line import check_size_line
from extdiam_connectors.formats.text.guess.sniffing import TextLayout, find_layout
from extdiam_connectors.formats.text.opening import Opening, line_place, read_opening
from extdiam_connectors.formats.text.records import Records, all_records, split_fields
from extdiam_connectors.storage.files import DataFile
from extdiam_igraph import InputError
from extdiam_igraph.arguments import ASSUMED
from extdiam_igraph.connect.headers import Refusal, Remedy, numbered
from extdiam_igraph.connect.values import integers_if_canonical, is_text
from extdiam_igraph.errors import option

_FORMAT_NAMES = {"\t": "tsv", " ": "edge list", WHITESPACE: "edge list"}
#: How much of a large file is weighed as evidence.
_EVIDENCE_BYTES = 1 << 19
_ENDS = ("source", "target")
#: No more digits than a float holds exactly, and too few zeros for thousands.
_WHOLE_FLOAT = r"(-?\d{1,15})[.,]00?"


def open_text(file: DataFile, reading: Reading) -> RawTable | None:
    """Work out the layout of a text table, whose rows are then read block by block."""
    opening, options = read_opening(file, reading), reading.options
    if opening is None:
        return None
    is_open = not (reading.of_nodes or options.names_columns)
    may_be_matrix = is_open and options.header is not False and options.group_by is None
    if may_be_matrix and (matrix := evident_matrix(opening, file, reading)):
        return matrix
    layout = find_layout(opening, reading, file.name)
    if is_open and layout.names == numbered(len(layout.names)):
        _refuse_row_names(opening, layout, file.name)
        _weigh_evidence(opening, layout, reading, file.name)
    if layout.names == numbered(2) and not reading.of_nodes:
        check_ogb(file, reading)
    if layout.dialect.width == 1 and not reading.of_nodes:
        _refuse_one_column(opening, file.name)
    konect = re.match(r"% *(sym|asym|bip)\b", "".join(layout.preamble[:1]))
    kind = konect[1] if konect and not reading.of_nodes else None
    directed = ASSUMED if kind is None else kind == "asym"

    def part(wanted: Wanted) -> Iterator[RawBatch]:
        table = _TextTable(file, reading, layout, dict(wanted), directed=directed)
        return table.batches(opening)

    return RawTable(
        _FORMAT_NAMES.get(layout.dialect.delimiter, "csv"),
        layout.names,
        [part],
        conventional=layout.conventional,
        points_may_group=layout.dialect.delimiter == ";",
        spaces={"source": "left", "target": "right"} if kind == "bip" else {},
    )


def _refuse_one_column(opening: Opening, file: str) -> None:
    first = opening.lines[0]
    marks = dict.fromkeys(re.findall(r"[,;|:=/>~-]", first[1]))
    raise Refusal(
        f"{line_place(file, first)} has one field, and an edge needs two.",
        *(Remedy({"delimiter": mark}, "if that parts the ids") for mark in marks),
        otherwise=f"save one edge a line. A list of vertices goes to {option('nodes')}",
    )


def _refuse_row_names(opening: Opening, layout: TextLayout, file: str) -> None:
    """With no header, R's row names show as the only numbers that are in quotes."""
    rows = layout.sample
    are_quoted = all(re.fullmatch(r'"\d+"[^"]*', line) for _, line in opening.lines)
    if are_quoted and len(layout.names) > 2 and count_rows([row[0] for row in rows]):
        is_matrix = is_numbered_square(rows)
        remedy = Remedy({"format": "matrix"}) if is_matrix else Remedy.of_columns(2, 3)
        raise Refusal(f"Each line of {file} starts with its number, as R writes it.", remedy)


def _weigh_evidence(opening: Opening, layout: TextLayout, reading: Reading, file: str) -> None:
    """Check the first two columns, unless the options have said what the first three are."""
    width, options = len(layout.names), reading.options
    claimed = {str(options.weight).lower(), str(options.group_by)}
    is_claimed = bool(claimed & {"1", "2", "3"}) or ("weight" in claimed and width == 3)
    if width < 2 or any(len(row) != width for row in layout.sample):
        return
    if not is_claimed or "weight" in claimed:
        refuse_array(layout.sample, file)
    head = opening.head
    if not opening.is_whole_file:
        head = head[: head.rfind(b"\n", 0, _EVIDENCE_BYTES) + 1]
    may_count_rows = layout.sample[0][0] in ("0", "1") and not options.bipartite
    if is_claimed or (width == 2 and not may_count_rows):
        return
    positions = range(min(width, evidence.COLUMNS))
    try:
        records = next(all_records([head], layout.first_line, layout.dialect, file))
        if not len(records.lines):
            return
        fields = split_fields(records, layout.dialect, set(positions), file)
    except InputError:
        return  # Reading the rows will name the fault.
    evidence.weigh_columns([fields[p] for p in positions], opening.is_whole_file, reading, file)


@dataclass
class _TextTable:
    """Turns the records of one file into columns of text."""

    file: DataFile
    reading: Reading
    layout: TextLayout
    #: By role, the position of each column to read.
    stored: dict[str, int]
    directed: bool
    #: For each kind of line that was passed over among the rows: how many, and the first.
    skipped: dict[str, tuple[int, int]] = field(default_factory=dict)
    count: int = 0

    def __post_init__(self) -> None:
        self.names, self.ambiguous_row = self.layout.names, self.layout.ambiguous_row
        # Gephi's Type column says which edges have a direction.
        for position, name in enumerate([] if self.reading.of_nodes else self.names):
            first = "".join(row[position] for row in self.layout.sample[:1] if position < len(row))
            if name.lower() == "type" and first.lower() in ("directed", "undirected"):
                self.stored["direction"] = position
        self.dialect = replace(self.layout.dialect, has_loose_tail=self._may_be_ragged())
        self.float_end = self._end_saved_as_floats()

    def batches(self, opening: Opening) -> Iterator[RawBatch]:
        """Yield the rows of each block, and then say what was odd about them."""
        blocks = chain([opening.head], opening.blocks)
        records = all_records(blocks, self.layout.first_line, self.dialect, self.file.name)
        first = next(records)
        if not self.reading.of_nodes:
            _check_likely_size(self.file, len(first.lines), len(opening.head), self.reading)
        run = map if opening.is_whole_file else parsed_ahead
        for each, text in run(self._fields, chain([first], records)):
            yield self._batch(each, text)
        self._report(opening)

    def _may_be_ragged(self) -> bool:
        """Under a header, a stray delimiter in a column that is not read would shift the others."""
        options, positions = self.reading.options, set(self.stored.values())
        are_named = options.source_column is not None and options.target_column is not None
        are_leading = not self.layout.has_header or len(positions) > max(positions, default=0)
        return are_named and are_leading and ".sif" not in self.file.path.lower()[-8:]

    def _end_saved_as_floats(self) -> str | None:
        """pandas writes 2.0 for 2 in a column that once had a gap."""
        rows = [row for row in self.layout.sample if len(row) == len(self.names)]
        for role, other in ("source", "target"), ("target", "source"):
            if rows and {role, other} <= self.stored.keys():
                pairs = (f"{row[self.stored[role]]} {row[self.stored[other]]}" for row in rows)
                form = re.compile(rf"{_WHOLE_FLOAT} -?\d+")
                if 2 * sum(bool(form.fullmatch(pair)) for pair in pairs) > len(rows):
                    return role
        return None

    def _batch(self, records: Records, text: dict[str, pa.ChunkedArray]) -> RawBatch:
        self._note(f"{{}} comment line(s) (see {option('comment')})", records.comment_lines)
        self._note("further or missing fields on {} line(s)", records.loose_lines)
        lines = records.lines
        if self.layout.has_header and all(r in text and is_text(text[r].type) for r in _ENDS):
            ends = (pc.equal(text[r], self.names[self.stored[r]]) for r in _ENDS)
            is_repeat = np.asarray(pc.fill_null(pc.and_(*ends), False))
            self._note("{} repeat(s) of the header", lines[is_repeat])
            text, lines = _without(is_repeat, text, lines)
        self.count += len(lines)
        if self.ambiguous_row and self._has_id_of_first_row(text):
            self.ambiguous_row = None

        def place(row: int) -> str:
            return f"{self.file.name}, line {lines[row]}" if len(lines) else self.file.name

        directed = self._is_directed(text.pop("direction", None))
        return RawBatch(text, place, directed=directed)

    def _report(self, opening: Opening) -> None:
        """Say which lines were not taken as rows, and whether the first may not be one."""
        if self.ambiguous_row:
            self.ambiguous_row.report(self.reading)
        layout = self.layout
        if layout.names == numbered(len(layout.names)) and not self.reading.of_nodes:
            name = self.file.name
            check_size_line(layout.sample, opening.lines, self.count, self.reading, name)
        for kind, (count, first) in self.skipped.items():
            self.reading.warn(
                f"{self.file.name}: passed over {kind.format(f'{count:,}')}, from line {first}."
            )

    def _fields(self, records: Records) -> tuple[Records, dict[str, pa.ChunkedArray]]:
        """This part of the work may run on another thread."""
        if not len(records.lines):
            return records, dict.fromkeys(self.stored, pa.chunked_array([], pa.string()))
        fields = split_fields(records, self.dialect, set(self.stored.values()), self.file.name)
        text = {role: fields[position] for role, position in self.stored.items()}
        if self.float_end:
            pattern = f"^{_WHOLE_FLOAT}$"
            text[self.float_end] = pc.replace_substring_regex(text[self.float_end], pattern, r"\1")
        for role in text.keys() - {"direction"}:
            text[role] = integers_if_canonical(text[role])
        return records, text

    def _has_id_of_first_row(self, text: dict[str, pa.ChunkedArray]) -> bool:
        """Copies of the first row do not count: joined files repeat their header."""
        roles = [role for role in _ENDS if role in text]
        ids = [self.layout.sample[0][self.stored[role]] for role in roles]
        shares, is_copy = np.False_, np.True_
        for role, own in zip(roles, ids, strict=True):
            column = text[role].cast(pa.string())
            shares = shares | np.asarray(pc.is_in(column, pa.array(ids, pa.string())))
            is_copy = is_copy & np.asarray(pc.fill_null(pc.equal(column, own), False))
        return bool(np.any(shares & ~is_copy))

    def _is_directed(self, kinds: pa.ChunkedArray | None) -> bool:
        if kinds is None:
            return self.directed
        found = {str(kind).lower() == "undirected" for kind in kinds.unique().to_pylist()}
        if len(found) > 1:
            self.reading.warn_of_mixed_directions()
        return False in found

    def _note(self, kind: str, lines: NDArray[np.int64]) -> None:
        if len(lines):
            count, first = self.skipped.get(kind, (0, int(lines[0])))
            self.skipped[kind] = count + len(lines), first


def _without(
    is_dropped: NDArray[np.bool_], text: dict[str, pa.ChunkedArray], lines: NDArray[np.int64]
) -> tuple[dict[str, pa.ChunkedArray], NDArray[np.int64]]:
    if not is_dropped.any():
        return text, lines
    return {role: column.filter(~is_dropped) for role, column in text.items()}, lines[~is_dropped]


def _check_likely_size(file: DataFile, rows: int, read: int, reading: Reading) -> None:
    """Refuse a huge file from its size, allowing for later lines that are twice as long."""
    try:
        reading.check_size(rows * file.size // (2 * read))
    except InputError as error:
        raise InputError(
            f"{file.name} has {file.size:,} bytes, too many even by a low estimate of its rows. "
            f"{error}"
        ) from None
