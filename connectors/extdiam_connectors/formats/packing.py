"""Compression around a file of any format, and the limit on how far it may expand."""

import re
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import PurePath
from typing import Any

import pyarrow as pa

from extdiam_connectors.storage.files import DataFile
from extdiam_igraph import InputError
from extdiam_igraph.errors import printable

#: No stretch of a file may unpack to more than this many times its size, and this many bytes more.
#: Graph files shrink 3 to 50 times; gzip shrinks mere repetition 130 to 1,000 times.
MAX_EXPANSION = 100
SPARE_BYTES = 256 << 20

_CHUNK_BYTES = 8 << 20
#: Decompressors read ahead, so bytes that were taken in earlier may count this far.
_MOST_CREDIT = 64 << 20
_CODECS = {
    rb"\x1f\x8b": "gzip",
    rb"BZh\d(1AY&SY|\x17rE8P\x90)": "bz2",
    rb"\x28\xb5\x2f\xfd": "zstd",
    rb"\x04\x22\x4d\x18": "lz4",
    rb"\xfd7zXZ\0": "xz",
    rb"PK\x03\x04": "zip",
}
_SUFFIXES = (".gz", ".bz2", ".zst", ".lz4", ".xz")
_NO_DATA = re.compile(r"(?i)__MACOSX/.*|.*/|(.*/)?(\.[^/]*|(readme|licen[cs]e)(\.\w+)?)")
_WORKBOOK_MEMBERS = {"xl/workbook.xml", "content.xml"}


@dataclass
class Head:
    """The start of what a file holds, and the suffix of its name, once it is unpacked."""

    start: bytes
    suffix: str
    is_packed: bool


def head_of(file: DataFile, size: int) -> Head:
    with _unpacking(file) as (stream, handle, name):
        return Head(stream.read(size), PurePath(name.lower()).suffix, stream is not handle)


def unpacked(file: DataFile, size: int = _CHUNK_BYTES) -> Iterator[bytes]:
    """Yield the file's content, `size` bytes at a time."""
    with _unpacking(file) as (stream, handle, _):
        chunks = iter(lambda: stream.read(size), b"")
        yield from chunks if stream is handle else within_limit(chunks, handle.tell, file)


def within_limit(
    chunks: Iterable[bytes], position: Callable[[], int], file: DataFile
) -> Iterator[bytes]:
    """Pass on unpacked chunks, given a way to ask how many packed bytes have been taken in.

    Those of a stretch that expands too fast are held back, so that no time goes into parsing them.
    """
    held, held_bytes, excess, taken = deque[bytes](), 0, 0, 0
    for chunk in chunks:
        before, taken = taken, position()
        excess = max(excess + len(chunk) - MAX_EXPANSION * abs(taken - before), -_MOST_CREDIT)
        if excess > SPARE_BYTES:
            raise _unpacks_too_far(file)
        held.append(chunk)
        held_bytes += len(chunk)
        while held and (excess <= 0 or held_bytes > 2 * SPARE_BYTES):
            held_bytes -= len(held[0])
            yield held.popleft()
    yield from held


def check_archive(archive: Any, file: DataFile) -> int:
    """Hold all the members of a ZIP archive to one limit together, and return their size.

    Python unpacks no member past the size that the archive declares for it.
    """
    members = archive.infolist()
    excess = sum(max(0, each.file_size - MAX_EXPANSION * each.compress_size) for each in members)
    size: int = sum(each.file_size for each in members)
    if max(excess, size - MAX_EXPANSION * file.size) > SPARE_BYTES:
        raise _unpacks_too_far(file)
    return size


def _unpacks_too_far(file: DataFile) -> InputError:
    return InputError(
        f"{file.name} unpacks to more than {MAX_EXPANSION} times its size and "
        f"{SPARE_BYTES >> 20} MiB more, which is the limit. If it really is a graph, unpack it "
        "first, or save it without compression."
    )


@contextmanager
def opened_zip(handle: pa.NativeFile) -> Iterator[Any]:
    """Open an archive, whose faults are then raised as ValueError."""
    import zipfile
    import zlib

    try:
        with zipfile.ZipFile(handle) as archive:
            # Python unpacks the other methods with no bound on the size of one piece.
            methods = {member.compress_type for member in archive.infolist()}
            if not methods <= {zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED}:
                raise ValueError("its method is not deflate; unpack it")
            yield archive
    except (zipfile.BadZipFile, zlib.error, RuntimeError, OverflowError) as error:
        raise ValueError(error) from error


@contextmanager
def _unpacking(file: DataFile) -> Iterator[tuple[Any, pa.NativeFile, str]]:
    """Give a stream of the content, the file's own handle, and the name of the content."""
    with file.read_errors("compressed"), file.open() as handle:
        start = handle.read(10)
        handle.seek(0)
        codec = next((name for magic, name in _CODECS.items() if re.match(magic, start)), None)
        path = PurePath(file.path)
        name = path.stem if path.suffix.lower() in _SUFFIXES else path.name
        if codec == "zip":
            with opened_zip(handle) as archive:
                if not _is_one_document(archive.namelist()):
                    name = _only_member(archive.namelist(), file)
                    with archive.open(name) as stream:
                        yield stream, handle, name
                    return
            handle.seek(0)
            yield handle, handle, name
        elif codec == "xz":
            import lzma

            try:
                with lzma.LZMAFile(handle) as stream:
                    yield stream, handle, name
            except lzma.LZMAError as error:
                raise ValueError(error) from error
        else:
            yield pa.CompressedInputStream(handle, codec) if codec else handle, handle, name


def _is_one_document(names: list[str]) -> bool:
    """A workbook and NumPy's .npz are ZIP archives, which their readers open."""
    are_arrays = bool(names) and all(name.endswith(".npy") for name in names)
    return are_arrays or not _WORKBOOK_MEMBERS.isdisjoint(names)


def _only_member(names: list[str], file: DataFile) -> str:
    names = [name for name in names if not _NO_DATA.fullmatch(name)]
    if len(names) != 1:
        some = "".join(f" '{printable(name[:60])}'" for name in names[:5])
        raise InputError(
            f"{file.name} is a ZIP archive of {len(names):,} data files{some and ':'}{some}. "
            "Unpack it, and name the one that holds the edges."
        )
    return names[0]
