"""What is asked of a reader."""

import io
from collections.abc import Callable, Container, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from extdiam_connectors.formats.catalog import FORMATS
from extdiam_connectors.storage.files import Source
from extdiam_igraph import InputError
from extdiam_igraph.arguments import is_flag
from extdiam_igraph.connect.machine import memory
from extdiam_igraph.connect.measuring import check_default_weight
from extdiam_igraph.errors import option

#: The delimiter that stands for any run of spaces and tabs.
WHITESPACE = "whitespace"
_DELIMITER_NAMES = {"tab": "\t", "\\t": "\t", "space": WHITESPACE, " ": WHITESPACE}


@dataclass(frozen=True)
class TableOptions:
    """How to read an edge table. None means: work it out, or refuse if that is unclear.

    Each field is a keyword of `read_graph`, and the command's flag of the same name.
    """

    #: A column is given by its name, or by its number counted from 1.
    source_column: str | None = None
    target_column: str | None = None
    weight: str | None = None
    #: A table or list of more ids.
    nodes: Source | None = None
    group_by: str | None = None
    #: One of FORMATS.
    format: str | None = None
    #: A Python codec name, such as cp1252.
    encoding: str | None = None
    #: One character, "tab" or "whitespace".
    delimiter: str | None = None
    #: Whether the first row holds the column names.
    header: bool | None = None
    #: How many lines above the table to pass over.
    skip_lines: int = 0
    #: The characters that start a comment line, or "none".
    comment: str | None = None
    #: The decimal mark of weights: "." or ",".
    decimal: str | None = None
    #: The weight of an edge that has none.
    default_weight: float | None = None
    #: The sheet of a workbook, or the array of a NumPy or MATLAB file.
    sheet: str | None = None
    #: Whether the two columns are separate kinds of vertex, even where their ids are equal.
    bipartite: bool = False

    @property
    def names_columns(self) -> bool:
        return self.source_column is not None or self.target_column is not None

    @property
    def comment_marks(self) -> str:
        return {None: "#%", "none": ""}.get(self.comment, self.comment or "")

    def given(self, names: Iterable[str]) -> list[str]:
        """Return those of these options that differ from their defaults."""
        return [name for name in names if getattr(self, name) != getattr(TableOptions, name)]

    def changed(self, changes: Mapping[str, Any]) -> "TableOptions":
        """These options with some changed. None puts one back to its default."""
        defaults = {name: getattr(TableOptions, name) for name, x in changes.items() if x is None}
        return replace(self, **{**changes, **defaults})

    def refuse_but(self, allowed: Container[str], source: str) -> None:
        """Refuse an option that only some formats have a use for, unless it is `allowed`."""
        for name in self.given(("delimiter", "header", "skip_lines", "sheet", "bipartite")):
            if name not in allowed:
                raise InputError(
                    f"{option(name)} does not apply to the format of {source}. Leave it out."
                )

    def __post_init__(self) -> None:
        if self.delimiter in _DELIMITER_NAMES:
            object.__setattr__(self, "delimiter", _DELIMITER_NAMES[self.delimiter])
        if self.delimiter not in (None, WHITESPACE, "\t") and not _is_mark(self.delimiter):
            raise InputError(
                f"{option('delimiter')} takes one punctuation mark, 'tab' or 'whitespace'."
            )
        if self.comment not in (None, "none") and not all(map(_is_mark, self.comment or [""])):
            raise InputError(
                f"{option('comment')} takes punctuation marks, such as '#%', or 'none'."
            )
        if self.format not in (None, *FORMATS):
            raise InputError(f"{option('format')} takes one of: {', '.join(FORMATS)}.")
        if self.decimal not in (None, ".", ","):
            raise InputError(f"{option('decimal')} takes '.' or ','.")
        check_default_weight(self.default_weight, self.weight)
        for name in "header", "bipartite":
            if not is_flag(getattr(self, name)):
                raise InputError(f"{option(name)} takes True or False.")
        object.__setattr__(self, "bipartite", bool(self.bipartite))
        if self.header is not None:  # Readers ask whether it `is False`.
            object.__setattr__(self, "header", bool(self.header))
        if self.skip_lines < 0:
            raise InputError(f"{option('skip_lines')} takes a number of lines, 0 or more.")
        try:
            io.TextIOWrapper(io.BytesIO(), "utf-8" if self.encoding is None else self.encoding)
        except (LookupError, ValueError):
            raise InputError(
                f"{option('encoding', self.encoding)} is not known. Give a name such as utf-8 or "
                "cp1252."
            ) from None


def _knows_no_names(_: Sequence[str]) -> bool:
    return False


@dataclass
class Reading:
    """One pass over a source: what is asked for, and what the user should hear afterwards."""

    options: TableOptions
    #: Whether the source lists vertices, not edges.
    of_nodes: bool = False
    #: Whether columnar files give their types and no rows.
    types_only: bool = False
    #: Whether all the rows are to be in memory at once, and so must fit.
    holds_all: bool = True
    #: Hears each count or low estimate of the rows, and refuses too many, in place of the default.
    on_size: Callable[[int], None] | None = None
    #: Whether text ends may stay dictionary-encoded.
    takes_dictionaries: bool = False
    warnings: list[str] = field(default_factory=list)
    #: The names of the source and target columns, once a file's order has chosen them.
    ends: list[str] = field(default_factory=list)
    #: Tells whether a row holds column names that are known, or that were asked for.
    is_header: Callable[[Sequence[str]], bool] = field(default=_knows_no_names)

    def warn(self, message: str) -> None:
        """Keep a warning, once."""
        if message not in self.warnings:
            self.warnings.append(message)

    def warn_of_mixed_directions(self) -> None:
        self.warn(
            "The input has both directed and undirected edges, and all are read as one kind. "
            f"This matters only with {option('mode', 'out')} or in."
        )

    def check_size(self, edges: int) -> None:
        """Refuse to hold this many rows at once if they are past the limits."""
        if self.on_size is not None:
            self.on_size(edges)
        elif self.holds_all:
            memory.check_size(0, edges, weighted=self.options.weight is not None, keeps_edges=True)


def _is_mark(text: str | None) -> bool:
    if text is None or len(text) != 1:
        return False
    return text.isascii() and not text.isalnum() and text not in '" \t\r\n\0'
