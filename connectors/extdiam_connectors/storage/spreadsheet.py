"""Make a table safe to open as CSV in a spreadsheet."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from extdiam_igraph.connect.values import is_binary, is_text, plain

#: What starts a formula, in ASCII or full width. The apostrophe is here so that one can be removed.
_FORMULA_START = r"^( *[=+\-@\t\r\n\x{FF1D}\x{FF0B}\x{FF0D}\x{FF20}]|')"


def for_spreadsheet(table: pa.Table) -> pa.Table:
    """Put an apostrophe before text that looks like a formula, and spell bytes in hexadecimal."""
    names = _defused(pa.array(table.column_names, pa.string())).to_pylist()
    return pa.table([_cells(column) for column in table.columns], names=names)


def _cells(column: pa.ChunkedArray) -> pa.ChunkedArray:
    is_uuid, column = str(column.type) == "extension<arrow.uuid>", plain(column)
    if is_uuid:
        digits = _hexadecimal(column.cast(pa.large_binary()).combine_chunks())
        return pc.replace_substring_regex(digits, r"^0x(.{8})(.{4})(.{4})(.{4})", r"\1-\2-\3-\4-")
    if is_binary(column.type):
        return _hexadecimal(column.cast(pa.large_binary()).combine_chunks())
    return _defused(column) if is_text(column.type) else column


def _defused(text: pa.ChunkedArray) -> pa.ChunkedArray:
    marked = pc.utf8_replace_slice(text, 0, 0, "'")
    return pc.if_else(pc.match_substring_regex(text, _FORMULA_START), marked, text)


def _hexadecimal(values: pa.Array) -> pa.Array:
    validity, offsets, data = values.buffers()
    doubled = 2 * np.frombuffer(offsets, np.int64)
    digits = (data.to_pybytes() if data else b"").hex().encode()
    buffers = [validity, pa.py_buffer(doubled), pa.py_buffer(digits)]
    text = pa.Array.from_buffers(pa.large_string(), len(values), buffers, offset=values.offset)
    return pc.utf8_replace_slice(text, 0, 0, "0x")
