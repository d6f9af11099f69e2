"""Many shapes of query, on small databases whose keys, ids and labels collide on purpose.

EXTDIAM_NEO4J_SEEDS sets how many databases are made.
"""

import os
import random
from collections import Counter

import igraph
import pytest

from extdiam_igraph import InputError

pytestmark = pytest.mark.xdist_group("neo4j")

SEEDS = int(os.environ.get("EXTDIAM_NEO4J_SEEDS", 2))
JOBS_PER_SEED = 20
#: Each binds `a`, `r` and `b`. Some first use those names for other nodes.
PATTERNS = [
    "MATCH (a)-[r]->(b)",
    "MATCH (a:A)-[r]->(b:A)",
    "MATCH (a:B)-[r]->(b:B)",
    "MATCH (a:A)-[r]->(b:B)",
    "MATCH (a:B)-[r]->(b)",
    "MATCH (a)-[r]->(b) WHERE NOT a:A AND NOT b:A",
    "MATCH (a)-[r]->(b) WHERE a:A OR b:A",
    "MATCH (a:A) OPTIONAL MATCH (a)-[r]->(b:A)",
    "MATCH (b:A) WITH b AS a MATCH (a)-[r]->(b)",
    "MATCH (a:A), (b:A) WITH count(*) AS pairs MATCH (a)-[r]->(b) WHERE NOT a:A",
    "MATCH (a:B) CALL (a) { MATCH (a)-[r]->(b) RETURN r, b }",
]
#: Ways to name the node {0}, each with the key that a user would give for it.
NAMINGS = [
    ("{0}", None),
    ("{0}", "gid"),
    ("id({0})", None),
    ("elementId({0})", None),
    ("{0}.uid", "uid"),
    ("{0}.gid", "gid"),
    ("{0}.sid", "sid"),
    ("toString(id({0}))", "sid"),
    ("{0}.gid + 0", "gid"),
    ("[id({0})][0]", None),
]
ENDINGS = [
    "RETURN {0} AS source, {1} AS target",
    "RETURN DISTINCT {1} AS target, /* id(a) AS source */ {0} AS source ORDER BY source",
    "WITH {0} AS b, {1} AS a RETURN b AS source, a AS target",
]


def fill(db, rng):
    """Every property is some node's internal id. `uid` is unique in a label, the others in all."""
    labels = [":A"] * 5 + [":B"] * 5 + [rng.choice([":A:B", ""])]
    ids = [db.run(f"CREATE (n{label}) RETURN id(n)")[0][0] for label in labels]
    uids = rng.sample(ids[:8], 5) + rng.sample(ids[:8], 5) + ids[10:]
    gids, sids = rng.sample(ids, len(ids)), map(str, rng.sample(ids, len(ids)))
    db.run(
        "UNWIND $rows AS row MATCH (n) WHERE id(n) = row[0] "
        "SET n.uid = row[1], n.gid = row[2], n.sid = row[3]",
        rows=list(zip(ids, uids, gids, sids, strict=True)),
    )
    arcs = [rng.sample(among, 2) for among in (ids, ids[:5], ids[5:10]) for _ in range(4)]
    db.run(
        "UNWIND $arcs AS arc MATCH (a), (b) WHERE id(a) = arc[0] AND id(b) = arc[1] "
        "CREATE (a)-[:R {gid: b.uid}]->(b)",
        arcs=arcs,
    )


def true_values(db, pattern):
    rows = db.run(f"{pattern} RETURN id(a), id(b)")
    graph = igraph.Graph.TupleList([(a, a if b is None else b) for a, b in rows])
    return dict(zip(graph.vs["name"], graph.eccentricity(), strict=True)) if rows else {}


def random_job(rng):
    naming, key = rng.choice(NAMINGS)
    ends = [naming.format("a"), naming.format("b")]
    if rng.random() < 0.3:
        ends[1] = rng.choice([*(each.format("b") for each, _ in NAMINGS), "r.gid", "id(r)"])
    if rng.random() < 0.3:
        key = rng.choice([None, "uid", "gid", "sid"])
    pattern = rng.choice(PATTERNS)
    labels = rng.choice([[], ["A"], ["A"], ["B"]]) if key else []
    query = f"{pattern} {rng.choice(ENDINGS).format(*ends)}"
    return pattern, {"query": query, "key": key, "labels": labels}


def test_no_node_gets_a_wrong_value_in_silence(db, job):
    outcomes = Counter()
    for seed in range(SEEDS):
        rng = random.Random(seed)
        db.clear()
        fill(db, rng)
        for _ in range(JOBS_PER_SEED):
            pattern, options = random_job(rng)
            try:
                warnings = job(**options)
            except InputError:
                outcome = "refused"
            else:
                outcome = "warned" if "Return the nodes themselves" in str(warnings) else "proved"
            written = dict(
                db.run("MATCH (n) WHERE n.e >= 0 WITH n, n.e AS e REMOVE n.e RETURN id(n), e")
            )
            if outcome == "refused":
                assert not written, (seed, options)
            elif outcome == "proved":
                assert written.items() <= true_values(db, pattern).items(), (seed, options)
            outcomes[outcome, bool(written)] += 1
    assert min(outcomes["proved", True], outcomes["refused", False]) >= 3 * SEEDS, outcomes
    assert outcomes["warned", True], outcomes
