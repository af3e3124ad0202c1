"""miniSEED, SAC and K-NET, which ObsPy reads, and ObsPy's streams."""

from __future__ import annotations

import io
import re
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import lru_cache, partial
from pathlib import Path
from typing import Any

import numpy as np

from ...values.errors import InputError
from ...values.notices import Doubt
from ...values.quantities import ACCELERATION, DISPLACEMENT, VELOCITY, Unit, find_unit
from ...values.settings import ReadOptions
from ...values.units import MAX_PEAK_G, MAX_SAMPLES, G
from ..text import peek, read_bytes, too_long
from .base import ChosenUnit, MotionFormat, Reading, Stored, choose_unit
from .names import extension
from .traces import Trace, component_name, read_traces
from .wording import Statement

_SAC_QUANTITIES = {6: DISPLACEMENT, 7: VELOCITY, 8: ACCELERATION}
_LCALDA = 432
_SAC_UNITS = {VELOCITY: "nm/s", ACCELERATION: "nm/s/s"}
_FROM_COUNTS = Doubt(
    "the files hold counts. Their mean was removed, and they were divided by the sensitivity. "
    "Nothing else was processed: no filter, and no correction for the instrument's response.",
    "from counts, otherwise unprocessed",
)

FindChannel = Callable[[Any], Any]
"""Gives the channel of an inventory that recorded one of ObsPy's traces, or None."""


def load_obspy(what: str) -> Any:
    """The module, or a message on how to get it."""
    try:
        import obspy
    except ImportError:
        raise InputError(
            f"{what} needs ObsPy. Install it with: pip install 'bbp-siteamp[obspy]'"
        ) from None
    return obspy


@contextmanager
def _parsing(path: Path, kind: str) -> Iterator[None]:
    """ObsPy raises errors of many classes, and only warns of a damaged record."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            warnings.filterwarnings("error", category=UserWarning, module=r"obspy\.io\.mseed")
            yield
    except InputError:
        raise
    except Exception as error:
        cause = " ".join(str(error).split())[:200]
        raise InputError(f"{path}: not a whole {kind} file ({cause}). Copy it again.") from None


def _read(kind: str, stored: Stored, options: ReadOptions) -> Reading:
    def traces(path: Path) -> list[Trace]:
        obspy, data = load_obspy(f"{path}: a {kind} file"), read_bytes(path)
        if kind == "SAC":  # With this flag ObsPy finds distances, and a wild longitude hangs it.
            data = data[:_LCALDA] + bytes(4) + data[_LCALDA + 4 :]
        with _parsing(path, kind):
            # From memory and in a named format, so that ObsPy guesses nothing.
            headers = obspy.read(io.BytesIO(data), format=kind, headonly=True)
            if sum(trace.stats.npts for trace in headers) > 3 * MAX_SAMPLES:
                raise too_long(path, MAX_SAMPLES)
            stream = obspy.read(io.BytesIO(data), format=kind)
            if kind == "MSEED" and len(data) % min(t.stats.mseed.record_length for t in stream):
                raise ValueError("its last record is cut short")
        return from_obspy(stream, path, options, partial(_channel_beside, path))

    return read_traces(stored, traces)


def from_obspy(stream: Any, path: Path, options: ReadOptions, find: FindChannel) -> list[Trace]:
    """Our traces for ObsPy's. ``path`` is for messages."""
    names = [trace.id for trace in stream]
    is_masked: Callable[[Any], bool] = np.ma.is_masked  # untyped in older numpy
    for trace in stream:
        if names.count(trace.id) > 1 or is_masked(trace.data):
            raise InputError(
                f"{path}: {trace.id} has a gap or an overlap. Give an unbroken record."
            )
    return [_trace(trace, path, options, find) for trace in stream]


def _trace(trace: Any, path: Path, options: ReadOptions, find: FindChannel) -> Trace:
    with np.errstate(invalid="ignore"):
        stats, values = trace.stats, np.array(trace.data, dtype=np.float64)
    if len(values) < 2 or not np.isfinite(values).all():
        raise InputError(f"{path}: {trace.id} is empty, or holds NaN. Give a whole record.")
    sac, channel = stats.get("sac", {}), find(trace)
    if "knet" in stats:
        if abs(len(values) * stats.delta - stats.knet.duration) >= 1:
            raise InputError(
                f"{path}: the samples do not fill the header's duration. Copy it again."
            )
        sensitivity: Unit | None = Unit(ACCELERATION, 100 * stats.calib)
    else:
        sensitivity = (
            _sensitivity(channel) if _are_counts(values) and "units" not in stats else None
        )
    if sensitivity and not options.force_units:
        values, unit = values - values.mean(), ChosenUnit(sensitivity, (_FROM_COUNTS,))
    else:
        unit = _stated_unit(trace, values, path, options)

    name = stats.channel
    if channel and None not in (channel.dip, channel.azimuth):
        name = _direction(float(channel.azimuth), float(channel.dip))
    elif "cmpinc" in sac and "cmpaz" in sac:
        name = _direction(float(sac["cmpaz"]), float(sac["cmpinc"]) - 90)
    name, comments = stats.get("bbp_siteamp", (name, ()))
    dt, start = float(f"{stats.delta:.7g}"), float(stats.starttime.timestamp)
    return Trace(path, name, values, dt, unit, start, tuple(comments))


