"""Record what a release shows its users, for `tests/test_released.py` to hold later code to.

    PYTHONPATH=CHECKOUT:CHECKOUT/connectors python tests/support/release.py tests/data/COMMIT

The folder must hold edges.csv. The release writes its result files there, and `shown.json`.
"""

import contextlib
import dataclasses
import inspect
import io
import json
import os
import re
import sys
from pathlib import Path

import extdiam_connectors as xc
import extdiam_igraph as xd
from extdiam_igraph.cli.app import run

COMMANDS = ["diameter", "radius", "eccentricity", "distances", "inspect"]
#: Each is run on edges.csv three times: as it is, with --quiet and with --json.
JOBS = [
    *COMMANDS,
    *(f"{command} --group-by day" for command in COMMANDS),
    "diameter --path",
    "diameter --path --mode in --weight km",
    "diameter --component largest-strong --mode out --components strong.csv",
    "radius --component largest",
    "eccentricity -o nodes.parquet --components components.parquet",
    "eccentricity --weight hours --mode out -o hours.csv",
    "eccentricity --weight km --default-weight 1 -o km.arrow",
    "eccentricity --group-by day -o groups.parquet --components group_components.tsv",
    "eccentricity --group-by day -o groups/",
    "distances -o distances.parquet",
    "distances --weight km --mode out -o km_distances.csv",
    "distances --group-by day -o group_distances/",
    "inspect --no-structure",
]
#: Classes that users are given and never build: their members count, and their arguments do not.
GIVEN = ["Distribution", "PartitionedGraph", "PreparedGraph", "Result"]
#: JSON keys whose values follow the machine or the tuning. Only their types are recorded.
VARYING_KEYS = {
    "read",
    "compute",
    "write",
    "searches",
    "engine",
    "memory_needed",
    "memory_available",
}
#: The same in a summary. A write too quick to measure is left out of it.
VARYING_TEXT = re.compile(r"(?<=read )[\d.]+ s.*|[\d.,]+(?= [GM]B| search)|\w+(?= engine)")


def output_of(words):
    """What the command line prints. It must succeed."""
    with contextlib.redirect_stdout(io.StringIO()) as out:
        try:
            status = run(words.split())
        except SystemExit as stop:
            status = stop.code
    assert not status, words
    return out.getvalue()


def shown_by(job):
    def steady(found):
        return {k: type(v).__name__ if k in VARYING_KEYS else v for k, v in found.items()}

    objects = output_of(f"{job} edges.csv --json").splitlines()
    return {
        "summary": VARYING_TEXT.sub("#", output_of(f"{job} edges.csv")).splitlines(),
        "quiet": VARYING_TEXT.sub("#", output_of(f"{job} edges.csv --quiet")).splitlines(),
        "json": [json.loads(line, object_hook=steady) for line in objects],
    }


def flags_of(command):
    listed = re.findall(r"^  (-\S.*?)(?:  |$)", output_of(f"{command} --help"), re.M)
    return sorted(re.findall(r"(?<!\S)--?[a-z][a-z-]*", " ".join(listed)))


def members_of(kind):
    fields = dataclasses.fields(kind) if dataclasses.is_dataclass(kind) else []
    names = {*dir(kind), *(field.name for field in fields)}
    return sorted(name for name in names if not name.startswith("_"))


def parameters_of(function):
    """As a lambda would list them."""
    parameters = inspect.signature(function).parameters.values()
    return str(inspect.Signature([p.replace(annotation=p.empty) for p in parameters]))[1:-1]


def signatures():
    functions = {f"xd.{name}": getattr(xd, name) for name in xd.__all__ if name not in GIVEN}
    functions |= {f"xc.{name}": getattr(xc, name) for name in xc.__all__}
    for name in GIVEN:
        kind = getattr(xd, name)
        functions |= {f"xd.{name}.{each}": getattr(kind, each, None) for each in members_of(kind)}
    return {
        name: parameters_of(function)
        for name, function in functions.items()
        if callable(function) and not name.endswith("Error")
    }


if __name__ == "__main__":
    os.chdir(sys.argv[1])
    os.environ["COLUMNS"] = "100"
    shown = {
        "names": {"xd": xd.__all__, "xc": xc.__all__},
        "signatures": signatures(),
        "members": {name: members_of(getattr(xd, name)) for name in GIVEN},
        "flags": {command: flags_of(command) for command in COMMANDS},
        "jobs": {job: shown_by(job) for job in JOBS},
    }
    for job in shown["jobs"].values():
        job["json"] = list(map(json.dumps, job["json"]))  # One line for each, as it was printed.
    Path("shown.json").write_text(json.dumps(shown, indent=1, ensure_ascii=False) + "\n", "utf-8")
