"""Signs, in the shape of a text file with no header, that its lines are not one edge each."""

from itertools import chain

from extdiam_connectors.formats.metis import metis_header
from extdiam_connectors.formats.reading import WHITESPACE, Reading
from extdiam_connectors.formats.text.guess.dialect import Dialect
from extdiam_connectors.formats.text.guess.first_row import is_numeric
from extdiam_connectors.formats.text.opening import Line, line_place
from extdiam_connectors.formats.text.words import whole_numbers
from extdiam_igraph import InputError
from extdiam_igraph.errors import option

#: In fewer rows than this, numbers agree by chance too often.
_TELLING_ROWS = 6
#: A number this large in a tiny file is a time.
_TIMES = 10**8
#: The sample of a matrix wider than this ends before its last row.
_WIDE = 250


def ends_options(source: int, target: int) -> str:
    """The options that take the endpoints from the columns with these numbers."""
    return f"{option('source_column', source)} {option('target_column', target)}"


def refuse_metis(lines: list[Line], file: str) -> None:
    """Refuse lists of numbers, under a line "n m", in which each neighbour names the other."""
    header = metis_header(lines[0][1].split())
    if header is None:
        return
    neighbors = slice(header.skip, None, header.step)
    lists = {n - lines[0][0]: whole_numbers(line.split()[neighbors]) for n, line in lines[1:]}
    fits = all(0 < vertex <= header.vertices for vertex in chain(lists, *lists.values()))
    if fits and sum(map(len, lists.values())) <= 2 * header.edges and _agree(lists):
        raise InputError(
            f"{line_place(file, lines[0])} and the lines below look like METIS lists. Pass "
            f"{option('format', 'metis')}, or {option('header', False)} if each line is an edge."
        )


def remedy_for_ragged(rows: list[list[str]], dialect: Dialect) -> str | None:
    """Say what may read a file whose rows differ in length."""
    if len({len(row) for row in rows}) < 2 or dialect.delimiter not in (WHITESPACE, *"\t,;"):
        return None
    seconds = {row[1] for row in rows if len(row) > 1}
    others = {field for row in rows for field in (row[0], *row[2:])}
    may_be_sif = dialect.delimiter in (WHITESPACE, "\t") and all(len(row) != 2 for row in rows)
    if may_be_sif and seconds.isdisjoint(others) and 2 * len(seconds) <= len(rows):
        return f"If the second field is a relation, as in SIF, pass {option('format', 'sif')}."
    return (
        f"If each lists a vertex and then its neighbours, pass {option('format', 'adjlist')}. If "
        f"only the first two fields count, pass {ends_options(1, 2)}. Otherwise mend the line."
    )


def refuse_array(rows: list[list[str]], file: str) -> None:
    """Refuse a matrix, an edge index, and lists of neighbours that leave out their vertex."""
    width = len(rows[0])
    if width < 3 or any(len(row) != width or not is_numeric(row) for row in rows):
        return
    numbers = [[float(field.replace(",", ".")) for field in row] for row in rows]
    columns = [list(column) for column in zip(*numbers, strict=True)]
    values = set(chain(*numbers))
    diagonal = {row[i] for i, row in enumerate(numbers[:width])}
    is_square = len(rows) == width or (len(rows) < width and width > _WIDE)
    if is_square and (
        diagonal == {0} or values <= {0, 1} or (numbers == columns and len(diagonal) == 1)
    ):
        shape, remedy = "an adjacency matrix", f"Pass {option('format', 'matrix')}"
    elif len(rows) > 2 and values == {0, 1} and len(rows) != width > 3:
        shape, remedy = (
            "a matrix of 0s and 1s",
            f"Give it labels and pass {option('format', 'matrix')}",
        )
    elif len(rows) in (2, 3) and width > len(rows) + 1 and _is_edge_index(numbers):
        shape, remedy = (
            "a line of sources above a line of targets",
            f"Pass {option('format', 'edge-index')}",
        )
    elif len(rows) >= _TELLING_ROWS and any(
        _agree(dict(enumerate(map(whole_numbers, rows), first))) for first in (0, 1)
    ):
        shape, remedy = "each vertex's neighbours in turn", "Start each line with its vertex"
        remedy += f" and pass {option('format', 'adjlist')}"
    else:
        return
    raise InputError(
        f"{file} looks like {shape}. {remedy}; or pass {ends_options(1, 2)} if each line is an "
        "edge."
    )


def check_size_line(
    rows: list[list[str]], count: int, line: int, reading: Reading, file: str
) -> None:
    """Refuse a first row, of `count`, that gives the numbers of vertices and edges."""
    size, rest = whole_numbers(rows[0][:3]) or whole_numbers(rows[0][:2]), count - 1
    if len(size) < 2 or rest < 2:
        return
    ids = {field for row in rows[1:] for field in row[:2]}
    numbers = whole_numbers(list(ids))
    most, is_telling = max(numbers, default=0), rest >= _TELLING_ROWS

    def counts_vertices(n: int) -> bool:
        if len(rows) < count:
            return n >= len(ids) and (n >= most or n <= 2 * rest)
        return (
            n == len(ids) or 0 < most <= n <= most + 1 or (is_telling and n >= max(most, len(ids)))
        )

    n, m = size[:2]
    is_square, is_oblong = n == m >= most, is_telling and max(n, m) > most < 2 * min(n, m)
    is_matrix = size[2:] == [rest] and most > 0 and (is_square or is_oblong)
    # Some count each edge once for each of its ends, and some put the edges first.
    is_doubled = is_telling and m in (2 * rest, rest / 2) and m + 1 >= n >= most
    is_reversed = is_telling and n == rest > most and counts_vertices(m)
    is_sure = is_matrix or is_reversed or ((m == rest or is_doubled) and counts_vertices(n))
    is_sure &= is_matrix or m > most or len(rows[0]) == 2
    is_miscounted = is_telling and len(rows) == count and m - 1 > n == len(ids) >= most > 0
    if not (is_sure or is_miscounted or (m == rest and n >= most > 0)):
        return
    remedy = f"{option('skip_lines', line)}, which leaves out any vertex that has no edge"
    if is_matrix and min(numbers) > 0:
        remedy = f"{option('format', 'mtx')}"
    if is_sure and reading.options.header is None:
        raise InputError(
            f"{file}, line {line} seems to give the numbers of vertices and edges. Pass {remedy}; "
            f"or pass {option('header', False)} if it is an edge."
        )
    reading.warn(
        f"{file}, line {line} was taken for an edge. If it gives the numbers of vertices and "
        f"edges, pass {remedy}."
    )


def _agree(lists: dict[int, list[int]]) -> bool:
    """Tell whether the lists, as far as they go, are those of an undirected graph with no loops."""
    last = max(lists, default=0)
    pairs = [(a, b) for a, listed in lists.items() for b in listed if b <= last]
    is_simple = len(set(pairs)) == len(pairs) and all(a != b for a, b in pairs)
    return (
        len(pairs) >= len(lists) / 2 > 1 and is_simple and set(pairs) == {(b, a) for a, b in pairs}
    )


def _is_edge_index(rows: list[list[float]]) -> bool:
    """Two edges with many attributes are rarer than this, and their attributes seldom chain."""
    sources, targets = rows[:2]
    if not all(value.is_integer() for value in sources + targets):
        return False
    pairs = set(zip(sources, targets, strict=True))
    are_edges = len(pairs) == len(sources) and all(a != b and a < _TIMES for a, b in pairs)
    return len(sources) > _TELLING_ROWS or (
        are_edges and len({*sources, *targets}) <= len(sources) + 1
    )
