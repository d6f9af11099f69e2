"""The job that a command line describes."""

import os
import sys

from extdiam_connectors.jobs import Job
from extdiam_igraph.cli import console, signals
from extdiam_igraph.cli.checks import is_neo4j
from extdiam_igraph.cli.options import Options
from extdiam_igraph.cli.stages import Stages


def job_of(options: Options, stages: Stages) -> Job:
    kind = Job
    if options.spark is not None:
        from extdiam_connectors.spark.job import SparkJob

        kind = SparkJob
    job = kind(options.source, options.settings(), stages, **options.fields_of(kind))
    if is_neo4j(options):
        from extdiam_connectors.neo4j import Neo4jOptions

        job.neo4j = Neo4jOptions(**options.fields_of(Neo4jOptions))
        job.neo4j.password = _ask_password()
    else:
        from extdiam_connectors.edges import TableOptions

        job.table = TableOptions(**options.fields_of(TableOptions))
    return job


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
