"""Every flag of the command line, with the commands and sources that it applies to."""

import shlex
from collections.abc import Sequence
from dataclasses import dataclass, field, fields
from typing import Any

from extdiam_igraph.measures.registry import MEASURES
from extdiam_igraph.run.settings import COMPONENTS, ENGINES, METHODS, Settings

INSPECT = "inspect"
TABLES, NEO4J = "Tables", "Neo4j"
#: The options that apply wherever another does.
_GOES_WITH = dict.fromkeys(("write_component", "clear_others", "batch_size"), "write_property")
#: Those of `Settings` that have another name here.
_SETTING_NAMES = {"weights": "weight"}


def commands() -> dict[str, str]:
    """Each command, and what it is for."""
    measures = {name: each.help for name, each in MEASURES.items()}
    return measures | {INSPECT: "Describe a graph: size, memory needed and structure."}


def commands_taking(name: str) -> list[str]:
    """The commands that an option applies to. A measure's line in the registry settles it."""
    if name == "structure":
        return [INSPECT]
    if name in ("spark", "partitioned"):
        return list(MEASURES)
    needed = _GOES_WITH.get(name, name)
    takers = [each.name for each in MEASURES.values() if needed in each.takes]
    if not takers:
        return list(commands())
    return [*takers, INSPECT] if name == "method" else takers


@dataclass(frozen=True)
class Flag:
    #: As the parser takes them. The first is the one that messages use.
    names: Sequence[str]
    value: str | None
    help: str
    #: TABLES or NEO4J, if it applies to only one kind of source.
    source: str | None = None
    choices: Sequence[str] = ()


def _flag(
    usage: str,
    help: str,
    source: str | None = None,
    *,
    default: Any = None,
    choices: Sequence[str] = (),
) -> Any:
    """`usage` is the flag's names, and then the placeholder for its value, if it takes one."""
    names = usage.split()
    value = None if names[-1].startswith("-") else names.pop()
    return field(default=default, metadata={"flag": Flag(names, value, help, source, choices)})


