"""``compare``: several site models on one run, applied in memory and validated side by side."""

from __future__ import annotations

from argparse import Namespace
from collections.abc import Sequence
from pathlib import Path

from ..folders.inputs import Inputs, check_on_rock
from ..folders.runs import Run
from ..site_models import MODELS
from ..studies.outcome import Outcome
from ..studies.unused import warn_of_unused
from ..studies.validation import Validation
from ..tasks.amplifier import Amplifier
from ..tasks.motions import NONE, Files, FromModels
from ..values.arguments import checked
from ..values.errors import unknown
from ..values.notices import Notices
from ..values.options import words
from ..values.settings import Settings
from ..values.station import Station
from ..values.units import PathLike
from ._flags import (
    Command,
    Parser,
    Purpose,
    add_options,
    add_stations_and_motions,
    finish,
    given_options,
)
from .validate import run_study


@checked
def compare(
    stations: PathLike,
    motions: PathLike,
    output: PathLike,
    models: Sequence[str],
    settings: Settings,
) -> Outcome:
    """Do what ``bbp-siteamp compare`` does.

    ``models`` are site models, and ``none`` for the rock motion as it is. The first is the baseline
    in the report. The other arguments are those of `apply`.
    """
    names, folder, notices = words(models), Path(output), Notices()
    for name in names or ("",):
        if name != NONE and name not in MODELS:
            raise unknown("site model", name, [NONE, *MODELS])
    inputs = Inputs.load(stations, motions, [folder], notices, settings)
    for run in inputs.runs:
        check_on_rock(run, inputs.stations)
    applied = [name for name in names if name != NONE]
    amplifiers = Amplifier.load_each(applied, settings, inputs.station_list, inputs.stations)
    warn_of_unused(settings, notices, [amplifier.model for amplifier in amplifiers.values()])

    def files(run: Run, station: Station) -> Files | str:
        return found if isinstance(found := run.find(station.name), str) else (found, None)

    supply = FromModels(settings, inputs.station_list, names, amplifiers)

    def report(validation: Validation) -> Path:
        from ..reports.compare import write_report

        return write_report(folder, inputs, supply, validation, notices)

    return run_study("compare", inputs, folder, supply, files, report, notices)


def _add_arguments(parser: Parser) -> None:
    add_stations_and_motions(parser, "INPUT")
    parser.add_argument(
        "--models",
        default="none,regional,ba18,ss14,bbp-gp",
        metavar="A,B",
        help="site models, or none; the first is the baseline (default: %(default)s)",
    )
    add_options(parser, without=["format", "model", "resume"])


def _run(parsed: Namespace) -> int:
    paths = parsed.stations, parsed.motions, parsed.output
    return finish(compare(*paths, words(parsed.models), Settings(**given_options(parsed))))


COMMAND = Command(Purpose.COMPARE, "try several site models on one run", _add_arguments, _run)
