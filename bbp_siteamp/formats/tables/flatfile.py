"""Flatfiles: tables with one row for each recording of an earthquake."""

from __future__ import annotations

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ...values.errors import InputError, place, quote, unknown
from ...values.quantities import ACCELERATION, parse_unit
from ...values.units import VS30_RANGE, Floats, G, PathLike
from ..numbers import MISSING, is_number, parse_number
from . import flatfile_layouts as layouts
from .delimited import Sheet, lookalikes, read_sheet
from .flatfile_layouts import KEYS, LABELS, NUMBERS, PATTERNS, Layout
from .station_columns import identify

REPEATED = "a copy of an earlier row"

_ESM_UNFIT = {
    "the sensor is below the surface": ("sensor_depth_m",),
    "triggered late": ("late_triggered_flag_01", "late_triggered_event_01"),
}
_INFERRED = re.compile("infer|prox|topo|slope|geol|estim|deriv|assum", re.IGNORECASE)
_PLACEHOLDER = re.compile(r"\{(period|frequency)\}")
_POSSIBLE = {
    "mag": (-3, 10, "magnitude units"),
    "rjb": (0, 21_000, "km"),
    "rrup": (0, 21_000, "km"),
    "vs30": (*VS30_RANGE, "m/s"),
    "kappa": (-0.5, 1, "s"),
    "stress": (1e-3, 1e5, "bar"),
    "z1": (0, 30, "km"),
    "lat": (-90, 90, "degrees"),
    "pga": (0, 10, "g, after --units"),
    "pgar": (0, 10, "g, after --units"),
}
_HINT = "If this is no published flatfile, name its columns with --columns event=COLUMN,..."
_POINT_SOURCE_MAG = 5.5
_USABLE_FACTOR = 1.25  # times a high-pass corner, as in NGA-West2


@dataclass
class Flatfile:
    """The records that are left, and an account of the others.

    Attributes:
        records: A column for every key but the spectra, NaN or empty where unknown, with
            accelerations in g. The index is the line number.
        spectra: By key (``psa``, ``eas``, ``residual``), a column for each frequency in Hz.
        dropped: Each rule, and how many records it dropped.
        remarks: How gaps were filled.
        pgar_vs30: The Vs30 in m/s of the rock that ``pgar`` is for, if that is not 760.
        warnings: What is doubtful about the table.
    """

    path: Path
    layout: Layout
    records: pd.DataFrame
    spectra: dict[str, pd.DataFrame]
    dropped: list[tuple[str, int]] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)
    pgar_vs30: float | None = None
    warnings: list[str] = field(default_factory=list)

    def keep(self, which: ArrayLike, rule: str) -> None:
        """Drop all other records, under a rule that says what is wrong with them."""
        mask = np.asarray(which, dtype=bool)
        self.dropped.append((rule, int((~mask).sum())))
        self.records = self.records[mask]
        self.spectra = {key: table[mask] for key, table in self.spectra.items()}

    def require(self, *keys: str) -> None:
        """Drop the records that lack any of these."""
        for key in keys:
            known = self.records[key] != "" if key in LABELS else self.records[key].notna()
            if len(known) and not known.any():
                raise InputError(
                    f"{self.path}: no record has a value for {key}. Name its column with "
                    f"--columns {key}=COLUMN."
                )
            self.keep(known, f"no {key}")


def numbers(sheet: Sheet, name: str) -> Floats:
    """A column's numbers, with NaN for a blank, ``NA`` and -999, and with 1 for true."""
    values = sheet.numbers(name, flags=True)
    return np.where(values == -999, np.nan, values)


def labels(sheet: Sheet, name: str) -> list[str]:
    """A column's names as typed, with an empty one for a blank, ``NA`` and -999."""
    absent = MISSING | {"-999", "-999.", "-999.0"}
    return ["" if cell.lower() in absent else cell for cell in sheet.texts(name)]


def read_flatfile(
    path: PathLike,
    columns: Mapping[str, str] | None = None,
    units: str | None = None,
    where: Mapping[str, str] | None = None,
    also: Collection[str] = (),
) -> Flatfile:
    """Read a known flatfile, or any table whose ``columns`` are mapped to our keys.

    ``where`` keeps only the rows that have these values in these columns. ``also`` names those
    of `layouts.ON_REQUEST` that are to be read.
    """
    given = dict(columns or {})
    for key in given.keys() - set(KEYS):
        raise unknown("key in --columns", key, KEYS)
    events = (name for layout in layouts.LAYOUTS for name in layout.columns["event"])
    sheet = read_sheet(
        path, [given["event"]] if "event" in given else list(dict.fromkeys(events)), _HINT
    )
    return as_flatfile(sheet, given, units, where, also)


