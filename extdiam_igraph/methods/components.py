"""Take a graph's components in turn, and give each to the method that suits it."""

import importlib
import math

import numpy as np

from extdiam_igraph import jit
from extdiam_igraph.engines import costs
from extdiam_igraph.engines.base import Components
from extdiam_igraph.engines.choice import SMALL_GRAPH
from extdiam_igraph.errors import InputError
from extdiam_igraph.graph.arrays import Ints
from extdiam_igraph.methods import auto, exhaustive
from extdiam_igraph.methods.bounding import schedule
from extdiam_igraph.methods.direct_edges import bound_if_dense
from extdiam_igraph.methods.directed import bounds as directed
from extdiam_igraph.methods.part import Part
from extdiam_igraph.methods.state import Goal

#: The methods for undirected hops only, and their modules in `methods.paper`.
PAPER_METHODS = {
    "extremity": "extremity",
    "dominating-target": "dominating_target",
    "chordal": "chordal",
}

#: If at most this many vertices are asked about, searching from them beats any bounds.
_FEW_VERTICES = 16
#: What the Python of a method costs, in modelled seconds, however small its component.
_BULK_SECONDS = 2e-3
#: Small components are searched together, enough of them to fill this many rounds of the engine.
_CHUNK_ROUNDS = 16
#: ... and to have at least this many vertices, which outweighs the Python around them.
_CHUNK_VERTICES = 2048


def settle(whole: Part, components: Components, method: str) -> None:
    """Close the bounds of `whole` as far as its goal needs.

    The largest component goes first, so the goal is also met for it alone.
    """
    with jit.watching(whole.run.workers.check_clock):
        _settle_each(whole, components, method)


def _settle_each(whole: Part, components: Components, method: str) -> None:
    if method == "chordal":
        _require_chordal(whole)
    sizes = components.sizes
    if not sizes.size:
        return
    if whole.goal is Goal.CENTER:
        whole.note_extremes()  # It is asked only of the whole, which an isolated vertex decides.
    large = _count_large(whole, sizes, method)
    for index in range(large):
        members = components.members(index, index + 1)
        if whole.is_open(members).any():
            with whole.within(members) as part:
                name = _settle_component(part, method)
            if index == 0:
                whole.run.method = name
        whole.note_extremes(members)
    _settle_small(whole, components, large, method)


def _settle_small(whole: Part, components: Components, first: int, method: str) -> None:
    """Search from the vertices of the components from `first` on, many components at a time."""
    chunk = max(_CHUNK_VERTICES, _CHUNK_ROUNDS * whole.engine.round_size)
    while first < components.count:
        if first == 0:  # The largest is reported on its own, so it is settled on its own.
            last = 1
        else:
            last = int(np.searchsorted(components.starts, int(components.starts[first]) + chunk))
            last = min(last, components.count)
        members = components.members(first, last)
        if whole.is_open(members).any():
            with whole.within(members) as part:
                exhaustive.solve(part, only_open=first > 0 and method != "exhaustive")
            if first == 0:
                whole.run.method = "exhaustive"
        whole.note_extremes(members)
        first = last


def _count_large(whole: Part, sizes: Ints, method: str) -> int:
    """How many components are worth a method, going by the density of the whole graph."""
    if method == "exhaustive":
        return 0
    engine = whole.engine
    per_pair = (engine.full_search_seconds - costs.CALL) / engine.row_premium / whole.n
    large = sizes > max(SMALL_GRAPH, math.sqrt(_BULK_SECONDS / per_pair))
    large[0] = sizes[0] > SMALL_GRAPH or method != "auto"  # A method that is named is always used.
    return int(np.count_nonzero(large))


def _settle_component(part: Part, method: str) -> str:
    """Return the method that settled it."""
    if part.wanted is not None and np.count_nonzero(part.wanted) <= _FEW_VERTICES:
        exhaustive.solve(part)
        return "exhaustive"
    if part.engine.weighted:
        bound_if_dense(part)
    if part.engine.directed:
        directed.solve(part)
    elif method in PAPER_METHODS:
        from extdiam_igraph.methods.paper import reduction

        paper = importlib.import_module(f"extdiam_igraph.methods.paper.{PAPER_METHODS[method]}")
        reduction.solve(part, paper.steps)
        return method
    elif method == "auto" and not part.engine.weighted:
        return auto.solve(part)
    else:
        schedule.solve(part)
    return "bounds"


def _require_chordal(whole: Part) -> None:
    from extdiam_igraph.structure.chordality import is_chordal

    whole.charge()
    if not is_chordal(whole.adjacency):
        raise InputError(
            "The method 'chordal' needs a chordal graph, and this one is not chordal: it has a "
            "cycle of four or more vertices with no chord. Use the method 'auto'."
        )
