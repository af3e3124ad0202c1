"""Every option of a run, each declared once."""

from __future__ import annotations

from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any

from . import options as parse
from .errors import InputError, unknown
from .options import Option, choice, option

LOW_TAPER = (0.05, 0.1)

CHOOSE_REFERENCE = (
    "the reference Vs30 is missing, and it is never guessed. Give --vs30-ref (vs30_ref in a "
    "settings file or in Python): the Vs30 in m/s of the rock profile that the simulation was "
    "made on. BBP's California and Japan models have had 500 since release 19.4, as in the name "
    "LABasin500; for another model, read codebase_<method>_hf_vref in its *_velmodel_config.txt."
)


@dataclass(frozen=True, kw_only=True)
class Settings:
    """The options of ``apply``, ``validate`` and ``compare``, named like their flags.

    Values may also be given as text, as in a settings file.

    >>> Settings(vs30_ref="500", high_taper="20,50").high_taper
    (20.0, 50.0)
    """

    vs30_ref: float | None = option(
        None, parse.velocity, "files", "V", "Vs30 (m/s) of the simulation's rock profile"
    )
    default_vs30: float | None = option(
        None, parse.velocity, "files", "V", "Vs30 (m/s) for stations that have none"
    )
    sim_id: str | None = option(
        None, str, "files", "ID", "which simulation to take where a folder holds several"
    )
    quantity: str = choice(
        "files",
        ("auto", "acceleration", "velocity"),
        "what a seismogram holds if neither its name nor its header says",
    )

    model: str = option(
        "regional", parse.word, "site", "NAME", "site model; see 'bbp-siteamp models'"
    )
    region: str = option(
        "auto", parse.word, "site", "NAME", "auto, bay-area, los-angeles or california"
    )
    coefficients: Path | None = option(
        None, parse.path, "site", "FILE", "your own table for the regional model"
    )
    vs30_ref_lf: float | None = option(
        None, parse.velocity, "site", "V", "reference Vs30 (m/s) below 1 Hz, if it differs"
    )
    pga: str = choice("site", ("rotd50", "component"), "the peak that drives the nonlinearity")
    vertical: str = choice("site", ("keep", "amplify"), "what to do with the vertical")
    phase: str = choice("site", ("zero", "minimum"), "phase of the filter")
    low_taper: tuple[float, float] | None = option(
        LOW_TAPER, parse.taper, "site", "F1,F2", "fade the factor in over this band (Hz), or none"
    )
    high_taper: tuple[float, float] | None = option(
        None, parse.taper, "site", "F1,F2", "fade the factor out over this band (Hz), or none"
    )
    linear_reference: bool = option(
        False, parse.flag, "site", None, "treat the simulation's own profile as linear"
    )
    host_profile: Path | None = option(
        None, parse.path, "site", "FILE", "profile model: the simulation's velocity profile"
    )
    target_profile: Path | None = option(
        None, parse.path, "site", "FILE", "profile model: the profile of stations that name none"
    )
    host_kappa: float | None = option(
        None, parse.kappa, "site", "S", "profile model: the simulation's kappa (s)"
    )
    target_kappa: float | None = option(
        None, parse.kappa, "site", "S", "profile model: the kappa (s) of stations that have none"
    )

    source: tuple[Path, ...] = option(
        (), parse.paths, "validation", "FILE", "BBP source file; repeat it for each segment"
    )
    observed: Path | None = option(None, parse.path, "validation", "DIR", "folder of recordings")
    gmm: tuple[str, ...] = option(
        (), parse.words, "validation", "A,B", "ground-motion models; all but bora-sigma by default"
    )
    kappa: float = option(
        0.042, parse.kappa, "validation", "S", "bora-sigma: kappa (s) of stations that have none"
    )
    stress: float = option(
        145.0, parse.positive, "validation", "BAR", "bora-sigma: stress parameter (bar)"
    )
    bora_table: str = choice(
        "validation", ("3", "2", "1"), "bora-sigma: Fourier table, paired with its duration table"
    )

    plots: str = choice("run", ("auto", "summary", "all", "none"), "which figures to draw")
    jobs: int | None = option(
        None, parse.count, "run", "N", "worker processes; by default one for each usable CPU"
    )
    scheduler: str | None = option(
        None, str, "run", "ADDRESS", "run on this Dask cluster, over a shared file system"
    )
    resume: bool = option(
        False, parse.flag, "resume", None, "skip stations done from the same input and settings"
    )

    def __post_init__(self) -> None:
        for spec in fields(self):
            value = getattr(self, spec.name)
            if value is not spec.default:
                object.__setattr__(self, spec.name, parse_option(spec.name, value))
        if self.low_taper and self.high_taper and self.low_taper[1] > self.high_taper[0]:
            raise InputError(
                "the low taper ends above the start of the high taper. Move them apart."
            )


OPTIONS: dict[str, Option] = {spec.name: spec.metadata["option"] for spec in fields(Settings)}
DEFAULTS: dict[str, Any] = {spec.name: spec.default for spec in fields(Settings)}


def parse_option(name: str, value: Any) -> Any:
    """Turn one option's text, or typed value, into its checked value. None is the default."""
    if name not in OPTIONS:
        raise unknown("option", name, OPTIONS)
    if value is None and OPTIONS[name].parse is not parse.taper:
        return DEFAULTS[name]
    try:
        return OPTIONS[name].parse(value)
    except InputError as error:
        raise InputError(f"{name.replace('_', '-')}: {error}") from None


def option_text(value: Any) -> str:
    """Write an option's value the way that a flag or a settings file takes it."""
    if isinstance(value, tuple):
        return ",".join(map(option_text, value))
    if isinstance(value, float):
        return f"{value:.12g}"
    return str(value).lower() if value is None or isinstance(value, bool) else str(value)
