"""Small groups analysed together as one graph, of which each is some components.

No distance crosses from one component to another, so each vertex gets the value it has alone.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

import extdiam_igraph as xd
from extdiam_connectors.groups.grouped import Grouped
from extdiam_connectors.groups.per_group import Analysis
from extdiam_connectors.measure import DISTANCES
from extdiam_connectors.outline import outline
from extdiam_connectors.storage.output import NODE_COLUMNS

Numbers = NDArray[Any]

#: Up to this many edges, a search from every vertex costs less than a call of its own.
_SMALL_EDGES, _SMALL_WEIGHTED_EDGES = 1024, 256
#: So few groups are analysed alone, since building their union would cost more.
_FEWEST_GROUPS = 4
#: A union with this many edges repays loading the compiled engine, as more such usually follow.
_COMPILED_EDGES = 2**17
#: The most rows in one union, and its heaviest weight. Whole weights then add up exactly.
MOST_ROWS, _HEAVIEST = 2**18, 2.0**34


def unions(grouped: Grouped, analysis: Analysis) -> list[Numbers]:
    """Sets of groups that can be analysed together, with the values that each would have alone."""
    settings = analysis.settings
    # Estimates depend on the searches made, and a method that is asked for by name must be used.
    if settings.get("tolerance") or settings.get("method", "auto") not in ("auto", "exhaustive"):
        return []
    # A union gives the outline and the nodes of each whole graph, and no more.
    is_more = settings.get("path") or settings.get("goal") == DISTANCES
    is_more = is_more or not set(analysis.tables) <= {"nodes"}
    if is_more or settings.get("component", "all") != "all":
        return []
    edges, weighted = grouped.edges, "weight" in grouped.edges.column_names
    shared = 0 if grouped.nodes is None else len(grouped.nodes)
    fit = grouped.sizes + shared // 2 <= (_SMALL_WEIGHTED_EDGES if weighted else _SMALL_EDGES)
    if np.count_nonzero(fit) < _FEWEST_GROUPS:
        return []

    def in_every_row(holds: Numbers) -> Numbers:
        return np.logical_and.reduceat(holds, grouped.starts[:-1])

    for column in edges.columns:
        if column.null_count:
            fit &= in_every_row(column.is_valid().to_numpy())
    kinds = [fit]
    if weighted:
        weights = edges["weight"].to_numpy().astype(np.float64)
        fit &= in_every_row((weights >= 0) & ((weights <= _HEAVIEST) | (weights == np.inf)))
        # Sums of whole numbers are reported exactly, and others are rounded.
        whole = in_every_row(weights == weights.round())
        kinds = [fit & whole, fit & ~whole]
    return [np.flatnonzero(kind) for kind in kinds if np.count_nonzero(kind) >= _FEWEST_GROUPS]


class Union:
    """The `members` of `grouped`, with each one's vertices together and in its own order."""

    def __init__(self, grouped: Grouped, members: Numbers, settings: Mapping[str, Any]) -> None:
        self._members, self._edge_counts = members, grouped.sizes[members]
        edges = grouped.edges
        if members.size < len(grouped.values):
            chosen = np.isin(np.arange(len(grouped.values)), members)
            edges = edges.filter(chosen.repeat(grouped.sizes))
        graph, self._owner = _separate(edges, self._edge_counts, grouped.nodes)
        self._goal = settings.get("goal", "eccentricity")
        swept = dict(settings)
        swept.update(goal="eccentricity", method="exhaustive", time_limit=None)
        if graph.ecount() >= _COMPILED_EDGES and settings.get("engine", "auto") == "auto":
            swept["engine"] = "compiled"
        self._result = xd.analyze(graph, weights="weight" if graph.attributes else None, **swept)
        self._starts = self._owner.searchsorted(np.arange(members.size))
        self._component = self._own_components()

    def nodes(self) -> pa.Table:
        """The node columns, and in "group" the index of each vertex's group."""
        values = pa.array(self._result.lower)
        columns = [self._result.ids, values, values, values, self._component]
        return pa.table([*columns, self._members[self._owner]], [*NODE_COLUMNS, "group"])

    def outlines(self) -> list[dict[str, Any]]:
        """For each member, what `outline` gives for a result."""
        result, starts, inside = self._result, self._starts, self._component == 0
        common = outline(result) | {"goal": self._goal}
        # In an undirected graph of hops, the size of a component of two settles it unsearched.
        unsearched = 1 if result.weighted or result.mode != "all" else 2
        searched = np.bincount(result.component)[result.component] > unsearched
        counts = zip(
            self._edge_counts.tolist(),
            (np.maximum.reduceat(self._component, starts) + 1).tolist(),
            np.add.reduceat(searched, starts, dtype=np.int64).tolist(),
            _extremes(result.lower, self._owner),
            _extremes(result.lower[inside], self._owner[inside]),
            strict=True,
        )
        return [
            {**common, **whole}
            | {"edges": edges, "components": parts, "largest_component": largest, "searches": tried}
            for edges, parts, tried, whole, largest in counts
        ]

    def _own_components(self) -> Numbers:
        """Number each group's components from 0. The union's order, by falling size, is kept."""
        owners = np.empty(self._result.components, np.int64)
        owners[self._result.component] = self._owner
        order = np.argsort(owners, kind="stable")
        ranks = np.empty(order.size, np.int32)
        ranks[order] = np.arange(order.size) - owners[order].searchsorted(owners[order])
        return ranks[self._result.component]


def _separate(
    edges: pa.Table, sizes: Numbers, nodes: pa.Array | None
) -> tuple[xd.PreparedGraph, Numbers]:
    """A graph with one vertex for each group and id, and the group that owns each vertex."""
    merged = xd.PreparedGraph.from_table(edges, nodes=nodes)
    n, m = merged.vcount(), merged.ecount()
    offsets = np.arange(sizes.size) * n
    by_row = offsets.repeat(sizes)
    mentions = [by_row + merged.sources, by_row + merged.targets]
    if nodes is not None:
        mentions.append(np.add.outer(offsets, pc.index_in(nodes, merged.ids).to_numpy()).ravel())
    keys, first, vertex = np.unique(np.concatenate(mentions), True, True)
    if not pa.types.is_integer(merged.ids.type):  # Such ids are numbered by first appearance.
        order = np.lexsort((first, keys // n))
        keys, vertex = keys[order], np.argsort(order)[vertex]
    ids = merged.ids.take(keys % n)
    graph = xd.PreparedGraph.from_indices(
        keys.size, vertex[:m], vertex[m : 2 * m], ids=ids, attributes=merged.attributes
    )
    return graph, keys // n


def _extremes(eccentricities: Numbers, owner: Numbers) -> list[dict[str, Any]]:
    sizes = np.bincount(owner)
    starts = sizes.cumsum() - sizes
    diameters = np.maximum.reduceat(eccentricities, starts).tolist()
    radii = np.minimum.reduceat(eccentricities, starts).tolist()
    return [
        {
            "vertices": size,
            "diameter": diameter,
            "radius": radius,
            "diameter_bounds": (diameter, diameter),
            "radius_bounds": (radius, radius),
        }
        for size, diameter, radius in zip(sizes.tolist(), diameters, radii, strict=True)
    ]
