"""How many threads may run a batch of searches, given the scratch that each one needs."""

from functools import cached_property

from extdiam_igraph.runtime.memory import Reservation, memory_available

#: Scratch of up to this many bytes is taken without asking the system.
_ALWAYS_FREE = 96 << 20


class BatchMemory:
    """The scratch of one kind of batch, which takes `each` bytes on a thread.

    Weighted batches have no `reservation`: they are too large for the formula, and too valuable
    to do without. No kind takes more than half of the memory that is free.
    """

    def __init__(self, each: int, threads: int, reservation: Reservation | None) -> None:
        self._each, self._threads, self._reservation = each, threads, reservation

    @property
    def slots(self) -> int:
        """The batches that could run at once now, which may be none."""
        if self._reservation is None:
            return self._machine_slots
        return self._reservation.threads_with(self._each, self._machine_slots)

    def take(self) -> None:
        """Book the scratch. Call this before running batches, and not for a mere estimate."""
        if self._reservation is not None:
            self._reservation.hold_for_threads(self._each)

    @cached_property
    def _machine_slots(self) -> int:
        if self._threads * self._each <= _ALWAYS_FREE:
            return self._threads
        return min(self._threads, memory_available() // 2 // self._each)
