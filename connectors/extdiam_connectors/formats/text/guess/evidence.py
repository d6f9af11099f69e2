"""Whether the first two columns of a table with no header behave like the ends of edges.

Ends are of one kind, share their values, and are seldom equal in one row. Where another pair of
columns does that far better, or the first counts rows or time, the first two are not trusted.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations

import numpy as np
import pyarrow as pa

from extdiam_connectors.formats.reading import Reading
from extdiam_connectors.formats.text.guess.other_shapes import ends_options
from extdiam_connectors.formats.text.guess.profiles import DATE, WHOLE, WORD, Profile, profiles_of
from extdiam_igraph import InputError
from extdiam_igraph.errors import option

#: How many of the leading columns are weighed.
COLUMNS = 6
#: In fewer rows, small numbers are shared by chance.
_MANY_ROWS = 50
_COUNTS_ROWS = "the first numbers the rows"

_Pair = tuple[int, int]


@dataclass
class _Mark:
    seen: str
    #: The columns that may be the ends instead.
    pair: _Pair | None
    #: A faint mark gives only a warning.
    is_clear: bool = True


def weigh_columns(text: list[pa.ChunkedArray], is_whole: bool, reading: Reading, file: str) -> None:
    """Refuse, or warn of, the first rows of a file. `is_whole` says that they are all it has."""
    if len(text[0]) < 3:
        return
    columns = profiles_of(text)
    if _are_neighbor_lists(columns, is_whole):
        raise InputError(
            f"Each line of {file} seems to list a vertex and its neighbours. Pass "
            f"{option('format', 'adjlist')}, or {ends_options(1, 2)} if the first two columns are "
            "the endpoints."
        )
    marks = [*_row_numbers(columns), *_odd_kinds(columns), *_better_pairs(columns, is_whole)]
    mark = max(marks, key=lambda mark: mark.is_clear, default=None)
    if mark is None:
        return
    remedy = f"If it is a table of vertices, give it to {option('nodes')}. Pass"
    if mark.pair:
        flags = ends_options(mark.pair[0] + 1, mark.pair[1] + 1)
        remedy = f"Pass {flags}, or"
        if not mark.is_clear:
            reading.warn(
                f"{file}: the first two columns were taken for the endpoints, though "
                f"{mark.seen}. If that is wrong, pass {flags}."
            )
            return
    raise InputError(
        f"{file} has no header, and its first two columns do not behave like endpoints: "
        f"{mark.seen}. {remedy} {ends_options(1, 2)} if they are the endpoints all the same."
    )


def _row_numbers(columns: list[Profile]) -> Iterator[_Mark]:
    """A path or a tree may also count its rows, but its second column then follows the first."""
    first, second, *rest = columns
    if not first.counts_rows or second.distinct == 1:
        return
    if not first.shared(second):
        is_matching = second.numbers.min() == first.numbers.max() + 1
        if second.kind != WHOLE or (rest and len(first) > 4 and not is_matching):
            yield _Mark(_COUNTS_ROWS, _likeliest(columns, but=0))
    if not rest or not second.kind == rest[0].kind == WHOLE:
        return
    third = rest[0]
    own_loops, loops = first.loops(second), second.loops(third)
    is_path = first.likeness(second) > 0.7 and not own_loops
    is_tree = (second.numbers < first.numbers).all()
    if is_path or is_tree or third.is_time or loops > len(first) / 20:
        return
    if _fill_one_range(second, third) or 2 * own_loops > len(first):
        has_more_rows = first.numbers.max() > 1.2 * second.numbers.max() + 3
        yield _Mark(_COUNTS_ROWS, (1, 2), own_loops > loops or has_more_rows)
    elif third.distinct > max(second.distinct / 2, _MANY_ROWS):
        yield _Mark(_COUNTS_ROWS, (1, 2), is_clear=False)


def _odd_kinds(columns: list[Profile]) -> Iterator[_Mark]:
    """Marks that the kinds of the columns leave, whatever values they share."""
    if len(columns) < 3:
        return
    first, second, third = columns[:3]
    for position, one in enumerate([first, second]):
        if one.kind == DATE or (not one.may_be_ids and first.kind != second.kind):
            yield _Mark(f"column {position + 1} holds {one.kind}", _likeliest(columns, position))
    is_lettered = first.kind == WORD and first.distinct == 1 and not second.is_unique
    if is_lettered and second.kind == third.kind == WHOLE:
        yield _Mark("the first is the same word on every line", (1, 2))
    is_between = first.kind == third.kind != second.kind == WORD and first.is_time == third.is_time
    if is_between and third.distinct >= max(second.distinct, first.distinct / 4):
        yield _Mark("the second is a word between two numbers, as a relation is", (0, 2))
    if first.is_time and not second.is_time and (np.diff(first.numbers) >= 0).all():
        yield _Mark("the first looks like a time", _likeliest(columns, 0) or (1, 2), is_clear=False)


def _better_pairs(columns: list[Profile], is_whole: bool) -> Iterator[_Mark]:
    """Find two columns that share their values far better than the first two do."""
    first, second = columns[:2]
    is_star = sorted([first.distinct, second.distinct]) == [1, len(first)]
    if is_star and first.kind == second.kind and not first.is_time:
        return
    # The top of a sorted list has few sources and many targets, but those include the sources.
    is_top = not (is_whole or first.counts_rows) and first.distinct > 20
    own = first.shared(second) / first.distinct if is_top else first.likeness(second)
    for a, b in _rival_pairs(columns):
        one, other = columns[a], columns[b]
        fewest, loops = min(one.distinct, other.distinct), one.loops(other)
        are_numbers = one.kind == WHOLE
        if fewest < (4 if are_numbers else 2) or loops >= len(first) / 4:
            continue
        enough = max(3 * own, 0.5 if are_numbers and len(first) < _MANY_ROWS else 0.25)
        seen = f"columns {a + 1} and {b + 1} share their values, as endpoints do"
        if one.likeness(other) >= enough:
            # An id equals a weight as often as chance has it, and the other end seldom.
            are_apart = loops <= one.chance_loops(other) / 3
            may_be_time = other.counts_rows and not one.counts_rows
            is_much = len(first) >= _MANY_ROWS or (len(first) > 5 and one.likeness(other) >= 0.6)
            is_likely = are_apart and not may_be_time
            is_clear = first.is_time or not are_numbers or (is_likely and is_much)
            if is_clear or is_likely or fewest > 10:
                yield _Mark(seen, (a, b), is_clear)
        elif not is_whole and fewest > 2 * _MANY_ROWS and one.shared(other) / fewest >= enough:
            yield _Mark(seen, (a, b), is_clear=first.is_time)


def _rival_pairs(columns: list[Profile]) -> Iterator[_Pair]:
    """Ends stand after a row number, a time or a layer, or around a relation, a time or a layer."""
    first, second = columns[:2]
    pairs = [(1, 2), (1, 3)]
    if len(columns) > 2:
        is_rare = second.distinct <= min(first.distinct, columns[2].distinct)
        pairs += [(0, 2)] * (is_rare or second.is_time or WORD in (first.kind, second.kind))
    pairs += [(2, 3)] * (first.counts_rows or first.is_time)
    for a, b in sorted(pairs):
        if b < len(columns) and columns[a].kind == columns[b].kind and columns[a].may_be_ids:
            yield from [(a, b)] * (a == 0 or not columns[a].is_time)


def _are_neighbor_lists(columns: list[Profile], is_whole: bool) -> bool:
    """Each vertex has one line, no line names one twice, and all the further columns are alike."""
    first, *tails = columns
    if len(tails) < 2 or not first.is_unique or any(tail.kind != first.kind for tail in tails):
        return False
    if any(one.loops(other) for one, other in combinations(columns, 2)):
        return False
    is_spread = all(5 * tail.distinct >= 2 * tails[0].distinct for tail in tails)
    if not is_whole:
        return is_spread and len(tails) > 2 and all(map(first.shared, tails))
    listed = np.concatenate([tail.codes for tail in tails]).astype(np.int64)
    have_lines = np.count_nonzero(first.tally[listed])
    if have_lines < len(listed):
        is_tree = have_lines == len(first) - 1 and len(np.unique(listed)) == len(listed)
        is_dense = np.ptp([column.numbers for column in columns]) <= len(listed)
        return is_tree and bool(is_dense) and all(map(first.shared, tails[:2]))
    owners = np.tile(first.codes, len(tails)).astype(np.int64)
    are_mutual = np.array_equal(np.sort(owners << 32 | listed), np.sort(listed << 32 | owners))
    reaches_far = max(tail.numbers.max() for tail in tails[1:]) >= 0.8 * first.numbers.max()
    is_telling = len(first) >= 20 or (len(first) > 5 and (len(tails) > 2 or tails[1].is_unique))
    return are_mutual or first.kind == WORD or bool(is_spread and reaches_far and is_telling)


def _likeliest(columns: list[Profile], but: int) -> _Pair | None:
    """The two columns of one kind that share most, of those that could hold ids."""
    usable = [i for i, column in enumerate(columns) if i != but and column.may_be_ids]
    merits = {
        (a, b): columns[a].shared(columns[b]) - columns[a].loops(columns[b])
        for a, b in combinations(usable, 2)
        if columns[a].kind == columns[b].kind
    }
    return max(merits, key=merits.__getitem__, default=None)


def _fill_one_range(one: Profile, other: Profile) -> bool:
    """Tell whether two columns together hold all numbers from 0 or 1 up, and each has many."""
    together = one.distinct + other.distinct - one.shared(other)
    numbers = np.concatenate([one.numbers, other.numbers])
    is_full = numbers.min() in (0, 1) and together > max(0.97 * (np.ptp(numbers) + 1), 3)
    return bool(is_full) and 5 * min(one.distinct, other.distinct) > 2 * together
