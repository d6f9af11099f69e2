"""The compiled engine for weights, which changes how it searches once that would repay."""

from __future__ import annotations

from functools import partial
from weakref import WeakKeyDictionary

from extdiam_igraph.engines import costs
from extdiam_igraph.engines.compiled.engine import CompiledEngine, NewSearcher
from extdiam_igraph.engines.compiled.shrinking import shrunk as shrinking
from extdiam_igraph.engines.compiled.shrinking.folded_searcher import FoldedSearcher
from extdiam_igraph.engines.compiled.shrinking.shrunk import Shrinking, Shrunk
from extdiam_igraph.engines.compiled.weights import all_pairs
from extdiam_igraph.engines.compiled.weights.weighted_searchers import WeightSearcher
from extdiam_igraph.graph.arrays import Floats, Indices, Lengths
from extdiam_igraph.graph.build.layout import Layout
from extdiam_igraph.runtime.memory import memory_available
from extdiam_igraph.runtime.threads import Cluster, Workers

#: For as long as a layout lives, the shrinking of each of its components, by first and last vertex.
_kept: WeakKeyDictionary[Layout, dict[tuple[int, int], Shrinking]] = WeakKeyDictionary()


class WeightedEngine(CompiledEngine):
    """Starts on the graph as it is. It shrinks the largest component, or fills a table of all
    distances, once the searches so far and those that are expected cost enough.

    `patience` is how many times the price of shrinking that must be. It is 0 for a layout that an
    earlier run has searched, since more are then likely to follow.
    """

    def __init__(
        self, layout: Layout, workers: Workers, cluster: Cluster | None = None, patience: float = 0
    ) -> None:
        super().__init__(layout, workers, cluster)
        self._largest = slice(0, int(layout.starts[1]) if self.n else 0)
        self._shrinking = self._kept_for(self._largest)
        self._patience = 0 if self._shrinking.was_searched else patience
        self._expected = 0.0
        if self.arcs >= costs.DENSE_DEGREE * self.n:
            self._batch_searches = costs.DENSE_BATCH_SEARCHES
        self._table_seconds = costs.all_pairs(self.n, symmetric=not self.directed)
        self._may_tabulate = cluster is None
        hub_searches = costs.DENSE_SHRINKING_SEARCHES * self.full_search_seconds
        self._may_shrink = not (self._may_tabulate and self._table_seconds < hub_searches)

    def row_along_arcs(self, source: int, *, backward: bool = False) -> Lengths:
        graph = self._layout.backward if backward else self._layout.forward
        search = partial(WeightSearcher(graph, self._workers.stop).distances, source)
        ((row, steps),) = self._workers.run([search], self.full_search_seconds)
        self.spent += self._seconds(steps, 1) + costs.CALL
        return row

    def expect(self, seconds: float) -> None:
        self._expected = seconds

    def restricted(self, vertices: slice | Indices) -> WeightedEngine:
        layout = self._layout.restricted(vertices)
        if not isinstance(vertices, slice):  # Such a part lasts for one run only.
            part = WeightedEngine(layout, self._workers, self._cluster, costs.SHRINKING_PATIENCE)
        else:
            part = WeightedEngine(layout, self._workers, self._cluster, self._patience)
            part._shrinking = self._kept_for(vertices)
        part.budget = self.budget
        return part

    def _kept_for(self, span: slice) -> Shrinking:
        """Runs of small components are not worth shrinking, alone or together."""
        starts, offsets = self._layout.starts, self._layout.forward.offsets
        is_component = (
            span.stop == starts[min(starts.searchsorted(span.start) + 1, starts.size - 1)]
        )
        arcs = int(offsets[span.stop] - offsets[span.start])
        if (
            not is_component
            or costs.search_steps(span.stop - span.start, arcs) < shrinking.FEWEST_STEPS
        ):
            return Shrinking(was_tried=True)
        return _kept.setdefault(self._layout, {}).setdefault((span.start, span.stop), Shrinking())

    def _before_searches(self) -> None:
        work = self.spent + self._expected
        if self._may_tabulate and self._table_pays(work):
            self._tabulate()
        elif self._may_shrink:
            kept, price = self._shrinking, costs.SHRINKING_SEARCHES * self.full_search_seconds
            kept.was_searched = True
            if not kept.was_tried and work >= self._patience * price:
                part = self._layout.restricted(self._largest)
                kept.shrunk = shrinking.shrink(part.forward, part.backward, self._workers)
                kept.was_tried = True
            self._may_shrink = not kept.was_tried
            if kept.shrunk is not None:
                self._search_shrunk(kept.shrunk)

    def _table_pays(self, work: float) -> bool:
        price = self._table_seconds
        if work < price:
            return False
        # Work that is done says that more may come, but never more than a search from everywhere.
        at_most = self.n * self._lone_search_seconds * costs.BATCHED_SHARE
        self._may_tabulate = (
            price < at_most and all_pairs.table_bytes(self.n) < memory_available() // 2
        )
        return self._may_tabulate

    def _tabulate(self) -> None:
        panels = all_pairs.all_distances(
            self._layout.forward, self._workers, symmetric=not self.directed
        )
        self._may_shrink = self._may_tabulate = False
        self.spent += self._table_seconds
        self._use(partial(_table_reader, panels, self.n), self.n, batch_searches=1)

    def _search_shrunk(self, shrunk: Shrunk) -> None:
        folded = shrunk.forward
        core = folded.steps - folded.filling_steps
        batch = costs.WEIGHTED_BATCH_SEARCHES * core + costs.BATCH_FILLINGS * folded.filling_steps
        self._expected *= folded.steps / costs.search_steps(self.n, self.arcs)
        self._use(
            partial(_folded_searcher, shrunk, self._layout), folded.steps, batch / folded.steps
        )

    def _use(self, new_searcher: NewSearcher, steps: int, batch_searches: float) -> None:
        """Search another way from now on, at these prices of a search and of a batch."""
        self._new_searcher, self._batch_searches = new_searcher, batch_searches
        self.search_seconds = self._lone_search_seconds = self._seconds(steps, 1) + costs.CALL
        self._searchers.clear()
        self._remote, self._one_by_one = None, 0


def _folded_searcher(
    shrunk: Shrunk, layout: Layout, backward: bool, stop: Indices
) -> FoldedSearcher:
    if backward:
        return FoldedSearcher(shrunk.backward, layout.backward, stop)
    return FoldedSearcher(shrunk.forward, layout.forward, stop)


def _table_reader(panels: Floats, n: int, backward: bool, _: Indices) -> all_pairs.TableReader:
    return all_pairs.TableReader(panels, n, backward=backward)
