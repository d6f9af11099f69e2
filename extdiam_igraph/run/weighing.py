"""The `weights` argument: a list, the name of an attribute, or a function."""

import inspect
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np

from extdiam_igraph.errors import InputError
from extdiam_igraph.graph.inputs.attributes import edge_data
from extdiam_igraph.graph.inputs.foreign import is_arrow_column
from extdiam_igraph.graph.prepared import PreparedGraph
from extdiam_igraph.graph.weights import Weights, named_weights
from extdiam_igraph.run.selection import Naming


def weighed(
    graph: PreparedGraph, weights: Any, default: float | None
) -> tuple[PreparedGraph, Weights | None]:
    """The checked weights, and the graph without the edges that a function hides."""
    if weights is None:
        return graph, None
    if callable(weights):
        graph, weights = _by_function(graph, weights)
    elif weights is True or isinstance(weights, str):
        weights = named_weights("weight" if weights is True else weights, graph.attributes)
        if graph.native is None and (isinstance(weights, list) or is_arrow_column(weights)):
            return graph, _checked_once(graph, weights, default)
    return graph, _checked(graph, weights, default)


def _checked(graph: PreparedGraph, weights: Any, default: float | None) -> Weights:
    return Weights.check(weights, graph.ecount(), default, partial(_edge, graph))


def _checked_once(graph: PreparedGraph, weights: Any, default: float | None) -> Weights:
    """Seeing that a list has not changed is far quicker than converting it. Arrow never changes."""
    is_list = isinstance(weights, list)
    if graph.checked_weights is not None:
        (old_weights, old_default), checked = graph.checked_weights
        same_default = type(default) is type(old_default) and default == old_default
        with suppress(TypeError, ValueError):  # The list now holds what cannot be compared.
            if same_default and (weights == old_weights if is_list else weights is old_weights):
                return checked
    checked = _checked(graph, weights, default)
    graph.checked_weights = (weights.copy() if is_list else weights, default), checked
    return checked


def _by_function(graph: PreparedGraph, weigh: Callable[..., Any]) -> tuple[PreparedGraph, Any]:
    """As in NetworkX, the function takes two ids and the edge's data, and None hides the edge."""
    _check_arguments(weigh)
    ids = Naming(graph, True).ids_of(range(graph.vcount()))
    tails, heads = ([ids[v] for v in ends.tolist()] for ends in (graph.sources, graph.targets))
    data = partial(edge_data, graph.attributes, graph.ecount())
    weights = list(map(weigh, tails, heads, data()))
    if not graph.is_directed():
        for edge, back in enumerate(map(weigh, heads, tails, data())):
            if not _agree(weights[edge], back):
                raise InputError(
                    f"{_edge(graph, edge)}: the weight function gives {weights[edge]!r} one way "
                    f"and {back!r} the other, and the graph is undirected. Make it directed, with "
                    "an edge each way."
                )
    shown = np.array([weight is not None for weight in weights], np.bool_)
    if shown.all():
        return graph, weights
    return graph.with_edges(shown), [weight for weight in weights if weight is not None]


def _check_arguments(weigh: Callable[..., Any]) -> None:
    try:
        inspect.signature(weigh).bind("source", "target", "data")
    except TypeError:
        raise InputError(
            "A weight function takes three arguments: the ids of an edge's ends, and its data."
        ) from None
    except ValueError:  # It is written in C, and does not say.
        pass


def _agree(there: Any, back: Any) -> bool:
    """Floats may differ by rounding. What is no number is refused later, with a better message."""
    if there is None or back is None:
        return there is back
    try:
        return there == back or not abs(there - back) > abs(there) / 10**12
    except (TypeError, ValueError):
        return True


def _edge(graph: PreparedGraph, edge: int) -> str:
    place = f"At edge {edge} (row {edge + 1})"
    if edge >= graph.ecount():
        return place
    tail, head = Naming(graph, True).ids_of([graph.sources[edge], graph.targets[edge]])
    return f"{place}, from {tail!r:.60} to {head!r:.60}"
