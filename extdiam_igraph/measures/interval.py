"""How far a mean distance from sampled sources may lie from the true one."""

import math

import numpy as np

from extdiam_igraph.engines.base import Components
from extdiam_igraph.engines.tally import Histogram, Tally
from extdiam_igraph.graph.arrays import Indices, Mask
from extdiam_igraph.graph.weights import TIE
from extdiam_igraph.run.request import Request

#: Student's t at 97.5%, for 1 to 4 degrees of freedom.
_FEW_DEGREES = (12.706, 4.303, 3.182, 2.776)
#: The normal distribution's, which it tends to.
_NORMAL = 1.96
#: A sample that is worth fewer sources rounds to one, which leaves no degree of freedom.
_FEWEST_SOURCES = 1.5
#: So many components of a size show how much the others of that size may differ.
_SEVERAL = 4


def mean_interval(
    request: Request, sample: Tally, components: Components, mean: float
) -> tuple[float, float]:
    """A 95% interval. Where the sample says too little, it is all that the mean could be."""
    n, weights = request.graph.vcount(), request.weights
    least, most = (1, n - 1) if weights is None else (0, weights.total)
    if not mean:
        return float(least), float(most)
    below, above = _relative_margins(sample, n, mean)
    low, high = max(least, mean * (1 - below)), min(most, mean * (1 + above))

    # A component that the sample cannot speak for may have all its pairs connected, and any mean
    # up to that of a path of its size, or with direction, of a one-way ring.
    sizes, is_met = components.sizes.astype(np.float64), _spoken_for(components, sample.sources)
    missed = sizes[~is_met & (sizes > 1)]
    if not missed.size:
        return float(low), float(high)
    if request.mode == "all":
        met_pairs, most_hops = (sizes * (sizes - 1))[is_met].sum(), (missed + 1) / 3
    else:
        met_pairs, most_hops = sample.reached.mean() * sizes[is_met].sum(), missed / 2
    missed_pairs = missed * (missed - 1)
    shares = missed_pairs / (met_pairs + missed_pairs.sum())
    heaviest = 1 if weights is None else weights.heaviest
    farthest = np.minimum(most_hops, most / heaviest) * heaviest * (1 + TIE)
    low -= shares.sum() * (low - least)
    high += shares @ np.maximum(farthest - high, 0)
    return float(low), float(min(high, most))


def _spoken_for(components: Components, drawn: Indices) -> Mask:
    """The components that were drawn from, or several of about whose size were."""
    is_drawn = np.bincount(components.labels()[drawn], minlength=components.count) > 0
    bit_lengths = np.frexp(components.sizes)[1]
    return np.asarray(is_drawn | (np.bincount(bit_lengths, is_drawn)[bit_lengths] >= _SEVERAL))


def _relative_margins(tally: Tally, vertices: int, mean: float) -> tuple[float, float]:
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
