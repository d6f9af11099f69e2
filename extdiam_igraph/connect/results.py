"""What the result of every measure offers."""

from extdiam_igraph.measures.measured import Measured

__all__ = ["Measured"]
