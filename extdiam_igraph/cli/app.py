"""From arguments to an exit status: parse, check, dispatch, and word any failure."""

from collections.abc import Sequence

from extdiam_igraph.cli import console
from extdiam_igraph.cli.checks import check
from extdiam_igraph.cli.options import Options, as_flag
from extdiam_igraph.cli.parser import CompileOptions, parse
from extdiam_igraph.errors import InputError, spelling

OUTSIDE_FAILURE, BAD_INPUT, INTERRUPTED = 1, 2, 130


def run(arguments: Sequence[str] | None = None) -> int:
    """Carry out a command line, and return its exit status."""
    try:
        with spelling(as_flag):
            options = parse(arguments)
            if isinstance(options, CompileOptions):
                from extdiam_igraph.cli.compiling import compile_kernels

                return 0 if compile_kernels(portable=options.portable) else OUTSIDE_FAILURE
            _dispatch(options)
    except SystemExit as answered:
        return int(answered.code or 0)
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
    from extdiam_igraph.jit import loading

    loading.announce_compiles = not options.quiet
    if options.command == "inspect":
        from extdiam_igraph.cli.inspection import inspect_source

        inspect_source(options)
    elif options.group_by is not None:
        from extdiam_igraph.cli.group_report import run_groups

        run_groups(options)
    else:
        from extdiam_igraph.cli.single import run_single

        run_single(options)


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
