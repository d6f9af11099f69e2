"""Edge attributes that are copied out of the caller's graph only if they are asked for."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import cached_property, partial
from itertools import chain
from typing import Any

from extdiam_igraph.graph.inputs.foreign import plain_list


class _Attributes(Mapping[str, Any]):
    """Attributes by name, each with one value an edge."""

    @cached_property
    def _names(self) -> dict[str, None]:
        raise NotImplementedError

    def _column(self, name: str) -> Any:
        raise NotImplementedError

    def __getitem__(self, name: str) -> Any:
        if name not in self._names:
            raise KeyError(name)
        return self._column(name)

    def __contains__(self, name: object) -> bool:
        return name in self._names

    def __iter__(self) -> Iterator[str]:
        return iter(self._names)

    def __len__(self) -> int:
        return len(self._names)


class Columns(_Attributes):
    """The attributes of a graph that keeps a column for each, which `read` gives."""

    def __init__(self, names: Iterable[str], read: Callable[[str], Any]) -> None:
        self._names, self._read = dict.fromkeys(names), read

    def _column(self, name: str) -> Any:
        return self._read(name)


class Payloads(_Attributes):
    """The attributes of a graph that keeps an object for each edge.

    That is a mapping from names to values, or else it is itself the attribute "weight".
    """

    def __init__(self, read: Callable[[], Iterable[Any]]) -> None:
        self._read = read

    @cached_property
    def rows(self) -> list[Any]:
        return list(self._read())

    def copied(self) -> "Payloads":
        """A copy that later changes to the graph do not reach."""
        empty: dict[str, Any] = {}
        rows = [(dict(row) or empty) if isinstance(row, Mapping) else row for row in self._read()]
        return Payloads(partial(iter, rows))

    def _column(self, name: str) -> list[Any]:
        return [row.get(name) for row in self._mappings]

    @cached_property
    def _mappings(self) -> Sequence[Mapping[str, Any]]:
        if all(issubclass(kind, Mapping) for kind in set(map(type, self.rows))):
            return self.rows
        return list(map(_as_mapping, self.rows))

    @cached_property
    def _names(self) -> dict[str, None]:
        names = dict.fromkeys(chain.from_iterable(self._mappings))
        return {name: None for name in names if isinstance(name, str)}


def _as_mapping(payload: Any) -> Mapping[str, Any]:
    if isinstance(payload, Mapping):
        return payload
    return {} if payload is None else {"weight": payload}


def edge_data(attributes: Mapping[str, Any], edges: int) -> Iterable[Any]:
    """What a weight function is told about each edge."""
    if isinstance(attributes, Payloads):
        return attributes.rows
    return map(partial(_Row, attributes, {}), range(edges))


class _Row(Mapping[str, Any]):
    """The attributes that one edge has. All rows share the columns that have been `listed`."""

    def __init__(self, columns: Mapping[str, Any], listed: dict[str, list[Any]], edge: int) -> None:
        self._columns, self._listed, self._edge = columns, listed, edge

    def __getitem__(self, name: str) -> Any:
        if name not in self._listed:
            self._listed[name] = plain_list(self._columns[name])
        value = self._listed[name][self._edge]
        if value is None:
            raise KeyError(name)
        return value

    def __iter__(self) -> Iterator[str]:
        return (name for name in self._columns if name in self)

    def __len__(self) -> int:
        return sum(1 for _ in self)
