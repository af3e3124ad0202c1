"""Figures of ``score`` and ``fit``."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
from matplotlib.figure import Figure

from ...values.units import Floats
from . import style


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


def running_mean(x: Floats, y: Floats) -> tuple[Floats, Floats]:
    """A line through the means of up to eight equal groups of points."""
    groups = np.array_split(np.argsort(x), np.clip(len(x) // 10, 1, 8))
    return np.array([np.median(x[g]) for g in groups]), np.array([y[g].mean() for g in groups])


def scatter_panels(panels: Sequence[Panel], columns: int = 3, *, share_y: bool = True) -> Figure:
    """One set of axes for each panel, and one legend for all."""
    figure, grid = style.panels(len(panels), columns, 2.6, sharey=share_y)
    styles = style.line_styles(dict.fromkeys(name for panel in panels for name in panel.curves))
    lines = {}
    for axes, panel in zip(grid, panels, strict=True):
        if panel.errors is None:
            size = 0.4 * style.marker_size(len(panel.x))
            axes.scatter(panel.x, panel.y, size, "#444444", alpha=0.55, linewidths=0)
        else:
            axes.errorbar(panel.x, panel.y, panel.errors, fmt="o", color="#444444", ms=3, lw=0.8)
        for name, (x, y) in panel.curves.items():
            (lines[name],) = axes.plot(x, y, linewidth=1.6, zorder=3, **styles[name])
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
