"""Coefficient tables: the published ones that ship with the package, and the user's own."""

from __future__ import annotations

from functools import cache
from pathlib import Path

import numpy as np

from ...values.errors import InputError, place
from ...values.options import word
from ...values.units import Floats
from .delimited import read_sheet

_DATA = Path(__file__).parents[2] / "data"


class Coefficients:
    """Whole columns by name, so that ``c.f4 * np.exp(c.f5 * x)`` reads like the paper."""

    def __init__(self, columns: dict[str, Floats]) -> None:
        self.columns = columns

    def __getattr__(self, name: str) -> Floats:
        try:
            column: Floats = self.__dict__["columns"][name]
        except KeyError:
            raise AttributeError(name) from None
        return column

    def rows(self, which: object) -> Coefficients:
        """The rows that a mask, a slice or a list of positions picks."""
        return Coefficients({name: column[which] for name, column in self.columns.items()})  # type: ignore[call-overload]


@cache
def published(name: str) -> Coefficients:
    """A table that ships with the package. Its comment lines cite the source."""
    text = (_DATA / f"{name}.csv").read_text(encoding="utf-8")
    header, *rows = (line for line in text.splitlines() if not line.startswith("#"))
    values = np.loadtxt(rows, delimiter=",").T.copy()
    values.flags.writeable = False
    return Coefficients(dict(zip(header.split(","), values, strict=True)))


def read_regional_table(path: Path) -> Coefficients:
    """Read a table of ``freq_hz``, ``f4``, ``f5`` and one ``f0_<region>`` column or more."""
    sheet = read_sheet(path, ["freq_hz"])
    slopes = {word(name).replace("-", "_"): name for name in sheet.header}
    slopes = {ours: theirs for ours, theirs in slopes.items() if ours.startswith("f0_")}
    if not slopes or len(sheet.rows) < 2:
        raise InputError(
            f"{place(path, sheet.header_line)}: a table needs two rows or more, and a column "
            "such as f0_california beside freq_hz, f4 and f5. Add what is missing."
        )
    names = {name: name for name in ("freq_hz", "f4", "f5")} | slopes
    columns = {ours: sheet.numbers(theirs, required=True) for ours, theirs in names.items()}
    faults = {
        "freq_hz must be above zero and rise from row to row. Sort the rows.": (
            np.diff(columns["freq_hz"], prepend=0.0) <= 0
        ),
        "f5 is larger than 0.05 in size. Give it in s/m.": np.abs(columns["f5"]) > 0.05,
    } | {
        f"{name} is larger than 20 in size, so no site has it. Correct it.": np.abs(columns[name])
        > 20
        for name in ("f4", *slopes)
    }
    for message, bad in faults.items():
        sheet.refuse(bad, message)
    return Coefficients(columns)
