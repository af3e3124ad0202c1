"""A study: motions measured, and compared with models and recordings, station by station."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import nullcontext
from dataclasses import dataclass, field
from itertools import chain
from pathlib import Path

from ..formats import spectra
from ..formats.output import atomic, sweep
from ..formats.source import read_source
from ..gmms import DEFAULT_GMMS, get_gmm
from ..validation.pool import Difference, Pool, Summary
from ..validation.residuals import AXES, HERTZ, OBSERVED, Reference, headline_bands
from ..values.errors import InputError
from ..values.rupture import Rupture
from ..values.station import BadRow, Station
from ..values.units import Floats, Mask
from . import tables
from .discovery import Run
from .folder import Claim, figure_path, report_claims, runs_with_figures
from .inputs import Inputs
from .notices import Notices, log
from .recordings import find_recordings
from .study_motions import Files, Source
from .study_station import Assessment, Brief, Task, assess, spectra_files
from .workers import Workers

FindFiles = Callable[[Run, str], Files | str | None]
"""A station's files in a run, or a message that they are missing, or None to pass over it."""


@dataclass
class Findings:
    """What a study's report shows.

    Attributes:
        stations: Those in the pool, in its order, each with its rock PGA in g.
        pictures: For each station figure, the station's name and the figure's.
    """

    pool: Pool
    bands: dict[Reference, Mask]
    rupture: Rupture | None
    stations: list[tuple[Station, float]] = field(default_factory=list)
    measured: list[tables.Measured] = field(default_factory=list)
    pictures: list[tuple[str, Path]] = field(default_factory=list)
    summaries: tuple[Summary, ...] = ()
    differences: tuple[Difference, ...] = ()


