"""The commands that evaluate models, with no seismogram."""

from __future__ import annotations

import math
import sys
from argparse import Namespace
from pathlib import Path

import numpy as np

from ..formats.output import csv_text
from ..values import options
from ..values.errors import InputError
from ..values.settings import Settings
from .arguments import Commands, add_command, add_options, each, given_options


def add_commands(commands: Commands) -> None:
    """Add ``factors``, ``predict`` and ``models``."""
    parser = add_command(commands, "factors", "print site factors, before any taper", _factors)
    parser.add_argument("--vs30", metavar="V[,V]", help="the site's Vs30 (m/s)")
    parser.add_argument("--pgar", metavar="G[,G]", help="the PGA (g) on 760 m/s rock")
    parser.add_argument(
        "--model", dest="models", metavar="A,B", help="site models (default: regional)"
    )
    parser.add_argument("--region", dest="column", metavar="NAME", help="default: california")
    parser.add_argument("--frequencies", metavar="F,F", help="in Hz (default: 301 from 0.1 to 100)")
    parser.add_argument("--plot", metavar="FILE", help="also draw them, as .png, .pdf or .svg")
    unused = ("model", "region", "pga", "vertical", "phase", "low_taper", "high_taper")
    add_options(parser, ("vs30_ref", "site"), without=unused)

    parser = add_command(commands, "predict", "evaluate a ground-motion model on a table", _predict)
    parser.add_argument(
        "scenarios", metavar="SCENARIOS.csv", help="one scenario and period or frequency a row"
    )
    names = "ba18, ask14, bssa14, cb14, cy14 or bora-sigma"
    parser.add_argument("--gmm", dest="name", required=True, metavar="NAME", help=names)
    add_options(parser, ("kappa", "stress", "bora_table"))

    add_command(commands, "models", "list the site models", _models)


def _not_negative(text: str) -> float:
    if (value := options.number(text)) < 0:
        raise InputError(f"{text} is below zero. Give zero or more.")
    return value


def _factors(parsed: Namespace) -> int:
    from ..measures.fourier import FREQUENCIES
    from ..runs.factors import column_names, compute_factors, plot_factors
    from ..runs.notices import Notices

    settings = Settings(
        **given_options(parsed) | ({"region": parsed.column} if parsed.column else {})
    )
    frequencies = np.array(each("--frequencies", parsed.frequencies, _not_negative) or FREQUENCIES)
    factors = compute_factors(
        options.words(parsed.models or "") or [settings.model],
        each("--vs30", parsed.vs30, options.velocity),
        each("--pgar", parsed.pgar, _not_negative),
        frequencies,
        settings,
        Notices(),
    )
    if parsed.plot:
        plot_factors(Path(parsed.plot), frequencies, factors)
    rows = np.column_stack([frequencies, *factors.values()]).tolist()
    sys.stdout.write(csv_text([["frequency_hz", *column_names(factors)], *rows]))
    return 0


def _predict(parsed: Namespace) -> int:
    from ..runs.predict import predict_table

    sys.stdout.write(
        csv_text(predict_table(parsed.name, parsed.scenarios, Settings(**given_options(parsed))))
    )
    return 0


def _models(parsed: Namespace) -> int:
    from ..site_models import list_models

    rows = [("model", "made for", "nonlinear", "Vs30 (m/s)", "PGAr (g)", "band (Hz)", "source")]
    for model in list_models():
        velocities = "{:g}-{:g}".format(*model.vs30_range) if model.vs30_range else "not used"
        shaking = (
            "{:.2g}-{:.2g}".format(*model.pgar_range)
            if math.isfinite(model.pgar_range[1])
            else "any"
        )
        band = "{:.3g}-{:.3g}".format(*model.frequencies[[0, -1]])
        nonlinear = "yes" if model.nonlinear else "no"
        rows.append(
            (model.name, model.made_for, nonlinear, velocities, shaking, band, model.citation)
        )
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        print("  ".join(map(str.ljust, row, widths)).rstrip())
    return 0
