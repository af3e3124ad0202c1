"""The commands that work on seismograms."""

from __future__ import annotations

from argparse import Namespace

from ..values.options import words
from ..values.settings import Settings
from .arguments import Commands, Parser, add_command, add_options, add_output, finish, given_options


def add_commands(commands: Commands) -> None:
    """Add ``apply``, ``validate`` and ``compare``."""
    parser = add_command(commands, "apply", "site-correct rock seismograms", _apply)
    _add_paths(parser, "INPUT")
    add_options(parser, ("files", "site", "validation", "run", "resume"))

    parser = add_command(
        commands, "validate", "compare motions with models and recordings", _validate
    )
    _add_paths(parser, "MOTIONS")
    parser.add_argument("--rock", metavar="DIR", help="the rock motions, to show beside them")
    add_options(parser, ("files", "validation", "run"))

    parser = add_command(commands, "compare", "try several site models on one run", _compare)
    _add_paths(parser, "INPUT")
    parser.add_argument(
        "--models",
        default="none,regional,ba18,ss14,bbp-gp",
        metavar="A,B",
        help="site models, or none; the first is the baseline (default: %(default)s)",
    )
    add_options(parser, ("files", "site", "validation", "run"), without=["model"])


def _add_paths(parser: Parser, motions: str) -> None:
    parser.add_argument(
        "stations", metavar="STATIONS", help="BBP station list, or a table with a header"
    )
    parser.add_argument("motions", metavar=motions, help="a run's folder, or a folder of runs")
    add_output(parser)


def _apply(parsed: Namespace) -> int:
    from ..runs.apply import apply

    return finish(
        apply(parsed.stations, parsed.motions, parsed.output, Settings(**given_options(parsed)))
    )


def _validate(parsed: Namespace) -> int:
    from ..runs.validate import validate

    settings = Settings(**given_options(parsed))
    return finish(
        validate(parsed.stations, parsed.motions, parsed.output, settings, rock=parsed.rock)
    )


def _compare(parsed: Namespace) -> int:
    from ..runs.validate import compare

    settings = Settings(**given_options(parsed))
    return finish(
        compare(parsed.stations, parsed.motions, parsed.output, words(parsed.models), settings)
    )
