"""The comments above a BBP seismogram."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

from ...values.directions import is_vertical
from ...values.errors import InputError
from ...values.motion import Motion, site_record
from ...values.quantities import ACCELERATION, DISPLACEMENT, VELOCITY
from ..text import located
from .names import unpacked_name
from .seal import CHECKSUMS
from .wording import Statement, interpret

_INHERITED = "input header:"
_NOT_PLAIN = re.compile(r"[^\t -~]")
_SUFFIXES = {".acc.bbp": ACCELERATION, ".vel.bbp": VELOCITY, ".dis.bbp": DISPLACEMENT}


@dataclass(frozen=True)
class Header:
    """What each numbered line states, and what carries over to a motion."""

    statements: tuple[tuple[int, Statement], ...]
    components: tuple[str, ...]
    comments: tuple[str, ...]


def named_quantity(path: Path) -> str | None:
    """What a file holds, by its name."""
    name = unpacked_name(path.name).lower()
    return next((kind for end, kind in _SUFFIXES.items() if name.endswith(end)), None)


def parse_header(comments: Sequence[tuple[int, str]], path: Path) -> Header:
    """Interpret a file's numbered comments. In a site motion, only our own column line counts."""
    ours = site_record(comment for _, comment in comments) is not None
    names, statements, kept = dict(enumerate(Motion.components)), [], []
    for line, comment in comments:
        if comment.startswith(CHECKSUMS):
            continue
        with located(path, line):
            passive = comment.startswith(_INHERITED) or (ours and not comment.startswith("time("))
            statement = Statement() if passive else interpret(comment)
            if any(is_vertical(name) for row, name in statement.components if row < 2):
                order = ", ".join(name for _, name in statement.components)
                raise InputError(f"the header names {order} too early. Put the vertical last.")
        names.update(statement.components)
        statements.append((line, statement))
        if not statement.heads_columns:
            kept.append(comment if passive else _carried_over(comment))
    return Header(tuple(statements), tuple(names.values()), tuple(kept))


def _carried_over(comment: str) -> str:
    """Mark a comment that need not be true of the file that we write."""
    try:
        neutral = comment.startswith(_INHERITED) or interpret(comment) == Statement()
    except InputError:
        neutral = False
    return comment if neutral else f"{_INHERITED} {comment}"


def format_header(comments: Sequence[str], components: Sequence[str], unit: str) -> bytes:
    """Short ASCII comment lines, ending with the column line, as BBP's readers need them."""
    lines = [
        text[start : start + 900]
        for comment in comments
        for text in map(as_ascii, comment.split("\n"))
        for start in range(0, len(text) or 1, 900)
    ]
    if site_record(comments) is None:
        lines = list(map(_carried_over, lines))
    lines.append(_column_line(tuple(components), unit))
    return "".join(f"# {line}\n" for line in lines).encode("ascii")


@lru_cache(maxsize=16)
def _column_line(components: tuple[str, ...], unit: str) -> str:
    names = [re.sub(r"[\s,;()\[\]]+", "_", as_ascii(name))[:40] or "_" for name in components]
    return "   time(sec)" + "".join(f"      {name}({unit})" for name in names)


def as_ascii(text: str) -> str:
    """A text on one line, with escapes for all that is not plain ASCII."""
    return _NOT_PLAIN.sub(lambda match: ascii(match[0])[1:-1], text)
