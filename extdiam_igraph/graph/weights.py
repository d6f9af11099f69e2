"""Edge weights, checked once, and the rules for comparing their sums."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from extdiam_igraph.errors import InputError
from extdiam_igraph.graph.arrays import Floats, Indices, Mask
from extdiam_igraph.graph.tabular import Place
from extdiam_igraph.graph.tabular.weight_checks import TOO_LARGE, checked_weights

#: Two float eccentricities tie when they differ by at most this share of the larger.
TIE = 1e-9
#: Float bounds this close have met: sums of the same weights in another order differ by less.
ROUNDING_NOISE = 1e-12
#: Float results keep this many significant digits, which hides the order of summation.
SIGNIFICANT_DIGITS = 11
#: Below this, floats hold every integer, so sums of whole numbers are exact.
EXACT_BELOW = 2.0**53
#: Below this, the power of ten that would round a length is too large for a float.
_LEAST_ROUNDED = 1e-297
#: Lengths are rounded this many at a time, so that the arrays between the steps stay in cache.
_ROUNDED_AT_ONCE = 1 << 15
#: All that a float holds. Looking one up is several times as fast as computing it.
_POWERS_OF_TEN = 10.0 ** np.arange(309.0)
#: For igraph, weights are doubled until their total has this many bits, short of a float's 1024.
_TOTAL_BITS = 1000
#: Adding 1 does not change a float of more than this many bits.
_LIGHTEST_BITS = 64


@dataclass(frozen=True, eq=False)
class Weights:
    """One non-negative length for each edge."""

    values: Floats
    #: Selects the edges that count. An infinite weight is no edge.
    finite: Mask | slice
    #: The sum of the finite weights, which no distance exceeds.
    total: float
    heaviest: float
    #: The weights were given as integers, so the results are integers.
    integer_typed: bool
    #: Sums may round, so results are compared and reported by the rules above.
    inexact: bool

    @classmethod
    def check(
        cls, given: Any, edges: int, default: float | None = None, place: Place = "Edge {}".format
    ) -> Weights:
        """Refuse anything but `edges` non-negative numbers. `default` fills the gaps."""
        typed = checked_weights(given, place, default, booleans=True)
        if typed.shape != (edges,):
            raise InputError(
                f"There are {typed.size:,} weights for {edges:,} edges. Give a flat list with one "
                "weight for each edge."
            )
        values = typed.astype(np.float64)
        finite = values < np.inf if values.max(initial=0) == np.inf else slice(None)
        with np.errstate(over="ignore"):
            total = float(values[finite].sum())
        if total > np.finfo(np.float64).max / 4:
            raise InputError(TOO_LARGE)
        integer_typed = typed.dtype.kind != "f"
        exact = integer_typed or (total < EXACT_BELOW and bool((values == values.round()).all()))
        heaviest = float(values[finite].max(initial=0))
        return cls(values, finite, total, heaviest, integer_typed, not exact)

    @property
    def has_infinite(self) -> bool:
        return not isinstance(self.finite, slice)

    def reported(self, lengths: Floats) -> Floats:
        """Distances as the caller gets them."""
        return rounded(lengths) if self.inexact else lengths

    def integer_bounds(self, lower: Floats, upper: Floats) -> tuple[NDArray[Any], NDArray[Any]]:
        """Bounds as integers. An upper bound that a float may have rounded down is given up."""
        most = np.minimum(upper, EXACT_BELOW).astype(np.int64)
        most[upper >= EXACT_BELOW] = np.iinfo(np.int64).max
        return lower.astype(np.int64), most

    def check_exact(self, longest: float) -> None:
        """Refuse to report a sum of integers that a float may have rounded."""
        # igraph adds 1 while it searches, so a sum that it rounded can come back as one less.
        if self.integer_typed and longest >= EXACT_BELOW - 1:
            raise InputError(
                "A distance reaches 2**53 - 1, past which integer weights are not summed exactly. "
                "Use a larger unit, or give the weights as floats to get rounded results."
            )


def rounded(lengths: Floats) -> Floats:
    """`lengths` to `SIGNIFICANT_DIGITS` digits."""
    results = np.empty(lengths.shape)
    given, found = lengths.reshape(-1), results.reshape(-1)
    for start in range(0, given.size, _ROUNDED_AT_ONCE):
        block = given[start : start + _ROUNDED_AT_ONCE]
        # Eccentricities are so alike that a block seldom needs a logarithm for each.
        shifts, roundable = _shifts(np.array([block.min(), block.max()]))
        if roundable.all() and shifts[0] == shifts[1]:
            found[start : start + block.size] = _rounded_at(block, shifts[0])
        else:
            shifts, roundable = _shifts(block)
            found[start : start + block.size] = np.where(
                roundable, _rounded_at(block, shifts), block
            )
    return results


def _shifts(lengths: Floats) -> tuple[Indices, Mask]:
    """The decimal places that each length keeps, and which lengths can be rounded at all."""
    roundable = (lengths >= _LEAST_ROUNDED) & (lengths < np.inf)
    exponents = np.floor(np.log10(np.where(roundable, lengths, 1.0)))
    return SIGNIFICANT_DIGITS - 1 - exponents.astype(np.intp), roundable


def _rounded_at(lengths: Floats, shifts: Indices) -> Floats:
    """Positive powers of ten are exact floats and negative ones are not: hence two factors."""
    up, down = _POWERS_OF_TEN.take(shifts, mode="clip"), _POWERS_OF_TEN.take(-shifts, mode="clip")
    return np.asarray((lengths * up / down).round() * down / up)


def doublings_for_igraph(weights: Floats) -> int | None:
    """How often to double finite `weights` for igraph's eccentricity or diameter.

    Those add 1 to each distance while they search, which costs short ones their digits. Doubling
    rounds nothing, and in the end it is the 1 that is lost. None if the weights lie so far apart
    that the lightest cannot get large enough for that before the total overflows.
    """
    doublings = _TOTAL_BITS - math.frexp(weights.sum())[1]
    lightest = weights.min(initial=np.finfo(np.float64).max, where=weights > 0)
    return doublings if math.frexp(lightest)[1] + doublings > _LIGHTEST_BITS else None


def tied_with(values: Any, extreme: float, inexact: bool) -> Mask:
    """Which `values` equal `extreme`, by the rule for float ties if sums were `inexact`."""
    if not inexact:
        return np.asarray(values == extreme)
    return np.asarray(np.abs(values - extreme) <= TIE * np.maximum(values, extreme))


def named_weights(name: str, attributes: Mapping[str, Any]) -> Any:
    """The edge attribute `name`."""
    if name not in attributes:
        known = ", ".join(map(repr, attributes)) or "none"
        raise InputError(
            f"There is no edge attribute {name!r} to weigh by. The graph has: {known}."
        )
    return attributes[name]
