"""A graph whose edges stay on other machines. This one holds only arrays of its vertices."""

from __future__ import annotations

import copy
import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any, NoReturn, Protocol, TypeVar

import numpy as np

from extdiam_igraph.errors import InputError
from extdiam_igraph.graph.arrays import Indices, Ints, Mask
from extdiam_igraph.graph.blocks import Arcs, Block, Lanes, split_edges
from extdiam_igraph.graph.prepared import PreparedGraph
from extdiam_igraph.jit import kernel

if TYPE_CHECKING:
    import pyarrow as pa

Outcome = TypeVar("Outcome")

#: A partition has about this many arcs at most: 64 MB to keep, and five times that to build.
PARTITION_ARCS = 2**24
_METHODS = ("auto", "bounds", "exhaustive")


class Partitions(Protocol):
    """Machines that hold the numbered edges of one graph, such as Spark's executors."""

    @property
    def slots(self) -> int:
        """The tasks that can run at once."""

    def shuffle(
        self,
        split: Callable[[Ints, Ints], Iterator[tuple[int, Arcs]]],
        join: Callable[[int, Iterable[Arcs]], Iterator[Block]],
        count: int,
    ) -> None:
        """Split each run of edges into shares, and keep the join of shares `i` as partition `i`."""

    def run(self, function: Callable[[Block], Outcome], places: Sequence[int]) -> list[Outcome]:
        """Apply the picklable `function` to each block of the partitions `places`, in order."""


class PartitionedGraph(PreparedGraph):
    """A graph for `analyze` whose edges stay on a cluster. It gives hops, with direction ignored.

    Parameters
    ----------
    partitions
        The machines, which hold the edges as positions in `ids`.
    ids : Arrow array
    mentions : array of int
        How many edge ends each vertex has, by which the partitions are balanced.
    """

    def __init__(self, partitions: Partitions, ids: pa.Array, mentions: Indices) -> None:
        self._n, self._directed, self.native = len(ids), True, None
        self.labels, self._id_type, self._attributes = ids, None, {}
        self._mentions, self.lists = mentions, RemoteLists(partitions, mentions)
        #: The number that each vertex has in `lists`.
        self.members: Ints = np.arange(self._n, dtype=np.int32)

    @staticmethod
    def check_request(
        mode: str = "all",
        weights: Any = None,
        method: str = "auto",
        engine: str = "auto",
        component: str = "all",
    ) -> None:
        """Refuse, by name, the arguments of `analyze` that need the edges on one machine."""
        unfit = {
            "weights": weights is not None,
            f"the mode {mode!r}": mode != "all",
            f"the method {method!r}": method not in _METHODS,
            f"the engine {engine!r}": engine != "auto",
            f"the component {component!r}": component == "largest-strong",
        }
        if any(unfit.values()):
            names = " or ".join(name for name, is_unfit in unfit.items() if is_unfit)
            raise InputError(
                f"A partitioned graph gives hops with direction ignored, and does not take "
                f"{names}. Leave that out, or use a machine that holds the graph."
            )

    def ecount(self) -> int:
        return int(self._mentions[self.members].sum()) // 2

    @property
    def _edges(self) -> NoReturn:  # type: ignore[override]
        raise InputError(
            "This needs the edges on one machine, and those of a partitioned graph stay on the "
            "cluster. Ask for the diameter, the radius or the eccentricities."
        )

    def part(self, inside: Mask) -> PartitionedGraph:
        """The whole components `inside` as a graph of their own, on the same blocks."""
        part = copy.copy(self)
        part.members, part.labels = self.members[inside], None
        part._n = part.members.size
        return part


class RemoteLists:
    """The neighbour lists of the vertices `0 .. n-1`, in blocks that the machines keep."""

    def __init__(self, partitions: Partitions, mentions: Indices) -> None:
        self._partitions, self.n, arcs = partitions, mentions.size, int(mentions.sum())
        # Whole waves of tasks, so that no slot stands idle in the last.
        count = partitions.slots * max(1, math.ceil(arcs / PARTITION_ARCS / partitions.slots))
        cuts = mentions.cumsum().searchsorted(np.linspace(0, arcs, count + 1)[1:-1], "right")
        #: Partition `i` has the vertices `_starts[i] .. _starts[i + 1] - 1`.
        self._starts = starts = np.unique(np.concatenate([[0], cuts, [self.n]]))
        if self.n:
            join = partial(Block.join, starts)
            partitions.shuffle(partial(split_edges, starts), join, starts.size - 1)

    @cached_property
    def degrees(self) -> Ints:
        return np.concatenate([np.empty(0, np.int32), *self._on_all(Block.degrees)])

    @cached_property
    def lowest_connected(self) -> Ints:
        """The lowest vertex of each vertex's component.

        In each round, every set of vertices that an edge leaves is merged with another, so their
        number at least halves (Boruvka's argument).
        """
        labels = np.arange(self.n, dtype=np.int32)
        while True:
            links = self._on_all(partial(Block.links, labels=labels))
            if not any(tails.size for tails, _ in links):
                return labels
            _merge(labels, *(np.concatenate(ends) for ends in zip(*links, strict=True)))

    def places_of(self, vertices: Indices) -> list[int]:
        """The partitions that hold any of the rising `vertices`."""
        places: list[int] = np.flatnonzero(np.diff(vertices.searchsorted(self._starts))).tolist()
        return places

    def of(self, vertices: Indices) -> Ints:
        """Fetch the neighbours of the rising `vertices`, list after list."""
        fetch = partial(Block.lists, vertices=vertices)
        return np.concatenate(self._partitions.run(fetch, self.places_of(vertices)))

    def advance(self, seen: Lanes, running: Lanes, places: list[int]) -> tuple[Ints, Lanes]:
        """One level of the searches, in the partitions `places`."""
        found = self._partitions.run(partial(Block.advance, seen=seen, running=running), places)
        vertices, fresh = (np.concatenate(each) for each in zip(*found, strict=True))
        return vertices, fresh

    def _on_all(self, function: Callable[[Block], Outcome]) -> list[Outcome]:
        return self._partitions.run(function, range(self._starts.size - 1)) if self.n else []


@kernel
def _merge(labels: Ints, tails: Ints, heads: Ints) -> None:
    """Unite the sets of each pair, and label every vertex with the lowest of its set."""
    for pair in range(tails.size):
        one, other = tails[pair], heads[pair]
        while labels[one] != one:
            labels[one] = labels[labels[one]]
            one = labels[one]
        while labels[other] != other:
            labels[other] = labels[labels[other]]
            other = labels[other]
        labels[max(one, other)] = min(one, other)
    for vertex in range(labels.size):
        labels[vertex] = labels[labels[vertex]]
