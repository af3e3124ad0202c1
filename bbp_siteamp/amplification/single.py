"""Amplification for one motion or one site at a time, from Python."""

from __future__ import annotations

import warnings
from collections.abc import Iterable
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from ..site_models import get_model
from ..values.errors import SiteampWarning
from ..values.motion import Motion
from ..values.profile import Profile
from ..values.settings import LOW_TAPER, Settings
from ..values.units import Floats, PathLike, check_positive
from .design import design
from .filtering import Taper
from .site import Site, check_profile_options, check_region, make_site


def amplify(
    motion: Motion,
    vs30: float | None = None,
    vs30_ref: float | None = None,
    *,
    model: str = "regional",
    region: str = "california",
    coefficients: PathLike | None = None,
    pga: str = "rotd50",
    vertical: str = "keep",
    phase: str = "zero",
    low_taper: Taper = LOW_TAPER,
    high_taper: Taper = None,
    linear_reference: bool = False,
    vs30_ref_lf: float | None = None,
    host_profile: Profile | None = None,
    target_profile: Profile | None = None,
    host_kappa: float | None = None,
    target_kappa: float | None = None,
) -> Motion:
    """Turn a rock motion into a site motion.

    ``vs30`` is the site's and ``vs30_ref`` the simulation's, in m/s. Every model needs both,
    except ``profile``, which needs the two profiles. The keywords are the options of
    ``bbp-siteamp apply``. A motion has no coordinates, so ``region`` is named; `region_of`
    finds it. A value outside the model's range is clamped, with a `SiteampWarning`.

    >>> rock = Motion(np.random.default_rng(1).normal(size=(3, 1000)), dt=0.01)
    >>> amplify(rock, vs30=370, vs30_ref=500, region="los-angeles").site_record["vs30"]
    '370'
    """
    settings = Settings(
        model=model,
        region=region,
        coefficients=None if coefficients is None else Path(coefficients),
        pga=pga,
        vertical=vertical,
        phase=phase,
        low_taper=low_taper,
        high_taper=high_taper,
        linear_reference=linear_reference,
        vs30_ref_lf=vs30_ref_lf,
        host_kappa=host_kappa,
        target_kappa=target_kappa,
    )
    plan = design(motion, _site(settings, vs30, vs30_ref, host_profile, target_profile), settings)
    _warn(plan.notes)
    return plan.apply()


def site_factor(
    frequencies: ArrayLike,
    vs30: float | None = None,
    vs30_ref: float | None = None,
    pgar: float = 0.0,
    *,
    model: str = "regional",
    region: str = "california",
    coefficients: PathLike | None = None,
    linear_reference: bool = False,
    vs30_ref_lf: float | None = None,
    host_profile: Profile | None = None,
    target_profile: Profile | None = None,
    host_kappa: float | None = None,
    target_kappa: float | None = None,
) -> Floats:
    """The factor A at frequencies in Hz, before any taper, for a PGAr in g.

    The other arguments are those of `amplify`.

    >>> site_factor([1.0], vs30=250, vs30_ref=760, pgar=0.3, region="los-angeles").round(3)
    array([3.393])
    """
    settings = Settings(
        model=model,
        region=region,
        coefficients=None if coefficients is None else Path(coefficients),
        linear_reference=linear_reference,
        vs30_ref_lf=vs30_ref_lf,
        host_kappa=host_kappa,
        target_kappa=target_kappa,
    )
    site = _site(settings, vs30, vs30_ref, host_profile, target_profile)
    check_positive(np.asarray(pgar, dtype=float), "a PGAr", or_zero=True)
    _warn(site.notes + site.range_notes(pgar))
    return site.curve(pgar).at(
        check_positive(np.asarray(frequencies, dtype=float), "a frequency", or_zero=True)
    )


def _site(
    settings: Settings,
    vs30: float | None,
    vs30_ref: float | None,
    host: Profile | None,
    target: Profile | None,
) -> Site:
    model = get_model(settings.model, settings.coefficients)
    check_region(model, settings.region)
    check_profile_options(model, host, target, settings.host_kappa, settings.target_kappa)
    return make_site(
        model, settings, vs30, vs30_ref, settings.region, (host, target), settings.target_kappa
    )


def _warn(notes: Iterable[str]) -> None:
    for note in notes:
        warnings.warn(note, SiteampWarning, stacklevel=3)
