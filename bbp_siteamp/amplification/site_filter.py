"""The filter that one rock motion gets at one site, and the header that records it."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from .._version import VERSION
from ..measures.intensity import pga_g
from ..values.errors import InputError
from ..values.motion import MARK, Motion
from ..values.settings import FilterOptions, option_text
from ..values.units import G
from .filtering import filter_rows, tapered
from .site import Curve, Site

_SUSPICIOUS_FACTOR = 20.0
_SUSPICIOUS_PGA = 10.0


@dataclass(frozen=True)
class SiteFilter:
    """What will be done to a rock motion.

    Attributes:
        pga: The RotD50 peak of the rock motion in g.
        pgar: That peak on 760 m/s rock. None where no correction is made.
        curves: Which components get which curve. The others pass through.
        header_line: The first header line of the result.
        notes: What the user should know.
    """

    rock: Motion
    options: FilterOptions
    pga: float
    pgar: float | None
    curves: tuple[tuple[slice, Curve], ...]
    header_line: str
    notes: tuple[str, ...]

    def apply(self) -> Motion:
        """The site motion."""
        rock, options = self.rock, self.options
        values = rock.acceleration.copy()
        for rows, curve in self.curves:
            values[rows] = filter_rows(
                values[rows],
                rock.dt,
                curve,
                options.low_taper,
                options.high_taper,
                options.phase,
            )
        return replace(rock, acceleration=values, comments=(self.header_line, *rock.comments))


def design_filter(rock: Motion, site: Site | None, options: FilterOptions) -> SiteFilter:
    """Find the rock PGA and the factors. With no site, the motion is to stay as it is."""
    if rock.site_record is not None:
        raise InputError(
            f"the motion already carries a '# {MARK}' header line, so it would be amplified "
            "twice. Give the rock motion that it was made from."
        )
    pga = pga_g(rock)
    if site is None:
        return SiteFilter(
            rock, options, pga, None, (), _header_line({"model": "none", "vs30": -1}), ()
        )

    pgar = site.rock_pga(pga)
    count = 3 if options.vertical == "amplify" else 2
    if options.pga == "component":
        peaks = np.abs(rock.acceleration[:count]).max(axis=1) / G
        drives = [(slice(n, n + 1), site.rock_pga(float(peak))) for n, peak in enumerate(peaks)]
    else:
        drives = [(slice(0, count), pgar)]
    curves = tuple((rows, site.curve(drive)) for rows, drive in drives)

    notes = [*site.notes, *(note for _, drive in drives for note in site.range_notes(drive))]
    if pga > _SUSPICIOUS_PGA:
        notes.append(f"the rock PGA is {pga:.3g} g; check the unit in the file's header")
    curve = curves[0][1]
    if curve.log_factor.max() > np.log(_SUSPICIOUS_FACTOR):
        inside = np.minimum(curve.frequencies, 0.5 / rock.dt)
        largest = tapered(curve, inside, options.low_taper, options.high_taper).max()
        if largest > _SUSPICIOUS_FACTOR:
            notes.append(f"the factor reaches {largest:.3g}, which lifts noise; see --high-taper")

    entries: dict[str, object] = {
        "model": site.model.name,
        "region": site.ground.region,
        "vs30": site.vs30,
        "vs30_ref": site.vs30_ref,
        "pgar_g": f"{pgar:.6g}",
        **{name: getattr(options, name) for name in FilterOptions.names()},
    }
    if options.pga == "component":
        entries["component_pgar_g"] = ",".join(f"{drive:.6g}" for _, drive in drives)
    if site.reference_lf != site.reference:
        entries["vs30_ref_lf"] = site.host.vs30_lf
    if site.model.user_table:
        entries["coefficients"] = site.model.user_table
    if site.ground.profile:
        entries |= {"host_kappa": site.reference.kappa, "target_kappa": site.ground.kappa}
    return SiteFilter(rock, options, pga, pgar, curves, _header_line(entries), tuple(notes))


def _header_line(entries: dict[str, object]) -> str:
    words = (f"{name}={'_'.join(option_text(value).split())}" for name, value in entries.items())
    return " ".join([MARK, VERSION, *words])
