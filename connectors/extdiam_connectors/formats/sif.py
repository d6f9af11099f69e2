"""SIF, the simple interaction format of Cytoscape."""

import re
from dataclasses import replace

from extdiam_connectors.formats.lists import list_table, without_comments
from extdiam_connectors.formats.raw import RawTable
from extdiam_connectors.formats.reading import Reading
from extdiam_connectors.formats.text.table import open_text
from extdiam_connectors.formats.text.words import BLANKS, LineFile, Lines
from extdiam_connectors.storage.files import DataFile
from extdiam_igraph.connect.headers import Refusal, Remedy

_TYPE_HEADING = re.compile(r"(?i)(interaction|relation(ship)?|edge)?[ _]?(type)?")
_SCORE = re.compile(r"[+-]?\d*\.\d+([eE][+-]?\d+)?")
_NUMBER = re.compile(r"[+-]?\d+\.?\d*")


def open_sif(file: DataFile, reading: Reading) -> RawTable | None:
    """Lines "source relation target ...", or a lone vertex. Tabs, if any, part the words."""
    text = LineFile(file, reading)
    separator = "\t" if b"\t" in text.head and re.search(rb"\S *\t[ \t]*\S", text.head) else None
    lines = (line for _, line in text.opening() if line.strip() and not line.startswith("# "))
    sample = [[word.strip() for word in line.split(separator) if word.strip()] for line in lines]
    links = [row for row in sample if len(row) > 2]
    if not links and (not sample or any(len(row) == 2 or "," in row[0] for row in sample)):
        return open_text(file, reading)
    relations = [row[1] for row in links]
    is_odd = len(relations) > 1 and relations.count(relations[0]) == 1
    if is_odd and (_TYPE_HEADING.fullmatch(relations[0]) or reading.is_header(sample[0])):
        return open_text(file, replace(reading, options=replace(reading.options, header=True)))
    if links and reading.options.format is None:
        _refuse_other_tables(links, file.name)

    def rows(lines: Lines) -> Lines:
        lines = without_comments(lines, "#", is_bare=False)
        lines.require(lines.counts != 2, "has a relation and no target. Mend the line.")
        return lines

    names = ["source", "target", "interaction"]
    return list_table("sif", text, rows, b"\t" if separator else BLANKS, names)


def _refuse_other_tables(rows: list[list[str]], file: str) -> None:
    """Files are also named .sif that have a score after the target, or the relation last."""
    first, second, third = ({row[i] for row in rows} for i in range(3))
    has_words = not any(map(_NUMBER.fullmatch, first | third))
    is_score = _NUMBER.fullmatch if has_words else _SCORE.fullmatch
    if all(len(row) > 3 and any(map(is_score, row[3:])) for row in rows):
        fault, target = "a number after each target", 3
    elif first.isdisjoint(third) and (
        (len(second) > len(third) and len(first & second) > 1) or all(map(_SCORE.fullmatch, third))
    ):
        fault, target = "its targets in the second column", 2
    else:
        return
    raise Refusal(
        f"{file} seems to have {fault}, which SIF has not.",
        Remedy.of_columns(1, target, "to read it as a table"),
        Remedy({"format": "sif"}, "if it is SIF"),
    )
