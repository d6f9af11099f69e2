"""A graph from batches of edges."""

from extdiam_igraph.graph.build.streaming import GraphBuilder, Use

__all__ = ["GraphBuilder", "Use"]
