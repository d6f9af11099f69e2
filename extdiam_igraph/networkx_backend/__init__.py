"""The NetworkX backend `extdiam`.

NetworkX imports this module whenever it is itself imported, so this one imports nothing. The work
is in `interface`, which is loaded when a call first names the backend.
"""

_FUNCTIONS = (
    "average_shortest_path_length",
    "barycenter",
    "center",
    "closeness_centrality",
    "diameter",
    "eccentricity",
    "global_efficiency",
    "harmonic_centrality",
    "periphery",
    "radius",
    "wiener_index",
)
_NOTE = "Weights must be integers or floats, finite and not negative. Float sums keep 11 digits."


def describe() -> dict[str, object]:
    """What NetworkX adds to the docstrings of these functions."""
    return {
        "backend_name": "extdiam",
        "project": "extdiam-igraph",
        "package": "extdiam_igraph",
        "short_summary": "Exact distances of large graphs, from few searches.",
        "functions": {name: {"additional_docs": _NOTE} for name in _FUNCTIONS},
    }
