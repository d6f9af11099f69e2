"""Every measure that the command line, groups, Spark and Neo4j know of.

A line here says what is needed before there is a graph: the command's name, help and options. The
measure's own file is imported only when it runs, so that the command starts without NumPy.
"""

from __future__ import annotations

import importlib
from dataclasses import dataclass
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from extdiam_igraph.graph.inputs.foreign import GraphLike
    from extdiam_igraph.measures.measured import Measured
    from extdiam_igraph.run.settings import Settings
    from extdiam_igraph.runtime.progress import Listener

#: The options of a measure that gives each vertex a value.
BY_VERTEX = frozenset({"output", "plot", "write_property", "show"})
_BOUNDED = frozenset({"components", "method", "project", "show"})
_BOUNDS = "extdiam_igraph.measures.eccentricity.result:Result"


@dataclass(frozen=True)
class Measure:
    name: str
    help: str
    #: Its subclass of `Measured`, as "module:Class".
    result: str
    #: Those of `OPTIONAL` that apply to it. Every other option applies to every measure.
    takes: frozenset[str] = BY_VERTEX

    @property
    def result_type(self) -> type[Measured]:
        module, name = self.result.split(":")
        found: type[Measured] = getattr(importlib.import_module(module), name)
        return found


_ALL = (
    Measure(
        "diameter",
        "Find the longest distance, and two vertices that far apart.",
        _BOUNDS,
        _BOUNDED | {"path"},
    ),
    Measure("radius", "Find the least eccentricity.", _BOUNDS, _BOUNDED),
    Measure(
        "eccentricity",
        "Find every vertex's greatest distance.",
        _BOUNDS,
        _BOUNDED | BY_VERTEX | {"tolerance"},
    ),
    Measure(
        "distances",
        "Find the mean distance, the effective diameter and the histogram of distances.",
        "extdiam_igraph.measures.distribution:Distribution",
        frozenset({"output", "plot", "samples", "seed"}),
    ),
    Measure(
        "closeness",
        "Find every vertex's closeness, and the mean distance.",
        "extdiam_igraph.measures.closeness:Closeness",
    ),
    Measure(
        "harmonic",
        "Find every vertex's harmonic centrality, and the global efficiency.",
        "extdiam_igraph.measures.harmonic:Harmonic",
    ),
)
MEASURES = {each.name: each for each in _ALL}
#: The options that only some measures take.
OPTIONAL = frozenset(name for each in _ALL for name in each.takes)


def measure(graph: GraphLike, settings: Settings, progress: bool | Listener = False) -> Measured:
    """The measure that `settings.goal` names."""
    return MEASURES[settings.goal].result_type.of(graph, settings, progress)
