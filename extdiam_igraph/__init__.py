"""The exact diameter, radius and eccentricities of large graphs."""

from extdiam_igraph.errors import InputError

__version__ = "0.1.0"
__all__ = ["InputError"]
