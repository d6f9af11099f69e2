"""A forked child has only the thread that forked, and would wait for ever on the others' locks.

Two kinds of lock can be held on this package's behalf: that of a module which is being imported,
and before Python 3.12 that of a `cached_property`, which all instances of its class share.
"""

import functools
import importlib
import os
import sys
import threading

_OURS = ("extdiam_igraph", "extdiam_connectors")
#: The libraries that are imported on first use, and so perhaps by another thread.
_IMPORTED_LATE = ("igraph", "psutil", "pyarrow", "pyarrow.compute")


def make_forking_safe() -> None:
    """Call this once `logging` is imported, as it is by `concurrent.futures`.

    A fork takes its lock too, which an import may need. Later handlers run first.
    """
    if not hasattr(os, "register_at_fork"):
        return
    os.register_at_fork(before=_finish_imports)
    if sys.version_info < (3, 12):
        os.register_at_fork(after_in_child=_renew_property_locks)


def _our_modules() -> list[str]:
    return [name for name in list(sys.modules) if name.partition(".")[0] in _OURS]


def _finish_imports() -> None:
    """Importing a module again waits for any thread that is in the middle of importing it."""
    for name in *_our_modules(), *_IMPORTED_LATE:
        if sys.modules.get(name) is not None:
            importlib.import_module(name)


def _renew_property_locks() -> None:
    for name in _our_modules():
        for owner in getattr(sys.modules[name], "__dict__", {}).values():
            if isinstance(owner, type) and owner.__module__ == name:
                for member in vars(owner).values():
                    if isinstance(member, functools.cached_property):
                        member.lock = threading.RLock()  # type: ignore[attr-defined]
