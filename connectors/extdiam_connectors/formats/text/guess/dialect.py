"""How the lines of a text table split into fields."""

import re
from dataclasses import dataclass
from functools import cached_property

from extdiam_connectors.formats.reading import WHITESPACE
from extdiam_igraph import InputError
from extdiam_igraph.connect.headers import Remedy

QUOTED = r'"[^"]*(?:""[^"]*)*"'
_WORD = re.compile(r"[^ \t\v\f]+")


@dataclass
class Dialect:
    """How a line splits into fields."""

    delimiter: str
    width: int
    comment_marks: str = ""
    #: Whether a mark starts a comment even with no space after it.
    bare_comments: bool = False
    #: NetworkX ends each line with a dictionary, spaces and all.
    ends_in_dictionary: bool = False
    #: Whether a row may have any number of fields past the last one that is read.
    has_loose_tail: bool = False
    #: What to try if a row has another number of fields.
    remedies: tuple[Remedy, ...] = ()

    def split(self, line: str) -> list[str]:
        """Split one line of a sample, forgiving any fault in it."""
        if self.delimiter == WHITESPACE:
            return _WORD.findall(line)[: 3 if self.ends_in_dictionary else None]
        fields = re.findall(f"{self.mark}({self.quoted}|[^{self.mark}]*)", self.delimiter + line)
        fields = [field.strip(self.padding) for field in fields]
        return [f[1:-1].replace('""', '"') if re.fullmatch(QUOTED, f) else f for f in fields]

    def check_quotes(self, line: str, place: str) -> None:
        """Refuse a line that is not a whole record."""
        if self.delimiter != WHITESPACE and not re.fullmatch(self.record, line + "\n"):
            raise bad_quote(place)

    @property
    def padding(self) -> str:
        """The characters around a value that are no part of it."""
        return " \t".replace(self.delimiter, "")

    @cached_property
    def mark(self) -> str:
        """The delimiter, as it stands in a pattern."""
        return " " if self.delimiter == WHITESPACE else _escaped(self.delimiter)

    @cached_property
    def quoted(self) -> str:
        """The pattern of a quoted field with its padding."""
        return f"[{self.padding}]*{QUOTED}[{self.padding}]*"

    @property
    def bare(self) -> str:
        """The pattern of a field that has no quotes around it, no padding, and is not empty."""
        return rf'[^" \t\n{self.mark}](?:[^\n{self.mark}]*[^ \t\n{self.mark}])?'

    @property
    def any_field(self) -> str:
        """The pattern of any field. It matches in one way only, so that it fails quickly."""
        pad, mark = f"[{self.padding}]*", self.mark
        return rf'{pad}(?:{QUOTED}{pad}|[^" \t\n{mark}][^\n{mark}]*)?'

    @property
    def record(self) -> str:
        """The pattern of a whole record."""
        return rf"(?:{self.any_field}{self.mark})*{self.any_field}\n"

    @property
    def unfinished_record(self) -> str:
        """The pattern of a record whose text runs out inside quotes."""
        return rf"(?:{self.any_field}{self.mark})*[{self.padding}]*{QUOTED[:-1]}\Z"

    @property
    def comment(self) -> str:
        """The pattern of the start of a comment line."""
        marks = _escaped(self.comment_marks) or r"\x00"
        return rf"[ \t]*[{marks}]" + ("" if self.bare_comments else rf"[ \t\n{marks}]")


def bad_quote(place: str) -> InputError:
    return InputError(
        f"{place}: a field opens with a quote and does not end with one. "
        'Close it, and write a quote inside a quoted field as "".'
    )


def _escaped(characters: str) -> str:
    return "".join(rf"\x{ord(character):02x}" for character in characters)
