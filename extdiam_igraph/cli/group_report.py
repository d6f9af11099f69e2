"""`--group-by`: one summary for each group."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

from extdiam_connectors.groups import BadGroup, GroupBatch
from extdiam_connectors.storage.files import without_login
from extdiam_igraph.cli import console, sources, summary, text_layout
from extdiam_igraph.cli.distance_summary import short
from extdiam_igraph.cli.facts import context
from extdiam_igraph.cli.options import Options
from extdiam_igraph.cli.stages import Stages
from extdiam_igraph.cli.summary import Facts
from extdiam_igraph.cli.text_layout import counted, label, span
from extdiam_igraph.errors import InputError

#: The headings of the table of groups, and the least width of each column.
_COLUMNS = {"vertices": 9, "edges": 10, "components": 10, "diameter": 9, "radius": 9}
_COLUMNS |= {"mean": 10, "95% interval": 20, "effective diameter": 18}
_GROUP_WIDTH = 12


def run_batch(options: Options) -> None:
    stages = Stages(quiet=options.quiet)
    report, bad = _Report(options, stages), BadGroups(options)

    def tell(batch: GroupBatch) -> bool:
        for each in batch.bad:
            bad.add(each)
        report.origin = report.origin or batch.origin
        return report.add(batch)

    report.close(wrote=sources.job_of(options, stages).run_groups(tell))
    bad.fail_if_any(report.groups)


class BadGroups:
    """Names each bad group as it is met, and fails the command at the end."""

    def __init__(self, options: Options) -> None:
        self._column, self.count = options.group_by, 0

    def add(self, bad: BadGroup) -> None:
        self.count += 1
        value = label(console.jsonable(bad.group))
        console.error(f"Group {self._column}={value} was left out. {bad.message}")

    def fail_if_any(self, good: int) -> None:
        if self.count:
            rest = "The results of the others are complete." if good else "Nothing was written."
            raise InputError(
                f"{self.count:,} of {counted(good + self.count, 'group')} failed. {rest}"
            )


class _Report:
    """Prints each batch's groups as they are done, and then the totals."""

    def __init__(self, options: Options, stages: Stages) -> None:
        self._options, self._seconds = options, stages.seconds
        self.origin: dict[str, str] = {}
        self.groups = self._cut_short = 0
        self._shared_out = dict(stages.seconds)
        self._first: Facts | None = None
        self._group_width = _GROUP_WIDTH

    def add(self, batch: GroupBatch) -> bool:
        """Return False if nobody is reading standard output any more."""
        if not batch.outlines:
            return True
        options = self._options
        groups = [each | {"group": console.jsonable(each["group"])} for each in batch.outlines]
        self.groups += len(groups)
        self._cut_short += sum(each["timed_out"] and not each["exact"] for each in groups)
        if options.json:
            return console.say_json(self._with_context(groups, batch.seconds))
        if options.quiet and options.command != "eccentricity":
            answers = (f"{console.printable(g['group'])}\t{summary.bare_answer(g)}" for g in groups)
            return console.say("\n".join(answers))
        if options.quiet and (options.output or options.components):
            return True
        return console.say("\n".join(self._table_lines(groups)))

    def close(self, *, wrote: bool) -> None:
        options = self._options
        if self._cut_short:
            kind = "estimates" if options.command == "distances" else "bounds"
            console.warn(
                f"The time limit passed first in {counted(self._cut_short, 'group')}, whose "
                f"results are {kind}. Raise --time-limit for exact values."
            )
        if options.json or options.quiet or not self.origin:
            return
        distance = f"; {summary.distance_text(self._first)}" if self._first else ""
        rows = [
            ("Input", summary.input_text(self.origin)),
            ("Groups", f"{self.groups:,}{distance}"),
            ("Time", summary.time_text(self._seconds)),
        ]
        files = [without_login(path) for path in (options.output, options.components) if path]
        rows += [("Wrote", ", ".join(files))] if wrote else []
        console.say("\n".join([""] * bool(self.groups) + text_layout.rows(rows)))

    def _with_context(self, groups: Sequence[Facts], computing: list[float]) -> Iterator[Facts]:
        """Share out, by edges, the time spent reading and writing since the last batch."""
        edges = sum(each["edges"] for each in groups) or 1
        read, write = ((self._seconds[s] - self._shared_out[s]) / edges for s in ("read", "write"))
        self._shared_out = dict(self._seconds)
        for each, compute in zip(groups, computing, strict=True):
            seconds = {
                "read": read * each["edges"],
                "compute": compute,
                "write": write * each["edges"],
            }
            yield {**each, **context(self.origin, seconds)}

    def _table_lines(self, groups: Sequence[Facts]) -> Iterator[str]:
        names = [label(each["group"]) for each in groups]
        heading, starts = label(self.origin["group_column"]), self._first is None
        if starts:
            self._first = groups[0]
            self._group_width = max(map(len, [heading, *names]))
        columns = self._columns_that_fit()

        def line(name: str, cells: Any) -> str:
            padded = (cell.rjust(_COLUMNS[key]) for key, cell in zip(columns, cells, strict=True))
            return "  ".join([name.ljust(self._group_width), *padded])

        if starts:
            yield console.styled(line(heading, columns), text_layout.FAINT)
        for name, each in zip(names, groups, strict=True):
            yield line(name, (_cell(each, key) for key in columns))

    def _columns_that_fit(self) -> list[str]:
        """The answer is always shown, and the counts as far as there is room."""
        command = self._options.command
        answers = ["diameter", "radius"] if command == "eccentricity" else [command]
        counts, room = ["vertices", "edges", "components"], console.columns() - self._group_width
        if command == "distances":
            is_drawn = self._options.samples or self._options.time_limit is not None
            answers = ["mean", *["95% interval"] * bool(is_drawn), "effective diameter"]
            counts.pop()
        while counts and sum(_COLUMNS[key] + 2 for key in counts + answers) > room:
            counts.pop()
        return counts + answers


def _cell(group: Facts, column: str) -> str:
    if column == "mean":
        return short(group["mean_distance"])
    if column == "95% interval":
        return " to ".join(dict.fromkeys(map(short, group["mean_interval"] or [None])))
    key = column.replace(" ", "_")
    bounds = group.get(f"{key}_bounds") or [group[key]] * 2
    return "none" if bounds[0] is None else span(bounds)
