"""Many small graphs as one, of which each is some components.

No distance crosses from one component to another, so each vertex gets the value that it has alone.
"""

import numpy as np

from extdiam_igraph.graph.arrays import Indices, Ints


def own_components(component: Ints, owner: Indices) -> Ints:
    """Number each graph's components from 0. The union's order, by falling size, is kept."""
    owners = np.empty(component.max() + 1, np.int64)
    owners[component] = owner
    order = np.argsort(owners, kind="stable")
    ranks = np.empty(order.size, np.int32)
    ranks[order] = np.arange(order.size) - owners[order].searchsorted(owners[order])
    return ranks[component]


def first_vertices(owner: Indices) -> Indices:
    """Where each graph starts, as `reduceat` takes it."""
    sizes = np.bincount(owner)
    return np.asarray(sizes.cumsum() - sizes)
