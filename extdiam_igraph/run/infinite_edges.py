"""igraph's diameter, unlike its eccentricities, follows an edge of infinite weight if it must."""

import numpy as np

from extdiam_igraph.engines.base import Components, Engine
from extdiam_igraph.graph.components.reach import first_unreached
from extdiam_igraph.run.request import Request


def pair_only_infinite_edges_join(
    request: Request, engine: Engine, components: Components
) -> tuple[int, int] | None:
    """An edge of infinite weight whose head cannot be reached from its tail without one."""
    if request.weights is None or not request.weights.has_infinite:
        return None
    number, infinite = np.argsort(engine.origin), np.isinf(request.weights.values)
    ends = request.graph.sources[infinite], request.graph.targets[infinite]
    tails, heads = (number[side] for side in ends)
    if engine.directed:
        edge = first_unreached(engine.adjacency, engine.strong_components(), tails, heads)
    else:
        labels = components.labels()
        apart = labels[tails] != labels[heads]
        edge = int(apart.argmax()) if apart.any() else None
    return None if edge is None else (int(ends[0][edge]), int(ends[1][edge]))
