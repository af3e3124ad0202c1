"""``fit``: the regional model's coefficients from a flatfile."""

from __future__ import annotations

from argparse import Namespace
from collections.abc import Iterator, Mapping
from pathlib import Path

import numpy as np

from ..fitting.regional import FEWEST_IN_EVENT, RegionalFit, f0_column, fit_regional
from ..folders.lock import check_free
from ..formats.output import Table
from ..formats.tables.flatfile import Flatfile, read_flatfile
from ..formats.tables.flatfile_layouts import NGA_RESIDUALS
from ..formats.text import located
from ..gmms.ba18 import BA18
from ..gmms.base import EAS, Scenario
from ..measures.fourier import FREQUENCIES
from ..site_models.base import pga_at_760
from ..site_models.regions import BOXES, STATEWIDE, region_of
from ..studies.flatfile import DROPPED, account, writing
from ..studies.outcome import Outcome, conclude
from ..values.arguments import checked
from ..values.errors import InputError
from ..values.notices import Notices, log
from ..values.options import word
from ..values.units import Floats, Mask, PathLike
from ._flags import (
    Command,
    Parser,
    Purpose,
    add_flatfile,
    finish,
    flatfile_keywords,
)

SMOOTHING = 0.2
COEFFICIENTS = Table("coefficients.csv", f"freq_hz,f4,f5,{f0_column(STATEWIDE)}")
ESTIMATES = Table("estimates.csv", "coefficient,freq_hz,estimate,std_error")
BINS = Table("bins.csv", "freq_hz,vs30_low,vs30_high,vs30_mean,n,f1,f2,f2_std_error,significant")

_FARTHEST_KM, _WEAKEST_G = 300, 0.01
_BAND_HZ = (0.0999, 24.001)


@checked
def fit(
    flatfile: PathLike,
    output: PathLike,
    *,
    columns: Mapping[str, str] | None = None,
    units: str | None = None,
    where: Mapping[str, str] | None = None,
    keep_nonlinear: bool = False,
    smoothing: float = SMOOTHING,
) -> Outcome:
    """Do what ``bbp-siteamp fit`` does.

    ``keep_nonlinear`` keeps the published f4 and f5, and fits only f0. ``smoothing`` is the
    standard deviation in ln f of the Gaussian that smooths each coefficient. The other arguments
    are those of `score`.
    """
    if not 0 <= smoothing <= 2:
        raise InputError(f"a smoothing of {smoothing:g} is out of range. Give 0 to 2, in ln f.")
    folder, notices = Path(output), Notices()
    check_free(folder)
    data = read_flatfile(flatfile, columns, units, where)
    kind = _choose_records(data, columns or {}, notices)
    residuals = _residuals(data, kind)
    with located(data.path):
        result = fit_regional(
            data.records,
            residuals,
            _regions(data),
            keep_nonlinear=keep_nonlinear,
            smoothing=smoothing,
        )
    for frequency, used in result.used.items():
        lost = int((np.isfinite(residuals[frequency]) & ~used).sum())
        rule = f"at {frequency:.4g} Hz only: event has under {FEWEST_IN_EVENT} usable records"
        data.dropped += [(rule, lost)] * bool(lost)
    for warning in result.warnings:
        notices.warn(warning)
    (log.info if result.nonlinear else notices.warn)(result.verdict)

    names = [
        *COEFFICIENTS.columns,
        *(name for name in result.table if name not in COEFFICIENTS.columns),
    ]
    figures = ("residuals", "f2", "coefficients")
    report = None
    with writing(
        folder, "fit", data.path, (COEFFICIENTS, ESTIMATES, BINS, DROPPED), figures, notices
    ):
        table = zip(
            FREQUENCIES.tolist(), *(result.table[name].tolist() for name in names[1:]), strict=True
        )
        COEFFICIENTS.write(folder, table, more_columns=names[len(COEFFICIENTS.columns) :])
        ESTIMATES.write(folder, result.estimate_rows())
        BINS.write(folder, _bin_rows(result))
        DROPPED.write(folder, data.dropped)
        with notices.reporting():
            from ..reports.fit import write_report

            estimates = ESTIMATES.filled(result.estimate_rows())
            report = write_report(folder, data, residuals, result, estimates, notices)
    return conclude(notices, report)


