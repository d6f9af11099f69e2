"""What a column's values mean as ids or weights, and how Arrow columns are read."""

from extdiam_igraph.graph.inputs.foreign import is_frame
from extdiam_igraph.graph.inputs.symmetry import equal_but_for_rounding
from extdiam_igraph.graph.tabular import compute
from extdiam_igraph.graph.tabular.columns import as_arrow, as_numpy, chunked
from extdiam_igraph.graph.tabular.frames import column_of, frame_of
from extdiam_igraph.graph.tabular.id_types import (
    LARGER,
    as_ids,
    common_type,
    ids_from_values,
    integers_if_canonical,
    is_binary,
    is_text,
    joined,
    joined_values,
    plain,
)
from extdiam_igraph.graph.tabular.range_index import RangeIndex, range_index
from extdiam_igraph.graph.tabular.weight_checks import check_default, checked_weights
from extdiam_igraph.graph.tabular.weight_types import WeightReader, joined_weights

__all__ = [
    "LARGER",
    "RangeIndex",
    "WeightReader",
    "as_arrow",
    "as_ids",
    "as_numpy",
    "check_default",
    "checked_weights",
    "chunked",
    "column_of",
    "common_type",
    "compute",
    "equal_but_for_rounding",
    "frame_of",
    "ids_from_values",
    "integers_if_canonical",
    "is_binary",
    "is_frame",
    "is_text",
    "joined",
    "joined_values",
    "joined_weights",
    "plain",
    "range_index",
]
