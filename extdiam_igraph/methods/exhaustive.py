"""One search from every vertex, in batches."""

import numpy as np

from extdiam_igraph.methods.part import Part


def solve(part: Part, only_open: bool = False) -> None:
    """Settle any part: directed or not, connected or not. It may skip what the goal can."""
    asked = part.lower < part.upper
    if only_open:
        asked &= part.is_open()
    part.search_many(np.flatnonzero(asked if part.wanted is None else asked & part.wanted))
