"""Which graph to read from Neo4j, as whom, and how gently."""

import math
import numbers
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from extdiam_connectors.neo4j.cypher import quote, without_semicolon
from extdiam_igraph.arguments import is_flag
from extdiam_igraph.connect.measuring import check_default_weight
from extdiam_igraph.connect.values import check_default
from extdiam_igraph.errors import InputError, option

_SCHEME = re.compile(r"(neo4j|bolt)(\+s|\+ssc)?://", re.IGNORECASE)
#: Seconds. The server counts a limit in nanoseconds, which a much longer one overflows.
_FOR_EVER = 1e9


def is_neo4j_uri(text: object) -> bool:
    """Tell whether `text` starts with neo4j://, bolt:// or one of their TLS schemes."""
    return isinstance(text, str) and _SCHEME.match(text) is not None


@dataclass
class Neo4jOptions:
    """The login and the database default to NEO4J_USERNAME, NEO4J_PASSWORD and NEO4J_DATABASE."""

    labels: Sequence[str] = ()
    relationship_types: Sequence[str] = ()
    query: str | None = None
    key: str | None = None
    database: str | None = None
    weight: str | None = None
    username: str | None = None
    password: str | None = field(default=None, repr=False)
    default_weight: float | None = None
    parameters: Mapping[str, Any] | None = None
    transaction_timeout: float | None = None
    batch_size: int | None = None
    write_component: str | None = None
    clear_others: bool = False
    show: str | None = None
    #: A label, "source" or "target".
    project: str | None = None

    def __post_init__(self) -> None:
        self.labels = _distinct_names(self.labels)
        self.relationship_types = _distinct_names(self.relationship_types)
        if isinstance(self.key, list | tuple):
            raise InputError("A key is one property. Give one name, or leave the key out.")
        properties = (self.key, self.weight, self.write_component, self.show, self.project)
        for name in (*self.labels, *self.relationship_types, *properties):
            if name is not None:
                quote(name)
        if not is_flag(self.clear_others):
            raise InputError(f"{option('clear_others')} takes True or False.")
        self._check_numbers()
        self._check_query()

    def _check_numbers(self) -> None:
        self.default_weight = check_default(self.default_weight)
        check_default_weight(self.default_weight, self.weight)
        size, seconds = self.batch_size, self.transaction_timeout
        if size is not None and not (_is_a(size, numbers.Integral) and size >= 1):
            raise InputError(
                f"{option('batch_size')} takes a whole number of 1 or more, not {size!r}."
            )
        if seconds is not None and not (_is_a(seconds, numbers.Real) and 0 <= seconds < math.inf):
            raise InputError(
                f"{option('transaction_timeout')} takes seconds, 0 or more, not {seconds!r}."
            )
        self.transaction_timeout = None if seconds is None else min(float(seconds), _FOR_EVER)

    def _check_query(self) -> None:
        if self.parameters is not None:
            if not isinstance(self.parameters, Mapping):
                raise InputError(f"{option('parameters')} takes a dict from names to values.")
            self.parameters = _as_json(self.parameters)
        if self.query is None:
            if self.parameters:
                raise InputError(
                    f"{option('parameters')} gives values to a {option('query')}. "
                    "Add one, or leave it out."
                )
            return
        self.query = without_semicolon(self.query)
        if not self.query:
            raise InputError("The query is empty. Give one that returns source and target.")
        if self.relationship_types or (self.labels and self.key is None):
            raise InputError(
                "A query chooses the graph by itself, so put the labels and relationship types "
                f"in it. Beside a query, a label only says where to look for the {option('key')}."
            )


def _distinct_names(names: Sequence[str] | None) -> tuple[str, ...]:
    return (names,) if isinstance(names, str) else tuple(dict.fromkeys(names or ()))


def _is_a(value: object, kind: type) -> bool:
    return isinstance(value, kind) and not isinstance(value, bool)


def _as_json(value: Any, name: str | None = None) -> Any:
    """A parameter as JSON holds it, since the query is kept with the graph and may be run again."""
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, Mapping) and all(isinstance(key, str) for key in value):
        return {key: _as_json(each, name or key) for key, each in value.items()}
    if isinstance(value, list | tuple | range):
        return [_as_json(each, name) for each in value]
    if isinstance(value, str):
        if value.encode(errors="replace").decode() == value:
            return value
    elif isinstance(value, float | None) or (isinstance(value, int) and -(2**63) <= value < 2**63):
        return value
    raise InputError(
        f"Cannot send this {type(value).__name__} as the parameter {name or 'names'!r}. Use text, "
        "64-bit numbers, booleans, lists and maps, and convert in the query, as with date($day)."
    )
