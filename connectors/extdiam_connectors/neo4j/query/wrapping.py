"""Queries around the user's own, which make the server send less. They must pass EXPLAIN first."""

import re
from collections.abc import Collection
from dataclasses import dataclass

from extdiam_connectors.neo4j.cypher import SLICE, collected, each_slice, quote, value_or_gap

#: The keys of the map that stands for a node in a streamed row.
NODE_ID, NODE_KEY = "extdiam_element_id", "extdiam_key"

_SPACE = r"(?:\s|//[^\n]*\n|/\*(?:[^*]|\*(?!/))*\*/)"
#: Options, which only the outermost query may have.
_OPTIONS = re.compile(rf"(?:{_SPACE}*CYPHER\b(?:\s+(?:[\d.]+|\w+\s*=\s*\w+))*)*", re.IGNORECASE)
#: That runtime promises no order of rows, so the lists of two columns would not pair up.
_PARALLEL = re.compile(r"runtime\s*=\s*parallel\b", re.IGNORECASE)


@dataclass(frozen=True)
class Wrapping:
    text: str
    key: str | None
    weight: str | None
    #: As `Connection.has_scope_clause`.
    has_scope_clause: bool

    def counts(self) -> str:
        return (
            f"{self._call()} UNWIND [source, target] AS node "
            "RETURN count(DISTINCT node), count(target)"
        )

    def slices(self, identity: str) -> str:
        """All the rows gathered on the server, and sent as a few records of lists.

        A record says which of the two ends are nodes, and holds a slice of each column, with []
        for null and `identity` for a node. Then come the identities, element ids and keys of some
        of the nodes, so that each node is described once. There are at most two for each row.
        """
        columns = ["source", "target", *([quote(self.weight)] if self.weight else [])]
        lists, names = collected([f"coalesce({column}, [])" for column in columns])
        named = f"[x IN ends[k]{SLICE} | CASE WHEN x IS :: NODE THEN {identity}(x) END]"
        facts = [
            f"{identity}(n)",
            "elementId(n)",
            *([value_or_gap("n", self.key)] if self.key else []),
        ]
        subquery = "CALL { WITH ends, are_nodes"
        if self.has_scope_clause:
            subquery = "CALL (ends, are_nodes) {"
        # Going through a map hides the ends' type, so that one text compiles whatever they are.
        return (
            f"{self._call()} WITH {lists} WITH *, {{both: [list0, list1]}}.both AS ends "
            "WITH *, [k IN [0, 1] | all(x IN ends[k] WHERE x IS :: NODE OR x = [])] AS are_nodes "
            f"{subquery} UNWIND [k IN [0, 1] WHERE are_nodes[k]] AS k "
            "UNWIND ends[k] AS n WITH DISTINCT n WHERE n <> [] RETURN collect(n) AS nodes } "
            f"{each_slice('list0')} RETURN are_nodes, "
            f"[k IN [0, 1] | CASE WHEN are_nodes[k] THEN {named} ELSE ends[k]{SLICE} END], "
            f"{names[2] + SLICE if self.weight else '[]'}, "
            f"[{', '.join(f'[n IN nodes[2 * low..2 * high] | {fact}]' for fact in facts)}]"
        )

    def type_check(self, end: str) -> str:
        """A query that does not compile if the column `end` cannot hold a node."""
        return f"{self._call()} RETURN labels({end})"

    def rows(self, may_be_nodes: Collection[str]) -> str:
        """The rows one by one, without the nodes' other properties or the other columns."""
        ends = ["source", "target"]
        for at, end in enumerate(ends):
            if end in may_be_nodes:
                key = f", {NODE_KEY}: {end}.{quote(self.key)}" if self.key else ""
                node = f"{{{NODE_ID}: elementId({end}){key}}}"
                ends[at] = f"CASE WHEN {end} IS :: NODE NOT NULL THEN {node} ELSE {end} END"
        weight = [f"{quote(self.weight)} AS extdiam_weight"] if self.weight else []
        return f"{self._call()} RETURN {', '.join([*ends, *weight])}"

    def _call(self) -> str:
        options = _OPTIONS.match(self.text)
        end = options.end() if options else 0
        call = "CALL ()" if self.has_scope_clause else "CALL"
        return f"{_PARALLEL.sub('', self.text[:end])} {call} {{\n{self.text[end:]}\n}}"
