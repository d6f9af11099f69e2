"""Whether nested separators will give the sums of distances sooner than a search from each vertex.

They suit maps, trees and other graphs with small cuts. The choice is made in steps that cost more
and more, each of which is cheap beside the batches if it is reached at all.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from extdiam_igraph.engines import costs
from extdiam_igraph.engines.base import Engine
from extdiam_igraph.graph.weights import Weights
from extdiam_igraph.runtime.threads import Workers

if TYPE_CHECKING:
    from extdiam_igraph.methods.sums.nested import Separators

#: Both prices are rough, so separators must promise to take at most this share of the batches'.
_SHARE_OF_BATCHES = 0.5
#: Shrinking removes at most this many arcs with each vertex, so a dense graph keeps a dear core.
_MOST_ARCS_SHRUNK = 10


def separators_if_cheaper(
    engine: Engine, sources: int, weights: Weights | None, workers: Workers
) -> Separators | None:
    """A plan for all vertices, if it beats batches from so many `sources`."""
    if engine.name != "compiled":
        return None
    core_arcs = max(0, engine.arcs - _MOST_ARCS_SHRUNK * engine.n)
    least = costs.separators(engine.n, core_arcs, engine.weighted)
    allowed = _SHARE_OF_BATCHES * costs.BATCHED_SHARE * sources * engine.full_search_seconds
    if allowed <= least:
        return None
    allowed *= _ease_of_batches(engine)
    if allowed <= least:
        return None
    from extdiam_igraph.methods.sums.nested import Separators

    plan = Separators(engine, weights, workers, allowed)
    return plan if plan.dissect() else None


def _ease_of_batches(engine: Engine) -> float:
    """The share of their full price that is left if sources reach little, or in few hops."""
    labels = engine.strong_components() if engine.directed else engine.components().labels()
    sizes = np.bincount(labels[engine.degrees > 0])
    share = float(np.square(sizes / sizes.sum()).sum())
    if engine.weighted:
        return share
    hub = int((engine.degrees * (labels == sizes.argmax())).argmax())
    hops = max(1, int(engine.distances([hub])[0].max()))
    return share * min(1, hops * costs.BATCHED_SHARE_PER_HOP / costs.BATCHED_SHARE)
