"""Ground-motion models with the tables that ``fit`` has written."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from ..formats.output import Table, real
from ..formats.tables.coefficients import USER_TABLE, read_ba18_table, read_bora_table
from ..formats.tables.delimited import read_sheet
from ..values.errors import InputError
from .ba18 import BA18
from .base import GroundMotionModel, Scenario
from .bora_sigma import BORA_SIGMA, FORMS, table_name

RANGES = Table("ranges.csv", "field,low,high")
"""What the fitted records cover, which takes the place of the published model's range."""

_BORA = {f"{table_name(number)}.csv": number for number in FORMS}


def fitted_models(folders: Sequence[Path]) -> dict[str, GroundMotionModel]:
    """By name, the models that have a table in these folders. A single table may stand for one."""
    files: dict[int | str, Path] = {}
    for path in (path for folder in folders for path in _tables(folder)):
        if real(first := files.setdefault(_BORA.get(path.name, BA18.name), path)) != real(path):
            raise InputError(f"{first} and {path} replace the same table. Give one of the two.")
    models: dict[str, GroundMotionModel] = {}
    if own := files.pop(BA18.name, None):
        models[BA18.name] = _from(replace(BA18, table=read_ba18_table(own)), (own,))
    if files:
        tables = {int(n): read_bora_table(path, FORMS[int(n)].columns) for n, path in files.items()}
        models[BORA_SIGMA.name] = _from(replace(BORA_SIGMA, tables=tables), tuple(files.values()))
    return models


def _tables(folder: Path) -> list[Path]:
    if folder.is_file():
        return [folder]
    found = [path for name in (*_BORA, USER_TABLE, "ba18.csv") if (path := folder / name).is_file()]
    if not found:
        raise InputError(
            f"{folder}: holds no table of a ground-motion model. Give the output folder of "
            "fit --model bora-sigma or fit --model ba18."
        )
    return found


def _from(model: GroundMotionModel, files: tuple[Path, ...]) -> GroundMotionModel:
    ranges = dict(model.ranges)
    if (path := files[0].with_name(RANGES.name)).is_file():
        sheet = read_sheet(path, RANGES.columns)
        limits = zip(
            *(sheet.numbers(x, required=True).tolist() for x in ("low", "high")), strict=True
        )
        own = dict(zip(sheet.texts("field"), limits, strict=True))
        ranges |= {name: own[name] for name in own.keys() & Scenario.__annotations__.keys()}
    return replace(model, fitted=files, ranges=ranges)
