"""One search from every vertex, in batches."""

import numpy as np

from extdiam_igraph.methods.part import Part


def solve(part: Part) -> None:
    """Settle any part: directed or not, connected or not."""
    asked = np.arange(part.n) if part.wanted is None else np.flatnonzero(part.wanted)
    part.sweep(asked[part.lower[asked] < part.upper[asked]])
