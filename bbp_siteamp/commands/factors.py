"""``factors``: site factors as a table or a figure, with no seismogram."""

from __future__ import annotations

from argparse import Namespace
from collections.abc import Sequence
from dataclasses import replace
from itertools import product
from pathlib import Path

import numpy as np

from ..amplification.site import TargetGround, make_site
from ..formats.output import csv_text
from ..measures.fourier import FREQUENCIES
from ..site_models.regions import STATEWIDE
from ..studies.unused import warn_of_unused
from ..tasks.amplifier import Amplifier
from ..values import options
from ..values.errors import InputError
from ..values.notices import Notices
from ..values.settings import ProfileOptions, Settings
from ..values.units import Floats
from ._flags import (
    Command,
    Parser,
    Purpose,
    add_options,
    each,
    given_options,
    write_out,
)

_SHARED = "vs30_ref", "vs30_ref_lf", "coefficients", "linear_reference"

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
    amplifiers = Amplifier.load_each(
        models, replace(settings, region=region, pga="rotd50"), Path(), []
    )
    used = [amplifier.model for amplifier in amplifiers.values()]
    warn_of_unused(
        Settings(**{name: getattr(settings, name) for name in (*_SHARED, "region")}), notices, used
    )
    if pgars and not any(model.nonlinear for model in used):
        notices.warn("--pgar has no effect with a linear model")
    if velocities and not any(model.vs30_range for model in used):
        notices.warn("--vs30 has no effect with the profile model")
    for name, amplifier in amplifiers.items():
        if not pgars and amplifier.model.nonlinear:
            raise InputError(f"{name} is nonlinear. Give --pgar, the PGA in g on 760 m/s rock.")
        if not velocities and amplifier.model.vs30_range:
            raise InputError(f"{name} needs the site's Vs30. Give --vs30 in m/s.")
        for vs30, pgar in product(velocities or [None], pgars or [0.0]):
            target = TargetGround(
                vs30, amplifier.settings.region, amplifier.target_profile, settings.target_kappa
            )
            site = make_site(amplifier.model, amplifier.host, target)
            doubts = (doubt.kind + doubt.detail() for doubt in site.doubts)
            for note in (*doubts, *site.notes, *site.range_notes(pgar)):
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


def _add_arguments(parser: Parser) -> None:
    parser.add_argument("--vs30", metavar="V[,V]", help="the site's Vs30 (m/s)")
    parser.add_argument("--pgar", metavar="G[,G]", help="the PGA (g) on 760 m/s rock")
    parser.add_argument(
        "--model", dest="models", metavar="A,B", help="site models (default: regional)"
    )
    parser.add_argument("--region", dest="column", metavar="NAME", help="default: california")
    parser.add_argument("--frequencies", metavar="F,F", help="in Hz (default: 301 from 0.1 to 100)")
    parser.add_argument("--plot", metavar="FILE", help="also draw them, as .png, .pdf or .svg")
    add_options(parser, (*_SHARED, *ProfileOptions.names()))


def _run(parsed: Namespace) -> int:
    region = {"region": parsed.column} if parsed.column else {}
    settings = Settings(**given_options(parsed) | region)
    asked = each("--frequencies", parsed.frequencies, options.not_negative)
    frequencies = np.array(asked or FREQUENCIES)
    factors = compute_factors(
        options.words(parsed.models or "") or [settings.model],
        each("--vs30", parsed.vs30, options.velocity),
        each("--pgar", parsed.pgar, options.not_negative),
        frequencies,
        settings,
        Notices(),
    )
    if parsed.plot:
        from ..reports.factors import plot_factors

        plot_factors(Path(parsed.plot), frequencies, factors)
    rows = np.column_stack([frequencies, *factors.values()]).tolist()
    write_out(csv_text([["frequency_hz", *column_names(factors)], *rows]))
    return 0


COMMAND = Command(Purpose.LOOK_UP, "print site factors, before any taper", _add_arguments, _run)
