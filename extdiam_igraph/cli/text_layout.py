"""Numbers, ids and labelled rows as a person reads them."""

import textwrap
from collections.abc import Iterable

from extdiam_igraph.cli import console

BOLD, FAINT, CYAN = "1", "2", "36"
#: With less room than this beside the labels, each value goes below its label.
_NARROWEST_VALUE = 24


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
