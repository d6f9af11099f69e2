"""The formula for a job's memory, the check that a graph fits, and the budget of a run."""

from __future__ import annotations

from weakref import WeakSet

from extdiam_igraph.errors import TooLarge
from extdiam_igraph.runtime.system_memory import memory_available as memory_available
from extdiam_igraph.runtime.system_memory import memory_held, releases_pages

#: The sum of two distances is a 32-bit integer.
MAX_VERTICES = 2**30 - 1
#: Positions among the arcs are 64-bit, so memory is the only limit that a graph can meet.
MAX_EDGES = 2**62 - 1

#: The interpreter, the libraries, the buffers of reading, and a run's scratch.
_PROGRAM_BYTES = 500_000_000
#: The part of that which a graph of fewer than `_BUFFERED_EDGES` edges leaves unused.
_BUFFER_BYTES = 200_000_000
_BUFFERED_EDGES = 10_000_000
#: For hops with direction ignored, in a job that lets go of the edges as it lays them out.
_VERTEX_BYTES = 100
_EDGE_BYTES = 10
#: Where the edges are kept, beside the lists of neighbours and a renumbered copy of those.
_KEPT_EDGE_BYTES = 26
#: What direction or weights add for each vertex.
_MORE_VERTEX_BYTES = 100
#: What weights add for each edge.
_WEIGHT_BYTES = 54
#: What an edge takes from the moment that it is read.
_HELD_EDGE_BYTES = 8
#: A graph that needs less than this is not worth asking the system about.
_SMALL_GRAPH_BYTES = 20_000_000

#: What the interpreter and the libraries take of `_PROGRAM_BYTES`.
_LIBRARY_BYTES = 150_000_000
#: What the graph's offsets, its ids, the bounds and single searches leave of `_VERTEX_BYTES`.
_SPARE_VERTEX_BYTES = 20
#: What a digraph's second lists and its strong components leave of `_MORE_VERTEX_BYTES`.
_SPARE_DIRECTED_BYTES = 40
#: The formula is for this many threads. More take scratch of their own beside it.
_PROMISED_THREADS = 2


def memory_needed(
    vertices: int,
    edges: int,
    *,
    weighted: bool = False,
    directed: bool = False,
    keeps_edges: bool = False,
    vertex_bytes: int | None = None,
) -> int:
    """Estimate the peak bytes of a process that reads and analyses such a graph.

    `vertex_bytes` is for a process that holds its vertices in some other way.
    """
    if vertex_bytes is None:
        vertex_bytes = _VERTEX_BYTES + (_MORE_VERTEX_BYTES if weighted or directed else 0)
    is_held_once = releases_pages() and not (keeps_edges or weighted or directed)
    edge_bytes = _EDGE_BYTES if is_held_once else _KEPT_EDGE_BYTES
    if weighted:
        edge_bytes += _WEIGHT_BYTES
    return _PROGRAM_BYTES + vertex_bytes * int(vertices) + edge_bytes * int(edges)


def spare_bytes(vertices: int, arcs: int) -> int:
    """What `memory_needed` leaves for a copy, while a graph is being laid out."""
    return int(arcs) + _VERTEX_BYTES // 4 * int(vertices) + _BUFFER_BYTES


class Budget:
    """The ledger of one run: what `memory_needed` leaves for landmarks, tables and batches.

    It depends on the graph alone, and not on the machine or the threads, so that a run makes the
    same choices everywhere.
    """

    def __init__(self, vertices: int, arcs: int, *, directed: bool = False) -> None:
        vertex_bytes = _SPARE_VERTEX_BYTES + (_SPARE_DIRECTED_BYTES if directed else 0)
        self.total = _PROGRAM_BYTES - _LIBRARY_BYTES + vertex_bytes * int(vertices) + int(arcs)
        self._reservations: WeakSet[Reservation] = WeakSet()

    @property
    def free(self) -> int:
        return self.total - sum(reservation.held for reservation in self._reservations)

    def reservation(self, share: float = 1) -> Reservation:
        """An empty entry in the ledger, which may grow to this share of the total.

        It lapses with the last reference to it, so keep it beside the arrays that it stands for.
        """
        reservation = Reservation(self, int(share * self.total))
        self._reservations.add(reservation)
        return reservation


class Reservation:
    """What one user holds of a `Budget`. It plans within `room`, and sets `held` as it takes."""

    def __init__(self, budget: Budget, most: int) -> None:
        self._budget, self._most = budget, most
        self.held = 0

    @property
    def room(self) -> int:
        """The bytes that this user may hold in all. What it holds is never taken back."""
        return max(self.held, min(self._most, self.held + self._budget.free))

    def threads_with(self, each: int, threads: int) -> int:
        """How many of `threads` may have `each` bytes of scratch."""
        room = self.room * max(threads, _PROMISED_THREADS) // _PROMISED_THREADS
        return min(threads, room // max(each, 1))

    def hold_for_threads(self, each: int) -> None:
        """Book that scratch for as many of the promised threads as fit, and at least for one."""
        self.held = each * max(1, self.threads_with(each, _PROMISED_THREADS))


def fits(size: float) -> bool:
    """Whether so many more bytes are at hand. For a few, the system is not asked."""
    return size < _SMALL_GRAPH_BYTES or size <= memory_available()


def check_counts(vertices: int, edges: int) -> None:
    """Refuse a graph that is past the limits, whatever the memory."""
    for count, limit, noun in (vertices, MAX_VERTICES, "vertices"), (edges, MAX_EDGES, "edges"):
        if count > limit:
            raise TooLarge(
                f"The graph has {count:,} {noun}, and the limit is {limit:,}. "
                "Filter it, or split it into groups that are graphs of their own."
            )


def check_size(
    vertices: int,
    edges: int,
    *,
    weighted: bool = False,
    directed: bool = False,
    keeps_edges: bool = False,
    vertex_bytes: int | None = None,
) -> None:
    """Refuse a graph that is past the limits or the memory at hand.

    Pass 0 vertices while only the number of edges is known.
    """
    check_counts(vertices, edges)
    needed = memory_needed(
        vertices,
        edges,
        weighted=weighted,
        directed=directed,
        keeps_edges=keeps_edges,
        vertex_bytes=vertex_bytes,
    )
    if needed - _PROGRAM_BYTES < _SMALL_GRAPH_BYTES:
        return
    if edges < _BUFFERED_EDGES:
        needed -= _BUFFER_BYTES
    # The estimate covers the program and the edges, which the process may hold already.
    covered = max(needed // 2, _HELD_EDGE_BYTES * edges)
    at_hand = memory_available() + min(memory_held(), covered)
    if needed > at_hand:
        counts = {"vertices": vertices, "edges": edges}
        size = " and ".join(f"{count:,} {noun}" for noun, count in counts.items() if count)
        raise TooLarge(
            f"A graph of {size} needs about {needed / 1e9:.2f} GB of memory, and "
            f"{at_hand / 1e9:.2f} GB is at hand. Free some, raise the memory limit, "
            "or filter the graph."
        )
