"""How far a workbook's cells reach.

The library allocates a sheet's whole bounding box, and ends the process if it cannot. One stray
cell is enough for that, so the box is measured first.
"""

import re
from collections.abc import Iterable
from functools import partial
from xml.parsers.expat import ExpatError

import pyarrow as pa

from extdiam_connectors.formats.packing import check_archive, opened_zip, within_limit
from extdiam_connectors.formats.whole import check_room
from extdiam_connectors.formats.xml_prolog import safe_parser
from extdiam_connectors.storage.files import DataFile
from extdiam_igraph import InputError
from extdiam_igraph.connect.machine import memory

#: In the library, and again in Python.
_CELL_BYTES = 100
_CHUNK_BYTES = 8 << 20
_FILLED_CELL = re.compile(rb"""\sr=["']([A-Za-z]{1,8})(\d{1,12})["'][^<>/]*>""")


def check_extent(handle: pa.NativeFile, file: DataFile) -> None:
    """Unpack the archive under the usual limits, and refuse cells that reach too far."""
    with opened_zip(handle) as archive:
        check_room(check_archive(archive, file), file, "a workbook")
        room = memory.memory_available()
        for member in archive.infolist():
            with archive.open(member) as stream:
                chunks = within_limit(
                    iter(partial(stream.read, _CHUNK_BYTES), b""), handle.tell, file
                )
                is_open_document = member.filename == "content.xml"
                rows, columns = _repeated(chunks, file) if is_open_document else _addressed(chunks)
            room -= rows * columns * _CELL_BYTES
            if room < 0:
                raise InputError(
                    f"The cells of {file.name} reach over {rows:,} rows and {columns:,} columns, "
                    "too many for the memory at hand. Clear stray ones, or save the sheet as CSV."
                )


def _addressed(chunks: Iterable[bytes]) -> tuple[int, int]:
    """Excel gives each cell an address such as B7."""
    rows, columns, tail = 0, 0, b""
    for chunk in chunks:
        cells = _FILLED_CELL.findall(tail + chunk)
        rows, tail = max([rows, *(int(row) for _, row in cells)]), chunk[-200:]
        for letters in {letters.upper() for letters, _ in cells}:
            digits = (letter - ord("A") + 1 for letter in reversed(letters))
            columns = max(columns, sum(digit * 26**i for i, digit in enumerate(digits)))
    return rows, columns


def _repeated(chunks: Iterable[bytes], file: DataFile) -> tuple[int, int]:
    """OpenDocument says how often each row and cell is repeated."""
    row = column = rows = columns = 0

    def start(tag: str, fields: dict[str, str]) -> None:
        nonlocal row, column, rows, columns
        if tag == "table:table":
            row = 0
        elif tag == "table:table-row":
            row, column = row + int(fields.get("table:number-rows-repeated", 1)), 0
        elif tag in ("table:table-cell", "table:covered-table-cell"):
            column += int(fields.get("table:number-columns-repeated", 1))
            if any(name.startswith("office:") for name in fields):
                rows, columns = max(rows, row), max(columns, column)

    parser = safe_parser(file.name)
    parser.StartElementHandler = start
    try:
        for chunk in chunks:
            parser.Parse(chunk, False)
    except (ExpatError, LookupError) as error:
        raise ValueError(error) from error
    return rows, columns
