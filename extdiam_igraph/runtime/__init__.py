"""What a run takes from the machine: memory, threads, and a place to show progress."""

from extdiam_igraph.runtime.forks import make_forking_safe

make_forking_safe()
