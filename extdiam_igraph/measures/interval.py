"""How far a mean distance from sampled sources may lie from the true one."""

import math

import numpy as np

from extdiam_igraph.engines.tally import Histogram, Tally

#: Student's t at 97.5%, for 1 to 4 degrees of freedom.
_FEW_DEGREES = (12.706, 4.303, 3.182, 2.776)
#: The normal distribution's, which it tends to.
_NORMAL = 1.96
#: A sample that is worth fewer sources rounds to one, which leaves no degree of freedom.
_FEWEST_SOURCES = 1.5


def relative_margins(tally: Tally, vertices: int, mean: float) -> tuple[float, float]:
    """How far a 95% interval reaches below and above the positive `mean`, as shares of it.

    The mean is a ratio of two sums over sources drawn without replacement: their distances, and
    their pairs. Its variance comes from how far each source's sum lies from `mean` times its pairs.
    Sources count toward the degrees of freedom by their share of the pairs, so that many which
    reach little do not pass for a large sample.
    """
    shares = tally.reached / tally.reached.sum()
    effective = 1 / float(shares @ shares)
    if effective < _FEWEST_SOURCES:
        return math.inf, math.inf
    deviation = float(np.linalg.norm(tally.sums / tally.sums.sum() - shares))
    unseen = effective / (effective - 1) * (1 - shares.size / vertices)
    factor = _student(round(effective) - 1) * math.sqrt(unseen)
    below, above = _one_more_source(tally.histogram, mean, 1 / effective)
    return factor * math.hypot(deviation, below), factor * math.hypot(deviation, above)


def _one_more_source(histogram: Histogram, mean: float, share: float) -> tuple[float, float]:
    """How far down and up a source that was not drawn, with this `share`, might move the mean.

    Those drawn may all be alike, so it is taken to lie as far off as a typical pair. A few remote
    vertices, such as a road map's islands, are seldom drawn, but every search ends at them: upward
    it is taken to lie as far off as that share of the longest pairs.
    """
    offs, shares = histogram.longest / mean - 1, histogram.pairs / histogram.pairs.sum()
    typical = share * math.sqrt(shares @ offs**2)
    longest = np.diff(np.minimum(shares[::-1].cumsum(), share), prepend=0)
    return typical, max(typical, float(longest @ offs[::-1]))


def _student(degrees: int) -> float:
    """Past the table, the Cornish-Fisher expansion is within 0.1%."""
    if degrees <= len(_FEW_DEGREES):
        return _FEW_DEGREES[degrees - 1]
    return _NORMAL + 2.372 / degrees + 2.823 / degrees**2 + 2.556 / degrees**3
