"""The exact diameter, radius and eccentricities of large graphs.

The names in `__all__` are the public interface; submodules are not. Each name is imported on first
use, so that the command line starts without NumPy.
"""

import importlib
from typing import TYPE_CHECKING, Any

from extdiam_igraph.errors import InputError

if TYPE_CHECKING:
    from extdiam_igraph.api.analysis import analyze, prepare
    from extdiam_igraph.api.building_blocks import (
        extremities,
        hyperbolicity_bound,
        is_extremity,
        lex_bfs,
        quotient,
    )
    from extdiam_igraph.api.centrality import closeness, global_efficiency, harmonic_centrality
    from extdiam_igraph.api.distance_functions import (
        average_path_length,
        distance_distribution,
        path_length_hist,
    )
    from extdiam_igraph.api.igraph_functions import (
        center,
        diameter,
        eccentricity,
        farthest_points,
        get_diameter,
        periphery,
        radius,
    )
    from extdiam_igraph.graph.partitioned import PartitionedGraph
    from extdiam_igraph.graph.prepared import PreparedGraph
    from extdiam_igraph.measures.distribution import Distribution
    from extdiam_igraph.measures.eccentricity.result import Result
    from extdiam_igraph.runtime.progress import Progress, SourceProgress

__version__ = "0.2.0"
__all__ = [
    "Distribution",
    "InputError",
    "PartitionedGraph",
    "PreparedGraph",
    "Progress",
    "Result",
    "SourceProgress",
    "analyze",
    "average_path_length",
    "center",
    "closeness",
    "diameter",
    "distance_distribution",
    "eccentricity",
    "extremities",
    "farthest_points",
    "get_diameter",
    "global_efficiency",
    "harmonic_centrality",
    "hyperbolicity_bound",
    "is_extremity",
    "lex_bfs",
    "path_length_hist",
    "periphery",
    "prepare",
    "quotient",
    "radius",
]

#: The module that defines each name.
_HOMES = {
    "Distribution": "measures.distribution",
    "PartitionedGraph": "graph.partitioned",
    "PreparedGraph": "graph.prepared",
    "Progress": "runtime.progress",
    "Result": "measures.eccentricity.result",
    "SourceProgress": "runtime.progress",
    "analyze": "api.analysis",
    "average_path_length": "api.distance_functions",
    "center": "api.igraph_functions",
    "closeness": "api.centrality",
    "diameter": "api.igraph_functions",
    "distance_distribution": "api.distance_functions",
    "eccentricity": "api.igraph_functions",
    "extremities": "api.building_blocks",
    "farthest_points": "api.igraph_functions",
    "get_diameter": "api.igraph_functions",
    "global_efficiency": "api.centrality",
    "harmonic_centrality": "api.centrality",
    "hyperbolicity_bound": "api.building_blocks",
    "is_extremity": "api.building_blocks",
    "lex_bfs": "api.building_blocks",
    "path_length_hist": "api.distance_functions",
    "periphery": "api.igraph_functions",
    "prepare": "api.analysis",
    "quotient": "api.building_blocks",
    "radius": "api.igraph_functions",
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        if name not in _HOMES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        globals()[name] = getattr(importlib.import_module(f"{__name__}.{_HOMES[name]}"), name)
        return globals()[name]

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
