"""Set up other platforms on a Debian x86-64 machine, and run a short suite on each."""

import argparse
import json
import os
import shutil
import subprocess
import sys
import time
from pathlib import Path

from tests.platforms.systems import PLATFORMS, PROJECT

SUITE = Path(__file__).with_name("test_short_suite.py")
#: Settings of this machine that would be wrong on another.
NOT_PASSED_ON = ("OPENBLAS_", "PYTHON", "NUMBA_")


def passes(name, folder, pytest_arguments):
    folder.mkdir(parents=True, exist_ok=True)
    python = PLATFORMS[name](folder)
    command = [str(word) for word in python.command]
    environment = {k: v for k, v in os.environ.items() if not k.startswith(NOT_PASSED_ON)}
    environment |= {
        "NUMBA_CACHE_DIR": str(folder / "kernels"),
        "PYTHON_COMMAND": json.dumps(command),
    }
    environment |= {key: str(value) for key, value in python.environment.items()}
    # Away from the source and its settings, so that it is the installed project that is tested.
    shutil.copy(SUITE, folder)
    (folder / "pytest.ini").write_text("[pytest]\nmarkers = slow\n")
    pytest = [*command, "-m", "pytest", "-q", "-rs", "--tb=short", SUITE.name, *pytest_arguments]
    # Python under Wine needs all three streams to be pipes.
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
    with subprocess.Popen(pytest, cwd=folder, env=environment, **pipes) as process:
        while output := process.stdout.read1():
            sys.stdout.buffer.write(output)
            sys.stdout.flush()
    return process.returncode == 0


def main():
    parser = argparse.ArgumentParser(prog="python -m tests.platforms", description=__doc__)
    parser.add_argument("names", nargs="*", help=f"any of {', '.join(PLATFORMS)}; by default all")
    parser.add_argument("--folder", type=Path, default=PROJECT / "build/platforms")
    parser.add_argument("-k", help="which tests to run, as pytest takes it")
    asked = parser.parse_args()
    if unknown := [name for name in asked.names if name not in PLATFORMS]:
        parser.error(f"there is no platform {unknown[0]}")
    failed = []
    for name in asked.names or PLATFORMS:
        print(f"== {name}: {PLATFORMS[name].__doc__}", flush=True)
        started = time.monotonic()
        try:
            passed = passes(name, asked.folder.resolve() / name, ["-k", asked.k] if asked.k else [])
        except RuntimeError as error:
            print(error)
            passed = False
        print(f"== {name} {'passed' if passed else 'FAILED'} in {time.monotonic() - started:.0f} s")
        if not passed:
            failed.append(name)
    if failed:
        sys.exit(f"Failed: {', '.join(failed)}")


if __name__ == "__main__":
    main()
