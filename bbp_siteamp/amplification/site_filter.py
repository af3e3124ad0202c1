"""The filter that one rock motion gets at one site, and the header that records it."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from .._version import VERSION
from ..measures.checks import low_frequencies_only
from ..measures.intensity import pga_g
from ..values.errors import InputError
from ..values.motion import MARK, Motion
from ..values.notices import Doubt
from ..values.settings import FilterOptions, option_text
from ..values.units import G
from .curve import Curve
from .filtering import filter_rows, tapered
from .site import Site

_SUSPICIOUS_FACTOR = 20.0
_PGAR_TOO_LOW = Doubt(
    "the motion holds low frequencies only, so its PGAr is too low, and the soil too linear. "
    "Give a pgar_g column in the station list, or --pga gmm with --source.",
    "low frequencies only, so PGAr is too low",
)


@dataclass(frozen=True)
class SiteFilter:
    """What will be done to a rock motion.

    Attributes:
        pga: The RotD50 peak of the rock motion in g.
        pgar: That peak on 760 m/s rock, or the PGAr that was given. None for no correction.
        curves: Which components get which curve. The others pass through.
        header_line: The first header line of the result.
        notes: What the user should know.
        doubts: What may make the result wrong.
    """

    rock: Motion
    options: FilterOptions
    pga: float
    pgar: float | None
    curves: tuple[tuple[slice, Curve], ...]
    header_line: str
    notes: tuple[str, ...] = ()
    doubts: tuple[Doubt, ...] = ()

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


def design_filter(
    rock: Motion, site: Site | None, options: FilterOptions, given_pgar: float | None = None
) -> SiteFilter:
    """Find the PGAr, unless it is given, and the factors. With no site, nothing is to change."""
    if rock.site_record is not None:
        raise InputError(
            f"the motion already carries a '# {MARK}' header line, so it would be amplified "
            "twice. Give the rock motion that it was made from."
        )
    pga = pga_g(rock)
    if site is None:
        return SiteFilter(rock, options, pga, None, (), _header_line({"model": "none", "vs30": -1}))

    pgar = site.rock_pga(pga) if given_pgar is None else given_pgar
    by_component = options.pga == "component" and given_pgar is None
    count = 3 if options.vertical == "amplify" else 2
    if by_component:
        peaks = np.abs(rock.acceleration[:count]).max(axis=1) / G
        drives = [(slice(n, n + 1), site.rock_pga(float(peak))) for n, peak in enumerate(peaks)]
    else:
        drives = [(slice(0, count), pgar)]
    curves = tuple((rows, site.curve(drive)) for rows, drive in drives)

    notes = [*site.notes, *(note for _, drive in drives for note in site.range_notes(drive))]
    doubts = list(site.doubts)
    if site.model.nonlinear and given_pgar is None and low_frequencies_only(rock):
        doubts.append(_PGAR_TOO_LOW)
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
    if given_pgar is not None:
        entries["pgar_given"] = True
    if by_component:
        entries["component_pgar_g"] = ",".join(f"{drive:.6g}" for _, drive in drives)
    if site.reference_lf != site.reference:
        entries["vs30_ref_lf"] = site.host.vs30_lf
    if site.host.vs30_pga:
        entries["vs30_ref_pga"] = site.host.vs30_pga
    if site.model.user_table:
        entries["coefficients"] = site.model.user_table
    if site.ground.profile and site.reference:
        entries |= {"host_kappa": site.reference.kappa, "target_kappa": site.ground.kappa}
    line = _header_line(entries | dict(site.local.entries))
    return SiteFilter(rock, options, pga, pgar, curves, line, tuple(notes), tuple(doubts))


def _header_line(entries: dict[str, object]) -> str:
    words = (f"{name}={'_'.join(option_text(value).split())}" for name, value in entries.items())
    return " ".join([MARK, VERSION, *words])
