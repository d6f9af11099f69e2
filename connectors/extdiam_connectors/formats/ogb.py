"""The Open Graph Benchmark's raw/edge.csv, whose meaning lies in the files around it."""

import re
from contextlib import suppress
from pathlib import PurePath

from extdiam_connectors.connector_error import ConnectorError
from extdiam_connectors.formats.packing import head_of
from extdiam_connectors.formats.reading import Reading
from extdiam_connectors.storage.files import DataFile
from extdiam_igraph import InputError
from extdiam_igraph.errors import option

#: Enough of the list of counts to show its second line.
_HEAD_BYTES = 100
_RELATION = re.compile(r"(.+)___.+___(.+)")


def check_ogb(file: DataFile, reading: Reading) -> None:
    """Each of its graphs, and each kind of vertex, is numbered from 0, so equal ids differ."""
    path = PurePath(file.path)
    if path.name not in ("edge.csv", "edge.csv.gz"):
        return
    if _has_several_lines(file, "num-edge-list.csv.gz", "num-edge-list.csv"):
        raise InputError(
            f"{file.name} holds the many graphs of an Open Graph Benchmark data set, each numbered "
            "from 0. With pandas, add a column that repeats each graph's number as often as "
            f"num-edge-list.csv says, and give that column to {option('group_by')}."
        )
    relation = _RELATION.fullmatch(path.parent.name)
    if relation and relation[1] != relation[2] and not reading.options.bipartite:
        reading.warn(
            f"{file.name} joins two kinds of vertex that the Open Graph Benchmark numbers "
            f"separately, and equal ids were read as one. Pass {option('bipartite')}."
        )


def _has_several_lines(beside: DataFile, *names: str) -> bool:
    folder = beside.path.removesuffix(PurePath(beside.path).name)
    for name in names:
        with suppress(InputError, ConnectorError):  # There is no such file.
            counts = DataFile(name, folder + name, 0, beside.filesystem)
            return len(head_of(counts, _HEAD_BYTES).start.split()) > 1
    return False
