"""The arguments of a call, checked once."""

from __future__ import annotations

import math
import numbers
from dataclasses import dataclass
from typing import Any

from extdiam_igraph.errors import InputError
from extdiam_igraph.graph.components.subgraph import Scope
from extdiam_igraph.graph.partitioned import PartitionedGraph
from extdiam_igraph.graph.prepared import Mode, PreparedGraph
from extdiam_igraph.graph.weights import Weights
from extdiam_igraph.methods.components import METHODS, PAPER_METHODS
from extdiam_igraph.run.weighing import weighed
from extdiam_igraph.runtime.threads import Cluster

ENGINES = ("auto", "igraph", "compiled")
#: igraph's names and constants for a mode, and its default.
_MODES: dict[Any, Mode] = {
    **{"all": "all", "out": "out", "in": "in"},
    **{3: "all", 1: "out", 2: "in", None: "out"},
}
#: More threads than this would only cost memory.
_MOST_THREADS = 1024


@dataclass(frozen=True)
class Request:
    graph: PreparedGraph
    #: Always "all" for an undirected graph.
    mode: Mode
    weights: Weights | None
    method: str
    engine: str
    threads: int | None
    tolerance: float
    time_limit: float | None
    cluster: Cluster | None
    #: Where `graph` lies in the graph that the caller gave.
    scope: Scope

    @classmethod
    def check(
        cls,
        graph: PreparedGraph,
        mode: Any,
        weights: Any,
        method: str,
        engine: str,
        threads: int | None,
        tolerance: float = 0,
        time_limit: float | None = None,
        cluster: Cluster | None = None,
        default_weight: float | None = None,
    ) -> Request:
        followed = check_mode(mode)
        followed = followed if graph.is_directed() else "all"
        check_choice("method", method, METHODS)
        check_choice("engine", engine, ENGINES)
        if isinstance(graph, PartitionedGraph):
            graph.check_request(followed, weights, method, engine)
        if method in PAPER_METHODS and (followed != "all" or weights is not None):
            kind = "weighted" if followed == "all" else "directed"
            raise InputError(
                f"The method {method!r} is for undirected, unweighted graphs, and this input is "
                f"{kind}. Use the method 'auto', or the mode 'all' without weights."
            )
        if cluster is not None:
            _check_cluster(cluster, engine)
        if threads is not None:
            threads = min(check_count("threads", threads, 1), _MOST_THREADS)
        tolerance = _amount("tolerance", tolerance)
        if time_limit is not None:
            time_limit = _amount("time_limit", time_limit)
        graph, checked = weighed(graph, weights, default_weight)
        # No bounds start further apart than this, and a larger tolerance could overflow a sum.
        widest = graph.vcount() if checked is None else 2 * checked.total
        tolerance = min(tolerance, widest)
        if checked is None or not checked.inexact:
            tolerance = math.floor(tolerance)
        scope = Scope("all", graph.vcount(), graph._id_reader())
        return cls(
            graph, followed, checked, method, engine, threads, tolerance, time_limit, cluster, scope
        )


def check_mode(mode: Any) -> Mode:
    try:
        return _MODES[mode.lower() if isinstance(mode, str) else mode]
    except (KeyError, TypeError):
        raise InputError(f"mode must be 'all', 'out' or 'in', not {mode!r}.") from None


def check_choice(name: str, value: str, choices: tuple[str, ...]) -> None:
    if not isinstance(value, str) or value not in choices:
        raise InputError(f"{name} must be one of {', '.join(choices)}, not {value!r}.")


def check_count(name: str, value: Any, least: int) -> int:
    if not isinstance(value, numbers.Integral) or int(value) < least:
        raise InputError(f"{name} must be a whole number of {least} or more, not {value!r}.")
    return int(value)


def _check_cluster(cluster: Any, engine: str) -> None:
    if engine == "igraph":
        raise InputError("A cluster runs the compiled engine. Use the engine 'auto'.")
    slots = getattr(cluster, "slots", None)
    if not (isinstance(slots, numbers.Integral) and int(slots) > 0 and hasattr(cluster, "bind")):
        raise InputError("cluster must be an object with 1 or more `slots` and a method `bind`.")


def _amount(name: str, value: Any) -> float:
    if not isinstance(value, numbers.Real) or value != value or value < 0:
        raise InputError(f"{name} must be a number of 0 or more, not {value!r}.")
    try:
        return float(value)
    except OverflowError:
        return math.inf
