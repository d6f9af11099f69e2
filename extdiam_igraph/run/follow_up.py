"""What a run proves after its goal, if asked: each component's extremes, or the centre."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from extdiam_igraph.engines.base import Components
from extdiam_igraph.graph.arrays import Indices, Mask
from extdiam_igraph.graph.weights import TIE
from extdiam_igraph.methods.components import settle
from extdiam_igraph.methods.part import Part
from extdiam_igraph.methods.state import Goal

#: The centre is worth this many modelled seconds, however few searches the radius took.
_CENTER_SECONDS = 0.25


@dataclass(frozen=True)
class FollowUp:
    """Takes the place of `settle`."""

    each_component: bool
    center: bool

    def __call__(self, whole: Part, components: Components, method: str) -> None:
        settle(whole, components, method)
        asks_more = self.each_component or self.center
        if not asks_more or whole.goal is Goal.ECCENTRICITY or not whole.n:
            return
        in_largest = components.labels() == 0
        if self.each_component:
            other = Goal.RADIUS if whole.goal is Goal.DIAMETER else Goal.DIAMETER
            settle_also(whole, components, method, other, None)
            settle_also(whole, components, method, Goal.ECCENTRICITY, ~in_largest)
        if self.center:
            _center_if_cheap(whole, in_largest)


def settle_also(
    whole: Part, components: Components, method: str, goal: Goal, wanted: Mask | None
) -> str:
    """Meet another goal on the same bounds, and return the method that did it.

    The extremes seen so far are forgotten, since they may be other components'.
    """
    run = replace(whole.run, goal=goal, longest=0, shortest=math.inf)
    try:
        settle(Part(run, whole.engine, whole.lower, whole.upper, wanted), components, method)
    finally:
        whole.run.searches = run.searches
    return run.method


def _center_if_cheap(whole: Part, in_largest: Mask) -> None:
    radius = whole.upper.min(where=in_largest, initial=whole.upper.max())
    may_be = in_largest & (whole.lower <= radius * (1 + 2 * TIE)) & (whole.lower < whole.upper)
    search_if_cheap(whole, np.flatnonzero(may_be), radius)


def search_if_cheap(whole: Part, unsure: Indices, radius: float) -> None:
    """Search from the vertices that may yet be central, if that at most doubles the searches."""
    seconds = whole.engine.batch_seconds(unsure.size, radius) if unsure.size else 0
    if unsure.size <= whole.run.searches or seconds <= _CENTER_SECONDS:
        whole.engine.expect(seconds)
        whole.search_many(unsure)
