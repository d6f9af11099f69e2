"""Open a local Delta Lake table. deltalake misreads two kinds, so it is shown a stand-in for those.

It decodes a path once too often, and takes a mapping mode that has capitals for no mapping.
"""

import json
import os
import re
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any
from urllib.parse import unquote

_LOG = "_delta_log"
_MAPPING_MODE = "delta.columnMapping.mode"
_COMMIT_OR_CHECKPOINT = re.compile(r"\d{20}(\.checkpoint.*)?\.(json|parquet)")


def mapping_mode(configuration: Mapping[str, str]) -> str:
    """As it was typed."""
    return configuration.get(_MAPPING_MODE) or "none"


@contextmanager
def local_table(root: str) -> Iterator[Any]:
    """The `DeltaTable`. Nothing is written in its folder."""
    from deltalake import DeltaTable
    from deltalake.exceptions import DeltaError

    real, table = Path(os.path.realpath(root)), None
    if unquote(str(real)) == str(real):
        with suppress(DeltaError):  # If the log is at fault, its stand-in fails too.
            table = DeltaTable(real)
    if table is not None and mapping_mode(table.metadata().configuration).islower():
        yield table
        return
    with tempfile.TemporaryDirectory() as folder:
        _link_files(real, Path(folder))
        _commit_lower_case_mode(Path(folder, _LOG))
        yield DeltaTable(folder)


def _link_files(table: Path, stand_in: Path) -> None:
    """The stand-in's log is a folder of its own, which can take one more commit."""
    (stand_in / _LOG).mkdir()
    for path in [*table.iterdir(), *(table / _LOG).iterdir()]:
        if path != table / _LOG:
            (stand_in / path.relative_to(table)).symlink_to(path, path.is_dir())


def _commit_lower_case_mode(log: Path) -> None:
    newest_first = sorted(filter(_COMMIT_OR_CHECKPOINT.fullmatch, os.listdir(log)), reverse=True)
    with suppress(ValueError, TypeError, KeyError, StopIteration):  # deltalake will name the fault.
        metadata = next(filter(None, (_last_metadata(log / name) for name in newest_first)))
        configuration = dict(metadata["configuration"])
        if mapping_mode(configuration).islower():
            return
        configuration[_MAPPING_MODE] = mapping_mode(configuration).lower()
        changed = {"configuration": configuration, "format": {"provider": "parquet", "options": {}}}
        version = int(newest_first[0].partition(".")[0]) + 1
        with (log / f"{version:020}.json").open("x", encoding="utf-8") as commit:
            json.dump({"metaData": metadata | changed}, commit)


def _last_metadata(path: Path) -> Any:
    if path.suffix == ".json":
        lines = filter(bytes.strip, path.read_bytes().splitlines())
        found = [json.loads(line).get("metaData") for line in lines]
    else:
        from pyarrow import parquet

        with parquet.ParquetFile(path) as checkpoint:
            found = checkpoint.read(["metaData"])["metaData"].drop_null().to_pylist()
    return next(filter(None, reversed(found)), None)
