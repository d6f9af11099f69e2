"""Read a graph from Neo4j and write node values back. The driver is imported on connecting."""

from extdiam_connectors.neo4j.graph import Neo4jGraph
from extdiam_connectors.neo4j.neo4j_options import Neo4jOptions, is_neo4j_uri
from extdiam_connectors.neo4j.write_back import WriteReport

__all__ = ["Neo4jGraph", "Neo4jOptions", "WriteReport", "is_neo4j_uri"]
