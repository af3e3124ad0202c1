"""Figures of ``invert``."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np
from matplotlib.figure import Figure

from ...values.units import Floats
from . import style

Line = tuple[Floats, Floats]


def record(
    title: str, recorded: Line, band: tuple[float, float], fit: Line, beyond: Line
) -> Figure:
    """A spectrum in m/s with its usable band, its fit, and its extrapolation."""
    figure = Figure(figsize=(7, 4.2))
    axes = figure.subplots(gridspec_kw={"left": 0.12, "right": 0.98, "top": 0.92, "bottom": 0.12})
    axes.axvspan(*band, color=style.GUIDE, alpha=0.12, linewidth=0, label="usable band")
    axes.plot(*recorded, color=style.OBSERVED, linewidth=0.9, label="recorded")
    axes.plot(*fit, color=style.ROCK, label="Brune fit, on generic rock")
    if not np.isnan(beyond[1]).all():
        axes.plot(*beyond, "--", color=style.SITE, label="extrapolated, with the station's curve")
    style.label(axes, style.FREQUENCY, "Smoothed EAS (m/s)", "xy")
    top = 3 * max(recorded[1].max(), fit[1].max())
    axes.set(xlim=(0.02, 200), ylim=(top * 1e-6, top), title=title)
    axes.legend(loc="lower center")
    return figure


def site_curves(f: Floats, stations: Mapping[str, tuple[Floats, Floats]]) -> Figure:
    """For each station, its curve over a row for each of its records, all in ln units."""
    figure, grid = style.panels(len(stations), 4, 1.9, sharex=True, sharey=True)
    for axes, (title, (curve, records)) in zip(grid, stations.items(), strict=True):
        axes.plot(f, np.exp(records.T), color="#b5b5b5", linewidth=0.5)
        axes.plot(f, np.exp(curve), color=style.SITE)
        style.guide(axes, 1)
        style.label(axes, "", "", "xy")
        axes.set(title=title, ylim=(1 / 20, 20))
    figure.supxlabel(style.FREQUENCY, fontsize=9)
    figure.supylabel("Recorded / fitted (ratio)", fontsize=9)
    return figure


def durations(f: Floats, events: Mapping[str, tuple[Floats, Floats]]) -> Figure:
    """For each event, its median over a row for each of its records."""
    figure, ((axes,),) = style.canvas()
    styles, lines = style.line_styles(events), []
    for name, (median, records) in events.items():
        axes.plot(f, records.T, color=styles[name]["color"], linewidth=0.4, alpha=0.2)
        lines += axes.plot(f, median, linewidth=2, zorder=3, **styles[name])
    style.label(axes, "Oscillator frequency (Hz)", "RVT duration (s)", "xy")
    figure.legend(lines, [name[:30] for name in events], loc="outside right upper")
    return figure
