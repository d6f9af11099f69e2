"""The text of the queries. Values travel as parameters, and names only through `quote`."""

from collections.abc import Sequence
from dataclasses import dataclass

from extdiam_igraph import InputError


def quote(name: str) -> str:
    """Return a label, a type or a property name in a form that can only be a name."""
    if not isinstance(name, str) or not name:
        raise InputError(f"{name!r} cannot name a label, a type or a property. Give some text.")
    # Cypher expands \u0060 to a backtick before it parses, and releases differ in how often.
    if "\\u" in name.lower() or "\0" in name or name.encode(errors="replace").decode() != name:
        raise InputError(
            f"The name {name!r} cannot be sent to Neo4j safely: it holds a backslash followed by "
            "'u', a null character or invalid Unicode. Use another name."
        )
    return "`" + name.replace("`", "``") + "`"


def any_of(names: Sequence[str]) -> str:
    return ":" + "|".join(map(quote, names)) if names else ""


def value_or_gap(variable: str, name: str) -> str:
    """A property, or [] where it is missing: collect() would drop a null and shift the rest."""
    return f"coalesce({variable}.{quote(name)}, [])"


@dataclass(frozen=True)
class Selection:
    """The nodes with any of the labels, and the relationships of any of the types among them."""

    labels: Sequence[str] = ()
    types: Sequence[str] = ()
    key: str | None = None
    weight: str | None = None
    #: The Cypher function that identifies a node: id or elementId.
    identity: str = "id"

    @property
    def nodes(self) -> str:
        return f"MATCH (n{any_of(self.labels)})"

    @property
    def relationships(self) -> str:
        labels = any_of(self.labels)
        return f"MATCH (a{labels})-[r{any_of(self.types)}]->(b{labels})"

    def node_rows(self) -> str:
        return f"{self.nodes} RETURN {', '.join(self._node_columns())}"

    def node_page(self) -> str:
        """One row of lists for the nodes whose ids are in [$start, $stop)."""
        lists = ", ".join(f"collect({column})" for column in self._node_columns())
        seek = self._seek("range($start, $stop - 1)", "n", "i")
        return f"{seek} {self.nodes} RETURN {lists}"

    def relationship_rows(self) -> str:
        return f"{self._expansion()} RETURN {', '.join(self._relationship_columns())}"

    def relationship_page(self) -> str:
        """One row of lists for at most $limit of the relationships that leave the nodes $ids."""
        lists = ", ".join(f"collect({column})" for column in self._relationship_columns())
        return f"{self._expansion()} WITH a, r, b LIMIT $limit RETURN {lists}"

    def update(self, written: Sequence[str], removed: Sequence[str]) -> str:
        """Set the properties `written` of the nodes $ids from $values, one list a property."""
        same_key = f" WHERE n.{quote(self.key)} = $keys[i]" if self.key else ""
        changes = [f"n.{quote(name)} = $values[{at}][i]" for at, name in enumerate(written)]
        changes += [f"n.{quote(name)} = null" for name in removed]
        seek = self._seek("range(0, size($ids) - 1)", "n", "$ids[i]")
        return f"{seek} {self.nodes}{same_key} SET {', '.join(changes)} RETURN count(n)"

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
        return [f"{self.identity}(a)", f"{self.identity}(b)", *weight]
