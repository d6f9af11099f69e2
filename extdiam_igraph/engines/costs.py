"""What things cost, in modelled seconds. Every choice of engine, method and move rests on these.

Work is priced from counts of steps, not read off a clock, so a run on the same number of threads
makes the same choices every time. A wrong price costs time and cannot change an answer. The
figures fit a recent server core and graphs that outgrow its second-level cache.
"""

# Python

#: The Python around one call of an engine.
CALL = 30e-6
#: The NumPy calls of one pass over the candidates, and each vertex that it looks at.
PASS_CALLS, LOOKUP = 15e-6, 1.5e-9

# igraph

#: To search an arc and a vertex, to take in an edge, to be imported.
IGRAPH_ARC, IGRAPH_VERTEX, IGRAPH_EDGE, IGRAPH_IMPORT = 15e-9, 100e-9, 300e-9, 0.2
#: What a run in igraph costs beyond its searches.
IGRAPH_RUN = 1e-3
#: How many times dearer weights make a search, and how many times cheaper it is without its row.
IGRAPH_WEIGHTS, IGRAPH_ROW_PREMIUM = 3, 8


def igraph_search(n: int, arcs: int, weighted: bool) -> float:
    """One search that returns its distances."""
    return CALL + (arcs * IGRAPH_ARC + n * IGRAPH_VERTEX) * (IGRAPH_WEIGHTS if weighted else 1)


# Compiled kernels

#: To load stored kernels. Compiling them takes several seconds, but all later processes gain.
LOADING, COMPILING = 0.04, 1.0
#: A step that a kernel counts, by the sources that share the step.
HOP_STEP = {1: 1.6e-9, 64: 2.0e-9, 512: 2.2e-9}
#: A step of a weighted search, and in such steps: one of a weighted batch, and one on the heap.
WEIGHTED_STEP, WEIGHTED_BATCH_STEPS, HEAP_STEPS = 4e-9, 2, 4
#: From this mean degree on, so few arcs shorten anything that the heap is cheaper than rounds.
DENSE_DEGREE = 256
#: It then scans this many arcs in one step.
DENSE_ARCS_PER_STEP = 2
#: ... and a batch costs this many of its searches.
DENSE_BATCH_SEARCHES = 24
#: A weighted batch of neighbouring sources, in single searches.
WEIGHTED_BATCH_SEARCHES = 4
#: The share of single searches from every vertex that batches are likely to cost.
BATCHED_SHARE = 0.25
#: To copy one distance out of a batch.
TABLE_CELL = 0.5e-9
#: One pass of a batch over the graph, in single searches.
HOP_PASS_SEARCHES = {64: 1.3, 512: 2.5}

#: A step of a search with a byte for each source, and each cache line of its rows.
BYTE_ROW, BYTE_LINE = 5.5e-9, 2e-9
#: Before any is tried, such groups are put at this many single searches, and this for each source.
STRAY_SEARCHES, GROUPED_SEARCHES = 16, 0.05

#: A topological sweep: to sort a vertex or an arc, to handle a row, and each cache line of it.
TOPOLOGICAL_SETUP, DOWNSTREAM_ROW, DOWNSTREAM_LINE = 25e-9, 4e-9, 0.8e-9
#: To add one cell of a finished row to its source's sum.
DOWNSTREAM_SUM = 0.25e-9

#: To renumber an arc and a vertex of a small world, and the share of its searches that this saves.
RENUMBER_ARC, RENUMBER_VERTEX, RENUMBER_GAIN = 10e-9, 100e-9, 0.25


def searches_worth_renumbering(n: int, arcs: int) -> float:
    """The searching of which a renumbering saves what it costs."""
    return (arcs * RENUMBER_ARC + n * RENUMBER_VERTEX) / RENUMBER_GAIN


# Shrunk and dense graphs

#: To shrink a weighted graph, in single searches.
SHRINKING_SEARCHES = 4
#: With the searches from hubs that find the long edges of a dense graph.
DENSE_SHRINKING_SEARCHES = 32
#: A run that may need only a few searches spends this many times that price before it shrinks.
SHRINKING_PATIENCE = 4
#: Filling in this many folded vertices and links costs a step of a search.
_FILLED_PER_STEP = 8
#: Filling in the rows of a batch and reading them, in fillings of a single search.
BATCH_FILLINGS = 16
#: A step of a batch in the core with rows of floats, in steps of a single search.
FLOAT_ROW_STEPS = 4
#: The Python of the all-pairs kernel, for each vertex.
_ALL_PAIRS_ROW = 5e-6
#: One add and minimum of that kernel.
_ALL_PAIRS_CELL = 0.04e-9


