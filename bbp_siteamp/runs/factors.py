"""``factors``: site factors as a table or a figure, with no seismogram."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from itertools import product
from pathlib import Path

from ..amplification.site import make_site
from ..formats.output import claim
from ..site_models import get_model
from ..site_models.regions import STATEWIDE
from ..values.errors import InputError, OutputError
from ..values.settings import Settings
from ..values.units import Floats
from .folder import SIGNATURE
from .notices import Notices
from .recipe import Recipe

Factors = dict[tuple[str, float | None, float], Floats]
"""A at each frequency, by model, Vs30 and PGAr."""


def compute_factors(
    models: Sequence[str],
    velocities: Sequence[float | None],
    pgars: Sequence[float],
    frequencies: Floats,
    settings: Settings,
    notices: Notices,
) -> Factors:
    """The factors before any taper, for every combination."""
    factors: Factors = {}
    region = STATEWIDE if settings.region == "auto" else settings.region
    for name, recipe in Recipe.load_each(
        models, replace(settings, region=region), Path(), []
    ).items():
        if not pgars and recipe.model.nonlinear:
            raise InputError(f"{name} is nonlinear. Give --pgar, the PGA in g on 760 m/s rock.")
        if not velocities and recipe.model.vs30_range:
            raise InputError(f"{name} needs the site's Vs30. Give --vs30 in m/s.")
        for vs30, pgar in product(velocities or [None], pgars or [0.0]):
            site = make_site(
                recipe.model,
                settings,
                vs30,
                settings.vs30_ref,
                recipe.settings.region,
                (recipe.host, recipe.target),
                settings.target_kappa,
            )
            for note in site.notes + site.range_notes(pgar):
                notices.warn(note)
            factors[name, vs30, pgar] = site.curve(pgar).at(frequencies)
    return factors


def column_names(factors: Factors) -> list[str]:
    """The model's name, and the Vs30 and PGAr where several were asked for."""
    _, velocities, pgars = map(set, zip(*factors, strict=True))
    return [
        model
        + f"_vs30_{vs30 or 0:g}" * (len(velocities) > 1)
        + f"_pgar_{pgar:g}" * (len(pgars) > 1)
        for model, vs30, pgar in factors
    ]


def plot_factors(path: Path, frequencies: Floats, factors: Factors) -> None:
    """Draw a panel for each Vs30, with a curve for each model and PGAr."""
    from ..figures.site import named_factors
    from .reports.builder import save_figure

    if path.suffix.lower() not in (".png", ".pdf", ".svg"):
        raise InputError(f"{path}: not a kind of figure. End the name in .png, .pdf or .svg.")
    claim([(path, SIGNATURE.encode())])
    order = [index for index in frequencies.argsort() if frequencies[index] > 0]
    cases: dict[str, dict[str, Floats]] = {}
    for (model, vs30, pgar), values in factors.items():
        title = f"Vs30 {vs30:g} m/s" if vs30 else "Target profile"
        name = f"{model}, PGAr {pgar:g} g" if get_model(model).nonlinear else model
        cases.setdefault(title, {})[name] = values[order]
    if problem := save_figure(path, lambda: named_factors(frequencies[order], cases)):
        raise OutputError(problem)
