"""What every connector hands over."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from extdiam_igraph import PreparedGraph
    from extdiam_igraph.connect.building import Side
    from extdiam_igraph.connect.measuring import Settings


@dataclass
class LoadedGraph:
    """A graph, with what the user should be told about how it was read."""

    graph: PreparedGraph
    #: The edge attribute that holds the requested weight.
    weight: str | None = None
    #: For the summary: the format, the columns that were used, and the like.
    origin: dict[str, str] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    #: The Arrow type that the source stores ids in, if that is not the graph's.
    own_ids: Any = None
    #: In a graph with two sides, a NumPy mask of the vertices on the side that edges end at.
    is_target: Any = None
    #: The side to project onto, if the reader had to find it.
    side: Side | None = None

    def fitted(self, settings: Settings, **changes: Any) -> Settings:
        """`settings` for this graph, whose reader has renamed the weights and filled their gaps."""
        changes["project"] = self.side or settings.project
        if settings.project in ("source", "target") and (is_target := self._targets()) is not None:
            from extdiam_igraph.connect.building import Side

            changes["project"] = Side.of_end(settings.project, is_target)
        return replace(settings, weights=self.weight, default_weight=None, ids=False, **changes)

    def _targets(self) -> Any:
        """A group's graph has only its ids, such as "target:7", to show the sides."""
        from extdiam_connectors.sides import SIDES, target_side

        return target_side(self.graph.ids, [SIDES]) if self.is_target is None else self.is_target
