"""Which of a file's columns to read, given its format and the options."""

from collections.abc import Sequence

from extdiam_connectors.formats.raw import RawTable
from extdiam_connectors.formats.reading import Reading
from extdiam_igraph import InputError
from extdiam_igraph.connect.headers import column_choice as choice
from extdiam_igraph.connect.headers import find_column, vertex_candidates
from extdiam_igraph.errors import option, printable

_SHOWN_NAMES = 30


def pick_columns(
    table: RawTable, names: Sequence[str], reading: Reading, file: str
) -> choice.Choice:
    """Find the columns that `reading` asks for, or say why that is unclear.

    The `names` are those of the table, and then those of its partition.
    """
    if table.is_graph:
        return choice.Choice(
            {} if reading.of_nodes else _graph_columns(table, names, reading, file)
        )
    if reading.of_nodes:
        return choice.choose_vertex_column(table.names, file)
    stored = len(table.names) - int(table.has_index)
    return choice.choose_columns(
        names, _wanted(reading), file, stored=stored, conventional=table.conventional
    )


def is_header(fields: Sequence[str], reading: Reading) -> bool:
    """Tell whether a row of a text file holds the names that are asked for, or the usual ones."""
    if reading.of_nodes:
        return bool(vertex_candidates(fields))
    return choice.is_header(fields, _wanted(reading))


def _wanted(reading: Reading) -> dict[str, str | None]:
    options = reading.options
    ends = {"source": options.source_column, "target": options.target_column}
    return {**ends, "weight": options.weight, "group": options.group_by}


def _graph_columns(
    table: RawTable, names: Sequence[str], reading: Reading, file: str
) -> dict[str, int]:
    """A graph's format fixes its ends, and leaves only attributes to choose."""
    positions, attributes = {"source": 0, "target": 1}, names[2:]
    for role, given in _wanted(reading).items():
        if given is None or (role in positions and table.chooses_ends):
            continue
        name, keyword = str(given), option(choice.KEYWORDS[role])
        if role in positions:
            raise InputError(f"{keyword} does not apply to the format of {file}. Leave it out.")
        is_number = name.strip().isdigit() and name not in attributes
        found = [] if is_number else find_column(name, attributes)
        if len(found) != 1:
            known = ", ".join(f"'{printable(each[:60])}'" for each in attributes[:_SHOWN_NAMES])
            remedy = f"It has: {known}. Give {keyword} one of them."
            raise InputError(
                f"{file} has no edge attribute {name!r}. "
                + (remedy if known else f"It has none, so leave out {keyword}.")
            )
        positions[role] = 2 + found[0]
    return positions
