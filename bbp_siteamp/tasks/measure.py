"""One station of a study: measure its motions in every run, and compare them."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ..formats import spectra as formats
from ..formats.output import carries, csv_bytes, remove, write_file
from ..gmms.base import GroundMotionModel, Scenario
from ..measures.distances import Distances, distances
from ..measures.fourier import smoothed_eas
from ..measures.intensity import intensities
from ..measures.response import response_spectra
from ..validation.pool import Place, Sample
from ..validation.residuals import (
    HERTZ,
    OBSERVED,
    Reference,
    Spectra,
    Targets,
    ln_spectra,
    model_target,
    recorded_targets,
    residuals,
)
from ..values.errors import InputError, SiteampError
from ..values.motion import Motion
from ..values.rupture import Rupture
from ..values.station import Station
from .motions import SITE, Files, JudgedMotion, MotionSupply, StationMotions
from .reading import read_recording
from .tables import MISSING, OK, Measured

_AXIS_CELLS = {
    measure: [b"%.7g,%.7g," % (f, 1 / f) for f in hertz.tolist()]
    for measure, hertz in HERTZ.items()
}


@dataclass(frozen=True)
class Comparison:
    """Which motions are compared with what, and the folder for their spectra."""

    folder: Path
    supply: MotionSupply
    rupture: Rupture | None
    gmms: tuple[GroundMotionModel, ...]


class StationFiles(NamedTuple):
    """``runs`` holds each run's label, the stem of its spectra, and its files or their absence."""

    station: Station
    runs: list[tuple[str, Path, Files | str]]
    recording: tuple[Path, ...]


@dataclass
class StationSpectra:
    """What comes back from a station. It holds no waveform.

    Attributes:
        targets: For the first run, what each motion was compared with.
        rock_pga: The first run's, in g, where the rock motion was seen.
        warnings: Those that other stations may share.
    """

    station: Station
    distances: Distances | None
    vs30: float = math.nan
    pgar: float = math.nan
    rock_pga: float = math.nan
    measured: list[Measured] = field(default_factory=list)
    samples: list[Sample] = field(default_factory=list)
    residual_rows: bytes = b""
    targets: dict[str, Targets] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)

    @property
    def place(self) -> Place:
        """What the station's residuals are plotted against."""
        rrup = self.distances.rrup if self.distances else math.nan
        return Place(self.station.lon, self.station.lat, self.vs30, rrup, self.pgar)


def spectra_files(folder: Path, motion: str, stem: Path | str) -> list[Path]:
    """A motion's ``.rd50``, ``.rd100`` and ``.eas``. All but the site motion's have a subfolder."""
    inner = folder / "spectra" / ("" if motion == SITE else motion)
    return [inner / f"{stem}{suffix}" for suffix in formats.SUFFIXES]


def measure_station(comparison: Comparison, files: StationFiles) -> StationSpectra:
    """A run counts with all of its motions or with none, so that they stay comparable."""
    station = files.station
    where = distances(comparison.rupture, station.lon, station.lat) if comparison.rupture else None
    found = StationSpectra(station, where)
    recorded = _recorded(comparison, files, found)
    models = _Models(comparison, found)
    pgars = []
    for run, stem, paths in files.runs:
        try:
            if isinstance(paths, str):
                raise InputError(paths)
            motions = comparison.supply.motions(station, paths, need_vs30=bool(comparison.gmms))
            _measure_run(comparison, found, run, stem, motions, recorded, models)
            pgars.append(motions.pgar)
        except SiteampError as error:
            for name in comparison.supply.names:
                found.measured.append(Measured(name, run, station.name, note=str(error)))
                for path in spectra_files(comparison.folder, name, stem):
                    if carries(path, formats.SIGNATURE):
                        remove(path)
    if pgars and min(pgars) > 0:
        found.pgar = float(np.exp(np.mean(np.log(pgars))))
    found.residual_rows = b"".join(_residual_rows(station, sample) for sample in found.samples)
    return found


