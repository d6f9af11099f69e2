"""Edges in, node columns out: Neo4j, Arrow, Parquet, text tables and Spark."""
