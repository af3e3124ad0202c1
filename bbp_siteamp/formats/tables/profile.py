"""Velocity profiles: BBP's layout, or a table with a header."""

from __future__ import annotations

from pathlib import Path

from ...values.arguments import checked
from ...values.errors import InputError, place
from ...values.profile import Profile, check_layer
from ...values.units import PathLike
from ..numbers import is_number, parse_number
from ..text import located, read_lines
from .delimited import content, read_sheet, split

_COLUMNS = ("thickness_m", "vs_m_s", "density_g_cm3")
_NO_BOTTOM_M = 100_000  # BBP gives its half-space 999 km

_Layers = list[tuple[int, float, float, float]]


@checked
def read_profile(path: PathLike) -> Profile:
    """Read a profile.

    BBP's layout is the number of layers, then rows of thickness (km), Vp, Vs (km/s) and density
    (g/cm³). A table has the columns ``thickness_m``, ``vs_m_s`` and ``density_g_cm3``.
    """
    rows = [(number, split(line, " ")) for number, line in content(read_lines(path))]
    if rows and len(rows[0][1]) == 1 and is_number(rows[0][1][0]):
        layers = _bbp_layers(rows, Path(path))
    else:
        sheet = read_sheet(path, _COLUMNS)
        h, v, rho = (sheet.numbers(name, required=name != _COLUMNS[0]) for name in _COLUMNS)
        layers = list(zip(sheet.lines, h, v, rho, strict=True))
    for layer in layers:
        with located(path, layer[0]):
            if layer is not layers[-1] and not layer[1] > 0:
                raise InputError("the layer has no thickness. Only the last layer may lack one.")
            check_layer(layer[2], layer[3])
    _, thickness, vs, density = zip(*layers, strict=True)
    return Profile(
        (*thickness[:-1], thickness[-1] if 0 < thickness[-1] < _NO_BOTTOM_M else 0.0), vs, density
    )


def _bbp_layers(rows: list[tuple[int, list[str]]], path: Path) -> _Layers:
    (line, (count,)), *rest = rows
    if not rest or count.lstrip("0") != str(len(rest)):
        raise InputError(
            f"{place(path, line)}: the file announces {count} layers and holds {len(rest)}. "
            "Correct the count, or restore the rows."
        )
    layers = []
    for line, cells in rest:
        with located(path, line):
            if len(cells) < 4:
                raise InputError("too few columns. Write thickness (km), Vp, Vs (km/s), density.")
            thickness, _, vs, density = map(parse_number, cells[:4])
            layers.append((line, 1000 * thickness, 1000 * vs, density))
    return layers
