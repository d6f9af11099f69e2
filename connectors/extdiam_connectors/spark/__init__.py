"""Groups, or one graph's searches, on the executors of Apache Spark."""

from extdiam_connectors.spark.dataframes import spark_eccentricity

__all__ = ["spark_eccentricity"]
