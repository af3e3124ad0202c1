"""``apply``: site-correct every station of every run."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import chain, islice
from pathlib import Path

from ..formats.output import sweep
from ..formats.seismogram import SIGNATURE
from ..values.settings import Settings
from ..values.station import Station
from ..values.units import PathLike
from . import site_files
from .apply_station import Job, apply_station
from .discovery import Run
from .folder import Claim, check_apart, clear_spectra, report_claims, runs_with_figures, take_over
from .inputs import Inputs, check_on_rock
from .notices import Notices, Outcome, log, under_way
from .recipe import Recipe, input_files
from .tables import FAILED, OK, SITEAMP, SKIPPED, VALIDATION_TABLES, StationResult
from .workers import Workers, open_workers

_BATCH = 16
_SUMMARY_FIGURES = ("factors", "map", "nonlinearity")


def apply(stations: PathLike, motions: PathLike, output: PathLike, settings: Settings) -> Outcome:
    """Do what ``bbp-siteamp apply`` does.

    Args:
        stations: The station list.
        motions: A run's folder of rock seismograms, or a folder of runs.
        output: Where the site motions, the table and the report go.
        settings: The options.

    Raises:
        SiteampError: If nothing can be done. A station that fails does not raise; see the outcome.
    """
    return apply_into(stations, motions, Path(output), Path(output), settings, Notices())


def apply_into(
    station_list: PathLike,
    rock: PathLike,
    output: Path,
    results: Path,
    settings: Settings,
    notices: Notices,
) -> Outcome:
    """`apply`, with the seismograms in ``output`` and everything else in ``results``."""
    inputs = Inputs.load(station_list, rock, {output, results}, settings, notices)
    recipe = Recipe.load(settings, inputs.station_list, inputs.stations)
    plan = _Plan(inputs, output.absolute(), settings, notices)
    check_apart(plan.folders, (run.folder for run in inputs.runs))
    claims = [plan.claims(results)]
    study = None
    if settings.source or settings.observed or settings.gmm:
        from .study import Study
        from .study_motions import ROCK, SITE, FromFiles

        source = FromFiles(settings, inputs.station_list, (ROCK, SITE))
        study = Study(inputs, results, source, notices)
        claims.append(study.claims())

    with open_workers(settings, plan.size) as workers:
        protected = input_files(settings, inputs.station_list, inputs.stations)
        take_over(results, chain(*claims), protected, (SITEAMP, *VALIDATION_TABLES))
        clear_spectra(results)
        with under_way():
            table = _amplify(plan, recipe, workers, notices)
            SITEAMP.write(results, table)
            done = {(row.run, row.station) for row in table if row.status != FAILED}

            def files(run: Run, name: str) -> tuple[Path, Path | None] | None:
                site = site_files.paths(plan.stem(run, name))[0]
                return (site, run.find(name)) if (run.label, name) in done else None

            findings = study.run(files, workers) if study else None
            report = None
            if settings.plots != "none":
                with notices.reporting():
                    from .reports.apply import write_report

                    drawn = [x for x in plan.figures() if (x[0].run, x[0].station.name) in done]
                    page = inputs, recipe, table, findings, drawn
                    report = write_report(results, *page, workers, notices)
    return notices.outcome(report, tuple(table), findings.summaries if findings else ())


class _Plan:
    """Which file goes where. Jobs are made as they are needed, since there may be millions."""

    def __init__(self, inputs: Inputs, output: Path, settings: Settings, notices: Notices) -> None:
        self._inputs, self._output, self._settings = inputs, output, settings
        self._notes = {run.label: check_on_rock(run, notices) for run in inputs.runs}
        self.folders = [output / run.relative for run in inputs.runs]
        self.size = len(inputs.rows) * len(inputs.runs)

    def stem(self, run: Run, station: str) -> str:
        return f"{self._output / run.relative}/{run.stem(station)}"

    def jobs(self, runs: Sequence[Run] | None = None) -> Iterator[Job]:
        for run in self._inputs.runs if runs is None else runs:
            for row in self._inputs.rows:
                source, notes = run.find(row.name), self._notes[run.label]
                if source and not source.name.startswith(run.stem(row.name)):
                    notes += (f"read {source.name}, which lacks the id of the other files",)
                stem = self.stem(run, row.name)
                yield Job(run.label, row, source or run.missing(row.name), stem, notes)

    def figures(self) -> Iterator[tuple[Job, Path]]:
        """The jobs that get a figure, each with the figure's name."""
        inputs = self._inputs
        count = runs_with_figures(self._settings, len(inputs.stations), len(inputs.runs))
        for run in islice(inputs.runs, count):
            for job in self.jobs([run]):
                if isinstance(job.station, Station):
                    yield job, "stations" / run.relative / run.stem(job.station.name)

    def claims(self, results: Path) -> Iterator[Claim]:
        yield SITEAMP.output(results)
        names = chain[str | Path](_SUMMARY_FIGURES, (name for _, name in self.figures()))
        yield from report_claims(results, names, self._settings.plots)
        for run in self._inputs.runs:
            for row in self._inputs.rows:
                yield from (
                    (path, SIGNATURE) for path in site_files.paths(self.stem(run, row.name))
                )


def _amplify(
    plan: _Plan, recipe: Recipe, workers: Workers, notices: Notices
) -> list[StationResult]:
    table, resumed = [], 0
    for row, was_done in workers.map(
        apply_station, recipe, plan.jobs(), total=plan.size, label="amplifying", batch=_BATCH
    ):
        table.append(row)
        resumed += was_done
        if row.status == FAILED:
            notices.error(row.note)
        elif row.note:
            notices.note(row.station, row.note)
    for folder in plan.folders:
        sweep(folder)
    counts = Counter(row.status for row in table)
    earlier = f" ({resumed} already done)" if resumed else ""
    log.info("%d ok, %d skipped, %d failed%s", counts[OK], counts[SKIPPED], counts[FAILED], earlier)
    return table
