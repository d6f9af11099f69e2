"""What is done with each graph of a batch. The loop and Spark know nothing of what it gives."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import pyarrow as pa

from extdiam_connectors.loaded import LoadedGraph
from extdiam_connectors.measure import measure, table_of
from extdiam_connectors.outline import outline


@dataclass(frozen=True)
class Analysis:
    """It is pickled for Spark's executors."""

    #: As `measure` takes them.
    settings: Mapping[str, Any]
    #: The names of the tables that are wanted.
    tables: tuple[str, ...] = ("nodes",)

    def of(self, loaded: LoadedGraph) -> tuple[dict[str, Any], dict[str, pa.Table]]:
        """A graph's outline and its tables. Those of a graph with no edges show the columns."""
        result = measure(loaded, self.settings)
        return outline(result), {name: table_of(result, name) for name in self.tables}
