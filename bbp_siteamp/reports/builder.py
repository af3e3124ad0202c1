"""Collecting a report's parts, and saving figures without letting one stop the run."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TypeVar

from matplotlib.figure import Figure

from ..folders.inputs import Inputs
from ..folders.output import REPORT, SIGNATURE, figure_path
from ..formats.output import write_file
from ..values.notices import Notices
from ..values.options import OptionGroup
from ..values.settings import (
    OPTIONS,
    SITE_GROUPS,
    BoraOptions,
    ReadOptions,
    Settings,
    SimulationOptions,
    ValidationOptions,
    option_text,
)
from . import page
from .figures.style import render

Item = TypeVar("Item")


def save_figure(path: Path, draw: Callable[[], Figure]) -> str | None:
    """Draw and write a figure. Returns what went wrong, if anything did."""
    try:
        write_file(path, render(draw, path.suffix[1:].lower(), SIGNATURE))
    except Exception as error:
        return f"{path}: the figure was not made ({error}). The other results are complete."
    return None


def spread(items: Sequence[Item], most: int) -> list[Item]:
    """At most so many items, evenly spaced from the first to the last."""
    if len(items) <= most:
        return list(items)
    return [items[index * (len(items) - 1) // (most - 1)] for index in range(most)]


class Report:
    """A report in the making."""

    def __init__(self, folder: Path, title: str, notices: Notices) -> None:
        self.folder, self.notices, self._title = folder, notices, title
        self.facts: dict[str, str] = {}
        self.answer: list[str] = []
        self._sections: list[page.Section] = []

    def describe(
        self, inputs: Inputs | None, settings: Settings, *, site: bool, validation: bool
    ) -> None:
        """Record the inputs, and the options that had a say."""
        if inputs:
            self.facts |= {"stations": str(inputs.station_list), "motions": str(inputs.root)}
        groups: list[type[OptionGroup]] = [SimulationOptions, ReadOptions]
        groups += SITE_GROUPS * site
        groups += [ValidationOptions] * validation
        groups += [BoraOptions] * ("bora-sigma" in settings.gmm)
        for name in (name for group in groups for name in group.names()):
            value = getattr(settings, name)
            if value not in (None, ()) or OPTIONS[name].takes_none:
                self.facts[name.replace("_", "-")] = option_text(value)
        own = [settings.coefficients] * site + [*settings.gmm_coefficients] * validation
        if fitted := " and ".join(str(path) for path in own if path):
            self.answer.append(f"Fitted tables take the place of published ones: {fitted}.")

    def section(self, heading: str, *text: str, folded: bool = False) -> page.Section:
        """Start a section. A folded one shows each figure on a click, and comes last."""
        self._sections.append(page.Section(heading, list(text), folded=folded))
        return self._sections[-1]

    def figure(self, name: str, caption: str, draw: Callable[[], Figure]) -> None:
        """Draw a figure into the latest section."""
        self.picture(name, caption, save_figure(figure_path(self.folder, name), draw))

    def picture(self, name: str | Path, caption: str, problem: str | None = None) -> None:
        """Put a figure that was drawn elsewhere into the latest section, unless it failed."""
        if problem:
            self.notices.error(problem)
        else:
            self._sections[-1].pictures.append(page.Picture(figure_path(Path(), name), caption))

    def write(self) -> Path:
        """Write the page, and return its path."""
        problems = [*self.notices.warnings, *self.notices.errors]
        sections = sorted(self._sections, key=lambda section: section.folded)
        html = page.render(self._title, self.answer, self.facts, problems, sections, SIGNATURE)
        write_file(self.folder / REPORT, html)
        return self.folder / REPORT