def _measure_run(
    comparison: Comparison,
    found: StationSpectra,
    run: str,
    stem: Path,
    motions: StationMotions,
    recorded: Targets,
    models: _Models,
) -> None:
    rows, samples, targets = [], [], {}
    for name, motion in motions.judged.items():
        spectra, row = _measure(comparison, motion.make(), name, run, found.station.name, stem)
        predicted, refusals = models.targets(motion)
        targets[name] = recorded | predicted
        rows.append(
            row._replace(note="; ".join(filter(None, (row.note, *motion.notes, *refusals))))
        )
        samples.append(Sample(name, run, spectra, residuals(spectra, targets[name])))
    if not found.samples:
        found.targets, found.vs30, found.rock_pga = targets, motions.vs30, motions.rock_pga
    found.measured += rows
    found.samples += samples


def _measure(
    comparison: Comparison, motion: Motion, name: str, run: str, station: str, stem: Path | str
) -> tuple[Spectra, Measured]:
    response, (frequencies, eas) = response_spectra(motion), smoothed_eas(motion)
    columns = response.psa_north, response.psa_east, response.rotd50, response.rotd100
    rd50, rd100, eas_file = spectra_files(comparison.folder, name, stem)
    write_file(rd50, formats.format_rotd(station, response.periods, columns[:3]))
    write_file(rd100, formats.format_rotd(station, response.periods, columns))
    write_file(eas_file, formats.format_eas(station, frequencies, eas))
    note = "" if response.rotd50.any() else "the horizontals are zero, so there are no residuals"
    row = Measured(name, run, station, *intensities(motion), OK, note)
    return ln_spectra(eas, response.rotd50), row


def _recorded(comparison: Comparison, files: StationFiles, found: StationSpectra) -> Targets:
    row, targets = Measured(OBSERVED, "", files.station.name), {}
    if files.recording:
        try:
            recording = read_recording(files.recording)
            spectra, row = _measure(comparison, recording, OBSERVED, "", row.station, row.station)
            targets = recorded_targets(files.station, spectra)
        except SiteampError as error:
            row = row._replace(note=str(error))
        found.measured.append(row)
    elif comparison.supply.settings.observed:
        found.measured.append(row._replace(status=MISSING, note="no recording, so left out"))
    return targets


class _Models:
    """The models' predictions at one station. Each ground is worked out once, for all runs."""

    def __init__(self, comparison: Comparison, found: StationSpectra) -> None:
        self._comparison, self._found = comparison, found
        self._known: dict[Scenario, tuple[Targets, list[str]]] = {}

    def targets(self, motion: JudgedMotion) -> tuple[Targets, list[str]]:
        """What a motion is compared with, and the reasons of any model that has no value."""
        rupture, where = self._comparison.rupture, self._found.distances
        if not (rupture and where and motion.vs30):
            return {}, []
        settings, station = self._comparison.supply.settings, self._found.station
        z1, z2p5, kappa = (
            (None, None, None) if motion.on_rock else (station.z1_m, station.z2p5_m, station.kappa)
        )
        scenario = Scenario(
            mag=rupture.magnitude,
            vs30=motion.vs30,
            rake=where.segment.rake,
            dip=where.segment.dip,
            ztor_km=rupture.depth_to_top,
            zhyp_km=rupture.hypocentre_depth,
            width_km=where.segment.width,
            rrup_km=where.rrup,
            rjb_km=where.rjb,
            rx_km=where.rx,
            ry0_km=where.ry0,
            z1_km=z1 and z1 / 1000,
            z25_km=z2p5 and z2p5 / 1000,
            kappa=settings.kappa if kappa is None else kappa,
            stress=settings.stress,
            bora_table=int(settings.bora_table),
        )
        if scenario not in self._known:
            targets, refusals = self._known[scenario] = {}, []
            for gmm in self._comparison.gmms:
                self._found.warnings += gmm.outside(scenario)
                for measure in gmm.spans:
                    try:
                        targets[Reference(measure, gmm.name)] = model_target(gmm, measure, scenario)
                    except InputError as error:
                        refusals.append(str(error))
        return self._known[scenario]


def _residual_rows(station: Station, sample: Sample) -> bytes:
    rows = []
    for reference, values in sample.residuals.items():
        start = csv_bytes([(sample.motion, sample.run, station.name, *reference)])[:-1] + b","
        cells = zip(_AXIS_CELLS[reference.measure], values.tolist(), strict=True)
        rows += [b"%s%s%.6f\n" % (start, axis, x) for axis, x in cells if not math.isnan(x)]
    return b"".join(rows)
