import socket
import subprocess
import sys

import pytest

from extdiam_connectors.connector_error import ConnectorError
from extdiam_connectors.neo4j import Neo4jGraph, Neo4jOptions, connection, is_neo4j_uri
from extdiam_igraph import InputError
from tests.support.neo4j_server import RELEASE

pytestmark = pytest.mark.xdist_group("neo4j")


def count_at(uri, **options):
    with Neo4jGraph(uri, Neo4jOptions(**options)) as source:
        return source.count()


def test_uris_are_told_from_paths():
    assert all(map(is_neo4j_uri, ["neo4j://h", "bolt+s://h:1", "NEO4J+SSC://h"]))
    assert not any(map(is_neo4j_uri, ["neo4j.csv", "file:///neo4j://", "bolt+x://h", None]))


def test_importing_the_package_leaves_the_driver_alone():
    code = "import sys, extdiam_connectors.neo4j; sys.exit('neo4j' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


def test_newer_servers_are_tested_under_cypher_25(db):
    (home,) = db.driver.execute_query("SHOW HOME DATABASE YIELD *").records
    assert (home.get("defaultLanguage") == "CYPHER 25") == (RELEASE >= (2025, 6))


@pytest.mark.parametrize("scheme", ["neo4j", "bolt", "neo4j+ssc", "bolt+ssc"])
def test_schemes(db, server, scheme):
    if "+" in scheme and "server.bolt.tls_level" not in server.settings:
        pytest.skip("TLS needs openssl")
    db.add_path(3)
    assert count_at(f"{scheme}://127.0.0.1:{server.port}") == (3, 2)


@pytest.mark.parametrize("scheme", ["neo4j+s", "bolt+s"])
def test_an_untrusted_certificate_is_named(db, server, scheme):
    if "server.bolt.tls_level" not in server.settings:
        pytest.skip("TLS needs openssl")
    # When routing, driver 5.28 does not pass on why a connection failed.
    with pytest.raises(ConnectorError, match="not trusted" if "bolt" in scheme else "self-signed"):
        count_at(f"{scheme}://127.0.0.1:{server.port}")


def test_the_environment_gives_defaults_and_options_win(db, server, monkeypatch):
    monkeypatch.setenv("NEO4J_URI", db.uri)
    monkeypatch.setenv("NEO4J_DATABASE", "elsewhere")
    with pytest.raises(InputError, match="no database 'elsewhere'"):
        count_at("neo4j://")
    monkeypatch.setenv("NEO4J_PASSWORD", "stale")
    assert count_at("neo4j://", database="neo4j", password=server.password) == (0, 0)


@pytest.mark.parametrize("password", ["not-the-password", ""])
def test_a_wrong_or_missing_password(db, monkeypatch, password):
    monkeypatch.setenv("NEO4J_PASSWORD", password)
    with pytest.raises(ConnectorError, match=r"refused the login.*NEO4J_PASSWORD") as caught:
        count_at(db.uri)
    assert "not-the-password" not in str(caught.value)
    assert "hidden" not in repr(Neo4jOptions(password="hidden"))


@pytest.mark.parametrize("scheme", ["neo4j", "bolt"])
def test_an_unknown_database(db, server, scheme):
    with pytest.raises(InputError, match="no database 'nowhere'"):
        count_at(f"{scheme}://127.0.0.1:{server.port}", database="nowhere")


def test_the_system_database_holds_no_graph(db):
    with pytest.raises(InputError, match="database="):
        count_at(db.uri, database="system")


@pytest.mark.parametrize("scheme", ["neo4j", "bolt"])
@pytest.mark.parametrize("listens", [False, True], ids=["closed", "silent"])
def test_no_server(scheme, listens, monkeypatch):
    monkeypatch.setattr(connection, "CONNECT_SECONDS", 0.3)
    with socket.socket() as port:
        port.bind(("127.0.0.1", 0))
        if listens:
            port.listen()
        with pytest.raises(ConnectorError, match=r"Cannot reach Neo4j at .* is running"):
            count_at(f"{scheme}://127.0.0.1:{port.getsockname()[1]}")


@pytest.mark.parametrize(
    "rest", ["me:hidden@127.0.0.1", "me:hidden/x@127.0.0.1", "127.0.0.1:hidden", "127.0.0.1/hidden"]
)
def test_a_bad_uri_is_refused_and_not_repeated(rest):
    with pytest.raises(InputError, match="Neo4j URI") as caught:
        count_at(f"neo4j://{rest}")
    assert "hidden" not in str(caught.value)


@pytest.mark.filterwarnings("error")
def test_the_callers_driver_stays_open(db):
    assert count_at(db.driver) == (0, 0)
    assert db.run("RETURN 1") == [[1]]
