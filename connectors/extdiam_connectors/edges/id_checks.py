"""Signs, among the ids of a file, that it does not say what its author meant."""

import re
from itertools import chain

import pyarrow as pa

from extdiam_connectors.edges.rows import Rows
from extdiam_connectors.sides import SIDES, have_prefix
from extdiam_igraph import InputError
from extdiam_igraph.connect.headers import vertex_candidates
from extdiam_igraph.connect.values import compute as pc
from extdiam_igraph.connect.values import is_text, joined, plain
from extdiam_igraph.errors import option

_INTEGER = r"^-?\d+$"
_FORMATTED_NUMBER = r"^-?(\d+[.,]0+|\d([.,]\d+)?[eE]\+\d+|\d\d?\d?([,. \x{A0}\x{202F}]\d\d\d)+)$"
_INVISIBLE = "\xa0\u200b\u202f\u3000\ufeff"
#: No more words than this among numbers are likely a footer or missing values.
_FEW = 3
_PROPERTIES = re.compile(
    "(?i)(community|cluster|class|group|category|partition|colou?r|degree|age)(_?id)?"
)
_ROW_NUMBERS = ("index", "idx", "row", "no", "nr", "number", "#")


def id_warnings(ids: pa.Array) -> list[str]:
    """Return warnings about distinct ids. They are taken as written all the same."""
    if not is_text(ids.type):
        return []
    if len(ids) and have_prefix(ids[:1], SIDES).all() and have_prefix(ids, SIDES).all():
        sides = (ids.filter(have_prefix(ids, [side])) for side in SIDES)
        bare = (
            pc.replace_substring_regex(side, r"^\w+:", "", max_replacements=1) for side in sides
        )
        return list(dict.fromkeys(chain.from_iterable(map(_spelling_warnings, bare))))
    return _spelling_warnings(ids)


def _spelling_warnings(ids: pa.Array) -> list[str]:
    warnings = []
    words = ids.filter(pc.invert(pc.match_substring_regex(ids, _INTEGER)))
    formatted = words.filter(pc.match_substring_regex(words, _FORMATTED_NUMBER))
    if 2 * len(formatted) > len(words):
        warnings.append(
            f"Ids such as {formatted[0].as_py()!r} look like numbers that a spreadsheet has "
            "formatted, with a decimal point, an exponent or thousands marks. They are read as "
            "text, so one number spelled in two ways is two vertices."
        )
    elif 0 < len(words) <= _FEW and 2 * len(words) < len(ids):
        warnings.append(
            f"The ids are numbers but for {', '.join(repr(w[:40]) for w in words.to_pylist())}, "
            "so all are read as text. If that is a footer or a missing value, remove its row."
        )
    accented = words.filter(pc.invert(pc.string_is_ascii(words)))
    if len(accented):
        alike = pc.utf8_trim(pc.utf8_normalize(accented, "NFD"), _INVISIBLE)
        changed = alike.filter(pc.not_equal(alike, accented))
        if len(alike.unique()) < len(alike) or pc.any(pc.is_in(ids, changed)).as_py():
            warnings.append(
                "Some ids differ only in an invisible space or in how their accents are encoded, "
                "and are separate vertices. Trim them and normalise to Unicode NFC to merge them."
            )
    return warnings


def refuse_vertex_table(rows: Rows) -> None:
    """Refuse ends that were taken by position from a table such as "id, name"."""
    name = rows.names.get("source", "")
    is_id = name.strip().lower() in _ROW_NUMBERS or vertex_candidates([name])
    if rows.unnamed_among is None or rows.sides or not is_id or len(rows.columns["source"]) < 3:
        return
    ends = rows.columns["source"], rows.columns["target"]
    first, second = (joined([plain(end)], pa.large_binary()) for end in ends)
    is_property = _PROPERTIES.fullmatch(rows.names["target"].strip())
    are_apart = is_property or not pc.any(pc.is_in(second, first)).as_py()
    if are_apart and len(first.unique()) == len(first):
        raise InputError(
            f"{rows.file} looks like a table of vertices: column {name!r} has each value once, "
            f"and {rows.names['target']!r} describes it. Give it to {option('nodes')} beside the "
            f"edges; or, if these are the endpoints, name them with {option('source_column')} and "
            f"{option('target_column')}."
        )
