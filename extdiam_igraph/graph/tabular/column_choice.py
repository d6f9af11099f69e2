"""Which column holds what."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from extdiam_igraph.errors import InputError, option, printable, warn
from extdiam_igraph.graph.tabular.names import (
    SOURCES,
    TARGETS,
    counted_pairs,
    endpoint_pairs,
    find_column,
    id_space,
    is_row_number,
    may_be_ids,
    numbered,
    stem,
    vertex_candidates,
)

#: By role, the name or number of the column that the user asked for, or None.
Wanted = Mapping[str, object]
Pair = tuple[int, int]

#: By role, the keyword of the option that names the column.
KEYWORDS = {
    "source": "source_column",
    "target": "target_column",
    "weight": "weight",
    "group": "group_by",
}
_ID_KINDS = ("integer", "text")
_SHOWN_NAMES = 30


@dataclass
class Choice:
    """The columns to read."""

    #: By role, the column's position.
    positions: dict[str, int]
    #: By role, the id space of a column that has one.
    spaces: dict[str, str] = field(default_factory=dict)
    by_position: bool = False


def choose_columns(
    names: Sequence[str], wanted: Wanted, file: str, *, stored: int, conventional: bool = False
) -> Choice:
    """Find the endpoints and the other `wanted` columns, or say why that is unclear.

    Only the first `stored` columns can be chosen without a telling name; the rest are partition
    columns or an index. A `conventional` table has no header, and rows such as "source target
    weight".
    """
    positions = {}
    for role, name in _given(wanted).items():
        if conventional and role == "weight" and name.lower() == "weight" and stored > 2:
            name = "3"
        positions[role] = one_column(name, names, file, role)
    choice = Choice(positions)
    if not find_endpoints(choice, names, stored, conventional):
        raise InputError(
            f"It is unclear which columns of {file} hold the endpoints. {listing(names)} Name "
            f"them with {option('source_column')} and {option('target_column')}."
        )
    if positions["source"] == positions["target"]:
        raise InputError(
            f"Source and target would both be {names[positions['source']]!r} in {file}. "
            f"{listing(names)} Give {option('source_column')} and {option('target_column')} two "
            "of them."
        )
    if names[positions["source"]] == "_start" and "_id" in names:
        positions["id"] = names.index("_id")
    return _with_spaces(choice, names)


def choose_in_memory(
    names: Sequence[str], kinds: Sequence[str], wanted: Wanted, *, stored: int, usual: Pair = (0, 1)
) -> Pair:
    """Find the endpoints of a table in memory, which are the `usual` ones if no name tells.

    `kinds` says of each column whether it holds an "integer", "text" and so on. A choice that the
    user may not have meant is made with a warning.
    """
    if len(names) < 2:
        raise InputError(f"An edge table needs two columns of ids. {listing(names)}")
    asked = _given({role: wanted.get(role) for role in ("source", "target")})
    positions = {role: one_column(name, names, "The table", role) for role, name in asked.items()}
    if not asked and "source" in names and "target" in names:
        return names.index("source"), names.index("target")
    if wanted.get("weight") in names:
        positions["weight"] = names.index(str(wanted["weight"]))
    choice = Choice(dict(positions))
    found = None
    if find_endpoints(choice, names, stored):
        found = choice.positions["source"], choice.positions["target"]
    if asked:
        if found is None or found[0] == found[1]:
            raise InputError(f"Give source_column= and target_column= one each. {listing(names)}")
        return found
    free = [i for i, name in enumerate(names) if may_be_ids(name) and i not in positions.values()]
    are_alike = set(usual) <= set(free) and kinds[usual[0]] == kinds[usual[1]]
    is_likely = are_alike and not is_row_number(names[usual[0]])
    if found is None:
        others = [kinds[i] for i in free if i not in usual and kinds[i] in _ID_KINDS]
        has_rival = kinds[usual[0]] in others or len(set(others)) < len(others)
        pair, is_sure = usual, len(names) == 2 or (is_likely and not has_rival)
    elif is_likely and set(found).isdisjoint(usual) and _is_weak(found, usual, names, kinds):
        pair, is_sure = usual, False
    else:  # Such a table as child, parent may be meant to run as it is written.
        pair, is_sure = found, found != usual[::-1] or stem(names[found[0]]) in SOURCES
    if not is_sure:
        warn(
            f"Edges were taken to run from column {names[pair[0]]!r} to {names[pair[1]]!r}. "
            f"{listing(names)} Call the endpoints 'source' and 'target', or name them with "
            "prepare(table, source_column=..., target_column=...)."
        )
    return pair


def choose_vertex_column(names: Sequence[str], file: str) -> Choice:
    """Find the ids in a table of vertices."""
    candidates = vertex_candidates(names)
    if len(candidates) != 1:
        if not (len(names) == 1 or (names and list(names) == numbered(len(names)))):
            raise InputError(
                f"It is unclear which column of the {option('nodes')} file {file} holds the ids. "
                f"{listing(names)} Call that column 'id'."
            )
        candidates = [0]
    return _with_spaces(Choice({"id": candidates[0]}), names)


def is_header(fields: Sequence[str], wanted: Wanted) -> bool:
    """Tell whether a row of an edge table holds the names that are `wanted`, or the usual ones."""
    named = [name for name in _given(wanted).values() if not name.isdigit()]
    return bool(endpoint_pairs(fields)) or (
        bool(named) and all(find_column(name, fields) for name in named)
    )


def one_column(wanted: str, names: Sequence[str], file: str, role: str) -> int:
    """The position of the column that is `wanted` for this role."""
    found = find_column(wanted, names)
    if len(found) != 1:
        problem = "more than one column" if found else "no column"
        raise InputError(
            f"{file} has {problem} {wanted!r}. {listing(names)} "
            f"Give {option(KEYWORDS[role])} one of these names, or a column's number."
        )
    return found[0]


def find_endpoints(
    choice: Choice, names: Sequence[str], stored: int, conventional: bool = False
) -> bool:
    """Add the endpoints that `choice` lacks, and tell whether they are beyond doubt."""
    positions = choice.positions
    missing = [role for role in ("source", "target") if role not in positions]
    if not missing:
        return True
    pairs = endpoint_pairs(names) or counted_pairs(names)
    if len(missing) == 1:
        given = positions.get("source", positions.get("target"))
        usual = SOURCES if missing == ["source"] else TARGETS
        others = [b if a == given else a for a, b in pairs if given in (a, b)] or [
            i for i, name in enumerate(names) if stem(name) in usual and i != given
        ]
        if len(others) == 1:
            positions[missing[0]] = others[0]
            return True
    elif pairs:
        positions["source"], positions["target"] = pairs[0]
        return len(pairs) == 1
    free = [i for i in range(stored) if i not in positions.values() and may_be_ids(names[i])]
    if conventional and len(missing) == 2:
        free = free[:2]
    # One usual name without its partner suggests that a column is lost.
    is_half = len(missing) == 2 and any(stem(names[i]) in SOURCES + TARGETS for i in free)
    if len(free) != len(missing) or is_half:
        return False
    positions.update(zip(missing, free, strict=True))
    choice.by_position = True
    return True


def listing(names: Sequence[str]) -> str:
    """A sentence that shows a table's columns."""
    shown = ", ".join(f"'{printable(name[:60])}'" for name in names[:_SHOWN_NAMES])
    more = f" and {len(names) - _SHOWN_NAMES} more" if len(names) > _SHOWN_NAMES else ""
    return f"Its columns are {shown}{more}." if names else "It has no columns."


def _is_weak(found: Pair, usual: Pair, names: Sequence[str], kinds: Sequence[str]) -> bool:
    """Whether a named pair may be mere attributes, as times are, beside two likely columns."""
    return (
        kinds[found[0]] not in _ID_KINDS
        or stem(names[found[0]]) == "start"
        or not endpoint_pairs(names)
        or bool(endpoint_pairs([names[i] for i in usual]))
    )


def _given(wanted: Wanted) -> dict[str, str]:
    return {role: str(name) for role, name in wanted.items() if name is not None}


def _with_spaces(choice: Choice, names: Sequence[str]) -> Choice:
    for role in choice.positions.keys() & {"source", "target", "id"}:
        if space := id_space(names[choice.positions[role]]):
            choice.spaces[role] = space
    return choice
