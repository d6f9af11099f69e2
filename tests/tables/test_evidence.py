"""Files that only look like edge lists are refused, and the remedy that is offered reads them."""

import random

import networkx as nx
import pytest

from tests.tables.advice import remedies

GRAPH = nx.convert_node_labels_to_integers(nx.connected_watts_strogatz_graph(30, 4, 0.3, seed=1), 1)
EDGES = list(GRAPH.edges)
CUBE = nx.convert_node_labels_to_integers(nx.hypercube_graph(3), 1)
RING = nx.cycle_graph(range(1, 8))
TREE = nx.balanced_tree(2, 3)


def text(rows, delimiter=" "):
    return "".join(delimiter.join(map(str, row)) + "\n" for row in rows)


def each_edge(row, delimiter="\t"):
    return text((row(i, u, v) for i, (u, v) in enumerate(EDGES)), delimiter)


def metis(g):
    return text([[len(g), g.size()], *(g[v] for v in g)])


MTX = "%%MatrixMarket matrix coordinate real general\n" + text([[30, 30, 60]])
VALUED = each_edge(lambda i, u, v: (u, v, 1.5), " ")
DIMACS = "p edge 30 60\n" + each_edge(lambda i, u, v: ("e", u, v), " ")
NUMBERS = {"source_column": "1", "target_column": "2"}
#: The content, the graph that it means if that is not GRAPH, and the options first tried.
MISLEADING = {
    "relation between": [each_edge(lambda i, u, v: (u, f"REF:{i % 9}", v))],
    "numbered relation": [each_edge(lambda i, u, v: (u, i % 3, v))],
    "weight between": [each_edge(lambda i, u, v: (u, i / 7, v))],
    "time first": [each_edge(lambda i, u, v: (1_500_000_000 + 20 * i, u, v, "A", "B"))],
    "seconds first": [each_edge(lambda i, u, v: (140 + i // 3 * 20, u, v))],
    "date first": [each_edge(lambda i, u, v: (f"2020-01-{i % 28 + 1:02} 10:00:00", u, v), " ")],
    "row number first": [each_edge(lambda i, u, v: (i, u, v, 0.5), ",")],
    "layer first": [each_edge(lambda i, u, v: (1 + i % 2, u, v, 1))],
    "layers between": [each_edge(lambda i, u, v: (u, 1, v, 1, 1))],
    "letter first": [DIMACS.partition("\n")[2]],
    "size line": [text([[30, 60], *EDGES])],
    "size line, more vertices": [text([[33, 60], *EDGES])],
    "size line, arcs counted": [text([[30, 120], *EDGES])],
    "size line above weights": [text([[30, 60]]) + VALUED],
    "size line, columns named": [text([[30, 60], *EDGES]), GRAPH, NUMBERS],
    "matrix size line": [text([[30, 30, 60], *EDGES])],
    "matrix size line above values": [text([[30, 30, 60]]) + VALUED],
    "title, columns named": ["<NODES> are 30\n<LINKS> 60\n" + VALUED, GRAPH, NUMBERS],
    "lists": [text([v, *GRAPH[v]] for v in GRAPH)],
    "lists of one length": [text([v, *CUBE[v]] for v in CUBE), CUBE],
    "lists of a ring": [text([v, *RING[v]] for v in RING), RING],
    "lists of a tree": [text([v, 2 * v + 1, 2 * v + 2] for v in range(7)), TREE],
    "METIS": [metis(GRAPH)],
    "METIS of a ring": [metis(RING), RING],
    "SIF": [text([v, "pp", *GRAPH[v]] for v in GRAPH)],
    "small matrix": ["0 4 0\n4 0 7\n0 7 0\n", nx.path_graph([1, 2, 3])],
    "matrix": [text(nx.to_numpy_array(GRAPH, dtype=int), ",")],
    "edge index": [text(zip(*EDGES, strict=True))],
    "Matrix Market as text": [MTX + VALUED, GRAPH, {"format": "text"}],
    "DIMACS as text": [DIMACS, GRAPH, {"format": "text", "skip_lines": 1}],
}
MISNAMED = {
    "a.sif": each_edge(lambda i, u, v: (u, "pp", v, 0.5)),
    "b.sif": each_edge(lambda i, u, v: (u, v, "pp")),
    "a.graph": text(EDGES),
    "b.graph": text([[30, 60], *EDGES]),
    "a.lgl": text(EDGES),
}


def undirected(edges):
    return set(map(frozenset, edges))


@pytest.mark.parametrize("case", MISLEADING.values(), ids=MISLEADING)
def test_the_first_remedy_reads_the_graph(read, refusal, saved, case):
    content, graph, options = [*case, *(GRAPH, {})[len(case) - 1 :]]
    path = saved(content, "edges.txt")
    first, *others = (read(path, **each) for each in remedies(refusal(path, **options), options))
    assert undirected(first.edges) == undirected(graph.edges)
    assert all(other.edges for other in others)


@pytest.mark.parametrize("name", MISNAMED)
def test_one_remedy_leads_a_misnamed_table_to_its_graph(read, refusal, saved, name):
    path = saved(MISNAMED[name], name)
    assert read(path, **remedies(refusal(path))[0]).edges == EDGES


@pytest.mark.parametrize("name", ["time first", "size line", "METIS of a ring", "edge index"])
def test_the_last_remedy_takes_the_first_two_columns(read, refusal, saved, name):
    content = MISLEADING[name][0]
    path = saved(content, "edges.txt")
    options = {"header": False} if "--no-header" in refusal(path) else NUMBERS
    rows = [tuple(map(int, line.split()[:2])) for line in content.splitlines()]
    assert read(path, **options).edges == rows


@pytest.mark.parametrize(
    "content",
    [
        "index\tcode\ttype\n0\tQ7\tx\n1\tQ8\tx\n2\tQ9\tx\n",
        "1,ann\n2,bob\n3,cy\n",
        "node,community\n1,1\n2,1\n3,2\n",
    ],
)
def test_a_table_of_vertices_is_refused(read, refusal, saved, content):
    assert "--nodes" in refusal(saved(content))
    assert len(read(saved(content), **NUMBERS).edges) == 3


def test_the_names_that_pandas_gives_to_columns(read, refusal, saved):
    assert "--header" in read(saved(text([[0, 1], *EDGES], ","))).warnings[0]
    path = saved(text([range(len(EDGES)), *zip(*EDGES, strict=True)], ","))
    assert "--header" in refusal(path, format="edge-index")
    assert read(path, format="edge-index", header=True).edges == EDGES
    matrix = text([GRAPH, *nx.to_numpy_array(GRAPH, dtype=int)], ",")
    assert undirected(read(saved(matrix)).edges) == undirected(EDGES)


SHAPES = {
    "random": lambda n: list(nx.gnm_random_graph(n, 2 * n, seed=n).edges),
    "path": lambda n: [(i, i + 1) for i in range(n)],
    "ring": lambda n: [(i + 1, (i + 1) % n + 1) for i in range(n)],
    "star": lambda n: [(0, i) for i in range(1, n)],
    "parents": lambda n: [(i, i // 3) for i in range(1, n)],
    "ratings": lambda n: [(u, 5000 + u * k % 17) for u in range(n) for k in (3, 5)],
}


@pytest.mark.parametrize("shape", SHAPES)
def test_plain_lists_need_no_flag(read, saved, shape):
    rng = random.Random(1)
    tails = [
        lambda i: [],
        lambda i: [rng.randint(1, 9)],
        lambda i: [rng.random()],
        lambda i: [1_500_000_000 + i],
        lambda i: [rng.randint(1, 5), 1_500_000_000 + i],
    ]
    for edges in map(SHAPES[shape], (8, 40, 300)):
        for tail in tails:
            result = read(saved(text([*edge, *tail(i)] for i, edge in enumerate(edges))))
            assert (result.edges, result.warnings) == (edges, [])


@pytest.mark.parametrize("delimiter", ["\t", " ", ","])
def test_rows_may_be_ragged_past_the_named_columns(read, refusal, saved, delimiter):
    rows = [[1, 2, "x"], [2, 3], [3, 4, "x", "y"]]
    assert read(saved(text(rows, delimiter)), **NUMBERS).edges == [(1, 2), (2, 3), (3, 4)]
    assert "line 4" in refusal(saved(text([*rows, [5]], delimiter)), **NUMBERS)


def test_a_stray_delimiter_before_the_named_columns_is_refused(refusal, saved):
    path = saved("note,a,b\nx,1,2\nx,y,2,3\n")
    assert "line 3" in refusal(path, source_column="a", target_column="b")
