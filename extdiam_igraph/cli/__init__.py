"""The `extdiam` command. Nothing heavy is imported until the arguments have been accepted."""

import warnings
from typing import NoReturn

from extdiam_igraph.cli import process, signals


def main() -> NoReturn:
    """Run the command in `sys.argv`, and end the process."""
    signals.install()
    process.start_lean()
    from extdiam_igraph.cli.app import run
    from extdiam_igraph.cli.console import redirect_as_utf8, warn

    redirect_as_utf8()
    warnings.showwarning = lambda message, *_: warn(str(message))
    process.end(run())
