"""A folder with one Parquet file for each group, which appears whole or not at all.

Any number of machines write into a hidden folder beside it, and one of them then publishes that.
"""

from __future__ import annotations

import os
import posixpath
import re
from collections import Counter
from collections.abc import Iterable
from contextlib import suppress
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa

from extdiam_connectors.storage.atomic import plain_name, staging_name, write_errors
from extdiam_connectors.storage.files import (
    Location,
    Source,
    is_remote,
    local_path,
    open_store,
    shown,
)
from extdiam_connectors.storage.listing import lies_in
from extdiam_connectors.storage.output import check_apart
from extdiam_connectors.storage.partitions import folder_name, partition_of
from extdiam_igraph import InputError

#: The marker that says the folder is whole. Its text says that it may be replaced by another run.
_MARKER, _MARKER_TEXT = "_SUCCESS", b"extdiam\n"
_UNFINISHED = "_temporary"
#: The filesystems that can rename a folder in one step.
_RENAMING = ("local", "hdfs")


def is_folder(path: Location) -> bool:
    """Tell whether `path` asks for a folder, by ending with a slash."""
    return plain_name(path).endswith(("/", os.sep))


def check_folder(path: Location, inputs: Iterable[Source] = ()) -> None:
    """Refuse, before any computing, a folder that could not or must not be written."""
    inputs = [each for each in inputs if isinstance(each, str | os.PathLike)]
    check_apart(path, inputs)
    for source in inputs:
        if lies_in(source, path):
            raise InputError(f"Cannot write {shown(path)}: it holds the input. Choose another.")
    with FolderWriter(path):
        pass


