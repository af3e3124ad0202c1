"""The flatfiles that are known by their headers."""

from __future__ import annotations

from typing import NamedTuple

LABELS = ("event", "station", "region")
NUMBERS = (
    *("mag", "rjb", "rrup", "depth", "ztor", "rake"),
    *("vs30", "vs30_measured", "lon", "lat", "low_hz", "high_hz", "pga", "pgar"),
)
PATTERNS = ("psa", "eas", "residual")
ON_REQUEST = ("kappa", "stress", "z1", "duration")
"""Read only for a fit that uses them, so that other columns of these names do no harm."""
KEYS = (*LABELS, *NUMBERS, *PATTERNS, *ON_REQUEST)


class Layout(NamedTuple):
    """A kind of flatfile. ``columns`` gives each key's names, in order of preference."""

    name: str
    marks: tuple[str, ...]
    units: str
    columns: dict[str, tuple[str, ...]]


def _layout(name: str, marks: tuple[str, ...], units: str, **columns: str) -> Layout:
    return Layout(
        name, marks, units, {key: tuple(text.split("|")) for key, text in columns.items()}
    )


NGA_WEST2 = _layout(
    "NGA-West2",
    ("EQID", "Station Sequence Number"),
    "g",
    event="EQID",
    station="Station Sequence Number",
    mag="Earthquake Magnitude",
    rjb="Joyner-Boore Dist. (km)",
    rrup="ClstD (km)",
    depth="Hypocenter Depth (km)",
    ztor="Depth to Top Of Fault Rupture Model",
    rake="Rake Angle (deg)",
    vs30="Vs30 (m/s) selected for analysis",
    lon="Station Longitude",
    lat="Station Latitude",
    low_hz="Lowest Usable Freq - Ave. Component (Hz)",
    pga="PGA (g)",
    psa="T{period}S",
)
ESM = _layout(
    "ESM",
    ("network_code", "station_code", "rotD50_pga"),
    "cm/s2",
    event="event_id|esm_event_id",
    station="station_code",
    mag="Mw",
    rjb="JB_dist",
    rrup="rup_dist",
    depth="ev_depth_km",
    ztor="es_z_top",
    rake="es_rake",
    vs30="vs30_m_sec|vs30_m_s",
    lon="st_longitude",
    lat="st_latitude",
    pga="rotD50_pga",
    psa="rotD50_T{period}",
)
ITA18 = _layout(
    "ITA18",
    ("event_id", "station_id", "distance", "SA_0"),
    "cm/s2",
    event="event_id",
    station="station_id",
    mag="magnitude",
    rjb="distance",
    vs30="vs30",
    lon="station_lon",
    lat="station_lat",
    pga="SA_0",
    psa="SA_{period}",
)
NGA_RESIDUALS = _layout(
    "NGA-West2 EAS residuals",
    ("EQID", "SSN", "A1100", "LUF"),
    "g",
    event="EQID",
    station="SSN",
    mag="M",
    rjb="Rjb",
    rrup="Rrup",
    vs30="Vs30",
    low_hz="LUF",
    high_hz="HUF",
    z1="Z10",
    residual="T{period}",
)
GMPROCESS = _layout(
    "gmprocess",
    ("EarthquakeId", "StationID", "EarthquakeMagnitude"),
    "%g",
    event="EarthquakeId",
    station="StationID",
    mag="EarthquakeMagnitude",
    rjb="JoynerBooreDistance",
    rrup="RuptureDistance",
    depth="EarthquakeDepth",
    vs30="vs30",
    lon="StationLongitude",
    lat="StationLatitude",
    pga="PGA",
    psa="SA({period})",
)
PLAIN = _layout(
    "a table of your own",
    (),
    "g",
    **{key: key for key in (*LABELS, *NUMBERS)}
    | {key: f"{key}|{key}_km" for key in ("rjb", "rrup", "depth", "ztor")}
    | {"psa": "psa_{period}", "eas": "eas_{frequency}", "residual": "residual_{frequency}"}
    | {"kappa": "kappa|kappa_s", "stress": "stress|stress_bar", "z1": "z1|z1_km|z1_m"}
    | {"duration": "duration_{frequency}"},
)
LAYOUTS = (NGA_WEST2, ESM, ITA18, NGA_RESIDUALS, GMPROCESS, PLAIN)
