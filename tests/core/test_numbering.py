"""Ids of every kind, numbered batch by batch, against plain Python."""

import datetime

import numpy as np
import pyarrow as pa
import pytest

from extdiam_igraph import InputError
from extdiam_igraph.graph.numbering import hashed, stream
from extdiam_igraph.graph.numbering.stream import Numbering
from extdiam_igraph.graph.tabular.id_types import common_type, joined
from extdiam_igraph.runtime import memory
from extdiam_igraph.runtime.threads import limited_to

#: Each turns small numbers into ids.
KINDS = {
    "from zero": (pa.int64(), lambda k: k),
    "gaps": (pa.int32(), lambda k: 3 * k - 700),
    "bytes wide": (pa.uint8(), lambda k: k % 256),
    "across 2^31": (pa.uint32(), lambda k: 2**31 - 500 + k),
    "across 2^32": (pa.int64(), lambda k: 2**32 - 500 + k),
    "across 2^63": (pa.uint64(), lambda k: 2**63 - 500 + k),
    "lowest": (pa.int64(), lambda k: k - 2**63),
    "thin": (pa.int32(), lambda k: k * 1_000_003 - 2**30),
    "same low bits": (pa.int64(), lambda k: (k - 300) << 32),
    "sparse": (pa.uint64(), lambda k: k * 0x9E3779B97F4A7C15 % 2**64),
    "text": (pa.string(), lambda k: "é" * (k % 13) + str(k) if k else ""),
    "digits": (pa.large_string(), str),
    "zeros": (pa.binary(), lambda k: bytes(k % 40)),
    "fixed": (pa.binary(9), lambda k: k.to_bytes(9, "big")),
}


@pytest.fixture(autouse=True)
def small_pieces(monkeypatch):
    for name, value in {"FEW": 50, "PIECE_ROWS": 300, "_ROUND_ROWS": 400}.items():
        monkeypatch.setattr(stream, name, value)


def column(name, rng, rows):
    kind, make = KINDS[name]
    whole = pa.array([make(int(k)) for k in rng.integers(0, 1000, rows + 3)], kind)
    return pa.chunked_array([whole[3 : 3 + rows // 3], whole[:0], whole[3 + rows // 3 :]])


def check(batches, nodes=(), encode=lambda column: column):
    numbering = Numbering()
    for batch in batches:
        numbering.add_edges(*map(encode, batch))
    for listed in nodes:
        numbering.add_vertices(listed)
    ids, ends = numbering.finish()
    ids.validate(full=True)
    sides = list(zip(*batches, strict=True))
    kind = common_type([*sides[0], *sides[1]], nodes)
    sources, targets, more = (joined(side, kind).to_pylist() for side in (*sides, nodes))
    distinct = list(dict.fromkeys(sources + targets + more))
    assert ids.type == kind
    assert ids.to_pylist() == (sorted(distinct) if pa.types.is_integer(kind) else distinct)
    assert [ids.take(side).to_pylist() for side in ends] == [sources, targets, more]


@pytest.mark.parametrize("name", KINDS)
@pytest.mark.parametrize(("rows", "threads"), [(0, 1), (6, 1), (900, 1), (900, 2)])
def test_one_kind(name, rows, threads):
    rng = np.random.default_rng(rows)
    with limited_to(threads):
        check([(column(name, rng, size), column(name, rng, size)) for size in (rows, 0, rows)])


@pytest.mark.parametrize("first", KINDS)
def test_a_later_batch_or_the_nodes_hold_another_kind(first):
    rng = np.random.default_rng(0)
    for second in KINDS:
        batches = [(column(k, rng, 60), column(first, rng, 60)) for k in (first, second, first)]
        check(batches)
        check(batches[:1], [column(second, rng, 30)])


def test_no_kernel_is_needed_where_none_may_be_compiled(monkeypatch):
    monkeypatch.setenv("NUMBA_DISABLE_JIT", "1")
    monkeypatch.setattr(stream, "Table", None)
    rng = np.random.default_rng(0)
    check([(column("text", rng, 900), column("sparse", rng, 900))])


def test_dates_are_ids_too():
    days = [datetime.date(2020, 1, 1) + datetime.timedelta(k * 7 % 90) for k in range(400)]
    check([(pa.chunked_array([days[:200]]), pa.chunked_array([days[200:]]))])


@pytest.mark.parametrize("rows", [5, 100, 3000])
def test_a_dictionary_adds_only_the_ids_in_use(rows):
    def encode(plain):
        words = pa.array(["unused", *plain.unique().to_pylist()[::-1]])
        places = pa.array([words.index(word).as_py() for word in plain.unique()], pa.int16())
        places = places.take(plain.combine_chunks().dictionary_encode().indices)
        return pa.chunked_array([pa.DictionaryArray.from_arrays(places, words)])

    rng = np.random.default_rng(0)
    check([(column("text", rng, rows), column("text", rng, rows))] * 2, encode=encode)


def test_texts_with_one_hash_stay_apart(monkeypatch):
    monkeypatch.setattr(hashed, "_hash", lambda texts, keys: keys.fill(7))
    rng = np.random.default_rng(0)
    for name in "text", "zeros":
        check([(column(name, rng, 300), column(name, rng, 300)) for _ in range(3)])


def test_a_long_table_of_text_is_ordered_stretch_by_stretch(monkeypatch):
    monkeypatch.setattr(stream, "STRETCH_ROWS", 30)
    numbering = Numbering()
    batches = [[[f"{end}{batch}"] * 20 for end in "st"] for batch in range(3)]
    for sources, targets in batches:
        numbering.add_edges(pa.chunked_array([sources]), pa.chunked_array([targets]))
    assert numbering.finish()[0].to_pylist() == ["s0", "s1", "t0", "t1", "s2", "t2"]


def test_too_many_ids_are_refused(monkeypatch):
    monkeypatch.setattr(memory, "MAX_VERTICES", 100)
    rng = np.random.default_rng(0)
    with pytest.raises(InputError, match="vertices, and the limit is 100"):
        check([(column("gaps", rng, 900), column("gaps", rng, 900))])
