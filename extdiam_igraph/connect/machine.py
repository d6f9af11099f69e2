"""The memory check, the threads and the progress listener."""

from extdiam_igraph.runtime import memory
from extdiam_igraph.runtime.memory import check_size
from extdiam_igraph.runtime.progress import Listener, report_step
from extdiam_igraph.runtime.threads import Pool, chained, limited_to, outcome_of, thread_count

__all__ = [
    "Listener",
    "Pool",
    "chained",
    "check_size",
    "limited_to",
    "memory",
    "outcome_of",
    "report_step",
    "thread_count",
]
