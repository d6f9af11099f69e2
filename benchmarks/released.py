"""The released commit, unpacked under `build/`, to be timed beside this checkout."""

import os
import subprocess
import sys
from pathlib import Path

COMMIT = "9965a52"
ROOT = Path(__file__).resolve().parents[1]


def import_paths() -> list[str]:
    folder = ROOT / "build" / COMMIT
    if not folder.is_dir():
        packed = subprocess.check_output(
            ["git", "archive", COMMIT, "extdiam_igraph", "connectors"], cwd=ROOT
        )
        folder.mkdir(parents=True)
        subprocess.run(["tar", "-x", "-C", folder], input=packed, check=True)
    return [str(folder), str(folder / "connectors")]


def use_released() -> None:
    """Make this process, and those that it starts, import the released packages."""
    if "extdiam_igraph" in sys.modules:
        raise RuntimeError("This checkout's package is already imported.")
    sys.path[:0] = import_paths()
    os.environ.update(released_environment())


def released_environment() -> dict[str, str]:
    """For a child process that is to import them. It must not start in this checkout's root."""
    return os.environ | {"PYTHONPATH": os.pathsep.join(import_paths())}
