"""Fill and examine the test database with plain Cypher that the connector does not share."""

import time

import igraph

import extdiam_igraph as xd
from extdiam_igraph.runtime.progress import Listener

BATCH = 5000
#: A clause that needs more memory than the server allows a transaction.
TOO_MUCH = "CALL { UNWIND range(1, 1000000) AS i RETURN collect(toString(i)) AS more }"
#: Clauses to put before a query, so that it runs until the server ends it.
ENDLESS = (
    "CALL { UNWIND range(1, 2000000000) AS spin MATCH (spun) WHERE id(spun) = spin "
    "RETURN count(*) AS spins } "
)


class Database:
    def __init__(self, uri, driver):
        self.uri, self.driver = uri, driver

    def run(self, query, **parameters):
        with self.driver.session() as session:
            return session.run(query, parameters).values()

    def clear(self):
        for pattern in ("()-[x]->()", "(x)"):
            self.run(f"MATCH {pattern} CALL (x) {{ DELETE x }} IN TRANSACTIONS")

    def add(self, uids, arcs=(), *, label="Person", type="KNOWS", costs=None):
        """Add nodes with a `uid`, and relationships between them with an optional `cost`."""
        uids, node = list(uids), {}
        for start in range(0, len(uids), BATCH):
            create = f"UNWIND $uids AS uid CREATE (n:{label} {{uid: uid}}) RETURN uid, id(n)"
            node.update(self.run(create, uids=uids[start : start + BATCH]))
        costs = costs or [None] * len(arcs)
        rows = [[node[a], node[b], cost] for (a, b), cost in zip(arcs, costs, strict=True)]
        for start in range(0, len(rows), BATCH):
            self.run(
                "UNWIND $rows AS row MATCH (a) WHERE id(a) = row[0] MATCH (b) WHERE id(b) = row[1] "
                f"CREATE (a)-[:{type} {{cost: row[2]}}]->(b)",
                rows=rows[start : start + BATCH],
            )

    def add_path(self, length, **names):
        """Add the path 100 -> 101 -> ..., and return its eccentricities by uid."""
        uids = range(100, 100 + length)
        self.add(uids, [(uid, uid + 1) for uid in uids[:-1]], **names)
        return {uid: max(uid - uids[0], uids[-1] - uid) for uid in uids}

    def add_random(self, nodes, relationships, rng, cost=None):
        """Add a multigraph, and return the same in igraph."""
        arcs = [(rng.randrange(nodes), rng.randrange(nodes)) for _ in range(relationships)]
        costs = [cost() if cost else None for _ in arcs]
        self.add(range(nodes), arcs, costs=costs)
        return igraph.Graph(nodes, arcs, directed=True, edge_attrs={"cost": costs})

    def values(self, name):
        """The property by uid, for the nodes that have it."""
        rows = self.run("MATCH (n) RETURN n.uid, n[$name]", name=name)
        return {uid: value for uid, value in rows if value is not None}

    def snapshot(self, *without):
        nodes = self.run("MATCH (n) RETURN id(n), labels(n), properties(n) ORDER BY id(n)")
        for *_, properties in nodes:
            for name in without:
                properties.pop(name, None)
        ((first, last),) = self.run("MATCH ()-[r]->() RETURN min(id(r)), max(id(r))")
        relationships = [
            self.run(
                "MATCH (a)-[r]->(b) WHERE id(r) IN range($start, $start + $size - 1) "
                "RETURN collect([id(r), id(a), id(b), type(r), properties(r)])",
                start=start,
                size=BATCH,
            )
            for start in (range(first, last + 1, BATCH) if first is not None else ())
        ]
        return nodes, relationships, self.run("SHOW INDEXES YIELD name")

    def replace_reusing_id(self, uid, new_uid, label="Person"):
        """Delete a node, and make new ones until one of them is given its id."""
        ((freed,),) = self.run(
            "MATCH (n {uid: $uid}) WITH n, id(n) AS freed DETACH DELETE n RETURN freed", uid=uid
        )
        for _ in range(400):
            made = self.run(f"UNWIND range(1, {BATCH}) AS i CREATE (n:Spare) RETURN collect(id(n))")
            if freed in made[0][0]:
                self.run(
                    f"MATCH (n) WHERE id(n) = $id REMOVE n:Spare SET n:{label}, n.uid = $uid",
                    id=freed,
                    uid=new_uid,
                )
                self.run("MATCH (n:Spare) CALL (n) { DELETE n } IN TRANSACTIONS")
                return
            time.sleep(0.2)
        raise AssertionError("the server did not reuse the id")


def solved(source, **options):
    """Load a Neo4jGraph and return the result to write."""
    loaded = source.load()
    return xd.analyze(loaded.graph, weights=loaded.weight, **options)


class Steps(Listener):
    """Keeps the `done` and the `total` of each step that is reported, and calls `then`."""

    def __init__(self, then=lambda: None):
        self.seen, self.then = [], then

    def step(self, activity, done, total):
        self.seen.append((done, total))
        self.then()


def named_arcs(loaded):
    ids = loaded.graph.ids.to_pylist()
    pairs = zip(loaded.graph.sources, loaded.graph.targets, strict=True)
    return sorted((ids[source], ids[target]) for source, target in pairs)
