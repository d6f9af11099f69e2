"""The order in which the command calls on Neo4j. tests/neo4j runs it against a real server."""

import getpass
import sys
from pathlib import Path

import pyarrow as pa
import pytest

import extdiam_igraph as xd
from extdiam_connectors import ConnectorError, neo4j
from extdiam_connectors.loaded import LoadedGraph


@pytest.fixture
def database(monkeypatch):
    class Database:
        size, fault = (3, 2), None
        calls = []  # noqa: RUF012

        def __init__(self, uri, options):
            Database.options = options

        def __enter__(self):
            return self

        def __exit__(self, *_):
            pass

        def count(self):
            return self.size

        def check_writable(self, name, suffixes):
            self.calls.append("check")

        def load(self):
            self.calls.append("load")
            graph = xd.PreparedGraph.from_table(pa.table({"source": [1, 2], "target": [2, 3]}))
            return LoadedGraph(graph, origin={"format": "neo4j", "provenance": "{}"})

        def write(self, result, name):
            self.calls.append("write")
            if self.fault:
                raise self.fault
            return neo4j.WriteReport(result.vertices, 2, 2, ["One node is gone."])

    monkeypatch.setattr(neo4j, "Neo4jGraph", Database)
    monkeypatch.delenv("NEO4J_PASSWORD", raising=False)
    return Database


def test_the_write_back_is_checked_first_and_reported(extdiam, database):
    outcome = extdiam("eccentricity neo4j:// --label A --label B --write-property e")
    assert (database.calls, database.options.labels) == (["check", "load", "write"], ("A", "B"))
    assert "2 nodes matched of 3 sent" in outcome.out
    assert outcome.err == "Warning: One node is gone.\n"


def test_a_failed_write_back_leaves_the_file(extdiam, database):
    database.fault = ConnectorError("The server went away.")
    outcome = extdiam("eccentricity neo4j:// --write-property e -o nodes.csv")
    assert outcome.refused("saved in nodes.csv", status=1)
    assert len(Path("nodes.csv").read_text().splitlines()) == 4


def test_inspect_pulls_a_large_graph_only_when_asked(extdiam, database):
    database.size = 10**6, 10**8
    facts = extdiam("inspect neo4j:// --json").json
    assert (facts["edges"], facts["components"], database.calls) == (10**8, None, [])
    assert "3.20 GB needed" in extdiam("inspect neo4j://").out
    assert extdiam("inspect neo4j:// --json --structure").json["components"] == 1


def test_the_password_is_asked_for_only_on_a_terminal(extdiam, database, monkeypatch):
    monkeypatch.setattr(getpass, "getpass", lambda prompt: "typed")
    extdiam("diameter neo4j://")
    assert database.options.password is None
    monkeypatch.setattr(sys.stdin, "isatty", lambda: True)
    assert "typed" not in repr(extdiam("diameter neo4j:// --json"))
    assert database.options.password == "typed"
    monkeypatch.setenv("NEO4J_PASSWORD", "set")
    extdiam("diameter neo4j://")
    assert database.options.password is None


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--key a --key b", "--key once"),
        ("--query q --parameter a", "NAME=JSON"),
        ("--query q --parameter a=hidden", "a is not JSON"),
        ("--query q --parameter a=1 --parameter a=2", "--parameter a once"),
        ("--parameter a=1", "to a --query"),
        ("--write-component c", "Add --write-property"),
        ("--batch-size 5", "Add --write-property"),
        ("--write-property e --batch-size 0", "1 or more"),
        ("--transaction-timeout -1", "0 or more"),
    ],
)
def test_bad_flags_are_refused_before_connecting(extdiam, database, flags, message):
    outcome = extdiam(f"eccentricity neo4j:// {flags}")
    assert outcome.refused(message)
    assert "hidden" not in outcome.err
    assert not hasattr(database, "options")
