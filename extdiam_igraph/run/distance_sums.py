"""For every vertex, how many others it reaches and how far away they are in all."""

from dataclasses import dataclass

import numpy as np

from extdiam_igraph.graph.arrays import Floats, Indices, Ints, Mask
from extdiam_igraph.run.all_sources import counting_distances
from extdiam_igraph.run.request import Request


@dataclass(frozen=True, eq=False)
class DistanceSums:
    """Each array has a value for each vertex of the request's graph, in its order."""

    reached: Indices
    #: The sum of the distances to those, times `scale_for` the weights.
    sums: Floats
    #: False where the time limit passed first. There `reached` and `sums` are 0.
    known: Mask
    #: The weak components, numbered by falling size.
    component: Ints
    engine: str


def distance_sums(request: Request) -> DistanceSums:
    with counting_distances(request) as counter:
        engine, solver = counter.engine, counter.solver
        tally = counter.count_all(with_histogram=False)
        reached, sums = np.zeros(engine.n, np.int64), np.zeros(engine.n)
        known = solver.by_vertex(engine.degrees == 0)
        counted = engine.origin[tally.sources]
        reached[counted], sums[counted], known[counted] = tally.reached, tally.sums, True
        component = solver.by_vertex(solver.components.labels())
        return DistanceSums(reached, sums, known, component, engine.name)
