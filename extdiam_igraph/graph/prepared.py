"""The one form that every kind of input graph takes."""

from __future__ import annotations

import numbers
from collections.abc import Callable, Mapping, Sized
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any, Literal, TypeAlias

import numpy as np

from extdiam_igraph.arguments import ASSUMED, Assumed, checked_call
from extdiam_igraph.errors import InputError, type_name
from extdiam_igraph.graph.adjacency import Adjacency
from extdiam_igraph.graph.arrays import Floats, Ints, Mask
from extdiam_igraph.graph.build.layout import Layout
from extdiam_igraph.graph.inputs.foreign import (
    build_igraph,
    is_frame,
    is_instance,
    plain_list,
    snapshot,
    unmasked,
)
from extdiam_igraph.graph.inputs.igraph_edges import edge_arrays
from extdiam_igraph.graph.weights import Weights
from extdiam_igraph.runtime.memory import check_counts, check_size

if TYPE_CHECKING:
    import igraph
    import pyarrow as pa

#: Which way edges are followed.
Mode: TypeAlias = Literal["all", "out", "in"]
#: The attribute by which an igraph graph made here remembers that nobody stated its direction.
ASSUMED_ATTRIBUTE = "direction_assumed"


class PreparedGraph:
    """A graph as flat arrays, accepted wherever a graph is. It holds no distances and no answers.

    Get one from `prepare`, `from_table` or `from_indices`.
    """

    _n: int
    _edges: tuple[Ints, Ints] | igraph.Graph
    _directed: bool
    #: Whether it is directed only because its input did not say.
    direction_is_assumed = False
    #: Whether it came from `prepare`, so that work which later calls gain from is worth doing.
    is_for_many_calls = False
    #: The `Side` to project onto, if `read_graph` was given one before the graph was prepared.
    side: Any = None
    #: The ids as they were given: a list, an Arrow column, or None for the positions.
    labels: Any
    _id_type: object
    _attributes: Mapping[str, Any]
    #: The layouts for hops that have been built.
    layouts: dict[Mode, Layout]
    #: The latest weights, and the layouts for them.
    _weighted: tuple[Floats, dict[Mode, Layout]] | None = None
    #: The latest named column of weights, with its default, and what came of checking it.
    checked_weights: tuple[tuple[Any, float | None], Weights] | None = None
    #: The same graph in igraph, if there is one, so that igraph need not build it again.
    native: igraph.Graph | None

    def __init__(self, *arguments: Any, **keywords: Any) -> None:
        raise InputError("Get a PreparedGraph from prepare, from_table or from_indices.")

    @classmethod
    def unchecked(
        cls,
        n: int,
        edges: tuple[Ints, Ints] | igraph.Graph,
        directed: bool,
        labels: Any,
        attributes: Mapping[str, Any],
        id_type: object = None,
    ) -> PreparedGraph:
        """The kernels trust `edges`, so nobody else may hold those arrays.

        `directed` is `ASSUMED` for an input that does not say.
        """
        graph = cls.__new__(cls)
        graph._n, graph._edges, graph._directed = n, edges, bool(directed)
        graph.direction_is_assumed = isinstance(directed, Assumed)
        graph.labels, graph._id_type, graph._attributes = labels, id_type, attributes
        graph.layouts = {}
        graph.native = None if isinstance(edges, tuple) else edges
        return graph

    @classmethod
    def from_table(cls, table: pa.Table, *, nodes: pa.Array | None = None) -> PreparedGraph:
        """One arc a row, between the columns that are named as endpoints, or else the first two.

        The other columns become edge attributes. `nodes` adds ids that no edge need mention.
        """
        from extdiam_igraph.graph.inputs.tables import from_frame

        if not is_frame(table):
            raise InputError(f"A {type_name(table)} is not a table. Use prepare.")
        return cls.unchecked(*from_frame(table, {}, None, nodes, lasting=True))

    @classmethod
    @checked_call
    def from_indices(
        cls,
        n: int,
        sources: Any,
        targets: Any,
        *,
        directed: bool = True,
        ids: pa.Array | None = None,
        attributes: Mapping[str, Any] | None = None,
    ) -> PreparedGraph:
        """Edges between the vertices `0 .. n-1`, which `ids` may name."""
        sources, targets = unmasked(sources), unmasked(targets)
        is_count = isinstance(n, numbers.Integral) and n >= 0
        if not is_count or sources.ndim != 1 or sources.shape != targets.shape:
            raise InputError("Give a vertex count, and two flat arrays of the same length.")
        n = int(n)
        check_counts(n, sources.size)
        for side in (sources, targets):
            if side.size and (side.dtype.kind not in "iu" or side.min() < 0 or side.max() >= n):
                raise InputError(f"Edge ends must be integers from 0 to {n - 1}.")
        if ids is not None and len(ids) != n:
            raise InputError(f"There are {len(ids)} ids for {n} vertices. Give one for each.")
        for name, column in (attributes or {}).items():
            if not isinstance(column, Sized) or len(column) != sources.size:
                raise InputError(f"The attribute {name!r} needs one value for each edge.")
        # Copies, because the kernels trust these numbers and the caller could change the originals.
        ends = np.array(sources, np.int32), np.array(targets, np.int32)
        columns = {name: snapshot(column) for name, column in (attributes or {}).items()}
        return cls.unchecked(n, ends, directed, snapshot(ids), columns)

    def vcount(self) -> int:
        return self._n

    def ecount(self) -> int:
        """The number of edges as given, loops and repeats included."""
        return self._edges[0].size if isinstance(self._edges, tuple) else int(self._edges.ecount())

    def is_directed(self) -> bool:
        return self._directed

    @property
    def sources(self) -> Ints:
        """The vertex that each edge leaves."""
        return self.ends[0]

    @property
    def targets(self) -> Ints:
        """The vertex that each edge enters."""
        return self.ends[1]

    @property
    def attributes(self) -> Mapping[str, Any]:
        """The columns that `weights` can name, each with one value an edge."""
        return self._attributes

    @cached_property
    def ids(self) -> pa.Array:
        """The id of each vertex: its name if it has one, else its index."""
        return self.id_reader()()

    @checked_call
    def to_igraph(self, directed: bool | None = None) -> igraph.Graph:
        """A new `igraph.Graph` with the ids in `vs["name"]` and the attributes in `es`."""
        is_directed = self._directed if directed is None else directed
        graph = build_igraph(self._n, self.sources, self.targets, is_directed)
        if directed is None and self.direction_is_assumed:
            graph[ASSUMED_ATTRIBUTE] = True
        graph.vs["name"] = self.ids.to_pylist()
        graph["id_type"] = str(self.ids.type)
        for name, column in self._attributes.items():
            graph.es[name] = plain_list(column)
        return graph

    def __repr__(self) -> str:
        kind = "directed" if self._directed else "undirected"
        return f"<PreparedGraph: {self._n:,} vertices, {self.ecount():,} edges, {kind}>"

    def __getstate__(self) -> dict[str, Any]:
        """Copied arrays are writeable, so a copy has to lock its `ends` afresh."""
        return {name: value for name, value in vars(self).copy().items() if name != "ends"}

    # The methods from here on are for the layers of this package, and not for users' programs.

    def adjacency(self) -> Adjacency:
        """Neighbour lists in this graph's own numbering, with direction ignored."""
        return Adjacency.from_edges(self._n, self.sources, self.targets)

    @cached_property
    def ends(self) -> tuple[Ints, Ints]:
        ends = self._edges if isinstance(self._edges, tuple) else edge_arrays(self._edges)
        for side in ends:
            side.flags.writeable = False
        return ends

    def detached(self) -> PreparedGraph:
        """A copy that later changes to the caller's igraph graph do not reach."""
        if isinstance(self._edges, tuple):
            return self
        return self.unchecked(
            self._n, self.ends, self._direction, self.labels, dict(self._attributes), self._id_type
        )

    def with_edges(self, kept: Mask) -> PreparedGraph:
        """The same vertices with only some of the edges, and no attributes."""
        ends = self.sources[kept], self.targets[kept]
        return self.unchecked(self._n, ends, self._direction, self.labels, {}, self._id_type)

    @property
    def _direction(self) -> bool:
        return ASSUMED if self.direction_is_assumed else self._directed

    def id_reader(self) -> Callable[[], pa.Array]:
        """A way to get the ids later that does not keep the edges alive."""
        return partial(_read_ids, self._n, self.labels, self._id_type)

    def arcs(self, mode: Mode, weights: Weights | None) -> tuple[Ints, Ints, Any]:
        """Tails, heads and lengths as `mode` sees them, without the edges of infinite weight."""
        tails, heads = self.ends
        if mode == "in":
            tails, heads = heads, tails
        if weights is None:
            return tails, heads, None
        usable = weights.finite
        return tails[usable], heads[usable], weights.values[usable]

    def layout(self, mode: Mode, weights: Weights | None, *, lazy: bool = False) -> Layout:
        """The form that the kernels search. It is kept, for hops and for the latest weights."""
        kept = self.layouts if weights is None else self._layouts_for(weights.values)
        if mode not in kept:
            weighted, directed = weights is not None, mode != "all"
            check_size(
                self._n, self.ecount(), weighted=weighted, directed=directed, keeps_edges=True
            )
            arcs = self.arcs(mode, weights)
            kept[mode] = Layout.build(self._n, *arcs, directed=directed, lazy=lazy)
        return kept[mode]

    def _layouts_for(self, values: Floats) -> dict[Mode, Layout]:
        """Weights are known by their values, since the caller may have changed a named column."""
        kept = self._weighted
        if kept is None or not (kept[0] is values or np.array_equal(kept[0], values)):
            kept = self._weighted = values, {}
        return kept[1]

    def localize(self) -> None:
        """Renumber the kept layout that `lazy` left in its order."""
        self.layouts["all"] = self.layouts["all"].localized()


def _read_ids(n: int, labels: Any, id_type: object) -> pa.Array:
    from extdiam_igraph.graph.numbering.labels import ids_from_labels
    from extdiam_igraph.graph.tabular.columns import as_arrow

    if labels is None:
        return as_arrow(np.arange(n))
    if is_instance(labels, "pyarrow", "ChunkedArray"):
        return labels.combine_chunks()
    return labels if is_instance(labels, "pyarrow", "Array") else ids_from_labels(labels, id_type)
