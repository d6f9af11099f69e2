"""Transactions on one database: logging in, and retrying. Any thread may run them."""

from __future__ import annotations

import logging
import os
import re
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypeVar
from urllib.parse import urlsplit

import neo4j
import pyarrow as pa
from neo4j import exceptions

from extdiam_connectors.connector_error import ConnectorError
from extdiam_connectors.neo4j import failures
from extdiam_connectors.neo4j.failures import CompositeError, QueryError
from extdiam_connectors.neo4j.neo4j_options import Neo4jOptions, is_neo4j_uri
from extdiam_igraph.errors import InputError, option

T = TypeVar("T")
Parameters = Mapping[str, Any]

CONNECT_SECONDS = 8.0
#: The waits before each retry: together, long enough for a cluster to elect a new leader.
RETRY_SECONDS = (0.1, 1.0, 2.0, 4.0, 8.0)
#: The driver's default of 1,000 would wait for the server too often.
ROWS_PER_FETCH = 20_000
#: For records that each hold a page of lists.
PAGES_PER_FETCH = 4
#: Small and quick but deprecated, so a server may come to refuse it.
PREFERRED_IDENTITY = "id"
#: Where a syntax error is, and the copy of the query that follows it.
_PLACE = re.compile(r"\(line (\d+), column (\d+) \(offset.*", re.DOTALL)
_UNKNOWN_NAME = (
    "UnknownLabelWarning",
    "UnknownRelationshipTypeWarning",
    "UnknownPropertyKeyWarning",
)
_APP = {"app": "extdiam"}
_DRIVER_ERRORS = (exceptions.Neo4jError, exceptions.DriverError, OSError)
_AT_WRITER: dict[str, Any] = {"default_access_mode": neo4j.WRITE_ACCESS}

# Without a handler, Python prints the driver's own notes about a failure to standard error.
logging.getLogger("neo4j").addHandler(logging.NullHandler())


@dataclass(frozen=True)
class Explained:
    """What the server says of a query without running it."""

    columns: list[str]
    only_reads: bool
    #: The database that it is planned on, which USE can change.
    database: str
    #: The tree of operators.
    plan: Mapping[str, Any]
    #: The server's warnings about labels, types and properties that it does not know.
    unknown_names: list[str]


