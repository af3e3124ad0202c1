"""The commands that work on tables of recordings."""

from __future__ import annotations

from argparse import Namespace
from typing import Any

from ..values import options
from .arguments import Commands, Parser, add_command, add_output, each, finish, pairs


def add_commands(commands: Commands) -> None:
    """Add ``partition``, ``score`` and ``fit``."""
    parser = add_command(
        commands, "partition", "split values into event and station terms", _partition
    )
    parser.add_argument("table", metavar="TABLE", help="a table with a header")
    add_output(parser)
    for name in ("value", "event", "station"):
        parser.add_argument(
            f"--{name}", required=True, metavar="COL", help=f"the column of {name}s"
        )
    parser.add_argument("--fixed", default="", metavar="COL,COL", help="columns with fixed effects")
    parser.add_argument("--ml", action="store_true", help="maximum likelihood, in place of REML")

    parser = add_command(commands, "score", "test nonlinear site models on a flatfile", _score)
    _add_flatfile(parser, "event, station, mag, rjb, vs30, pga and psa, as in psa=SA_{period}")
    parser.add_argument("--periods", metavar="T,T", help="in s (default: 0.01,0.1,0.2,1)")

    parser = add_command(commands, "fit", "fit the regional model to a flatfile", _fit)
    _add_flatfile(
        parser, "event, station, rrup, vs30, pga, and residual or eas, as in eas=EAS_{frequency}"
    )
    parser.add_argument(
        "--keep-nonlinear", action="store_true", help="keep the published f4 and f5"
    )
    parser.add_argument("--smoothing", type=float, metavar="WIDTH", help="in ln f (default: 0.2)")


def _add_flatfile(parser: Parser, keys: str) -> None:
    parser.add_argument(
        "flatfile", metavar="FLATFILE", help="NGA-West2, ESM, or any table with --columns"
    )
    add_output(parser)
    repeated: dict[str, Any] = {"action": "append", "default": []}
    parser.add_argument(
        "--columns", metavar="KEY=COL,...", help=f"the columns of {keys}", **repeated
    )
    parser.add_argument(
        "--units", metavar="g|cm/s2", help="of accelerations (default: the layout's, or g)"
    )
    parser.add_argument(
        "--where", metavar="COL=VALUE", help="keep only such rows; repeatable", **repeated
    )


def _reading(parsed: Namespace) -> dict[str, Any]:
    return {
        "columns": pairs("--columns", options.items(",".join(parsed.columns))),
        "units": parsed.units,
        "where": pairs("--where", parsed.where),
    }


def _partition(parsed: Namespace) -> int:
    from ..runs.partition import partition

    names = {"value": parsed.value, "event": parsed.event, "station": parsed.station}
    fit = partition(
        parsed.table, parsed.output, fixed=options.items(parsed.fixed), reml=not parsed.ml, **names
    )
    print(f"tau {fit.tau:.4f}, phi_s2s {fit.phi_s2s:.4f}, phi_ss {fit.phi_ss:.4f}")
    return 0


def _score(parsed: Namespace) -> int:
    from ..runs.score import PERIODS, score

    periods = each("--periods", parsed.periods, options.positive) or PERIODS
    return finish(score(parsed.flatfile, parsed.output, periods=periods, **_reading(parsed)))


def _fit(parsed: Namespace) -> int:
    from ..runs.fit import SMOOTHING, fit

    width = SMOOTHING if parsed.smoothing is None else parsed.smoothing
    keep = parsed.keep_nonlinear
    return finish(
        fit(
            parsed.flatfile, parsed.output, keep_nonlinear=keep, smoothing=width, **_reading(parsed)
        )
    )
