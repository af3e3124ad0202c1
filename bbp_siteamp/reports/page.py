"""The report: one HTML page that needs no network and runs no script."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple
from urllib.parse import quote

from .._version import VERSION

MOST_ROWS = 500


class Picture(NamedTuple):
    """``file`` is relative to the report."""

    file: Path
    caption: str


class Grid(NamedTuple):
    """A table. If it has more than `MOST_ROWS`, the page points to ``file`` for the rest."""

    caption: str
    columns: Sequence[str]
    rows: Sequence[Sequence[object]]
    file: str | None = None


@dataclass
class Section:
    """A heading, then text, tables and figures. ``alerts`` are paragraphs that stand out."""

    heading: str
    text: list[str] = field(default_factory=list)
    alerts: list[str] = field(default_factory=list)
    grids: list[Grid] = field(default_factory=list)
    pictures: list[Picture] = field(default_factory=list)
    folded: bool = False


def _cell(value: object) -> str:
    if isinstance(value, float):
        return "" if math.isnan(value) else f"{value:.3g}" if abs(value) < 10 else f"{value:.6g}"
    return "" if value is None else str(value)


def render(
    title: str,
    answer: Sequence[str],
    facts: dict[str, str],
    problems: Sequence[str],
    sections: Sequence[Section],
    maker: str,
) -> bytes:
    """The page. Everything that comes from a user is escaped."""
    import jinja2

    environment = jinja2.Environment(
        autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    environment.filters |= {"cell": _cell, "link": lambda file: quote(Path(file).as_posix())}
    template = environment.from_string(Path(__file__).with_name("page.html").read_text("utf-8"))
    page = template.render(
        title=title,
        answer=answer,
        facts=facts,
        problems=problems,
        sections=sections,
        maker=maker,
        version=VERSION,
        most=MOST_ROWS,
    )
    return page.encode(errors="backslashreplace")
