"""The one form that every kind of input graph takes."""

from __future__ import annotations

import itertools
import numbers
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping, Sized
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any, Literal, TypeAlias

import numpy as np

from extdiam_igraph.errors import InputError
from extdiam_igraph.graph.adjacency import Adjacency
from extdiam_igraph.graph.arrays import Indices, Ints
from extdiam_igraph.graph.layout import Layout
from extdiam_igraph.graph.weights import Weights
from extdiam_igraph.limits import MAX_EDGES, MAX_VERTICES, check_size

if TYPE_CHECKING:
    import igraph
    import pyarrow as pa

#: Which way edges are followed.
Mode: TypeAlias = Literal["all", "out", "in"]
#: An igraph or NetworkX graph, a `PreparedGraph`, an Arrow edge table or an (m, 2) array.
GraphLike: TypeAlias = Any


class PreparedGraph:
    """A graph as flat arrays, accepted wherever a graph is. It holds no distances and no answers.

    Get one from `prepare`, `from_table` or `from_indices`.
    """

    _n: int
    _edges: tuple[Ints, Ints] | igraph.Graph
    _directed: bool
    _labels: Any
    _id_type: object
    _attributes: Mapping[str, Any]
    _layouts: dict[Mode, Layout]
    #: The same graph in igraph, if there is one, so that igraph need not build it again.
    _native: igraph.Graph | None

    def __init__(self, *arguments: Any, **keywords: Any) -> None:
        raise InputError("Get a PreparedGraph from prepare, from_table or from_indices.")

    @classmethod
    def _unchecked(
        cls,
        n: int,
        edges: tuple[Ints, Ints] | igraph.Graph,
        directed: bool,
        labels: Any,
        attributes: Mapping[str, Any],
        id_type: object = None,
    ) -> PreparedGraph:
        """The kernels trust `edges`, so nobody else may hold those arrays."""
        graph = cls.__new__(cls)
        graph._n, graph._edges, graph._directed = n, edges, directed
        graph._labels, graph._id_type, graph._attributes = labels, id_type, attributes
        graph._layouts = {}
        graph._native = None if isinstance(edges, tuple) else edges
        return graph

    @classmethod
    def from_table(cls, table: pa.Table, *, nodes: pa.Array | None = None) -> PreparedGraph:
        """One arc a row, from column `source` to column `target`, or else the first two columns.

        The other columns become edge attributes. `nodes` adds ids that no edge need mention.
        """
        from extdiam_igraph.graph.ids import encode_ids, ids_from_labels

        if not _is_table(table):
            raise InputError(f"A {type(table).__name__} is not an Arrow table. Use prepare.")
        names = table.schema.names
        if len(names) < 2:
            raise InputError(f"An edge table needs two columns of ids, and this has {names}.")
        named = "source" in names and "target" in names
        ends = [names.index("source"), names.index("target")] if named else [0, 1]
        columns = {"source": table.column(ends[0]), "target": table.column(ends[1])}
        if nodes is not None:
            if isinstance(nodes, str | bytes) or not isinstance(nodes, Iterable):
                raise InputError(f"nodes must be an array or list of ids, not {nodes!r}.")
            is_arrow = hasattr(nodes, "null_count")
            columns["nodes"] = nodes if is_arrow else ids_from_labels(list(nodes))
        _check_counts(0, table.num_rows)
        ids, (sources, targets, *_) = encode_ids(columns)
        attributes = {name: table.column(i) for i, name in enumerate(names) if i not in ends}
        return cls._unchecked(len(ids), (sources, targets), True, ids, attributes)

    @classmethod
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
        sources, targets = _unmasked(sources), _unmasked(targets)
        is_count = isinstance(n, numbers.Integral) and n >= 0
        if not is_count or sources.ndim != 1 or sources.shape != targets.shape:
            raise InputError("Give a vertex count, and two flat arrays of the same length.")
        n = int(n)
        _check_counts(n, sources.size)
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
        return cls._unchecked(n, ends, bool(directed), ids, dict(attributes or {}))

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
        return self._ends[0]

    @property
    def targets(self) -> Ints:
        """The vertex that each edge enters."""
        return self._ends[1]

    @property
    def attributes(self) -> Mapping[str, Any]:
        """The columns that `weights` can name, each with one value an edge."""
        return self._attributes

    @cached_property
    def ids(self) -> pa.Array:
        """The id of each vertex: its name if it has one, else its index."""
        return self._id_reader()()

    def to_igraph(self, directed: bool | None = None) -> igraph.Graph:
        """A new `igraph.Graph` with the ids in `vs["name"]` and the attributes in `es`."""
        directed = self._directed if directed is None else directed
        graph = build_igraph(self._n, self.sources, self.targets, directed)
        graph.vs["name"] = self.ids.to_pylist()
        graph["id_type"] = str(self.ids.type)
        for name, column in self._attributes.items():
            is_arrow = hasattr(column, "to_pylist")
            graph.es[name] = column.to_pylist() if is_arrow else np.asarray(column).tolist()
        return graph

    def __repr__(self) -> str:
        kind = "directed" if self._directed else "undirected"
        return f"<PreparedGraph: {self._n:,} vertices, {self.ecount():,} edges, {kind}>"

    def __getstate__(self) -> dict[str, Any]:
        """Copied arrays are writeable, so a copy has to lock its `_ends` afresh."""
        return {name: value for name, value in vars(self).copy().items() if name != "_ends"}

    def _adjacency(self) -> Adjacency:
        """Neighbour lists in this graph's own numbering, with direction ignored."""
        return Adjacency.from_edges(self._n, self.sources, self.targets)

    @cached_property
    def _ends(self) -> tuple[Ints, Ints]:
        ends = self._edges if isinstance(self._edges, tuple) else edge_arrays(self._edges)
        for side in ends:
            side.flags.writeable = False
        return ends

    def _detached(self) -> PreparedGraph:
        """A copy that later changes to the caller's igraph graph do not reach."""
        if isinstance(self._edges, tuple):
            return self
        return self._unchecked(
            self._n, self._ends, self._directed, self._labels, dict(self._attributes), self._id_type
        )

    def _id_reader(self) -> Callable[[], pa.Array]:
        """A way to get the ids later that does not keep the edges alive."""
        return partial(_read_ids, self._n, self._labels, self._id_type)

    def _arcs(self, mode: Mode, weights: Weights | None) -> tuple[Ints, Ints, Any]:
        """Tails, heads and lengths as `mode` sees them, without the edges of infinite weight."""
        tails, heads = self._ends[::-1] if mode == "in" else self._ends
        if weights is None:
            return tails, heads, None
        usable = weights.finite
        return tails[usable], heads[usable], weights.values[usable]

    def _layout(self, mode: Mode, weights: Weights | None) -> Layout:
        """The form that the kernels search. Without weights it is built once and kept."""
        if weights is None and mode in self._layouts:
            return self._layouts[mode]
        check_size(self._n, self.ecount(), weighted=weights is not None, directed=mode != "all")
        layout = Layout.build(self._n, *self._arcs(mode, weights), directed=mode != "all")
        if weights is None:
            self._layouts[mode] = layout
        return layout


