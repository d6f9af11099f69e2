"""A remedy is tried before it is offered.

A reader that refuses a file lists the options that might read it. The opening of the file is read
again with each of them, and the message names only those that give edges without a fault.
"""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from extdiam_connectors.edges.id_checks import id_warnings, refuse_vertex_table
from extdiam_connectors.edges.rows import Rows, check_present, open_edge_file
from extdiam_connectors.formats.detection import format_of
from extdiam_connectors.formats.reading import Reading
from extdiam_connectors.storage.files import DataFile
from extdiam_igraph import InputError
from extdiam_igraph.connect.headers import Refusal, Remedy
from extdiam_igraph.connect.values import checked_weights, common_type, joined, plain

#: A trial stops once it has read this many rows, or a whole block of the file if that has more.
_TRIAL_ROWS = 200_000
#: A file may have several faults, such as a code page and a title. So many are mended at once.
_MOST_STEPS = 3
#: The only options that also apply to a file of vertices.
_FOR_NODES = {"encoding", "comment"}


@contextmanager
def trying_remedies(file: DataFile, reading: Reading) -> Iterator[None]:
    """If the block refuses `file`, leave out of the message each remedy that does not work."""
    try:
        yield
    except Refusal as refusal:
        working: list[Remedy] = []
        for remedy in _working(refusal.remedies, file, reading, _MOST_STEPS):
            if all(remedy.options != each.options for each in working):
                working.append(remedy)
        raise InputError(refusal.offering(working)) from None


def _working(
    remedies: Sequence[Remedy], file: DataFile, reading: Reading, steps: int
) -> Iterator[Remedy]:
    """A remedy that leads to another refusal is joined with the likeliest remedy for that one."""
    for remedy in remedies:
        if reading.of_nodes and not remedy.options.keys() <= _FOR_NODES:
            continue
        try:
            options = reading.options.changed(remedy.options)
            if options == reading.options:
                continue
            if _reads_cleanly(file, Reading(options, of_nodes=reading.of_nodes, holds_all=False)):
                yield remedy
        except Refusal as refusal:
            following = refusal.remedies[0] if refusal.remedies else None
            if steps > 1 and following and following.options.keys().isdisjoint(remedy.options):
                yield from _working([_joined(remedy, following)], file, reading, steps - 1)
        except InputError:
            continue


def _joined(first: Remedy, second: Remedy) -> Remedy:
    conditions = " and ".join(filter(None, (first.condition, second.condition)))
    return Remedy({**first.options, **second.options}, conditions)


def _reads_cleanly(file: DataFile, reading: Reading) -> bool:
    """Raises what reading the file would. Odd ids, such as a header among numbers, are unclean."""
    count = 0
    for rows in open_edge_file(format_of(file, reading), file, reading) or ():
        if not count:
            refuse_vertex_table(rows)
        if "fault" in rows.columns or _has_odd_ids(rows):
            return False
        if "weight" in rows.columns:
            checked_weights(rows.columns["weight"], rows.place)
        count += len(rows.columns["id" if reading.of_nodes else "source"])
        if count >= _TRIAL_ROWS:
            break
    return count > 0


def _has_odd_ids(rows: Rows) -> bool:
    roles = sorted(rows.columns.keys() & {"source", "target", "id"})
    for role in roles:
        check_present(rows, role)
    ids = [plain(rows.columns[role]) for role in roles]
    return not rows.is_typed and bool(id_warnings(joined(ids, common_type(ids)).unique()))
