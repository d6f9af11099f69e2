"""The local disk and the object stores, behind the few questions that listing asks of them."""

import os
import posixpath
from abc import ABC, abstractmethod
from collections.abc import Collection, Sequence
from contextlib import suppress
from pathlib import PurePath, PurePosixPath
from typing import Any, NamedTuple

from extdiam_connectors.storage.files import (
    DataFile,
    Location,
    is_remote,
    local_path,
    open_store,
    shown,
)
from extdiam_igraph.errors import printable


class Entry(NamedTuple):
    """What a folder holds. An object store may have a file and a folder of one name."""

    name: str
    is_folder: bool


class Store(ABC):
    #: The pyarrow filesystem, or None for the local disk.
    filesystem: Any = None

    @abstractmethod
    def entries(self, folder: str) -> Collection[Entry]:
        """What lies directly in `folder`. Raises OSError if it cannot be listed."""

    @abstractmethod
    def entry(self, path: str) -> Entry | None:
        """What lies at `path`, if anything does."""

    @abstractmethod
    def file(self, path: str) -> DataFile: ...

    @abstractmethod
    def real_path(self, path: str) -> PurePath:
        """`path` with every link followed."""

    @abstractmethod
    def prefetch(self, root: str) -> None:
        """Prepare for many questions about what lies below `root`."""

    def names(self, folder: str) -> list[str]:
        """The names in `folder`, or none: a file can be open to one who may not list its folder."""
        with suppress(OSError):
            return [entry.name for entry in self.entries(folder)]
        return []

    def holds_folder(self, folder: str, name: str) -> bool:
        with suppress(OSError):  # A login may be good for the source alone.
            found = self.entry(posixpath.join(folder, name))
            return found is not None and found.is_folder
        return False

    def is_file(self, path: str) -> bool:
        found = self.entry(path)
        return found is not None and not found.is_folder

    def above(self, path: str) -> Sequence[PurePath]:
        """The folders that `path` lies in."""
        return self.real_path(path).parents


class LocalStore(Store):
    def entries(self, folder: str) -> Collection[Entry]:
        with os.scandir(folder or ".") as found:
            return [Entry(each.name, os.path.isdir(each)) for each in found]

    def entry(self, path: str) -> Entry | None:
        return Entry(os.path.basename(path), os.path.isdir(path)) if os.path.lexists(path) else None

    def is_file(self, path: str) -> bool:
        return os.path.isfile(path)  # Not a pipe, which would wait for a writer.

    def file(self, path: str) -> DataFile:
        return DataFile(shown(path), path, os.path.getsize(path))

    def real_path(self, path: str) -> PurePath:
        return PurePath(os.path.realpath(path))

    def prefetch(self, root: str) -> None:
        """A disk answers each question quickly."""


class RemoteStore(Store):
    """Asks the store only about what no listing has shown."""

    def __init__(self, filesystem: Any, scheme: str) -> None:
        self.filesystem, self._scheme = filesystem, scheme
        self._listed: dict[str, set[Entry]] = {}
        self._sizes: dict[str, int] = {}

    def entries(self, folder: str) -> Collection[Entry]:
        from pyarrow import fs

        if folder in self._listed:
            return self._listed[folder]
        return list(map(self._noted, self.filesystem.get_file_info(fs.FileSelector(folder))))

    def entry(self, path: str) -> Entry | None:
        from pyarrow import fs

        folder, name = posixpath.split(path)
        if folder in self._listed:
            candidates = Entry(name, is_folder=True), Entry(name, is_folder=False)
            return next((each for each in candidates if each in self._listed[folder]), None)
        info = self.filesystem.get_file_info(path)
        return None if info.type == fs.FileType.NotFound else self._noted(info)

    def file(self, path: str) -> DataFile:
        name = printable(f"{self._scheme}://{path}")
        return DataFile(name, path, self._sizes[path], self.filesystem)

    def real_path(self, path: str) -> PurePath:
        return PurePosixPath(path)

    def above(self, path: str) -> Sequence[PurePath]:
        return [folder for folder in super().above(path) if folder.name]

    def prefetch(self, root: str) -> None:
        """One recursive listing costs far fewer requests than one for each folder."""
        from pyarrow import fs

        self._listed[root] = set()
        selector = fs.FileSelector(root, allow_not_found=True, recursive=True)
        for info in self.filesystem.get_file_info(selector):
            path, is_folder = info.path, self._noted(info).is_folder
            if is_folder:
                self._listed.setdefault(path, set())
            # A store need not list the folders that lie between.
            while len(path) > len(root):
                path, name = posixpath.split(path)
                self._listed.setdefault(path, set()).add(Entry(name, is_folder))
                is_folder = True

    def _noted(self, info: Any) -> Entry:
        if info.is_file:
            self._sizes[info.path] = info.size
        return Entry(info.base_name, not info.is_file)


def store_of(source: Location) -> tuple[Store, str]:
    """The store that a path or URI lies in, and the path within it."""
    if not is_remote(source):
        return LocalStore(), local_path(source)
    filesystem, path = open_store(str(source))
    return RemoteStore(filesystem, scheme=str(source).partition("://")[0]), path
