"""What a validation compares with: the source, the models and the recordings."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from ..folders.recordings import find_recordings
from ..formats.motions.base import Stored
from ..gmms import DEFAULT_GMMS, get_gmm
from ..gmms.base import GroundMotionModel
from ..tasks.earthquake import load_rupture
from ..validation.residuals import Reference, headline_bands
from ..values.errors import InputError
from ..values.rupture import Rupture
from ..values.settings import ValidationOptions, option_text
from ..values.station import Station
from ..values.units import Mask


class References(NamedTuple):
    """``bands`` holds every reference, with what its plain numbers cover."""

    rupture: Rupture | None
    gmms: tuple[GroundMotionModel, ...]
    recordings: dict[str, Stored | str]
    bands: dict[Reference, Mask]


def load_references(options: ValidationOptions, stations: Sequence[Station]) -> References:
    """Read and check them, before any motion is touched."""
    if options.gmm and not options.source:
        raise InputError("--gmm needs the earthquake. Give its source file with --source.")
    rupture = load_rupture(options.source, stations) if options.source else None
    gmms = tuple(map(get_gmm, options.gmm or DEFAULT_GMMS)) if rupture else ()
    recordings = find_recordings(options.observed, stations) if options.observed else {}
    recorded = [station for station in stations if station.name in recordings]
    bands = headline_bands(gmms, recorded, options.band)
    if options.band and bands and not any(band.any() for band in bands.values()):
        raise InputError(
            f"--band {option_text(options.band)} holds none of the frequencies that can be "
            "compared, which lie from 0.1 to 100 Hz at most. Give it in Hz, and widen it."
        )
    return References(rupture, gmms, recordings, bands)
