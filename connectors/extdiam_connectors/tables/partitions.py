"""Hive partition columns, whose values stand in the names of folders."""

from collections.abc import Container, Sequence

import pyarrow as pa

from extdiam_connectors.tables.columns import Choice
from extdiam_connectors.tables.files import DataFile
from extdiam_connectors.tables.ids import integers_if_canonical


def type_partitions(files: Sequence[DataFile]) -> None:
    """Turn each partition value into an Arrow scalar, of one type for each column."""
    for key in {key for file in files for key in file.partition}:
        holders = [file for file in files if key in file.partition]
        text = [file.partition[key] for file in holders]
        safe = [value and value.encode(errors="backslashreplace").decode() for value in text]
        values = integers_if_canonical(pa.chunked_array([safe], pa.string()))
        for file, value in zip(holders, values, strict=True):
            file.partition[key] = value


def with_partition_names(names: Sequence[str], file: DataFile) -> list[str]:
    """Return a file's own column names, then those of its partition that it does not store."""
    return [*names, *(key for key in file.partition if key not in names)]


def partition_columns(
    choice: Choice, names: Sequence[str], file: DataFile, stored: Container[str], length: int
) -> dict[str, pa.ChunkedArray]:
    """Return the chosen columns whose roles are not `stored` in the file."""
    return {
        role: pa.chunked_array([pa.repeat(file.partition[names[position]], length)])
        for role, position in choice.positions.items()
        if role not in stored
    }