def _choose_records(data: Flatfile, given: Mapping[str, str], notices: Notices) -> str:
    """Apply the rules that hold at all frequencies. Returns the key of the values to fit."""
    kinds = [k for k in ("residual", "eas") if k in given] or [
        k for k in ("residual", "eas") if k in data.spectra
    ]
    if len(kinds) != 1:
        raise InputError(
            f"{data.path}: a fit needs either Fourier amplitudes or rock residuals; response "
            "spectra cannot serve. Name one kind: --columns eas=EAS_{frequency}, or "
            "residual=R_{frequency}."
        )
    if data.layout is NGA_RESIDUALS:
        notices.warn(
            "these residuals are against a model that has a site term, so the fit gives what that "
            "term left over. It is a check, and no table to amplify with."
        )
    data.require("event", "station", "vs30", "rrup")
    if data.pgar_vs30:
        data.records = data.records.assign(
            pgar=data.records["pgar"] * pga_at_760(1, data.pgar_vs30)
        )
    if data.records["pgar"].isna().all():
        data.require("pga")
        pgar = list(map(pga_at_760, data.records["pga"], data.records["vs30"]))
        data.records = data.records.assign(pgar=pgar)
    data.require("pgar", *(("mag", "ztor") if kinds[0] == "eas" else ()))
    if kinds[0] == "eas" and (unknown := int(data.records["rake"].isna().sum())):
        data.remarks.append(f"{unknown} records have no rake, and are taken as not normal faulting")
    data.keep(data.records["rrup"] <= _FARTHEST_KM, f"Rrup over {_FARTHEST_KM} km")
    data.keep(data.records["pgar"] > _WEAKEST_G, f"rock PGA of {_WEAKEST_G} g or less")
    enough = data.records.groupby("event")["event"].transform("size") >= FEWEST_IN_EVENT
    data.keep(enough, f"event has under {FEWEST_IN_EVENT} records")
    account(data, notices)
    return kinds[0]


def _residuals(data: Flatfile, kind: str) -> dict[float, Floats]:
    """Against BA18 at 760 m/s, by frequency, with NaN outside each record's usable band."""
    table, records = data.spectra[kind], data.records
    f: Floats = table.columns.to_numpy(float)
    inside = (f >= _BAND_HZ[0]) & (f <= _BAND_HZ[1])
    if not inside.any():
        raise InputError(
            f"{data.path}: no {kind} column lies from 0.1 to 24 Hz. Check the pattern."
        )
    f, values = f[inside], table.to_numpy()[:, inside]
    if kind == "eas":
        values, at = np.log(values), np.maximum(f, FREQUENCIES[0])
        sources = (
            records[["mag", "rrup", "ztor", "rake"]].fillna({"rake": 0.0}).itertuples(name=None)
        )
        for row, (line, mag, rrup, ztor, rake) in zip(values, sources, strict=True):
            with located(data.path, line):
                rock = Scenario(mag=mag, vs30=760, rrup_km=rrup, ztor_km=ztor, rake=rake)
            row -= BA18.predict(rock, EAS, at).ln_median
    low, high = (records[name].to_numpy() for name in ("low_hz", "high_hz"))
    residuals = {}
    for frequency, column in zip(f.tolist(), values.T, strict=True):
        outside = (low > frequency * (1 + 1e-9)) | (high < frequency * (1 - 1e-9))
        residuals[frequency] = np.where(outside, np.nan, column)
        if lost := int(np.isnan(residuals[frequency]).sum()):
            data.dropped.append(
                (f"at {frequency:.4g} Hz only: no value, or outside the usable band", lost)
            )
    return residuals


def _regions(data: Flatfile) -> dict[str, Mask]:
    """The user's column if there is one, else the two boxes if stations have coordinates."""
    records = data.records
    if (records["region"] != "").any():
        named = np.array([word(name) for name in records["region"]])
        return {name: named == name for name in sorted(set(named.tolist()) - {"", STATEWIDE})}
    if records["lon"].isna().all():
        return {}
    boxed = np.array(list(map(region_of, records["lon"], records["lat"])))
    return {name: boxed == name for name in BOXES}


def _bin_rows(result: RegionalFit) -> Iterator[tuple[object, ...]]:
    for slopes in result.slopes:
        for b in slopes.bins:
            edges = b.low, b.high if np.isfinite(b.high) else None
            significant = "yes" if abs(b.f2.value) >= b.f2.error else "no"
            yield slopes.frequency, *edges, b.centre, b.n, b.f1, *b.f2, significant


def _add_arguments(parser: Parser) -> None:
    add_flatfile(
        parser, "event, station, rrup, vs30, pga, and residual or eas, as in eas=EAS_{frequency}"
    )
    parser.add_argument(
        "--keep-nonlinear", action="store_true", help="keep the published f4 and f5"
    )
    parser.add_argument(
        "--smoothing",
        type=float,
        default=SMOOTHING,
        metavar="WIDTH",
        help="in ln f (default: %(default)s)",
    )


def _run(parsed: Namespace) -> int:
    choices = {"keep_nonlinear": parsed.keep_nonlinear, "smoothing": parsed.smoothing}
    return finish(fit(parsed.flatfile, parsed.output, **choices, **flatfile_keywords(parsed)))


COMMAND = Command(Purpose.FIT, "fit the regional model to a flatfile", _add_arguments, _run)
