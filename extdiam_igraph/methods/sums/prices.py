"""What sums of distances cost, in the modelled seconds of `engines.costs`."""

#: The share of a single search that a source costs in batches that add up their distances.
BATCHED_SHARE = 0.125
#: In hops it is less in a small world: this much for each hop of a typical eccentricity.
BATCHED_SHARE_PER_HOP = 0.001
#: Loading the kernels, and the Python of the last rounds of elimination.
SEPARATORS_START = 0.03
#: Each vertex, and each arc of the core that is left when trees and chains have gone.
SEPARATORS_VERTEX, SEPARATORS_CORE_ARC = 1.5e-6, 1.5e-6
#: Cuts of this many vertices double the cost of the core. It grows with their square.
SEPARATORS_WIDE_CUT = 100
#: How many times dearer weights make both, since fewer patterns are equal.
SEPARATORS_WEIGHTS = 3
#: To scan an arc in a round of elimination.
ELIMINATION_ARC = 1.5e-9
