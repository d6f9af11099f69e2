"""Follow a page of the manual as a reader would, and compare what it shows with what is printed."""

import contextlib
import io
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
WALKTHROUGHS = ROOT / "docs" / "walkthroughs"
#: A block of code, and the block of output that directly follows it, if one does.
STEP = re.compile(r"^```(sh|python)\n(.*?)^```\n(?:\n```text\n(.*?)^```)?", re.M | re.S)
#: What may differ between two right runs: the times, the work done and the pair that is named.
VARYING = re.compile(r"^(Time|Method) .*|, between .*", re.M)


def follow(page, folder):
    """Run the page's blocks in `folder`, and return how many outputs were compared.

    Blocks that call make or pip set up what the tests already have, and are passed over.
    """
    names, compared = {}, 0
    for language, code, shown in STEP.findall(page.read_text("utf-8")):
        if re.search(r"^(make|pip) ", code, re.M):
            continue
        printed = run_python(code, names) if language == "python" else run_shell(code, folder)
        if shown:
            assert steady_lines(printed) == steady_lines(shown), printed
            compared += 1
    return compared


def steady_lines(output):
    return [line.rstrip() for line in VARYING.sub("", output).splitlines()]


def run_python(code, names):
    with contextlib.redirect_stdout(io.StringIO()) as printed:
        exec(code, names)
    return printed.getvalue()


def run_shell(code, folder):
    if not shutil.which("sh"):
        pytest.skip("the manual's commands are written for a POSIX shell")
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    environment = os.environ | {"PATH": path, "COLUMNS": "100"}
    done = subprocess.run(
        ["sh", "-ec", code], cwd=folder, env=environment, capture_output=True, encoding="utf-8"
    )
    assert done.returncode == 0, done.stderr
    return done.stdout
