"""The old place of these names, until every caller imports `threads`."""

from extdiam_igraph.runtime.threads import Cluster, OutOfTime, Workers

__all__ = ["Cluster", "OutOfTime", "Workers"]
