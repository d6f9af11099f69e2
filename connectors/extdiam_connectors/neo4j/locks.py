"""Write past other transactions' locks: say what is waited for, and not for ever."""

from __future__ import annotations

import threading
import time
import uuid
from collections.abc import Callable
from contextlib import suppress
from typing import TYPE_CHECKING, Any

from extdiam_connectors.connector_error import ConnectorError
from extdiam_connectors.neo4j.failures import PassingError, TimedOutError

if TYPE_CHECKING:
    from extdiam_connectors.neo4j.connection import Connection, Parameters

#: A write that has not come back is looked at this often.
LOOK_SECONDS = 2.0
#: Without --transaction-timeout, one transaction may take this long, so that a batch that waits
#: does not hold its own locks for longer, and one lock is waited for this long in all.
ATTEMPT_SECONDS, PATIENCE_SECONDS = 10.0, 30.0


class Writer:
    """Runs updates. `notify` is called from another thread, while an update waits."""

    def __init__(self, connection: Connection, notify: Callable[[str], object]) -> None:
        self._connection, self._notify = connection, notify
        given = connection.timeout
        self._attempt = ATTEMPT_SECONDS if given is None else given
        self._patience = PATIENCE_SECONDS if given is None else given
        self._tag = uuid.uuid4().hex
        #: When each lock was first waited for.
        self._since: dict[str, float] = {}
        self._announced: set[str] = set()

    def run(self, query: str, parameters: Parameters, *, commit: bool = True) -> list[Any]:
        """Raises TimedOutError only if no lock was in the way, so that less may be tried."""
        while True:
            seen: list[tuple[str, str]] = []
            done = threading.Event()
            watcher = threading.Thread(target=self._watch, args=(done, seen), daemon=True)
            watcher.start()
            try:
                return self._connection.write(
                    query, parameters, self._attempt, self._tag, commit=commit
                )
            except TimedOutError:
                if not (latest := seen[-1:]):
                    raise
                ((lock, holder),) = latest
                is_given = self._connection.timeout is not None
                if is_given or time.monotonic() - self._since[lock] >= self._patience:
                    raise PassingError(
                        f"Gave up after {self._patience:g} s of waiting for {lock}, held by "
                        f"{holder}. End that transaction, or wait longer with "
                        "--transaction-timeout SECONDS (transaction_timeout= in Python)."
                    ) from None
            finally:
                done.set()

    def _watch(self, done: threading.Event, seen: list[tuple[str, str]]) -> None:
        started = time.monotonic()
        interval = min(LOOK_SECONDS, self._attempt / 3 or LOOK_SECONDS)
        while not done.wait(interval):
            with suppress(ConnectorError):  # If the server is gone, the write will say so.
                every = self._connection.transactions()
                tagged = (t for t in every if (t["metaData"] or {}).get("tag") == self._tag)
                ours = next(tagged, {"status": ""})
                if ours["status"] == "Running":
                    seen.clear()
                if done.is_set() or not ours["status"].startswith("Blocked"):
                    continue
                lock, holder = _lock(ours), _holders(ours, every)
                self._since.setdefault(lock, started)
                seen.append((lock, holder))
                if lock not in self._announced:
                    self._announced.add(lock)
                    end = (
                        f"gives up after {self._patience:g} s" if self._patience else "has no limit"
                    )
                    self._notify(f"The write is waiting for {lock}, held by {holder}. It {end}.")


def _lock(blocked: dict[str, Any]) -> str:
    resource = blocked["resourceInformation"]
    kind = str(resource.get("resourceType", "resource")).lower().replace("_", " ")
    return f"a lock on the {kind} with id {', '.join(map(str, resource.get('resourceIds', ())))}"


def _holders(blocked: dict[str, Any], every: list[dict[str, Any]]) -> str:
    """The status names them. Who runs them shows only if this user may see their transactions."""
    names = blocked["status"].partition("[")[2].rstrip("]").split(", ")
    users = {t["transactionId"]: f" (user {t['username']} at {t['clientAddress']})" for t in every}
    return ", ".join(name + users.get(name, "") for name in names) or "another transaction"
