"""A graph from batches of edges, or from a matrix."""

from extdiam_igraph.graph.build.streaming import GraphBuilder, Purpose
from extdiam_igraph.graph.inputs.matrices import from_matrix
from extdiam_igraph.graph.two_sided import Side

__all__ = ["GraphBuilder", "Purpose", "Side", "from_matrix"]
