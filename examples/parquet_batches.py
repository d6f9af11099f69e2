"""A week of networks in one partitioned Parquet data set, analysed day by day in one run.

Run `python examples/parquet_batches.py`. It makes its own data, in a folder that it then removes.
Further arguments go to the command, such as `--spark 'local[*]'`.
"""

import json
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

DAYS, ACCOUNTS, PAYMENTS = 7, 300, 4000

rng = np.random.default_rng(0)
payments = pa.table(
    {
        "day": rng.integers(1, DAYS + 1, PAYMENTS),
        "payer": rng.integers(0, ACCOUNTS, PAYMENTS),
        "payee": rng.integers(0, ACCOUNTS, PAYMENTS),
    }
)

with tempfile.TemporaryDirectory() as folder:
    edges, output = Path(folder, "payments"), Path(folder, "accounts.parquet")
    pq.write_to_dataset(payments, edges, partition_cols=["day"])

    command = [sys.executable, "-m", "extdiam_igraph.cli", "eccentricity", edges, "-o", output]
    columns = ["--group-by", "day", "--source-column", "payer", "--target-column", "payee"]
    lines = subprocess.check_output([*command, *columns, "--json", *sys.argv[1:]], text=True)
    accounts = pq.read_table(output)

for summary in map(json.loads, lines.splitlines()):
    day, largest = summary["group"], summary["largest_component"]
    inside = (pc.field("day") == day) & (pc.field("component") == 0)
    centre = accounts.filter(inside & (pc.field("eccentricity") == largest["radius"]))
    print(
        f"day {day}: {summary['vertices']} accounts, diameter {summary['diameter']}, "
        f"{len(centre)} at the centre, such as account {centre['id'][0]}"
    )
