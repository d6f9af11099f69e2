"""Open the source that a command line names."""

from __future__ import annotations

import os
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import TYPE_CHECKING

from extdiam_igraph.cli import console, signals
from extdiam_igraph.cli.checks import is_neo4j
from extdiam_igraph.cli.options import Options
from extdiam_igraph.cli.progress import Stages

if TYPE_CHECKING:
    from pyspark.sql import SparkSession

    from extdiam_connectors.loaded import LoadedGraph
    from extdiam_connectors.neo4j import Neo4jGraph
    from extdiam_connectors.tables import TableOptions

#: Bytes of a file that holds more edges than the igraph engine would be chosen for.
_LARGE_FILE = 16_000_000


def table_options(options: Options) -> TableOptions:
    from extdiam_connectors.tables import TableOptions

    return TableOptions(**options.for_connector(TableOptions))


@contextmanager
def open_database(options: Options, stages: Stages) -> Iterator[Neo4jGraph | None]:
    """The Neo4j graph, logged in to, or None if the source is a table."""
    if not is_neo4j(options):
        yield None
        return
    from extdiam_connectors.neo4j import Neo4jGraph, Neo4jOptions

    settings = Neo4jOptions(**options.for_connector(Neo4jOptions))
    settings.password = _ask_password()
    with stages.stage("read"):
        database = Neo4jGraph(options.source, settings)
    with database:
        yield database


@contextmanager
def open_spark(options: Options) -> Iterator[SparkSession | None]:
    """A session on the master that --spark names, or None without that flag."""
    if options.spark is None:
        yield None
        return
    from extdiam_connectors.spark.session import spark_errors, start_session

    if not options.quiet and console.is_terminal(sys.stderr):
        print("Starting Spark.", file=sys.stderr)
    session = start_session(options.spark, show_log=console.is_debugging())
    signals.reclaim()
    with spark_errors(), session:
        yield session


def load(options: Options, database: Neo4jGraph | None, stages: Stages) -> LoadedGraph:
    """Read the source as one graph, and pass on the reader's warnings."""
    with stages.stage("read"):
        if database is not None:
            loaded = database.load(stages.count)
        else:
            from extdiam_connectors.tables import load_table

            with _loading_numba_meanwhile(options):
                loaded = load_table(options.source, table_options(options))
    console.warn(*loaded.warnings)
    return loaded


@contextmanager
def _loading_numba_meanwhile(options: Options) -> Iterator[None]:
    """A large file will need Numba, and reading it leaves a core and the interpreter idle."""
    is_large = os.path.isfile(options.source) and os.path.getsize(options.source) > _LARGE_FILE
    if not is_large or options.engine == "igraph":
        yield
        return
    loader = threading.Thread(target=_load_numba, daemon=True)
    loader.start()
    yield
    loader.join()


def _load_numba() -> None:
    with suppress(Exception):  # Whatever fails here fails again, and is reported, on first use.
        from numba.core.registry import cpu_target

        cpu_target.target_context.refresh()


def _ask_password() -> str | None:
    """None leaves the login to the NEO4J_* variables, or to a server that asks for none."""
    if "NEO4J_PASSWORD" in os.environ or sys.stdin is None or not sys.stdin.isatty():
        return None
    import getpass

    user = console.printable(os.environ.get("NEO4J_USERNAME") or "neo4j")
    with signals.unwinding():  # The terminal's echo must be put back.
        try:
            return getpass.getpass(f"Neo4j password for {user}: ")
        except EOFError:
            return None
