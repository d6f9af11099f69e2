"""Which of a table's columns are the endpoints, by their names. It loads no NumPy or Arrow."""

from extdiam_igraph.graph.tabular import Place, column_choice
from extdiam_igraph.graph.tabular.names import (
    counted_pairs,
    endpoint_pairs,
    find_column,
    numbered,
    vertex_candidates,
    words_of,
)
from extdiam_igraph.graph.tabular.refusal import Refusal, Remedy

__all__ = [
    "Place",
    "Refusal",
    "Remedy",
    "column_choice",
    "counted_pairs",
    "endpoint_pairs",
    "find_column",
    "numbered",
    "vertex_candidates",
    "words_of",
]
