"""When a computed matrix counts as symmetric, in memory or in a file."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from extdiam_igraph.graph.weights import ROUNDING_NOISE

#: Values that were computed in another order differ by up to this many units in the last place.
_LAST_BITS = 4
#: In a matrix of tiny units, a difference of over this share of the entries is no rounding.
_MOST_INHERITED = 1e-3


def last_bits(values: NDArray[Any]) -> float:
    """How far a computed value of about 1 may be off."""
    return _LAST_BITS * float(np.finfo(values.dtype).eps)


def equal_but_for_rounding(there: NDArray[Any], back: NDArray[Any]) -> bool:
    """Whether entries equal their mirror images, but for rounding. NaN is refused elsewhere."""
    differ = there != back
    if there.dtype.kind != "f" or not differ.any():
        return not differ.any()
    one, other = there[differ], back[differ]
    if np.isnan(one).any():
        numbers = ~(np.isnan(one) & np.isnan(other))
        one, other = one[numbers], other[numbers]
    if not (np.isfinite(one).all() and one.all()):  # An edge one way, and none the other.
        return False
    # An entry such as 1 - correlation keeps the rounding of the numbers that it was made from.
    inherited = min(last_bits(one), _MOST_INHERITED * float(np.abs(one).max(initial=0)))
    share = max(last_bits(one), ROUNDING_NOISE)
    with np.errstate(over="ignore"):
        return bool((np.abs(one - other) <= share * np.abs(one) + inherited).all())
