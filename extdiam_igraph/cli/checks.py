"""Refuse, before anything is read, a command line that could not be carried out as written."""

import importlib.util
import math
import os

from extdiam_igraph.cli import signals
from extdiam_igraph.cli.options import FLAGS, NEO4J, TABLES, Options, commands_taking
from extdiam_igraph.errors import InputError
from extdiam_igraph.run.settings import PAPER_METHODS

_PLOT_EXTENSIONS = (".png", ".svg")


def check(options: Options) -> None:
    _check_flags(options)
    _check_combinations(options)
    if options.spark is not None:
        _require("pyspark", "spark")
    _check_destinations(options)


def is_neo4j(options: Options) -> bool:
    if "://" not in options.source:
        return False
    from extdiam_connectors.neo4j import is_neo4j_uri

    return is_neo4j_uri(options.source)


def _check_flags(options: Options) -> None:
    source = NEO4J if is_neo4j(options) else TABLES
    for field, value in options.given().items():
        flag = FLAGS[field]
        name, takers = flag.names[0], commands_taking(field)
        if options.command not in takers:
            raise InputError(
                f"{name} does not apply to the {options.command} command. "
                f"Leave it out, or use: {', '.join(takers)}."
            )
        if flag.source not in (None, source):
            needed = "a neo4j:// or bolt:// source" if source == TABLES else "files, not Neo4j"
            raise InputError(f"{name} is for {needed}. Leave it out.")
        if flag.choices and value not in flag.choices:
            raise InputError(f"{name} takes one of {', '.join(flag.choices)}, not {value!r}.")
        if value == "":
            raise InputError(f"{name} is empty. Give it a value, or leave it out.")
        least = 1 if field in ("threads", "batch_size", "samples") else 0
        is_no_edge = field == "default_weight" and value == math.inf
        if isinstance(value, int | float) and not (least <= value < math.inf or is_no_edge):
            shown = value if isinstance(value, int) else f"{value:g}"
            raise InputError(f"{name} takes a number of {least} or more, not {shown}.")


def _check_combinations(options: Options) -> None:
    if options.method in PAPER_METHODS and (options.mode != "all" or options.weight):
        kind, flag = ("weighted", "--weight") if options.weight else ("directed", "--mode")
        raise InputError(
            f"--method {options.method} is for undirected, unweighted graphs, and this run is "
            f"{kind}. Leave out --method or {flag}."
        )
    if options.decimal is not None and not options.weight:
        raise InputError("--decimal applies to weights. Add --weight, or leave it out.")
    options.settings()  # They check themselves.
    for field in ("write_component", "clear_others", "batch_size"):
        if field in options.given() and not options.write_property:
            flag = FLAGS[field].names[0]
            raise InputError(f"{flag} applies to a write. Add --write-property, or leave it out.")
    if options.plot and options.group_by:
        raise InputError("--plot draws one graph, and --group-by makes many. Leave one out.")
    if options.components in FLAGS["component"].choices:
        raise InputError(
            f"--components takes a file. Did you mean --component {options.components}?"
        )
    if options.path and options.group_by:
        raise InputError("--path is for one graph, and --group-by makes many. Leave one out.")
    if options.partitioned is not None and (not options.spark or options.group_by):
        raise InputError("--partitioned is for one graph: with --spark, and without --group-by.")
    if options.spark and not options.group_by and options.engine == "igraph":
        raise InputError("Spark runs one graph on the compiled engine. Leave out --engine.")


def _check_destinations(options: Options) -> None:
    tables = [path for path in (options.output, options.components) if path]
    if not (tables or options.plot):
        return
    if len(set(map(os.path.realpath, tables))) < len(tables):
        raise InputError("--output and --components name the same file. Give each its own.")
    if options.plot:
        if os.path.splitext(options.plot)[1].lower() not in _PLOT_EXTENSIONS:
            raise InputError("--plot takes a file name that ends with .png or .svg.")
        _require("matplotlib", "plot")
    from extdiam_connectors.storage import check_folder, check_output, check_writable, is_folder
    from extdiam_connectors.storage.listing import lies_in

    inputs = [] if is_neo4j(options) else [options.source, options.nodes]
    with signals.unwinding():
        for path in tables:
            if not is_folder(path):
                check_output(path, inputs)
            elif not options.group_by:
                raise InputError(
                    "A folder takes a file for each group. Add --group-by, or name a file."
                )
            elif sum(lies_in(other, path) for other in tables) > 1:
                raise InputError("One output lies within the other. Give each its own place.")
            else:
                check_folder(path, inputs)
        if options.plot:
            check_writable(options.plot, inputs)


def _require(package: str, extra: str) -> None:
    if importlib.util.find_spec(package) is None:
        raise InputError(
            f'--{extra} needs {package}, which is not installed. Run pip install ".[{extra}]" in a '
            f"clone of extdiam-igraph, or pip install {package}."
        )
