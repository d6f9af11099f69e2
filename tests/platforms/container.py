"""Build the image, and check a file job and a Neo4j job in it. For Linux.

Docker does it if its daemon answers. Otherwise buildah does, and pulls no image: Debian's own
Python, from mmdebstrap, stands in for the base.
"""

import argparse
import json
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import igraph
import pyarrow as pa
import pyarrow.parquet as pq

from extdiam_igraph.jit import targets
from tests.platforms.downloads import once, run
from tests.platforms.systems import DEPENDENCIES, PROJECT
from tests.support.neo4j_server import Neo4jServer, missing_tool

IMAGE = "localhost/extdiam"
BUILD = ["--file", PROJECT / "docker/Dockerfile", "--tag", IMAGE, PROJECT]
STAND_IN, DEBIAN, DEBIANS_PYTHON = "localhost/stand-in", "bookworm", "3.11"
#: The stand-in's pip installs into the system's Python, from wheels that are mounted there.
PIP_SETTINGS = ["PIP_NO_INDEX=1", "PIP_FIND_LINKS=/wheels", "PIP_BREAK_SYSTEM_PACKAGES=1"]
#: `buildah run` has no --read-only, so these are mounted read-only over themselves.
READ_ONLY = ["home", "tmp", "usr", "var"]


def with_docker(folder, data):
    """Build the image. Gives a function from options and arguments to the command that runs it."""
    subprocess.run(["docker", "build", *BUILD], check=True)
    start = ["docker", "run", "--rm", "--read-only", "--network=host", f"--volume={data}:/data"]

    def command(options, arguments, program=None):
        entry = [f"--entrypoint={program}"] if program else []
        return [*start, *options, *entry, IMAGE, *arguments]

    return command


def with_buildah(folder, data):
    """As `with_docker`. The images are kept in `folder`, apart from the user's own."""
    wheels = once(folder / "wheels", _download, [*DEPENDENCIES, "matplotlib", "hatchling"])
    base = once(folder / "base", _bootstrap, DEBIAN)
    buildah = ["buildah", "--storage-driver=vfs", f"--root={folder / 'images'}"]
    buildah.append(f"--runroot={folder / 'state'}")
    run(*buildah, "rm", "--all")
    run(*buildah, "rmi", "--all", "--force")
    empty = run(*buildah, "from", "scratch").strip()
    run(*buildah, "add", empty, base / "root.tar", "/")
    run(*buildah, "config", *(f"--env={each}" for each in PIP_SETTINGS), empty)
    run(*buildah, "commit", "--rm", empty, STAND_IN)
    build = [*buildah, "build", "--isolation=chroot", "--pull-never", f"--from={STAND_IN}"]
    subprocess.run([*build, f"--volume={wheels}:/wheels:ro", *BUILD], check=True)
    container = run(*buildah, "from", "--pull-never", IMAGE).strip()
    root = run(*buildah, "mount", container).strip()
    entry = json.loads(run(*buildah, "inspect", container))["OCIv1"]["config"]["Entrypoint"]
    start = [*buildah, "run", "--isolation=chroot", f"--volume={data}:/data"]
    start += [f"--volume={root}/{name}:/{name}:ro" for name in READ_ONLY]

    def command(options, arguments, program=None):
        return [*start, *options, container, *([program] if program else entry), *arguments]

    return command


def _download(folder, requirements):
    pip = [sys.executable, "-m", "pip", "download", "--only-binary=:all:"]
    run(*pip, f"--python-version={DEBIANS_PYTHON}", f"--dest={folder}", *requirements)


def _bootstrap(folder, release):
    packages = "--include=python3,python3-pip,python-is-python3"
    run("mmdebstrap", "--variant=minbase", packages, release, folder / "root.tar")


def check(claim, holds):
    if not holds:
        sys.exit(f"FAILED: {claim}")
    print(f"ok: {claim}", flush=True)


def job(command, arguments, environment):
    """Run the image's own entry point, and give what it wrote to its error stream."""
    options = [f"--env={name}={value}" for name, value in environment.items()]
    done = subprocess.run(command(options, arguments), input="", capture_output=True, text=True)
    print(done.stdout, end="")
    if done.returncode:
        sys.exit(f"FAILED: extdiam {' '.join(arguments)}\n{done.stderr[-2000:]}")
    return done.stderr


def check_confinement(command):
    check("it runs as user 10001", run(*command([], ["-u"], "id")).strip() == "10001")
    writable = run(*command([], ["/data", "/home", "/tmp", "/var/tmp", "-writable"], "find"))
    check("it can write /data, but not its home or /tmp", writable.split() == ["/data"])


def check_file_job(command, data):
    graph = igraph.Graph.Lattice([60, 50], circular=False)
    sources, ends = zip(*graph.get_edgelist(), strict=True)
    pq.write_table(pa.table({"source": sources, "target": ends}), data / "edges.parquet")
    words = "eccentricity edges.parquet --engine compiled -o nodes.parquet --plot nodes.png"
    imports = job(command, words.split(), {"PYTHONPROFILEIMPORTTIME": "1"})
    found = pq.read_table(data / "nodes.parquet").sort_by("id")["eccentricity"].to_pylist()
    check("a file's eccentricities are igraph's", found == graph.eccentricity())
    check("the plot is a PNG", (data / "nodes.png").read_bytes().startswith(b"\x89PNG"))
    if targets.portable() in targets.usable():
        loaded = "extdiam_igraph.jit.linker" in imports
        compiled = "extdiam_igraph.jit.compiler" in imports
        kernels = f"the image's kernels for {targets.portable().processor}"
        check(f"{kernels} ran, and none was compiled", loaded and not compiled)


def check_neo4j_job(command):
    """The seed and the job are those of the compose file."""
    options = re.findall(r"^ +- (--\S+)$", (PROJECT / "docker/compose.yaml").read_text(), re.M)
    with tempfile.TemporaryDirectory() as home, Neo4jServer(home) as server, server.driver() as db:
        for statement in (PROJECT / "docker/seed.cypher").read_text().split(";")[:-1]:
            db.execute_query(statement)
        errors = job(command, ["eccentricity", server.uri, *options], server.login)
        arcs = db.execute_query("MATCH (a)-->(b) RETURN a.uid, b.uid").records
        found = db.execute_query("MATCH (p) RETURN p.eccentricity ORDER BY p.uid").records
    expected = igraph.Graph([tuple(arc) for arc in arcs]).eccentricity()
    written = [value for (value,) in found]
    check(
        f"Neo4j holds igraph's eccentricities for {len(found):,} nodes", written == expected != []
    )
    check(f"the job gave no warning{errors and ': '}{errors}", not errors)


def has_docker():
    """A client alone is not enough."""
    asking = ["docker", "info"]
    return shutil.which("docker") and not subprocess.run(asking, capture_output=True).returncode


def main():
    parser = argparse.ArgumentParser("python -m tests.platforms.container", description=__doc__)
    parser.add_argument("--folder", type=Path, default=PROJECT / "build/container")
    folder = parser.parse_args().folder.resolve()
    if tool := missing_tool():
        sys.exit(f"The Neo4j job needs {tool}. Install it and try again.")
    if has_docker():
        build = with_docker
    elif shutil.which("buildah") and shutil.which("mmdebstrap"):
        build = with_buildah
    else:
        sys.exit("Start Docker, or install buildah and mmdebstrap.")
    with tempfile.TemporaryDirectory() as data:
        Path(data).chmod(0o777)  # For the image's user.
        command = build(folder, data)
        check_confinement(command)
        check_file_job(command, Path(data))
        check_neo4j_job(command)


if __name__ == "__main__":
    main()
