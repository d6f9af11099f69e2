"""The output of a Spark streaming query, whose log says which files were committed.

The log has a file for each batch, named by its number: a version line, and then a JSON object for
each data file. Now and then `N.compact` stands for all the batches up to N.
"""

import json
import posixpath
import re
from collections.abc import Iterator
from pathlib import PurePath
from urllib.parse import unquote

from extdiam_connectors.storage.files import DataFile, shown
from extdiam_connectors.storage.stores import Store
from extdiam_igraph.errors import InputError

_LOG = "_spark_metadata"
_BATCH = re.compile(r"(\d+)(\.compact)?")


def uncommitted(files: list[DataFile], store: Store) -> list[DataFile]:
    """Those of `files` that lie in such an output, and that its log does not list."""
    inside: dict[PurePath, list[DataFile]] = {}
    for file in files:
        for folder in store.above(file.path):
            inside.setdefault(folder, []).append(file)
    unlisted = []
    for folder, own in inside.items():
        if store.holds_folder(folder.as_posix(), _LOG):
            listed = _committed(folder.as_posix(), store)
            for file in own:
                # The output may have been moved, so only the end of a listed path need agree.
                within = store.real_path(file.path).relative_to(folder)
                alike = listed.get(within.name, ())
                if not any(f"/{path}".endswith(f"/{within.as_posix()}") for path in alike):
                    unlisted.append(file)
    return unlisted


def _committed(folder: str, store: Store) -> dict[str, set[str]]:
    """The paths of the committed files, by their last names."""
    listed: dict[str, set[str]] = {}
    for batch in _batches(posixpath.join(folder, _LOG), store):
        with batch.open() as handle:
            text = handle.read()
        try:
            version, *lines = text.decode().splitlines()
            if version != "v1":
                raise ValueError(version)
            for entry in map(json.loads, lines):
                path = unquote(entry["path"])
                alike = listed.setdefault(posixpath.basename(path), set())
                if entry.get("action", "add") == "add":
                    alike.add(path)
                else:
                    alike.discard(path)
        except (ValueError, TypeError, KeyError, AttributeError):
            raise _unsound(batch.name, "cannot be read") from None
    return listed


def _batches(log: str, store: Store) -> Iterator[DataFile]:
    """The last compact file, and each batch after it."""
    found = [match for name in store.names(log) if (match := _BATCH.fullmatch(name))]
    compact = {int(match[1]) for match in found if match[2]}
    numbers = {int(match[1]) for match in found}
    for number in range(max(compact, default=0), max(numbers, default=-1) + 1):
        if number not in numbers:
            raise _unsound(shown(log), f"lacks batch {number}")
        yield store.file(f"{log}/{number}.compact" if number in compact else f"{log}/{number}")


def _unsound(name: str, fault: str) -> InputError:
    return InputError(
        f"{name} should say which files a Spark stream has committed, and {fault}. "
        "Copy the whole folder again, or export it as plain Parquet."
    )
