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
from extdiam_connectors.formats.text.guess.column_profiles import (
    DATE,
    WHOLE,
    WORD,
    Profile,
    profiles_of,
)
from extdiam_igraph.connect.headers import Refusal, Remedy
from extdiam_igraph.errors import option

#: How many of the leading columns are weighed.
COLUMNS = 6

#: Up to this many rows, any pattern may be chance.
_FEW_ROWS = 5
#: From this many rows on, even three columns show whether they are lists of neighbours.
_SOME_ROWS = 20
#: In fewer rows than this, small numbers are shared by chance.
_MANY_ROWS = 50
#: Fewer distinct numbers than this may be a flag or a sign.
_FEWEST_NUMERIC_IDS = 4
#: A rating or a small weight has no more distinct values than this.
_MOST_RATINGS = 10

#: The two ends of a path share all their values but two, which is this overlap from 6 edges on.
_PATH_OVERLAP = 0.7
#: A rival pair must overlap this many times as much as the first two columns do.
_RIVAL_LEAD = 3
#: Nor may it overlap less than this. Chance gives more where there are few rows of numbers.
_RIVAL_OVERLAP, _RIVAL_OVERLAP_IF_FEW = 0.25, 0.5
#: An overlap that is telling even in few rows.
_STRONG_OVERLAP = 0.6

#: Few graphs have a greater share of loops than this.
_USUAL_LOOPS = 1 / 20
#: Two columns that are equal in this share of the rows are no ends.
_TOO_MANY_LOOPS = 1 / 4
#: An id equals a weight as often as chance has it. It equals the other end far more seldom.
_LOOPS_BELOW_CHANCE = 1 / 3

#: A graph with cycles has more rows than ids: by this factor, and by this many.
_ROWS_PER_ID, _SPARE_ROWS = 1.2, 3
#: Vertices are numbered with hardly a gap, so their ids fill this share of their range.
_FULL_RANGE = 0.97
#: A column of ids has at least this share of the values that another has. Weights have fewer.
_FAIR_SHARE = 2 / 5
#: A column of neighbours reaches this far toward the greatest id. Weights stay lower.
_FAR_REACH = 0.8

_COUNTS_ROWS = "the first numbers the rows"
_Pair = tuple[int, int]


@dataclass
class _Objection:
    """A reason not to take the first two columns for the ends."""

    reason: str
    #: The columns that may be the ends instead.
    pair: _Pair | None
    #: One that is not clear gives only a warning.
    is_clear: bool = True


def weigh_columns(text: list[pa.ChunkedArray], is_whole: bool, reading: Reading, file: str) -> None:
    """Refuse, or warn of, the first rows of a file. `is_whole` says that they are all it has."""
    if len(text[0]) < 3:
        return
    columns = profiles_of(text)
    if _are_neighbor_lists(columns, is_whole):
        raise Refusal(
            f"Each line of {file} seems to list a vertex and its neighbours.",
            Remedy({"format": "adjlist"}),
            Remedy.of_columns(1, 2, "if the first two columns are the endpoints"),
        )
    found = [*_row_numbers(columns), *_odd_kinds(columns), *_better_pairs(columns, is_whole)]
    objection = max(found, key=lambda each: each.is_clear, default=None)
    if objection is None:
        return
    problem = (
        f"{file} has no header, and its first two columns do not behave like endpoints: "
        f"{objection.reason}."
    )
    first_two = Remedy.of_columns(1, 2, "if they are the endpoints all the same")
    if objection.pair is None:
        aside = f"If it is a table of vertices, give it to {option('nodes')}."
        raise Refusal(f"{problem} {aside}", first_two)
    remedy = Remedy.of_columns(objection.pair[0] + 1, objection.pair[1] + 1)
    if objection.is_clear:
        raise Refusal(problem, remedy, first_two)
    reading.warn(
        f"{file}: the first two columns were taken for the endpoints, though "
        f"{objection.reason}. If that is wrong, {remedy}."
    )


def _row_numbers(columns: list[Profile]) -> Iterator[_Objection]:
    """A path or a tree may also count its rows, but its second column then follows the first."""
    first, second, *rest = columns
    rows = len(first)
    if not first.counts_rows or second.distinct == 1:
        return
    if not first.shared(second):
        is_matching = second.numbers.min() == first.numbers.max() + 1
        if second.kind != WHOLE or (rest and rows >= _FEW_ROWS and not is_matching):
            yield _Objection(_COUNTS_ROWS, _likeliest(columns, but=0))
    if not rest or not second.kind == rest[0].kind == WHOLE:
        return
    third = rest[0]
    own_loops, loops = first.loops(second), second.loops(third)
    is_path = first.overlap(second) > _PATH_OVERLAP and not own_loops
    is_tree = (second.numbers < first.numbers).all()
    if is_path or is_tree or third.is_time or loops > _USUAL_LOOPS * rows:
        return
    if _fill_one_range(second, third) or own_loops > rows / 2:
        has_more_rows = first.numbers.max() > _ROWS_PER_ID * second.numbers.max() + _SPARE_ROWS
        yield _Objection(_COUNTS_ROWS, (1, 2), is_clear=own_loops > loops or has_more_rows)
    elif third.distinct > max(second.distinct / 2, _MANY_ROWS):
        yield _Objection(_COUNTS_ROWS, (1, 2), is_clear=False)


