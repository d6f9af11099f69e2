"""The build backend: Hatchling, with a hook that compiles the common kernels into a wheel.

An editable install ships none, since its source is there to be changed.
"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

from hatchling import build
from hatchling.build import *  # noqa: F403
from hatchling.builders.hooks.plugin.interface import BuildHookInterface

#: What the kernels' modules import. The user's releases of these need not be the build's.
_TO_COMPILE = ["numba>=0.60", "numpy>=1.26", "pyarrow>=18"]
_IS_WANTED = os.environ.get("EXTDIAM_SHIP_KERNELS") != "0"


def get_requires_for_build_wheel(config_settings=None):
    required = build.get_requires_for_build_wheel(config_settings)
    return required + _TO_COMPILE if _IS_WANTED else required


class ShipKernels(BuildHookInterface):
    def initialize(self, version, build_data):
        self._folder = tempfile.TemporaryDirectory()
        if version == "editable" or not _IS_WANTED:
            return
        command = [sys.executable, "-B", "-m", "extdiam_igraph.jit.ahead", self._folder.name]
        usual = {name: value for name, value in os.environ.items() if not name.startswith("NUMBA_")}
        if subprocess.run(command, cwd=self.root, env=usual).returncode:
            self.app.display_warning("Some kernels are not shipped, and will compile on first use.")
        for path in Path(self._folder.name).glob("*.kernel"):
            build_data["force_include"][str(path)] = f"extdiam_igraph/jit/shipped/{path.name}"
            # The code is for this system, and its names hash this Python's bytecode.
            build_data.update(pure_python=False, infer_tag=True)

    def finalize(self, version, build_data, artifact_path):
        self._folder.cleanup()
