"""Read the relationships that leave a page of nodes, however many one of them has."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

import pyarrow as pa
from numpy.typing import NDArray

from extdiam_connectors.neo4j.cypher import Selection
from extdiam_connectors.neo4j.failures import PageTooLargeError, TimedOutError, TransientError
from extdiam_connectors.neo4j.paging import in_columns
from extdiam_connectors.neo4j.pulled import read_weights

if TYPE_CHECKING:
    from extdiam_connectors.neo4j.connection import Connection

#: A page is given up when it holds this many times the relationships it was meant to.
PAGE_SLACK = 3
#: A hub too large for the server's memory is read in so many parts. Each walks all of it, so
#: past the last number it is quicker to stream.
HUB_PARTS = (1, 4, 16)


class Arcs(NamedTuple):
    sources: pa.Array
    targets: pa.Array
    weights: NDArray[Any] | None
    #: Whether any of the weights is a relationship's own, and not the default.
    has_a_weight: bool


@dataclass
class RelationshipReader:
    connection: Connection
    selection: Selection
    default_weight: float | None
    page_size: int

    def leaving(self, ids: pa.Array) -> list[Arcs]:
        """Degrees are asked for only once a page has proved too long: they cost as much as it."""
        wanted = ids.to_pylist()
        if len(wanted) == 1:
            return self._of_hub(wanted)
        page = {"ids": wanted, "limit": PAGE_SLACK * self.page_size}
        if found := self.connection.read(self.selection.relationship_page(), self._all, page):
            return found
        present, degrees = self.connection.row(self.selection.degrees(), ids=wanted)
        for group in _groups(present, degrees, page_size=self.page_size):
            found += self._of_hub(group) if len(group) == 1 else self._in_slices(group)
        return found

    def _of_hub(self, ids: list[Any]) -> list[Arcs]:
        can_split = self.selection.identity == "id"  # The parts are told apart by id(r).
        for parts in HUB_PARTS if can_split else [1]:
            try:
                return self._in_slices(ids, parts)
            except PageTooLargeError as error:
                failure = error
        if isinstance(failure, TimedOutError):  # Neither a stream nor a smaller page would help.
            raise TransientError(str(failure)) from failure
        rows = self.selection.relationship_rows()  # A stream takes no server memory.
        return self.connection.read(rows, lambda found: self._all(in_columns(found)), {"ids": ids})

    def _in_slices(self, ids: list[Any], parts: int = 1) -> list[Arcs]:
        query = self.selection.relationship_slices(in_parts=parts > 1)
        each = ({"ids": ids, "parts": parts, "part": part} for part in range(parts))
        return [arcs for part in each for arcs in self.connection.pages(query, self._all, part)]

    def _all(self, pages: Iterable[Sequence[Sequence[Any]]]) -> list[Arcs]:
        return [self._arcs(*lists) for lists in pages]

    def _arcs(
        self, sources: Sequence[Any], targets: Sequence[Any], weights: Sequence[Any] = ()
    ) -> Arcs:
        function, name = self.selection.identity, self.selection.weight

        def place(at: int) -> str:
            return (
                f"The weight {name!r} of the relationship from the node with {function}(n) = "
                f"{sources[at]!r} to that with {function}(n) = {targets[at]!r}"
            )

        kind = pa.int64() if function == "id" else pa.string()
        return Arcs(
            pa.array(sources, kind),
            pa.array(targets, kind),
            read_weights(weights, place, self.default_weight) if name else None,
            any(weight != [] for weight in weights),
        )


def _groups(ids: list[Any], degrees: list[int], *, page_size: int) -> Iterator[list[Any]]:
    """Runs of nodes with at most a page of relationships, and larger nodes on their own."""
    group: list[Any] = []
    total = 0
    for node, degree in zip(ids, degrees, strict=True):
        if group and total + degree > page_size:
            yield group
            group, total = [], 0
        group.append(node)
        total += degree
    if group:
        yield group
