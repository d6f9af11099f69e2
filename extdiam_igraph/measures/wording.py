"""Numbers, ids and the facts that all outlines share, as a person reads them."""

import math
from collections.abc import Mapping, Sequence
from typing import Any, TypeAlias

from extdiam_igraph.errors import printable

Outline: TypeAlias = Mapping[str, Any]
#: A label, and the text beside it.
Row: TypeAlias = tuple[str, str]

#: The most vertices of a set that are named.
SAMPLE_IDS = 5
_LONGEST_ID = 48
#: The significant digits that a mean is shown with.
_DIGITS = 5
_DIRECTIONS = {
    "all": "direction ignored",
    "out": "following the edges' direction",
    "in": "against the edges' direction",
}
_SCOPES = {"largest": "largest component", "largest-strong": "largest strong component"}


def number(value: float) -> str:
    return f"{value:,}" if isinstance(value, int) else f"{value:,.16g}"


def span(bounds: Sequence[float]) -> str:
    least, most = bounds
    return number(least) if least == most else f"{number(least)} to {number(most)}"


def short(mean: float | None) -> str:
    """A few digits, but all of those before the point."""
    if mean is None:
        return "none"
    if isinstance(mean, int):
        return number(mean)
    if not 1e-4 <= mean < 1e15:
        return f"{mean:.{_DIGITS}g}"
    return f"{mean:,.{max(0, _DIGITS - 1 - math.floor(math.log10(mean)))}f}"


def counted(count: int, one: str, many: str | None = None) -> str:
    return f"{count:,} {one if count == 1 else many or one + 's'}"


def label(value: Any) -> str:
    """An id or a name: short, inert, and in quotes if its ends could be mistaken."""
    text = "null" if value is None else printable(str(value))
    text = text if len(text) <= _LONGEST_ID else f"{text[: _LONGEST_ID - 3]}..."
    return f'"{text}"' if not text or " " in text or "," in text else text


def jsonable(value: Any) -> Any:
    """An id or a group's value as JSON can hold it."""
    if isinstance(value, bytes):
        return f"0x{value.hex()}"
    if isinstance(value, float):
        return value if math.isfinite(value) else str(value)
    return value if value is None or isinstance(value, int | str) else str(value)


def graph_text(outline: Outline) -> str:
    size = counted(outline["vertices"], "vertex", "vertices")
    size += f", {counted(outline['edges'], 'edge')}"
    if "graph_vertices" in outline:
        size += f" ({_SCOPES[outline['component']]}; {outline['graph_vertices']:,} in all)"
    return f"{size}; {distance_text(outline)}"


def distance_text(outline: Outline) -> str:
    return f"{'weighted' if outline['weighted'] else 'hops'}, {_DIRECTIONS[outline['mode']]}"
