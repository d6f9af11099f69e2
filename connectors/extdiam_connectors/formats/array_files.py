"""Arrays as NumPy, SciPy and MATLAB save them. Nothing is ever unpickled.

An array means what it would in memory: a square or sparse one is an adjacency matrix, and one of
two columns, or of two rows, is a list of edges.
"""

import io
import struct
import warnings
import zlib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import numpy as np
import pyarrow as pa

from extdiam_connectors.formats.arrow import open_in_memory
from extdiam_connectors.formats.numbered import warn_of_two_sides
from extdiam_connectors.formats.packing import check_archive, opened_zip, within_limit
from extdiam_connectors.formats.raw import MATRIX_SIDES, RawTable
from extdiam_connectors.formats.reading import Reading
from extdiam_connectors.formats.whole import check_room, whole_graph
from extdiam_connectors.storage.files import DataFile, first_line
from extdiam_igraph import InputError
from extdiam_igraph.arguments import ASSUMED
from extdiam_igraph.connect.building import from_matrix
from extdiam_igraph.connect.headers import Refusal, Remedy, numbered
from extdiam_igraph.connect.machine import memory
from extdiam_igraph.connect.values import compute as pc
from extdiam_igraph.errors import option, printable

#: Peak memory for each byte of the arrays: the file's content, the array, and a mask or a copy.
_BYTES_PER_BYTE = 3
_SHOWN_ARRAYS = 8
_MATLAB_HEADER_BYTES = 128
#: The type of a MATLAB variable that is deflated.
_MATLAB_COMPRESSED = 15
#: Deflate shrinks a thousand times at most, so a piece of this size unpacks to 8 MiB at most.
_PIECE_BYTES = 8 << 10


def open_npy(file: DataFile, reading: Reading) -> RawTable:
    content = _content(file)
    with _library_errors(file, "NumPy"):
        array = np.lib.format.read_array(io.BytesIO(content), allow_pickle=False)
    return _table("npy", array, file, reading, first=0)


def open_npz(file: DataFile, reading: Reading) -> RawTable:
    """What `scipy.sparse.save_npz` or `numpy.savez` wrote."""
    with file.read_errors("NumPy"), file.open() as handle, opened_zip(handle) as archive:
        check_room(check_archive(archive, file), file, "its arrays", _BYTES_PER_BYTE)
    content = _content(file)
    with _library_errors(file, "NumPy"), np.load(io.BytesIO(content), allow_pickle=False) as saved:
        if {"format", "shape", "data"} <= saved.keys():
            arrays = {"matrix": _scipy(file).sparse.load_npz(io.BytesIO(content))}
        else:
            arrays = dict(_plain_arrays(saved))
    return _table("npz", _chosen(arrays, file, reading), file, reading, first=0)


def open_matlab(file: DataFile, reading: Reading) -> RawTable:
    """The matrix may lie in a struct, as SuiteSparse's Problem.A does."""
    scipy, content = _scipy(file), _content(file)
    if content.startswith(b"MATLAB 7.3"):
        raise InputError(
            f"{file.name} is a MATLAB 7.3 file, which is not read. In MATLAB, save the matrix "
            "again with save(FILE, 'A', '-v7')."
        )
    with _library_errors(file, "MATLAB"):
        check_room(_unpacked_size(content, file), file, "its arrays", _BYTES_PER_BYTE)
        variables = scipy.io.loadmat(io.BytesIO(content), simplify_cells=True)
    arrays = dict(_numeric_arrays(variables))
    return _table("matlab", _chosen(arrays, file, reading), file, reading, first=1)


def _content(file: DataFile) -> bytes:
    check_room(file.size, file, "its arrays", _BYTES_PER_BYTE)
    with file.read_errors("array"), file.open() as handle:
        return bytes(handle.read())


