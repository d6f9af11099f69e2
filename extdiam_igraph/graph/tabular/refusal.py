"""A refusal whose advice is data, so that a reader can try it before it is offered."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from extdiam_igraph.errors import InputError, option


@dataclass(frozen=True)
class Remedy:
    """Options with which a refused file may be read."""

    #: By keyword. None stands for leaving the option out.
    options: Mapping[str, Any]
    #: When that is what the user means, such as "if it is an edge".
    condition: str = ""

    @classmethod
    def of_columns(cls, source: int, target: int, condition: str = "") -> "Remedy":
        """Take the endpoints from the columns with these numbers."""
        return cls({"source_column": source, "target_column": target}, condition)

    def __str__(self) -> str:
        added = [option(name, value) for name, value in self.options.items() if value is not None]
        dropped = [option(name) for name, value in self.options.items() if value is None]
        steps = [f"leave out {' and '.join(dropped)}"] if dropped else []
        if added:
            steps.append(f"pass {' '.join(added)}")
        return f"{' and '.join(steps)} {self.condition}".rstrip()


class Refusal(InputError):
    """`remedies` has the likeliest first. `otherwise` is advice that needs no trying."""

    def __init__(self, problem: str, *remedies: Remedy, otherwise: str = "") -> None:
        self.problem, self.remedies, self.otherwise = problem, remedies, otherwise
        super().__init__(self.offering(remedies))

    def offering(self, remedies: Sequence[Remedy]) -> str:
        """The message, with only these remedies."""
        advice = ["; or ".join(map(str, remedies))] if remedies else []
        if self.otherwise:
            advice.append(f"otherwise {self.otherwise}" if remedies else self.otherwise)
        return " ".join([self.problem, *(f"{each[0].upper()}{each[1:]}." for each in advice)])