class FolderWriter:
    """A context manager that leaves nothing behind unless `publish` is called.

    Copies on other machines may `write`. To write a group again, as a retried task does, is safe.
    """

    def __init__(self, path: Location) -> None:
        from pyarrow import fs

        self._name = path
        if is_remote(path):
            self._store, self._target = open_store(str(path))
            self._parent = posixpath.dirname(self._target)
        else:
            # Arrow's paths have forward slashes on every system.
            target = Path(os.path.realpath(local_path(path)))
            self._store, self._target = fs.LocalFileSystem(), target.as_posix()
            self._parent = target.parent.as_posix()
        self._staging = posixpath.join(self._parent, staging_name())
        self._can_rename = self._store.type_name in _RENAMING
        self._ignores_case = False

    def __enter__(self) -> FolderWriter:
        with write_errors(self._name):
            if not self._parent:
                raise self._refusal("it is a whole bucket. Name a folder in it")
            if self._can_rename and not self._exists(self._parent):
                raise self._refusal("its folder does not exist. Create it, or choose another path")
            self._check_target()
            self._make_folder(f"{self._staging}/{_UNFINISHED}")
            with self._store.open_output_stream(f"{self._staging}/{_MARKER}") as marker:
                marker.write(_MARKER_TEXT)
            if self._can_rename:
                self._ignores_case = self._exists(f"{self._staging}/{_MARKER.lower()}")
        return self

    def __exit__(self, *_: object) -> None:
        with suppress(OSError):
            if self._exists(self._staging):
                self._store.delete_dir(self._staging)

    def write(self, table: pa.Table) -> None:
        """Write whole groups. Each one's rows lie together, and the last column names it."""
        from pyarrow import parquet

        column, groups = table.column_names[-1], table.columns[-1]
        rest = table.remove_column(table.num_columns - 1)
        with write_errors(self._name):
            if not self._exists(f"{self._staging}/{_MARKER}"):
                raise self._refusal("an executor does not see it. Choose a path that all share")
            for first, last in _stretches(groups):
                name = folder_name(column, _text(groups[first]), escape_capitals=self._ignores_case)
                folder = f"{self._staging}/{name}"
                temporary = f"{self._staging}/{_UNFINISHED}/{staging_name()}"
                with self._store.open_output_stream(temporary) as stream:
                    parquet.write_table(rest[first:last], stream)
                self._make_folder(folder)
                self._store.move(temporary, f"{folder}/part-0.parquet")

    def publish(self) -> None:
        with write_errors(self._name):
            self._check_target()
            if self._can_rename:
                self._store.delete_dir(f"{self._staging}/{_UNFINISHED}")
                if self._ignores_case:
                    self._restore_capitals()
                self._swap()
            else:
                self._move_each()

    def _restore_capitals(self) -> None:
        """Give each group its usual folder, unless another group's differs only in case."""
        usual = {}
        for path in self._files(self._staging):
            name = posixpath.dirname(path.removeprefix(f"{self._staging}/"))
            for column, value in partition_of([name]).items():
                usual[name] = folder_name(column, value)
        alike = Counter(name.lower() for name in usual.values())
        for escaped, name in usual.items():
            if name != escaped and alike[name.lower()] == 1:
                self._store.move(f"{self._staging}/{escaped}", f"{self._staging}/{name}")

    def _swap(self) -> None:
        old = posixpath.join(self._parent, staging_name())
        try:
            if self._exists(self._target):
                self._store.move(self._target, old)
            self._store.move(self._staging, self._target)
        finally:
            if self._exists(old) and self._exists(self._target):
                self._store.delete_dir(old)
            elif self._exists(old):
                self._store.move(old, self._target)

    def _move_each(self) -> None:
        """An object store cannot rename a folder. The marker goes last, and a failure is undone."""
        names = [path.removeprefix(f"{self._staging}/") for path in self._files(self._staging)]
        moved = []
        try:
            for name in [*(name for name in names if name.endswith(".parquet")), _MARKER]:
                moved.append(f"{self._target}/{name}")
                self._store.move(f"{self._staging}/{name}", moved[-1])
        except BaseException:
            for path in moved:
                with suppress(OSError):
                    self._store.delete_file(path)
            raise

    def _check_target(self) -> None:
        if self._store.get_file_info(self._target).is_file:
            raise self._refusal("it is a file. Choose another path")
        if not (files := self._files(self._target)):
            return
        if not self._can_rename:
            raise self._refusal("this store cannot replace a folder in one step. Name a new one")
        marker = f"{self._target}/{_MARKER}"
        if marker in files and all(f == marker or f.endswith("/part-0.parquet") for f in files):
            with self._store.open_input_stream(marker) as stream:
                if stream.read(len(_MARKER_TEXT) + 1) == _MARKER_TEXT:
                    return
        raise self._refusal("it holds files that no earlier run wrote. Name a new or empty folder")

    def _files(self, folder: str) -> list[str]:
        from pyarrow import fs

        selector = fs.FileSelector(folder, allow_not_found=True, recursive=True)
        return [info.path for info in self._store.get_file_info(selector) if info.is_file]

    def _exists(self, path: str) -> bool:
        from pyarrow import fs

        return bool(self._store.get_file_info(path).type != fs.FileType.NotFound)

    def _make_folder(self, path: str) -> None:
        if self._store.type_name not in ("s3", "gcs"):  # There a folder is only part of a name.
            self._store.create_dir(path)

    def _refusal(self, cause: str) -> InputError:
        return InputError(f"Cannot write {shown(self._name)}: {cause}.")


def _stretches(groups: pa.ChunkedArray) -> Iterable[tuple[int, int]]:
    from extdiam_igraph.connect.values import plain

    chunks = plain(groups).dictionary_encode(null_encoding="encode").chunks
    codes = np.concatenate([[-1], *(chunk.indices.to_numpy() for chunk in chunks), [-1]])
    return pairwise(np.flatnonzero(np.diff(codes)).tolist())


def _text(value: pa.Scalar) -> str | None:
    """A value as Spark and Hive write it in a folder's name. An instant is given in UTC."""
    if not value.is_valid:
        return None
    if pa.types.is_timestamp(value.type) and value.type.tz:
        value = value.cast(pa.timestamp(value.type.unit, "UTC"))
    if pa.types.is_temporal(value.type) or pa.types.is_boolean(value.type):
        return re.sub(r"\.0+(?=Z?$)", "", value.cast(pa.string()).as_py())
    plain: Any = value.as_py()
    return f"0x{plain.hex()}" if isinstance(plain, bytes) else str(plain)
