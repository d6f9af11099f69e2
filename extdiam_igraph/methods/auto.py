"""The portfolio: bounding, and beside it the paper's methods on a fixed share of the time.

So the whole takes at most a constant factor longer than they would alone, and little longer than
bounding would alone. The quotient is paid for from that share too, unless a sample shows that it
will shrink the graph.
"""

from collections.abc import Iterator

import numpy as np

from extdiam_igraph.engines import costs
from extdiam_igraph.methods.bounding.schedule import Bounding
from extdiam_igraph.methods.part import Part
from extdiam_igraph.methods.state import Goal
from extdiam_igraph.runtime.memory import Reservation, fits

#: The paper's share of the modelled time. It has one thread, where bounding has them all.
_SHARE = 0.05
#: Bounding spends this share of the quotient's price before a sample is searched for modules.
_SAMPLING_SHARE = 0.5
#: The quotient is not made once bounding would finish for less than this many times its price.
_LEAST_GAIN = 4
#: Bytes that the quotient and the paper's methods take for each vertex.
_VERTEX_BYTES = 80
#: ... and for each arc, in the quotient's copy of the graph.
_ARC_BYTES = 4
#: The arcs that are sampled to price a pass over the graph.
_SAMPLE = 256
#: An arc is likely to miss the cache if the numbers of its ends differ by more than this.
_FAR = 1 << 15


def solve(part: Part) -> str:
    """Settle a connected, undirected, unweighted part. Return the method that did it."""
    bounding = Bounding(part)
    steps = bounding.steps()
    memory = part.engine.budget.reservation()
    if not _quotient_is_due(part, bounding, steps, memory):
        return "bounds"
    from extdiam_igraph.methods.paper.reduction import modules_of

    if (modules := modules_of(part)) is None:
        return "extremity"
    with part.merged(modules.labels, modules.representatives()) as prime:
        if 2 * prime.n > part.n:  # Not enough smaller to give up the landmarks found so far.
            return _race(bounding, steps, prime)
        bounding = Bounding(prime)
        winner = _race(bounding, bounding.steps(), prime)
        # If bounding wins on the quotient, it was the paper's reduction that made it quick.
        return "extremity" if winner == "bounds" else winner


def _quotient_is_due(
    part: Part, bounding: Bounding, steps: Iterator[None], memory: Reservation
) -> bool:
    """Take steps until they are done, or until the quotient is worth its price and has `memory`."""
    engine = part.engine
    price = costs.paper_pass(costs.QUOTIENT_ARC, part.n, engine.arcs)
    if engine.name == "igraph":
        price += costs.COMPILING
    due = _SAMPLING_SHARE * price if engine.has_adjacency else np.inf
    sampled = False
    for _ in steps:
        if bounding.spent < due or not bounding.candidates.fewest:
            continue
        # Estimates can be wrong, so one may put the quotient off for a fixed time only.
        if bounding.finishing_seconds < _LEAST_GAIN * price and bounding.spent < 2 * price / _SHARE:
            continue
        if not sampled:
            from extdiam_igraph.structure.modules import seems_modular

            sampled = True
            if not seems_modular(part.adjacency):
                due = _pass_seconds(part, costs.QUOTIENT_ARC) / _SHARE
        if bounding.spent >= due:
            needed = _VERTEX_BYTES * part.n + _ARC_BYTES * engine.arcs
            if needed < memory.room and fits(needed):
                memory.held = needed
                return True
            due = np.inf
    return False


def _pass_seconds(part: Part, per_arc: float) -> float:
    """What a pass of the paper's costs here, given how many of the arcs lead far in memory."""
    adjacency = part.adjacency
    arcs = np.linspace(0, adjacency.arcs - 1, _SAMPLE).astype(adjacency.offsets.dtype)
    tails = np.searchsorted(adjacency.offsets, arcs, side="right")
    scattered = float(np.mean(np.abs(adjacency.neighbors[arcs] - tails) > _FAR))
    return costs.paper_pass(per_arc, part.n, adjacency.arcs, scattered)


def _race(bounding: Bounding, steps: Iterator[None], prime: Part) -> str:
    """Alternate bounding with the paper's steps on the quotient `prime`, sharing the bounds."""
    paper = _paper_steps(prime)
    method, price = next(paper)
    paid_until = bounding.spent
    for _ in steps:
        if (bounding.spent - paid_until) * _SHARE < price or not bounding.candidates.fewest:
            continue
        prime.exchange_bounds()
        while (bounding.spent - paid_until) * _SHARE >= price:
            prime.run.workers.check_clock()
            before = bounding.spent
            paid_until += price / _SHARE
            method, price = next(paper, (method, np.inf))
            paid_until += bounding.spent - before  # Its searches earn it no more time.
            if prime.is_settled():
                return method
        prime.exchange_bounds()
    return "bounds"


def _paper_steps(prime: Part) -> Iterator[tuple[str, float]]:
    """Before each step of the best of the paper's methods for this graph: its name, and price."""
    from extdiam_igraph.methods.paper import chordal, extremity
    from extdiam_igraph.structure.chordality import is_chordal, shows_a_hole

    name, steps, price = "extremity", extremity.steps, _pass_seconds(prime, costs.PAPER_STEP_ARC)
    yield name, price
    if prime.goal in (Goal.DIAMETER, Goal.RADIUS) and not shows_a_hole(prime.adjacency):
        lexbfs = _pass_seconds(prime, costs.LEXBFS_ARC)
        yield name, lexbfs
        prime.charge()
        if is_chordal(prime.adjacency):
            name, steps, price = "chordal", chordal.steps, lexbfs
    yield name, price
    for _ in steps(prime):
        yield name, price