def _scipy(file: DataFile) -> Any:
    try:
        import scipy.io
        import scipy.sparse
    except ImportError:
        raise InputError(
            f'Reading {file.name} needs SciPy. Run pip install ".[matrices]" in a clone of '
            "extdiam-igraph, or pip install scipy."
        ) from None
    return scipy


@contextmanager
def _library_errors(file: DataFile, title: str) -> Iterator[None]:
    """These libraries raise errors of many types for a damaged file."""
    try:
        yield
    except InputError:
        raise
    except Exception as error:
        if "allow_pickle" in str(error):
            raise InputError(
                f"{file.name} holds pickled Python objects, which could run any code, and are not "
                "read. Save an array of numbers or text."
            ) from None
        raise InputError(
            f"{file.name} is not a readable {title} file ({first_line(error)}). It may be cut "
            "short or damaged: copy or save it again."
        ) from error


def _plain_arrays(saved: Any) -> Iterator[tuple[str, Any]]:
    """Pickled objects beside the arrays are passed over."""
    pickled = None
    for name in saved:
        try:
            yield name, np.asarray(saved[name])
        except ValueError as error:
            if "allow_pickle" not in str(error):
                raise
            pickled = error
    if pickled and len(saved) == 1:
        raise pickled


def _unpacked_size(content: bytes, file: DataFile) -> int:
    """Unpack a MATLAB file's variables under the usual limit, which SciPy does not know."""
    tag = struct.Struct(">II" if content[:_MATLAB_HEADER_BYTES].endswith(b"MI") else "<II")
    position = _MATLAB_HEADER_BYTES

    def chunks() -> Iterator[bytes]:
        nonlocal position
        while position + tag.size <= len(content):
            kind, size = tag.unpack_from(content, position)
            position += tag.size
            end, stream = min(position + size, len(content)), zlib.decompressobj()
            while position < end:
                piece = content[position : min(position + _PIECE_BYTES, end)]
                position += len(piece)
                yield stream.decompress(piece) if kind == _MATLAB_COMPRESSED else piece

    return sum(map(len, within_limit(chunks(), lambda: position, file)))


