"""Run the paper's methods on any connected graph, by way of its quotient (`lem:red-mod`)."""

from collections.abc import Callable, Iterator

import numpy as np

from extdiam_igraph.methods.bounding import schedule
from extdiam_igraph.methods.part import Part
from extdiam_igraph.structure.modules import Modules, maximal_strong_modules


def modules_of(part: Part) -> Modules | None:
    """The modules of a prime quotient, or None if the quotient alone has settled the part.

    If the complement is disconnected, any two vertices have a common neighbour or are adjacent. If
    the quotient is prime it has no universal vertex, so its eccentricities are at least 2, which
    is as far apart as two vertices of one module can be: each vertex takes its module's value.
    """
    part.run.workers.check_clock()
    modules = maximal_strong_modules(part.adjacency)
    part.charge()
    if modules.kind == "prime":
        return modules
    is_universal = part.adjacency.degrees == part.n - 1
    part.lower[:] = part.upper[:] = np.minimum(np.where(is_universal, 1, 2), part.n - 1)
    return None


def solve(part: Part, steps: Callable[[Part], Iterator[None]]) -> None:
    """Take the `steps` of a method for prime graphs, then close what they leave by bounding."""
    if (modules := modules_of(part)) is None:
        return
    with part.merged(modules.labels, modules.representatives()) as prime:
        for _ in steps(prime):
            prime.run.workers.check_clock()
            if prime.is_settled():
                return
        schedule.solve(prime)
