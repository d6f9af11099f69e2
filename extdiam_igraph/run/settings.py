"""What a call asks for, whatever the graph. The API, the command, groups and Spark all pass one.

The command line imports this before it knows that there is work to do, so NumPy stays out of it.
"""

from __future__ import annotations

import math
import numbers
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal

from extdiam_igraph.arguments import Assumed
from extdiam_igraph.errors import InputError, option

if TYPE_CHECKING:
    from extdiam_igraph.runtime.threads import Cluster

PAPER_METHODS = ("extremity", "dominating-target", "chordal")
METHODS = ("auto", "bounds", *PAPER_METHODS, "exhaustive")
ENGINES = ("auto", "igraph", "compiled")
COMPONENTS = ("all", "largest", "largest-strong")
#: igraph's names and constants for a mode, and its default.
_MODES: dict[Any, Literal["all", "out", "in"]] = {
    **{"all": "all", "out": "out", "in": "in"},
    **{3: "all", 1: "out", 2: "in", None: "out"},
}
#: More threads than this would only cost memory.
_MOST_THREADS = 1024


@dataclass(frozen=True, kw_only=True, eq=False)
class Settings:
    """The keywords of `analyze` and `distance_distribution`, checked as they are given."""

    #: The name of the measure.
    goal: str = "eccentricity"
    mode: str = "all"
    #: If the mode is "out" only by default, the keyword that would have stated it.
    unstated: str | None = None
    weights: Any = None
    default_weight: float | None = None
    component: str = "all"
    method: str = "auto"
    engine: str = "auto"
    threads: int | None = None
    cluster: Cluster | None = None
    tolerance: float = 0
    time_limit: float | None = None
    samples: int | None = None
    seed: int = 0
    components: bool = False
    center: bool = False
    path: bool = False
    ids: bool | None = None
    #: The side of a two-sided graph whose projection is measured, as `side_of` takes it.
    project: Any = None

    def __post_init__(self) -> None:
        check_choice("method", self.method, METHODS)
        check_choice("engine", self.engine, ENGINES)
        check_choice("component", self.component, COMPONENTS)
        check_default_weight(self.default_weight, self.weights, keyword="weights")
        if self.cluster is not None:
            _check_cluster(self.cluster, self.engine)
        if isinstance(self.mode, Assumed):
            self._normalize("unstated", self.mode.keyword)
        self._normalize("mode", check_mode(self.mode))
        if self.project is not None:
            self._check_projection()
        check_amount("tolerance", self.tolerance)  # A result repeats it as it was given.
        self._normalize("seed", check_count("seed", self.seed, 0))
        if self.threads is not None:
            self._normalize("threads", min(check_count("threads", self.threads, 1), _MOST_THREADS))
        if self.time_limit is not None:
            self._normalize("time_limit", check_amount("time_limit", self.time_limit))
        if self.samples is not None:
            self._normalize("samples", check_count("samples", self.samples, 1))

    def _check_projection(self) -> None:
        clashes = {
            option("weights"): self.weights is not None,
            option("mode", self.mode): self.mode != "all",
            option("component", self.component): self.component == "largest-strong",
        }
        for other, is_given in clashes.items():
            if is_given:
                raise InputError(
                    f"{option('project')} counts hops with direction ignored, so it cannot go "
                    f"with {other}. Leave one out."
                )

    def _normalize(self, name: str, value: Any) -> None:
        object.__setattr__(self, name, value)


def check_default_weight(default: Any, weight: Any, keyword: str = "weight") -> None:
    """A default weight needs a weight, which the caller names by `keyword`."""
    if default is not None and weight is None:
        raise InputError(
            f"{option('default_weight')} applies to weights. "
            f"Add {option(keyword)}, or leave it out."
        )


def check_mode(mode: Any) -> Literal["all", "out", "in"]:
    try:
        return _MODES[mode.lower() if isinstance(mode, str) else mode]
    except (KeyError, TypeError):
        raise InputError(f"mode must be 'all', 'out' or 'in', not {mode!r}.") from None


def check_choice(name: str, value: str, choices: tuple[str, ...]) -> None:
    if not isinstance(value, str) or value not in choices:
        raise InputError(f"{name} must be one of {', '.join(choices)}, not {value!r}.")


def check_count(name: str, value: Any, least: int) -> int:
    if value is True or not isinstance(value, int | numbers.Integral) or int(value) < least:
        raise InputError(f"{name} must be a whole number of {least} or more, not {value!r}.")
    return int(value)


def check_amount(name: str, value: Any) -> float:
    if value is True or not isinstance(value, int | numbers.Real) or value != value or value < 0:
        raise InputError(f"{name} must be a number of 0 or more, not {value!r}.")
    try:
        return float(value)
    except OverflowError:
        return math.inf


def _check_cluster(cluster: Any, engine: str) -> None:
    if engine == "igraph":
        raise InputError("A cluster runs the compiled engine. Use the engine 'auto'.")
    slots = getattr(cluster, "slots", None)
    if not (isinstance(slots, numbers.Integral) and int(slots) > 0 and hasattr(cluster, "bind")):
        raise InputError("cluster must be an object with 1 or more `slots` and a method `bind`.")
