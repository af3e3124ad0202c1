"""The filters that one rock motion gets at one site, and the header that records them."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from .._version import VERSION
from ..measures.intensity import pga_g
from ..values.errors import InputError
from ..values.motion import MARK, Motion
from ..values.settings import Settings, option_text
from ..values.units import G
from .filtering import filter_rows, tapered
from .site import Curve, Site

_RECORDED = ("pga", "vertical", "phase", "low_taper", "high_taper", "linear_reference")
_SUSPICIOUS_FACTOR = 20.0
_SUSPICIOUS_PGA = 10.0


@dataclass(frozen=True)
class Design:
    """What will be done to a rock motion.

    Attributes:
        pga: The RotD50 peak of the rock motion in g.
        pgar: That peak on 760 m/s rock. None where no correction is made.
        filters: Which components get which curve. The others pass through.
        record: The header line of the result.
        notes: What the user should know.
    """

    rock: Motion
    settings: Settings
    pga: float
    pgar: float | None
    filters: tuple[tuple[slice, Curve], ...]
    record: str
    notes: tuple[str, ...]

    def apply(self) -> Motion:
        """The site motion."""
        rock, settings = self.rock, self.settings
        values = rock.acceleration.copy()
        for rows, curve in self.filters:
            values[rows] = filter_rows(
                values[rows],
                rock.dt,
                curve,
                settings.low_taper,
                settings.high_taper,
                settings.phase,
            )
        return replace(rock, acceleration=values, comments=(self.record, *rock.comments))


def design(rock: Motion, site: Site | None, settings: Settings) -> Design:
    """Find the rock PGA and the factors. With no site, the motion is to stay as it is."""
    if rock.site_record is not None:
        raise InputError(
            f"the motion already carries a '# {MARK}' header line, so it would be amplified "
            "twice. Give the rock motion that it was made from."
        )
    pga = pga_g(rock)
    if site is None:
        return Design(rock, settings, pga, None, (), _record({"model": "none", "vs30": -1}), ())

    pgar = site.rock_pga(pga)
    count = 3 if settings.vertical == "amplify" else 2
    if settings.pga == "component":
        peaks = np.abs(rock.acceleration[:count]).max(axis=1) / G
        drives = [(slice(n, n + 1), site.rock_pga(float(peak))) for n, peak in enumerate(peaks)]
    else:
        drives = [(slice(0, count), pgar)]
    filters = tuple((rows, site.curve(drive)) for rows, drive in drives)

    notes = [*site.notes, *(note for _, drive in drives for note in site.range_notes(drive))]
    if pga > _SUSPICIOUS_PGA:
        notes.append(f"the rock PGA is {pga:.3g} g; check the unit in the file's header")
    curve = filters[0][1]
    if curve.log_factor.max() > np.log(_SUSPICIOUS_FACTOR):
        inside = np.minimum(curve.frequencies, 0.5 / rock.dt)
        largest = tapered(curve, inside, settings.low_taper, settings.high_taper).max()
        if largest > _SUSPICIOUS_FACTOR:
            notes.append(f"the factor reaches {largest:.3g}, which lifts noise; see --high-taper")

    record: dict[str, object] = {
        "model": site.model.name,
        "region": site.ground.region,
        "vs30": site.vs30,
        "vs30_ref": site.vs30_ref,
        "pgar_g": f"{pgar:.6g}",
        **{name: getattr(settings, name) for name in _RECORDED},
    }
    if settings.pga == "component":
        record["component_pgar_g"] = ",".join(f"{drive:.6g}" for _, drive in drives)
    if site.reference_lf != site.reference:
        record["vs30_ref_lf"] = settings.vs30_ref_lf
    if settings.coefficients and site.model.regions:
        record["coefficients"] = settings.coefficients.name
    if site.ground.profile:
        record |= {"host_kappa": site.reference.kappa, "target_kappa": site.ground.kappa}
    return Design(rock, settings, pga, pgar, filters, _record(record), tuple(notes))


def _record(entries: dict[str, object]) -> str:
    words = (f"{name}={'_'.join(option_text(value).split())}" for name, value in entries.items())
    return " ".join([MARK, VERSION, *words])
