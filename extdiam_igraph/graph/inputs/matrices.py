"""Adjacency matrices: an edge from i to j wherever the entry in row i and column j is not 0."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from extdiam_igraph.arguments import ASSUMED
from extdiam_igraph.errors import InputError, type_name, warn
from extdiam_igraph.graph.inputs.foreign import is_instance
from extdiam_igraph.graph.inputs.symmetry import equal_but_for_rounding, last_bits
from extdiam_igraph.graph.prepared import PreparedGraph
from extdiam_igraph.runtime.memory import check_counts

#: The rows, columns and values of a matrix's entries, row by row.
_Entries = tuple[NDArray[Any], NDArray[Any], NDArray[Any]]


def is_matrix(g: Any) -> bool:
    """A 2 x 2 array is none: it is two edges."""
    if isinstance(g, np.ndarray):
        return g.ndim == 2 and g.shape[0] == g.shape[1] != 2
    return _is_sparse(g) or is_labelled_matrix(g)


def is_labelled_matrix(g: Any) -> bool:
    """Whether `g` is a pandas frame of numbers whose rows and columns have the same labels."""
    if not is_instance(g, "pandas", "DataFrame") or not 0 < g.shape[0] == g.shape[1]:
        return False
    return all(kind.kind in "biuf" for kind in g.dtypes) and set(g.index) == set(g.columns)


def bare_if_unlabelled(g: Any) -> Any:
    """A 2 x 2 frame whose columns pandas numbered is two edges, as its array is."""
    is_small = is_labelled_matrix(g) and len(g) == 2
    return g.to_numpy() if is_small and is_instance(g.columns, "pandas", "RangeIndex") else g


def from_matrix(matrix: Any) -> PreparedGraph:
    """Undirected if it is symmetric but for rounding. The entries are the attribute "weight"."""
    labels = None
    if len(matrix.shape) != 2 or matrix.shape[0] != matrix.shape[1]:
        raise InputError(
            f"An adjacency matrix must be square, and this {type_name(matrix)} has the shape "
            f"{matrix.shape}. For a bipartite graph, pass "
            "scipy.sparse.bmat([[None, B], [B.T, None]])."
        )
    if is_instance(matrix, "pandas", "DataFrame"):
        matrix, labels = _unlabelled(matrix)
    if matrix.dtype.kind not in "biuf":
        raise InputError(
            f"A square {type_name(matrix)} is an adjacency matrix, and must hold real numbers, not "
            f"{matrix.dtype}. For a list of edges, pass only the two columns of ids."
        )
    n = matrix.shape[0]
    check_counts(n, 0)
    (rows, columns, values), symmetric = _sparse(matrix) if _is_sparse(matrix) else _dense(matrix)
    if values.dtype.kind == "f":
        rows, columns, values = _real_edges(rows, columns, values)
    ends = rows.astype(np.int32, copy=False), columns.astype(np.int32, copy=False)
    check_counts(n, rows.size)
    return PreparedGraph.unchecked(
        n, ends, False if symmetric else ASSUMED, labels, {"weight": values}
    )


def _real_edges(rows: NDArray[Any], columns: NDArray[Any], values: NDArray[Any]) -> _Entries:
    """Leave out what is infinite, and on the diagonal what is blank or is 0 but for rounding."""
    if not values.size or (values.min() > 0 and values.max() < np.inf):
        return rows, columns, values
    is_blank = np.isnan(values) | ((values < 0) & (values > -last_bits(values)))
    kept = (values != np.inf) & ~(is_blank & (rows == columns))
    rows, columns, values = rows[kept], columns[kept], values[kept]
    if np.isnan(values).any():
        at = int(np.isnan(values).argmax())
        raise InputError(
            f"The matrix has NaN in row {rows[at]}, column {columns[at]}. Write 0 for no edge."
        )
    return rows, columns, values


def _is_sparse(g: Any) -> bool:
    return is_instance(g, "scipy.sparse", "sparray") or is_instance(g, "scipy.sparse", "spmatrix")


def _unlabelled(frame: Any) -> tuple[NDArray[Any], list[Any]]:
    if not frame.index.is_unique:
        raise InputError("Two rows of the matrix have the same label. Give each vertex its own.")
    matrix = frame.iloc[:, frame.columns.get_indexer(frame.index)]
    values = matrix.to_numpy()
    if values.dtype == object:
        values = matrix.to_numpy(np.float64, na_value=np.nan)
    return values, frame.index.tolist()


def _dense(matrix: Any) -> tuple[_Entries, bool]:
    """The entries, or only those of the upper triangle if the second result says "symmetric"."""
    matrix = np.asarray(matrix.filled(0) if hasattr(matrix, "mask") else matrix)
    symmetric = equal_but_for_rounding(matrix, matrix.T)
    if len(matrix) == 3 and not symmetric and matrix.diagonal().any() and matrix.max() > 1:
        warn(
            "A 3 x 3 array is read as an adjacency matrix. If its rows are edges, pass "
            "array[:, :2] and weights=array[:, 2]; if not, pass it as a sparse matrix."
        )
    is_entry = np.triu(matrix != 0) if symmetric else matrix != 0
    vertices = np.arange(len(matrix), dtype=np.int32)
    rows = vertices.repeat(np.count_nonzero(is_entry, axis=1))
    columns = np.broadcast_to(vertices, matrix.shape)[is_entry]
    return (rows, columns, matrix[is_entry]), symmetric


def _sparse(given: Any) -> tuple[_Entries, bool]:
    matrix = given.tocsr(copy=True)
    try:
        matrix.check_format()
    except ValueError as error:
        raise InputError(f"The sparse matrix is damaged: {error}. Build it again.") from None
    matrix.sum_duplicates()
    if not matrix.data.all():
        is_padded = given.format in ("bsr", "dia")
        if not is_padded and ((matrix.data == 0) & (_rows(matrix) != matrix.indices)).any():
            warn(
                "The sparse matrix stores zeros, which are read as no edge. Call eliminate_zeros() "
                "if that is right, and pass a table of edges if they are edges of length 0."
            )
        matrix.eliminate_zeros()
    mirror = matrix.tocsc()
    symmetric = (
        np.array_equal(matrix.indptr, mirror.indptr)
        and np.array_equal(matrix.indices, mirror.indices)
        and equal_but_for_rounding(matrix.data, mirror.data)
    )
    rows = _rows(matrix)
    kept = rows <= matrix.indices if symmetric else slice(None)
    return (rows[kept], matrix.indices[kept], matrix.data[kept]), symmetric


def _rows(matrix: Any) -> NDArray[np.int32]:
    return np.repeat(np.arange(matrix.shape[0], dtype=np.int32), np.diff(matrix.indptr))
