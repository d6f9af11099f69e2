"""Keep the server from giving a deleted node's id to a new one."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import ExitStack
from typing import TYPE_CHECKING

from extdiam_connectors.neo4j.failures import TransientError

if TYPE_CHECKING:
    from extdiam_connectors.neo4j.connection import Connection


class IdGuard:
    """Neo4j reuses an id only once every transaction that was open at its deletion has ended.

    So this keeps one open. It does nothing, and holds no lock.
    """

    def __init__(self, connection: Connection) -> None:
        self._connection = connection
        self._opened = ExitStack()
        self._is_open: Callable[[], bool] | None = None

    def is_held(self) -> bool:
        """Whether no id that was freed since the last `hold` can have been reused."""
        return self._is_open is not None and self._is_open()

    def hold(self) -> None:
        self.release()
        self._is_open = self._opened.enter_context(self._connection.idle_transaction())

    def require(self) -> bool:
        """Ask this after an update and before its commit: it shows that the nodes were the old."""
        if not self.is_held():
            raise TransientError(
                "The transaction that keeps Neo4j from reusing node ids was ended, so a value "
                "could reach a new node. Let the job's idle transaction be."
            )
        return True

    def release(self) -> None:
        self._is_open = None
        self._opened.close()