def layout_of(sheet: Sheet) -> Layout:
    """The kind of flatfile that a table's header shows."""
    return next(x for x in layouts.LAYOUTS if all(sheet.find(m) is not None for m in x.marks))


def as_flatfile(
    sheet: Sheet,
    given: Mapping[str, str],
    units: str | None,
    where: Mapping[str, str] | None,
    also: Collection[str] = (),
) -> Flatfile:
    """`read_flatfile`, for a table that has been split already."""
    if units is not None and parse_unit(units).quantity != ACCELERATION:
        raise InputError(f"{quote(units)} is no unit of acceleration. Give g, %g, cm/s2 or m/s2.")
    layout = layout_of(sheet)
    sheet, dropped = _select(sheet, where or {})
    scale = parse_unit(units or layout.units).scale / G

    records, names = pd.DataFrame(index=sheet.lines), {}
    for key in (*LABELS, *NUMBERS, *(key for key in also if key != "duration")):
        if name := given.get(key) or _first(sheet, layout.columns.get(key, ())):
            names[key] = name
            records[key] = labels(sheet, name) if key in LABELS else numbers(sheet, name)
        else:
            records[key] = "" if key in LABELS else np.nan
    spectra = {}
    for key in (*PATTERNS, *{"duration"} & set(also)):
        pattern = given.get(key) or "".join(layout.columns.get(key, ()))
        if pattern and (found := spectrum(sheet, pattern, insist=key in given)):
            spectra[key] = pd.DataFrame(found, index=sheet.lines)
    flatfile = Flatfile(sheet.path, layout, records, spectra, dropped)
    _complete(flatfile, sheet, given)

    for key in ("pga", "pgar"):  # ESM's peaks are signed, and a peak of zero is no value
        records[key] = records[key].abs().replace(0, np.nan) * scale
    for key in spectra.keys() - {"residual"}:
        sheet.refuse(
            (spectra[key] < 0).any(axis=1).to_numpy() & (layout is not layouts.ESM),
            f"a value of {key} is below zero. Give amplitudes, not their logarithms, and leave a "
            "missing one blank.",
        )
        spectra[key] = spectra[key].abs().replace(0, np.nan) * (1 if key == "duration" else scale)
    for key in ("low_hz", "high_hz", "vs30"):
        records[key] = records[key].where(records[key] > 0)
    if "z1" in names:
        in_m = (identify(names["z1"]) or ("",))[-1] == "m"
        records["z1"] = records["z1"].where(records["z1"] >= 0) / (1000 if in_m else 1)
    for key in (key for key in _POSSIBLE if key in records):
        low, high, unit = _POSSIBLE[key]
        if len(bad := records[key][(records[key] < low) | (records[key] > high)]):
            raise InputError(
                f"{place(sheet.path, bad.index[0])}, column {quote(names.get(key, key))}: {key} of "
                f"{bad.iloc[0]:g} is impossible. It must be {low:g} to {high:g} {unit}."
            )
    _drop_unfit(flatfile, sheet)
    alike = (lookalikes(flatfile.records[key], f"{key}s") for key in ("event", "station"))
    flatfile.warnings += sheet.warnings(*alike)
    if "kappa" in also and sheet.find("counts") is not None and "0" in sheet.texts("counts"):
        flatfile.warnings.append("some records do not count. --where counts=1 leaves them out.")
    return flatfile


def _drop_unfit(flatfile: Flatfile, sheet: Sheet) -> None:
    """Drop copies, and what ESM marks as no whole record of the ground's surface."""
    table = pd.concat([flatfile.records, *flatfile.spectra.values()], axis=1, ignore_index=True)
    named = (flatfile.records[["event", "station"]] != "").all(axis=1)
    unfit = {}
    for rule, names in _ESM_UNFIT.items() if flatfile.layout is layouts.ESM else ():
        if name := _first(sheet, names):
            unfit[rule] = pd.Series(np.abs(numbers(sheet, name)) > 0, sheet.lines)
            table = table[~unfit[rule][table.index]]
    unfit[REPEATED] = table.duplicated() & named[table.index]
    for rule, mask in unfit.items():
        if (present := mask[flatfile.records.index]).any():
            flatfile.keep(~present, rule)


def _first(sheet: Sheet, names: Sequence[str]) -> str | None:
    return next((name for name in names if sheet.find(name) is not None), None)


def _select(sheet: Sheet, where: Mapping[str, str]) -> tuple[Sheet, list[tuple[str, int]]]:
    dropped = []
    for name, wanted in where.items():
        cells, number = sheet.texts(name), parse_number(wanted) if is_number(wanted) else None
        same = {
            c for c in set(cells) if c == wanted or (is_number(c) and parse_number(c) == number)
        }
        if not same:
            raise InputError(
                f"{sheet.path}: {unknown(f'value of {name}', wanted, sorted(set(cells))[:30])}"
            )
        sheet = sheet.select([cell in same for cell in cells])
        dropped.append((f"{name} is not {wanted}", len(cells) - len(sheet.rows)))
    return sheet, dropped


