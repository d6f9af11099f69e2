"""A graph from batches of edges."""

from extdiam_igraph.graph.build.streaming import GraphBuilder, Purpose
from extdiam_igraph.graph.two_sided import Side

__all__ = ["GraphBuilder", "Purpose", "Side"]
