"""What bounds on every eccentricity prove: the diameter, the radius, and their vertices."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from extdiam_igraph.engines.base import Components, in_original_order
from extdiam_igraph.graph.arrays import Indices, Ints, Lengths
from extdiam_igraph.graph.components.subgraph import Scope
from extdiam_igraph.graph.inputs.foreign import GraphLike
from extdiam_igraph.graph.weights import tied_with
from extdiam_igraph.measures import vertex_columns
from extdiam_igraph.measures.assignment import check_assignable, set_attribute
from extdiam_igraph.measures.eccentricity.by_component import (
    Bounds,
    ComponentSummary,
    Vertices,
    component_table,
    proved,
)
from extdiam_igraph.run.selection import Naming

if TYPE_CHECKING:
    import pyarrow as pa

_ALL = slice(None)


@dataclass(frozen=True, eq=False, repr=False)
class ProvedBounds:
    """The part of a `Result` that follows from its bounds alone."""

    goal: str
    _pair: list[int] | None = field(kw_only=True)
    _path: list[int] | None = field(kw_only=True)
    _naming: Naming = field(kw_only=True)
    # The bounds stay in the engine's order until asked for: a diameter needs no reordering.
    _lower: Lengths = field(kw_only=True)
    _upper: Lengths = field(kw_only=True)
    _origin: Ints = field(kw_only=True)
    _components: Components = field(kw_only=True)
    _scope: Scope = field(kw_only=True)
    _inexact: bool = field(kw_only=True)

    @cached_property
    def lower(self) -> Lengths:
        """At most each vertex's eccentricity. Integers, unless the weights are floats."""
        return self._widened(self._lower)

    @cached_property
    def upper(self) -> Lengths:
        """At least each vertex's eccentricity."""
        return self._widened(self._upper)

    @cached_property
    def eccentricity(self) -> Lengths | None:
        """Each vertex's eccentricity, or None unless all are proved: see `lower` and `upper`."""
        return self.lower if np.array_equal(self._lower, self._upper) else None

    @cached_property
    def component(self) -> Ints:
        """The weak component of each vertex. They are numbered by falling size."""
        return in_original_order(self._components.labels(), self._origin)

    @cached_property
    def indices(self) -> Ints:
        """The rising positions in the graph of the vertices that `component` kept."""
        kept = self._scope.kept
        return np.arange(self.vertices, dtype=np.int32) if kept is None else kept.copy()

    @property
    def scope(self) -> str:
        """The `component` that was asked for."""
        return self._scope.name

    @property
    def graph_vertices(self) -> int:
        """The vertices of the graph, those outside the component asked for included."""
        return self._scope.whole_count

    @property
    def vertices(self) -> int:
        return self._origin.size

    @property
    def components(self) -> int:
        return self._components.count

    @cached_property
    def ids(self) -> pa.Array:
        """The id of each vertex: its name if it has one, else its index."""
        return vertex_columns.ids_inside(self._scope, self.graph_ids)

    @property
    def outside_ids(self) -> pa.Array:
        """The ids of the vertices that `component` left out."""
        return vertex_columns.ids_outside(self._scope, self.graph_ids)

    @cached_property
    def diameter_bounds(self) -> Bounds | None:
        """The least and the most that the diameter can be. None if there are no vertices."""
        return (self._lower.max().item(), self._upper.max().item()) if self.vertices else None

    @cached_property
    def radius_bounds(self) -> Bounds | None:
        """The least and the most that the radius can be. None if there are no vertices."""
        return (self._lower.min().item(), self._upper.min().item()) if self.vertices else None

    @property
    def diameter(self) -> float | None:
        return proved(self.diameter_bounds)

    @property
    def radius(self) -> float | None:
        return proved(self.radius_bounds)

    @cached_property
    def exact(self) -> bool:
        """Whether what was asked for is proved."""
        if self.goal == "eccentricity" or not self.vertices:
            return bool(np.array_equal(self._lower, self._upper))
        return getattr(self, self.goal) is not None

    @property
    def diametral_pair(self) -> tuple[Any, ...] | None:
        """Two vertices at the diameter's distance, if that is proved and time allowed."""
        return tuple(self._naming.named(self._pair)) if self._pair else None

    @cached_property
    def diametral_path(self) -> list[Any] | None:
        """A shortest path from the first of that pair to the second, if `path` was asked for."""
        return list(self._naming.named(self._path)) if self._path else None

    @cached_property
    def center(self) -> Vertices:
        """The vertices whose eccentricity is the radius, or None if the bounds do not tell."""
        return self._naming.named(self._center)

    @cached_property
    def periphery(self) -> Vertices:
        """The vertices whose eccentricity is the diameter, or None if the bounds do not tell."""
        return self._naming.named(self._periphery)

    @cached_property
    def largest_component(self) -> ComponentSummary | None:
        """The largest weak component. The goal is met for it too."""
        if self.components > 1:
            return self._summary(self._components.members(0, 1))
        if self.diameter_bounds is None or self.radius_bounds is None:
            return None
        bounds = self.diameter_bounds, self.radius_bounds
        return ComponentSummary(self.vertices, *bounds, self._center, self._periphery, self._naming)

    def ids_of(self, vertices: Iterable[int]) -> list[Any]:
        """The ids at some positions in the graph, as the user's own objects."""
        return self._naming.ids_of(self._naming.checked_positions(vertices))

    def component_table(self) -> pa.Table:
        """A row for each weak component, largest first. What is not proved is null.

        The columns are `component`, `vertices`, `diameter` and `radius`.
        """
        return component_table(self._components, self._lower, self._upper)

    def to_arrow(self) -> pa.Table:
        """The columns `id`, `eccentricity` (equal to `lower`), `lower`, `upper`, `component`."""
        import pyarrow as pa

        from extdiam_igraph.graph.tabular.columns import as_arrow

        numbers = [as_arrow(a) for a in (self.lower, self.lower, self.upper, self.component)]
        names = ["id", "eccentricity", "lower", "upper", "component"]
        return pa.Table.from_arrays([self.ids, *numbers], names=names)

    def assign(self, g: GraphLike, name: str = "eccentricity") -> None:
        """Set the vertex attribute `name` of the igraph or NetworkX graph that was analysed.

        Estimates also set `name_lower` and `name_upper`; exact values remove those. Vertices
        outside the component asked for get None.
        """
        check_assignable(g, self.graph_vertices)
        estimated = not np.array_equal(self.lower, self.upper)
        set_attribute(g, name, self._listed(self.lower))
        set_attribute(g, f"{name}_lower", self._listed(self.lower) if estimated else None)
        set_attribute(g, f"{name}_upper", self._listed(self.upper) if estimated else None)

    @cached_property
    def _center(self) -> Indices | None:
        return self._attaining(self.radius, self._upper, self._lower)

    @cached_property
    def _periphery(self) -> Indices | None:
        return self._attaining(self.diameter, self._lower, self._upper)

    @cached_property
    def graph_ids(self) -> pa.Array:
        """The ids of all the graph's vertices, whatever `component` or `project` kept."""
        return self._scope.read_whole_ids()

    def _listed(self, values: Lengths) -> list[Any]:
        """A value for each vertex of the graph."""
        listed = np.full(self.graph_vertices, None)
        listed[self.indices] = values
        return list(listed)

    def _widened(self, bounds: Lengths) -> Lengths:
        ordered = in_original_order(bounds, self._origin)
        return ordered.astype(np.int64) if ordered.dtype == np.int32 else ordered

    def _summary(self, members: slice | Ints) -> ComponentSummary:
        lower, upper = self._lower[members], self._upper[members]
        diameter = lower.max().item(), upper.max().item()
        radius = lower.min().item(), upper.min().item()
        center = self._attaining(proved(radius), self._upper, self._lower, members)
        periphery = self._attaining(proved(diameter), self._lower, self._upper, members)
        return ComponentSummary(lower.size, diameter, radius, center, periphery, self._naming)

    def _attaining(
        self, extreme: float | None, inner: Lengths, outer: Lengths, members: slice | Ints = _ALL
    ) -> Indices | None:
        """The `members` tied with `extreme`, if both their bounds say the same."""
        if extreme is None:
            return None if self.vertices else np.empty(0, np.intp)
        certain = tied_with(inner[members], extreme, self._inexact)
        if not np.array_equal(certain, tied_with(outer[members], extreme, self._inexact)):
            return None
        return np.asarray(self._scope.positions(np.sort(self._origin[members][certain])))
