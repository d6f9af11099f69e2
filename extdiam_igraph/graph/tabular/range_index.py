"""The column that pandas does not store: a named index of evenly spaced integers."""

import json
from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from extdiam_igraph.graph.tabular.columns import as_arrow, chunked


@dataclass(frozen=True)
class RangeIndex:
    name: str
    span: range

    def column(self, first: int, count: int) -> pa.ChunkedArray:
        """The values of `count` rows, from row `first` on."""
        start, step = self.span.start + first * self.span.step, self.span.step
        return chunked(as_arrow(start + step * np.arange(count, dtype=np.int64)))


def range_index(schema: pa.Schema, rows: int) -> RangeIndex | None:
    """The index that the metadata describes, unless rows have since been added or dropped."""
    try:
        (index,) = json.loads(schema.metadata[b"pandas"])["index_columns"]
        name, span = index["name"], range(index["start"], index["stop"], index["step"])
        fits = len(span) == rows and max(map(abs, (span.start, span.stop, span.step))) < 2**63
    except (KeyError, TypeError, ValueError, OverflowError, RecursionError):
        return None
    is_new = isinstance(name, str) and name not in schema.names
    return RangeIndex(name, span) if fits and is_new else None
