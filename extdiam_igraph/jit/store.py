"""Machine code on disk. A file that is missing, damaged or unwritable only costs a compile.

Code is read from the folder that was shipped in the package, and from the user's own store. It is
written only to the latter, so that uninstalling the package leaves nothing of it behind.
"""

import functools
import os
import stat
from contextlib import suppress

from extdiam_igraph.errors import printable, warn
from extdiam_igraph.jit.signatures import digest

#: Made when the package is built, and as trustworthy as the source beside it.
SHIPPED = os.path.join(os.path.dirname(__file__), "shipped")
_SUFFIX = ".kernel"
_DIGEST_LENGTH = 16
#: The file that counts the seconds that runs have lost for want of a kernel.
_LOST = "seconds-lost"


def own_folder() -> str | None:
    """The user's store, unless there is no home or somebody else could plant code in it."""
    cache = os.environ.get("NUMBA_CACHE_DIR") or os.environ.get("XDG_CACHE_HOME")
    if not cache:
        cache = os.path.expanduser(os.path.join("~", ".cache"))
        if not os.path.isabs(cache):
            return None
    return _if_safe(os.path.join(cache, "extdiam"))


def holds(prefix: str = "") -> bool:
    """Whether code whose name starts so was there when this process first looked."""
    return any(name.startswith(prefix) for name in _listing(own_folder()))


def read(name: str) -> bytes | None:
    return read_from(SHIPPED, name) or read_from(own_folder(), name)


def read_from(folder: str | None, name: str) -> bytes | None:
    if folder is None:
        return None
    path = os.path.join(folder, name + _SUFFIX)
    with suppress(OSError), open(path, "rb") as file:
        # The open file is checked too, since its folder may have been swapped after its check.
        if folder != SHIPPED and _refuses(path, os.fstat(file.fileno())):
            return None
        expected, code = file.read(_DIGEST_LENGTH), file.read()
        if expected == digest(code).encode():
            return code
    return None


def write_to(folder: str, name: str, code: bytes) -> None:
    _replace(folder, name + _SUFFIX, digest(code).encode() + code)


def seconds_lost() -> float:
    """What runs have spent in igraph, for want of a kernel, since one was last compiled."""
    if folder := own_folder():
        with suppress(OSError, ValueError), open(os.path.join(folder, _LOST), "rb") as file:
            return int(file.read(20)) / 1000
    return 0.0


def set_seconds_lost(seconds: float) -> None:
    if folder := own_folder():
        with suppress(OSError):
            _replace(folder, _LOST, b"%d" % (seconds * 1000))


def _replace(folder: str, name: str, content: bytes) -> None:
    """Processes may race here: each renames a whole file into place."""
    os.makedirs(folder, 0o755, exist_ok=True)
    draft = os.path.join(folder, f"draft-{os.urandom(8).hex()}")
    try:
        with open(draft, "xb", opener=functools.partial(os.open, mode=0o644)) as file:
            file.write(content)
        os.replace(draft, os.path.join(folder, name))
    finally:
        with suppress(OSError):
            os.unlink(draft)


@functools.cache
def _if_safe(folder: str) -> str | None:
    try:
        status = os.stat(folder)
    except OSError:
        return folder
    return None if _refuses(folder, status) else folder


def _refuses(path: str, status: os.stat_result) -> bool:
    """Whether another user could have written it, with a warning if so. Root is trusted."""
    if not hasattr(os, "geteuid"):  # Windows has access lists, and no such bits.
        return False
    if status.st_uid not in (0, os.geteuid()):
        cause = "another user owns it"
    elif status.st_mode & (stat.S_IWGRP | stat.S_IWOTH):
        cause = "other users can write to it"
    else:
        return False
    warn(
        f"The machine code in {printable(path)} is not used, because {cause}. "
        "Delete it, or set NUMBA_CACHE_DIR to a folder that only you can write."
    )
    return True


@functools.cache
def _listing(own: str | None) -> list[str]:
    names: list[str] = []
    for folder in filter(None, (SHIPPED, own)):
        with suppress(OSError):
            names += os.listdir(folder)
    return [name for name in names if name.endswith(_SUFFIX)]
