"""The usual spellings of a station table's columns, and their units."""

from __future__ import annotations

import re
from collections.abc import Sequence

from ...values.errors import InputError, quote
from ...values.units import G
from .delimited import key

_SPELLINGS = {
    "lon": "lon long longitude lng slon slong stlo stlon stlongitude stationlon stationlongitude",
    "lat": "lat latitude slat stla stlat stlatitude stationlat stationlatitude",
    # In order of preference: a table may well have both a code and a full name.
    "name": (
        "station stationid stationcode sta stat stn code site siteid stationname name sitename id "
        "rsn"
    ),
    "vs30": "vs30 v30",
    "vs30_ref": "vs30ref refvs30 referencevs30 vs30reference vref",
    "region": "region",
    "z1_m": "z1 z10 z1p0 z1pt0",
    "z2p5_m": "z2p5 z25 z2pt5",
    "low_hz": "low lowfreq lowestusable lowestusablefreq lowestusablefrequency luf fmin",
    "high_hz": "high highfreq highestusable highestusablefreq highestusablefrequency huf fmax",
    # BBP's headers use these two labels in either order. The lower corner is always first.
    "corner": "hpfreq lpfreq hipassfreq lopassfreq",
    "profile": "profile profilefile",
    "kappa": "kappa kappa0",
    "pgar_g": "pgar",
}
_FIELDS = {
    spelling: (field, rank)
    for field, spellings in _SPELLINGS.items()
    for rank, spelling in enumerate(spellings.split())
}
_DEGREES = dict.fromkeys(["", "deg", "degree", "degrees", "dd", "wgs84", "decimaldegrees"], 1.0)
_SPEEDS = {"": 1.0, "ms": 1.0, "msec": 1.0, "mps": 1.0, "ms1": 1.0, "kms": 1000.0, "fts": 0.3048}
_DEPTHS = {"m": 1.0, "km": 1000.0}
_OPENQUAKE = {"z1pt0": "m", "z2pt5": "km"}
_HERTZ = {"": 1.0, "hz": 1.0}
_UNITS = {
    "lon": _DEGREES | {"e": 1.0, "dege": 1.0},
    "lat": _DEGREES | {"n": 1.0, "degn": 1.0},
    "vs30": _SPEEDS,
    "vs30_ref": _SPEEDS,
    "z1_m": _DEPTHS,
    "z2p5_m": _DEPTHS,
    "low_hz": _HERTZ,
    "high_hz": _HERTZ,
    "corner": _HERTZ,
    "kappa": {"": 1.0, "s": 1.0, "sec": 1.0},
    "pgar_g": {"": 1.0, "g": 1.0, "cms2": 1 / G, "cmss": 1 / G, "gal": 1 / G, "percentg": 0.01},
}

Columns = dict[str, tuple[int, float]]
"""For each field of a station: its position in a row, and the factor to our unit."""


def identify(cell: str) -> tuple[str, int, str] | None:
    """The field that a header cell names, the spelling's rank, and the unit.

    >>> identify("Vs30 (km/s)"), identify("z2p5_m"), identify("elevation")
    (('vs30', 0, 'kms'), ('z2p5_m', 0, 'm'), None)
    """
    name, *bracketed = map(key, re.split(r"[(\[]", cell.replace("%", "percent"), maxsplit=1))
    if name in _FIELDS:
        return *_FIELDS[name], "".join(bracketed)
    for cut in range(min(len(name), 30), 0, -1):
        if (found := _FIELDS.get(name[:cut])) and name[cut:] in _UNITS.get(found[0], ()):
            return *found, name[cut:]
    return None


def is_header(cells: Sequence[str]) -> bool:
    """Whether a row names at least two of longitude, latitude and station."""
    fields = {found[0] for found in map(identify, cells) if found}
    return len(fields & {"lon", "lat", "name"}) >= 2


def unit_scale(field: str, unit: str, cell: str) -> float:
    """The factor to our unit, for a column that `identify` has named."""
    scale = _UNITS.get(field, {unit: 1.0}).get(unit or _OPENQUAKE.get(key(cell), ""))
    if scale is None:
        example = "z1_m or z1 (km)" if field.startswith("z") else "vs30 (m/s) or lon (deg)"
        raise InputError(
            f"the unit of column {quote(cell)} is missing or unknown. Name it like {example}."
        )
    return scale


def doubtful_depths(cell: str, scale: float, metres: Sequence[float]) -> str | None:
    """A remark, if a column of basin depths looks as if it were in the other unit."""
    deepest = max(metres, default=0.0) / scale
    if scale == 1 and 0 < deepest < 5:
        return f"the depths in {quote(cell)} are all under 5 m. If they are in km, name it so."
    if scale == 1000 and deepest > 50:
        return f"the depths in {quote(cell)} reach {deepest:g} km. If they are in m, name it so."
    return None


def map_columns(header: Sequence[str]) -> Columns:
    """Match a header's cells to a station's fields. Other columns are left alone."""
    columns: Columns = {}
    named = [(found, index) for index, found in enumerate(map(identify, header)) if found]
    for (field, _, unit), index in sorted(named, key=lambda n: n[0][1] * (n[0][0] == "name")):
        scale = unit_scale(field, unit, header[index])
        if field == "corner":
            field = "high_hz" if "low_hz" in columns else "low_hz"
        if field not in columns:
            columns[field] = index, scale
        elif field != "name" or key(header[index]) == key(header[columns[field][0]]):
            raise InputError(
                f"the columns {quote(header[columns[field][0]])} and {quote(header[index])} "
                "mean the same. Rename or remove one."
            )
    for field, column in (("lon", "lon"), ("lat", "lat"), ("name", "station")):
        if field not in columns:
            raise InputError(f"the header has no {column} column. Add one, or rename yours.")
    return columns
