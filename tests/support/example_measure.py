"""The command, with the measure that CONTRIBUTING.md adds: the page's own file and line."""

import re
import subprocess
import sys
from pathlib import Path

from extdiam_igraph.measures import registry

PAGE = Path(__file__).parents[2] / "CONTRIBUTING.md"
#: Looks for the modules of `measures/` in a folder of its own first.
_START = """
import sys, extdiam_igraph.measures, extdiam_igraph.cli
extdiam_igraph.measures.__path__.insert(0, sys.argv.pop(1))
extdiam_igraph.cli.main()
"""


def command_with_example(folder):
    """A function that runs a command line in `folder`, and returns what it prints."""
    section = PAGE.read_text("utf-8").split("## Adding a measure")[1].split("\n## ")[0]
    file, line = re.findall(r"^```python\n(.*?)^```", section, re.M | re.S)
    assert line.count("\n") == 1
    listing = Path(registry.__file__).read_text("utf-8")
    added = folder / "measures"
    added.mkdir()
    (added / "reach.py").write_text(file)
    (added / "registry.py").write_text(listing.replace("_ALL = (\n", f"_ALL = (\n    {line}"))

    def run(words):
        command = [sys.executable, "-c", _START, added, *words.split()]
        done = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)
        assert done.returncode == 0, done.stderr
        return done.stdout

    return run
