"""``validate`` and ``compare``."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

from ..site_models import MODELS
from ..values.errors import InputError, unknown
from ..values.options import words
from ..values.settings import CHOOSE_REFERENCE, Settings
from ..values.units import PathLike
from .discovery import Run, find_runs
from .folder import check_apart, clear_spectra, take_over
from .inputs import Inputs, check_on_rock
from .notices import Notices, Outcome, under_way
from .recipe import Recipe, input_files, read_motion
from .study import FindFiles, Study
from .study_motions import NONE, ROCK, SITE, Files, FromFiles, FromModels, Source
from .tables import VALIDATION_TABLES
from .workers import open_workers


def validate(
    stations: PathLike,
    motions: PathLike,
    output: PathLike,
    settings: Settings | None = None,
    *,
    rock: PathLike | None = None,
) -> Outcome:
    """Do what ``bbp-siteamp validate`` does.

    Args:
        stations: The station list.
        motions: A run's folder of site motions, or a folder of runs.
        output: Where the spectra, the tables and the report go.
        settings: The options, of which ``source`` and ``observed`` say what to compare with.
        rock: The rock motions, laid out like ``motions``, to show beside them.
    """
    settings, folder, notices = settings or Settings(), Path(output), Notices()
    inputs = Inputs.load(stations, motions, [folder], settings, notices)
    rock_runs = _rock_runs(inputs, Path(rock), folder, settings) if rock else {}
    if rock and settings.source:
        _check_reference(inputs, settings)

    def files(run: Run, name: str) -> Files | str:
        if not (site := run.find(name)):
            return run.missing(name)
        if not (partner := rock_runs.get(run.label)):
            return site, None
        return (site, path) if (path := partner.find(name)) else partner.missing(name)

    source = FromFiles(settings, inputs.station_list, (ROCK, SITE) if rock else (SITE,))
    return _study(inputs, folder, source, files, notices)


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
    inputs = Inputs.load(stations, motions, [folder], settings, notices)
    for run in inputs.runs:
        check_on_rock(run, notices)
    applied = [name for name in names if name != NONE]
    recipes = Recipe.load_each(applied, settings, inputs.station_list, inputs.stations)

    def files(run: Run, name: str) -> Files | str:
        return (path, None) if (path := run.find(name)) else run.missing(name)

    source = FromModels(settings, inputs.station_list, names, recipes)
    return _study(inputs, folder, source, files, notices)


def _study(
    inputs: Inputs, folder: Path, source: Source, files: FindFiles, notices: Notices
) -> Outcome:
    settings, study = source.settings, Study(inputs, folder, source, notices)
    with open_workers(settings, len(inputs.stations)) as workers:
        protected = input_files(settings, inputs.station_list, inputs.stations)
        take_over(folder, study.claims(), protected, VALIDATION_TABLES)
        clear_spectra(folder)
        with under_way():
            findings, report = study.run(files, workers), None
            if settings.plots != "none":
                with notices.reporting():
                    from .reports.validation import write_report

                    report = write_report(folder, inputs, source, findings, notices)
    return notices.outcome(report, summaries=findings.summaries)


def _rock_runs(inputs: Inputs, root: Path, output: Path, settings: Settings) -> dict[str, Run]:
    """Each run's rock run: in the same place in its tree, or in the BBP stage's ``rock`` folder."""
    names = {station.name for station in inputs.stations}
    check_apart([output], [root])
    if root.resolve() == inputs.root.resolve():
        return {
            run.label: find_runs(run.folder / "rock", names, run.sim_id)[0] for run in inputs.runs
        }
    found = find_runs(root, names, settings.sim_id, [output])
    check_apart([output], (run.folder for run in found))
    if len(found) == len(inputs.runs) == 1:
        return {inputs.runs[0].label: found[0]}
    places = {run.relative: run for run in found}
    if lone := [run.label for run in inputs.runs if run.relative not in places]:
        raise InputError(
            f"{root}: no rock motions for the run {lone[0]}. Lay this folder out like "
            f"{inputs.root}."
        )
    return {run.label: places[run.relative] for run in inputs.runs}


def _check_reference(inputs: Inputs, settings: Settings) -> None:
    """Refuse before any work if nothing gives the Vs30 at which to judge the rock motions."""
    if settings.vs30_ref or any(station.vs30_ref for station in inputs.stations):
        return
    for path in filter(None, (inputs.runs[0].find(station.name) for station in inputs.stations)):
        try:
            record = read_motion(path, settings).site_record
        except InputError:
            continue  # It fails again in its turn, with its own message.
        if record is None:
            raise InputError(CHOOSE_REFERENCE)
        return