def spectrum(sheet: Sheet, pattern: str, *, insist: bool) -> dict[float, Floats]:
    """The columns that a pattern matches, by rising frequency. 0.2 may also be 0_2 or 0p2."""
    parts = _PLACEHOLDER.split(pattern)
    if len(parts) != 3:
        raise InputError(
            f"{quote(pattern)} is not a pattern. Put {{period}} or {{frequency}} where the number "
            "stands, as in SA_{period}."
        )
    regex = re.compile(
        rf"{re.escape(parts[0])}(\d+(?:[._p]\d*)?){re.escape(parts[2])}", re.IGNORECASE
    )
    found: dict[float, Floats] = {}
    for name in sheet.header:
        if (match := regex.fullmatch(name)) and (x := float(re.sub("[_pP]", ".", match[1]))):
            if (frequency := 1 / x if parts[1] == "period" else x) in found:
                raise InputError(
                    f"{place(sheet.path, sheet.header_line)}: {quote(name)} repeats the {parts[1]} "
                    "of another column. Remove one."
                )
            found[frequency] = numbers(sheet, name)
    if insist and not found:
        raise InputError(
            f"{place(sheet.path, sheet.header_line)}: no column matches {quote(pattern)}. "
            "Correct it."
        )
    return dict(sorted(found.items()))


def _complete(flatfile: Flatfile, sheet: Sheet, given: Mapping[str, str]) -> None:
    """Do what a known layout needs beyond its names, for the keys that the user did not map."""
    records, layout = flatfile.records, flatfile.layout

    def column(*names: str) -> Floats:
        name = _first(sheet, names)
        return numbers(sheet, name) if name else np.full(len(records), np.nan)

    def fill(key: str, values: Floats, source: str | None = None) -> None:
        gaps = records[key].isna().to_numpy() & ~np.isnan(values)
        if key not in given and gaps.any():
            records[key] = np.where(gaps, values, records[key])
            if source:
                flatfile.remarks.append(f"{gaps.sum()} records take their {key} from {source}")

    if layout is layouts.NGA_WEST2 and (name := _first(sheet, ["Measured/Inferred Class"])):
        fill(
            "vs30_measured",
            np.array([cell in ("0", "0.", "0.0") for cell in sheet.texts(name)], float),
        )
    elif layout is layouts.NGA_RESIDUALS:
        fill("pgar", column("A1100"))
        flatfile.pgar_vs30 = None if "pgar" in given else 1100.0
    elif layout is layouts.GMPROCESS:
        fill("low_hz", _USABLE_FACTOR * np.fmax(column("H1Highpass"), column("H2Highpass")))
        fill("high_hz", np.fmin(column("H1Lowpass"), column("H2Lowpass")) / _USABLE_FACTOR)
    elif layout is layouts.ESM:
        if "station" not in given:
            codes = zip(sheet.texts("network_code"), records["station"], strict=True)
            records["station"] = [code and f"{network}.{code}" for network, code in codes]
        fill("mag", column("EMEC_Mw"), "EMEC_Mw")
        small = np.where(records["mag"] <= _POINT_SOURCE_MAG, column("epi_dist"), np.nan)
        fill("rjb", small, f"the epicentral distance, at M {_POINT_SOURCE_MAG} or less")
        method = _first(sheet, ["vs30_meas_type"])
        inferred = (
            [bool(_INFERRED.search(cell)) for cell in sheet.texts(method)] if method else False
        )
        fill("vs30_measured", np.where(records["vs30"].notna() & ~np.array(inferred), 1.0, 0.0))
        fill("vs30", column("vs30_m_sec_WA", "vs30_m_s_wa"), "the topographic slope")
        fill("low_hz", _USABLE_FACTOR * np.fmax(column("U_hp"), column("V_hp")))
        fill("high_hz", np.fmin(column("U_lp"), column("V_lp")) / _USABLE_FACTOR)
        fill(
            "pga",
            np.sqrt(np.abs(column("U_pga") * column("V_pga"))),
            "the geometric mean of U and V",
        )
        if "psa" not in given and "psa" in flatfile.spectra:
            u, v = (spectrum(sheet, f"{axis}_T{{period}}", insist=False) for axis in "UV")
            means = {f: np.sqrt(np.abs(u[f] * v[f])) for f in u.keys() & v.keys()}
            flatfile.spectra["psa"] = flatfile.spectra["psa"].fillna(
                pd.DataFrame(means, sheet.lines)
            )
