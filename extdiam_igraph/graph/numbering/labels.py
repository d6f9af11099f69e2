"""Python objects as the ids of vertices."""

import numbers
from collections import Counter
from collections.abc import Sequence
from typing import Any

import pyarrow as pa

_UNFIT = (pa.ArrowException, OverflowError, TypeError, ValueError)


def ids_from_labels(labels: Sequence[Any], type_name: object = None) -> pa.Array:
    """Python objects as Arrow ids: of the named type if they fit it, as text if they fit none.

    Labels that differ get ids that differ.
    """
    kinds = set(map(type, labels)) - {type(None)}
    # Arrow would make one type of text and bytes, or of a date and a time on that day.
    if len({_family(kind) for kind in kinds}) <= 1:
        try:
            return pa.array(labels, pa.type_for_alias(str(type_name)))
        except _UNFIT:
            pass
        try:
            ids = pa.array(labels)
            if not pa.types.is_nested(ids.type):
                return ids
        except _UNFIT:
            pass
    return pa.array(_as_text(labels), pa.string())


def _family(kind: type) -> type:
    return next((base for base in (numbers.Real, str, bytes) if issubclass(kind, base)), kind)


def _as_text(labels: Sequence[Any]) -> list[str | None]:
    """As `str` shows them; if that merges two, as `repr` does; and if that does, with a count."""
    try:
        distinct = dict.fromkeys(labels)
    except TypeError:  # Lists as igraph's names. They name nothing, so none can be confused.
        return [None if label is None else str(label) for label in labels]
    distinct.pop(None, None)
    texts = list(map(str, distinct))
    if len(set(texts)) < len(texts):
        texts = list(map(repr, distinct))
        counts = Counter(texts)
        texts = [f"{text}#{i}" if counts[text] > 1 else text for i, text in enumerate(texts)]
    return list(map(dict(zip(distinct, texts, strict=True)).get, labels))
