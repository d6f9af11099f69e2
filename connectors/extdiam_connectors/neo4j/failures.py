"""What went wrong at the server, in words that name the remedy."""

from __future__ import annotations

import ssl
from collections.abc import Iterator
from typing import TYPE_CHECKING

from extdiam_connectors.connector_error import ConnectorError
from extdiam_igraph.errors import InputError, option

if TYPE_CHECKING:
    from neo4j.exceptions import Neo4jError


class QueryError(ConnectorError):
    """The server could not parse or evaluate a query."""


class CompositeError(InputError):
    """The database is a composite one, and has no graph of its own."""


class TransientError(ConnectorError):
    """The same job may succeed later."""


class PageTooLargeError(TransientError):
    """The server lacks the memory for a transaction."""


class TimedOutError(PageTooLargeError):
    """The server ended a transaction for taking too long."""


def is_out_of_memory(error: Exception) -> bool:
    code = getattr(error, "code", None) or ""
    return "OutOfMemory" in code or "MemoryLimit" in code


def refusal(error: Neo4jError, address: str, database: str | None) -> Exception:
    code, said = error.code or "", (error.message or "").strip()
    if is_out_of_memory(error):
        return PageTooLargeError(
            f"Neo4j ran out of memory: {said}. Give it more, or try when it is less busy."
        )
    # The second is how a transaction times out while it waits for a lock.
    if ".TransactionTimedOut" in code or code.endswith(".LockClientStopped"):
        return TimedOutError(
            "Neo4j ended a transaction that passed its time limit. Allow more seconds with "
            f"{option('transaction_timeout')}, where 0 is no limit."
        )
    if code.endswith((".Unauthorized", ".AuthenticationRateLimit", ".CredentialsExpired")):
        return ConnectorError(
            f"Neo4j at {address} refused the login: {said.splitlines()[0]} "
            "Check the user and password in NEO4J_USERNAME and NEO4J_PASSWORD."
        )
    if code.endswith(".DatabaseNotFound"):
        return InputError(
            f"Neo4j at {address} has no database {database!r}. "
            f"Check {option('database')} and NEO4J_DATABASE, "
            "or leave both out for the home database."
        )
    if ".Security." in code or "ReadOnly" in code or code.endswith(".NotALeader"):
        return ConnectorError(
            f"Neo4j does not allow this: {said} Use an account with that permission, and to "
            "write, a database that is not read-only. Saving to a file only reads."
        )
    if "access operations are not supported on composite databases" in said:
        return CompositeError(
            f"{database!r} is a composite database, which has no graph of its own. Name one of its "
            f"constituents with {option('database')}, or read, without writing back, by a "
            f"{option('query')} with USE."
        )
    if ".Schema.Constraint" in code:
        return ConnectorError(
            f"A constraint forbids the values: {said.rstrip('.')}. Write to another property."
        )
    if code.startswith("Neo.ClientError.Statement."):
        return QueryError(f"Neo4j could not run a query: {said}")
    kind = (
        TransientError if error.is_retryable() or code.endswith(".Terminated") else ConnectorError
    )
    return kind(f"Neo4j at {address} failed ({code}): {said}")


def unreachable(error: BaseException, address: str) -> ConnectorError:
    causes = list(_causes(error))
    if any(isinstance(cause, ssl.SSLCertVerificationError) for cause in causes):
        remedy = "Its TLS certificate is not trusted. If self-signed, use the +ssc scheme."
    else:
        remedy = (
            "Check that it is running, the host and Bolt port (usually 7687), and whether it "
            "uses TLS (neo4j+s://, or +ssc if self-signed). Through a tunnel, try bolt://."
        )
    reason = str(causes[-1]).partition("\n")[0] or type(causes[-1]).__name__
    return TransientError(f"Cannot reach Neo4j at {address} ({reason}). {remedy}")


def _causes(error: BaseException | None) -> Iterator[BaseException]:
    while error is not None:
        yield error
        grouped = getattr(error, "exceptions", None)
        error = grouped[0] if grouped else error.__cause__
