"""What the stepwise algorithms of this package ask of their caller."""

from collections.abc import Generator
from dataclasses import dataclass
from typing import Protocol, TypeAlias, TypeVar

import numpy as np

from extdiam_igraph.graph.adjacency import Adjacency
from extdiam_igraph.graph.arrays import Ints
from extdiam_igraph.structure.traversal import distances_from

Outcome = TypeVar("Outcome")

#: A computation that pauses after each linear-time step, so that it can be rationed or dropped.
Steps: TypeAlias = Generator[None, None, Outcome]


class Searcher(Protocol):
    """A connected graph, with a source of distances and a count of the work done."""

    @property
    def adjacency(self) -> Adjacency: ...

    def search(self, source: int, /) -> Ints:
        """The distance from `source` to each vertex."""

    def charge(self) -> None:
        """Count one linear-time pass that is not a search."""


@dataclass(frozen=True)
class PlainSearcher:
    """A `Searcher` for questions about structure alone: it keeps no bounds and no count."""

    adjacency: Adjacency

    def search(self, source: int) -> Ints:
        return distances_from(self.adjacency, np.array([source]))

    def charge(self) -> None:
        pass


def finish(steps: Steps[Outcome]) -> Outcome:
    """Run `steps` without pausing."""
    while True:
        try:
            next(steps)
        except StopIteration as stop:
            outcome: Outcome = stop.value
            return outcome
