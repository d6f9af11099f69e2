"""A quick start and a quick end, for a process that does nothing but run one command."""

import atexit
import gc
import os
import sys
from typing import NoReturn

#: Numba and pyarrow import these wherever they are installed, for features that are not used here.
_PROBED_PACKAGES = ("scipy", "pandas")
#: Imports make many objects and little garbage.
_OBJECTS_BETWEEN_COLLECTIONS = 500_000

_status: int | None = None


def start_lean() -> None:
    """Spare the start-up all work that the command has no use for."""
    atexit.register(_skip_teardown)
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    # There is no linear algebra here, and the library's threads spin while they start.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    if not any(argument.startswith("--spark") for argument in sys.argv):
        sys.meta_path.insert(0, _HideProbedPackages)


def end(status: int) -> NoReturn:
    """Exit once other libraries' exit handlers have run, without freeing each object."""
    global _status
    _status = status
    sys.exit(status)


class _HideProbedPackages:
    @staticmethod
    def find_spec(name: str, path: object = None, target: object = None) -> None:
        if name in _PROBED_PACKAGES:
            raise ModuleNotFoundError(f"No module named {name!r}", name=name)


def _skip_teardown() -> None:
    if _status is not None:
        for stream in filter(None, (sys.stdout, sys.stderr)):
            try:
                stream.flush()
            except OSError:
                continue
        os._exit(_status)
