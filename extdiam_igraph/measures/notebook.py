"""Labelled facts as one line of text, and as a table in a notebook."""

import html
from collections.abc import Mapping, Sequence

from extdiam_igraph.measures.histogram import Bin
from extdiam_igraph.measures.wording import Outline

#: The length of the tallest bar, in ems.
_BAR_LENGTH = 12


def line(kind: str, facts: Mapping[str, str]) -> str:
    return f"<{kind}: {', '.join(f'{name} {value}' for name, value in facts.items())}>"


def table(
    facts: Mapping[str, str], heading: tuple[str, str] = ("", ""), bins: Sequence[Bin] = ()
) -> str:
    """Labelled facts, and below them a histogram."""
    rows = [_row(name, html.escape(value)) for name, value in facts.items()]
    if bins:
        rows.append(_row(*heading))
    tallest = max([1, *(each.size for each in bins)])
    for each in bins:
        style = f"display:inline-block;height:1em;width:{_BAR_LENGTH * each.size / tallest:.2f}em"
        bar = f'<span style="{style};background:#4c78a8"></span>'
        rows.append(_row(_bin_name(each), f"{bar} {each.size:,}"))
    return f"<table>{''.join(rows)}</table>"


def vertices_kept(outline: Outline) -> str:
    kept, whole = outline["vertices"], outline.get("graph_vertices", 0)
    return f"{kept:,} of {whole:,}" if kept < whole else f"{kept:,}"


def _bin_name(each: Bin) -> str:
    is_single = isinstance(each.start, int) and each.stop == each.start + 1
    return f"{each.start:,}" if is_single else f"from {each.start:,.10g}"


def _row(name: str, cell: str) -> str:
    return f'<tr><th>{name}</th><td style="text-align:left">{cell}</td></tr>'
