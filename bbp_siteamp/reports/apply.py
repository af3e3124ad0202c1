"""The report of ``apply``."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from ..amplification.filtering import tapered
from ..amplification.site import Site
from ..folders.inputs import Inputs
from ..folders.output import figure_path
from ..formats.motions.base import Stored
from ..measures.fourier import FREQUENCIES, smoothed_eas
from ..studies.validation import Validation
from ..tasks.amplifier import Amplifier
from ..tasks.amplify import StationRun
from ..tasks.reading import read_simulation
from ..tasks.tables import FAILED, OK, SITEAMP, SKIPPED, StationResult
from ..values.notices import Notices
from ..values.station import Station
from ..workers.sharing import Workers
from .builder import Report, save_figure, spread
from .figures import site as figures
from .figures.waveforms import before_and_after
from .goodness import add_details, add_headline
from .page import Grid

_MOST_CURVES = 300
_MOST_DOTS = 2000
_NONLINEAR_HZ = np.array([1.0, 5.0, 10.0])


def write_report(
    folder: Path,
    inputs: Inputs,
    amplifier: Amplifier,
    table: Sequence[StationResult],
    validation: Validation | None,
    drawn: Sequence[tuple[StationRun, Path]],
    workers: Workers,
    notices: Notices,
) -> Path:
    """Draw the figures, those of the stations in ``drawn`` included, and write the page."""
    page = Report(folder, "Site amplification", notices)
    page.describe(inputs, amplifier.settings, site=True, validation=bool(validation))
    if validation:
        add_headline(page, validation)
    counts = Counter(row.status for row in table)
    section = page.section(
        "Stations",
        f"{counts[OK]} amplified, {counts[SKIPPED]} skipped and {counts[FAILED]} failed. The "
        f"site model is {amplifier.model.name}: {amplifier.model.citation}.",
    )
    rows = sorted(table, key=lambda row: (row.status != FAILED, not row.note))
    caption = "Failures and warnings come first. Velocities are in m/s."
    section.grids.append(Grid(caption, SITEAMP.columns, rows, SITEAMP.name))
    _add_factors(page, amplifier, inputs.stations, table)
    if validation:
        add_details(page, validation)

    if drawn:
        page.section("Seismograms", "Each station before and after the site stage.", folded=True)
        tasks = ((task, figure_path(folder.absolute(), name)) for task, name in drawn)
        problems = workers.map(_draw_station, amplifier, tasks, total=len(drawn), label="drawing")
        for (task, name), problem in zip(drawn, problems, strict=True):
            page.picture(name, f"{task.station.name}, run {task.run}", problem)
    return page.write()


def _add_factors(
    page: Report, amplifier: Amplifier, stations: Sequence[Station], table: Sequence[StationResult]
) -> None:
    by_name, settings = {station.name: station for station in stations}, amplifier.settings
    amplified = sorted((row for row in table if row.status == OK), key=lambda row: row.vs30 or 0)

    def sample(most: int) -> tuple[list[tuple[Site, float]], str]:
        rows = spread(amplified, most)
        sites = ((amplifier.site(by_name[row.station])[0], row.pgar_g or 0.0) for row in rows)
        part = f" Shown are {most} of {len(amplified)}, spread over Vs30." * (len(amplified) > most)
        return [(site, pgar) for site, pgar in sites if site], part

    page.section("Site factors")
    curves, part = sample(_MOST_CURVES)
    if curves:
        tapers = settings.low_taper, settings.high_taper
        factors = np.array(
            [tapered(site.curve(pgar), FREQUENCIES, *tapers) for site, pgar in curves]
        )
        vs30 = np.array([site.vs30 for site, _ in curves])
        page.figure(
            "factors",
            f"The factor at each station, after the tapers.{part}",
            lambda: figures.station_factors(FREQUENCIES, factors, vs30),
        )
    if stations:
        used = {row.station: row.vs30 for row in amplified}
        columns = np.array([(s.lon, s.lat, used.get(s.name, np.nan)) for s in stations]).T
        page.figure(
            "map",
            "The stations. The dashed boxes are the regions with coefficients of their own.",
            lambda: figures.station_map(list(by_name), *columns),
        )
    dots, part = sample(_MOST_DOTS)
    if dots := [(site, pgar) for site, pgar in dots if pgar > 0 and amplifier.model.nonlinear]:
        ratios = [
            s.curve(pgar).at(_NONLINEAR_HZ) / s.curve(0.0).at(_NONLINEAR_HZ) for s, pgar in dots
        ]
        pgars, velocities = np.array([(pgar, site.vs30) for site, pgar in dots]).T
        page.figure(
            "nonlinearity",
            f"How much the shaking changes each station's factor.{part}",
            lambda: figures.nonlinearity(_NONLINEAR_HZ, pgars, np.array(ratios), velocities),
        )


def _draw_station(amplifier: Amplifier, drawn: tuple[StationRun, Path]) -> str | None:
    """Draw from the files, so that the figure shows what was really written."""
    task, path = drawn

    def draw() -> Figure:
        assert isinstance(task.station, Station)
        assert isinstance(task.rock, Stored)
        settings, (site, _) = amplifier.settings, amplifier.site(task.station)
        rock, result = (
            read_simulation(task.rock, settings)[0],
            read_simulation(task.site, settings)[0],
        )
        (f, before), (_, after) = smoothed_eas(rock), smoothed_eas(result)
        site_filter, title, factor = (
            amplifier.site_filter(rock, task.rock.where, task.station, site),
            task.station.name,
            np.ones_like(f),
        )
        if site and site_filter.pgar is not None:
            factor = tapered(
                site.curve(site_filter.pgar), f, settings.low_taper, settings.high_taper
            )
            title += f":  Vs30 {site.vs30:.0f} m/s, reference {site.vs30_ref:.0f} m/s"
            title += f", PGAr {site_filter.pgar:.3g} g"
        achieved = after / np.where(before > 0, before, np.nan)
        return before_and_after(title, (rock, result), f, (before, after), (factor, achieved))

    return save_figure(path, draw)
