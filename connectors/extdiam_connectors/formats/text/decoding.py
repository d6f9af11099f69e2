"""From a file's bytes to blocks of UTF-8 lines that end in a line feed."""

import codecs
from collections.abc import Callable, Iterable, Iterator
from itertools import chain
from typing import TypeVar

import numpy as np

from extdiam_connectors.formats.packing import unpacked
from extdiam_connectors.storage.files import DataFile
from extdiam_igraph import InputError
from extdiam_igraph.connect.headers import Refusal, Remedy
from extdiam_igraph.connect.machine import chained, thread_count
from extdiam_igraph.errors import option

MAX_LINE_BYTES = 1 << 20
BLOCK_BYTES = 8 << 20
#: One thread reads and decodes for all, and cannot keep more than these busy.
_MOST_THREADS = 4
_Block = TypeVar("_Block")
_Parsed = TypeVar("_Parsed")

#: UTF-32 comes first, as its mark begins with that of UTF-16.
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
    codecs.BOM_UTF8: "utf-8",
}
_WIDE_ENCODINGS = tuple(
    Remedy({"encoding": name}, "if it lacks its byte-order mark")
    for name in ("utf-16-le", "utf-16-be", "utf-32-le")
)


def text_blocks(
    file: DataFile, encoding: str | None, longest: int = MAX_LINE_BYTES, *, small: bool = False
) -> Iterator[bytes]:
    """Yield whole lines, some megabytes at a time. `small` blocks suit a parser of many passes."""
    line = 1
    rest = b""
    try:
        for chunk in _utf8_chunks(file, encoding, BLOCK_BYTES // 4 if small else BLOCK_BYTES):
            text = rest + chunk
            # A carriage return at the very end may be the first half of a line end.
            end = text.rfind(b"\n") + 1
            end = max(end, text.rfind(b"\r", end, -1) + 1)
            block, rest = _tidied(text[:end]), text[end:]
            if block:
                _refuse_nul(block, file, line)
                yield block
                line += int(np.count_nonzero(np.frombuffer(block, np.uint8) == ord("\n")))
            if len(rest) > longest + 1:
                raise line_too_long(f"{file.name}, line {line}", longest)
    except UnicodeError as error:
        raise _undecodable(error, file, line + rest.count(b"\r")) from None
    if rest:
        _refuse_nul(rest, file, line)
        yield _tidied(rest + b"\n")


def parsed_ahead(parse: Callable[[_Block], _Parsed], blocks: Iterable[_Block]) -> Iterator[_Parsed]:
    """Do as `map`, a few blocks ahead of the caller. The file's first fault is the one raised."""
    threads = min(thread_count(), _MOST_THREADS)
    if threads == 1:
        return map(parse, blocks)
    return chained((map(parse, [block]) for block in blocks), threads)


def line_too_long(place: str, longest: int = MAX_LINE_BYTES) -> InputError:
    """Make the error for a line past the limit."""
    return InputError(
        f"{place} is longer than the limit of {longest:,} bytes. "
        "Check that the file is an edge table with one edge a line, or convert it to Parquet."
    )


def as_utf8(start: bytes, encoding: str | None) -> bytes:
    """Decode the start of a file as well as can be, to tell its format by."""
    try:
        text = start.decode(_encoding(start, encoding), "ignore")
    except UnicodeError:  # Some codecs cannot ignore a fault.
        return start
    return text.removeprefix("\ufeff").encode(errors="ignore")


def _encoding(start: bytes, given: str | None) -> str:
    marked = (name for mark, name in _BYTE_ORDER_MARKS.items() if start.startswith(mark))
    return next(marked, given or "utf-8")


def _utf8_chunks(file: DataFile, encoding: str | None, size: int) -> Iterator[bytes]:
    chunks = unpacked(file, size)
    head = b""
    while len(head) < 4 and (more := next(chunks, b"")):
        head += more
    name = _encoding(head, encoding)
    decoder = codecs.getincrementaldecoder(name)()
    for chunk in chain([head], chunks):
        is_ready = name in ("utf-8", "latin-1") and chunk.isascii() and not decoder.getstate()[0]
        yield chunk if is_ready else decoder.decode(chunk).encode()
    yield decoder.decode(b"", final=True).encode()


def _tidied(lines: bytes) -> bytes:
    if b"\r" in lines:
        lines = lines.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    if b"\xef" in lines:
        # Files that were joined end to end each bring their own byte-order mark.
        lines = lines.removeprefix(codecs.BOM_UTF8).replace(b"\n" + codecs.BOM_UTF8, b"\n")
    return lines


def _refuse_nul(block: bytes, file: DataFile, line: int) -> None:
    if (position := block.find(b"\0")) >= 0:
        line += block.count(b"\n", 0, position)
        raise Refusal(
            f"{file.name}, line {line} holds a NUL byte, so the file is not plain text.",
            *_WIDE_ENCODINGS,
            otherwise="remove it, or export the graph as CSV or Parquet",
        )


def _undecodable(error: UnicodeError, file: DataFile, line: int) -> InputError:
    otherwise = f"save the file as UTF-8, or name its encoding with {option('encoding')}"
    if not isinstance(error, UnicodeDecodeError):
        return Refusal(f"{file.name} is not in the given encoding.", otherwise=otherwise)
    before = error.object[: error.start].replace(b"\0", b"")
    line += _tidied(before).count(b"\n")
    byte = error.object[error.start : error.start + 1].hex()
    return Refusal(
        f"{file.name}, line {line}: the byte 0x{byte} is not valid {error.encoding}.",
        *_likely_encodings(error.object),
        otherwise=otherwise,
    )


def _likely_encodings(chunk: bytes) -> tuple[Remedy, ...]:
    """The fault may lie past the opening that a trial reads, so its own chunk is looked at here."""
    if b"\0" in chunk:
        return _WIDE_ENCODINGS
    if not chunk.decode(errors="ignore").isascii():
        return ()  # Part of it is UTF-8, and a code page would split the ids that come in both.
    if "\ufffd" not in chunk.decode("cp1252", errors="replace"):
        return (Remedy({"encoding": "cp1252"}, "if it is in the Western Windows code page"),)
    return (Remedy({"encoding": "latin-1"}, "if it does not matter how letters are shown"),)
