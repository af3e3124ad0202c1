"""Telling one segment of a rupture from a whole one, by a simulation's input files."""

from __future__ import annotations

import re
from collections.abc import Collection
from contextlib import suppress
from pathlib import Path

from ..values.errors import InputError
from .keyvalue import read_pairs
from .numbers import is_number, parse_number
from .output import head


def check_whole(files: Collection[Path]) -> None:
    """Refuse the inputs of a simulation that has just one of a rupture's segments."""
    sources = {path.name: path for path in files if path.suffix == ".src"}
    planes = (re.search(rb"PLANE\s+(\d+)", head(path)) for path in files if path.suffix == ".srf")
    if len(sources) != 1 or any(match and int(match[1]) > 1 for match in planes):
        return
    (source,) = sources.values()
    if sign := _sign_of_segment(source):
        raise InputError(
            f"{source} is one segment of a rupture ({sign}), and the soil's nonlinearity must see "
            "the sum of all. Run each segment without any site module, merge them with BBP's "
            "script, and give the merged outdata to 'bbp-siteamp apply'."
        )


def _sign_of_segment(source: Path) -> str | None:
    values = {}
    with suppress(InputError):
        pairs = read_pairs(source, strict=False)
        values = {key: parse_number(text) for _, key, text in pairs if is_number(text)}
    signs = {
        "MOMENT_FRACTION is under 1": 0 < values.get("moment_fraction", 1) < 1,
        "MAX_FAULT_LENGTH is over its length": (
            values.get("max_fault_length", 0) > 1.01 * values.get("fault_length", 0)
        ),
        "it has a COMMON_SEED": "common_seed" in values,
        "it lacks the hypocentre": values.get("true_hypo") == 0,
        "by its name": bool(re.search(r"_seg\d+$", source.stem)),
        "seeds.txt lies beside it": source.with_name("seeds.txt").exists(),
    }
    return next((sign for sign, shows in signs.items() if shows), None)
