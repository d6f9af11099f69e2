"""The text of the queries. Values travel as parameters, and names only through `quote`."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from extdiam_igraph import InputError

#: The rows in one record of lists. The driver holds a few such records at a time.
ROWS_PER_SLICE = 50_000
#: After a list and `each_slice`, the part of the list that goes into one record.
SLICE = "[low..high]"
_TOKEN = re.compile(
    r"""(?P<ignored>[\s;]|//[^\n\r]*|/\*.*?\*/)|`[^`]*`|"(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*'|.""",
    re.DOTALL,
)


def quote(name: str) -> str:
    """Return a label, a type or a property name in a form that can only be a name."""
    if not isinstance(name, str) or not name:
        raise InputError(f"{name!r} cannot name a label, a type or a property. Give some text.")
    if not is_quotable(name):
        raise InputError(
            f"The name {name!r} cannot be sent to Neo4j safely: it holds a backslash followed by "
            "'u', a null character or invalid Unicode. Use another name."
        )
    return "`" + name.replace("`", "``") + "`"


def is_quotable(name: str) -> bool:
    # Cypher expands \u0060 to a backtick before it parses, and releases differ in how often.
    is_unicode = name.encode(errors="replace").decode() == name
    return is_unicode and "\\u" not in name.lower() and "\0" not in name


def without_semicolon(query: str) -> str:
    """A user's query without the semicolons and comments at its end."""
    end = 0
    for token in _TOKEN.finditer(query):
        if not token["ignored"]:
            end = token.end()
    return query[:end]


def any_of(names: Sequence[str]) -> str:
    return ":" + "|".join(map(quote, names)) if names else ""


def value_or_gap(variable: str, name: str) -> str:
    """A property, or [] where it is missing: collect() would drop a null and shift the rest."""
    return f"coalesce({variable}.{quote(name)}, [])"


def collected(columns: Sequence[str]) -> tuple[str, list[str]]:
    """The items of a WITH that gathers each column into a list, and the lists' names."""
    names = [f"list{at}" for at in range(len(columns))]
    items = (f"collect({column}) AS {name}" for column, name in zip(columns, names, strict=True))
    return ", ".join(items), names


def each_slice(of: str) -> str:
    """Clauses that make a row for each slice of the list `of`."""
    return (
        f"UNWIND range(0, size({of}) - 1, {ROWS_PER_SLICE}) AS low "
        f"WITH *, low + {ROWS_PER_SLICE} AS high"
    )


def _in_slices(columns: Sequence[str]) -> str:
    lists, names = collected(columns)
    return f"WITH {lists} {each_slice(names[0])} RETURN {', '.join(n + SLICE for n in names)}"


@dataclass(frozen=True)
class Selection:
    """The nodes with any of the labels, and the relationships of any of the types among them."""

    labels: Sequence[str] = ()
    types: Sequence[str] = ()
    key: str | None = None
    weight: str | None = None
    #: The Cypher function that identifies a node: id or elementId.
    identity: str = "id"
    #: If any are given, only the nodes that have one of these properties.
    having: Sequence[str] = ()

    @property
    def nodes(self) -> str:
        has_one = " OR ".join(f"n.{quote(name)} IS NOT NULL" for name in self.having)
        return f"MATCH (n{any_of(self.labels)})" + (f" WHERE {has_one}" if has_one else "")

    @property
    def relationships(self) -> str:
        labels = any_of(self.labels)
        return f"MATCH (a{labels})-[r{any_of(self.types)}]->(b{labels})"

    def node_rows(self) -> str:
        return f"{self.nodes} RETURN {', '.join(self._node_columns())}"

    def node_slices(self) -> str:
        return f"{self.nodes} {_in_slices(self._node_columns())}"

    def node_page(self) -> str:
        """One row of lists for the nodes whose ids are in [$start, $stop)."""
        lists = ", ".join(f"collect({column})" for column in self._node_columns())
        seek = self._seek("range($start, $stop - 1)", "n", "i")
        return f"{seek} {self.nodes} RETURN {lists}"

    def relationship_page(self) -> str:
        """A row of lists for the relationships that leave the nodes $ids; none if $limit is hit."""
        columns = {f"value{at}": each for at, each in enumerate(self._relationship_columns())}
        values = ", ".join(f"{column} AS {name}" for name, column in columns.items())
        lists, names = collected(list(columns))
        return (
            f"{self._expansion()} WITH {values} LIMIT $limit WITH {lists} "
            f"WHERE size({names[0]}) < $limit RETURN {', '.join(names)}"
        )

    def degrees(self) -> str:
        """Those of the nodes $ids that exist, and at most how many relationships leave each."""
        degree = f"COUNT {{ (a)-[{any_of(self.types)}]->() }}"
        return f"{self._seek('$ids', 'a', 'i')} RETURN collect(i), collect({degree})"

    def relationship_slices(self, *, in_parts: bool) -> str:
        """Rows of lists for the relationships that leave the nodes $ids, or for $part of $parts."""
        part = " WHERE id(r) % $parts = $part" if in_parts else ""
        return f"{self._expansion()}{part} {_in_slices(self._relationship_columns())}"

    def relationship_rows(self) -> str:
        return f"{self._expansion()} RETURN {', '.join(self._relationship_columns())}"

    def count_among(self) -> str:
        """How many of the nodes $ids are selected."""
        return f"{self._seek('$ids', 'n', 'i')} {self.nodes} RETURN count(n)"

    def look_up(self, expression: str) -> str:
        """Those of $ids that are nodes, and `expression` of each as `n`, in a list of one."""
        return f"{self._seek('$ids', 'n', 'i')} RETURN collect(i), collect([{expression}])"

    def update(self, written: Sequence[str], removed: Sequence[str]) -> str:
        """Set the properties `written` of the nodes $ids from $values, one list a property.

        It returns how many nodes it matched, and for each property how many values it set.
        """
        same_key = f" WHERE n.{quote(self.key)} = $keys[i]" if self.key else ""
        changes = [f"n.{quote(name)} = $values[{at}][i]" for at, name in enumerate(written)]
        changes += [f"n.{quote(name)} = null" for name in removed]
        counts = ["count(n)", *(f"count($values[{at}][i])" for at in range(len(written)))]
        seek = self._seek("range(0, size($ids) - 1)", "n", "$ids[i]")
        return f"{seek} {self.nodes}{same_key} SET {', '.join(changes)} RETURN {', '.join(counts)}"

    def _seek(self, each_i: str, node: str, its_id: str) -> str:
        """SKIP 0 hides the later labels from the planner, which might scan one for every page."""
        return (
            f"UNWIND {each_i} AS i MATCH ({node}) WHERE {self.identity}({node}) = {its_id} "
            f"WITH i, {node} SKIP 0"
        )

    def _expansion(self) -> str:
        return f"{self._seek('$ids', 'a', 'i')} {self.relationships}"

    def _node_columns(self) -> list[str]:
        key = [value_or_gap("n", self.key)] if self.key else []
        return [f"{self.identity}(n)", *key]

    def _relationship_columns(self) -> list[str]:
        weight = [value_or_gap("r", self.weight)] if self.weight else []
        return ["i", f"{self.identity}(b)", *weight]
