"""Standard output and error. Whatever a user's text holds, it is shown and never obeyed."""

import errno
import io
import json
import locale
import os
import shutil
import sys
from collections.abc import Iterable, Mapping
from contextlib import suppress
from typing import Any, TextIO

from extdiam_igraph import errors

_PIPED_COLUMNS, _FEWEST_COLUMNS = 100, 20


def redirect_as_utf8() -> None:
    """Windows gives a file or a pipe a code page, which lacks most letters that an id may have."""
    if os.name != "nt" or os.environ.get("PYTHONIOENCODING"):
        return
    for stream in sys.stdout, sys.stderr:
        if isinstance(stream, io.TextIOWrapper) and not stream.isatty():
            stream.reconfigure(encoding="utf-8")


def say(text: str) -> bool:
    """Print to standard output. Return False if nobody is reading it any more."""
    try:
        _write(sys.stdout, text)
    except OSError as failure:
        # On Windows, a write to a closed pipe is an "invalid argument".
        if failure.errno == errno.EPIPE or (os.name == "nt" and failure.errno == errno.EINVAL):
            return False
        from extdiam_connectors import ConnectorError

        raise ConnectorError(
            f"Cannot write to standard output: {failure.strerror}. Send it somewhere else."
        ) from failure
    return True


def say_json(objects: Iterable[Mapping[str, Any]]) -> bool:
    """Print strict JSON in ASCII, one object a line."""
    return say("\n".join(map(json.JSONEncoder(allow_nan=False).encode, objects)))


def warn(*messages: str) -> None:
    for message in messages:
        _tell("Warning", message)


def error(message: str) -> None:
    _tell("Error", message)


def printable(value: object) -> str:
    """`value` as text, with control and invisible characters spelled out."""
    text = str(value)
    return text if text.isprintable() else errors.printable(text)


def columns() -> int:
    """The width to lay out standard output for."""
    return max(_FEWEST_COLUMNS, shutil.get_terminal_size((_PIPED_COLUMNS, 0)).columns)


def styled(text: str, style: str) -> str:
    """`text` in an ANSI style, if standard output is a terminal that wants colour."""
    plain = os.environ.get("NO_COLOR") or not is_terminal(sys.stdout)
    return text if plain or not text else f"\x1b[{style}m{text}\x1b[0m"


def is_terminal(stream: TextIO | None) -> bool:
    """Whether `stream` is a terminal that understands escape codes."""
    return stream is not None and stream.isatty() and os.environ.get("TERM") != "dumb"


def is_debugging() -> bool:
    """Whether tracebacks and Spark's own log are wanted."""
    return bool(os.environ.get("EXTDIAM_DEBUG"))


def has_unicode() -> bool:
    """In the C locale Python writes UTF-8 all the same, so the locale is asked too."""
    encodings = [getattr(sys.stdout, "encoding", None) or "ascii"]
    if hasattr(locale, "nl_langinfo"):
        encodings.append(locale.nl_langinfo(locale.CODESET))
    return all(encoding.lower().startswith("utf") for encoding in encodings)


def _tell(kind: str, message: str) -> None:
    with suppress(OSError):
        _write(sys.stderr, f"{kind}: {printable(' '.join(message.splitlines()))}")


def _write(stream: TextIO | None, text: str) -> None:
    if stream is not None and text:
        encoding = stream.encoding or "utf-8"
        stream.write(f"{text}\n".encode(encoding, "backslashreplace").decode(encoding))
        stream.flush()