@dataclass(frozen=True)
class Options:
    """One command line. The fields for tables and Neo4j are named as their connectors name them."""

    command: str
    source: str

    output: str | None = _flag(
        "--output -o FILE",
        "Write one row a vertex, or a distance, to a .parquet, .arrow, .csv or .tsv file or URI. "
        "With --group-by, a name that ends with / is a partitioned folder.",
    )
    plot: str | None = _flag("--plot FILE", "Draw the distribution to a .png or .svg file.")
    components: str | None = _flag(
        "--components FILE", "Write one row a component, with its size, diameter and radius."
    )
    path: bool = _flag("--path", "Also give a shortest path of that length.", default=False)
    samples: int | None = _flag(
        "--samples N",
        "Estimate from N sources drawn at random, with a 95%% interval. By default it is exact.",
    )
    seed: int | None = _flag("--seed S", "Settles which sources are drawn. By default 0.")
    tolerance: float | None = _flag(
        "--tolerance K", "Stop once each vertex's bounds are at most K apart."
    )
    structure: bool | None = _flag(
        "--structure",
        "Whether to look at the structure. By default yes, unless that means pulling a large "
        "graph from Neo4j.",
    )
    mode: str = _flag(
        "--mode all|out|in",
        "Ignore direction (the default), follow edges, or follow them backward.",
        default="all",
        choices=("all", "out", "in"),
    )
    component: str = _flag(
        "--component NAME",
        "all (the default), or as a graph of its own the largest or largest-strong component.",
        default="all",
        choices=COMPONENTS,
    )
    project: str | None = _flag(
        "--project SIDE",
        "Count hops within one side of a two-sided graph: source, target or a Neo4j label.",
    )
    weight: str | None = _flag(
        "--weight NAME", "The column or relationship property that holds each edge's length."
    )
    default_weight: float | None = _flag(
        "--default-weight X", "The length of an edge that has no weight. By default it is refused."
    )
    method: str = _flag(
        "--method NAME",
        "auto (the default), bounds, extremity, dominating-target, chordal or exhaustive.",
        default="auto",
        choices=METHODS,
    )
    engine: str = _flag(
        "--engine NAME",
        "auto (the default), igraph or compiled.",
        default="auto",
        choices=ENGINES,
    )
    threads: int | None = _flag("--threads N", "For the compiled engine. By default, every core.")
    time_limit: float | None = _flag(
        "--time-limit SECONDS", "Stop searching after this long, and give what is known."
    )
    json: bool = _flag("--json", "Print one JSON object, or one for each group.", default=False)
    quiet: bool = _flag("--quiet -q", "Print only the answer, warnings and errors.", default=False)

    source_column: str | None = _flag(
        "--source-column COLUMN", "Where each edge starts: a name, or a number from 1.", TABLES
    )
    target_column: str | None = _flag("--target-column COLUMN", "Where each edge ends.", TABLES)
    nodes: str | None = _flag("--nodes FILE", "More vertices, which may have no edge.", TABLES)
    bipartite: bool = _flag(
        "--bipartite",
        "The two columns are separate kinds of vertex. Ids become source:7 and target:7.",
        TABLES,
        default=False,
    )
    group_by: str | None = _flag(
        "--group-by COLUMN", "Treat the rows of each value as a graph of their own.", TABLES
    )
    spark: str | None = _flag("--spark MASTER", "Compute on Spark, such as 'local[*]'.", TABLES)
    partitioned: bool | None = _flag(
        "--partitioned",
        "Whether one graph's edges stay on Spark's executors. By default, if it does not fit here.",
        TABLES,
    )
    format: str | None = _flag(
        "--format NAME",
        "Such as text, adjlist or metis, if neither content nor name tells it.",
        TABLES,
    )
    sheet: str | None = _flag(
        "--sheet NAME", "The sheet of a workbook, or the array of an .npz or .mat file.", TABLES
    )
    encoding: str | None = _flag("--encoding NAME", "A text file's, such as cp1252.", TABLES)
    delimiter: str | None = _flag("--delimiter MARK", "A mark, 'tab' or 'whitespace'.", TABLES)
    header: bool | None = _flag("--header", "Whether the first row names the columns.", TABLES)
    skip_lines: int | None = _flag("--skip-lines N", "Lines above the table to pass over.", TABLES)
    comment: str | None = _flag("--comment MARKS", "What starts a comment, or 'none'.", TABLES)
    decimal: str | None = _flag("--decimal MARK", "The weights' decimal mark, '.' or ','.", TABLES)

    labels: list[str] | None = _flag(  # noqa: RUF009
        "--label NAME", "Take nodes with this label. Repeat it for any of several.", NEO4J
    )
    relationship_types: list[str] | None = _flag(  # noqa: RUF009
        "--relationship-type NAME", "Take relationships of this type. Repeatable.", NEO4J
    )
    query: str | None = _flag("--query CYPHER", "A query returning source and target.", NEO4J)
    parameters: dict[str, Any] | None = _flag(  # noqa: RUF009
        "--parameter NAME=JSON", "The value of $NAME in the query. Repeatable.", NEO4J
    )
    key: str | None = _flag("--key NAME", "A unique node property to use as the id.", NEO4J)
    show: str | None = _flag(
        "--show PROPERTY", "Name vertices in the summary by this node property.", NEO4J
    )
    database: str | None = _flag("--database NAME", "By default, the home database.", NEO4J)
    write_property: str | None = _flag(
        "--write-property NAME", "Set this property on each node.", NEO4J
    )
    write_component: str | None = _flag(
        "--write-component NAME",
        "Also set this property to each node's component. The largest is 0.",
        NEO4J,
    )
    clear_others: bool = _flag(
        "--clear-others",
        "Also remove those properties from every node that gets no value, whatever its label.",
        NEO4J,
        default=False,
    )
    batch_size: int | None = _flag(
        "--batch-size N", "Write, and so lock, this many nodes at a time. By default 10,000.", NEO4J
    )
    transaction_timeout: float | None = _flag(
        "--transaction-timeout SECONDS",
        "The limit for each transaction, and for waiting on a lock. 0 is none.",
        NEO4J,
    )

    def given(self) -> dict[str, Any]:
        """The flags that differ from their defaults, by field."""
        values = {each: getattr(self, each.name) for each in fields(self) if each.name in FLAGS}
        return {each.name: value for each, value in values.items() if value != each.default}

    def fields_of(self, kind: Any) -> dict[str, Any]:
        """The given flags that are fields of the dataclass `kind`."""
        known = {each.name for each in fields(kind)}
        return {name: value for name, value in self.given().items() if name in known}

    def settings(self) -> Settings:
        """What the measure is asked for. `inspect` starts as the diameter does."""
        asked = self.fields_of(Settings)
        asked["components"] = self.components is not None
        shows_center = self.group_by is None and (self.json or not self.quiet)
        return Settings(
            goal="diameter" if self.command == INSPECT else self.command,
            weights=self.weight,
            center=shows_center and self.time_limit is None,
            **asked,
        )


FLAGS: dict[str, Flag] = {
    each.name: each.metadata["flag"] for each in fields(Options) if each.metadata
}


def as_flag(name: str, value: Any = ...) -> str:
    """The option with this keyword as it is typed on the command line."""
    name = _SETTING_NAMES.get(name, name)
    flag = FLAGS[name].names[0] if name in FLAGS else f"--{name.replace('_', '-')}"
    if value is ... or value is True:
        return flag
    if value is False:
        return f"--no-{flag.removeprefix('--')}"
    if isinstance(value, list | tuple):
        return " ".join(as_flag(name, each) for each in value)
    return f"{flag} {shlex.quote(str(value))}"
