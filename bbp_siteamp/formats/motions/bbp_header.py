"""What a seismogram's comments and name say about its columns."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from ...values.errors import InputError, place, quote
from ...values.motion import Motion
from ...values.units import G
from ..text import located

CHECKSUMS = "checksums:"
"""Starts a comment that describes one file's bytes, and is not carried over to another file."""

_INHERITED = "input header:"
_SUFFIXES = {".acc.bbp": "acceleration", ".vel.bbp": "velocity", ".dis.bbp": "displacement"}
_LENGTHS = {"cm": 1.0, "m": 100.0, "mm": 0.1}
_PER_TIME = {
    "": "displacement",
    "/s": "velocity",
    **dict.fromkeys(["/s/s", "/s2", "/ss", "s-2"], "acceleration"),
}
_UNITS = {
    length + per_time: (quantity, scale)
    for length, scale in _LENGTHS.items()
    for per_time, quantity in _PER_TIME.items()
} | {"g": ("acceleration", G), "gal": ("acceleration", 1.0), "gals": ("acceleration", 1.0)}

_COLUMN = re.compile(r"([^\s,;()\[\]][^,;()\[\]]*?)\s*[(\[]([^()\[\]]*)[)\]]")
_COLUMN_LINE = re.compile(r"(?:time|t)\b", re.IGNORECASE)
_ONE_COLUMN = re.compile(r"column\s*[234]\s*:[^(\[]*[(\[](?:units?\W+)?([^)\]]*)", re.IGNORECASE)
_UNITS_ARE = re.compile(r"\bunits?\s*[=:]\s*([^\s,;()]+)", re.IGNORECASE)
_GIVEN_IN = re.compile(
    r"(?:units?|acceleration|velocity|displacement|values|data)\b[a-z ]*?"
    r"(?:\b(?:in|of|are) +|[(\[])([^\s,;()\]]+)\W*$",
    re.IGNORECASE,
)
_VERTICAL = re.compile(r"u[-/_]?d|up([-/_]?down)?|down|z|ver(t|tical)?", re.IGNORECASE)
_SECONDS = ("s", "sec", "secs", "second", "seconds")


@dataclass(frozen=True)
class Header:
    """A file's quantity (if stated), its factor to cm and s, and what carries over to a motion."""

    quantity: str | None
    scale: float
    components: tuple[str, ...]
    comments: tuple[str, ...]


def parse_unit(text: str) -> tuple[str, float]:
    """A unit's quantity, and its factor to cm and s.

    >>> parse_unit("m/s^2"), parse_unit("cm/sec")
    (('acceleration', 100.0), ('velocity', 1.0))
    """
    if (unit := _UNITS.get(_spelling(text))) is None:
        raise InputError(
            f"unknown unit {quote(text)}. Write cm/s/s, m/s/s, g, gal, cm/s or m/s in the header."
        )
    return unit


def _spelling(unit: str) -> str:
    return re.sub(r"[\s^*]|\.$", "", unit.lower()).replace("sec", "s").replace("²", "2")


def _stated_units(comment: str) -> list[str]:
    """The units of the data that a comment, other than the column line, gives."""
    if comment.startswith(_INHERITED):
        return []
    if match := _ONE_COLUMN.match(comment) or _UNITS_ARE.match(comment):
        return [match[1]]
    match = _UNITS_ARE.search(comment) or _GIVEN_IN.match(comment)
    return [match[1]] if match and _spelling(match[1]) in _UNITS else []


def _column_line(comment: str) -> tuple[list[str], list[str]] | None:
    """The component names and the units of a line such as ``time(sec) N-S(cm/s) ...``."""
    if not _COLUMN_LINE.match(comment) or len(comment) > 500:
        return None
    columns = _COLUMN.findall(comment)
    if len(columns) == 4:
        if columns[0][1].strip().lower() not in _SECONDS:
            raise InputError(f"the time is in {quote(columns[0][1])}. Give it in seconds.")
        return [name for name, _ in columns[1:]], [unit for _, unit in columns[1:]]
    # Fewer units than columns, or a last one that a fixed-width header cut off.
    names = re.sub(r"[(\[].*?(?:[)\]]|$)|[,;]", " ", comment).split()[1:]
    units = [unit for _, unit in columns if unit.strip().lower() not in _SECONDS]
    if len(names) == 3 and any(_VERTICAL.fullmatch(name) for name in names):
        return names, units
    return (list(Motion.components), units) if 0 < len(units) < len(columns) else None


def parse_header(comments: Sequence[tuple[int, str]], path: Path) -> Header:
    """Interpret a file's numbered comments together with its name."""
    components, kept = Motion.components, []
    stated: dict[tuple[str, float], int] = {}
    for line, comment in comments:
        with located(path, line):
            if columns := _column_line(comment):
                components, units = tuple(columns[0]), columns[1]
                if any(_VERTICAL.fullmatch(name) for name in components[:2]):
                    raise InputError(
                        f"the columns are {', '.join(components)}. Put the vertical last."
                    )
            elif units := _stated_units(comment):
                kept.append(f"{_INHERITED} {comment}")  # no longer true of what we write
            elif not comment.startswith(CHECKSUMS):
                kept.append(comment)
            stated.update((parse_unit(unit), line) for unit in units)
            if len(stated) > 1:
                raise InputError("the header gives different units. Use one for all components.")

    named = next((kind for end, kind in _SUFFIXES.items() if path.name.lower().endswith(end)), None)
    (quantity, scale), where = next(iter(stated.items()), ((named, 1.0), None))
    if named and quantity != named:
        raise InputError(
            f"{place(path, where)}: the header says {quantity}, which contradicts the file's "
            f"name ({named}). Find out which is right, and correct the other."
        )
    if quantity == "displacement":
        raise InputError(
            f"{place(path, where)}: the file holds displacement, whose digits are too few to "
            "differentiate twice. Give the acceleration or velocity file."
        )
    return Header(quantity, scale, components, tuple(kept))


def format_header(comments: Sequence[str], components: Sequence[str], unit: str) -> bytes:
    """Short ASCII comment lines, ending with the column line, as BBP's readers need them."""
    lines = [
        text[start : start + 900]
        for comment in comments
        for text in map(_ascii, comment.split("\n"))
        for start in range(0, len(text) or 1, 900)
    ]
    names = [re.sub(r"[\s,;()\[\]]+", "_", _ascii(name))[:40] or "_" for name in components]
    lines.append("   time(sec)" + "".join(f"      {name}({unit})" for name in names))
    return "".join(f"# {line}\n" for line in lines).encode("ascii")


def _ascii(text: str) -> str:
    return re.sub(r"[^\t -~]", lambda match: ascii(match[0])[1:-1], text)
