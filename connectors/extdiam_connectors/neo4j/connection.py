"""One session with a server: logging in, retrying, and saying what went wrong."""

from __future__ import annotations

import logging
import os
import re
import ssl
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from functools import cached_property
from typing import Any, TypeVar
from urllib.parse import urlsplit

import neo4j
from neo4j import exceptions

from extdiam_connectors.errors import ConnectorError
from extdiam_connectors.neo4j.options import Neo4jOptions, is_neo4j_uri
from extdiam_connectors.neo4j.paging import PageTooLargeError
from extdiam_igraph import InputError

T = TypeVar("T")

CONNECT_SECONDS = 8.0
#: The waits before each retry: together, long enough for a cluster to elect a new leader.
RETRY_SECONDS = (0.1, 1.0, 2.0, 4.0, 8.0)
ROWS_PER_FETCH = 20_000
#: Small and quick but deprecated, so a server may come to refuse it.
PREFERRED_IDENTITY = "id"
_PLACE = re.compile(r"\(line (\d+), column (\d+) \(offset.*", re.DOTALL)

# Without a handler, Python prints the driver's own notes about a failure to standard error.
logging.getLogger("neo4j").addHandler(logging.NullHandler())


class QueryError(ConnectorError):
    """The server could not parse or evaluate a query."""


