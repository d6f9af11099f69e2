"""The Neo4j job on a real server with a 1 GB heap, on a generated social graph.

    python -m benchmarks.neo4j_job [--relationships N] [--data FOLDER] [--job]

By default it times reads against the released commit. --job times the read, the computing and the
write against the plain ways of doing each. The first run imports the generated graph, and keeps
the store in FOLDER.
"""

import argparse
import shutil
import sys
import tempfile
from functools import partial
from pathlib import Path

import igraph
import numpy as np
import pyarrow as pa
import pyarrow.csv

import extdiam_igraph as xd
from benchmarks.harness import best_time, duration, print_header, print_row, require, times
from benchmarks.neo4j_rates import compare, sorted_arcs
from extdiam_connectors.neo4j import Neo4jGraph, Neo4jOptions
from extdiam_connectors.neo4j.cypher import Selection
from tests.support.neo4j_server import CACHE, VERSION, Neo4jServer, missing_tool

RELATIONSHIPS_PER_NODE = 10
SAMPLED_RELATIONSHIPS = 1_000_000
SAMPLED_TRANSACTIONS = 3_000
CHECKED_BY_IGRAPH = 12
ALL_PAIRS_NODES = 500
PULL_TARGET, WRITE_TARGET = 5, 20
SELECTED = {"labels": ["Person"], "relationship_types": ["KNOWS"]}

RECORD_LOOP = "MATCH (a:Person)-[:KNOWS]->(b:Person) RETURN id(a), id(b) LIMIT $limit"
ONE_NODE = "MATCH (n:Person) WHERE id(n) = $id SET n.one_by_one = $value"
ALL_PAIRS = """
MATCH (a:Small), (b:Small) WHERE a <> b
MATCH path = shortestPath((a)-[:LINK*]-(b))
RETURN a.uid, max(length(path))
"""


def social_graph(nodes, relationships):
    """Heavy-tailed degrees, and one node in a hundred on chains that hang off the rest."""
    rng = np.random.default_rng(1)
    core = nodes - nodes // 100
    chained = np.arange(core, nodes)
    starts_a_chain = rng.random(len(chained)) < 0.4
    parents = np.where(starts_a_chain, rng.integers(core, size=len(chained)), chained - 1)
    dense = (core * rng.random((2, relationships - len(chained))) ** 2.5).astype(np.int64)
    return rng.permutation(nodes)[np.hstack([dense, [chained, parents]])]


def hub_graph(nodes, relationships):
    """As many nodes again, of which the first has all the relationships."""
    return nodes + np.stack([np.zeros(relationships, np.int64), np.arange(relationships) % nodes])


def imported_store(folder, nodes, arcs, hub_arcs):
    store = folder / f"benchmark-{VERSION}-{nodes}-{arcs.shape[1]}-{arcs.sum() + hub_arcs.sum()}"
    if store.is_dir():
        return store
    folder.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=folder) as scratch:
        home = Path(scratch)
        files = []
        for at, (label, kind, ends) in enumerate(
            [("Person", "KNOWS", arcs), ("Fan", "REACHES", hub_arcs)]
        ):
            uids = pa.table({"uid:ID": at * nodes + np.arange(nodes)})
            pyarrow.csv.write_csv(uids, home / f"{label}.csv")
            pyarrow.csv.write_csv(
                pa.table(list(ends), [":START_ID", ":END_ID"]), home / f"{kind}.csv"
            )
            files += [f"--nodes={label}={label}.csv", f"--relationships={kind}={kind}.csv"]
        importer = Neo4jServer(home, heap="1g", quick_start=False)
        importer.admin("database", "import", "full", "--id-type=integer", *files, "--", "neo4j")
        shutil.rmtree(home / "data" / "dbms")
        (home / "data").rename(store)
    return store


def timed(function, *arguments):
    seconds, answer = best_time(partial(function, *arguments), repeats=1)
    return answer, seconds


