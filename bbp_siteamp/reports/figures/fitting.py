"""Figures of ``score`` and ``fit``."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from itertools import cycle
from typing import NamedTuple

import numpy as np
from matplotlib.figure import Figure

from ...values.units import Floats
from . import maps, style

_MOST_DOTS = 10_000


class Panel(NamedTuple):
    """Points, perhaps with error bars, under named curves that are each a pair of x and y."""

    title: str
    x_label: str
    y_label: str
    x: Floats
    y: Floats
    curves: Mapping[str, tuple[Floats, Floats]]
    errors: Floats | None = None
    log: str = "x"
    guide: bool = True


def running_mean(x: Floats, y: Floats) -> tuple[Floats, Floats]:
    """A line through the means of up to eight equal groups of points."""
    groups = np.array_split(np.argsort(x), np.clip(len(x) // 10, 1, 8))
    return np.array([np.median(x[g]) for g in groups]), np.array([y[g].mean() for g in groups])


def scatter_panels(panels: Sequence[Panel], columns: int = 3, *, share_y: bool = True) -> Figure:
    """One set of axes for each panel, and one legend for all."""
    figure, grid = style.panels(len(panels), columns, 2.6 if panels[1:] else 3.6, sharey=share_y)
    styles = style.line_styles(dict.fromkeys(name for panel in panels for name in panel.curves))
    lines = {}
    for axes, panel in zip(grid, panels, strict=True):
        if panel.errors is None:
            shown = slice(None, None, 1 + len(panel.x) // _MOST_DOTS)
            size = 0.4 * style.marker_size(len(panel.x))
            axes.scatter(panel.x[shown], panel.y[shown], size, "#444444", alpha=0.55, linewidths=0)
        else:
            axes.errorbar(panel.x, panel.y, panel.errors, fmt="o", color="#444444", ms=3, lw=0.8)
        for name, (x, y) in panel.curves.items():
            marker = "o" * (len(x) == 1)
            (lines[name],) = axes.plot(x, y, linewidth=1.6, zorder=3, marker=marker, **styles[name])
        if panel.guide and "y" not in panel.log:
            style.guide(axes, 0)
        style.label(axes, panel.x_label, panel.y_label, panel.log)
        axes.set_title(panel.title)
    if lines:
        figure.legend(
            list(lines.values()), list(lines), loc="outside lower center", ncols=len(lines)
        )
    return figure


def wins(periods: Sequence[float], counts: Mapping[str, Sequence[int]]) -> Figure:
    """For each period, at how many stations each model has the lowest score."""
    figure, ((axes,),) = style.canvas(size=(7, 3.4))
    styles, width = style.line_styles(counts), 0.8 / len(counts)
    for index, (name, heights) in enumerate(counts.items()):
        x = np.arange(len(periods)) + (index + 0.5) * width - 0.4
        axes.bar(x, heights, width, label=name, color=styles[name]["color"])
    axes.set_xticks(range(len(periods)), [f"{period:g}" for period in periods])
    axes.locator_params(axis="y", integer=True)
    style.label(axes, style.PERIOD, "Stations won (count)")
    figure.legend(loc="outside right upper")
    return figure


def station_groups(groups: Mapping[str, Floats]) -> Figure:
    """A map with a marker for each group of places, which are rows of lon and lat."""
    figure, ((axes,),) = style.canvas(size=(7.4, 5.4))
    lon, lat = np.vstack(list(groups.values())).T
    colours = style.ROCK, style.SITE, *style.PALETTE
    for (name, places), colour, marker in zip(groups.items(), cycle(colours), cycle(style.MARKERS)):
        x, area = maps.around(lon, places[:, 0]), style.marker_size(len(lon))
        axes.scatter(x, places[:, 1], area, colour, marker=marker, label=name, zorder=3, alpha=0.8)
    maps.base_map(axes, maps.around(lon), lat)
    figure.legend(loc="outside right upper")
    return figure
