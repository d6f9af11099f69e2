"""Signs, in the shape of a text file with no header, that its lines are not one edge each."""

import re
from itertools import chain

from extdiam_connectors.formats.metis import metis_header
from extdiam_connectors.formats.reading import WHITESPACE
from extdiam_connectors.formats.text.guess.dialect import Dialect
from extdiam_connectors.formats.text.guess.first_row import is_numeric
from extdiam_connectors.formats.text.guess.matrix_cells import WIDE, cell_values, is_adjacency
from extdiam_connectors.formats.text.opening import Line, line_place
from extdiam_connectors.formats.text.words import whole_numbers
from extdiam_igraph import InputError
from extdiam_igraph.connect.headers import Refusal, Remedy

#: In fewer rows than this, numbers agree by chance too often.
_TELLING_ROWS = 6
#: A number this large in a tiny file is a time.
_TIMES = 10**8
_OPEN_BRACKET = re.compile(r"[(\[][^)\]]*")
_EDGE_NAME = re.compile(r".+ \(.*\) .+")


def refuse_metis(lines: list[Line], file: str) -> None:
    """Refuse lists of numbers, under a line "n m", in which each neighbour names the other."""
    header = metis_header(lines[0][1].split())
    if header is None:
        return
    neighbors = slice(header.skip, None, header.step)
    lists = {n - lines[0][0]: whole_numbers(line.split()[neighbors]) for n, line in lines[1:]}
    fits = all(0 < vertex <= header.vertices for vertex in chain(lists, *lists.values()))
    if fits and sum(map(len, lists.values())) <= 2 * header.edges and _agree(lists):
        raise Refusal(
            f"{line_place(file, lines[0])} and the lines below look like METIS lists.",
            Remedy({"format": "metis"}),
            Remedy({"header": False}, "if each line is an edge"),
        )


def remedies_for_ragged(rows: list[list[str]], dialect: Dialect) -> tuple[Remedy, ...]:
    """What may read a file whose rows differ in length."""
    first_two = Remedy.of_columns(1, 2, "if only the first two fields count")
    if len({len(row) for row in rows}) < 2 or dialect.delimiter not in (WHITESPACE, *"\t,;"):
        return (first_two,)
    seconds = {row[1] for row in rows if len(row) > 1}
    others = {field for row in rows for field in (row[0], *row[2:])}
    may_be_sif = dialect.delimiter in (WHITESPACE, "\t") and all(len(row) != 2 for row in rows)
    if may_be_sif and seconds.isdisjoint(others) and 2 * len(seconds) <= len(rows):
        return (Remedy({"format": "sif"}, "if the second field is a relation, as in SIF"),)
    if len({row[0] for row in rows}) < len(rows):  # In such lists, a vertex has one line.
        return (first_two,)
    return Remedy({"format": "adjlist"}, "if each lists a vertex and its neighbours"), first_two


def refuse_array(rows: list[list[str]], file: str) -> None:
    """Refuse a matrix, an edge index, and lists of neighbours that leave out their vertex."""
    width, numbers = len(rows[0]), cell_values(rows)
    if width < 3 or numbers is None:
        return
    values = set(chain(*numbers))
    as_edges = Remedy.of_columns(1, 2, "if each line is an edge")
    is_square = len(rows) == width or (len(rows) < width and width > WIDE)
    if is_square and is_adjacency(numbers):
        as_matrix = Remedy({"format": "matrix"})
        raise Refusal(f"{file} looks like an adjacency matrix.", as_matrix, as_edges)
    if not all(map(is_numeric, rows)):
        return
    if len(rows) > 2 and values == {0, 1} and len(rows) != width and width > 3:
        raise Refusal(
            f"{file} looks like a matrix of 0s and 1s that is not square.",
            Remedy({"format": "matrix", "bipartite": True}, "if its rows and columns are vertices"),
            as_edges,
        )
    if len(rows) in (2, 3) and width > len(rows) + 1 and _is_edge_index(numbers):
        raise Refusal(
            f"{file} looks like a line of sources above a line of targets.",
            Remedy({"format": "edge-index"}),
            as_edges,
        )
    if len(rows) >= _TELLING_ROWS and any(
        _agree(dict(enumerate(map(whole_numbers, rows), first))) for first in (0, 1)
    ):
        raise Refusal(
            f"{file} looks like each vertex's neighbours in turn. If so, start each line with its "
            "vertex, and end the file's name with .adjlist.",
            as_edges,
        )


def refuse_split_ids(rows: list[list[str]], line: Line, file: str) -> None:
    """Refuse rows such as "(1, 2)" and "(0, 0) (0, 1)", whose first field is half a bracket."""
    if all(len(row) > 1 and _OPEN_BRACKET.fullmatch(row[0]) for row in rows):
        raise InputError(
            f"{line_place(file, line)} is split inside a bracket. Remove the brackets around "
            "edges, and put a tab between ids that hold commas or spaces."
        )


def refuse_cytoscape_table(rows: list[list[str]], file: str) -> None:
    """Cytoscape's edge table has the endpoints only inside a name such as "A (pp) B"."""
    for position, name in enumerate(rows[0]):
        names = [row[position] for row in rows[1:] if position < len(row)]
        if name in ("name", "shared name") and names and all(map(_EDGE_NAME.fullmatch, names)):
            raise InputError(
                f"{file} is a Cytoscape edge table, which has no columns for the endpoints. In "
                "Cytoscape, export the network itself, as SIF, GraphML or Cytoscape.js JSON."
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
