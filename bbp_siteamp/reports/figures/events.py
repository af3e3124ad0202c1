"""Figures of ``rank`` and ``calibrate``."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.figure import Figure

from ...values.units import Floats
from . import maps, style
from .validation import drawn_at


def scatter(periods: Floats, curves: Mapping[str, Floats]) -> Figure:
    """The within-event scatter against period."""
    figure, ((axes,),) = style.canvas()
    styles, marker = style.line_styles(curves), "o" * (len(periods) < 20)
    for name, values in curves.items():
        axes.plot(drawn_at(periods), values, label=name, marker=marker, ms=4, **styles[name])
    style.label(axes, style.PERIOD, "Within-event scatter (ln units)", "x")
    figure.legend(loc="outside right upper")
    return figure


def gains(events: Sequence[str], drops: Mapping[str, Floats]) -> Figure:
    """A row for each event, with a marker for each drop in its scatter."""
    figure, ((axes,),) = style.canvas(size=(7, min(1.3 + 0.24 * len(events), 40)))
    styles, rows = style.line_styles(drops), np.arange(len(events))
    for index, (name, values) in enumerate(drops.items()):
        marker = style.MARKERS[index % len(style.MARKERS)]
        axes.plot(values, rows, marker, label=name, color=styles[name]["color"], ms=5, alpha=0.85)
    axes.axvline(0, color=style.GUIDE, linewidth=0.8)
    axes.set_yticks(rows, [name[:30] for name in events])
    axes.set(ylim=(len(events) - 0.4, -0.6), xlabel="Drop in within-event scatter (ln units)")
    figure.legend(loc="outside right upper")
    return figure


def term_maps(
    places: Floats, records: Floats, terms: Mapping[str, tuple[Floats, Floats]], far_sd: float
) -> Figure:
    """A column for each period, with the terms above their sd. Places are rows of lon and lat."""
    size = (1.4 + 3.3 * len(terms), 6.6)
    figure, grid = style.canvas(2, len(terms), size, sharex=True, sharey=True)
    lon, lat = maps.around(places[:, 0]), places[:, 1]
    limit, area = (
        max(0.1, *(np.abs(x).max() for x, _ in terms.values())),
        style.marker_size(len(lon)),
    )
    looks = (
        ("Site term (ln units)", {"cmap": "PuOr_r", "vmin": -limit, "vmax": limit}),
        ("Its sd (ln units)", {"cmap": "viridis", "vmin": 0, "vmax": far_sd}),
    )
    for index, (row, (label, look)) in enumerate(zip(grid, looks, strict=True)):
        for axes, (title, values) in zip(row, terms.items(), strict=True):
            axes.plot(maps.around(lon, records[:, 0]), records[:, 1], "k.", ms=1.5, zorder=2)
            edge = {"edgecolors": "#555555", "linewidths": area / 100}
            dots = axes.scatter(lon, lat, area, values[index], zorder=3, **look, **edge)
            maps.base_map(axes, lon, lat)
            axes.set_title(title)
            axes.label_outer()
        figure.colorbar(dots, ax=row, label=label, shrink=0.85)
    return figure
