"""A pipe can be read only once, so what came through it is kept for the readers."""

import os
import weakref
from typing import IO, Any

import pyarrow as pa

from extdiam_connectors.connector_error import ConnectorError

#: More bytes than this go to disk, where the system can reopen a file that has no name.
_HELD_BYTES = 32 << 20
_OPEN_FILES = "/proc/self/fd"


class Spill:
    """A temporary file without a name, so that nothing is left however the process ends."""

    def __init__(self, head: bytes, rest: IO[bytes]) -> None:
        import shutil
        import tempfile

        try:
            self._file = tempfile.TemporaryFile()  # noqa: SIM115
            weakref.finalize(self, self._file.close)
            self._file.write(head)
            shutil.copyfileobj(rest, self._file, 1 << 20)
            self._file.flush()
        except OSError as error:
            raise ConnectorError(
                f"Cannot keep the piped input in a temporary file ({error.strerror}). "
                "Set TMPDIR to a folder with room for it, or pass a file."
            ) from error

    def __len__(self) -> int:
        return self._file.tell()

    def open(self) -> pa.NativeFile:
        return pa.OSFile(f"{_OPEN_FILES}/{self._file.fileno()}")

    def __reduce__(self) -> tuple[Any, ...]:
        """Another process gets the bytes."""
        with self.open() as handle:
            return bytes, (handle.read(),)


def drained(path: str) -> bytes | Spill:
    with open(path, "rb") as pipe:
        head = pipe.read(_HELD_BYTES if os.path.isdir(_OPEN_FILES) else -1)
        return Spill(head, pipe) if pipe.peek(1) else head
