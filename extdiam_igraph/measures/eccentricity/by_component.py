"""The extremes of single components."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np

from extdiam_igraph.engines.base import Components
from extdiam_igraph.graph.arrays import Indices, Lengths
from extdiam_igraph.measures.vertex_columns import with_nulls
from extdiam_igraph.run.selection import Naming

if TYPE_CHECKING:
    import pyarrow as pa

Bounds: TypeAlias = tuple[float, float]
#: An array of positions, or with `ids=True` a list of ids. None where the bounds do not tell.
Vertices: TypeAlias = Any


@dataclass(frozen=True)
class ComponentSummary:
    """The size of one component, and its extremes, each None where not proved."""

    vertices: int
    diameter_bounds: Bounds
    radius_bounds: Bounds
    _center: Indices | None = field(compare=False, repr=False)
    _periphery: Indices | None = field(compare=False, repr=False)
    _naming: Naming = field(compare=False, repr=False)

    @property
    def center(self) -> Vertices:
        return self._naming.named(self._center)

    @property
    def periphery(self) -> Vertices:
        return self._naming.named(self._periphery)

    @property
    def diameter(self) -> float | None:
        return proved(self.diameter_bounds)

    @property
    def radius(self) -> float | None:
        return proved(self.radius_bounds)


def proved(bounds: Bounds | None) -> float | None:
    return bounds[0] if bounds is not None and bounds[0] == bounds[1] else None


def component_table(parts: Components, lower: Lengths, upper: Lengths) -> pa.Table:
    """Each component's size, diameter and radius. What the bounds do not prove is null."""
    import pyarrow as pa

    from extdiam_igraph.graph.tabular.columns import as_arrow

    if parts.order is not None:
        lower, upper = lower[parts.order], upper[parts.order]
    columns = {
        "component": as_arrow(np.arange(parts.count, dtype=np.int32)),
        "vertices": as_arrow(parts.sizes.astype(np.int64)),
    }
    for name, extreme in ("diameter", np.maximum), ("radius", np.minimum):
        least, most = (extreme.reduceat(bounds, parts.starts[:-1]) for bounds in (lower, upper))
        widened = least.astype(np.int64) if least.dtype == np.int32 else least
        columns[name] = with_nulls(widened, least == most)
    return pa.Table.from_arrays(list(columns.values()), names=list(columns))
