"""Where a study's motions come from: from files, or from site models applied in memory."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple, Protocol

from ..formats.text import located
from ..measures.intensity import pga_g
from ..site_models.regional import REGIONAL
from ..values.errors import InputError, place
from ..values.motion import Motion
from ..values.options import number
from ..values.settings import CHOOSE_REFERENCE, Settings
from ..values.station import NO_CORRECTION, Station
from .recipe import Recipe, read_motion

SITE, ROCK, NONE = "site", "rock", "none"

Files = tuple[Path, Path | None]
"""A station's seismogram in one run, and the rock motion that it came from, if that is wanted."""


class Candidate(NamedTuple):
    """A motion to judge, made only when its turn comes, and the Vs30 to evaluate the models at."""

    make: Callable[[], Motion]
    vs30: float | None
    on_rock: bool = False
    notes: tuple[str, ...] = ()


class Motions(NamedTuple):
    """One run's motions at a station, with its Vs30 (m/s), rock PGA and PGAr (g), or NaN."""

    candidates: dict[str, Candidate]
    vs30: float
    rock_pga: float
    pgar: float


class Source(Protocol):
    """A maker of motions."""

    @property
    def settings(self) -> Settings:
        """The options of the study."""

    @property
    def names(self) -> tuple[str, ...]:
        """What the motions are called, with the baseline first."""

    def motions(self, station: Station, files: Files, *, need_vs30: bool) -> Motions:
        """A station's motions in one run."""


def _recorded(motion: Motion, path: Path, name: str) -> float | None:
    """A number from the header line of a site motion."""
    text = (motion.site_record or {}).get(name)
    with located(path):
        return None if text is None else number(text)


def _require(vs30: float | None, station_list: Path, station: Station, on_rock: bool) -> None:
    if vs30 is None:
        missing = "the Vs30 is missing, and the models need it. Give one, or use --default-vs30."
        where = place(station_list, station.line)
        raise InputError(f"{where}: {CHOOSE_REFERENCE if on_rock else missing}")


def _read_rock(path: Path, settings: Settings) -> tuple[Motion, float]:
    """A rock motion and its PGA in g."""
    rock = read_motion(path, settings)
    if rock.site_record is not None:
        raise InputError(
            f"{path}: the file already carries a bbp-siteamp header line, so it is a site motion. "
            "Give the rock motion that it was made from."
        )
    return rock, pga_g(rock)


@dataclass(frozen=True)
class FromFiles:
    """Site motions, and perhaps their rock motions. Their header fills gaps in the list."""

    settings: Settings
    station_list: Path
    names: tuple[str, ...]

    def motions(self, station: Station, files: Files, *, need_vs30: bool) -> Motions:
        """A station's motions in one run."""
        path, rock_path = files
        site = read_motion(path, self.settings)
        made_for, made_from, pgar = (
            _recorded(site, path, key) for key in ("vs30", "vs30_ref", "pgar_g")
        )
        reference = station.vs30_ref or self.settings.vs30_ref or made_from
        vs30 = station.vs30 or made_for or self.settings.default_vs30
        notes = [
            f"the motion was made with a {name} of {then:g} m/s, not {now:g}"
            for name, then, now in (("Vs30", made_for, vs30), ("reference", made_from, reference))
            if then and now and not math.isclose(then, now, rel_tol=1e-6)
        ]
        on_rock = vs30 == NO_CORRECTION
        vs30 = reference if on_rock else vs30
        candidates, pga = {}, math.nan
        if rock_path:
            rock, pga = _read_rock(rock_path, self.settings)
            candidates[ROCK] = Candidate(lambda: rock, reference, True)
            pgar = pgar or (reference and REGIONAL.rock_pga(pga, reference))
        candidates[SITE] = Candidate(lambda: site, vs30, on_rock, tuple(notes))
        for candidate in candidates.values() if need_vs30 else ():
            _require(candidate.vs30, self.station_list, station, candidate.on_rock)
        return Motions(candidates, vs30 or math.nan, pga, pgar or math.nan)


@dataclass(frozen=True)
class FromModels:
    """A rock motion under each of several site models. All are judged at the station's Vs30."""

    settings: Settings
    station_list: Path
    names: tuple[str, ...]
    recipes: dict[str, Recipe]

    def motions(self, station: Station, files: Files, *, need_vs30: bool) -> Motions:
        """A station's motions in one run."""
        rock, pga = _read_rock(files[0], self.settings)
        sites = {name: recipe.site(station) for name, recipe in self.recipes.items()}
        some = next((site for site, _ in sites.values() if site), None)
        reference = station.vs30_ref or self.settings.vs30_ref or (some.vs30_ref if some else None)
        vs30 = station.vs30 or (some.vs30 if some else None) or self.settings.default_vs30
        on_rock = vs30 == NO_CORRECTION
        vs30 = reference if on_rock else vs30
        if need_vs30:
            _require(vs30, self.station_list, station, on_rock)
        candidates = dict.fromkeys(self.names, Candidate(lambda: rock, vs30, on_rock))
        for name, (site, notes) in sites.items():
            plan = self.recipes[name].design(rock, files[0], site)
            candidates[name] = Candidate(plan.apply, vs30, on_rock, notes + plan.notes)
        pgar = REGIONAL.rock_pga(pga, reference) if reference else math.nan
        return Motions(candidates, vs30 or math.nan, pga, pgar)
