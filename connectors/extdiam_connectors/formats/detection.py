"""Tell a file's format from its first bytes and its name, and open it with that format's reader."""

import re
from collections.abc import Iterable
from importlib import import_module
from typing import TypeVar

from extdiam_connectors.formats.catalog import FORMATS, Format
from extdiam_connectors.formats.packing import head_of
from extdiam_connectors.formats.raw import RawTable
from extdiam_connectors.formats.reading import Reading, TableOptions
from extdiam_connectors.formats.text.decoding import as_utf8
from extdiam_connectors.formats.unread import UNREAD, UnreadFormat, nauty_format
from extdiam_connectors.storage.files import DataFile
from extdiam_igraph import InputError
from extdiam_igraph.connect.headers import Refusal, Remedy

_HEAD_BYTES = 1 << 16
#: The options that say where in a text file the table lies.
_LAYOUT_OPTIONS = ("source_column", "target_column", "delimiter", "header", "skip_lines")
_Kind = TypeVar("_Kind", Format, UnreadFormat)


def open_as(kind: Format, file: DataFile, reading: Reading) -> RawTable | None:
    """Return the file's table, or None if it holds nothing at all."""
    reading.options.refuse_but(kind.options.split(), file.name)
    module, _, function = kind.reader.rpartition(".")
    reader = getattr(import_module(f"{__package__}.{module}"), function)
    table: RawTable | None = reader(file, reading)
    return table


def format_of(file: DataFile, reading: Reading) -> Format:
    """Return one of the formats that can be read, or refuse another by its name."""
    options = reading.options
    if options.format not in (None, "text", "matrix"):
        return FORMATS[options.format]
    head = head_of(file, _HEAD_BYTES)
    text = as_utf8(head.start, options.encoding).lstrip().replace(b"\r", b"\n")
    is_binary = b"\0" in head.start and (b"\0" in text or options.encoding is not None)

    def marked(kinds: Iterable[_Kind]) -> _Kind | None:
        for kind in kinds:
            if is_binary and kind.magic and re.match(kind.magic, head.start):
                return kind
            if kind.start and re.match(kind.start, text):
                return kind
        return None

    found = marked(FORMATS.values())
    if options.format == "matrix":
        return found if found is FORMATS["workbook"] else FORMATS["matrix"]
    if options.format == "text":
        _refuse_as_text(found, file, options)
        return FORMATS["text"]
    is_table = bool(options.given(_LAYOUT_OPTIONS))
    # GraphML is XML too, and CX is JSON.
    if found is None or found is FORMATS["json"]:
        unread = marked(kind for kind in UNREAD if not (kind.has_rows and is_table))
        if unread is None and not (is_table or reading.of_nodes):
            unread = nauty_format(text, head.suffix)
        if unread is not None:
            raise InputError(_not_read(unread, file))
    found = found or _by_suffix(file, head.suffix, is_table=is_table)
    if head.is_packed and found.magic:
        raise InputError(
            f"{file.name} is compressed as a whole, which its format must not be. Unpack it."
        )
    return found


def _not_read(kind: UnreadFormat, file: DataFile) -> str:
    return f"{file.name} is {kind.title}, which is not read. {kind.conversion}"


def _by_suffix(file: DataFile, suffix: str, *, is_table: bool) -> Format:
    """Many a plain table is named .sif, and options that only a table takes show that."""
    for kind in UNREAD:
        if suffix in kind.suffixes.split():
            raise Refusal(
                f"By its name, {file.name} is {kind.title}, which is not read.",
                Remedy({"format": "text"}, "if it is a list of edges already"),
                otherwise=kind.conversion[0].lower() + kind.conversion[1:],
            )
    named = (kind for kind in FORMATS.values() if suffix in kind.suffixes.split())
    found = next(named, FORMATS["text"])
    return FORMATS["text"] if found is FORMATS["sif"] and is_table else found


def _refuse_as_text(found: Format | None, file: DataFile, options: TableOptions) -> None:
    """As a table, these would give their size line for an edge, or their letters for vertices."""
    is_past_header = options.skip_lines and (options.names_columns or found is FORMATS["mtx"])
    for name in "mtx", "dimacs", "stp":
        if found is FORMATS[name] and not is_past_header:
            raise Refusal(
                f"{file.name} is in the {name} format, and would be misread as a plain table.",
                Remedy(dict.fromkeys(options.given(("format", *_LAYOUT_OPTIONS)))),
            )
