"""Blocks of lines cut into words, with no loop over either, for every line format."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from itertools import chain
from typing import Any, TypeVar

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from extdiam_connectors.formats.reading import Reading
from extdiam_connectors.formats.text.decoding import parsed_ahead, text_blocks
from extdiam_connectors.storage.files import DataFile
from extdiam_igraph import InputError
from extdiam_igraph.connect.values import as_arrow, as_numpy, chunked

BLANKS = b" \t\v\f"
#: One line may list all the neighbours of a hub.
MAX_LIST_BYTES = 64 << 20

_Parsed = TypeVar("_Parsed")
#: Makes the error for a fault, and adds the advice.
_Refuse = Callable[[str], InputError]
_SAMPLE_LINES = 1000
_SAMPLE_BYTES = 1 << 18


def _mend_it(problem: str) -> InputError:
    return InputError(f"{problem} Mend it.")


@dataclass(frozen=True)
class Lines:
    """Some lines of a block. Line `i` has the words `firsts[i] .. firsts[i] + counts[i] - 1`."""

    block: bytes
    #: Word `w` is `block[bounds[2 * w] : bounds[2 * w + 1]]`.
    bounds: NDArray[np.int32]
    firsts: NDArray[np.int64]
    counts: NDArray[np.int64]
    #: Each line's number in its file.
    numbers: NDArray[np.int64]
    file: str

    @classmethod
    def of(cls, block: bytes, file: str, line: int = 1, separators: bytes = BLANKS) -> Lines:
        """Cut a block that starts on `line` at every run of `separators`."""
        data = np.frombuffer(block, np.uint8)
        is_gap = np.empty(len(data) + 1, np.bool_)
        is_gap[0] = True
        ends = np.flatnonzero(np.equal(data, ord("\n"), out=is_gap[1:]))
        for separator in separators:
            if separator in block:
                is_gap[1:] |= data == separator
        bounds = np.flatnonzero(is_gap[1:] != is_gap[:-1]).astype(np.int32)
        lasts = _words_before(ends, bounds[1::2])
        counts = np.diff(lasts, prepend=0)
        return cls(block, bounds, lasts - counts, counts, np.arange(line, line + len(ends)), file)

    def __len__(self) -> int:
        return len(self.counts)

    def only(self, kept: NDArray[np.bool_]) -> Lines:
        if kept.all():
            return self
        firsts, counts, numbers = self.firsts[kept], self.counts[kept], self.numbers[kept]
        return replace(self, firsts=firsts, counts=counts, numbers=numbers)

    def start_with(self, marks: bytes) -> NDArray[np.bool_]:
        """Mark the lines whose first word starts with one of these characters."""
        if not any(mark in self.block for mark in marks) or not len(self.bounds):
            return np.zeros(len(self), np.bool_)
        is_mark = np.zeros(256, np.bool_)
        is_mark[list(marks)] = True
        starts = self.bounds.take(2 * self.firsts, mode="clip")
        return is_mark.take(np.frombuffer(self.block, np.uint8).take(starts)) & (self.counts > 0)

    def rows(self, comment_marks: bytes) -> Lines:
        """Leave out blank lines and comments."""
        return self.only((self.counts > 0) & ~self.start_with(comment_marks))

    def require(
        self, is_fine: NDArray[np.bool_], fault: str, refusal: _Refuse = InputError
    ) -> None:
        """Refuse the first line that is not fine."""
        if not is_fine.all():
            raise refusal(f"{self.quote(int(np.argmin(is_fine)))} {fault}")

    def quote(self, row: int) -> str:
        """Name a line, and show its start."""
        first, count = self.firsts[row], self.counts[row]
        start, end = self.bounds[[2 * first, 2 * (first + count) - 1]] if count else (0, 0)
        text = self.block[start : min(end, start + 60)].decode(errors="ignore")
        return f"{self.file}, line {self.numbers[row]} ({text!r})"

    def places(self, rows: NDArray[np.int64] | None = None) -> Callable[[int], str]:
        """Name each edge by its line, given the row that it comes from if that is not its own."""
        numbers, file = self.numbers, self.file
        return lambda edge: (
            f"{file}, line {numbers[edge if rows is None else rows[edge]]}"
            if len(numbers)
            else file
        )

    def tails(self, skip: int, step: int = 1) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
        """Every `step`th word after the first `skip` of each line, and the row that each is in."""
        counts = np.maximum(self.counts - skip, 0) // step
        rows = np.arange(len(self)).repeat(counts)
        shifts = self.firsts + skip - step * (counts.cumsum() - counts)
        return np.arange(0, step * len(rows), step) + shifts.take(rows), rows

    def text(self, words: NDArray[np.int64]) -> pa.ChunkedArray:
        """The words at these positions."""
        if not len(words):
            return pa.chunked_array([], pa.string())
        # Over the block itself, the even entries are the words and the odd ones the gaps.
        buffers = [None, pa.py_buffer(self.bounds), pa.py_buffer(self.block)]
        both = pa.Array.from_buffers(pa.string(), len(self.bounds) - 1, buffers)
        return chunked(both.take(as_arrow(2 * words)))

    def vertices(
        self, words: NDArray[np.int64], count: int, refusal: _Refuse = _mend_it
    ) -> NDArray[np.int64]:
        """The words at these positions as vertex numbers, from 1 to `count`."""
        text = self.text(words)
        try:
            numbers = as_numpy(text.cast(pa.int64()).combine_chunks())
        except pa.ArrowInvalid:
            is_number = pc.match_substring_regex(text, r"^[0-9]{1,18}$")
            numbers = as_numpy(pc.if_else(is_number, text, "0").cast(pa.int64()).combine_chunks())
        if len(numbers) and not 1 <= numbers.min() <= numbers.max() <= count:
            bad = int(np.argmax((numbers < 1) | (numbers > count)))
            row = int(np.searchsorted(self.firsts, words[bad], "right")) - 1
            raise refusal(
                f"{self.quote(row)}: {text[bad].as_py()[:30]!r} is not a vertex number from 1 to "
                f"{count:,}, as the top of the file has it."
            )
        return numbers


class LineFile:
    """A file whose first lines can be looked at before all are parsed."""

    def __init__(self, file: DataFile, reading: Reading, *, has_names: bool = True) -> None:
        """Where only comments hold words, their code page does not matter."""
        self.name = file.name
        encoding = reading.options.encoding or (None if has_names else "latin-1")
        self._blocks = text_blocks(file, encoding, MAX_LIST_BYTES, small=True)
        self.head = b""
        while len(self.head) < _SAMPLE_BYTES and (block := next(self._blocks, b"")):
            self.head += block

    def opening(self, comment_marks: str = "") -> Iterator[tuple[int, str]]:
        """Yield the number and text of the first lines that are neither blank nor comments."""
        start = number = count = 0
        while count < _SAMPLE_LINES and start < len(self.head):
            end = self.head.index(b"\n", start)
            line, start, number = self.head[start:end].strip(), end + 1, number + 1
            if line and line[0] not in comment_marks.encode():
                count += 1
                yield number, line.decode()

    def parsed(
        self,
        parse: Callable[[Lines], _Parsed],
        after: int = 0,
        separators: bytes = BLANKS,
        tidied: Callable[[bytes], bytes] = bytes,
    ) -> Iterator[_Parsed]:
        """Apply `parse` to the lines past the one numbered `after`, block by block."""

        def numbered() -> Iterator[tuple[bytes, int]]:
            line = after + 1
            for block in chain([self.head.split(b"\n", after)[-1]], self._blocks):
                yield block, line
                line += int(np.count_nonzero(np.frombuffer(block, np.uint8) == ord("\n")))

        return parsed_ahead(
            lambda each: parse(Lines.of(tidied(each[0]), self.name, each[1], separators)),
            numbered(),
        )


def whole_numbers(words: list[str]) -> list[int]:
    """The words of a header as numbers, or none if one is no number."""
    are_numbers = all(word.isascii() and word.isdigit() and len(word) < 31 for word in words)
    return [int(word) for word in words] if are_numbers else []


def _words_before(line_ends: NDArray[Any], word_ends: NDArray[np.int32]) -> NDArray[np.int64]:
    """Count the words up to the end of each line."""
    if len(line_ends) and len(word_ends) and not len(word_ends) % len(line_ends):
        width = len(word_ends) // len(line_ends)
        if np.array_equal(word_ends[width - 1 :: width], line_ends):
            return np.arange(width, len(word_ends) + 1, width)
    return np.searchsorted(word_ends, line_ends.astype(np.int32), "right")
