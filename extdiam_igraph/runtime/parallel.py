"""The old place of these names, until every caller imports `threads` or `progress`."""

from extdiam_igraph.runtime.progress import report_step as report
from extdiam_igraph.runtime.threads import chained, each, in_order, spans, thread_count

__all__ = ["chained", "each", "in_order", "report", "spans", "thread_count"]
