"""A file, here or in a store, and how messages name it."""

import os
import re
import stat
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from typing import Any, TypeAlias

import pyarrow as pa

from extdiam_connectors.connector_error import ConnectorError
from extdiam_connectors.storage.pipes import Spill
from extdiam_igraph.errors import InputError, printable

#: A path, folder, glob or URI, or an Arrow table in memory.
Source: TypeAlias = Any
Location: TypeAlias = str | os.PathLike[str]

_URI = re.compile(r"[A-Za-z][A-Za-z0-9+.-]+://")


@dataclass(frozen=True)
class Logged:
    """What a table's log says of one of its files."""

    #: The table's columns, but for those of partitions, and the name that files store each under.
    schema: pa.Schema
    stored_names: list[str]
    #: The rising positions of the rows that have been deleted, if any have.
    deleted: Any = None


@dataclass
class DataFile:
    """One file of a source."""

    #: What messages call it. It holds no password.
    name: str
    path: str
    size: int
    #: A pyarrow filesystem, or None for a local file.
    filesystem: Any = None
    #: The Hive partition that it lies in: a value, or None, for each partition column.
    partition: dict[str, Any] = field(default_factory=dict)
    #: All that came through a pipe, which can be read only once.
    piped: bytes | Spill | None = None
    logged: Logged | None = None
    #: Which version of the file was opened first. Its parts are opened one by one.
    _version: object = field(default=None, repr=False, compare=False)

    def __getstate__(self) -> dict[str, Any]:
        """Another machine may have a copy of its own under this path."""
        return vars(self) | {"_version": None}

    @contextmanager
    def open(self) -> Iterator[pa.NativeFile]:
        """Open the file for random access, and refuse it if it changes."""
        with self._access_errors():
            if isinstance(self.piped, Spill):
                handle = self.piped.open()
            elif self.piped is not None:
                handle = pa.BufferReader(self.piped)
            elif self.filesystem is None:
                handle = pa.OSFile(os.fsencode(self.path))
            else:
                handle = self.filesystem.open_input_file(self.path)
        with handle:
            self._check_unchanged(handle)
            yield handle
            self._check_unchanged(handle)

    def _check_unchanged(self, handle: pa.NativeFile) -> None:
        if self.piped is not None:
            return
        version: object
        with self._access_errors():
            if self.filesystem is None:
                found = self._status(handle)
                if not stat.S_ISREG(found.st_mode):
                    return
                version = found.st_ino, found.st_size, found.st_mtime_ns
            elif handle.closed:
                return
            else:
                version = handle.size(), handle.metadata().get("ETag")
        self._version = self._version or version
        if version != self._version:
            raise InputError(
                f"{self.name} changed while it was read. Run again once it is written."
            )

    def _status(self, handle: pa.NativeFile) -> os.stat_result:
        if not handle.closed:
            with suppress(AttributeError):  # The `fileno` of older pyarrow fails.
                return os.fstat(handle.fileno())
        return os.stat(self.path)

    @contextmanager
    def read_errors(self, kind: str) -> Iterator[None]:
        """Turn the errors of a library that reads this file into one message."""
        try:
            yield
        except (InputError, MemoryError):
            raise
        except (OSError, EOFError, ValueError, pa.ArrowException) as error:
            if self.filesystem is not None and re.search("AWS|google|Azure|HDFS", str(error)):
                raise unreachable(self.name, error) from None
            remedy = "It may be cut short or damaged: copy or export it again."
            if isinstance(error, pa.ArrowNotImplementedError):
                remedy = "Export it with plain types, such as 64-bit integers or text."
            raise InputError(
                f"{self.name} is not a readable {kind} file ({first_line(error)}). {remedy}"
            ) from error

    @contextmanager
    def _access_errors(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            if self.filesystem is not None:
                raise unreachable(self.name, error) from None
            raise unreadable(self.name, error) from error


def is_remote(source: Location) -> bool:
    """Tell whether `source` is the URI of anything but a local file."""
    return isinstance(source, str) and bool(_URI.match(source)) and not _is_file_uri(source)


def open_store(uri: str) -> tuple[Any, str]:
    """Return the pyarrow filesystem of a remote URI, and the path within it."""
    from pyarrow import fs

    try:
        filesystem, path = fs.FileSystem.from_uri(uri)
    except (ValueError, pa.ArrowNotImplementedError):
        raise InputError(
            f"{shown(uri)} is not a URI that pyarrow can open. Use s3://, gs://, abfs:// or "
            "hdfs://, with special characters percent-encoded, or a local file."
        ) from None
    except OSError as error:
        raise unreachable(shown(uri), error) from None
    return filesystem, path.rstrip("/")


def local_path(source: Location) -> str:
    """Return the path that a local path or file:// URI names."""
    text = os.fspath(source)
    if "\0" in text:
        raise InputError(f"{text!r} is not a path: it holds a NUL character.")
    if _is_file_uri(text):
        from urllib.request import url2pathname

        return url2pathname(re.sub(r"(?i)^file://(localhost)?", "", text))
    return text if os.path.exists(text) else os.path.expanduser(text)


def shown(source: Location) -> str:
    """Return `source` as a message may show it: without a URI's login and query."""
    text = os.fspath(source)
    if is_remote(text):
        address, _, query = text.partition("?")
        # With an @ after the ?, there is no telling where a password ends.
        text = (
            re.sub("://.*", "://...", address) if "@" in query else re.sub("://.*@", "://", address)
        )
    return printable(text)


def without_login(path: str) -> str:
    """Return a local path as it is, and a URI as a summary may give it."""
    return shown(path) if is_remote(path) else path


def first_line(error: BaseException) -> str:
    """Shorten a library's message to something that fits inside ours."""
    return printable(str(error).strip().partition("\n")[0][:240].rstrip(". "))


def _is_file_uri(text: str) -> bool:
    return text[:7].lower() == "file://"


def unreadable(name: str, error: OSError) -> InputError:
    if isinstance(error, FileNotFoundError) and not os.path.islink(error.filename or ""):
        return InputError(f"{name} does not exist. Check the path.")
    cause = os.strerror(error.errno) if error.errno else first_line(error)
    culprit = shown(error.filename) if isinstance(error.filename, str) else name
    return InputError(f"Cannot read {culprit}: {cause}. Check the path and its permissions.")


def unreachable(name: str, error: Exception) -> ConnectorError:
    cause = re.sub(r"://\S*@", "://", first_line(error))
    return ConnectorError(f"Cannot reach {name}: {cause}. Check the address and the login.")
