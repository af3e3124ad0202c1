"""The figure of ``factors``."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path

from ..folders.output import SIGNATURE
from ..formats.output import claim
from ..site_models import get_model
from ..values.errors import InputError, OutputError
from ..values.units import Floats
from .builder import save_figure
from .figures.site import named_factors


def plot_factors(
    path: Path, frequencies: Floats, factors: Mapping[tuple[str, float | None, float], Floats]
) -> None:
    """Draw a panel for each Vs30, with a curve for each model and PGAr."""
    if path.suffix.lower() not in (".png", ".pdf", ".svg"):
        raise InputError(f"{path}: not a kind of figure. End the name in .png, .pdf or .svg.")
    claim(path, SIGNATURE.encode())
    order = [index for index in frequencies.argsort() if frequencies[index] > 0]
    cases: dict[str, dict[str, Floats]] = {}
    for (model, vs30, pgar), values in factors.items():
        title = f"Vs30 {vs30:g} m/s" if vs30 else "Target profile"
        name = f"{model}, PGAr {pgar:g} g" if get_model(model).nonlinear else model
        cases.setdefault(title, {})[name] = values[order]
    if problem := save_figure(path, lambda: named_factors(frequencies[order], cases)):
        raise OutputError(problem)
