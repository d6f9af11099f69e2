"""Folders that keep files which are no longer, or not yet, part of their table.

Delta Lake, Hudi and Iceberg say in a log which files count. Databricks leaves markers among them,
and a Spark stream lists those that it has committed.
"""

import json
import os
import posixpath
import re
import zlib
from collections.abc import Collection, Sequence
from contextlib import suppress
from typing import Any

from extdiam_connectors.storage.files import DataFile, Location, shown
from extdiam_connectors.storage.stores import Store
from extdiam_connectors.storage.stream_sink import uncommitted
from extdiam_igraph.errors import InputError, option

#: Hudi comes first, since a Delta log beside it is a translation, and may lag.
_LOG_FOLDERS = {".hoodie": "Hudi", "_delta_log": "Delta Lake"}
#: The usual names of Iceberg's metadata, of the pointer to it, and of its snapshots and manifests.
_ICEBERG_NAMES = re.compile(
    r"(v\d+|\d+-[\w-]+)(\.gz)?\.metadata\.json(\.gz)?|version-hint\.text"
    r"|(snap-\d+-.+|.+-m\d+)\.avro"
)
#: Under any other name, its metadata is known by keys that its specification requires.
_ICEBERG_KEYS = re.compile(rb'"(table-uuid|last-column-id)"\s*:')
#: An unrelated folder called "metadata" may be large, so only so many of its files are opened,
_SAMPLED_FILES = 8
#: and so much of each is read.
_SAMPLED_BYTES = 1 << 20
_MARKER = re.compile(r"_(started|committed)_(\w+)")
_TRANSACTION = re.compile(r"-tid-(\d+)-")


def table_format(folder: str, store: Store) -> str | None:
    """The format of the table whose root is `folder`, if it has a log."""
    for name, kind in _LOG_FOLDERS.items():
        if store.holds_folder(folder, name):
            return kind
    if store.holds_folder(folder, "metadata"):
        return "Iceberg" if _is_icebergs(posixpath.join(folder, "metadata"), store) else None
    return None


def _is_icebergs(folder: str, store: Store) -> bool:
    names = store.names(folder)
    if any(map(_ICEBERG_NAMES.fullmatch, names)):
        return True
    likeliest_first = sorted(names, key=lambda name: ("json" not in name.lower(), name))
    paths = [posixpath.join(folder, name) for name in likeliest_first[:_SAMPLED_FILES]]
    return any(_ICEBERG_KEYS.search(_opening(path, store)) for path in paths)


def _opening(path: str, store: Store) -> bytes:
    """The first bytes of a file, unpacked if it is gzip; none for anything else."""
    with suppress(OSError, InputError, zlib.error):
        if store.is_file(path):
            with store.file(path).open() as handle:
                opening: bytes = handle.read(min(_SAMPLED_BYTES, handle.size()))
            if opening.startswith(b"\x1f\x8b"):
                return zlib.decompressobj(wbits=31).decompress(opening, _SAMPLED_BYTES)
            return opening
    return b""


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
    """Leave out the files that were replaced, or never finished."""
    for left, why in (
        (_marked_dead(files, store), "Databricks' markers show to be replaced or unfinished"),
        (uncommitted(files, store), "the Spark stream's log does not list as committed"),
    ):
        if not left:
            continue
        paths = {file.path for file in left}
        files = [file for file in files if file.path not in paths]
        said = f"{len(left)} file(s) that {why}: {left[0].name}"
        if not files:
            raise InputError(f"There are only {said}. Give the table's folder.")
        warnings.append(f"Left out {said}.")
    return files


def _marked_dead(files: list[DataFile], store: Store) -> list[DataFile]:
    is_lone = len(files) == 1 and not _TRANSACTION.search(files[0].path)
    if is_lone and store.filesystem is not None:
        return []  # It is not worth listing a bucket for.
    dead: dict[str, set[str]] = {}
    for file in files:
        if (folder := os.path.dirname(file.path)) not in dead:
            dead[folder] = _dead_names(folder, store.names(folder), file.filesystem)
    return [f for f in files if os.path.basename(f.path) in dead[os.path.dirname(f.path)]]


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