class Connection:
    """Closes the driver only if it opened it."""

    def __init__(self, uri_or_driver: str | neo4j.Driver, options: Neo4jOptions) -> None:
        self.database = options.database or os.environ.get("NEO4J_DATABASE") or None
        if str(self.database).lower() == "system":
            raise InputError(
                f"The system database holds no graph. Name another with {option('database')}."
            )
        #: None leaves the limit to the server.
        self.timeout = options.transaction_timeout
        self.address = "the driver's address"
        with ExitStack() as opened, self._plain_errors():
            if isinstance(uri_or_driver, neo4j.Driver):
                self._driver = uri_or_driver
            else:
                self.address = _checked_uri(uri_or_driver)
                self._driver = opened.enter_context(_open_driver(self.address, options))
            # Not retried, so that a wrong address or login is reported at once.
            with self._session() as session:
                found = session.run(neo4j.Query("RETURN 1", timeout=self.timeout)).consume()
            self.database = self.database or found.database
            self._opened = opened.pop_all()

    def close(self) -> None:
        self._opened.close()

    @cached_property
    def identity(self) -> str:
        """The best function this server has for identifying a node."""
        try:
            self.explain(f"MATCH (n) RETURN {PREFERRED_IDENTITY}(n)")
        except (QueryError, CompositeError):  # The constituents' internal ids overlap.
            return "elementId"
        return PREFERRED_IDENTITY

    @property
    def id_type(self) -> pa.DataType:
        """The type of what `identity` gives."""
        return pa.int64() if self.identity == "id" else pa.string()

    @cached_property
    def has_scope_clause(self) -> bool:
        """Whether a subquery starts with CALL (x). From 5.23 on, the older form is deprecated."""
        return self.compiles("CALL () { RETURN 1 AS one } RETURN one")

    def compiles(self, query: str, parameters: Parameters | None = None) -> bool:
        try:
            self.explain(query, parameters)
        except QueryError:
            return False
        return True

    def database_id(self) -> str:
        return str(self.row("CALL db.info() YIELD id")[0])

    def bookmark(self, *, at_writer: bool = False) -> str:
        """A token that changes with every transaction committed to the database."""
        settings = _AT_WRITER if at_writer else {}
        with self._plain_errors(), self._session(**settings) as session:
            self._transact(session, "MATCH (n) RETURN count(n)", _only_row, timeout=self.timeout)
            return " ".join(sorted(session.last_bookmarks().raw_values))

    def explain(self, query: str, parameters: Parameters | None = None) -> Explained:
        text = f"EXPLAIN\n{query}"
        try:
            return self.read(text, _explanation, parameters, notifications_min_severity="WARNING")
        except QueryError as error:
            # The place of a mistake is given in the query as the user wrote it.
            said = _PLACE.sub(lambda at: f"(line {int(at[1]) - 1}, column {at[2]}).", str(error))
            raise QueryError(said) from error

    def row(self, query: str, **parameters: Any) -> list[Any]:
        return self.read(query, _only_row, parameters)

    def pages(
        self, query: str, take: Callable[[neo4j.Result], T], parameters: Parameters | None = None
    ) -> T:
        """As `read`, for a query whose records are large."""
        return self.read(query, take, parameters, fetch_size=PAGES_PER_FETCH)

    def read(
        self,
        query: str,
        take: Callable[[neo4j.Result], T],
        parameters: Parameters | None = None,
        **settings: Any,
    ) -> T:
        """Run a query read-only. `take` starts afresh on each retry."""
        with self._plain_errors(), self._session(**settings) as session:
            return self._transact(session, query, take, parameters, timeout=self.timeout)

    def write(
        self,
        query: str,
        parameters: Parameters,
        *,
        timeout: float,
        tag: str = "",
        may_commit: Callable[[], bool],
    ) -> list[Any]:
        """Run an idempotent update, and return its one row. `tag` marks it for `transactions`.

        `may_commit` is asked once the update has run. If it says no, that is rolled back.
        """
        with self._plain_errors(), self._session(**_AT_WRITER) as session:
            return self._transact(
                session,
                query,
                _only_row,
                parameters,
                timeout=timeout,
                metadata=_APP | {"tag": tag},
                may_commit=may_commit,
            )

    @contextmanager
    def idle_transaction(self) -> Iterator[Callable[[], bool]]:
        """Keep a transaction open where the writes go. Yield a way to ask whether it still is."""

        def is_open() -> bool:
            with suppress(*_DRIVER_ERRORS):
                transaction.run("RETURN 1").consume()
                return True
            return False

        session = self._session(**_AT_WRITER)
        try:
            with self._plain_errors():
                transaction = session.begin_transaction(_APP, timeout=0)
                transaction.run("RETURN 1").consume()
            yield is_open
        finally:
            with suppress(*_DRIVER_ERRORS):
                session.close()

    def transactions(self) -> list[dict[str, Any]]:
        """Those that this user may see, on the server that takes the writes."""
        return self.read("SHOW TRANSACTIONS YIELD *", lambda rows: rows.data(), **_AT_WRITER)

    def _session(self, **settings: Any) -> neo4j.Session:
        usual: dict[str, Any] = {
            "database": self.database,
            "default_access_mode": neo4j.READ_ACCESS,
            "fetch_size": ROWS_PER_FETCH,
            "notifications_min_severity": "OFF",
            # Every session, and the caller's execute_query(), sees what is written.
            "bookmark_manager": self._driver.execute_query_bookmark_manager,
        }
        return self._driver.session(**usual | settings)

    def _transact(
        self,
        session: neo4j.Session,
        query: str,
        take: Callable[[neo4j.Result], T],
        parameters: Parameters | None = None,
        *,
        timeout: float | None,
        metadata: dict[str, str] | None = None,
        may_commit: Callable[[], bool] = lambda: True,
    ) -> T:
        """Retry by rules of our own, not those of execute_write().

        That would resend a transaction that ran out of memory while committing, to fail again,
        and would not resend one whose commit went unanswered, which is harmless here.
        """
        waits = list(RETRY_SECONDS)
        while True:
            try:
                with session.begin_transaction(metadata, timeout) as transaction:
                    taken = take(transaction.run(query, dict(parameters or {})))
                    if not may_commit():
                        transaction.rollback()
                    return taken
            except (exceptions.Neo4jError, exceptions.DriverError) as error:
                if not (waits and _is_worth_retrying(error)):
                    raise
            time.sleep(waits.pop(0))

    @contextmanager
    def _plain_errors(self) -> Iterator[None]:
        try:
            yield
        except exceptions.Neo4jError as error:
            raise failures.refusal(error, self.address, self.database) from error
        except (exceptions.ConfigurationError, exceptions.UnsupportedServerProduct) as error:
            raise ConnectorError(
                f"Cannot use the server at {self.address}: {error} Neo4j 5.7 or later is needed."
            ) from error
        except (exceptions.DriverError, OSError) as error:
            raise failures.unreachable(error, self.address) from error


