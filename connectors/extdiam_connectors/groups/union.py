"""Small groups analysed together as one graph, of which each is some components.

No distance crosses from one component to another, so each vertex gets the value it has alone.
"""

from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

import extdiam_igraph as xd
from extdiam_connectors.groups.grouped import Grouped
from extdiam_connectors.groups.per_group import Analysis
from extdiam_connectors.loaded import LoadedGraph

Numbers = NDArray[Any]

#: Up to this many edges, a search from every vertex costs less than a call of its own.
_SMALL_EDGES, _SMALL_WEIGHTED_EDGES = 1024, 256
#: So few groups are analysed alone, since building their union would cost more.
_FEWEST_GROUPS = 4
#: A union with this many edges repays loading the compiled engine, as more such usually follow.
_COMPILED_EDGES = 2**17
#: A whole batch of whole weights up to this adds up exactly.
_HEAVIEST = 2.0**34


def unions(grouped: Grouped) -> list[Numbers]:
    """Sets of groups that can be analysed together, with the values that each would have alone."""
    edges, weighted = grouped.edges, "weight" in grouped.edges.column_names
    shared = 0 if grouped.nodes is None else len(grouped.nodes)
    # Two further vertices count as an edge, which could have brought them.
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


def analyze_union(
    grouped: Grouped, members: Numbers, analysis: Analysis
) -> tuple[list[dict[str, Any]], pa.Table]:
    """The outline of each of `members`, and their rows, with each one's index in "group"."""
    edges, edge_counts = grouped.edges, grouped.sizes[members]
    if members.size < len(grouped.values):
        chosen = np.isin(np.arange(len(grouped.values)), members)
        edges = edges.filter(chosen.repeat(grouped.sizes))
    graph, owner = _separate(edges, edge_counts, grouped.nodes)
    engine = analysis.settings.engine
    if engine == "auto" and graph.ecount() >= _COMPILED_EDGES:
        engine = "compiled"
    loaded = LoadedGraph(graph, "weight" if graph.attributes else None)
    settings = loaded.fitted(analysis.settings, engine=engine)
    outlines, rows = analysis.result_type.of_union(graph, owner, edge_counts, settings)
    return outlines, rows.append_column("group", [members[owner]])


def _separate(
    edges: pa.Table, sizes: Numbers, nodes: pa.Array | None
) -> tuple[xd.PreparedGraph, Numbers]:
    """A graph with one vertex for each group and id, and the group that owns each vertex."""
    merged = xd.PreparedGraph.from_table(edges, nodes=nodes)
    n, m = merged.vcount(), merged.ecount()
    # The key of an id in a group is `group * n + id`.
    offsets = np.arange(sizes.size) * n
    by_row = offsets.repeat(sizes)
    mentions = [by_row + merged.sources, by_row + merged.targets]
    if nodes is not None:
        mentions.append(np.add.outer(offsets, pc.index_in(nodes, merged.ids).to_numpy()).ravel())
    keys, first, vertex = np.unique(
        np.concatenate(mentions), return_index=True, return_inverse=True
    )
    if not pa.types.is_integer(merged.ids.type):  # Such ids are numbered by first appearance.
        order = np.lexsort((first, keys // n))
        keys, vertex = keys[order], np.argsort(order)[vertex]
    ids = merged.ids.take(keys % n)
    graph = xd.PreparedGraph.from_indices(
        keys.size, vertex[:m], vertex[m : 2 * m], ids=ids, attributes=merged.attributes
    )
    return graph, keys // n
