"""The units of ground motion, however they are spelled."""

from __future__ import annotations

import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple

from .errors import InputError, quote
from .units import G

ACCELERATION, VELOCITY, DISPLACEMENT = "acceleration", "velocity", "displacement"

_METRE = "(?:meter|metre)s?"
_LENGTHS = {
    f"cm|centi{_METRE}": 1.0,
    f"mm|milli{_METRE}": 0.1,
    f"m|{_METRE}": 100.0,
    f"[uμ]m|microns?|micro{_METRE}": 1e-4,
    f"nm|nano{_METRE}": 1e-7,
    "ft|feet|foot": 30.48,
    "in|inch|inches": 2.54,
}
_PER_TIME = {
    DISPLACEMENT: "",
    VELOCITY: "/s|s-1|/s1",
    ACCELERATION: "/s/s|/s2|/ss|s-2|/ssquared|/squares|/sqs|s2",
}
_NAMED = {
    "g|g's|gs": G,
    "%g|%ofg|g%|percentg|percentofg|pctg": G / 100,
    "g/10": G / 10,
    "mg|milli-?g": G / 1000,
    "gals?": 1.0,
    "mgals?|milli-?gals?": 1e-3,
}


class Unit(NamedTuple):
    """What a number measures, and its factor to cm and s."""

    quantity: str
    scale: float


_UNITS = [
    *((re.compile(name), Unit(ACCELERATION, scale)) for name, scale in _NAMED.items()),
    *(
        (re.compile(f"(?:{length})(?:{per_time})"), Unit(quantity, scale))
        for length, scale in _LENGTHS.items()
        for quantity, per_time in _PER_TIME.items()
    ),
]


@lru_cache(maxsize=256)
def find_unit(text: str) -> Unit | None:
    """The unit that a text spells, if it spells one.

    >>> find_unit("m/s²") == find_unit("Meters per second squared") == find_unit("m_s2")
    True
    """
    if len(text) > 50:
        return None
    plain = unicodedata.normalize("NFKC", text).lower().replace("\u2212", "-").replace("â", "")
    plain = re.sub(r"sec(?:ond)?s?", "s", plain)
    plain = re.sub(r"[\s_-]+per[\s_-]+|_(?=s\d?(?:_|$))", "/", plain)
    plain = re.sub(r"[\s^*.·()\[\]{}$\"]", "", plain).strip("'")
    return next((unit for pattern, unit in _UNITS if pattern.fullmatch(plain)), None)


def parse_unit(text: str) -> Unit:
    """The unit that a text has to spell.

    >>> parse_unit("ft/sec")
    Unit(quantity='velocity', scale=30.48)
    """
    if (unit := find_unit(text)) is None:
        raise InputError(
            f"unknown unit {quote(text)}. Give one such as cm/s/s, m/s/s, g, %g, gal, cm/s or m/s."
        )
    return unit
