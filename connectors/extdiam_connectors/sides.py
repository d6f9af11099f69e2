"""Kinds of vertex whose ids must not meet. Each id gets its kind in front, as in "source:7"."""

from collections.abc import Collection

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from extdiam_igraph.connect.values import compute as pc
from extdiam_igraph.connect.values import is_binary, plain

#: The kind of vertex that edges start at, and the kind that they end at.
Sides = tuple[str, str]
#: What the `bipartite` option calls them.
SIDES: Sides = ("source", "target")


def prefixed(ids: pa.ChunkedArray, kind: str) -> pa.ChunkedArray:
    """Dictionary-encoded ids stay so, and only their distinct values are rewritten."""
    if pa.types.is_dictionary(ids.type) and len(ids):
        return pa.chunked_array(
            pa.DictionaryArray.from_arrays(chunk.indices, _with_prefix(chunk.dictionary, kind))
            for chunk in ids.chunks
        )
    return _with_prefix(plain(ids), kind)


def have_prefix(ids: pa.Array | pa.ChunkedArray, kinds: Collection[str]) -> NDArray[np.bool_]:
    found = np.zeros(len(ids), np.bool_)
    if len(ids):
        spelled = ids if is_binary(ids.type) else ids.cast(pa.large_string())
        for kind in kinds:
            found |= np.asarray(pc.starts_with(spelled, f"{kind}:").fill_null(False))
    return found


def target_side(ids: pa.Array, declared: Collection[Sides | None]) -> NDArray[np.bool_] | None:
    """Mark the vertices that edges end at, if all files declare two sides that hold all the ids."""
    pairs = [sides for sides in declared if sides is not None]
    if not pairs or len(pairs) < len(declared):
        return None
    is_source, is_target = (have_prefix(ids, set(kinds)) for kinds in zip(*pairs, strict=True))
    return is_target if (is_source != is_target).all() else None


def _with_prefix(ids: pa.Array | pa.ChunkedArray, kind: str) -> pa.Array | pa.ChunkedArray:
    text = pa.binary() if is_binary(ids.type) else pa.string()
    prefix, nothing = pa.scalar(f"{kind}:", text), pa.scalar("", text)
    return pc.binary_join_element_wise(prefix, ids.cast(text), nothing)
