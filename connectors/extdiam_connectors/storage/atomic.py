"""Files that appear whole or not at all."""

import errno
import os
import posixpath
import re
import secrets
import shutil
import signal
import tempfile
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from types import FrameType

from extdiam_connectors.connector_error import ConnectorError
from extdiam_connectors.storage.files import (
    Location,
    first_line,
    is_remote,
    local_path,
    open_store,
    shown,
)
from extdiam_igraph import InputError

_UPLOAD_BYTES = 8 << 20
_DISK_FAULTS = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG, errno.EIO, None)
#: Windows' code for a file that another program has open.
_SHARING_VIOLATION = 32
_ENDING_SIGNALS = [getattr(signal, name) for name in ("SIGTERM", "SIGHUP") if hasattr(signal, name)]

#: Each temporary file that is not yet in place, and the process that is writing it.
_unfinished: dict[Path, int] = {}


@contextmanager
def atomic_output(path: Location) -> Iterator[Path]:
    """Give a temporary path, with the same extension, that replaces `path` on success."""
    with write_errors(path), staged(path) as temporary:
        yield temporary


@contextmanager
def staged(path: Location, *, publish: bool = True) -> Iterator[Path]:
    """Do as `atomic_output`, but pass on the errors of the caller's own block unchanged."""
    target = None if is_remote(path) else _output_path(path)
    name = staging_name() + Path(plain_name(path)).suffix
    temporary = Path(tempfile.gettempdir(), name) if target is None else target.with_name(name)
    with _tidy_on_termination():
        try:
            _unfinished[temporary] = os.getpid()
            with write_errors(path):
                temporary.touch(0o666 if target else 0o600, exist_ok=False)
                if target and target.exists():
                    shutil.copymode(target, temporary)
            yield temporary
            if target is None:
                _upload(temporary, str(path), publish=publish)
            elif publish:
                with write_errors(path):
                    # A network or copy-on-write disk may say that it is full only now.
                    with temporary.open("rb+") as written:
                        os.fsync(written.fileno())
                    temporary.replace(target)
        finally:
            with suppress(OSError):
                temporary.unlink()
            del _unfinished[temporary]


def staging_name() -> str:
    """A name that readers of data sets pass over."""
    return f".extdiam-{secrets.token_hex(6)}"


def plain_name(path: Location) -> str:
    """`path` without the query that a URI may have."""
    return os.fspath(path).partition("?")[0] if is_remote(path) else os.fspath(path)


def _upload(local: Path, uri: str, *, publish: bool) -> None:
    """An upload that fails still leaves an object, so it goes to another name first."""
    from pyarrow import fs

    filesystem, path = open_store(uri)
    staging = f"{posixpath.dirname(path)}/{local.name}"
    with write_errors(uri):
        if filesystem.get_file_info(path).type == fs.FileType.Directory:
            raise InputError(f"Cannot write {shown(uri)}: it is a folder. Give the name of a file.")
        try:
            with local.open("rb") as data, filesystem.open_output_stream(staging, None) as stream:
                shutil.copyfileobj(data, stream, _UPLOAD_BYTES)
            if publish:
                filesystem.move(staging, path)
                return
        except BaseException:
            with suppress(OSError):
                filesystem.delete_file(staging)
            raise
        filesystem.delete_file(staging)


def _output_path(path: Location) -> Path:
    """Return the file that a write to `path` would replace, or refuse it."""
    target = Path(os.path.realpath(local_path(path)))
    with write_errors(path):
        if not target.parent.is_dir():
            cause = "its folder does not exist. Create it, or choose another path"
        elif target.exists() and not target.is_file():
            cause = "it is a folder or a device. Give the name of a file"
        elif target.exists() and not os.access(target, os.W_OK):
            cause = "the file is read-only. Choose another path"
        elif _is_open_elsewhere(target):
            cause = "it is open in another program. Close it there, or choose another path"
        else:
            return target
    raise InputError(f"Cannot write {shown(path)}: {cause}.")


def _is_open_elsewhere(target: Path) -> bool:
    """Windows neither replaces an open file nor renames it, even to the name that it has."""
    if os.name != "nt" or not target.exists():
        return False
    try:
        target.rename(target)
    except OSError as error:
        return getattr(error, "winerror", None) == _SHARING_VIOLATION
    return False


@contextmanager
def write_errors(path: Location) -> Iterator[None]:
    """Turn the system's errors into one message about `path`."""
    try:
        yield
    except OSError as error:
        if is_remote(path):
            said = re.sub(r"://\S*@", "://", first_line(error))
            raise ConnectorError(
                f"Cannot write {shown(path)}: {said}. Check the address and the login."
            ) from None
        cause = f"Cannot write {shown(path)}: {os.strerror(error.errno) if error.errno else error}."
        if error.errno in _DISK_FAULTS:
            raise ConnectorError(f"{cause} Free some space, or write to another disk.") from error
        if os.name == "nt" and isinstance(error, PermissionError):
            cause += " If it, or a file in it, is open in another program, close it there."
        raise InputError(f"{cause} Choose a path that you may write to.") from error


@contextmanager
def _tidy_on_termination() -> Iterator[None]:
    """Catch the signals that would end the process without running any `finally` block.

    A program that handles them itself is left alone, and only the main thread may set handlers.
    """
    on_main_thread = threading.current_thread() is threading.main_thread()
    catchable = _ENDING_SIGNALS if on_main_thread else []
    unhandled = [number for number in catchable if signal.getsignal(number) == signal.SIG_DFL]
    try:
        for number in unhandled:
            signal.signal(number, _tidy_and_end)
        yield
    finally:
        for number in unhandled:
            if signal.getsignal(number) is _tidy_and_end:
                signal.signal(number, signal.SIG_DFL)


def _tidy_and_end(number: int, _: FrameType | None) -> None:
    for temporary, writer in list(_unfinished.items()):
        if writer == os.getpid():
            with suppress(OSError):
                temporary.unlink()
    signal.signal(number, signal.SIG_DFL)
    signal.raise_signal(number)
    # The first process of a container outlives a signal that it does not handle.
    os._exit(128 + number)
