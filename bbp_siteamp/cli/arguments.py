"""What the commands share: flags made from the settings, and the way that a run ends."""

from __future__ import annotations

import argparse
from collections.abc import Callable, Collection, Sequence
from typing import TYPE_CHECKING, Any, TypeAlias

from ..formats.keyvalue import read_options
from ..values import options
from ..values.errors import InputError, closest
from ..values.settings import DEFAULTS, OPTIONS, option_text

if TYPE_CHECKING:
    from ..runs.notices import Outcome

Commands: TypeAlias = "argparse._SubParsersAction[Parser]"

_TITLES = {"files": "input", "site": "site model", "resume": "run"}


class Parser(argparse.ArgumentParser):
    """Takes no abbreviations, which a later flag could break, and suggests a flag for a typo."""

    def __init__(self, **keywords: Any) -> None:
        super().__init__(allow_abbrev=False, **keywords)

    def parse_known_args(self, args: Any = None, namespace: Any = None) -> Any:
        """Refuse an unknown flag before complaining of the one that it was meant to be."""
        known = self._option_string_actions
        for flag in (word.partition("=")[0] for word in args or () if not self._subparsers):
            if flag.startswith("--") and flag != "--" and flag not in known:
                close = closest(flag, known)
                hint = f"Did you mean {close}?" if close else f"See {self.prog} --help."
                self.exit(2, f"error: unknown option {flag}. {hint}\n")
        return super().parse_known_args(args, namespace)


def add_command(
    commands: Commands, name: str, summary: str, function: Callable[[argparse.Namespace], int]
) -> Parser:
    """Add a command that ``function`` carries out."""
    parser = commands.add_parser(
        name, help=summary, description=f"{summary[0].upper()}{summary[1:]}."
    )
    parser.set_defaults(command=function)
    return parser


def add_output(parser: Parser, metavar: str = "OUT", help: str = "folder for the results") -> None:
    """Add ``-o``."""
    parser.add_argument("-o", "--output", required=True, metavar=metavar, help=help)


def add_options(parser: Parser, wanted: Collection[str], *, without: Collection[str] = ()) -> None:
    """Add ``--config``, and the flags of the settings whose names or groups are wanted."""
    parser.add_argument("--config", metavar="FILE", help="settings as key = value lines; flags win")
    groups: dict[str, Any] = {}
    for name, option in OPTIONS.items():
        if name in without or not (name in wanted or option.group in wanted):
            continue
        title = _TITLES.get(option.group, option.group)
        group = groups.get(title) or groups.setdefault(title, parser.add_argument_group(title))
        default = f" (default: {option_text(DEFAULTS[name])})" if DEFAULTS[name] else ""
        how: dict[str, Any] = {"metavar": option.metavar}
        if option.metavar is None:
            how = {"action": argparse.BooleanOptionalAction}
        elif option.parse is options.paths:
            how["action"] = "append"
        flag = "--" + name.replace("_", "-")
        group.add_argument(flag, default=argparse.SUPPRESS, help=option.help + default, **how)


def given_options(parsed: argparse.Namespace) -> dict[str, Any]:
    """The options of the settings file, with the flags laid over them."""
    values = read_options(parsed.config) if parsed.config else {}
    return values | {name: value for name, value in vars(parsed).items() if name in OPTIONS}


def each(flag: str, text: str | None, parse: Callable[[str], float]) -> list[float]:
    """The numbers of a comma-separated flag."""
    try:
        return list(dict.fromkeys(map(parse, options.items(text or ""))))
    except InputError as error:
        raise InputError(f"{flag}: {error}") from None


def pairs(flag: str, texts: Sequence[str]) -> dict[str, str]:
    """Entries of the form ``A=B``."""
    found = {}
    for text in texts:
        name, _, value = (part.strip() for part in text.partition("="))
        if not name or not value or name in found:
            raise InputError(f"{flag}: {text!r} is not NAME=VALUE, or repeats a name. Correct it.")
        found[name] = value
    return found


def finish(outcome: Outcome) -> int:
    """Say where the report is, and return the exit code."""
    if outcome.report:
        print(f"Report: {outcome.report.absolute()}")
    return 0 if outcome.ok else 1
