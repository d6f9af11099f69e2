"""Where the tables of a batch go: each to one file, or to a folder with a file for each group."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from contextlib import ExitStack
from dataclasses import replace
from functools import partial
from typing import TypeAlias

from extdiam_connectors.groups.batch import GroupBatch, with_group_name
from extdiam_connectors.storage import FolderWriter, NodeWriter, is_folder

#: Given a batch and the name of the group column, writes some tables and returns the rest.
Deliver: TypeAlias = Callable[[GroupBatch, str], GroupBatch]


class Outputs:
    """They appear when `stack` ends without an error, unless every group was bad."""

    def __init__(self, paths: Mapping[str, str], stack: ExitStack) -> None:
        """`paths` says, by a table's name, where it goes."""
        self._paths, self._stack = paths, stack
        self._files: dict[str, NodeWriter] = {}
        self._folders = {
            name: stack.enter_context(FolderWriter(path))
            for name, path in paths.items()
            if is_folder(path)
        }
        stack.push(self._publish)
        #: It can be pickled, so that a batch is written on the machine that made it.
        self.to_folders: Deliver = partial(_to_folders, self._folders)
        self.has_results = False

    def add(self, batch: GroupBatch, group_name: str) -> None:
        self.has_results |= bool(batch.outlines or batch.tables)
        for name, table in self.to_folders(batch, group_name).tables.items():
            if name not in self._files:
                self._files[name] = self._stack.enter_context(NodeWriter(self._paths[name]))
            self._files[name].write(with_group_name(table, group_name))

    def _publish(self, failure: type[BaseException] | None, *_: object) -> None:
        for folder in self._folders.values() if self.has_results and failure is None else ():
            folder.publish()


def _to_folders(
    folders: Mapping[str, FolderWriter], batch: GroupBatch, group_name: str
) -> GroupBatch:
    tables = dict(batch.tables)
    for name in folders.keys() & tables:
        folders[name].write(with_group_name(tables.pop(name), group_name))
    return replace(batch, tables=tables)
