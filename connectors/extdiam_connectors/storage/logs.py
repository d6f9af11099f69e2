"""Folders that keep files which are no longer, or not yet, part of their table.

Delta Lake, Hudi and Iceberg say in a log which files count. Databricks leaves markers among them.
"""

import json
import os
import posixpath
import re
from collections.abc import Collection, Sequence
from contextlib import suppress
from pathlib import PurePath, PurePosixPath
from typing import Any, TypeAlias

from extdiam_connectors.storage.files import DataFile, Location, shown
from extdiam_igraph.errors import InputError, option

#: Hudi comes first, since a Delta log beside it is a translation, and may lag.
_LOG_FOLDERS = {".hoodie": "Hudi", "_delta_log": "Delta Lake"}
_ICEBERG_METADATA = re.compile(r"(v\d+|\d+-[\w-]+)(\.gz)?\.metadata\.json(\.gz)?")
_MARKER = re.compile(r"_(started|committed)_(\w+)")
_TRANSACTION = re.compile(r"-tid-(\d+)-")


class LocalFolders:
    def holds(self, folder: str, name: str) -> bool:
        return os.path.isdir(os.path.join(folder, name))

    def names(self, folder: str) -> Collection[str]:
        with suppress(OSError):  # A file can be open to those who may not list its folder.
            return os.listdir(folder or ".")
        return ()

    def above(self, path: str) -> Sequence[PurePath]:
        return PurePath(os.path.realpath(path)).parents


class RemoteFolders:
    """Asks the store only about what no listing has shown."""

    def __init__(self, filesystem: Any) -> None:
        self.filesystem = filesystem
        self._listed: dict[str, set[str]] = {}

    def all_under(self, root: str) -> list[Any]:
        from pyarrow import fs

        selector = fs.FileSelector(root, allow_not_found=True, recursive=True)
        found: list[Any] = self.filesystem.get_file_info(selector)
        for info in found:
            path = info.path
            while len(path) > len(root):
                path, name = posixpath.split(path)
                self._listed.setdefault(path, set()).add(name)
        return found

    def holds(self, folder: str, name: str) -> bool:
        from pyarrow import fs

        if folder in self._listed:
            return name in self._listed[folder]
        with suppress(OSError):  # A login may be good for the source alone.
            found = self.filesystem.get_file_info(posixpath.join(folder, name))
            return bool(found.type == fs.FileType.Directory)
        return False

    def names(self, folder: str) -> Collection[str]:
        from pyarrow import fs

        if folder in self._listed:
            return self._listed[folder]
        with suppress(OSError):
            return [
                each.base_name for each in self.filesystem.get_file_info(fs.FileSelector(folder))
            ]
        return ()

    def above(self, path: str) -> Sequence[PurePath]:
        return [folder for folder in PurePosixPath(path).parents if folder.name]


Folders: TypeAlias = LocalFolders | RemoteFolders


def table_format(folder: str, folders: Folders) -> str | None:
    """The format of the table whose root is `folder`, if it has a log."""
    for name, kind in _LOG_FOLDERS.items():
        if folders.holds(folder, name):
            return kind
    if folders.holds(folder, "metadata"):
        names = folders.names(posixpath.join(folder, "metadata"))
        return "Iceberg" if any(map(_ICEBERG_METADATA.fullmatch, names)) else None
    return None


def refuse_logged(files: Sequence[DataFile], folders: Folders, source: Location) -> None:
    """Refuse files that were found in a table without asking its log."""
    for folder in sorted({folder for file in files for folder in folders.above(file.path)}):
        if kind := table_format(str(folder), folders):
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


def committed(files: list[DataFile], folders: Folders, warnings: list[str]) -> list[DataFile]:
    """Leave out the files that Databricks' markers show to be replaced, or never finished."""
    is_lone = len(files) == 1 and not _TRANSACTION.search(files[0].path)
    if is_lone and isinstance(folders, RemoteFolders):
        return files  # It is not worth listing a bucket for.
    dead: dict[str, set[str]] = {}
    for file in files:
        if (folder := os.path.dirname(file.path)) not in dead:
            dead[folder] = _dead_names(folder, folders.names(folder), file.filesystem)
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
