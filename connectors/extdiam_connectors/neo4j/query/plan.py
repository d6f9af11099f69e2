"""Where a column of a query comes from, according to the plan that EXPLAIN gives.

A plan has each projection as the server parsed it: with no comments, and in one spelling whichever
clause it was written in. A column is followed down through renamings, collect() and UNWIND. Any
other expression is "unknown", which proves nothing.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Mapping
from typing import Any, NamedTuple

Operator = Mapping[str, Any]

_NAME = r"\w+|`(?:[^`]|``)+`"
#: A list stands for its elements, since a column that is a list is refused when it is read.
_COLLECTED = r"collect\w*\((?:DISTINCT )?(.*)\)"
_NESTING = {"(": 1, "[": 1, "{": 1, "CASE": 1, ")": -1, "]": -1, "}": -1, "END": -1}


class Term(NamedTuple):
    #: "node" or "relationship"; a node's "id", "elementId" or "property"; or "unknown".
    kind: str
    #: The expression, followed for an unknown one by those that it is computed from.
    text: str
    #: The node's variable, and labels of which it has at least one. No labels means any node.
    variable: str = ""
    labels: tuple[str, ...] = ()
    property: str = ""

    def calls_id(self) -> bool:
        return re.search(r"\bid\(", self.text, re.IGNORECASE) is not None

    def shown(self) -> str:
        """The expression on one line. The server has taken its literals out."""
        return re.sub(r"\$auto\w+", "...", " ".join(self.text.partition(" <- ")[0].split()))


def term_of(plan: Operator, column: str) -> Term:
    return _variable(column, plan, ()) or Term("unknown", "null")


def _variable(name: str, operator: Operator, outer: tuple[Operator, ...]) -> Term | None:
    """What `name` holds after `operator`, or None for null. `outer` feed it their variables."""
    details = _details(operator)
    for item in _split(details, ", "):
        if item.endswith(f" AS {name}"):
            return _expression(item.removesuffix(f" AS {name}"), operator, outer)
    bound = _bound_here(name, operator)
    term = bound or _before(name, operator, outer)
    is_filter = operator["operatorType"].startswith("Filter")
    if term and term.kind == "node" and not term.labels and (bound or is_filter):
        return term._replace(labels=_required_labels(name, details))
    return term


def _before(name: str, operator: Operator, outer: tuple[Operator, ...]) -> Term | None:
    """What `name` holds in the rows that enter `operator`."""
    children = operator.get("children", ())
    inputs = [(child, (*outer, *children[:at])) for at, child in enumerate(children)]
    if not children:
        inputs = [(each, outer[:at]) for at, each in enumerate(outer)]
    found = [_variable(name, *each) for each in inputs if name in each[0]["identifiers"]]
    return _either(found) if found else Term("unknown", " ".join(_all_details(operator)))


def _bound_here(name: str, operator: Operator) -> Term | None:
    """A scan, an expansion or a procedure binds a name afresh, even one that was in use."""
    details, word = _details(operator), re.escape(name)
    as_node = [rf"[->]\({word}\)", rf"[( ]{word} :: NODE"]
    if not operator.get("children"):
        as_node.append(rf"\({word}\)[<-]")
        if "Node" in operator["operatorType"]:
            as_node.append(rf"^(?:[A-Z]+ )*{word}(?:$|[: ])")
    if re.search("|".join(as_node), details):
        return Term("node", name, variable=name)
    if re.search(rf"-\[{word}[:*\]]", details):
        return Term("relationship", name)
    return Term("unknown", name) if re.search(rf"[( ]{word} :: ", details) else None


def _expression(text: str, operator: Operator, outer: tuple[Operator, ...]) -> Term | None:
    if text == "NULL":
        return None
    if re.fullmatch(_NAME, text):
        return _before(text, operator, outer)
    if re.fullmatch(rf"(?i:start|end)(?i:node)\((?:{_NAME})\)", text):
        return Term("node", text, variable=text)
    if found := re.fullmatch(_COLLECTED, text):
        return _expression(found[1], operator, outer)
    if found := re.fullmatch(r"(?i:(id|elementId))\((.*)\)", text):
        inner = _expression(found[2], operator, outer)
        if inner and inner.kind == "node":
            return inner._replace(kind="id" if found[1].lower() == "id" else "elementId", text=text)
        if inner and inner.kind in ("id", "relationship"):  # Some plans write id() twice.
            return inner._replace(text=text)
    elif found := re.fullmatch(rf"(.*)\.({_NAME})", text):
        inner = _expression(found[1], operator, outer)
        if inner and inner.kind == "node":
            return inner._replace(kind="property", text=text, property=_unquoted(found[2]))
    inputs = [child["identifiers"] for child in operator.get("children", ())]
    names = {name for name in re.findall(_NAME, text) if any(name in each for each in inputs)}
    used = filter(None, (_before(name, operator, outer) for name in sorted(names)))
    return Term("unknown", " <- ".join([text, *(term.text for term in used)]))


def _either(terms: Iterable[Term | None]) -> Term | None:
    """One term for the branches of a UNION or a join."""
    every = list(dict.fromkeys(filter(None, terms)))
    if len(every) < 2:
        return every[0] if every else None
    first = every[0]
    if len({(term.kind, term.property) for term in every}) > 1 or first.kind == "unknown":
        return Term("unknown", " <- ".join(dict.fromkeys(term.text for term in every)))
    labels = sorted({label for term in every for label in term.labels})
    return first._replace(labels=tuple(labels) if all(term.labels for term in every) else ())


def _required_labels(name: str, condition: str) -> tuple[str, ...]:
    """The first labels that a scan or a conjunction asks of the node `name`."""
    if len(_split(condition, " X?OR ")) > 1:
        return ()
    for part in _split(condition, " AND | WHERE "):
        asked = rf"(?:\w+ INDEX |UNIQUE )?{re.escape(name)}:((?:{_NAME})(?:\|(?:{_NAME}))*)"
        if found := re.fullmatch(rf"{asked}(?:&\w+)*(?:\([^()]*\))?", part):
            return tuple(map(_unquoted, re.findall(_NAME, found[1])))
        is_bracketed = part.startswith("(") and part.endswith(")")
        if is_bracketed and (labels := _required_labels(name, part[1:-1])):
            return labels
    return ()


def _split(text: str, separator: str) -> list[str]:
    """Cut at each match of `separator` that lies outside all brackets and quotes."""
    parts, start, depth = [], 0, 0
    quoted = r"""`[^`]*`|"(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*'"""
    for token in re.finditer(rf"{quoted}|({separator})|[][(){{}}]|\bCASE\b|\bEND\b", text):
        depth += _NESTING.get(token[0], 0)
        if token[1] and not depth:
            parts.append(text[start : token.start()])
            start = token.end()
    return [*parts, text[start:]]


def _details(operator: Operator) -> str:
    """What the operator does, without the marks around a property that it has read before."""
    return re.sub(r"\bcache\w*\[([^][]*)\]", r"\1", operator.get("args", {}).get("Details", ""))


def _all_details(operator: Operator) -> Iterator[str]:
    yield _details(operator)
    for child in operator.get("children", ()):
        yield from _all_details(child)


def _unquoted(name: str) -> str:
    return name[1:-1].replace("``", "`") if name.startswith("`") else name
