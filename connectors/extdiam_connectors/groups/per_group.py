"""What is done with each group's graph. The loop and Spark know nothing of what it gives."""

from dataclasses import dataclass
from typing import Any

import pyarrow as pa

from extdiam_connectors.loaded import LoadedGraph
from extdiam_igraph.connect.measuring import MEASURES, Settings, measure
from extdiam_igraph.connect.results import Measured

#: A batch of small groups, and so a union of them, has about this many rows at most.
BATCH_ROWS = 2**18


@dataclass(frozen=True)
class Analysis:
    """It is pickled for Spark's executors."""

    settings: Settings
    #: The names of the tables that are wanted.
    tables: tuple[str, ...] = ("output",)
    batch_rows: int = BATCH_ROWS

    @property
    def result_type(self) -> type[Measured]:
        return MEASURES[self.settings.goal].result_type

    @property
    def can_unite(self) -> bool:
        """Whether small groups may be measured together, as one graph."""
        return self.result_type.can_unite(self.settings, self.tables)

    def of(self, loaded: LoadedGraph) -> tuple[dict[str, Any], dict[str, pa.Table]]:
        """A graph's outline and its tables. Those of a graph with no edges show the columns."""
        result = measure(loaded.graph, loaded.fitted(self.settings))
        return result.outline(), {name: result.table(name) for name in self.tables}
