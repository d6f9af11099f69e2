"""For every vertex, how many others it reaches and how far away they are in all."""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from extdiam_igraph.engines.choice import sparing_compiles
from extdiam_igraph.graph.arrays import Floats, Indices, Ints, Mask
from extdiam_igraph.run.all_sources import counting_distances
from extdiam_igraph.run.request import Request
from extdiam_igraph.runtime.threads import OutOfTime


@dataclass(frozen=True, eq=False)
class DistanceSums:
    """Each array has a value for each vertex of the request's graph, in its order."""

    reached: Indices
    #: The sum of the distances to those, times `scale_for` the weights; or of their inverses.
    sums: Floats
    #: False where the sum was not wanted, or the time limit passed first. Both are 0 there.
    known: Mask
    #: The weak components, numbered by falling size.
    component: Ints
    engine: str


@sparing_compiles
def distance_sums(
    request: Request, wanted: Indices | None = None, *, inverse: bool = False
) -> DistanceSums:
    """For the `wanted` vertices, by default all. With `inverse`, the sums are of 1/d."""
    with counting_distances(request, None if wanted is None else wanted.size) as counter:
        engine, solver = counter.engine, counter.solver
        reached, sums = np.zeros(engine.n, np.int64), np.zeros(engine.n)
        known = solver.by_vertex(engine.degrees == 0)
        with suppress(OutOfTime):
            chosen = (
                np.ones(engine.n, np.bool_) if wanted is None else np.isin(engine.origin, wanted)
            )
            tally = counter.add_up(chosen, inverse=inverse)
            counted = engine.origin[tally.sources]
            reached[counted], sums[counted], known[counted] = tally.reached, tally.sums, True
        component = solver.by_vertex(solver.components.labels())
        return DistanceSums(reached, sums, known, component, engine.name)
