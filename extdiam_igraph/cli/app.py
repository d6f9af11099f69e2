"""From arguments to an exit status: parse, check, dispatch, and word any failure."""

import inspect
from collections.abc import Callable, Sequence
from dataclasses import fields
from typing import Annotated, Any

import typer

from extdiam_igraph import InputError, __version__
from extdiam_igraph.cli import console
from extdiam_igraph.cli.checks import check
from extdiam_igraph.cli.options import COMMANDS, FLAGS, Options

OUTSIDE_FAILURE, BAD_INPUT, INTERRUPTED = 1, 2, 130
_SOURCE_HELP = "A file, folder, glob or filesystem URI, or a neo4j:// or bolt:// URI."


def run(arguments: Sequence[str] | None = None) -> int:
    """Carry out a command line, and return its exit status."""
    chosen: list[Options] = []
    try:
        try:
            _parser(chosen.append)(arguments, prog_name="extdiam")
        except SystemExit as parsed:
            if not chosen:
                return int(parsed.code or 0)
        _dispatch(chosen[0])
    except KeyboardInterrupt:
        return INTERRUPTED
    except Exception as error:
        if console.is_debugging():
            raise
        console.error(_explained(error))
        return BAD_INPUT if isinstance(error, InputError) else OUTSIDE_FAILURE
    return 0


def _dispatch(options: Options) -> None:
    check(options)
    from extdiam_igraph import jit

    jit.announce_compiles = not options.quiet
    if options.command == "inspect":
        from extdiam_igraph.cli.inspection import inspect_source

        inspect_source(options)
    elif options.group_by is not None:
        from extdiam_igraph.cli.batch import run_batch

        run_batch(options)
    else:
        from extdiam_igraph.cli.job import run_job

        run_job(options)


def _explained(error: Exception) -> str:
    from extdiam_connectors import ConnectorError

    if isinstance(error, InputError | ConnectorError):
        return str(error)
    if isinstance(error, MemoryError):
        return (
            "Memory ran out. Free some, raise the process's limit, or filter the graph; "
            "'extdiam inspect' says how much it needs."
        )
    return (
        f"Unexpected {type(error).__name__}: {str(error).rstrip('.')}. "
        "Set EXTDIAM_DEBUG=1 to see where it arose."
    )


def _parser(choose: Callable[[Options], None]) -> typer.Typer:
    # Typer's rich help takes several times as long to appear as its plain help.
    parser = typer.Typer(
        help="The exact diameter, radius and eccentricities of large graphs.",
        add_completion=False,
        no_args_is_help=True,
        rich_markup_mode=None,
        pretty_exceptions_enable=False,
        context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
    )
    parser.callback()(_main_options)
    for name, purpose in COMMANDS.items():
        parser.command(name, help=purpose)(_command(name, choose))
    return parser


def _show_version(asked: bool) -> None:
    if asked:
        console.say(f"extdiam {__version__}")
        raise typer.Exit


def _main_options(
    version: Annotated[
        bool,
        typer.Option("--version", help="Show the version.", callback=_show_version, is_eager=True),
    ] = False,
) -> None:
    pass


def _command(name: str, choose: Callable[[Options], None]) -> Callable[..., None]:
    """A function with a parameter for each field of `Options`, which is how Typer learns them.

    Other commands' flags are hidden but parsed, so that the refusal can say where they belong.
    """

    def command(**values: Any) -> None:
        choose(Options(name, **values))

    keyword = inspect.Parameter.KEYWORD_ONLY
    source = typer.Argument(metavar="SOURCE", help=_SOURCE_HELP, show_default=False)
    parameters = [inspect.Parameter("source", keyword, default=source, annotation=str)]
    for each in fields(Options):
        if flag := FLAGS.get(each.name):
            option = typer.Option(
                each.default,
                *flag.names,
                metavar=flag.value,
                help=f"{flag.source}: {flag.help}" if flag.source else flag.help,
                hidden=name not in flag.commands,
                show_default=isinstance(each.default, str),
            )
            parameters.append(
                inspect.Parameter(each.name, keyword, default=option, annotation=each.type)
            )
    command.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    command.__annotations__ = {each.name: each.annotation for each in parameters}
    return command