class Study:
    """Reads and checks the source, the models and the recordings. `run` does the work."""

    def __init__(self, inputs: Inputs, folder: Path, source: Source, notices: Notices) -> None:
        settings = source.settings
        if settings.gmm and not settings.source:
            raise InputError("--gmm needs the earthquake. Give its source file with --source.")
        rupture = read_source(*settings.source) if settings.source else None
        gmms = tuple(map(get_gmm, settings.gmm or DEFAULT_GMMS)) if rupture else ()
        names = {station.name for station in inputs.stations}
        self._recordings = find_recordings(settings.observed, names) if settings.observed else {}
        self._inputs, self._notices, self._folder = inputs, notices, folder
        self._brief = Brief(folder.absolute(), source, rupture, gmms)
        self._bands = headline_bands(
            gmms, [s for s in inputs.stations if s.name in self._recordings]
        )
        self._flat = len({run.sim_id for run in inputs.runs}) == len(inputs.runs)
        self._outside: dict[str, dict[str, None]] = {}  # the stations of each warning
        self._draw = runs_with_figures(settings, len(inputs.stations), 1) > 0

    def _stem(self, run: Run, station: str) -> Path:
        """Spectra lie side by side, unless runs that share an id would overwrite each other."""
        return (Path() if self._flat else run.relative) / run.stem(station)

    def claims(self) -> Iterator[Claim]:
        """Every file that the study and its report may write."""
        folder, source, stations = self._folder, self._brief.source, self._inputs.stations
        yield from (table.output(folder) for table in tables.VALIDATION_TABLES)
        figures = chain[str | Path](
            ("model_factors", "mean_spectra", "mean_ratios"),
            (f"bias_{measure}" for measure in AXES),
            (
                f"{kind}_{ref.measure}_{ref.name}"
                for kind in ("trends", "map")
                for ref in self._bands
            ),
            (_figure_name(station) for station in stations if self._draw),
        )
        yield from report_claims(folder, figures, source.settings.plots)
        stems = chain(
            ((OBSERVED, Path(name)) for name in self._recordings),
            (
                (motion, self._stem(run, station.name))
                for run in self._inputs.runs
                for station in stations
                for motion in source.names
            ),
        )
        for motion, stem in stems:
            yield from ((path, spectra.SIGNATURE) for path in spectra_files(folder, motion, stem))

    def run(self, find: FindFiles, workers: Workers) -> Findings:
        """Assess every station, and write the spectra and the tables."""
        brief, folder, stations = self._brief, self._folder, self._inputs.stations
        findings = Findings(Pool(brief.source.names, self._bands), self._bands, brief.rupture)
        tasks = (self._task(station, find) for station in stations)
        results = workers.map(
            _assess, (brief, self._draw), tasks, total=len(stations), label="measuring"
        )
        distances = []
        with atomic(folder / tables.RESIDUALS.name) if self._bands else nullcontext() as rows:
            if rows:
                rows.write(tables.RESIDUALS.header)
            for found, problem in results:
                if rows:
                    rows.write(found.residual_rows)
                if where := found.distances:
                    distances.append((found.station.name, where.rjb, where.rrup, where.rx))
                self._take(found, problem, findings)
        sweep(folder / "spectra", below=True)
        findings.measured += (
            tables.Measured("", "", row.name, note=row.problem)
            for row in self._inputs.rows
            if isinstance(row, BadRow)
        )
        tables.MEASURES.write(folder, findings.measured)
        if brief.rupture:
            tables.DISTANCES.write(folder, distances)
        if self._bands:
            self._conclude(findings)
        log.info("%d of %d stations measured", len(findings.stations), len(self._inputs.rows))
        return findings

    def _task(self, station: Station, find: FindFiles) -> Task:
        found = ((run, find(run, station.name)) for run in self._inputs.runs)
        runs = [(run.label, self._stem(run, station.name), files) for run, files in found if files]
        return Task(station, runs, self._recordings.get(station.name, ()))

    def _take(self, found: Assessment, figure_problem: str | None, findings: Findings) -> None:
        for warning in found.warnings:
            self._outside.setdefault(warning, {})[found.station.name] = None
        for row in found.measured:
            if row.status == tables.FAILED:
                self._notices.error(row.note)
            elif row.note and row.status == tables.OK:
                self._notices.note(row.station, row.note)
        findings.measured += found.measured
        if found.samples:
            findings.pool.add(found.place, found.samples)
            findings.stations.append((found.station, found.rock_pga))
            if figure_problem:
                self._notices.error(figure_problem)
            elif self._draw:
                findings.pictures.append((found.station.name, _figure_name(found.station)))

    def _conclude(self, findings: Findings) -> None:
        pool, folder = findings.pool, self._folder
        for warning, stations in self._outside.items():
            self._notices.warn(f"{warning}, at {_some(list(stations), 5)}")
        if absent := [row.station for row in findings.measured if row.status == tables.MISSING]:
            self._notices.warn(f"no recording, so left out of that comparison: {_some(absent, 50)}")
        findings.summaries = tuple(pool.summary(*series) for series in pool.series())
        findings.differences = tuple(chain.from_iterable(map(pool.differences, pool.references)))
        tables.GOF.write(folder, _along_axes(pool, pool.fit))
        tables.HEADLINE.write(folder, findings.summaries)
        if len(self._inputs.runs) > 1:
            tables.VARIANCE.write(folder, _along_axes(pool, pool.split))
        if len(pool.motions) > 1:
            tables.DIFFERENCES.write(folder, findings.differences)


def _along_axes(
    pool: Pool, columns: Callable[[str, Reference], tuple[Floats, ...]]
) -> Iterator[tuple[object, ...]]:
    for motion, reference in pool.series():
        hertz = HERTZ[reference.measure].tolist()
        for f, count, *values in zip(hertz, *columns(motion, reference), strict=True):
            yield motion, *reference, f"{f:.7g}", f"{1 / f:.7g}", int(count), *values


def _some(names: list[str], most: int) -> str:
    return ", ".join(names[:most]) + f" and {len(names) - most} more" * (len(names) > most)


def _figure_name(station: Station) -> Path:
    return Path("spectra", station.name)


def _assess(shared: tuple[Brief, bool], task: Task) -> tuple[Assessment, str | None]:
    """Assess a station and draw its figure. Also returns why the figure failed, if it did."""
    brief, draw = shared
    found, problem = assess(brief, task), None
    if draw and found.samples:
        try:
            from .reports.validation import draw_station
        except ImportError as error:
            problem = f"no figure can be drawn ({error}). Install matplotlib, or use --plots none."
        else:
            problem = draw_station(figure_path(brief.folder, _figure_name(task.station)), found)
    found.targets = {}
    return found, problem
