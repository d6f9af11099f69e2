"""Edges in, node columns out: Neo4j, Arrow, Parquet, text tables and Spark."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from extdiam_connectors.api import read_graph, write_nodes
from extdiam_connectors.connector_error import ConnectorError

if TYPE_CHECKING:
    from extdiam_connectors.spark import spark_eccentricity

__all__ = ["ConnectorError", "read_graph", "spark_eccentricity", "write_nodes"]


def __getattr__(name: str) -> Any:
    if name == "spark_eccentricity":
        return import_module("extdiam_connectors.spark").spark_eccentricity
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