def search_steps(n: int, arcs: int) -> int:
    """Of a search that scans every arc."""
    return arcs + 2 * n


def filling_steps(n: int, links: int) -> int:
    return (n + links) // _FILLED_PER_STEP


def all_pairs(n: int, symmetric: bool) -> float:
    return n * _ALL_PAIRS_ROW + _ALL_PAIRS_CELL * n**3 / (2 if symmetric else 1)


# Partitioned edges

#: A job of a cluster that does nothing; handing an arc to a task; a byte of search bits.
JOB, BLOCK_ARC, LANE_BYTE = 0.1, 4e-9, 3e-9


def partitioned_level(n: int, arcs: int, sources: int) -> float:
    """One level of that many searches, side by side."""
    return JOB + arcs * BLOCK_ARC + n * -(-sources // 8) * LANE_BYTE


# Pruning rules

#: One comparison of two landmark profiles.
COMPARISON = 1.2e-9
#: One arc of a bidirectional search.
BALL_ARC = 2e-9
#: Looking for dominated targets, in single searches.
DOMINATION_SEARCHES = 5

# Separators

#: One column of a table, in single searches, until a table has shown what it costs.
TABLE_SEARCHES = 0.1
#: To put one target in the tree of boxes, and to compare one cache line.
DETOUR_TARGET, DETOUR_LINE = 200e-9, 2.5e-9
#: A source is likely to take this many single lines, and this many whole rows.
DETOUR_LINES, DETOUR_ROWS = 100, 15

# Sums by separators

#: The share of a single search that a source costs in batches that add up their distances.
BATCHED_SHARE = 0.125
#: In hops it is less in a small world: this much for each hop of a typical eccentricity.
BATCHED_SHARE_PER_HOP = 0.001
#: Loading the kernels, and the Python of the last rounds of elimination.
SEPARATORS_START = 0.03
#: Each vertex, in hops and with weights, where fewer patterns are equal.
SEPARATORS_VERTEX, SEPARATORS_WEIGHTED_VERTEX = 1.5e-6, 4.5e-6
#: Likewise each arc of the core that is left when trees and chains have gone.
SEPARATORS_CORE_ARC, SEPARATORS_WEIGHTED_CORE_ARC = 3e-6, 4.5e-6
#: Cuts of this many vertices double the cost of the core. It grows with their square.
SEPARATORS_WIDE_CUT = 100
#: To scan an arc in a round of elimination.
ELIMINATION_ARC = 1.5e-9


def separators(n: int, core_arcs: int, weighted: bool) -> float:
    """The sums of all vertices, if the cuts are narrow."""
    vertex = SEPARATORS_WEIGHTED_VERTEX if weighted else SEPARATORS_VERTEX
    core_arc = SEPARATORS_WEIGHTED_CORE_ARC if weighted else SEPARATORS_CORE_ARC
    return SEPARATORS_START + n * vertex + core_arcs * core_arc


# The paper's methods

#: For each arc: one of the paper's steps, a LexBFS, and the quotient with its copy of the graph.
PAPER_STEP_ARC, LEXBFS_ARC, QUOTIENT_ARC = 4e-9, 10e-9, 25e-9
#: A vertex costs as much as this many arcs.
PAPER_VERTEX_ARCS = 3
#: An arc that leads far in memory costs this much more, once there are this many vertices.
PAPER_MISS, PAPER_MISS_VERTICES = 4, 1_500_000


def paper_pass(per_arc: float, n: int, arcs: int, scattered: float = 0) -> float:
    """One such pass, where the share `scattered` of the arcs lead far in memory."""
    misses: float = PAPER_MISS * scattered * min(1, n / PAPER_MISS_VERTICES) ** 0.5
    return 3 * CALL + per_arc * (1 + misses) * (arcs + PAPER_VERTEX_ARCS * n)
