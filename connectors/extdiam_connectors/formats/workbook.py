"""A sheet of an Excel or OpenDocument workbook, read as the CSV that it would be saved as."""

import csv
import io
import re
from dataclasses import replace
from typing import Any

from extdiam_connectors.formats.matrix import open_matrix
from extdiam_connectors.formats.raw import RawTable
from extdiam_connectors.formats.reading import Reading
from extdiam_connectors.formats.text.table import open_text
from extdiam_connectors.formats.workbook_extent import check_extent
from extdiam_connectors.storage.files import DataFile, first_line
from extdiam_igraph import InputError
from extdiam_igraph.errors import option, printable

_EDGE_SHEETS = re.compile(r"(?i)\s*(edge|link|arc|tie|relationship)s?([ _-]?list)?\s*")
_NODE_SHEETS = re.compile(r"(?i)\s*(nodes?|vertices|vertex)([ _-]?list)?\s*")


def open_workbook(file: DataFile, reading: Reading) -> RawTable | None:
    try:
        import python_calamine
    except ImportError:
        raise InputError(
            f"{file.name} is a workbook, which needs python-calamine. Run pip install "
            '".[workbooks]" in a clone of extdiam-igraph, or save the sheet as CSV.'
        ) from None
    with file.read_errors("workbook"), file.open() as handle:
        if handle.read(2) == b"PK":
            check_extent(handle, file)
        handle.seek(0)
        content = io.BytesIO(handle.read())
    try:
        book = python_calamine.CalamineWorkbook.from_filelike(content)
        sheets = {name: book.get_sheet_by_name(name) for name in book.sheet_names}
        name = _chosen({n: sheet for n, sheet in sheets.items() if sheet.height}, file, reading)
        rows = sheets[name].to_python(skip_empty_area=False)
    except BaseException as error:
        # A panic in the library's Rust is no Exception.
        if not isinstance(error, python_calamine.CalamineError | OSError | OverflowError) and (
            type(error).__name__ != "PanicException"
        ):
            raise
        raise InputError(
            f"{file.name} is not a readable workbook ({first_line(error)}). Save the sheet as CSV."
        ) from None
    left = (sheets[name].start or (0, 0))[1]
    text = io.StringIO()
    writer = csv.writer(text, quoting=csv.QUOTE_MINIMAL)
    writer.writerows([*map(_cell, row[left:])] for row in rows)
    saved = text.getvalue().encode()
    sheet = replace(
        file, name=f"{file.name}, sheet '{printable(name)}'", size=len(saved), piped=saved
    )
    options = replace(reading.options, delimiter=",", encoding=None)
    reader = open_matrix if options.format == "matrix" else open_text
    table = reader(sheet, replace(reading, options=options))
    return table and replace(table, format="workbook")


def _cell(value: Any) -> Any:
    """A workbook keeps every number as a float."""
    return (
        int(value) if type(value) is float and value.is_integer() and abs(value) < 2**53 else value
    )


def _chosen(sheets: dict[str, Any], file: DataFile, reading: Reading) -> str:
    """The sheet that was asked for, or the only one whose name or header fits."""
    wanted, names = reading.options.sheet, list(sheets)
    if wanted is not None:
        found = [name for name in names if name.casefold() == str(wanted).casefold()]
    elif len(names) == 1:
        return names[0]
    else:
        usual = _NODE_SHEETS if reading.of_nodes else _EDGE_SHEETS
        found = [name for name in names if usual.fullmatch(name)] or [
            name
            for name in names
            if any(reading.is_header([*map(str, row)]) for row in sheets[name].to_python(nrows=5))
        ]
    if len(found) != 1:
        listed = ", ".join(f"'{printable(name)}'" for name in names[:30]) or "none"
        remedy = (
            "Call the one to read 'nodes'."
            if reading.of_nodes
            else f"Name one with {option('sheet')}."
        )
        fault = f"It is unclear which sheet of {file.name} to read"
        if wanted is not None and not found:
            fault = f"{file.name} has no sheet '{printable(str(wanted))}' with cells"
        raise InputError(
            f"{fault}. Those with cells are: {listed}. {remedy if names else 'Export it again.'}"
        )
    if wanted is None and not reading.of_nodes:
        reading.warn(
            f"{file.name}: read the sheet '{printable(found[0])}', one of {len(names)}. "
            f"{option('sheet')} names another, and {option('nodes')} adds the vertices of a sheet "
            "called 'nodes'."
        )
    return found[0]