def _numeric_arrays(variables: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for name, value in variables.items():
        if isinstance(value, dict):
            yield from _numeric_arrays(value, f"{prefix}{name}.")
        elif getattr(value, "ndim", 0) == 2 and value.dtype.kind in "biufc":
            yield prefix + name, value


def _chosen(arrays: Mapping[str, Any], file: DataFile, reading: Reading) -> Any:
    """The array that was asked for, or the only one, or the only one that can be a graph."""
    wanted = reading.options.sheet
    squares = {name: x.shape[0] for name, x in arrays.items() if _is_square(x)}
    # Two columns with a row for each vertex of a matrix are its coordinates.
    lists = [n for n, x in arrays.items() if _may_be_edges(x) and len(x) not in squares.values()]
    likely = list(arrays) if len(arrays) == 1 else list(dict.fromkeys([*squares, *lists]))
    if wanted is None and len(likely) == 1:
        return arrays[likely[0]]
    if wanted is not None and wanted in arrays:
        return arrays[wanted]
    shown = list(arrays.items())[:_SHOWN_ARRAYS]
    listing = ", ".join(f"'{printable(name[:60])}' {x.shape}" for name, x in shown) or "none"
    problem = f"It is unclear which array of {file.name} is the graph"
    if wanted is not None:
        problem = f"{file.name} has no array {wanted!r}"
    raise Refusal(
        f"{problem}. Its arrays are: {listing}.",
        *(Remedy({"sheet": name}) for name in likely[:_SHOWN_ARRAYS] if name.isprintable()),
        otherwise="save the adjacency matrix, or the edges, alone",
    )


def _is_square(array: Any) -> bool:
    return bool(array.ndim == 2 and array.shape[0] == array.shape[1] > 1)


def _may_be_edges(array: Any) -> bool:
    if not isinstance(array, np.ndarray) or array.ndim != 2 or 2 not in array.shape:
        return False
    return array.dtype.kind in "iuUS" or (
        array.dtype.kind == "f" and (array == array.round()).all()
    )


def _are_pairs(array: Any, is_bipartite: bool) -> bool:
    """A side may have just two vertices. Zeros and ones alone make only four different pairs."""
    if 2 not in array.shape:
        return False
    is_numeric = array.dtype.kind in "biuf"
    return not (
        is_bipartite and is_numeric and max(array.shape) > 4 and np.isin(array, (0, 1)).all()
    )


def _table(format_name: str, array: Any, file: DataFile, reading: Reading, first: int) -> RawTable:
    """`first` is the number of a matrix's first vertex."""
    options = reading.options
    if not isinstance(array, np.ndarray):
        with _library_errors(file, "sparse matrix"):
            if hasattr(array, "check_format"):
                array.check_format(full_check=True)
        return _matrix(format_name, array, file, reading, first)
    array = array.astype(array.dtype.newbyteorder("="), copy=False)
    if array.ndim == 1 and array.dtype.names:
        columns = {name: array[name] for name in array.dtype.names}
    elif array.ndim == 1 and reading.of_nodes:
        columns = {"id": array}
    elif array.ndim != 2:
        raise InputError(
            f"{file.name} holds an array of the shape {array.shape}. Save a square adjacency "
            "matrix, or edges in the shape (m, 2) or (2, m)."
        )
    elif not options.names_columns and not _are_pairs(array, options.bipartite):
        if not (_is_square(array) or options.bipartite):
            raise InputError(
                f"{file.name} holds an array of the shape {array.shape}, which is neither square "
                f"nor a list of pairs. If each row is an edge, name the columns with "
                f"{option('source_column')} and {option('target_column')}. If its rows and its "
                f"columns are separate vertices, pass {option('bipartite')}."
            )
        return _matrix(format_name, array, file, reading, first)
    else:
        is_edge_index = len(array) == 2 and array.shape[1] != 2 and not options.names_columns
        ends = array if is_edge_index else array.T
        columns = dict(zip(numbered(len(ends)), ends, strict=True))
    with file.read_errors("NumPy"):
        return replace(open_in_memory(pa.table(columns), file.name), format=format_name)


def _matrix(
    format_name: str, matrix: Any, file: DataFile, reading: Reading, first: int
) -> RawTable:
    rows, columns = matrix.shape if matrix.ndim == 2 else (0, 0)
    is_bipartite = reading.options.bipartite or rows != columns
    memory.check_size(rows + columns if is_bipartite else rows, 0)
    ids = pa.chunked_array([np.arange(first, first + rows)])
    if is_bipartite:
        warn_of_two_sides((rows, columns), file.name, reading)
        ids = pa.chunked_array(
            pc.binary_join_element_wise(side, pa.array(first + np.arange(n)).cast(pa.string()), ":")
            for side, n in zip(MATRIX_SIDES, (rows, columns), strict=True)
        )
        sparse = _scipy(file).sparse
        with _library_errors(file, "matrix"):
            nothing = sparse.coo_array((columns, rows), dtype=matrix.dtype)
            matrix = sparse.bmat([[None, sparse.coo_array(matrix)], [nothing, None]])
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        graph = from_matrix(matrix)
    for warning in caught:
        reading.warn(f"{file.name}: {warning.message}")
    values = np.asarray(graph.attributes["weight"])
    weight = pa.chunked_array([values.astype(np.int8) if values.dtype == np.bool_ else values])
    ends = np.column_stack(graph.ends).astype(np.int64)
    named, attributes = ("number", ids), {"weight": lambda: weight}
    directed = ASSUMED if graph.is_directed() else False
    table = whole_graph(format_name, file, reading, named, ends, directed, attributes)
    return replace(table, sides=MATRIX_SIDES) if is_bipartite else table
