"""Hive partition columns, whose values stand in the names of folders."""

import os
import re
from collections.abc import Sequence
from urllib.parse import quote, unquote

import pyarrow as pa

from extdiam_connectors.storage.files import DataFile
from extdiam_igraph.connect.values import integers_if_canonical

_NULL = "__HIVE_DEFAULT_PARTITION__"


def partition_of(folders: Sequence[str]) -> dict[str, str | None]:
    """The columns and values that the names of these nested folders give."""
    keys = (folder.split("=", 1) for folder in folders if "=" in folder)
    return {unquote(key): None if value == _NULL else unquote(value) for key, value in keys}


def folder_name(column: str, value: str | None, *, escape_capitals: bool = False) -> str:
    """Escaped, so that no value can lead out of its folder or into another value's.

    With `escape_capitals`, that holds on a disk that ignores case too.
    """
    if value is None:
        return f"{quote(column, safe=' ')}={_NULL}"
    first, rest = "", value
    if value.upper() == _NULL:
        first, rest = _escaped(value[0]), value[1:]
    text = first + quote(rest, safe=" ")
    if escape_capitals:  # But for those that are the digits of an escape.
        text = re.sub("(%..)|[A-Z]", lambda found: found[1] or _escaped(found[0]), text)
    if os.name == "nt" and text.endswith((".", " ")):  # Windows would drop it.
        text = text[:-1] + _escaped(text[-1])
    return f"{quote(column, safe=' ')}={text}"


def _escaped(character: str) -> str:
    return f"%{ord(character):02X}"


def type_partitions(files: Sequence[DataFile]) -> None:
    """Turn each partition value into an Arrow scalar, of one type for each column."""
    files = [file for file in files if file.logged is None]  # A log states the types.
    for key in {key for file in files for key in file.partition}:
        holders = [file for file in files if key in file.partition]
        text = [file.partition[key] for file in holders]
        safe = [value and value.encode(errors="backslashreplace").decode() for value in text]
        values = integers_if_canonical(pa.chunked_array([safe], pa.string()))
        for file, value in zip(holders, values, strict=True):
            file.partition[key] = value
