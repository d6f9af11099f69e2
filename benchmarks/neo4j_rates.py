"""The tables of `neo4j_job` that set this checkout's reads against the released commit's."""

import json
import os
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from benchmarks.harness import print_header, print_row, require, times
from benchmarks.released import COMMIT, released_environment

ROUNDS = 3
DOCUMENTS, DIMENSIONS = 20_000, 768
KNOWS = "MATCH (a:Person)-[:KNOWS]->(b:Person) RETURN "
QUERIES = {
    "internal ids": "id(a) AS source, id(b) AS target",
    "a property": "a.uid AS source, b.uid AS target",
    "nodes": "a AS source, b AS target",
}


@dataclass
class Read:
    seconds: float
    client_seconds: float
    peak_bytes: int
    relationships: int

    @property
    def rate(self):
        return self.relationships / self.seconds

    @property
    def client_microseconds(self):
        return 1e6 * self.client_seconds / self.relationships


def sorted_arcs(sources, targets):
    return np.sort(sources.astype(np.int64) << 32 | targets)


class Reader:
    def __init__(self, server, session):
        self.login = server.login | {"NEO4J_URI": server.uri}
        self.session = session
        self.learn_uids()

    def learn_uids(self):
        ids, uids = self.session.run("MATCH (n) RETURN collect(id(n)), collect(n.uid)").single()
        self.uids = np.zeros(max(ids) + 1, np.int64)
        self.uids[ids] = uids

    def read(self, arcs, *, released=False, **options):
        """Time one read, and check that it gave `arcs`."""
        script = Path(__file__).with_name("neo4j_reader.py")
        environment = (released_environment() if released else os.environ) | self.login
        with tempfile.TemporaryDirectory() as folder:
            command = [sys.executable, script, "arcs.npy", json.dumps(options)]
            *figures, package = json.loads(
                subprocess.check_output(command, cwd=folder, env=environment)
            )
            found = np.load(Path(folder, "arcs.npy"))
        require((COMMIT in package) == released, "the commit that was timed")
        found = sorted_arcs(*(found if ".uid" in options.get("query", "") else self.uids[found]))
        require(np.array_equal(found, sorted_arcs(*arcs)), f"the relationships read with {options}")
        return Read(*figures, found.size)


def fastest(reads):
    return min(reads, key=lambda read: read.seconds)


def compare(server, session, arcs, hub_arcs):
    reader = Reader(server, session)
    print_header(f"Relationships read a second, against {COMMIT}", ["read", COMMIT, "now", "ratio"])
    ways = {"by label": {"labels": ["Person"], "relationship_types": ["KNOWS"]}}
    for name, ends in QUERIES.items():
        ways[f"a query that returns {name}"] = {"query": KNOWS + ends}
    best = {}
    for name, options in ways.items():
        rounds = [
            [reader.read(arcs, released=released, **options) for released in (True, False)]
            for _ in range(ROUNDS)
        ]
        old, new = best[name] = [fastest(reads) for reads in zip(*rounds, strict=True)]
        print_row(name, round(old.rate), round(new.rate), times(new.rate / old.rate))
    print(f"\nThe best of {ROUNDS} reads by each commit, taken in turns.")

    print_header(
        f"A node with {hub_arcs.shape[1]:,} relationships",
        ["commit", "usual client time a relationship", "the hub's", "ratio", "target", "read"],
    )
    for name, ordinary in zip((COMMIT, "now"), best["by label"], strict=True):
        hub = reader.read(
            hub_arcs, released=name == COMMIT, labels=["Fan"], relationship_types=["REACHES"]
        )
        each = [read.client_microseconds for read in (ordinary, hub)]
        cells = [f"{value:.2f} µs" for value in each]
        print_row(name, *cells, times(each[1] / each[0]), "within 3x", f"{hub.seconds:.1f} s")

    print_header(
        f"Peak memory for {DOCUMENTS:,} nodes with embeddings of {DIMENSIONS} floats",
        ["the query returns", COMMIT, "now"],
    )
    links = add_documents(session)
    reader.learn_uids()
    for name in ("nodes", "internal ids"):
        query = f"MATCH (a:Document)-[:CITES]->(b) RETURN {QUERIES[name]}"
        reads = [reader.read(links, released=released, query=query) for released in (True, False)]
        print_row(name, *(f"{read.peak_bytes / 1e6:,.0f} MB" for read in reads))


def add_documents(session):
    """Pairs of nodes with large properties. Returns their arcs by uid."""
    session.run(
        "WITH [k IN range(1, $size) | rand()] AS embedding UNWIND range(0, $last, 2) AS uid "
        "CALL (uid, embedding) { CREATE (:Document {uid: uid, embedding: embedding})-[:CITES]->"
        "(:Document {uid: uid + 1, embedding: embedding}) } IN TRANSACTIONS",
        size=DIMENSIONS,
        last=DOCUMENTS - 1,
    ).consume()
    return np.arange(DOCUMENTS).reshape(-1, 2).T