def property_by_uid(session, name):
    query = "MATCH (n:Person) WITH n ORDER BY n.uid RETURN collect(n[$name])"
    return np.array(session.run(query, name=name).single()[0])


def run_job(driver, session, arcs, key):
    """Return the seconds of read, compute and write, and the values by uid, all checked."""
    name = f"eccentricity_by_{key or 'id'}"
    with Neo4jGraph(driver, Neo4jOptions(**SELECTED, key=key)) as source:
        loaded, read = timed(source.load)
        result, compute = timed(xd.analyze, loaded.graph)
        report, write = timed(source.write, result, name)
    graph, uids = loaded.graph, loaded.graph.ids.to_numpy()
    if not key:
        by_id = "MATCH (n:Person) WITH n ORDER BY id(n) RETURN collect(n.uid)"
        uids = np.array(session.run(by_id).single()[0])
    pulled = sorted_arcs(uids[graph.sources], uids[graph.targets])
    require(np.array_equal(pulled, sorted_arcs(*arcs)), "the relationships pulled")
    values = property_by_uid(session, name)
    require(result.exact and report.matched == len(uids), "the nodes matched")
    require(np.array_equal(values[uids], result.lower), "the properties written")
    return (read, compute, write), values


def record_loop_seconds(session, relationships):
    def loop(limit):
        sources, targets = [], []
        for record in session.run(RECORD_LOOP, limit=limit):
            sources.append(record[0])
            targets.append(record[1])
        return len(sources)

    sample = min(SAMPLED_RELATIONSHIPS, relationships)
    loop(sample // 20)
    read, seconds = timed(loop, sample)
    require(read == sample, "the records of the loop")
    return seconds * relationships / sample


def one_by_one_seconds(session, nodes):
    def loop(ids):
        for node in ids:
            session.run(ONE_NODE, id=node, value=1).consume()

    sample = min(SAMPLED_TRANSACTIONS, nodes // 2)
    ids = session.run("MATCH (n:Person) RETURN id(n) LIMIT $limit", limit=2 * sample).value()
    loop(ids[sample:])
    _, seconds = timed(loop, ids[:sample])
    require(len(property_by_uid(session, "one_by_one")) == 2 * sample, "the single writes")
    return seconds * nodes / sample


def leaf_operators(plan):
    if not plan.get("children"):
        return [plan["operatorType"].partition("@")[0]]
    return [leaf for child in plan["children"] for leaf in leaf_operators(child)]


def plan_rows(session):
    selection = Selection(["Person"], ["KNOWS"], "uid")
    ids = list(range(10_000))
    parameters = {"ids": ids, "keys": ids, "values": [ids], "start": 0, "stop": 1, "limit": 600_000}
    for name, query in {
        "page of nodes": selection.node_page(),
        "page of relationships": selection.relationship_page(),
        "batch of writes": selection.update(["eccentricity"], []),
    }.items():
        leaves = leaf_operators(session.run(f"EXPLAIN {query}", parameters).consume().plan)
        require(not any("Scan" in leaf for leaf in leaves), f"the plan of a {name}")
        yield name, ", ".join(leaves)


def all_pairs_row(driver, session):
    arcs = social_graph(ALL_PAIRS_NODES, 4 * ALL_PAIRS_NODES).T.tolist()
    session.run(
        "UNWIND $arcs AS arc MERGE (a:Small {uid: arc[0]}) MERGE (b:Small {uid: arc[1]}) "
        "CREATE (a)-[:LINK]->(b)",
        arcs=arcs,
    ).consume()

    def job():
        with Neo4jGraph(driver, Neo4jOptions(labels=["Small"], key="uid")) as source:
            result = xd.analyze(source.load().graph)
        return dict(zip(result.ids.to_pylist(), result.lower.tolist(), strict=True))

    def cypher():
        return dict(session.run(ALL_PAIRS).values())

    job()
    session.run(f"EXPLAIN {ALL_PAIRS}").consume()
    (ours, our_seconds), (theirs, seconds) = timed(job), timed(cypher)
    require(theirs == {uid: value for uid, value in ours.items() if value}, "all-pairs Cypher")
    size = f"{len(ours):,} nodes, {len(arcs):,} relationships"
    return size, duration(seconds), duration(our_seconds), times(seconds / our_seconds)


def print_table(title, columns, rows):
    print_header(title, columns)
    for row in rows:
        print_row(*row)


def measure_jobs(driver, session, nodes, arcs):
    jobs, values = {}, {}
    for name, key in {"first run": None, "by internal id": None, "by key": "uid"}.items():
        session.run(
            "MATCH (n:Person) CALL (n) { REMOVE n.eccentricity_by_id } IN TRANSACTIONS"
        ).consume()
        jobs[name], values[name] = run_job(driver, session, arcs, key)
    checked = np.random.default_rng(2).integers(nodes, size=CHECKED_BY_IGRAPH)
    expected = igraph.Graph(nodes, zip(*arcs.tolist(), strict=True)).eccentricity(checked.tolist())
    require(all(found[checked].tolist() == expected for found in values.values()), "the values")
    print_table(
        "The job",
        ["job", "read", "compute", "write"],
        [[name, *map(duration, parts)] for name, parts in jobs.items()],
    )
    print(
        f"\nThe first run meets a server just started. igraph checked {CHECKED_BY_IGRAPH} nodes' "
        "values."
    )
    return jobs


def measure_peers(driver, session, nodes, relationships, jobs):
    loop = record_loop_seconds(session, relationships)
    singles = one_by_one_seconds(session, nodes)
    rows = []
    for step, peer, seconds, part, target in [
        ("pull", "one record per relationship", loop, 0, PULL_TARGET),
        ("write-back", "one transaction per node", singles, 2, WRITE_TARGET),
    ]:
        ratios = [times(seconds / parts[part]) for parts in jobs.values()]
        rows.append([step, peer, duration(seconds), *ratios, f"{target}x"])
    print_table("Against the plain ways", ["step", "peer", "peer's time", *jobs, "target"], rows)
    print(
        f"\nThe peers' times are scaled up from at most {SAMPLED_RELATIONSHIPS:,} records and "
        f"{SAMPLED_TRANSACTIONS:,} transactions, on a warm server and the same driver."
    )
    print_table("Plans", ["query", "plan starts from"], plan_rows(session))
    print_table(
        "Against Cypher alone",
        ["small graph", "all-pairs Cypher", "read and compute", "ratio"],
        [all_pairs_row(driver, session)],
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--relationships", type=int, default=2_000_000)
    parser.add_argument("--data", type=Path, default=CACHE, help="where the store is kept")
    parser.add_argument("--job", action="store_true", help="time whole jobs and plain ways instead")
    arguments = parser.parse_args()
    relationships = arguments.relationships
    if tool := missing_tool():
        sys.exit(f"This benchmark starts a real Neo4j, which needs {tool}.")
    nodes = relationships // RELATIONSHIPS_PER_NODE
    arcs, hub_arcs = social_graph(nodes, relationships), hub_graph(nodes, relationships // 2)
    print(
        f"Neo4j Community {VERSION}, 1 GB heap, 256 MB page cache; a generated social graph of "
        f"{nodes:,} nodes and {relationships:,} relationships."
    )
    with tempfile.TemporaryDirectory() as home:
        shutil.copytree(
            imported_store(arguments.data.resolve(), nodes, arcs, hub_arcs), Path(home, "data")
        )
        with (
            Neo4jServer(home, heap="1g", quick_start=False) as server,
            server.driver() as driver,
            driver.session(database="neo4j") as session,
        ):
            if arguments.job:
                jobs = measure_jobs(driver, session, nodes, arcs)
                measure_peers(driver, session, nodes, relationships, jobs)
            else:
                compare(server, session, arcs, hub_arcs)


if __name__ == "__main__":
    main()
