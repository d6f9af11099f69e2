"""The outlines of many small graphs, from the eccentricities of their union."""

from typing import Any

import numpy as np

from extdiam_igraph.graph.arrays import Indices, Ints, Lengths
from extdiam_igraph.measures.side_by_side import first_vertices


def own_outlines(
    common: dict[str, Any],
    eccentricities: Lengths,
    *,
    component: Ints,
    own_component: Ints,
    owner: Indices,
    edge_counts: Indices,
) -> list[dict[str, Any]]:
    """Each graph's outline: `common`, which is the union's, with the graph's own numbers."""
    starts, in_largest = first_vertices(owner), own_component == 0
    # In an undirected graph of hops, the size of a component of two settles it unsearched.
    unsearched = 1 if common["weighted"] or common["mode"] != "all" else 2
    searched = np.bincount(component)[component] > unsearched
    graphs = zip(
        edge_counts.tolist(),
        (np.maximum.reduceat(own_component, starts) + 1).tolist(),
        np.add.reduceat(searched, starts, dtype=np.int64).tolist(),
        _extremes(eccentricities, owner),
        _extremes(eccentricities[in_largest], owner[in_largest]),
        strict=True,
    )
    return [
        {**common, **whole}
        | {"edges": edges, "components": parts, "largest_component": largest, "searches": searches}
        for edges, parts, searches, whole, largest in graphs
    ]


def _extremes(eccentricities: Lengths, owner: Indices) -> list[dict[str, Any]]:
    starts = first_vertices(owner)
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
        for size, diameter, radius in zip(
            np.bincount(owner).tolist(), diameters, radii, strict=True
        )
    ]
