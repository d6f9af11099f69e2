"""From a path, folder, glob or URI to the files that it stands for."""

import os
import posixpath
import re
from collections.abc import Iterator
from fnmatch import fnmatch, fnmatchcase
from pathlib import Path, PurePath
from urllib.parse import unquote

import pyarrow as pa

from extdiam_connectors.storage.files import (
    DataFile,
    Location,
    is_remote,
    local_path,
    shown,
    unreachable,
    unreadable,
)
from extdiam_connectors.storage.logs import (
    committed,
    refuse_logged,
    table_format,
)
from extdiam_connectors.storage.partitions import partition_of
from extdiam_connectors.storage.pipes import drained
from extdiam_connectors.storage.stores import Entry, Store, store_of
from extdiam_igraph.errors import InputError

_WILDCARD = re.compile(r"[*?\[]")
_DOCUMENT = re.compile(r"(readme|licen[cs]e)(\.\w+)?|.*\.(md|crc|html|pdf|png|svg|ya?ml)", re.I)


def find_files(source: Location, warnings: list[str]) -> list[DataFile]:
    """List the data files of `source`, in order of name."""
    store, path = store_of(source)
    filesystem = store.filesystem
    try:
        if table_format(path, store) == "Delta Lake":
            from extdiam_connectors.storage.delta import delta_files

            files = delta_files(source, filesystem, path)
        else:
            root, files = _all_files(store, path, source)
            refuse_logged(files, store, source)
            if len(files) != 1 or files[0].path != root:
                files = _data_files(files, root, warnings)
            files = committed(files, store, warnings)
    except (OSError, pa.ArrowException) as error:
        if filesystem is None and isinstance(error, OSError):
            raise unreadable(shown(source), error) from error
        raise unreachable(shown(source), error) from None
    if not files:
        raise InputError(f"{shown(source)} holds or matches no data files. Check the path.")
    if filesystem is None:
        for file in files:  # An executor works in another folder.
            file.path = os.path.join(os.getcwd(), file.path)
    return files


def _data_files(files: list[DataFile], root: str, warnings: list[str]) -> list[DataFile]:
    kept, documents, empty = [], [], []
    for file in sorted(files, key=lambda file: file.path):
        steps = Path(os.path.relpath(file.path, root or ".")).parts
        if any(map(_is_hidden, steps)):
            continue
        if _DOCUMENT.fullmatch(steps[-1]):
            documents.append(file.name)
        elif not file.size and (file.filesystem is not None or os.path.isfile(file.path)):
            empty.append(file.name)
        else:
            file.partition = partition_of(steps[:-1])
            kept.append(file)
    for names, reason in (documents, "hold no table"), (empty, "are empty"):
        if names:
            warnings.append(f"Left out {len(names)} file(s) that {reason}: {names[0]}.")
    return kept


def _is_hidden(name: str) -> bool:
    return name[0] in "._" and "=" not in name and name != ".."


def lies_in(path: Location, source: Location) -> bool:
    """Tell whether `path` is a source, is inside it, or would match it as a glob."""
    if is_remote(path) != is_remote(source):
        return False
    if is_remote(source):
        root, pattern = _split_glob(unquote(shown(source)))
        real, real_root = Path(unquote(shown(path))), Path(root)
    else:
        source = local_path(source)
        is_glob = _WILDCARD.search(source) and not os.path.exists(source)
        root, pattern = _split_glob(source) if is_glob else (source, ())
        real, real_root = Path(os.path.realpath(local_path(path))), Path(os.path.realpath(root))
    return real.is_relative_to(real_root) and _matches(real.relative_to(real_root).parts, pattern)


def _all_files(store: Store, path: str, source: Location) -> tuple[str, list[DataFile]]:
    """The file at `path`, or the folder at which it starts and the files that it stands for."""
    found, pattern = store.entry(path), tuple[str, ...]()
    if found is None and _WILDCARD.search(path):
        is_for_folders = path.endswith(("/", os.sep))
        path, pattern = _split_glob(path)
        if is_for_folders:
            pattern += ("**",)
    elif found is None and store.filesystem is not None:
        raise InputError(f"{shown(source)} does not exist. Check the URI.")
    elif found is None or not found.is_folder:
        file = store.file(path)
        if store.filesystem is None and Path(path).is_fifo():
            file.piped = drained(path)
            file.size = len(file.piped)
        return path, [file]
    store.prefetch(path)
    start = "" if pattern and path == "." else path
    return path, list(map(store.file, set(_walk(store, start, pattern))))


def _walk(
    store: Store, folder: str, pattern: tuple[str, ...], above: frozenset[PurePath] = frozenset()
) -> Iterator[str]:
    """Yield the files below `folder` that match a glob, or lie in a folder that does.

    Links are followed, but for those that lead back to a folder `above`.
    """
    step, rest = (pattern[0], pattern[1:]) if pattern else ("*", ())
    if not pattern or step == "**":
        if (real := store.real_path(folder)) in above:
            return
        if step == "**":
            yield from _walk(store, folder, rest, above)
            rest = pattern
        above |= {real}
    for name, is_folder in _matching(store, folder, step, must_open=not pattern):
        path = posixpath.join(folder, name)
        if is_folder:
            yield from _walk(store, path, rest, above)
        elif not rest:
            yield path


def _matching(store: Store, folder: str, step: str, *, must_open: bool) -> list[Entry]:
    """What one step of a glob matches. A closed folder is a fault only if all of it is wanted."""
    try:
        if not _WILDCARD.search(step):
            found = store.entry(posixpath.join(folder, step))
            return [found] if found else []
        entries = store.entries(folder)
    except OSError:
        if must_open:
            raise
        return []
    # `fnmatch` ignores case on Windows, which an object store never does.
    match = fnmatch if store.filesystem is None else fnmatchcase
    return [each for each in entries if match(each.name, step) and not _is_hidden(each.name)]


def _split_glob(pattern: str) -> tuple[str, tuple[str, ...]]:
    """Split a glob into the folder above its first wildcard, and the steps from there on."""
    steps = Path(pattern).parts
    fixed = next((i for i, step in enumerate(steps) if _WILDCARD.search(step)), len(steps))
    return Path(*steps[:fixed]).as_posix(), steps[fixed:]


def _matches(steps: tuple[str, ...], pattern: tuple[str, ...]) -> bool:
    """Tell whether a path, or a folder that it lies in, matches a glob."""
    if not pattern:
        return True
    if pattern[0] == "**":
        return any(_matches(steps[i:], pattern[1:]) for i in range(len(steps) + 1))
    return bool(steps) and fnmatch(steps[0], pattern[0]) and _matches(steps[1:], pattern[1:])
