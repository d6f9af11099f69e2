"""The formats of the DIMACS and PACE challenges: a problem line, and then one edge a line."""

import re

from extdiam_connectors.formats.numbered import NumberedEdges
from extdiam_connectors.formats.raw import RawTable
from extdiam_connectors.formats.reading import Reading
from extdiam_connectors.formats.text.words import LineFile, Lines, whole_numbers
from extdiam_connectors.storage.files import DataFile
from extdiam_igraph import InputError

#: Problems whose lines are clauses, sets or coordinates.
_NOT_GRAPHS = ("cnf", "wcnf", "sat", "hs", "htd", "aux")
_DIRECTED = ("sp", "max", "min", "asn")
_ATTRIBUTES = {"max": ["capacity"], "min": ["lower", "capacity", "weight"]}
#: Comments, and what is said of single vertices or of their geometry.
_ASIDES = "cnvdx#%"
_DIGITS = b"0123456789"


def open_dimacs(file: DataFile, reading: Reading) -> RawTable:
    """Edges are "a u v w", "e u v" or a bare "u v"."""
    text = LineFile(file, reading, has_names=False)
    after, line = next(text.opening("c#%"), (0, ""))
    mark, problem, *rest = [*line.split(), "", ""]
    size = whole_numbers([word for word in rest if word])
    if problem == "ocr" and len(size) > 2:
        size = [size[0] + size[1], size[2]]
    if mark != "p" or problem in _NOT_GRAPHS or len(size) < 2:
        raise InputError(
            f"{file.name} does not start with the DIMACS problem line of a graph, such as "
            f"'p edge 5 4', but with {line[:60]!r}. Name the file that holds the edges."
        )

    def edge_lines(lines: Lines) -> Lines:
        lines = lines.rows(_ASIDES.encode())
        if problem == "ocr":  # The order of a small cutwidth may come first, a vertex a line.
            lines = lines.only(lines.counts > 1)
        lines.require(lines.start_with(marks), "is not an edge like those above. Mend the line.")
        return lines

    found = re.search(rb"(?m)^[ \t]*(?:([ae])[ \t]+)?\d+[ \t]+\d+(.*)", text.head)
    letter, values = (found[1] or b"", len(found[2].split())) if found else (b"", 0)
    marks, directed = letter or _DIGITS, letter == b"a" or problem in _DIRECTED
    if not found:
        marks, letter, values = b"ae", b"a", int(directed)
    # Many colouring instances list each edge once and count it twice, or the other way round.
    edges = [size[1]]
    if not directed:
        if size[1] % 2 == 0:
            edges.append(size[1] // 2)
        edges.append(2 * size[1])
    return NumberedEdges(
        text,
        after,
        vertices=size[0],
        edges=tuple(edges),
        directed=directed,
        attributes=_ATTRIBUTES.get(problem, ["weight"] if values else []),
        edge_lines=edge_lines,
        lead=len(letter),
    ).table("dimacs", reading)


def open_steiner(file: DataFile, reading: Reading) -> RawTable:
    """The graph section of an STP file, as SteinLib and both challenges use for Steiner trees."""
    text = LineFile(file, reading, has_names=False)
    nodes = re.search(rb"(?im)^[ \t]*nodes[ \t]+(\d{1,18})\s", text.head)
    links = re.findall(rb"(?im)^[ \t]*(edges|arcs)[ \t]+(\d{1,18})\s", text.head)
    if not nodes or len(links) != 1:
        raise InputError(
            f"{file.name} should have a line 'Nodes n', and one of 'Edges m' and 'Arcs m'. Mend it."
        )
    directed = links[0][0].lower() == b"arcs"
    marks = b"Aa" if directed else b"Ee"
    found = re.search(rb"(?im)^[ \t]*[ae][ \t]+\d+[ \t]+\d+(.*)", text.head)

    def edge_lines(lines: Lines) -> Lines:
        return lines.only(lines.start_with(marks) & (lines.counts > 2))

    return NumberedEdges(
        text,
        after=text.head.count(b"\n", 0, nodes.end()),
        vertices=int(nodes[1]),
        edges=(int(links[0][1]),),
        directed=directed,
        attributes=["weight"] if not found or found[1].strip() else [],
        edge_lines=edge_lines,
        lead=1,
    ).table("stp", reading)
