"""How large a graph may be, and whether it fits in the memory at hand."""

import os
import sys
from collections.abc import Iterator
from pathlib import Path, PurePosixPath

from extdiam_igraph.errors import TooLarge

#: The sum of two distances is a 32-bit integer.
MAX_VERTICES = 2**30 - 1
#: Positions among the arcs are 64-bit, so memory is the only limit that a graph can meet.
MAX_EDGES = 2**62 - 1

_PROGRAM_BYTES = 500_000_000
#: The part of that which buffers and scratch take, and a graph of fewer edges leaves unused.
_BUFFER_BYTES, _BUFFERED_EDGES = 200_000_000, 10_000_000
#: For hops with direction ignored, in a job that lets go of the edges as it lays them out.
_VERTEX_BYTES, _EDGE_BYTES = 100, 10
#: Where the edges are kept, beside the lists of neighbours and a renumbered copy of those.
_KEPT_EDGE_BYTES = 26
#: What direction or weights add for each vertex, and what weights add for each edge.
_MORE_VERTEX_BYTES, _WEIGHT_BYTES = 100, 54
#: What an edge takes from the moment that it is read.
_HELD_EDGE_BYTES = 8
#: A graph that needs less than this is not worth a look at the system's files.
_SMALL_GRAPH_BYTES = 20_000_000

_PROC = Path("/proc")
_CGROUPS = Path("/sys/fs/cgroup")
#: The files of a control group that hold its limit and its use, and the prefix of its totals.
_CGROUP_V1 = ("memory.limit_in_bytes", "memory.usage_in_bytes", "total_")
_CGROUP_V2 = ("memory.max", "memory.current", "")
#: Each limit on one process, and the counter of what it has used.
_PROCESS_LIMITS = {"Max address space": "VmSize", "Max data size": "VmData"}


def memory_needed(
    vertices: int,
    edges: int,
    *,
    weighted: bool = False,
    directed: bool = False,
    keeps_edges: bool = False,
) -> int:
    """Estimate the peak bytes of a process that reads and analyses such a graph."""
    vertex_bytes = _VERTEX_BYTES + _MORE_VERTEX_BYTES * (weighted or directed)
    edge_bytes = _KEPT_EDGE_BYTES if keeps_edges or weighted or directed else _EDGE_BYTES
    edge_bytes += _WEIGHT_BYTES * weighted
    return _PROGRAM_BYTES + vertex_bytes * int(vertices) + edge_bytes * int(edges)


def spare_bytes(vertices: int, arcs: int) -> int:
    """What `memory_needed` leaves, beside the graph and its bounds, for all that methods keep."""
    return int(arcs) + 25 * int(vertices) + 200_000_000


def batch_bytes(vertices: int, arcs: int, directed: bool) -> int:
    """What it leaves, beside the landmarks, for the batches of searches on two threads."""
    more = _MORE_VERTEX_BYTES * int(vertices) * directed
    return spare_bytes(vertices, arcs) // 2 + 250_000_000 + more


def memory_available() -> int:
    """Return the bytes this process may still take: the least that any limit on it allows."""
    return max(0, min([_machine_room(), *_container_rooms(), *_process_rooms()]))


def check_size(
    vertices: int,
    edges: int,
    *,
    weighted: bool = False,
    directed: bool = False,
    keeps_edges: bool = False,
) -> None:
    """Refuse a graph that is past the limits or the memory at hand.

    Pass 0 vertices while only the number of edges is known.
    """
    for count, limit, noun in (vertices, MAX_VERTICES, "vertices"), (edges, MAX_EDGES, "edges"):
        if count > limit:
            raise TooLarge(
                f"The graph has {count:,} {noun}, and the limit is {limit:,}. "
                "Filter it, or split it into groups that are graphs of their own."
            )
    needed = memory_needed(
        vertices, edges, weighted=weighted, directed=directed, keeps_edges=keeps_edges
    )
    if needed - _PROGRAM_BYTES < _SMALL_GRAPH_BYTES:
        return
    needed -= _BUFFER_BYTES * (edges < _BUFFERED_EDGES)
    # The estimate covers the program and the edges, which the process may hold already.
    covered = max(needed // 2, _HELD_EDGE_BYTES * edges)
    held = min(_counters(_PROC / "self/status").get("RssAnon", 0) * 1024, covered)
    at_hand = memory_available() + held
    if needed > at_hand:
        size = f"{vertices:,} vertices and {edges:,} edges" if vertices else f"{edges:,} edges"
        raise TooLarge(
            f"A graph of {size} needs about {needed / 1e9:.2f} GB of memory, and "
            f"{at_hand / 1e9:.2f} GB is at hand. Free some, raise the memory limit, "
            "or filter the graph."
        )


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
