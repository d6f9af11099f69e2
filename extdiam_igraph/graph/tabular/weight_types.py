"""Weight columns: from whatever was stored to int64 or float64."""

import pyarrow as pa

from extdiam_igraph.errors import InputError, option
from extdiam_igraph.graph.tabular import Place
from extdiam_igraph.graph.tabular import compute as pc
from extdiam_igraph.graph.tabular.id_types import first_false, is_text, plain
from extdiam_igraph.graph.tabular.refusal import Refusal, Remedy
from extdiam_igraph.graph.tabular.weight_checks import check_default

_INTEGER = r"^[+-]?\d+$"
_NUMBER = r"(?i)^[+-]?((\d+[{mark}]?\d*|[{mark}]\d+)(e[+-]?\d+)?|inf|infinity|nan)$"
#: How R, SQL and spreadsheets write that there is no value.
_NO_VALUE = r"(?i)^(|na|n/a|#n/a|null|none|\\N)$"
_MAY_BE_THOUSANDS = r"^[+-]?[1-9]\d?\d?[{mark}]\d\d\d$"


class WeightReader:
    """Converts the weights of one file, run by run, keeping to one decimal mark."""

    def __init__(
        self,
        *,
        decimal: str | None = None,
        default: float | None = None,
        points_may_group: bool = False,
    ) -> None:
        """Files with semicolons come from places where 1.234 may be a thousand and more."""
        self._mark = decimal
        self._default = check_default(default)
        self._ambiguous_marks = ",." if points_may_group else ","

    def read(self, column: pa.ChunkedArray, place: Place) -> pa.ChunkedArray:
        """Return numbers. Unfilled gaps and negative values are left for `checked_weights`."""
        column = plain(column)
        kind = column.type
        if is_text(kind):
            return self._parse(pc.utf8_trim_whitespace(column), place)
        if pa.types.is_floating(kind):
            return self._filled(column.cast(pa.float64()))
        if pa.types.is_decimal(kind):
            return self._filled(_to_numbers(column.cast(pa.string())))
        if pa.types.is_integer(kind) or pa.types.is_null(kind):
            return self._filled(_integers_if_they_fit(column))
        raise InputError(
            f"{place(0)}: the weight column has the type {kind}. Give {option('weight')} a column "
            "of numbers."
        )

    def _filled(self, weights: pa.ChunkedArray) -> pa.ChunkedArray:
        if self._default is None:
            return weights
        if isinstance(self._default, float):
            weights = weights.cast(pa.float64(), safe=False)
        default = pa.scalar(self._default).cast(weights.type, safe=False)
        return pc.if_else(pc.is_null(weights, nan_is_null=True), default, weights)

    def _parse(self, text: pa.ChunkedArray, place: Place) -> pa.ChunkedArray:
        self._mark = self._mark or self._evident_mark(text, place)
        mark = self._mark or "."
        is_number = pc.match_substring_regex(text, _NUMBER.format(mark=mark))
        if first_false(is_number) is not None:
            row = first_false(pc.or_(is_number, pc.match_substring_regex(text, _NO_VALUE)))
            if row is not None:
                other = "," if mark == "." else "."
                raise Refusal(
                    f"{place(row)}: the weight {text[row].as_py()[:60]!r} is not a number.",
                    Remedy({"decimal": other}, "if that is the decimal mark"),
                    otherwise="write it in plain digits, with no thousands marks and with "
                    f"'{mark}' as the decimal mark",
                )
            text = pc.if_else(is_number, text, pa.scalar(None, text.type))
        pointed = pc.replace_substring(text, ",", ".") if mark == "," else text
        return self._filled(_to_numbers(pointed))

    def _evident_mark(self, text: pa.ChunkedArray, place: Place) -> str | None:
        ambiguous = None
        for mark in ".,":
            marked = pc.match_substring_regex(text, f"^[^.,]*[{mark}][^.,]*$")
            if not pc.any(marked).as_py():
                continue
            may_group = pc.match_substring_regex(text, _MAY_BE_THOUSANDS.format(mark=mark))
            if mark not in self._ambiguous_marks or pc.any(pc.and_not(marked, may_group)).as_py():
                return mark
            ambiguous = pc.index(may_group, True).as_py(), mark
        if ambiguous is None:
            return None
        row, mark = ambiguous
        raise Refusal(
            f"{place(row)}: in the weight {text[row].as_py()!r}, '{mark}' may mark decimals or "
            "thousands.",
            Remedy({"decimal": mark}, "if it marks decimals"),
            otherwise="remove the thousands marks",
        )


def joined_weights(columns: list[pa.ChunkedArray], kind: pa.DataType = None) -> pa.ChunkedArray:
    """Put weights end to end: as floats if any are, or if `kind` is."""
    has_floats = pa.float64() in [kind, *(column.type for column in columns)]
    kind = pa.float64() if has_floats else pa.int64()
    return pa.chunked_array([c for w in columns for c in w.cast(kind, safe=False).chunks], kind)


def _to_numbers(text: pa.ChunkedArray) -> pa.ChunkedArray:
    if all(first_false(pc.match_substring_regex(t, _INTEGER)) is None for t in (text[:64], text)):
        return _integers_if_they_fit(pc.ascii_ltrim(text, "+"))
    return text.cast(pa.float64())


def _integers_if_they_fit(column: pa.ChunkedArray) -> pa.ChunkedArray:
    try:
        return column.cast(pa.int64())
    except pa.ArrowInvalid:
        return column.cast(pa.float64(), safe=False)
