"""What the result of every measure offers, so that no caller needs to ask which one it holds."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Mapping, Sequence
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple

from extdiam_igraph.graph.arrays import Indices
from extdiam_igraph.graph.inputs.foreign import GraphLike
from extdiam_igraph.measures.histogram import Bin
from extdiam_igraph.measures.wording import Outline, Row, jsonable
from extdiam_igraph.run.component import request_for
from extdiam_igraph.run.request import Request
from extdiam_igraph.run.settings import Settings
from extdiam_igraph.runtime.progress import Listener
from extdiam_igraph.runtime.progress_bar import listener_for

if TYPE_CHECKING:
    import pandas as pd
    import pyarrow as pa
    from matplotlib.figure import Figure
    from typing_extensions import Self


class Summary(NamedTuple):
    """A result in words: labelled rows, the label of the one that matters most, and a histogram."""

    rows: list[Row]
    emphasis: str
    title: str
    bins: Sequence[Bin]


class Column(NamedTuple):
    """One column of the table of groups: its heading, least width, and each group's text."""

    heading: str
    width: int
    cell: Callable[[Outline], str]


class Measured(ABC):
    """A measure is a subclass of this, and a line in `registry`."""

    #: What the values are called if the time limit passes first.
    ESTIMATES: ClassVar[str] = "estimates"
    #: The columns that can become node properties, each with what it adds to the property's name.
    PROPERTIES: ClassVar[Mapping[str, str]] = {}

    if TYPE_CHECKING:
        # Every result has these, as fields or as properties.
        @property
        def vertices(self) -> int: ...
        @property
        def graph_vertices(self) -> int: ...
        @property
        def scope(self) -> str: ...
        @property
        def exact(self) -> bool: ...
        @property
        def timed_out(self) -> bool: ...
        @property
        def outside_ids(self) -> pa.Array: ...
        @property
        def graph_ids(self) -> pa.Array: ...

    edges: int
    mode: str
    weighted: bool
    engine: str

    @classmethod
    def of(
        cls,
        graph: GraphLike,
        settings: Settings,
        progress: bool | Listener | Callable[[Any], object] = False,
    ) -> Self:
        """Check the graph against the settings, and measure it."""
        with listener_for(progress) as listener:
            return cls.compute(request_for(graph, settings, listener))

    @classmethod
    @abstractmethod
    def compute(cls, request: Request) -> Self:
        """Run the measure."""

    @abstractmethod
    def findings(self) -> dict[str, Any]:
        """The measure's own part of the outline."""

    def outline(self) -> dict[str, Any]:
        """The few plain values that sum the result up. They are cheap enough for every group."""
        size: dict[str, Any] = {"vertices": self.vertices, "edges": self.edges}
        if self.scope != "all":
            size |= {"component": self.scope, "graph_vertices": self.graph_vertices}
        run = ("exact", "timed_out", "mode", "weighted", "engine")
        return size | self.findings() | {name: getattr(self, name) for name in run}

    def details(self) -> dict[str, Any]:
        """The outline, and what is worth adding for a single graph, such as vertices by name."""
        return self.outline()

    def shown_ids(self) -> list[Any]:
        """The ids of the few vertices that `details` names."""
        return []

    def show_as(self, names: Mapping[Any, Any]) -> None:
        """From now on, `details` calls the vertices with these ids by these names."""
        vars(self)["_names"] = names  # A result's own fields are frozen.

    def _shown(self, ids: list[Any]) -> list[Any]:
        """Vertices as `details` gives them."""
        names = vars(self).get("_names")
        return [jsonable(names.get(each, each) if names else each) for each in ids]

    @abstractmethod
    def summary(self) -> Summary:
        """The details, worded for a terminal."""

    @staticmethod
    def answer(outline: Outline) -> str | None:
        """The answer alone, for a script; None if it is a whole table."""
        return None

    @classmethod
    @abstractmethod
    def columns(cls, settings: Settings) -> list[Column]:
        """What the table of groups shows of each outline, after the size of the group."""

    @abstractmethod
    def to_arrow(self) -> pa.Table:
        """The result's own rows."""

    def to_pandas(self) -> pd.DataFrame:
        """The rows of `to_arrow`, as a data frame. It needs pandas."""
        return self.to_arrow().to_pandas()

    def table(self, name: str) -> pa.Table:
        """The table that the option of this name writes. Vertices are in a column `id`."""
        return self.to_arrow()

    def node_properties(self) -> pa.Table:
        """`id`, `component`, and the `PROPERTIES` to set. Those left out are to be removed."""
        return self.to_arrow().select(["id", "component", *self.PROPERTIES])

    def plot(self, name: str = "Graph", unit: str | None = None) -> Figure:
        """A picture that a notebook shows, and that `savefig` saves. It needs Matplotlib.

        `name` starts its title. `unit` is what distances are measured in, such as "km".
        """
        from extdiam_igraph.measures.drawing import Picture, own_style

        with own_style():
            figure = Picture(figsize=(11, 5.2), layout="constrained")
            self.draw(figure, name, unit or ("sum of weights" if self.weighted else "hops"))
        return figure

    @abstractmethod
    def draw(self, figure: Figure, name: str, unit: str) -> None:
        """Draw the result for the graph called `name`, whose distances are in `unit`."""

    @classmethod
    def can_unite(cls, settings: Settings, tables: Collection[str]) -> bool:
        """Whether `of_union` would give each graph the outline and `tables` that it has alone."""
        return False

    @classmethod
    def of_union(
        cls, graph: GraphLike, owner: Indices, edge_counts: Indices, settings: Settings
    ) -> tuple[list[dict[str, Any]], pa.Table]:
        """Measure many small graphs at once: each one's outline, and a row for each vertex.

        `graph` holds them side by side, and `owner`, which rises, says whose each vertex is.
        """
        raise NotImplementedError
