"""A run's settings with their files read, and the site that they give each station."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from ..amplification.design import Design, design
from ..amplification.site import Site, check_profile_options, check_region, make_site
from ..formats.profile import read_profile
from ..formats.seismogram import read_bbp
from ..formats.text import located
from ..site_models import get_model
from ..site_models.base import SiteModel
from ..site_models.profile import PROFILE
from ..site_models.regional import REGIONAL
from ..site_models.regions import AROUND_CALIFORNIA, STATEWIDE, region_of
from ..values.errors import InputError
from ..values.motion import Motion
from ..values.profile import Profile
from ..values.settings import CHOOSE_REFERENCE, Settings
from ..values.station import NO_CORRECTION, Station

_PROFILE_OPTIONS = ("host_profile", "target_profile", "host_kappa", "target_kappa")


def read_motion(path: Path, settings: Settings) -> Motion:
    """Read a simulated seismogram."""
    return read_bbp(path, None if settings.quantity == "auto" else settings.quantity)


def input_files(settings: Settings, station_list: Path, stations: Iterable[Station]) -> list[Path]:
    """The single files that a run reads."""
    named = (settings.coefficients, settings.host_profile, settings.target_profile)
    return [station_list, *settings.source, *filter(None, (*named, *(s.profile for s in stations)))]


@dataclass(frozen=True)
class Recipe:
    """All that a worker needs to amplify any station."""

    settings: Settings
    station_list: Path
    model: SiteModel
    host: Profile | None
    target: Profile | None

    @classmethod
    def load(cls, settings: Settings, station_list: Path, stations: list[Station]) -> Recipe:
        """Read the settings' files, and refuse settings with which no station could be done."""
        model = get_model(settings.model, settings.coefficients)
        if settings.region != "auto":
            check_region(model, settings.region)
        check_profile_options(model, *(getattr(settings, name) for name in _PROFILE_OPTIONS))
        if model.vs30_range:
            if settings.vs30_ref is None and not any(station.vs30_ref for station in stations):
                raise InputError(CHOOSE_REFERENCE)
            return cls(settings, station_list, model, None, None)
        files = settings.host_profile, settings.target_profile
        host, target = (read_profile(path) if path else None for path in files)
        own = any(station.profile for station in stations)
        kappas = (settings.target_kappa, *(station.kappa for station in stations))
        kappa = next((kappa for kappa in kappas if kappa is not None), None)
        make_site(model, settings, None, None, STATEWIDE, (host, host if own else target), kappa)
        return cls(settings, station_list, model, host, target)

    @classmethod
    def load_each(
        cls, models: Sequence[str], settings: Settings, station_list: Path, stations: list[Station]
    ) -> dict[str, Recipe]:
        """A recipe for each of several models. Options that are one model's go to it alone."""
        recipes = {}
        for name in models:
            changes: dict[str, Any] = {"model": name}
            if settings.coefficients and name != REGIONAL.name and REGIONAL.name in models:
                changes |= {"coefficients": None, "region": STATEWIDE}
            if name != PROFILE.name and PROFILE.name in models:
                changes |= dict.fromkeys(_PROFILE_OPTIONS)
            recipes[name] = cls.load(replace(settings, **changes), station_list, stations)
        return recipes

    def site(self, station: Station) -> tuple[Site | None, tuple[str, ...]]:
        """A station's site, or None if it asks for no correction, and notes on the choice."""
        settings, notes = self.settings, []
        if station.vs30 == NO_CORRECTION:
            return None, ("a Vs30 of -1 asks for no correction",)
        if self.model.vs30_range and station.vs30 is None and settings.default_vs30:
            notes.append(f"no Vs30 in the list; took the default of {settings.default_vs30:g} m/s")
        region = settings.region if settings.region != "auto" else station.region
        if region is None:
            region = region_of(station.lon, station.lat)
            if region not in self.model.regions and STATEWIDE in self.model.regions:
                notes.append(f"the table has no column for {region}; took the statewide one")
                region = STATEWIDE
        far = not AROUND_CALIFORNIA.holds(station.lon, station.lat)
        if far and self.model.regions and not settings.coefficients:
            notes.append("far outside California, for which the regional model was made")
        own = station.profile if self.host else None
        with located(self.station_list, station.line):
            site = make_site(
                self.model,
                settings,
                station.vs30 or settings.default_vs30,
                station.vs30_ref or settings.vs30_ref,
                region,
                (self.host, read_profile(own) if own else self.target),
                settings.target_kappa if station.kappa is None else station.kappa,
            )
        return site, tuple(notes)

    def design(self, rock: Motion, source: Path, site: Site | None) -> Design:
        """What will be done to the motion that was read from ``source``."""
        with located(source):
            return design(rock, site, self.settings)
