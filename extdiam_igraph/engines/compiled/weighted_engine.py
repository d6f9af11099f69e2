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

#: Under a time limit, a table is begun only with this many times its modelled seconds left.
_TABLE_TIME_MARGIN = 3
#: For as long as a layout lives, the shrinking of each of its components, by first and last vertex.
_kept: WeakKeyDictionary[Layout, dict[tuple[int, int], Shrinking]] = WeakKeyDictionary()


class WeightedEngine(CompiledEngine):
    """Starts on the graph as it is, and later shrinks it or fills a table of all distances.

    It shrinks the largest component once the searches so far and those that are expected cost
    `patience` times the price. If an earlier run has searched it, more are likely, and it does not
    wait.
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
        search = self.full_search_seconds - costs.CALL
        is_dense = self._table_seconds < self.n * search * costs.BATCHED_SHARE
        self._may_tabulate = is_dense and cluster is None
        table_is_cheaper = self._table_seconds < costs.DENSE_SHRINKING_SEARCHES * search
        self._may_shrink = not (self._may_tabulate and table_is_cheaper)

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
        """Small components are not worth shrinking, alone or together."""
        starts, offsets = self._layout.starts, self._layout.forward.offsets
        components = starts.searchsorted(span.stop) - starts.searchsorted(span.start)
        arcs = int(offsets[span.stop] - offsets[span.start])
        steps = costs.search_steps(span.stop - span.start, arcs)
        if components != 1 or steps < shrinking.FEWEST_STEPS:
            return Shrinking(was_tried=True)
        return _kept.setdefault(self._layout, {}).setdefault((span.start, span.stop), Shrinking())

    def _before_searches(self) -> None:
        work = self.spent + self._expected
        if self._may_tabulate and work >= self._table_seconds:
            self._may_tabulate = False
            self._tabulate_if_it_fits()
        if self._may_shrink:
            self._shrink_if_due(work)

    def _tabulate_if_it_fits(self) -> None:
        """A table that the time limit cuts short leaves nothing, where searches leave bounds."""
        is_in_time = _TABLE_TIME_MARGIN * self._table_seconds < self._workers.seconds_left
        if not is_in_time or all_pairs.table_bytes(self.n) > memory_available() // 2:
            return
        graph, symmetric = self._layout.forward, not self.directed
        panels = all_pairs.all_distances(graph, self._workers, symmetric=symmetric)
        self.spent += self._table_seconds
        self._may_shrink = self.batches_close_sources = False
        self._use(partial(_table_reader, panels, self.n), self.n, batch_searches=1)

    def _shrink_if_due(self, work: float) -> None:
        kept, price = self._shrinking, costs.SHRINKING_SEARCHES * self.full_search_seconds
        kept.was_searched = True
        if not kept.was_tried and work >= self._patience * price:
            part = self._layout.restricted(self._largest)
            kept.shrunk = shrinking.shrink(part.forward, part.backward, self._workers)
            kept.was_tried = True
        self._may_shrink = not kept.was_tried
        if kept.shrunk is None:
            return
        steps, filling = kept.shrunk.forward.steps, kept.shrunk.forward.filling_steps
        batch = costs.WEIGHTED_BATCH_SEARCHES * (steps - filling) + costs.BATCH_FILLINGS * filling
        self._expected *= steps / costs.search_steps(self.n, self.arcs)
        self.batches_close_sources = not kept.shrunk.is_small_world
        self._use(partial(_folded_searcher, kept.shrunk, self._layout), steps, batch / steps)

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
