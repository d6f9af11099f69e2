"""Arguments to `Options`. argparse does it, as Typer would add a tenth to a large graph's run."""

import argparse
import re
import sys
from collections.abc import Sequence
from dataclasses import Field, fields
from typing import Any, NamedTuple, NoReturn

from extdiam_igraph import InputError, __version__
from extdiam_igraph.cli import guidance
from extdiam_igraph.cli.options import FLAGS, NEO4J, TABLES, Options, commands, commands_taking


class _Once(argparse.Action):
    """For a flag whose repeats could be meant to add up, where argparse keeps the last."""

    def __call__(self, parser: Any, found: Any, value: Any, flag: str | None = None) -> None:
        if getattr(found, self.dest) is not None:
            parser.error(f"give {flag} once: it takes one name, and several are not combined")
        setattr(found, self.dest, value)


class _Assignments(argparse.Action):
    """Gather NAME=JSON into a dict. The messages never repeat a value, which may be a secret."""

    def __call__(self, parser: Any, found: Any, text: Any, flag: str | None = None) -> None:
        import json

        name, equals, value = text.partition("=")
        name, known = name.removeprefix("$"), getattr(found, self.dest) or {}
        if not (name and equals):
            parser.error(f"give {flag} as NAME=JSON, such as year=2020")
        if name in known:
            parser.error(f"give {flag} {name} once")
        try:
            setattr(found, self.dest, known | {name: json.loads(value)})
        except (ValueError, RecursionError):
            parser.error(
                f"the value of {flag} {name} is not JSON. Text needs double quotes that the "
                f"""shell leaves alone, as in '{name}="text"'"""
            )


#: How each type of field in `Options` is read. The rest are text.
_READING: dict[Any, dict[str, Any]] = {
    bool: {"action": "store_true"},
    bool | None: {"action": argparse.BooleanOptionalAction},
    int | None: {"type": int},
    float | None: {"type": float},
    list[str] | None: {"action": "append"},
    dict[str, Any] | None: {"action": _Assignments},
}
_LOGIN = "The login comes from NEO4J_USERNAME and NEO4J_PASSWORD, or a prompt."


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        message = re.sub(r"://\S*@", "://", message)  # A misplaced URI may hold a password.
        raise InputError(f"{message[0].upper()}{message[1:]}. See '{self.prog} --help'.")


class CompileOptions(NamedTuple):
    """The one command that has no source, and so shares no option with the others."""

    portable: bool


def parse(arguments: Sequence[str] | None) -> Options | CompileOptions:
    """Raises SystemExit once --help or --version has been answered."""
    parser = _Parser(
        prog="extdiam",
        description="The exact diameter, radius and eccentricities of large graphs.",
        epilog=guidance.OVERVIEW,
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"extdiam {__version__}")
    subparsers = parser.add_subparsers(title="commands", dest="command", required=True)
    for name, purpose in commands().items():
        command = subparsers.add_parser(
            name,
            prog=f"extdiam {name}",
            usage="%(prog)s SOURCE [options]",
            help=purpose,
            description=purpose,
            epilog=guidance.examples(name),
            formatter_class=argparse.RawDescriptionHelpFormatter,
            allow_abbrev=False,
        )
        _add_arguments(command, name)
    _add_compile(subparsers)
    words = sys.argv[1:] if arguments is None else arguments
    is_misnamed = words and words[0].isalpha() and words[0] not in subparsers.choices
    if is_misnamed and (advice := guidance.advice(words[0], subparsers.choices)):
        parser.error(f"there is no command {words[0]}. {advice}")
    known, unknown = parser.parse_known_args(words)
    # What follows an unknown flag is not repeated, since it could be a password.
    if flags := [word.partition("=")[0] for word in unknown if word.startswith("-")]:
        subparsers.choices[known.command].error(_no_such_flag(flags[0], known.command))
    if known.command == "compile":
        if unknown:
            subparsers.choices["compile"].error("this command takes no SOURCE")
        return CompileOptions(known.portable)
    if unknown:
        raise InputError(
            "Give one SOURCE. For several files, name their folder or a glob in quotes."
        )
    return Options(**vars(known))


def _no_such_flag(flag: str, command: str) -> str:
    own = [each.names[0] for name, each in FLAGS.items() if command in commands_taking(name)]
    advice = guidance.advice(flag, own) if own else None
    return f"there is no option {flag}" + (f". {advice}" if advice else "")


def _add_compile(subparsers: Any) -> None:
    purpose = "Compile every kernel for this processor, so that no job waits for one."
    command = subparsers.add_parser(
        "compile", prog="extdiam compile", help=purpose, description=purpose, allow_abbrev=False
    )
    command.add_argument(
        "--portable",
        action="store_true",
        help="For any x86 with AVX2, or any 64-bit ARM, as in an image that moves.",
    )


def _add_arguments(command: argparse.ArgumentParser, name: str) -> None:
    command.add_argument(
        "source",
        metavar="SOURCE",
        help="A file, folder, glob or filesystem URI, or a neo4j:// or bolt:// URI.",
    )
    sections: dict[str | None, Any] = {
        None: command,
        TABLES: command.add_argument_group("tables"),
        NEO4J: command.add_argument_group("Neo4j", _LOGIN),
    }
    for each in fields(Options):
        if flag := FLAGS.get(each.name):
            sections[flag.source].add_argument(*flag.names, **_keywords(each, name))


def _keywords(field: Field[Any], command: str) -> dict[str, Any]:
    """Other commands' flags are hidden but parsed, so that a refusal can say where they belong."""
    flag = FLAGS[field.name]
    applies = command in commands_taking(field.name)
    keywords = {"dest": field.name, "default": field.default, **_READING.get(field.type, {})}
    keywords["help"] = flag.help if applies else argparse.SUPPRESS
    if flag.value:
        keywords["metavar"] = flag.value
    if field.name == "key":
        keywords["action"] = _Once
    return keywords
