"""A real Neo4j Community server on loopback, started from its Maven jars.

``python -m tests.support.neo4j_server`` runs one until Ctrl-C. ``EXTDIAM_NEO4J_VERSION`` chooses
the release and ``JAVA_HOME`` the Java. The jars are GPL-3.0: they stay in the user's cache folder
and run in a process of their own.
"""

import contextlib
import os
import secrets
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import neo4j

VERSION = os.environ.get("EXTDIAM_NEO4J_VERSION", "5.26.30")
RELEASE = tuple(int(part) for part in VERSION.split(".")[:2])
CACHE = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "extdiam" / "neo4j"
START_SECONDS = 240
POM = """<project>
  <modelVersion>4.0.0</modelVersion>
  <groupId>local</groupId><artifactId>neo4j-server</artifactId><version>1</version>
  <dependencies><dependency>
    <groupId>org.neo4j</groupId><artifactId>neo4j</artifactId><version>{version}</version>
  </dependency></dependencies>
</project>
"""
OPENED_PACKAGES = ["java.nio", "java.io", "sun.nio.ch", "java.util.concurrent"]


def java():
    home = os.environ.get("JAVA_HOME")
    return shutil.which("java", path=Path(home) / "bin" if home else None)


def missing_tool():
    """The name of a program that the server needs and this machine lacks, or None."""
    if not java():
        return "Java"
    if not (CACHE / VERSION).is_dir() and not shutil.which("mvn"):
        return "Maven"
    return None


def run(command, **options):
    done = subprocess.run(command, capture_output=True, text=True, **options)
    if done.returncode:
        raise RuntimeError(f"{command[0]} failed:\n{done.stdout[-3000:]}{done.stderr[-3000:]}")


def jars():
    """The folder of the server's jars, which appears whole on first use."""
    folder = CACHE / VERSION
    if not folder.is_dir():
        CACHE.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=CACHE) as scratch:
            Path(scratch, "pom.xml").write_text(POM.format(version=VERSION))
            goal = ["dependency:copy-dependencies", "-DoutputDirectory=lib"]
            run([shutil.which("mvn"), "-B", "-q", *goal, "-DincludeScope=runtime"], cwd=scratch)
            if not folder.is_dir():
                Path(scratch, "lib").rename(folder)
    return folder


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


class Neo4jServer:
    """A server with its files in `home`, which keeps its port and login across restarts."""

    username = "neo4j"

    def __init__(self, home, *, heap="512m", quick_start=True, settings=None):
        self.home = Path(home)
        self.port = free_port()
        self.uri = f"neo4j://127.0.0.1:{self.port}"
        self.password = "pw" + secrets.token_hex(8)
        self.settings = dict(settings or {})
        self.java_options = [f"-Xmx{heap}"]
        if quick_start:
            self.java_options += ["-XX:TieredStopAtLevel=1", "-XX:+UseSerialGC"]
        self.process = None
        self.write_configuration()
        self.admin("dbms", "set-initial-password", self.password)

    @property
    def login(self):
        """The environment variables that log in to this server."""
        return {"NEO4J_USERNAME": self.username, "NEO4J_PASSWORD": self.password}

    def driver(self, **options):
        auth = (self.username, self.password)
        return neo4j.GraphDatabase.driver(
            self.uri, auth=auth, notifications_min_severity="OFF", **options
        )

    def write_configuration(self):
        # Left to its defaults the server reports usage and looks for others on the network.
        settings = {
            "server.default_listen_address": "127.0.0.1",
            "server.default_advertised_address": "127.0.0.1",
            "server.bolt.enabled": "true",
            "server.bolt.listen_address": f"127.0.0.1:{self.port}",
            "server.bolt.advertised_address": f"127.0.0.1:{self.port}",
            "server.http.enabled": "false",
            "server.https.enabled": "false",
            "dbms.usage_report.enabled": "false",
            "client.allow_telemetry": "false",
            "server.bolt.telemetry.enabled": "false",
            "dbms.security.auth_enabled": "true",
            "server.memory.pagecache.size": "256m",
            "db.tx_log.preallocate": "false",
        }
        if RELEASE >= (2025, 6):
            settings["db.query.default_language"] = "CYPHER_25"
        if RELEASE >= (2025, 11):
            settings["dbms.fleet_manager.enabled"] = "false"
        if RELEASE >= (2026, 5):
            settings["server.fleet_discovery.enabled"] = "false"
        lines = [f"{name}={value}\n" for name, value in (settings | self.settings).items()]
        (self.home / "conf").mkdir(parents=True, exist_ok=True)
        (self.home / "conf" / "neo4j.conf").write_text("".join(lines))

    def java_command(self, main_class, *arguments):
        opens = [f"--add-opens=java.base/{package}=ALL-UNNAMED" for package in OPENED_PACKAGES]
        options = [*self.java_options, *opens, "-Dfile.encoding=UTF-8"]
        return [java(), *options, "-cp", str(jars() / "*"), main_class, *map(str, arguments)]

    def environment(self):
        return os.environ | {"NEO4J_HOME": str(self.home), "NEO4J_CONF": str(self.home / "conf")}

    def admin(self, *arguments):
        """Run neo4j-admin."""
        command = self.java_command("org.neo4j.cli.AdminTool", *arguments)
        run(command, env=self.environment(), cwd=self.home)

    def start(self):
        self.write_configuration()
        entry_point = "Neo4jCommunity" if RELEASE >= (2026, 0) else "CommunityEntryPoint"
        command = self.java_command(
            f"org.neo4j.server.{entry_point}",
            f"--home-dir={self.home}",
            f"--config-dir={self.home / 'conf'}",
            "--console-mode",
        )
        log = self.home / "console.log"
        with log.open("w") as output:
            self.process = subprocess.Popen(
                command,
                stdin=subprocess.DEVNULL,
                stdout=output,
                stderr=subprocess.STDOUT,
                env=self.environment(),
                cwd=self.home,
            )
        try:
            deadline = time.monotonic() + START_SECONDS
            while "Started." not in log.read_text():
                if self.process.poll() is not None or time.monotonic() > deadline:
                    raise RuntimeError(f"Neo4j {VERSION} did not start:\n{log.read_text()[-3000:]}")
                time.sleep(0.2)
        except BaseException:
            self.kill()
            raise

    def kill(self):
        self.process.kill()
        self.process.wait()

    def __enter__(self):
        self.start()
        return self

    def __exit__(self, *_):
        self.kill()


def main():
    if tool := missing_tool():
        sys.exit(f"Neo4j cannot start without {tool}. Install it and try again.")
    for stop_signal in (signal.SIGINT, signal.SIGTERM):
        signal.signal(stop_signal, signal.default_int_handler)
    print(f"Starting Neo4j Community {VERSION} ...", flush=True)
    with (
        contextlib.suppress(KeyboardInterrupt),
        tempfile.TemporaryDirectory(prefix="neo4j-") as home,
        Neo4jServer(home, heap="1g", quick_start=False) as server,
    ):
        for name, value in ({"NEO4J_URI": server.uri} | server.login).items():
            print(f"export {name}={value}")
        print("Ctrl-C stops the server and deletes its data.", flush=True)
        server.process.wait()


if __name__ == "__main__":
    main()