def as_prepared(g: GraphLike, nodes: pa.Array | None = None) -> PreparedGraph:
    """Any accepted graph as a `PreparedGraph`, to be used within the present call."""
    if _is_table(g):
        return PreparedGraph.from_table(g, nodes=nodes)
    if isinstance(g, np.ndarray | list | tuple):
        return PreparedGraph.from_table(_table_of_pairs(g), nodes=nodes)
    if nodes is not None:
        raise InputError(
            "`nodes` goes with an edge table or array. Add vertices to a graph itself."
        )
    if isinstance(g, PreparedGraph):
        return g
    if is_igraph(g):
        return _from_igraph(g)
    if is_networkx(g):
        return _from_networkx(g)
    raise InputError(
        f"A {type(g).__name__} is not a graph. Give an igraph or NetworkX graph, an Arrow edge "
        "table or an (m, 2) array; extdiam_connectors.read_graph reads files and databases."
    )


def is_igraph(g: GraphLike) -> bool:
    return _is_instance(g, "igraph", "Graph")


def is_networkx(g: GraphLike) -> bool:
    return _is_instance(g, "networkx", "Graph")


def build_igraph(n: int, tails: Ints, heads: Ints, directed: bool) -> igraph.Graph:
    """igraph takes pairs of Python integers several times faster than it takes an array."""
    import igraph

    return igraph.Graph(n, zip(tails.tolist(), heads.tolist(), strict=True), directed=directed)


