"""Tables read ahead on threads, into graphs that keep no edges."""

import os
import pickle
import sys
import tempfile
import threading

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import extdiam_igraph as xd
from extdiam_connectors.edges import load_table, scan
from extdiam_connectors.formats import parquet
from extdiam_connectors.storage import pipes
from extdiam_igraph.graph.build import direct, layout, streaming
from extdiam_igraph.graph.build.streaming import ListedGraph, Purpose
from extdiam_igraph.graph.numbering import stream
from extdiam_igraph.run.settings import Settings
from extdiam_igraph.runtime.progress import Listener, listening
from extdiam_igraph.runtime.threads import spans
from tests.support.graphs import SHAPES, brute_force, random_graph


@pytest.fixture(autouse=True)
def as_if_large(monkeypatch):
    monkeypatch.setattr("extdiam_igraph.runtime.threads.usable_cores", lambda: 3)
    monkeypatch.setattr(parquet, "_BATCH_ROWS", 100)
    monkeypatch.setattr(parquet, "_FEW_ROWS", 0)
    monkeypatch.setattr(scan, "_LARGE_FILE_ROWS", 1)
    monkeypatch.setattr(stream, "FEW", 10)
    monkeypatch.setattr(streaming, "LISTED_EDGES", 0)
    monkeypatch.setattr(layout, "LAZY_ARCS", 0)
    monkeypatch.setattr(direct, "DIRECT_ARCS", 0)


def at_each_step(function):
    listener = Listener()
    listener.step = function
    return listening(listener)


def data_set(folder, sources, targets, files=3, **options):
    table = pa.table({"source": sources, "target": targets})
    for index, span in enumerate(spans(len(table), -(-len(table) // files))):
        pq.write_table(table[span], folder / f"{index}.parquet", **options)
    return folder


@pytest.mark.parametrize("seed", range(len(SHAPES)))
@pytest.mark.parametrize("component", ["all", "largest"])
def test_a_graph_without_its_edges_gives_the_same_answers(tmp_path, seed, component):
    g = random_graph(seed, 400)
    g.delete_vertices(g.vs.select(_degree=0))
    source = data_set(tmp_path, *np.array(g.get_edgelist()).T * 3, row_group_size=70 + 40 * seed)
    graph = load_table(source, purpose=Purpose.of(Settings(component=component))).graph
    assert isinstance(graph, ListedGraph)
    assert (graph.ecount(), graph.ids.to_pylist()) == (g.ecount(), [3 * v.index for v in g.vs])
    assert sorted(graph.to_igraph().get_edgelist()) == g.copy().simplify().get_edgelist()

    result = xd.analyze(graph, component=component, engine="compiled")
    part = g if component == "all" else g.connected_components().giant()
    assert (result.edges, result.lower.tolist()) == (part.ecount(), brute_force(part).tolist())


@pytest.mark.parametrize(
    "settings", [{"mode": "in"}, {"component": "largest-strong"}, {"engine": "igraph"}, None]
)
def test_edges_are_kept_for_any_other_use(tmp_path, settings):
    source = data_set(tmp_path, [2, 1, 1, 0], [1, 2, 2, 0])
    graph = load_table(source, purpose=settings and Purpose.of(Settings(**settings))).graph
    assert (graph.sources.tolist(), graph.targets.tolist()) == ([2, 1, 1, 0], [1, 2, 2, 0])


@pytest.mark.parametrize("kind", [pa.string(), pa.large_string(), pa.binary()])
def test_dictionaries_are_used_where_they_hold_a_whole_column(read, tmp_path, monkeypatch, kind):
    sources = pa.array([f"hub {row % 7}" for row in range(900)]).cast(kind)
    targets = pa.array([f"leaf {row}" for row in range(900)]).cast(kind)
    met, add = set(), stream.Numbering.add_edges

    def watched(self, *ends):
        met.add(tuple(pa.types.is_dictionary(end.type) for end in ends))
        add(self, *ends)

    monkeypatch.setattr(stream.Numbering, "add_edges", watched)
    result = read(data_set(tmp_path, sources, targets))
    assert met == {(True, False)}
    assert result.graph.ids == pa.concat_arrays([sources[:7], targets])
    assert result.edges == list(zip(sources.to_pylist(), targets.to_pylist(), strict=True))


def test_a_null_in_a_dictionary_is_a_missing_id(refusal):
    coded = pa.DictionaryArray.from_arrays([0, 1] * 20, ["a", None])
    assert "row 2: the source is missing" in refusal(pa.table({"source": coded, "target": coded}))


def test_the_first_fault_is_the_one_reported(refusal, tmp_path):
    data_set(tmp_path, [1] * 450 + [None] * 450, [2] * 900, row_group_size=100)
    pq.write_table(pa.table({"other": [1] * 9}), tmp_path / "2.parquet")
    assert "1.parquet, row 151: the source is missing" in refusal(tmp_path)


def test_a_file_that_is_replaced_while_it_is_read_is_refused(refusal, tmp_path):
    ends = np.arange(3000)
    path = data_set(tmp_path, ends, ends + 1, files=1, row_group_size=100) / "0.parquet"
    (tmp_path / "new").mkdir()
    new = data_set(tmp_path / "new", ends + 1, ends + 2, files=1, row_group_size=100) / "0.parquet"
    with at_each_step(lambda *_: new.exists() and new.replace(path)):
        assert "changed while it was read" in refusal(path)


@pytest.mark.skipif(sys.platform != "linux", reason="elsewhere a pipe is held in memory")
@pytest.mark.parametrize("name", ["0.parquet", "edges.csv"])
def test_a_long_pipe_goes_through_a_file_without_a_name(read, tmp_path, monkeypatch, name):
    data_set(tmp_path, np.arange(900), np.arange(900) // 2, files=1, row_group_size=100)
    (tmp_path / "edges.csv").write_text("".join(f"{i},{i // 2}\n" for i in range(900)))
    (scratch := tmp_path / "scratch").mkdir()
    monkeypatch.setattr(pipes, "_HELD_BYTES", 100)
    monkeypatch.setattr(tempfile, "tempdir", str(scratch))
    os.mkfifo(pipe := tmp_path / "pipe")
    content, left = (tmp_path / name).read_bytes(), []
    threading.Thread(target=pipe.write_bytes, args=(content,), daemon=True).start()
    with at_each_step(lambda *_: left.extend(scratch.iterdir())):
        assert read(pipe).edges == [(i, i // 2) for i in range(900)]
    assert left == []
    assert pickle.loads(pickle.dumps(pipes.drained(tmp_path / name))) == content


@pytest.mark.parametrize("activity", ["reading", "laying out"])
def test_progress_is_told_and_an_interruption_leaves_no_thread(tmp_path, activity):
    source = data_set(tmp_path, np.arange(900), np.arange(900) // 2, row_group_size=100)
    heard, threads = [], threading.active_count()
    with at_each_step(lambda *now: heard.append(now)):
        load_table(source, purpose=Purpose(hops_only=True))
    steps = [done for name, done, _ in heard if name == activity]
    assert steps == sorted(steps)
    assert ("reading", 100, 900) in heard
    assert heard[-1] == ("laying out", 1800, 1800)

    def interrupt(name, *_):
        if name == activity:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt), at_each_step(interrupt):
        load_table(source, purpose=Purpose(hops_only=True))
    assert threading.active_count() == threads
