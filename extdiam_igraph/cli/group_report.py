"""`--group-by`: one summary for each group."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from typing import Any

from extdiam_connectors.groups import GroupBatch
from extdiam_connectors.storage.files import without_login
from extdiam_igraph.cli import console, sources, summary, text_layout
from extdiam_igraph.cli.options import Options
from extdiam_igraph.cli.stages import Stages
from extdiam_igraph.errors import InputError
from extdiam_igraph.measures.measured import Column
from extdiam_igraph.measures.registry import MEASURES
from extdiam_igraph.measures.wording import Outline, counted, distance_text, jsonable, label, number

#: The counts that the table of groups shows, if the outlines have them, and the width of each.
_COUNTS = {"vertices": 9, "edges": 10, "components": 10}
_GAP = "  "


def run_groups(options: Options) -> None:
    stages = Stages(quiet=options.quiet)
    report = _Report(options, stages)
    report.close(wrote=sources.job_of(options, stages).run_groups(report.add))


class GroupLog:
    """Follows the batches: names each bad group as it is met, and counts the good ones."""

    def __init__(self, column: str | None, stages: Stages) -> None:
        self._column, self._seconds = column, stages.seconds
        self._shared_out = dict(stages.seconds)
        self.origin: dict[str, str] = {}
        self.good = self._bad = 0

    def note(self, batch: GroupBatch) -> list[dict[str, Any]]:
        """The outlines of the batch's good groups, with values that JSON can hold."""
        for bad in batch.bad:
            value = label(jsonable(bad.group))
            console.error(f"Group {self._column}={value} was left out. {bad.message}")
        self._bad += len(batch.bad)
        self.good += len(batch.outlines)
        self.origin = self.origin or batch.origin
        return [each | {"group": jsonable(each["group"])} for each in batch.outlines]

    def with_context(self, groups: Sequence[Outline], computing: list[float]) -> Iterator[Outline]:
        """Share out, by edges, the time spent reading and writing since the last batch."""
        spent = {stage: self._seconds[stage] - self._shared_out[stage] for stage in self._seconds}
        self._shared_out = dict(self._seconds)
        edges = sum(each["edges"] for each in groups) or 1
        for each, compute in zip(groups, computing, strict=True):
            share = each["edges"] / edges
            seconds = {
                "read": share * spent["read"],
                "compute": compute,
                "write": share * spent["write"],
            }
            yield {**each, **summary.context(self.origin, seconds)}

    def fail_if_any_bad(self) -> None:
        if not self._bad:
            return
        rest = "The results of the others are complete." if self.good else "Nothing was written."
        raise InputError(
            f"{self._bad:,} of {counted(self.good + self._bad, 'group')} failed. {rest}"
        )


class _Report:
    """Prints each batch's groups as they are done, and then the totals."""

    def __init__(self, options: Options, stages: Stages) -> None:
        self._options, self._seconds = options, stages.seconds
        self._result_type = MEASURES[options.command].result_type
        self._log = GroupLog(options.group_by, stages)
        self._cut_short = 0
        self._first: Outline | None = None
        self._name_width = 0

    def add(self, batch: GroupBatch) -> bool:
        """Return False if nobody is reading standard output any more."""
        options, groups = self._options, self._log.note(batch)
        if not groups:
            return True
        self._cut_short += sum(each["timed_out"] and not each["exact"] for each in groups)
        if options.json:
            return console.say_json(self._log.with_context(groups, batch.seconds))
        answer = self._result_type.answer
        if options.quiet and answer(groups[0]) is not None:
            lines = (f"{console.printable(each['group'])}\t{answer(each)}" for each in groups)
            return console.say("\n".join(lines))
        if options.quiet and (options.output or options.components):
            return True
        return console.say("\n".join(self._table_lines(groups)))

    def close(self, *, wrote: bool) -> None:
        options = self._options
        if self._cut_short:
            console.warn(
                f"The time limit passed first in {counted(self._cut_short, 'group')}, whose "
                f"results are {self._result_type.ESTIMATES}. Raise --time-limit for exact values."
            )
        if self._log.origin and not (options.json or options.quiet):
            console.say("\n".join(self._total_lines(wrote=wrote)))
        self._log.fail_if_any_bad()

    def _total_lines(self, *, wrote: bool) -> Iterator[str]:
        distance = f"; {distance_text(self._first)}" if self._first else ""
        rows = [
            ("Input", summary.input_text(self._log.origin)),
            ("Groups", f"{self._log.good:,}{distance}"),
            ("Time", summary.time_text(self._seconds)),
        ]
        if wrote:
            paths = filter(None, (self._options.output, self._options.components))
            rows.append(("Wrote", ", ".join(map(without_login, paths))))
        if self._log.good:
            yield ""
        yield from text_layout.rows(rows)

    def _table_lines(self, groups: Sequence[Outline]) -> Iterator[str]:
        names = [label(each["group"]) for each in groups]
        heading, is_first = label(self._log.origin["group_column"]), self._first is None
        if is_first:
            self._first = groups[0]
            self._name_width = max(map(len, [heading, *names]))
        columns = self._columns_that_fit(groups[0])

        def line(name: str, cells: Iterable[str]) -> str:
            padded = (cell.rjust(each.width) for each, cell in zip(columns, cells, strict=True))
            return _GAP.join([name.ljust(self._name_width), *padded])

        if is_first:
            headings = (each.heading for each in columns)
            yield console.styled(line(heading, headings), text_layout.FAINT)
        for name, group in zip(names, groups, strict=True):
            yield line(name, (each.cell(group) for each in columns))

    def _columns_that_fit(self, sample: Outline) -> list[Column]:
        """The measure's own are always shown, and the counts as far as there is room."""
        answers = self._result_type.columns(self._options.settings())
        counts = [
            Column(key, width, partial(_count_cell, key))
            for key, width in _COUNTS.items()
            if key in sample
        ]
        room = console.columns() - self._name_width
        while counts and sum(each.width + len(_GAP) for each in counts + answers) > room:
            counts.pop()
        return counts + answers


def _count_cell(key: str, group: Outline) -> str:
    return number(group[key])
