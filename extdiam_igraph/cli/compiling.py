"""`extdiam compile`: store every kernel now, so that no job waits for one."""

import tempfile
from pathlib import Path

from extdiam_igraph.cli import console, signals
from extdiam_igraph.errors import InputError
from extdiam_igraph.jit import ahead, store, targets, variants
from extdiam_igraph.runtime.progress_bar import listener_for


def compile_kernels(*, portable: bool) -> bool:
    """Tell whether all of them are now stored."""
    target = targets.portable() if portable else targets.own()
    if target is None:
        raise InputError("--portable is for x86-64 and 64-bit ARM. Leave it out.")
    folder = _writable_store()
    with signals.unwinding(), listener_for(True):
        report = ahead.compile_into(folder, variants.listed(), target)
    for failure in report.failures:
        console.error(f"Cannot compile {failure}")
    console.say(
        f"Compiled {report.compiled} kernels for {target.processor}; "
        f"{report.found} were there already, in {console.printable(folder)}"
    )
    return not report.failures


def _writable_store() -> str:
    remedy = "Set NUMBA_CACHE_DIR to a folder that only you can write."
    folder = store.own_folder()
    if folder is None:
        raise InputError(f"There is no safe folder for the kernels. {remedy}")
    try:
        Path(folder).mkdir(0o755, parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError as error:
        raise InputError(f"Cannot write {folder}: {error.strerror}. {remedy}") from None
    return folder
