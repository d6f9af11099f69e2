"""Tell a file's format from its first bytes and its name, and open it with that format's reader."""

import re
from importlib import import_module

from extdiam_connectors.formats.catalog import FORMATS, REFUSED, Format
from extdiam_connectors.formats.packing import head_of
from extdiam_connectors.formats.raw import RawTable
from extdiam_connectors.formats.reading import Reading, TableOptions
from extdiam_connectors.formats.text.decoding import as_utf8
from extdiam_connectors.storage.files import DataFile
from extdiam_igraph import InputError
from extdiam_igraph.errors import option

_HEAD_BYTES = 1 << 16


def open_as(kind: Format, file: DataFile, reading: Reading) -> RawTable | None:
    """Return the file's table, or None if it holds nothing at all."""
    reading.options.refuse_but(kind.options.split(), file.name)
    module, _, function = kind.reader.rpartition(".")
    reader = getattr(import_module(f"{__package__}.{module}"), function)
    table: RawTable | None = reader(file, reading)
    return table


def format_of(file: DataFile, options: TableOptions) -> Format:
    """Return one of the formats that can be read, or refuse another by its name."""
    if options.format not in (None, "text"):
        return FORMATS[options.format]
    head = head_of(file, _HEAD_BYTES)
    text = as_utf8(head.start, options.encoding).lstrip().replace(b"\r", b"\n")
    known = [*FORMATS.values(), *REFUSED]
    if b"\0" in head.start and (b"\0" in text or options.encoding):
        marked = [each for each in known if each.magic and re.match(each.magic, head.start)]
    else:
        marked = []
    marked = marked or [each for each in known if each.start and re.match(each.start, text)]
    if options.format == "text":
        _refuse_as_text(marked, file, options)
        return FORMATS["text"]
    found = next(iter(marked), None) or _by_suffix(known, head.suffix, options)
    if found in REFUSED:
        forced = (
            ""
            if marked
            else f", or pass {option('format', 'text')} if it is a list of edges already"
        )
        raise InputError(
            f"{file.name} is {found.reader}, which is not read. Unpack or convert it to an edge "
            f"table in Parquet or CSV{forced}."
        )
    if head.is_packed and found.magic:
        raise InputError(
            f"{file.name} is compressed as a whole, which its format must not be. Unpack it."
        )
    return found


def _by_suffix(known: list[Format], suffix: str, options: TableOptions) -> Format:
    """Many a plain table is named .sif, and options that only a table takes show that."""
    found = next((each for each in known if suffix in each.suffixes.split()), FORMATS["text"])
    is_table = options.names_columns or options.given(FORMATS["text"].options.split())
    return FORMATS["text"] if found is FORMATS["sif"] and is_table else found


def _refuse_as_text(marked: list[Format], file: DataFile, options: TableOptions) -> None:
    """As a table, these would give their size line for an edge, or their letters for vertices."""
    is_past_header = options.skip_lines and (options.names_columns or FORMATS["mtx"] in marked)
    for name in "mtx", "dimacs", "stp":
        if FORMATS[name] in marked and not is_past_header:
            raise InputError(
                f"{file.name} is in the {name} format, and would be misread as a plain table. "
                f"Leave out {option('format')}, and any option for text."
            )
