"""Edge tables of many small graphs."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc


def random_groups(seed, groups=30, *, text=False, weights=None, large=0):
    """Shuffled rows of multigraphs that share ids, most with several components of equal size."""
    rng = np.random.default_rng(seed)
    sizes = [*rng.integers(1, 25, groups), large]
    day = rng.permutation(np.arange(groups + 1).repeat(sizes))
    ends = (rng.random((2, day.size)) * np.take(sizes, day) * 1.5).astype(int) * 7 - 20
    source, target = ends.astype(str) if text else ends
    table = pa.table({"source": source, "target": target, "day": day * 3})
    if weights is None:
        return table
    km = rng.integers(0, 9, day.size)
    if weights == "float":
        # Some groups have fractions, some whole numbers too long for the rounding of fractions.
        km = np.choose(day % 3, [km / 7, km + 2.0**34 - 9, km * 2.0**50 + 1])
        km[rng.random(day.size) < 0.05] = np.inf
    return table.append_column("km", [km])


def with_null_source(table, day):
    bad = pa.array(np.equal(table["day"], day))
    source = pc.if_else(bad, None, table["source"])
    return table.set_column(0, "source", source)
