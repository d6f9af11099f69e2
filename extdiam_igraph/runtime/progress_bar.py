"""A progress bar on standard error, for `progress=True`."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from extdiam_igraph.methods.state import Progress
from extdiam_igraph.runtime import parallel
from extdiam_igraph.runtime.progress import SourceProgress


@contextmanager
def progress_bar(vertices: int) -> Iterator[Callable[[Progress], None]]:
    """A function that shows how the bounds close."""
    with _bar() as move:
        yield lambda now: move(
            vertices - now.open,
            vertices,
            f"{now.open:,} open, {now.searches:,} searches, "
            f"diameter {now.diameter_lower:g} to {now.diameter_upper:g}",
        )


@contextmanager
def sources_bar(*, suggest_samples: bool) -> Iterator[Callable[[SourceProgress], None]]:
    """A function that shows the time that a count of distances has left."""
    with _bar() as move:
        hint = "; samples= gives an estimate sooner" if suggest_samples else ""
        yield lambda now: move(now.done, now.total, now.time_left + hint * now.is_long)


@contextmanager
def _bar() -> Iterator[Callable[[int, int, str], None]]:
    """Nothing is drawn except in a terminal or a notebook."""
    from rich import progress as bars
    from rich.console import Console

    console = Console(stderr=True)
    shown = console.is_jupyter or (sys.stderr is not None and sys.stderr.isatty())
    columns = bars.SpinnerColumn(), bars.BarColumn(), "{task.description}", bars.TimeElapsedColumn()
    with bars.Progress(*columns, console=console, transient=True, disable=not shown) as bar:
        task = bar.add_task("preparing", total=None)

        def move(done: int, total: int, text: str) -> None:
            bar.update(task, completed=done, total=total, description=text)

        with parallel.working(listener=lambda activity, done, total: move(done, total, activity)):
            yield move