def _explanation(result: neo4j.Result) -> Explained:
    columns, summary = list(result.keys()), result.consume()
    # The raw notes, since each of the driver's own views warns in some release of it.
    notes = summary.metadata.get("statuses") or summary.metadata.get("notifications") or ()
    unknown = [
        str(note.get("description") or note.get("status_description"))
        for note in notes
        if str(note.get("neo4j_code") or note.get("code")).endswith(_UNKNOWN_NAME)
    ]
    plan = summary.plan or {}
    return Explained(
        columns=columns,
        only_reads=summary.query_type == "r",
        database=plan.get("operatorType", "").partition("@")[2],
        plan=plan,
        unknown_names=list(dict.fromkeys(unknown)),
    )


def _is_worth_retrying(error: exceptions.Neo4jError | exceptions.DriverError) -> bool:
    if isinstance(error, exceptions.IncompleteCommit):
        return True
    return error.is_retryable() and not failures.is_out_of_memory(error)


def _only_row(result: neo4j.Result) -> list[Any]:
    return list(result.single(strict=True))


def _checked_uri(uri: object) -> str:
    """The messages never repeat the URI, which may hold a password."""
    if is_neo4j_uri(uri) and str(uri).endswith("://"):
        uri = os.environ.get("NEO4J_URI", uri)
    if not is_neo4j_uri(uri):
        raise InputError("Give a neo4j:// or bolt:// URI, or a synchronous neo4j.Driver.")
    if "@" in str(uri):
        raise InputError(
            "A Neo4j URI cannot hold a login. Set NEO4J_USERNAME and NEO4J_PASSWORD instead."
        )
    try:
        parts = urlsplit(str(uri))
        well_formed = bool(parts.hostname) and parts.port != 0 and parts.path in ("", "/")
    except ValueError:
        well_formed = False
    if not well_formed:
        raise InputError(
            "A Neo4j URI is neo4j://HOST or neo4j://HOST:PORT, or neo4j:// alone when NEO4J_URI "
            f"is set. Name a database with {option('database')}."
        )
    return parts.geturl()


def _open_driver(uri: str, options: Neo4jOptions) -> neo4j.Driver:
    username = options.username or os.environ.get("NEO4J_USERNAME") or "neo4j"
    password = options.password or os.environ.get("NEO4J_PASSWORD")
    try:
        return neo4j.GraphDatabase.driver(
            uri,
            auth=(username, password) if password else None,
            connection_timeout=CONNECT_SECONDS,
            connection_acquisition_timeout=CONNECT_SECONDS,
            telemetry_disabled=True,
        )
    except (exceptions.ConfigurationError, ValueError):
        raise InputError("The driver refuses the Neo4j URI. Use neo4j://HOST:PORT.") from None
