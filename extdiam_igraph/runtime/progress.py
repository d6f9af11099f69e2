"""How far a count of distances has come."""

from typing import NamedTuple

#: With this many seconds left, a sample is worth suggesting.
_LONG = 10


class SourceProgress(NamedTuple):
    """A moment of a count of distances: `done` of its `total` searches are over."""

    seconds: float
    done: int
    total: int
    #: At the pace so far. None until there is one to go by.
    seconds_left: float | None

    @property
    def is_long(self) -> bool:
        return self.seconds_left is not None and self.seconds_left >= _LONG

    @property
    def time_left(self) -> str:
        """In words, such as "about 3 min left"."""
        if self.seconds_left is None:
            return "starting"
        units = ("days", 86400), ("h", 3600), ("min", 60)
        name, size = next((unit for unit in units if self.seconds_left >= 2 * unit[1]), ("s", 1))
        return f"about {self.seconds_left / size:,.0f} {name} left"