def _are_counts(values: Any) -> bool:
    return bool((values == np.round(values)).all())


def _direction(degrees: float, dip: float) -> str:
    return component_name(round(degrees, 2)) if abs(dip) < 45 else "up" if dip < 0 else "down"


def _sensitivity(channel: Any) -> Unit | None:
    """The unit of one count."""
    known = channel and channel.response and channel.response.instrument_sensitivity
    unit = find_unit(known.input_units or "") if known and known.value else None
    if unit is None or unit.quantity == DISPLACEMENT:
        return None
    return Unit(unit.quantity, unit.scale / float(known.value))


def _stated_unit(trace: Any, values: Any, path: Path, options: ReadOptions) -> ChosenUnit:
    """These formats have no usual unit. SAC's nm is often not kept to, so it has to be likely."""
    quantity = _SAC_QUANTITIES.get(trace.stats.get("sac", {}).get("idep"))
    stated = Statement(
        tuple(filter(None, [trace.stats.get("units")])), (quantity,) if quantity else ()
    )
    if not (options.force_units or stated.units):
        if _are_counts(values) and values.any() and not quantity:
            raise InputError(
                f"{path}: {trace.id} holds counts, and no StationXML gives its sensitivity at "
                f"{trace.stats.starttime}. Put that file in the same folder."
            )
        if not options.units and not (quantity and np.abs(values).max() > MAX_PEAK_G * G):
            raise InputError(
                f"{path}: the file does not tell the unit of {trace.id}. Give it with --units, or "
                "with --observed-units for recordings."
            )
    return choose_unit(path, [(0, stated)], None, options, _SAC_UNITS)


def channel_in(inventory: Any, trace: Any) -> Any:
    """The channel of an inventory that recorded a trace, or None."""
    codes = {name: trace.stats[name] for name in ("network", "station", "location", "channel")}
    selected = inventory.select(**codes, time=trace.stats.starttime)
    return next((x for network in selected for station in network for x in station), None)


def _channel_beside(path: Path, trace: Any) -> Any:
    """The trace's channel in a StationXML of the same folder."""
    if not (station := trace.stats.station) or "knet" in trace.stats:
        return None
    files = [x for x in path.parent.iterdir() if extension(x.name) == "xml" and x.is_file()]
    for file in sorted(files, key=lambda x: (station not in x.name, x.name)):
        version = file.stat().st_mtime_ns
        has_station = station in _station_codes(file, version)
        if has_station and (channel := channel_in(_inventory(file, version), trace)):
            return channel
    return None


@lru_cache(maxsize=4096)
def _station_codes(path: Path, version: int) -> frozenset[str]:
    data = read_bytes(path) if b"FDSNStationXML" in peek(path) else b""
    codes = re.findall(rb"""<(?:\w+:)?Station\s[^>]*?\bcode=["']([^"']*)""", data)
    return frozenset(code.decode(errors="replace") for code in codes)


@lru_cache(maxsize=4)
def _inventory(path: Path, version: int) -> Any:
    with _parsing(path, "StationXML"):
        return load_obspy(str(path)).read_inventory(
            io.BytesIO(read_bytes(path)), format="STATIONXML"
        )


MINISEED = MotionFormat(
    name="miniSEED",
    opening=re.compile(rb"\A[\d \0]{6}[DRQM][ \0][\w ]{12}(?:[\x07\x08].|.[\x07\x08])", re.DOTALL),
    extensions=("mseed", "miniseed", "ms"),
    read=partial(_read, "MSEED"),
)
SAC = MotionFormat(
    name="SAC",
    opening=re.compile(rb"\A.{304}(?:[\x06\x07]\0\0\0|\0\0\0[\x06\x07])", re.DOTALL),
    extensions=("sac",),
    read=partial(_read, "SAC"),
)
KNET = MotionFormat(
    name="K-NET",
    opening=re.compile(rb"\AOrigin Time "),
    extensions=tuple(axis + sensor for axis in ("ns", "ew", "ud") for sensor in ("", "1", "2")),
    read=partial(_read, "KNET"),
)
