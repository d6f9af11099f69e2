"""The examples in `--help`, and what to say about a command or a flag that does not exist."""

from collections.abc import Iterable
from typing import NamedTuple

from extdiam_igraph.cli.options import commands_taking


class _Example(NamedTuple):
    purpose: str
    arguments: str
    #: The field of `Options` that a command must take for this to be one of its examples.
    needs: str = "source"


_EXAMPLES = (
    _Example("A file with one edge a row", "edges.csv"),
    _Example("One-way edges, with lengths in the column km", "roads.csv --mode out --weight km"),
    _Example("Also a path of that length", "edges.csv --path", "path"),
    _Example("An estimate, for a very large graph", "edges.csv --samples 1000", "samples"),
    _Example("Save a table and a picture", "edges.csv -o result.csv --plot result.png", "plot"),
    _Example("One graph for each day, as JSON", "edges.parquet --group-by day --json"),
    _Example("A part of a Neo4j database", "neo4j://localhost --label Person"),
    _Example(
        "The same, with each node's value written back",
        "neo4j://localhost --label Person --write-property {command}",
        "write_property",
    ),
)
OVERVIEW = """\
examples:
  extdiam diameter edges.csv
  extdiam eccentricity edges.parquet -o result.parquet --plot result.png
  extdiam closeness neo4j://localhost --label Person --write-property closeness

'extdiam COMMAND --help' lists a command's options, with more examples."""

_CENTRE = "'extdiam radius' finds the centre"
#: For what other tools call a command or a flag, where no name here is spelled much like it.
_ADVICE = {
    "center": _CENTRE,
    "centre": _CENTRE,
    "periphery": "'extdiam eccentricity' finds the periphery",
    "--directed": "To follow edges, give --mode out",
    "--undirected": "Direction is ignored unless you give --mode out or --mode in",
}
#: How alike two names must be, from 0 to 1. Above difflib's own 0.6, as all flags share "--".
_LIKENESS = 0.8


def examples(command: str) -> str:
    lines = ["examples:"]
    for each in _EXAMPLES:
        if command in commands_taking(each.needs):
            arguments = each.arguments.format(command=command)
            lines += [f"  # {each.purpose}", f"  extdiam {command} {arguments}"]
    return "\n".join(lines)


def advice(word: str, known: Iterable[str]) -> str | None:
    """A sentence, without its full stop, that points from `word` to one of the `known` names."""
    import difflib

    if word in _ADVICE:
        return _ADVICE[word]
    alike = difflib.get_close_matches(word, list(known), 1, _LIKENESS)
    return f"The nearest is {alike[0]}" if alike else None
