"""One station before and after the site stage."""

from __future__ import annotations

from matplotlib.figure import Figure

from ...values.motion import Motion
from ...values.units import Floats
from . import style

_TRACES = {"acceleration": "cm/s²", "velocity": "cm/s", "displacement": "cm"}


def before_and_after(
    title: str,
    motions: tuple[Motion, Motion],
    frequencies: Floats,
    spectra: tuple[Floats, Floats],
    ratios: tuple[Floats, Floats],
) -> Figure:
    """``motions`` and ``spectra`` are rock and site. ``ratios`` are wanted and achieved."""
    figure = Figure(figsize=(11, 9))
    box = {"left": 0.07, "right": 0.985, "wspace": 0.2}
    traces = figure.subplots(3, 3, sharex=True, gridspec_kw=box | {"top": 0.92, "bottom": 0.43})
    left, right = figure.subplots(1, 2, gridspec_kw=box | {"top": 0.35, "bottom": 0.06})
    figure.suptitle(title)

    for motion, spectrum, name, layer in zip(
        motions, spectra, ("rock", "site"), (3, 2), strict=True
    ):
        look = {"label": name, "zorder": layer, **style.line_styles([name])[name]}
        for row, quantity in zip(traces, _TRACES, strict=True):
            for axes, values in zip(row, getattr(motion, quantity), strict=True):
                axes.plot(motion.time, values, linewidth=0.6, **look)
        left.plot(frequencies, spectrum, **look)
    for row, (quantity, unit) in zip(traces, _TRACES.items(), strict=True):
        row[0].set_ylabel(f"{quantity.capitalize()} ({unit})")
    for column, component in zip(traces.T, motions[0].components, strict=True):
        column[0].set_title(component)
        column[-1].set_xlabel("Time (s)")

    right.plot(
        frequencies, ratios[0], color="#bbbbbb", linewidth=4, label="model's factor, tapered"
    )
    right.plot(frequencies, ratios[1], color=style.SITE, label="achieved")
    style.guide(right, 1)
    style.label(left, style.FREQUENCY, "Smoothed EAS (cm/s)", "xy")
    style.label(right, style.FREQUENCY, "Site / rock (ratio)", "xy")
    left.legend()
    right.legend()
    return figure
