"""What a summary says of the job, around what the measure says of its result."""

from collections.abc import Iterator, Mapping
from typing import Any

from extdiam_igraph.measures.wording import Row, counted, label

_WHOLE_SECONDS_FROM = 100


def context(origin: Mapping[str, str], seconds: Mapping[str, float]) -> dict[str, Any]:
    """For the JSON: what was read, and how long each stage took."""
    return {
        "input": {key: value for key, value in origin.items() if key != "provenance"},
        "seconds": {stage: round(spent, 6) for stage, spent in seconds.items()},
    }


def input_text(origin: Mapping[str, str]) -> str:
    parts = [origin["format"]]
    if "source_column" in origin:
        ends = label(origin["source_column"]), label(origin["target_column"])
        parts.append("columns {} -> {}".format(*ends))
    worded = {"weight_column": "weight", "group_column": "grouped by", "database": "database"}
    parts += [f"{words} {label(origin[key])}" for key, words in worded.items() if key in origin]
    if "ids" in origin:
        parts.append(f"ids from {origin['ids']}")
    return ", ".join(parts)


def time_text(seconds: Mapping[str, float]) -> str:
    return ", ".join(f"{stage} {_duration(spent)}" for stage, spent in seconds.items() if spent)


def sink_rows(written: Mapping[str, Any]) -> Iterator[Row]:
    files = [written[key] for key in ("output", "components_output", "plot") if key in written]
    if files:
        yield "Wrote", ", ".join(files)
    if report := written.get("write_back"):
        matched = f"{report['matched']:,} nodes matched of {report['sent']:,} sent"
        cleared = f", and cleared {report['cleared']:,} others" if report.get("cleared") else ""
        yield "Neo4j", f"set {label(report['property'])}: {matched}{cleared}"
        if report["stale"] != 0:
            nodes = "may be left, as their count timed out"
            if report["stale"]:
                nodes = f"stay on {counted(report['stale'], 'other node')}"
            yield "Old values", f"{nodes}; --clear-others removes them"


def _duration(seconds: float) -> str:
    return f"{seconds:.2f} s" if seconds < _WHOLE_SECONDS_FROM else f"{seconds:,.0f} s"
