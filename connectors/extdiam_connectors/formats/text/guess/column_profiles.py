"""What kind of values a column of text holds, and how it compares with another."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

WHOLE, FRACTION, DATE, WORD = "whole numbers", "fractions", "dates or times", "words"
_FORMS = {
    WHOLE: r"^[+-]?\d{1,19}(\.0*)?$",
    FRACTION: r"^[+-]?(\d+[.,]?\d*|[.,]\d+)([eE][+-]?\d+)?$",
    DATE: r"^(\d{4}-\d\d-\d\d|\d\d?/\d\d?/\d\d(\d\d)?|\d\d?:\d\d:\d\d)([ T]\d\d?:\d\d.*)?$",
}
#: Seconds since 1970, from 1980 to 2100, and the finer units that times come in.
_EARLIEST, _LATEST, _UNITS = 3.2e8, 4.1e9, (1, 1e3, 1e6, 1e9)


@dataclass
class Profile:
    kind: str
    #: Equal where the text is, in this column or any other of the table.
    codes: NDArray[np.int32]
    #: By code, how often the column has it.
    tally: NDArray[np.int64]
    #: The values of whole numbers. Zeros for any other kind.
    numbers: NDArray[np.float64]

    def __len__(self) -> int:
        return len(self.codes)

    @cached_property
    def distinct(self) -> int:
        return int(np.count_nonzero(self.tally))

    @property
    def is_unique(self) -> bool:
        return self.distinct == len(self)

    @property
    def may_be_ids(self) -> bool:
        return self.kind in (WHOLE, WORD)

    @cached_property
    def counts_rows(self) -> bool:
        return self.numbers[0] in (0, 1) and bool((np.diff(self.numbers) == 1).all())

    @cached_property
    def is_time(self) -> bool:
        least, most = self.numbers.min(), self.numbers.max()
        return self.kind == DATE or any(_EARLIEST * u < least <= most < _LATEST * u for u in _UNITS)

    def shared(self, other: Profile) -> int:
        """How many values both columns have."""
        return int(np.count_nonzero(self.tally * other.tally))

    def overlap(self, other: Profile) -> float:
        """The Jaccard index: the share of the two columns' values that both have."""
        both = self.shared(other)
        return both / (self.distinct + other.distinct - both)

    def loops(self, other: Profile) -> int:
        """In how many rows the two are equal."""
        return int(np.count_nonzero(self.codes == other.codes))

    def chance_loops(self, other: Profile) -> float:
        """In how many they would be, if they had nothing to do with each other."""
        return float(self.tally @ other.tally) / len(self)


def profiles_of(columns: list[pa.ChunkedArray]) -> list[Profile]:
    chunks = [chunk for column in columns for chunk in column.chunks]
    encoded = pa.chunked_array(chunks).fill_null("").combine_chunks().dictionary_encode()
    values, profiles = encoded.dictionary, []
    forms = {k: np.asarray(pc.match_substring_regex(values, form)) for k, form in _FORMS.items()}
    numbers = np.asarray(pc.if_else(forms[WHOLE], values, "0").cast(pa.float64()))
    for codes in np.asarray(encoded.indices).reshape(len(columns), -1):
        tally = np.bincount(codes, minlength=len(values))
        kind = next((kind for kind, fits in forms.items() if fits[tally > 0].all()), WORD)
        profiles.append(Profile(kind, codes, tally, numbers[codes] * (kind == WHOLE)))
    return profiles
