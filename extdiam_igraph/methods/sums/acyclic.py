"""Sums of distances on a digraph with few cycles or none, by sweeps in topological order.

Whether those beat the engine's batches depends on how long the paths are, so both are tried on a
few sources. Their costs are modelled, so the choice is the same in every run.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from extdiam_igraph.engines import costs
from extdiam_igraph.engines.base import Engine
from extdiam_igraph.engines.tally import Counting
from extdiam_igraph.graph.arrays import Indices
from extdiam_igraph.methods.state import Run

if TYPE_CHECKING:
    from extdiam_igraph.engines.compiled.topological import TopologicalSweeper

#: With fewer of the engine's batches than this, the trial would cost more than it could save.
_FEWEST_BATCHES = 32
#: How far along each way's order of sources its trial batches lie.
_TRIAL_PLACES = (0.5, 0.2, 0.8)
#: The trial ends once one way has cost this many times the other.
_CLEAR_LEAD = 3
#: A strong component takes up to a pass for each of its vertices. Past this many passes for the
#: average vertex, no sweep can win, and the graph is not even sorted.
_MOST_PASSES = 64


class Sweeps(NamedTuple):
    """A sweeper, the sources in its order, and the modelled seconds that they will take."""

    sweeper: TopologicalSweeper
    sources: Indices
    seconds: float


def sweeps_if_cheaper(engine: Engine, sources: Indices, how: Counting, run: Run) -> Sweeps | None:
    """`sources` are in the order that suits the engine's batches. `how` asks for no histogram."""
    if engine.name != "compiled" or not engine.directed:
        return None
    if sources.size < _FEWEST_BATCHES * engine.lanes:
        return None
    labels = engine.strong_components()
    if np.bincount(labels)[labels].mean() > _MOST_PASSES:
        return None
    from extdiam_igraph.engines.compiled.topological import TopologicalSweeper

    sweeper = TopologicalSweeper(
        engine.adjacency, labels, sources, None, not run.inexact, run.workers, engine.budget
    )
    if not sweeper.is_fit:
        return None
    in_order, swept, batched = sweeper.in_order(sources), [], []
    for place in _TRIAL_PLACES:
        swept.append(_seconds_each(sweeper, in_order, place, how))
        batched.append(_seconds_each(engine, sources, place, how))
        if max(sum(swept), sum(batched)) > _CLEAR_LEAD * min(sum(swept), sum(batched)):
            break
    if sum(swept) >= sum(batched):
        return None
    return Sweeps(sweeper, in_order, float(np.mean(swept)) * sources.size)


def _seconds_each(
    way: Engine | TopologicalSweeper, sources: Indices, place: float, how: Counting
) -> float:
    """What a source costs, in the batch at that `place` among the `sources`."""
    first = int(place * sources.size) // way.lanes * way.lanes
    batch, before = sources[first : first + way.lanes], way.spent
    way.tally(batch, np.zeros(batch.size, np.int64), how)
    return (way.spent - before - costs.CALL) / batch.size
