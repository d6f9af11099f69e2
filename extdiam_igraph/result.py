"""What `analyze` returns."""

from __future__ import annotations

import html
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np

from extdiam_igraph.engines.base import Components, in_original_order
from extdiam_igraph.errors import InputError
from extdiam_igraph.graph.arrays import Indices, Ints, Lengths
from extdiam_igraph.graph.foreign import GraphLike, is_igraph, is_networkx
from extdiam_igraph.graph.weights import tied_with
from extdiam_igraph.methods.run import Progress

if TYPE_CHECKING:
    import pyarrow as pa

Bounds: TypeAlias = tuple[float, float]
#: The rows of the histogram that a notebook shows.
_BARS = 20


@dataclass(frozen=True)
class ComponentSummary:
    """The size of one component, and its diameter and radius, each None where not proved."""

    vertices: int
    diameter_bounds: Bounds
    radius_bounds: Bounds

    @property
    def diameter(self) -> float | None:
        return _proved(self.diameter_bounds)

    @property
    def radius(self) -> float | None:
        return _proved(self.radius_bounds)


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """Bounds on every eccentricity, and what follows from them. Arrays are in the graph's order.

    Attributes
    ----------
    diametral_pair : tuple of int or None
        Two vertices at the diameter's distance, if that is proved and time allowed finding them.
    method : str
        The method that settled the largest component.
    searches : int
        One for each BFS or Dijkstra source, LexBFS or other pass of the paper's methods.
    history : list of Progress
        How the bounds closed.
    """

    goal: str
    mode: str
    weighted: bool
    tolerance: float
    edges: int
    diametral_pair: tuple[int, int] | None
    timed_out: bool
    method: str
    engine: str
    searches: int
    seconds: float
    history: list[Progress]
    # The bounds stay in the engine's order until asked for: a diameter needs no reordering.
    _lower: Lengths = field(kw_only=True)
    _upper: Lengths = field(kw_only=True)
    _origin: Ints = field(kw_only=True)
    _components: Components = field(kw_only=True)
    _read_ids: Callable[[], pa.Array] = field(kw_only=True)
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
    def component(self) -> Ints:
        """The weak component of each vertex. They are numbered by falling size."""
        return in_original_order(self._components.labels(), self._origin)

    @property
    def vertices(self) -> int:
        return self._origin.size

    @property
    def components(self) -> int:
        return self._components.count

    @cached_property
    def ids(self) -> pa.Array:
        """The id of each vertex: its name if it has one, else its index."""
        return self._read_ids()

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
        return _proved(self.diameter_bounds)

    @property
    def radius(self) -> float | None:
        return _proved(self.radius_bounds)

    @cached_property
    def exact(self) -> bool:
        """Whether what was asked for is proved."""
        if self.goal == "eccentricity" or not self.vertices:
            return bool(np.array_equal(self._lower, self._upper))
        return getattr(self, self.goal) is not None

    @cached_property
    def center(self) -> Indices | None:
        """The vertices whose eccentricity is the radius, or None if the bounds do not tell."""
        return self._attaining(self.radius, self._upper, self._lower)

    @cached_property
    def periphery(self) -> Indices | None:
        """The vertices whose eccentricity is the diameter, or None if the bounds do not tell."""
        return self._attaining(self.diameter, self._lower, self._upper)

    @cached_property
    def largest_component(self) -> ComponentSummary | None:
        if not self.vertices:
            return None
        inside = self._components.members(0, 1)
        lower, upper = self._lower[inside], self._upper[inside]
        diameter = lower.max().item(), upper.max().item()
        return ComponentSummary(lower.size, diameter, (lower.min().item(), upper.min().item()))

    def to_arrow(self) -> pa.Table:
        """The columns `id`, `eccentricity` (equal to `lower`), `lower`, `upper`, `component`."""
        import pyarrow as pa

        from extdiam_igraph.graph.columns import as_arrow

        numbers = [as_arrow(a) for a in (self.lower, self.lower, self.upper, self.component)]
        names = ["id", "eccentricity", "lower", "upper", "component"]
        return pa.Table.from_arrays([self.ids, *numbers], names=names)

    def assign(self, g: GraphLike, name: str = "eccentricity") -> None:
        """Set the vertex attribute `name` of the igraph or NetworkX graph that was analysed.

        Estimates also set `name_lower` and `name_upper`; exact values remove those.
        """
        if not (is_igraph(g) or is_networkx(g)):
            raise InputError("assign needs an igraph or NetworkX graph. For a table, use to_arrow.")
        count = g.vcount() if is_igraph(g) else len(g)
        if count != self.vertices:
            raise InputError(
                f"This result is for {self.vertices:,} vertices, and the graph has {count:,}."
            )
        estimated = not np.array_equal(self.lower, self.upper)
        _set_attribute(g, name, self.lower)
        _set_attribute(g, f"{name}_lower", self.lower if estimated else None)
        _set_attribute(g, f"{name}_upper", self.upper if estimated else None)

    def __repr__(self) -> str:
        facts = ", ".join(f"{name} {value}" for name, value in self._facts().items())
        return f"<Result: {facts}>"

    def _repr_html_(self) -> str:
        rows = [_row(name, html.escape(value)) for name, value in self._facts().items()]
        if self.goal == "eccentricity" and self.vertices:
            bars = self._histogram()
            tallest = max(bars.values())
            rows.append(_row("eccentricity" if self.exact else "lower bound", "vertices"))
            for label, count in bars.items():
                style = f"display:inline-block;height:1em;width:{12 * count / tallest:.2f}em"
                bar = f'<span style="{style};background:#4c78a8"></span>'
                rows.append(_row(label, f"{bar} {count:,}"))
        return f"<table>{''.join(rows)}</table>"

    def _widened(self, bounds: Lengths) -> Lengths:
        ordered = in_original_order(bounds, self._origin)
        return ordered.astype(np.int64) if ordered.dtype == np.int32 else ordered

    def _facts(self) -> dict[str, str]:
        return {
            "vertices": f"{self.vertices:,}",
            "diameter": _span(self.diameter_bounds),
            "radius": _span(self.radius_bounds),
            self.goal if self.goal == "eccentricity" else "result": (
                "exact" if self.exact else "estimated"
            ),
            "by": f"{self.method} on {self.engine} in {self.searches:,} searches",
        }

    def _histogram(self) -> dict[str, int]:
        values, counts = np.unique(self.lower, return_counts=True)
        if values.size <= _BARS:
            return {
                f"{value:.10g}": int(count) for value, count in zip(values, counts, strict=True)
            }
        counts, edges = np.histogram(self.lower, _BARS)
        return {f"from {edge:.6g}": int(count) for edge, count in zip(edges, counts, strict=False)}

    def _attaining(self, extreme: float | None, inner: Lengths, outer: Lengths) -> Indices | None:
        """The vertices tied with `extreme`, if both their bounds say the same."""
        if extreme is None:
            return None if self.vertices else np.empty(0, np.intp)
        certain = tied_with(inner, extreme, self._inexact)
        possible = tied_with(outer, extreme, self._inexact)
        return np.sort(self._origin[certain]) if np.array_equal(certain, possible) else None


def _proved(bounds: Bounds | None) -> float | None:
    return bounds[0] if bounds is not None and bounds[0] == bounds[1] else None


def _span(bounds: Bounds | None) -> str:
    if bounds is None:
        return "none"
    return str(bounds[0]) if bounds[0] == bounds[1] else f"{bounds[0]} to {bounds[1]}"


def _row(name: str, cell: str) -> str:
    return f'<tr><th>{name}</th><td style="text-align:left">{cell}</td></tr>'


def _set_attribute(g: Any, name: str, values: Lengths | None) -> None:
    """Set a vertex attribute, or remove it if `values` is None."""
    if is_igraph(g):
        if values is not None:
            g.vs[name] = values.tolist()
        elif name in g.vertex_attributes():
            del g.vs[name]
    elif values is not None:
        for (_, data), value in zip(g.nodes(data=True), values.tolist(), strict=True):
            data[name] = value
    else:
        for _, data in g.nodes(data=True):
            data.pop(name, None)
