"""Numbers, ids and labelled rows as a person reads them."""

import textwrap
from collections.abc import Iterable, Sequence
from typing import Any

from extdiam_igraph.cli import console

BOLD, FAINT, CYAN = "1", "2", "36"
_LONGEST_ID = 48
#: With less room than this beside the labels, each value goes below its label.
_NARROWEST_VALUE = 24


def number(value: float) -> str:
    return f"{value:,}" if isinstance(value, int) else f"{value:,.16g}"


def span(bounds: Sequence[float]) -> str:
    least, most = bounds
    return number(least) if least == most else f"{number(least)} to {number(most)}"


def counted(count: int, one: str, many: str | None = None) -> str:
    return f"{count:,} {one if count == 1 else many or one + 's'}"


def duration(seconds: float) -> str:
    return f"{seconds:.2f} s" if seconds < 100 else f"{seconds:,.0f} s"


def label(value: Any) -> str:
    """An id or a name: short, inert, and in quotes if its ends could be mistaken."""
    text = "null" if value is None else console.printable(value)
    text = text if len(text) <= _LONGEST_ID else f"{text[: _LONGEST_ID - 3]}..."
    return f'"{text}"' if not text or " " in text or "," in text else text


def rows(labelled: Iterable[tuple[str, str]], emphasis: str | None = None) -> list[str]:
    """Two columns that fit the terminal, with the row labelled `emphasis` in bold."""
    labelled, width = list(labelled), console.columns()
    indent = max(len(name) for name, _ in labelled) + 2
    stacked = width - indent < _NARROWEST_VALUE
    indent = 2 if stacked else indent
    lines = []
    for name, value in labelled:
        parts = textwrap.wrap(console.printable(value), width - indent, break_on_hyphens=False)
        parts = [console.styled(part, BOLD) if name == emphasis else part for part in parts]
        beside = "" if stacked else " " * (indent - len(name)) + parts.pop(0)
        lines.append(console.styled(name, BOLD if name == emphasis else FAINT) + beside)
        lines += [" " * indent + part for part in parts]
    return lines
