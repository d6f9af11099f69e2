"""Write past other transactions' locks: say what is waited for, and not for ever."""

from __future__ import annotations

import threading
import time
import uuid
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import TYPE_CHECKING, Any, NamedTuple

from extdiam_connectors.connector_error import ConnectorError
from extdiam_connectors.neo4j.failures import TimedOutError, TransientError
from extdiam_igraph.connect.machine import Pool
from extdiam_igraph.errors import option

if TYPE_CHECKING:
    from extdiam_connectors.neo4j.connection import Connection, Parameters

#: A write that has not come back is looked at this often.
LOOK_SECONDS = 2.0
#: Without a `transaction_timeout`, one write may take this long, so that a batch that waits does
#: not hold its own locks for longer.
ATTEMPT_SECONDS = 10.0
#: Without a `transaction_timeout`, one lock is waited for this long, over all the attempts.
PATIENCE_SECONDS = 30.0
#: A short attempt is still looked at so many times before it ends.
LOOKS_PER_ATTEMPT = 3


class _Wait(NamedTuple):
    lock: str
    holder: str


class Writer:
    """Runs updates. `notify` is called from another thread, while an update waits."""

    def __init__(
        self,
        connection: Connection,
        notify: Callable[[str], object],
        may_commit: Callable[[], bool],
    ) -> None:
        self._connection, self._notify, self._may_commit = connection, notify, may_commit
        given = connection.timeout
        self._attempt = ATTEMPT_SECONDS if given is None else given
        self._patience = PATIENCE_SECONDS if given is None else given
        self._tag = uuid.uuid4().hex
        #: What the latest attempt was last seen to wait for.
        self._wait: _Wait | None = None
        #: When each lock was first waited for.
        self._since: dict[str, float] = {}

    def run(self, query: str, parameters: Parameters) -> list[Any]:
        """Raises TimedOutError only if no lock was in the way, so that less may be tried."""
        while True:
            try:
                with self._watched():
                    return self._connection.write(
                        query,
                        parameters,
                        timeout=self._attempt,
                        tag=self._tag,
                        may_commit=self._may_commit,
                    )
            except TimedOutError:
                if self._wait is None:
                    raise
                lock, holder = self._wait
                is_given = self._connection.timeout is not None
                if is_given or time.monotonic() - self._since[lock] >= self._patience:
                    raise TransientError(
                        f"Gave up after {self._patience:g} s of waiting for {lock}, held by "
                        f"{holder}. End that transaction, or allow more seconds with "
                        f"{option('transaction_timeout')}."
                    ) from None

    @contextmanager
    def _watched(self) -> Iterator[None]:
        self._wait = None
        done, pool = threading.Event(), Pool(1)
        try:
            pool.submit(self._watch, done)
            yield
        finally:
            done.set()
            pool.close()

    def _watch(self, done: threading.Event) -> None:
        started, interval = time.monotonic(), LOOK_SECONDS
        if self._attempt:  # 0 is no limit.
            interval = min(interval, self._attempt / LOOKS_PER_ATTEMPT)
        while not done.wait(interval):
            with suppress(ConnectorError):  # If the server is gone, the write will say so.
                every = self._connection.transactions()
                tagged = (t for t in every if (t["metaData"] or {}).get("tag") == self._tag)
                ours = next(tagged, {"status": ""})
                if ours["status"] == "Running":
                    self._wait = None
                elif ours["status"].startswith("Blocked") and not done.is_set():
                    self._note(_Wait(_lock(ours), _holders(ours, every)), started)

    def _note(self, wait: _Wait, started: float) -> None:
        self._wait = wait
        if wait.lock not in self._since:
            self._since[wait.lock] = started
            end = f"gives up after {self._patience:g} s" if self._patience else "has no limit"
            self._notify(f"The write is waiting for {wait.lock}, held by {wait.holder}. It {end}.")


def _lock(blocked: dict[str, Any]) -> str:
    resource = blocked["resourceInformation"]
    kind = str(resource.get("resourceType", "resource")).lower().replace("_", " ")
    return f"a lock on the {kind} with id {', '.join(map(str, resource.get('resourceIds', ())))}"


def _holders(blocked: dict[str, Any], every: list[dict[str, Any]]) -> str:
    """The status names them. Who runs them shows only if this user may see their transactions."""
    names = blocked["status"].partition("[")[2].rstrip("]").split(", ")
    users = {t["transactionId"]: f" (user {t['username']} at {t['clientAddress']})" for t in every}
    return ", ".join(name + users.get(name, "") for name in names) or "another transaction"
