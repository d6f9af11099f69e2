"""How much memory the machine, the container and the process's own limits still allow.

psutil is imported on first use: a small job never asks. It does not know control groups.
"""

import os
import sys
from collections.abc import Iterator
from pathlib import Path, PurePosixPath

_OWN_CGROUPS = Path("/proc/self/cgroup")
_CGROUPS = Path("/sys/fs/cgroup")
#: The files of a control group that hold its limit and its use, and the prefix of its totals.
_CGROUP_V1 = ("memory.limit_in_bytes", "memory.usage_in_bytes", "total_")
_CGROUP_V2 = ("memory.max", "memory.current", "")


def releases_pages() -> bool:
    """Whether `pages.release` frees memory here, so that a graph need never be held twice."""
    return sys.platform == "linux"


def memory_available() -> int:
    """Return the bytes this process may still take: the least that any limit on it allows."""
    import psutil

    rooms = [int(psutil.virtual_memory().available)]
    if sys.platform == "linux":  # Windows has neither, and macOS does not enforce the limits.
        rooms += [*_container_rooms(), *_process_rooms()]
    return max(0, min(rooms))


def memory_held() -> int:
    """Return the bytes of this process's data that are in memory."""
    import psutil

    use = psutil.Process().memory_info()
    # Linux counts the pages of files as available already.
    return int(use.rss - getattr(use, "shared", 0))


def _container_rooms() -> Iterator[int]:
    """Yield what is left under the limit of each control group that holds this process."""
    for line in _text(_OWN_CGROUPS).splitlines():
        _, controllers, name = line.split(":", 2)
        if controllers and "memory" not in controllers.split(","):
            continue
        root = _CGROUPS / "memory" if controllers else _CGROUPS
        limit_file, usage_file, total = _CGROUP_V1 if controllers else _CGROUP_V2
        group = PurePosixPath(name.lstrip("/"))
        # A limit may be set on any ancestor, and a container sees its own group as the root.
        for folder in (root / ancestor for ancestor in (group, *group.parents)):
            limit, usage = _text(folder / limit_file), _text(folder / usage_file)
            if limit.isdigit() and usage.isdigit():
                counters = _counters(folder / "memory.stat")
                cache = sum(counters.get(f"{total}{use}_file", 0) for use in ("active", "inactive"))
                yield int(limit) - int(usage) + cache


def _process_rooms() -> Iterator[int]:
    """Yield what is left under `ulimit -v` and `ulimit -d`."""
    import resource

    import psutil

    use = psutil.Process().memory_info()
    for kind, used in (resource.RLIMIT_AS, use.vms), (resource.RLIMIT_DATA, use.data):
        limit, _ = resource.getrlimit(kind)
        if limit != resource.RLIM_INFINITY:
            yield limit - used


def _counters(path: Path) -> dict[str, int]:
    rows = (line.split() for line in _text(path).splitlines())
    return {row[0]: int(row[1]) for row in rows if len(row) > 1 and row[1].isdigit()}


def _text(path: Path) -> str:
    try:
        return os.fsdecode(path.read_bytes()).strip()
    except OSError:
        return ""
