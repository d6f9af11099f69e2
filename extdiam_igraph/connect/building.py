"""A graph from batches of edges."""

from extdiam_igraph.graph.build.streaming import GraphBuilder, Purpose

__all__ = ["GraphBuilder", "Purpose"]
