"""One real server for the whole folder, emptied before each test."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import neo4j
import pytest

import extdiam_igraph as xd
from extdiam_connectors.neo4j import Neo4jGraph, Neo4jOptions
from tests.neo4j.database import Database
from tests.support.neo4j_server import Neo4jServer, missing_tool

SMALL_TRANSACTIONS = {
    "db.memory.transaction.max": "16m",
    "db.transaction.monitor.check.interval": "100ms",
}


def self_signed_tls(home):
    """The settings that offer TLS beside plain Bolt, where there is an openssl to make a key."""
    if not shutil.which("openssl"):
        return {}
    folder = home / "certificates" / "bolt"
    folder.mkdir(parents=True)
    request = "req -x509 -newkey rsa:2048 -nodes -subj /CN=localhost"
    files = "-keyout private.key -out public.crt"
    command = ["openssl", *request.split(), *files.split()]
    subprocess.run(command, cwd=folder, check=True, capture_output=True)
    return {"dbms.ssl.policy.bolt.enabled": "true", "server.bolt.tls_level": "OPTIONAL"}


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    if tool := missing_tool():
        give_up = pytest.fail if os.environ.get("CI") == "true" else pytest.skip
        give_up(f"the Neo4j tests start a real server, which needs {tool}")
    home = tmp_path_factory.mktemp("neo4j")
    with Neo4jServer(home, settings=SMALL_TRANSACTIONS | self_signed_tls(home)) as running:
        yield running
    shutil.rmtree(home)


@pytest.fixture
def db(server, monkeypatch):
    """The empty database, with its login in the environment."""
    for name in ("NEO4J_URI", "NEO4J_DATABASE"):
        monkeypatch.delenv(name, raising=False)
    for name, value in server.login.items():
        monkeypatch.setenv(name, value)
    if server.process.poll() is not None:
        server.start()
    with server.driver() as driver:
        database = Database(server.uri, driver)
        database.clear()
        yield database


@pytest.fixture
def connect(db):
    """Open the graph. What it has to say at once is kept in `connect.notes`."""

    def connected(**options):
        source = Neo4jGraph(db.uri, Neo4jOptions(**options))
        source.notify = connected.notes.append
        return source

    connected.notes = []
    return connected


@pytest.fixture
def job(connect):
    """Do what the command does for --write-property e, and return all the warnings."""

    def run(analysis=None, **options):
        with connect(**options) as source:
            source.check_writable("e", xd.Result.PROPERTIES)
            loaded = source.load()
            result = xd.analyze(loaded.graph, weights=loaded.weight, **analysis or {})
            report = source.write(result, "e")
        return loaded.warnings + report.warnings

    return run


@pytest.fixture
def queries(monkeypatch):
    """Each query that is sent from now on, but for EXPLAINs."""
    sent, run = [], neo4j.Transaction.run

    def noted(transaction, query, *arguments):
        if not query.startswith("EXPLAIN"):
            sent.append(query)
        return run(transaction, query, *arguments)

    monkeypatch.setattr(neo4j.Transaction, "run", noted)
    return sent


@pytest.fixture
def extdiam():
    """Start the installed command."""
    program = shutil.which("extdiam", path=Path(sys.executable).parent) or "extdiam"
    return lambda *arguments: subprocess.Popen(
        [program, *map(str, arguments)],
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
    )