class Connection:
    """Closes the driver only if it opened it."""

    def __init__(self, uri_or_driver: str | neo4j.Driver, options: Neo4jOptions) -> None:
        self.database = options.database or os.environ.get("NEO4J_DATABASE") or None
        if str(self.database).lower() == "system":
            raise InputError("The system database holds no graph. Name another with --database.")
        self.address = "the driver's address"
        with ExitStack() as opened, self._explained():
            if isinstance(uri_or_driver, neo4j.Driver):
                driver = uri_or_driver
            else:
                self.address = _checked_uri(uri_or_driver)
                driver = opened.enter_context(_open_driver(self.address, options))
            self._reader, self._writer = (
                opened.enter_context(
                    driver.session(
                        database=self.database,
                        default_access_mode=mode,
                        fetch_size=ROWS_PER_FETCH,
                        notifications_min_severity="OFF",
                        # Both sessions, and the caller's execute_query(), see what is written.
                        bookmark_manager=driver.execute_query_bookmark_manager,
                    )
                )
                for mode in (neo4j.READ_ACCESS, neo4j.WRITE_ACCESS)
            )
            # Not retried, so that a wrong address or login is reported at once.
            self.database = self._reader.run("RETURN 1").consume().database
            self._opened = opened.pop_all()

    def close(self) -> None:
        self._opened.close()

    @cached_property
    def identity(self) -> str:
        """The best function this server has for identifying a node."""
        try:
            self.explain(f"MATCH (n) RETURN {PREFERRED_IDENTITY}(n)")
        except QueryError:
            return "elementId"
        return PREFERRED_IDENTITY

    def database_id(self) -> str:
        return str(self.row("CALL db.info() YIELD id")[0])

    def bookmark(self, *, at_writer: bool = False) -> str:
        """A token that changes with every transaction committed to the database."""
        session = self._writer if at_writer else self._reader
        self._transact(session, "MATCH (n) RETURN count(n)", {}, _only_row)
        return " ".join(sorted(session.last_bookmarks().raw_values))

    def explain(self, query: str) -> tuple[list[str], str | None]:
        """Return a query's columns, and "r" if it only reads, without running it."""
        try:
            return self.read(
                f"EXPLAIN\n{query}", lambda rows: (list(rows.keys()), rows.consume().query_type)
            )
        except QueryError as error:
            # The place of a mistake is given in the query as the user wrote it.
            said = _PLACE.sub(lambda at: f"(line {int(at[1]) - 1}, column {at[2]}).", str(error))
            raise QueryError(said) from error

    def row(self, query: str, **parameters: Any) -> list[Any]:
        return self.read(query, _only_row, **parameters)

    def read(self, query: str, take: Callable[[neo4j.Result], T], **parameters: Any) -> T:
        """Run a query read-only. `take` starts afresh on each retry."""
        return self._transact(self._reader, query, parameters, take)

    def write(self, query: str, **parameters: Any) -> list[Any]:
        """Run an idempotent update, and return its one row."""
        return self._transact(self._writer, query, parameters, _only_row)

    def rehearse(self, query: str) -> None:
        """Run an update and roll it back."""
        with self._explained(), self._writer.begin_transaction() as transaction:
            transaction.run(query).consume()
            transaction.rollback()

    def _transact(
        self,
        session: neo4j.Session,
        query: str,
        parameters: dict[str, Any],
        take: Callable[[neo4j.Result], T],
    ) -> T:
        """Retry by rules of our own, not those of execute_write().

        That would resend a transaction that ran out of memory while committing, to fail again,
        and would not resend one whose commit went unanswered, which is harmless here.
        """
        waits = list(RETRY_SECONDS)
        with self._explained():
            while True:
                try:
                    with session.begin_transaction() as transaction:
                        return take(transaction.run(query, parameters))
                except (exceptions.Neo4jError, exceptions.DriverError) as error:
                    if not (waits and _is_worth_retrying(error)):
                        raise
                time.sleep(waits.pop(0))

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except exceptions.Neo4jError as error:
            raise self._refusal(error) from error
        except (exceptions.ConfigurationError, exceptions.UnsupportedServerProduct) as error:
            raise ConnectorError(
                f"Cannot use the server at {self.address}: {error} Neo4j 5.7 or later is needed."
            ) from error
        except (exceptions.DriverError, OSError) as error:
            raise self._unreachable(error) from error

    def _refusal(self, error: exceptions.Neo4jError) -> Exception:
        code, said = error.code or "", (error.message or "").strip()
        if _is_out_of_memory(error):
            return PageTooLargeError(
                f"Neo4j ran out of memory: {said}. Give it more, or try when it is less busy."
            )
        if code.endswith((".Unauthorized", ".AuthenticationRateLimit", ".CredentialsExpired")):
            return ConnectorError(
                f"Neo4j at {self.address} refused the login: {said.splitlines()[0]} "
                "Check the user and password in NEO4J_USERNAME and NEO4J_PASSWORD."
            )
        if code.endswith(".DatabaseNotFound"):
            return InputError(
                f"Neo4j at {self.address} has no database {self.database!r}. "
                "Check --database and NEO4J_DATABASE, or leave both out for the home database."
            )
        if ".Security." in code or "ReadOnly" in code or code.endswith(".NotALeader"):
            return ConnectorError(
                f"Neo4j does not allow this: {said} Use an account with that permission, and to "
                "write, a database that is not read-only. Saving to a file with -o only reads."
            )
        if code.startswith("Neo.ClientError.Statement."):
            return QueryError(f"Neo4j could not run a query: {said}")
        return ConnectorError(f"Neo4j at {self.address} failed ({code}): {said}")

    def _unreachable(self, error: BaseException) -> ConnectorError:
        causes = list(_causes(error))
        if any(isinstance(cause, ssl.SSLCertVerificationError) for cause in causes):
            remedy = "Its TLS certificate is not trusted. If self-signed, use the +ssc scheme."
        else:
            remedy = (
                "Check that it is running, the host and Bolt port (usually 7687), and whether it "
                "uses TLS (neo4j+s://, or +ssc if self-signed). Through a tunnel, try bolt://."
            )
        reason = str(causes[-1]).partition("\n")[0] or type(causes[-1]).__name__
        return ConnectorError(f"Cannot reach Neo4j at {self.address} ({reason}). {remedy}")


def _causes(error: BaseException | None) -> Iterator[BaseException]:
    while error is not None:
        yield error
        grouped = getattr(error, "exceptions", None)
        error = grouped[0] if grouped else error.__cause__


def _is_out_of_memory(error: Exception) -> bool:
    code = getattr(error, "code", None) or ""
    return "OutOfMemory" in code or "MemoryLimit" in code


def _is_worth_retrying(error: exceptions.Neo4jError | exceptions.DriverError) -> bool:
    if isinstance(error, exceptions.IncompleteCommit):
        return True
    return error.is_retryable() and not _is_out_of_memory(error)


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
            "is set. Name a database with --database."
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
