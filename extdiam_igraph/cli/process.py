"""A quick start and a quick end, for a process that does nothing but run one command."""

import atexit
import gc
import os
import sys
from importlib.machinery import PathFinder
from typing import Any, NoReturn

#: Numba, pyarrow and igraph import these wherever they are installed, for features that are not
#: used here. Each is hidden from them, unless a flag that needs it is given.
_PROBED_PACKAGES = {"scipy": "--spark", "pandas": "--spark", "matplotlib": "--plot"}
#: Imports make many objects and little garbage.
_OBJECTS_BETWEEN_COLLECTIONS = 500_000

_status: int | None = None


def start_lean() -> None:
    """Spare the start-up all work that the command has no use for."""
    atexit.register(_skip_teardown)
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    # There is no linear algebra here, and the library's threads spin while they start.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    flags = {argument.partition("=")[0] for argument in sys.argv}
    _hide({package for package, flag in _PROBED_PACKAGES.items() if flag not in flags})


def end(status: int) -> NoReturn:
    """Exit once other libraries' exit handlers have run, without freeing each object."""
    global _status
    _status = status
    sys.exit(status)


def _hide(packages: set[str]) -> None:
    """Make packages look uninstalled. A None in sys.modules would be handed to Cython's imports."""

    class Finder(PathFinder):
        @classmethod
        def find_spec(cls, fullname: str, path: Any = None, target: Any = None) -> Any:
            return None if fullname in packages else super().find_spec(fullname, path, target)

    sys.meta_path[:] = [Finder if finder is PathFinder else finder for finder in sys.meta_path]


def _skip_teardown() -> None:
    if _status is not None:
        for stream in filter(None, (sys.stdout, sys.stderr)):
            try:
                stream.flush()
            except OSError:
                continue
        os._exit(_status)
