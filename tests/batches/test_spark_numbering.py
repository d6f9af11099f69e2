"""The executors' numbering of ids, with lists in the place of Spark's partitions."""

import numpy as np
import pyarrow as pa
import pytest

import extdiam_igraph as xd
from extdiam_connectors.spark import numbering


class OneTask:
    def __init__(self, values):
        self.collect = lambda: values

    def mapPartitionsWithIndex(self, function):
        return OneTask(list(function(0, iter(self.collect()))))

    def getNumPartitions(self):
        return 1


@pytest.mark.parametrize("more", [[], [7, -5, 7]])
@pytest.mark.parametrize("kind", [pa.int64(), pa.string()])
def test_runs_are_numbered_alike(monkeypatch, kind, more):
    monkeypatch.setattr(numbering, "_RUN_ROWS", 20)
    ends = np.random.default_rng(0).integers(90, size=(2, 200)) * 10**10
    table = pa.table([pa.array(each).cast(kind) for each in ends], ["source", "target"])
    tables = [table[start : start + 10] for start in range(0, 200, 10)]
    ids, mentions = numbering.tally_ids(OneTask(tables), pa.array(more, pa.int64()).cast(kind))
    values = ids.cast(pa.int64()).to_numpy()
    assert sorted(values) == sorted({*ends.ravel(), *more})
    assert mentions.tolist() == [np.count_nonzero(ends == value) for value in values]
    assert np.array_equal(values[np.hstack(list(numbering.numbered(tables, ids)))], ends)
    for known in ids.filter(values != ends[0, 0]), ids[:0]:
        with pytest.raises(xd.InputError, match="changed while"):
            list(numbering.numbered(tables, known))
