"""Eccentricities in the one-mode projection of a two-sided graph, which is never built.

Two vertices of a side are adjacent in the projection if they share a neighbour, so distances within
the side are halved. If the vertex farthest from v is on the other side, the one before it on the
way is on v's side, and none there is farther. So v's eccentricity is halved and rounded down.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from extdiam_igraph.engines.base import Components, in_original_order
from extdiam_igraph.graph.arrays import Mask
from extdiam_igraph.graph.components.ranking import grouped, in_largest, ranked_labels
from extdiam_igraph.methods.part import Part
from extdiam_igraph.methods.state import Goal
from extdiam_igraph.run.follow_up import search_if_cheap, settle_also
from extdiam_igraph.run.solver import Solver
from extdiam_igraph.runtime.progress import Progress
from extdiam_igraph.runtime.threads import OutOfTime


@dataclass(frozen=True)
class Projection:
    """Takes the place of `FollowUp`, and meets the goal for the halved bounds of one side."""

    #: For each vertex of the graph that is searched, in the caller's order.
    side: Mask
    each_component: bool
    center: bool

    def __call__(self, whole: Part, components: Components, method: str) -> None:
        origin = whole.engine.origin
        side = self.side[origin]
        if not side.any():
            return
        if whole.goal is Goal.ECCENTRICITY:
            whole.run.method = settle_also(whole, components, method, Goal.ECCENTRICITY, side)
            return
        labels = components.labels()
        own_labels = in_original_order(labels, origin)[self.side]
        largest = int(own_labels[in_largest(own_labels).argmax()])
        members = components.members(largest, largest + 1)
        with whole.within(members) as part:
            self._settle_largest(part, side[members], method)
        others = side & (labels != largest)
        if not self.each_component:
            others &= _could_be_extreme(whole, side, whole.goal)
        if others.any():
            settle_also(whole, components, method, Goal.ECCENTRICITY, others)

    def _settle_largest(self, part: Part, side: Mask, method: str) -> None:
        for goal in (Goal.DIAMETER, Goal.RADIUS):
            if goal is part.goal or self.each_component:
                _settle_extreme(part, side, method, goal)
        if self.center:
            lower, upper = part.lower // 2, part.upper // 2
            may_be = side & (lower <= upper[side].min()) & (lower < upper)
            search_if_cheap(part, np.flatnonzero(may_be), part.upper.min())

    def proved_pair(self, solver: Solver) -> tuple[int, int] | None:
        """Two vertices of the side at its diameter, if that is proved and time allows."""
        whole, origin = solver.whole, solver.whole.engine.origin
        side = self.side[origin]
        if solver.timed_out or not side.any():
            return None
        if _could_be_extreme(whole, side, Goal.DIAMETER).any():
            return None
        start = int(np.where(side, whole.lower, -1).argmax())
        try:
            whole.run.workers.check_clock()
            with solver.on_this_engine():
                (row,) = whole.engine.distances([start])
        except OutOfTime:
            solver.timed_out = True
            return None
        whole.charge()
        return int(origin[start]), int(origin[np.where(side, row, -1).argmax()])

    def halved(self, result: Any) -> dict[str, Any]:
        """The fields of the projection's `Result` that differ from the two-sided graph's."""
        lower, upper = result.lower[self.side] // 2, result.upper[self.side] // 2
        history = list(map(_halved_moment, result.history))
        history[-1] = history[-1]._replace(
            diameter_lower=lower.max(initial=0).item(), diameter_upper=upper.max(initial=0).item()
        )
        if not result.timed_out:  # What is open on the other side does not matter.
            history[-1] = history[-1]._replace(open=0)
        return {
            "history": history,
            "_path": result._path and result._path[::2],
            "_lower": lower,
            "_upper": upper,
            "_origin": np.arange(lower.size, dtype=np.int32),
            "_components": Components(*grouped(ranked_labels(result.component[self.side]))),
            "_scope": replace(result._scope, kept=result.indices[self.side]),
        }


def _settle_extreme(part: Part, side: Mask, method: str, goal: Goal) -> None:
    """Prove the diameter or the radius of the projection of the connected `part`.

    A search from a vertex that attains the two-sided extreme brings its neighbours' bounds within
    1 of that, and either it or they are on the side. What can remain is whether a vertex of the
    side attains the extreme itself, and the periphery or the centre tells.
    """
    connected = Components(np.array([0, part.n]))
    winner = settle_also(part, connected, method, goal, None)
    if goal is part.goal:
        part.run.method = winner
    if _could_be_extreme(part, side, goal).any():
        part.search(int(part.lower.argmax() if goal is Goal.DIAMETER else part.upper.argmin()))
    if (unsure := _could_be_extreme(part, side, goal)).any():
        attaining = Goal.PERIPHERY if goal is Goal.DIAMETER else Goal.CENTER
        settle_also(part, connected, method, attaining, unsure)


def _could_be_extreme(part: Part, side: Mask, goal: Goal) -> Mask:
    """The vertices of the side that could yet raise its diameter, or lower its radius."""
    lower, upper = part.lower // 2, part.upper // 2
    if goal is Goal.DIAMETER:
        return np.asarray(side & (upper > lower[side].max()))
    return np.asarray(side & (lower < upper[side].min()))


def _halved_moment(now: Progress) -> Progress:
    """Both ends of the longest path known may be on the other side, which takes 2 off."""
    least, most = max(0, now.diameter_lower - 1) // 2, now.diameter_upper // 2
    return now._replace(diameter_lower=least, diameter_upper=most)
