"""How much memory the machine, the container and the process's own limits still allow."""

import os
import sys
from collections.abc import Iterator
from pathlib import Path, PurePosixPath

_PROC = Path("/proc")
_CGROUPS = Path("/sys/fs/cgroup")
#: The files of a control group that hold its limit and its use, and the prefix of its totals.
_CGROUP_V1 = ("memory.limit_in_bytes", "memory.usage_in_bytes", "total_")
_CGROUP_V2 = ("memory.max", "memory.current", "")
#: Each limit on one process, and the counter of what it has used.
_PROCESS_LIMITS = {"Max address space": "VmSize", "Max data size": "VmData"}


def memory_available() -> int:
    """Return the bytes this process may still take: the least that any limit on it allows."""
    return max(0, min([_machine_room(), *_container_rooms(), *_process_rooms()]))


def memory_held() -> int:
    """Return the bytes of this process's own data."""
    return _counters(_PROC / "self/status").get("RssAnon", 0) * 1024


def _machine_room() -> int:
    kibibytes = _counters(_PROC / "meminfo").get("MemAvailable")
    if kibibytes is not None:
        return kibibytes * 1024
    try:
        return os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
    except (AttributeError, ValueError, OSError):
        return sys.maxsize


def _container_rooms() -> Iterator[int]:
    """Yield what is left under the limit of each control group that holds this process."""
    for line in _text(_PROC / "self/cgroup").splitlines():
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
    for line in _text(_PROC / "self/limits").splitlines():
        for name, counter in _PROCESS_LIMITS.items():
            if line.startswith(name) and (soft := line.removeprefix(name).split()[0]).isdigit():
                yield int(soft) - _counters(_PROC / "self/status").get(counter, 0) * 1024


def _counters(path: Path) -> dict[str, int]:
    rows = (line.replace(":", " ").split() for line in _text(path).splitlines())
    return {row[0]: int(row[1]) for row in rows if len(row) > 1 and row[1].isdigit()}


def _text(path: Path) -> str:
    try:
        return os.fsdecode(path.read_bytes()).strip()
    except OSError:
        return ""
