"""A station's ground, its reference and a model, and the factor between them."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..site_models.base import Ground, SiteModel
from ..site_models.regions import REGIONS
from ..values.errors import InputError, unknown
from ..values.profile import Profile
from ..values.settings import CHOOSE_REFERENCE, Settings
from ..values.units import Floats, check_kappa, check_vs30

_MERGE_HZ = 1.0
_CROSSOVER_GRID = np.geomspace(_MERGE_HZ / 10, _MERGE_HZ * 10, 201)


@dataclass(frozen=True, eq=False)
class Curve:
    """ln A at rising frequencies: linear in ln f between them, and held beyond the ends."""

    frequencies: Floats
    log_factor: Floats

    def log_at(self, frequencies: Floats) -> Floats:
        """ln A at any frequencies in Hz, zero included."""
        held = np.maximum(frequencies, self.frequencies[0])
        return np.asarray(np.interp(np.log(held), np.log(self.frequencies), self.log_factor))

    def at(self, frequencies: Floats) -> Floats:
        """A at any frequencies in Hz."""
        return np.exp(self.log_at(frequencies))


@dataclass(frozen=True)
class Site:
    """Everything about a factor but the shaking. Make one with `make_site`.

    ``vs30`` and ``vs30_ref`` are as given. The grounds are clamped to the model's range, and
    ``notes`` says so.
    """

    model: SiteModel
    vs30: float
    vs30_ref: float
    ground: Ground
    reference: Ground
    reference_lf: Ground
    linear_reference: bool
    notes: tuple[str, ...]

    def rock_pga(self, pga: float) -> float:
        """PGAr for a PGA of the simulation, both in g."""
        return self.model.rock_pga(pga, self.vs30_ref)

    def range_notes(self, pgar: float) -> tuple[str, ...]:
        """A note, if the model has to clamp this PGAr."""
        return _clamp("PGAr", pgar, "g", self.model.pgar_range, self.model)[1]

    def curve(self, pgar: float) -> Curve:
        """The factor from the reference to the station, before any taper."""
        model = self.model
        site = model.term(self.ground, pgar)
        shaking = 0.0 if self.linear_reference else pgar
        high = Curve(model.frequencies, site - model.term(self.reference, shaking))
        if self.reference_lf == self.reference:
            return high
        low = Curve(model.frequencies, site - model.term(self.reference_lf, shaking))
        f = np.union1d(model.frequencies, _CROSSOVER_GRID)
        share = 1 / (1 + (f / _MERGE_HZ) ** 8)  # a fourth-order Butterworth filter, run both ways
        return Curve(f, share * low.log_at(f) + (1 - share) * high.log_at(f))


def _clamp(
    name: str, value: float, unit: str, limits: tuple[float, float], model: SiteModel
) -> tuple[float, tuple[str, ...]]:
    clamped = min(max(value, limits[0]), limits[1])
    if clamped == value:
        return value, ()
    return clamped, (
        f"{name} of {value:.4g} {unit} is outside the range of {model.name}; "
        f"clamped to {clamped:.4g}",
    )


def check_region(model: SiteModel, region: str) -> None:
    """Refuse a region that the model has no column for."""
    if region not in (known := model.regions or REGIONS):
        raise unknown("region", region, known)


def check_profile_options(model: SiteModel, *values: object) -> None:
    """Refuse profiles and kappas that the model would pass over."""
    if model.vs30_range and any(value is not None for value in values):
        raise InputError(
            f"profiles and their kappas are for the profile model, not for {model.name}. "
            "Choose that model, or leave them out."
        )


def make_site(
    model: SiteModel,
    settings: Settings,
    vs30: float | None,
    vs30_ref: float | None,
    region: str,
    profiles: tuple[Profile | None, Profile | None] = (None, None),
    target_kappa: float | None = None,
) -> Site:
    """Check that a model has what it needs, and bring it into the model's range.

    ``profiles`` holds the host's and the target's.
    """
    notes: tuple[str, ...] = ()
    if model.vs30_range is None:
        reference, ground = _layered(*profiles, settings.host_kappa, target_kappa)
        ground = replace(ground, region=region)
        return Site(model, ground.vs30, reference.vs30, ground, reference, reference, False, notes)

    if vs30_ref is None:
        raise InputError(CHOOSE_REFERENCE)
    if vs30 is None:
        raise InputError("the Vs30 is missing. Give one in m/s, or use --default-vs30.")
    if model.regions:
        check_region(model, region)
    velocities = {"Vs30": vs30, "reference Vs30": vs30_ref}
    if settings.vs30_ref_lf is not None:
        velocities["low-frequency reference Vs30"] = settings.vs30_ref_lf
    grounds = []
    for name, value in velocities.items():
        clamped, note = _clamp(name, check_vs30(value, name), "m/s", model.vs30_range, model)
        grounds.append(Ground(clamped, region))
        notes += note
    return Site(
        model,
        float(vs30),
        float(vs30_ref),
        grounds[0],
        grounds[1],
        grounds[-1],
        settings.linear_reference,
        notes,
    )


def _layered(
    host: Profile | None, target: Profile | None, host_kappa: float | None, kappa: float | None
) -> tuple[Ground, Ground]:
    if host is None:
        raise InputError("the profile model needs the simulation's profile. Give --host-profile.")
    if target is None:
        raise InputError(
            "the profile model needs the station's profile. Give --target-profile, or name a "
            "file in a profile column of the station list."
        )
    if (host_kappa is None) != (kappa is None):
        raise InputError(
            "only one of the two kappas is given. Give both --host-kappa and --target-kappa (or "
            "a kappa column), or neither, to leave kappa as it is."
        )
    return (
        Ground(host.vs30, profile=host, kappa=host_kappa or 0.0),
        Ground(target.vs30, profile=target, kappa=check_kappa(kappa or 0.0)),
    )
