"""Write each person's eccentricity to Neo4j, then ask Neo4j who is at the centre.

Set NEO4J_URI, NEO4J_USERNAME and NEO4J_PASSWORD (`make neo4j` prints them), then run
`python examples/neo4j_job.py`. It adds five ExamplePerson nodes and touches no others.
"""

import os

import neo4j

import extdiam_igraph as xd
from extdiam_connectors import read_graph, write_nodes

SEED = """
UNWIND [['Ada', 'Ben'], ['Ben', 'Cy'], ['Cy', 'Di'], ['Di', 'Eve']] AS pair
MERGE (a:ExamplePerson {name: pair[0]})
MERGE (b:ExamplePerson {name: pair[1]})
MERGE (a)-[:KNOWS]->(b)
"""
CENTRE = "MATCH (p:ExamplePerson {eccentricity: $radius}) RETURN p.name AS name ORDER BY name"

login = (os.environ["NEO4J_USERNAME"], os.environ["NEO4J_PASSWORD"])
database = os.environ.get("NEO4J_DATABASE")

with neo4j.GraphDatabase.driver(os.environ["NEO4J_URI"], auth=login) as driver:
    driver.execute_query(SEED, database_=database)

    graph = read_graph(driver, labels=["ExamplePerson"], relationship_types=["KNOWS"], key="name")
    result = xd.analyze(graph)
    write_nodes(result, graph, driver, write_property="eccentricity", key="name")

    centre = driver.execute_query(CENTRE, radius=result.radius, database_=database).records
    print(f"diameter {result.diameter}, radius {result.radius}")
    print("centre:", ", ".join(record["name"] for record in centre))
