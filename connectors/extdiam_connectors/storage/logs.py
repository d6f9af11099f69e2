"""Folders that keep files which are no longer, or not yet, part of their table.

Delta Lake, Hudi and Iceberg say in a log which files count. Databricks leaves markers among them.
"""

import json
import os
import posixpath
import re
from collections.abc import Collection, Sequence
from contextlib import suppress
from typing import Any

from extdiam_connectors.storage.files import DataFile, Location, shown
from extdiam_connectors.storage.stores import Store
from extdiam_igraph.errors import InputError, option

#: Hudi comes first, since a Delta log beside it is a translation, and may lag.
_LOG_FOLDERS = {".hoodie": "Hudi", "_delta_log": "Delta Lake"}
_ICEBERG_METADATA = re.compile(r"(v\d+|\d+-[\w-]+)(\.gz)?\.metadata\.json(\.gz)?")
_MARKER = re.compile(r"_(started|committed)_(\w+)")
_TRANSACTION = re.compile(r"-tid-(\d+)-")


def table_format(folder: str, store: Store) -> str | None:
    """The format of the table whose root is `folder`, if it has a log."""
    for name, kind in _LOG_FOLDERS.items():
        if store.holds_folder(folder, name):
            return kind
    if store.holds_folder(folder, "metadata"):
        names = store.names(posixpath.join(folder, "metadata"))
        return "Iceberg" if any(map(_ICEBERG_METADATA.fullmatch, names)) else None
    return None


def refuse_logged(files: Sequence[DataFile], store: Store, source: Location) -> None:
    """Refuse files that were found in a table without asking its log."""
    for folder in sorted({folder for file in files for folder in store.above(file.path)}):
        if kind := table_format(str(folder), store):
            remedy = "Export it as plain Parquet, or pass it as a Spark DataFrame."
            if kind == "Delta Lake":
                remedy = (
                    f"Give the table's own folder, with {option('group_by')} if you want its "
                    "partitions."
                )
            raise InputError(
                f"{shown(source)} reaches into the {kind} table {shown(folder)}, whose files may "
                f"hold deleted rows. {remedy}"
            )


def committed(files: list[DataFile], store: Store, warnings: list[str]) -> list[DataFile]:
    """Leave out the files that Databricks' markers show to be replaced, or never finished."""
    is_lone = len(files) == 1 and not _TRANSACTION.search(files[0].path)
    if is_lone and store.filesystem is not None:
        return files  # It is not worth listing a bucket for.
    dead: dict[str, set[str]] = {}
    for file in files:
        if (folder := os.path.dirname(file.path)) not in dead:
            dead[folder] = _dead_names(folder, store.names(folder), file.filesystem)
    kept, left = list[DataFile](), list[DataFile]()
    for file in files:
        folder, name = os.path.split(file.path)
        (left if name in dead[folder] else kept).append(file)
    if left:
        said = f"{len(left)} file(s) that Databricks' markers show to be replaced or unfinished"
        if not kept:
            raise InputError(f"There are only {said}: {left[0].name}. Give the table's folder.")
        warnings.append(f"Left out {said}: {left[0].name}.")
    return kept


def _dead_names(folder: str, names: Collection[str], filesystem: Any) -> set[str]:
    markers = {found.groups() for found in map(_MARKER.fullmatch, names) if found}
    dead: set[str] = set()
    for kind, transaction in markers:
        if kind == "started" and ("committed", transaction) not in markers:
            dead.update(name for name in names if f"-tid-{transaction}-" in name)
        elif kind == "committed":
            path = posixpath.join(folder, f"_committed_{transaction}")
            dead.update(_removed(DataFile(shown(path), path, 0, filesystem)))
    return dead


def _removed(marker: DataFile) -> list[str]:
    with marker.open() as handle:
        text = handle.read()
    with suppress(ValueError, TypeError, KeyError):
        return [posixpath.basename(name) for name in json.loads(text)["removed"]]
    raise InputError(
        f"{marker.name} should say which files Databricks has replaced, and cannot be read. "
        "Export the table again, or pass it as a Spark DataFrame."
    )
