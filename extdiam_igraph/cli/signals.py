"""Ctrl-C and SIGTERM end the command at once, or unwind it if there is something to undo."""

import os
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from types import FrameType
from typing import Any, NoReturn

_ENDING = [
    getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGHUP") if hasattr(signal, name)
]
_RESEND_SECONDS = 0.05

#: Written to standard error before an abrupt end, to take a progress bar off the terminal.
terminal_reset = b""
_handled: list[int] = []
_received: int | None = None
_unwinding_blocks = 0
_ending = threading.RLock()


def install() -> None:
    """Take over the signals, but for those that the parent ignores, as nohup does."""
    _handled[:] = [number for number in _ENDING if signal.getsignal(number) != signal.SIG_IGN]
    reclaim()
    sys.unraisablehook = _resend_if_swallowed
    if os.name == "posix":
        reader, writer = os.pipe()
        os.set_blocking(writer, False)
        signal.set_wakeup_fd(writer)
        threading.Thread(target=_watch, args=(reader,), daemon=True).start()


def reclaim() -> None:
    """Set the handlers again, after a library has set its own."""
    for number in _handled:
        signal.signal(number, _handle)


@contextmanager
def unwinding() -> Iterator[None]:
    """Within this block a signal is an exception, so that unfinished files are removed."""
    global _unwinding_blocks
    _unwinding_blocks += 1
    try:
        yield
    finally:
        _unwinding_blocks -= 1
        if _received is not None and not _unwinding_blocks:
            _end(_received)


def _handle(number: int, _: FrameType | None) -> None:
    global _received
    if not _unwinding_blocks:
        _end(number)
    _received = number
    # A second signal must not cut short the tidying that the first one started.
    if not isinstance(sys.exc_info()[1], KeyboardInterrupt):
        raise KeyboardInterrupt


def _watch(reader: int) -> None:
    """A Python handler waits for a long call into Arrow or NumPy to return. A thread need not."""
    while numbers := os.read(reader, 1):
        if numbers[0] in _handled and not _unwinding_blocks:
            _end(numbers[0])


def _resend_if_swallowed(unraisable: Any) -> None:
    """Python drops an exception that is raised in a finalizer or a callback from C."""
    if _received is not None and unraisable.exc_type is KeyboardInterrupt:
        threading.Timer(_RESEND_SECONDS, os.kill, (os.getpid(), _received)).start()
    else:
        sys.__unraisablehook__(unraisable)


def _end(number: int) -> NoReturn:
    with _ending:
        word = b"Interrupted.\n" if number == signal.SIGINT else b"Terminated.\n"
        with suppress(OSError):
            os.write(2, terminal_reset + word)
        os._exit(128 + number)
