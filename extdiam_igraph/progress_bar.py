"""A progress bar on standard error, for `analyze(progress=True)`."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from extdiam_igraph.methods.run import Progress


@contextmanager
def progress_bar(vertices: int) -> Iterator[Callable[[Progress], None]]:
    """A function that moves the bar. Nothing is drawn except in a terminal or a notebook."""
    from rich import progress as bars
    from rich.console import Console

    console = Console(stderr=True)
    shown = console.is_jupyter or (sys.stderr is not None and sys.stderr.isatty())
    columns = bars.SpinnerColumn(), bars.BarColumn(), "{task.description}", bars.TimeElapsedColumn()
    with bars.Progress(*columns, console=console, transient=True, disable=not shown) as bar:
        task = bar.add_task("preparing", total=vertices)

        def move(now: Progress) -> None:
            text = (
                f"{now.open:,} open, {now.searches:,} searches, "
                f"diameter {now.diameter_lower:g} to {now.diameter_upper:g}"
            )
            bar.update(task, completed=vertices - now.open, description=text)

        yield move