def _odd_kinds(columns: list[Profile]) -> Iterator[_Objection]:
    """What the kinds of the columns show, whatever values they share."""
    if len(columns) < 3:
        return
    first, second, third = columns[:3]
    for position, one in enumerate([first, second]):
        if one.kind == DATE or (not one.may_be_ids and first.kind != second.kind):
            reason = f"column {position + 1} holds {one.kind}"
            yield _Objection(reason, _likeliest(columns, but=position))
    is_lettered = first.kind == WORD and first.distinct == 1 and not second.is_unique
    if is_lettered and second.kind == third.kind == WHOLE:
        yield _Objection("the first is the same word on every line", (1, 2))
    are_alike = first.kind == third.kind and first.is_time == third.is_time
    third_is_varied = third.distinct >= max(second.distinct, first.distinct / 4)
    if second.kind == WORD and first.kind != WORD and are_alike and third_is_varied:
        yield _Objection("the second is a word between two numbers, as a relation is", (0, 2))
    if first.is_time and not second.is_time and (np.diff(first.numbers) >= 0).all():
        pair = _likeliest(columns, but=0) or (1, 2)
        yield _Objection("the first looks like a time", pair, is_clear=False)


def _better_pairs(columns: list[Profile], is_whole: bool) -> Iterator[_Objection]:
    """Find two columns that share their values far better than the first two do."""
    first, second = columns[:2]
    rows = len(first)
    is_star = sorted([first.distinct, second.distinct]) == [1, rows]
    if is_star and first.kind == second.kind and not first.is_time:
        return
    # The top of a sorted list has few sources and many targets, but those include the sources.
    is_top = not (is_whole or first.counts_rows) and first.distinct > _SOME_ROWS
    own = first.shared(second) / first.distinct if is_top else first.overlap(second)
    for a, b in _rival_pairs(columns):
        one, other = columns[a], columns[b]
        fewest, loops = min(one.distinct, other.distinct), one.loops(other)
        are_numbers, overlap = one.kind == WHOLE, one.overlap(other)
        if fewest < (_FEWEST_NUMERIC_IDS if are_numbers else 2) or loops >= _TOO_MANY_LOOPS * rows:
            continue
        least = _RIVAL_OVERLAP_IF_FEW if are_numbers and rows < _MANY_ROWS else _RIVAL_OVERLAP
        enough = max(_RIVAL_LEAD * own, least)
        reason = f"columns {a + 1} and {b + 1} share their values, as endpoints do"
        if overlap >= enough:
            are_apart = loops <= _LOOPS_BELOW_CHANCE * one.chance_loops(other)
            may_be_time = other.counts_rows and not one.counts_rows
            is_telling = rows >= _MANY_ROWS or (rows > _FEW_ROWS and overlap >= _STRONG_OVERLAP)
            is_likely = are_apart and not may_be_time
            is_clear = first.is_time or not are_numbers or (is_likely and is_telling)
            if is_clear or is_likely or fewest > _MOST_RATINGS:
                yield _Objection(reason, (a, b), is_clear)
        elif not is_whole and fewest > 2 * _MANY_ROWS and one.shared(other) / fewest >= enough:
            yield _Objection(reason, (a, b), is_clear=first.is_time)


def _rival_pairs(columns: list[Profile]) -> Iterator[_Pair]:
    """Ends stand after a row number, a time or a layer, or around a relation, a time or a layer."""
    first, second = columns[:2]
    pairs = [(1, 2), (1, 3)]
    if len(columns) > 2:
        is_rare = second.distinct <= min(first.distinct, columns[2].distinct)
        if is_rare or second.is_time or WORD in (first.kind, second.kind):
            pairs.insert(0, (0, 2))
    if first.counts_rows or first.is_time:
        pairs.append((2, 3))
    for a, b in pairs:
        if b >= len(columns) or columns[a].kind != columns[b].kind or not columns[a].may_be_ids:
            continue
        if a == 0 or not columns[a].is_time:
            yield a, b


def _are_neighbor_lists(columns: list[Profile], is_whole: bool) -> bool:
    """Each vertex has one line, no line names one twice, and all the further columns are alike."""
    first, *tails = columns
    if len(tails) < 2 or not first.is_unique or any(tail.kind != first.kind for tail in tails):
        return False
    if any(one.loops(other) for one, other in combinations(columns, 2)):
        return False
    is_spread = all(tail.distinct >= _FAIR_SHARE * tails[0].distinct for tail in tails)
    if not is_whole:
        return is_spread and len(tails) > 2 and all(map(first.shared, tails))
    rows, listed = len(first), np.concatenate([tail.codes for tail in tails]).astype(np.int64)
    have_lines = np.count_nonzero(first.tally[listed])
    if have_lines < len(listed):
        # Only the leaves of a tree are listed as neighbours and have no line of their own.
        is_tree = have_lines == rows - 1 and len(np.unique(listed)) == len(listed)
        is_dense = np.ptp([column.numbers for column in columns]) <= len(listed)
        return is_tree and bool(is_dense) and all(map(first.shared, tails[:2]))
    owners = np.tile(first.codes, len(tails)).astype(np.int64)
    are_mutual = np.array_equal(np.sort(owners << 32 | listed), np.sort(listed << 32 | owners))
    reaches_far = max(tail.numbers.max() for tail in tails[1:]) >= _FAR_REACH * first.numbers.max()
    is_telling = rows >= _SOME_ROWS or (rows > _FEW_ROWS and (len(tails) > 2 or tails[1].is_unique))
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
    is_full = numbers.min() in (0, 1) and together > _FULL_RANGE * (np.ptp(numbers) + 1)
    are_even = min(one.distinct, other.distinct) > _FAIR_SHARE * together
    return bool(is_full) and together >= _FEWEST_NUMERIC_IDS and are_even