def edge_arrays(g: igraph.Graph) -> tuple[Ints, Ints]:
    """The tails and heads of an igraph graph's edges."""
    return _split_pairs(itertools.chain.from_iterable(g.get_edgelist()), g.ecount())


def _is_instance(g: GraphLike, package: str, class_name: str) -> bool:
    """`isinstance` that imports nothing: an object of a package not yet imported cannot exist."""
    return isinstance(g, getattr(sys.modules.get(package), class_name, ()))


def _is_table(g: GraphLike) -> bool:
    return _is_instance(g, "pyarrow", "Table") or _is_instance(g, "pyarrow", "RecordBatch")


def _unmasked(ends: Any) -> Indices:
    """A plain array. Converting a masked one would take whatever lies under the mask for an id."""
    if hasattr(ends, "mask") and np.ma.is_masked(ends):
        row = int(np.argwhere(np.atleast_1d(ends.mask))[0, 0])
        raise InputError(f"An edge end in row {row + 1} is masked. Fill in or remove such rows.")
    return np.asarray(ends)


def _check_counts(n: int, edges: int) -> None:
    if n > MAX_VERTICES or edges > MAX_EDGES:
        check_size(n, edges)


def _read_ids(n: int, labels: Any, id_type: object) -> pa.Array:
    from extdiam_igraph.graph.columns import as_arrow
    from extdiam_igraph.graph.ids import ids_from_labels

    if labels is None:
        return as_arrow(np.arange(n))
    if _is_instance(labels, "pyarrow", "ChunkedArray"):
        return labels.combine_chunks()
    return labels if _is_instance(labels, "pyarrow", "Array") else ids_from_labels(labels, id_type)


def _table_of_pairs(pairs: Any) -> pa.Table:
    import pyarrow as pa

    from extdiam_igraph.graph.columns import as_arrow
    from extdiam_igraph.graph.ids import ids_from_labels

    pairs = _unmasked(pairs) if isinstance(pairs, np.ndarray) else np.array(pairs, object)
    if pairs.shape == (0,):
        pairs = np.empty((0, 2), np.int64)
    if pairs.ndim != 2 or pairs.shape[1] != 2:
        raise InputError(f"An edge array must have the shape (m, 2), not {pairs.shape}.")
    if pairs.dtype.kind == "f" and pairs.dtype.itemsize > 8:
        raise InputError(f"An edge array holds {pairs.dtype}. Store ids as integers or text.")
    numeric = pairs.dtype.kind in "iuf"
    sides = [as_arrow(s) if numeric else ids_from_labels(s.tolist()) for s in pairs.T]
    return pa.Table.from_arrays(sides, names=["source", "target"])


def _split_pairs(flat: Any, edges: int) -> tuple[Ints, Ints]:
    pairs = np.fromiter(flat, np.int32, 2 * edges)
    return pairs[0::2].copy(), pairs[1::2].copy()


class _EdgeAttributes(Mapping[str, Any]):
    """An igraph graph's edge attributes, each copied only if it is asked for."""

    def __init__(self, g: igraph.Graph) -> None:
        self._g = g

    def __getitem__(self, name: str) -> Any:
        return self._g.es[name]

    def __iter__(self) -> Iterator[str]:
        yield from self._g.edge_attributes()

    def __len__(self) -> int:
        return len(self._g.edge_attributes())


def _from_igraph(g: igraph.Graph) -> PreparedGraph:
    _check_counts(g.vcount(), g.ecount())
    names = g.vs["name"] if "name" in g.vertex_attributes() else None
    id_type = g["id_type"] if "id_type" in g.attributes() else None
    return PreparedGraph._unchecked(
        g.vcount(), g, g.is_directed(), names, _EdgeAttributes(g), id_type
    )


def _from_networkx(g: Any) -> PreparedGraph:
    number = {node: place for place, node in enumerate(g)}
    edges = list(g.edges(data=True))
    ends = _split_pairs((number[end] for edge in edges for end in edge[:2]), len(edges))
    names = {name for _, _, data in edges for name in data}
    attributes = {name: [data.get(name) for _, _, data in edges] for name in names}
    return PreparedGraph._unchecked(len(number), ends, g.is_directed(), list(number), attributes)
