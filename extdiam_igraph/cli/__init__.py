"""The `extdiam` command. Nothing heavy is imported until the arguments have been accepted."""

import warnings
from typing import NoReturn

from extdiam_igraph.cli import console, process, signals


def main() -> NoReturn:
    """Run the command in `sys.argv`, and end the process."""
    signals.install()
    process.start_lean()
    warnings.showwarning = lambda message, *_: console.warn(str(message))
    from extdiam_igraph.cli.app import run
    from extdiam_igraph.cli.console import redirect_as_utf8

    redirect_as_utf8()
    process.end(run())
