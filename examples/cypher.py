"""Run one Cypher statement and print its rows, for a machine with no cypher-shell.

Set NEO4J_URI, NEO4J_USERNAME and NEO4J_PASSWORD (`make neo4j` prints them), then run
`python examples/cypher.py 'RETURN 1'`.
"""

import os
import sys

import neo4j

login = (os.environ["NEO4J_USERNAME"], os.environ["NEO4J_PASSWORD"])

with neo4j.GraphDatabase.driver(os.environ["NEO4J_URI"], auth=login) as driver:
    answer = driver.execute_query(sys.argv[1], database_=os.environ.get("NEO4J_DATABASE"))
    for record in answer.records:
        print(*record.values())
