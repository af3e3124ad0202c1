"""What a command tells its user."""

from __future__ import annotations

import logging
from collections.abc import Iterator
from contextlib import contextmanager

from .errors import SiteampError

log = logging.getLogger("bbp_siteamp")

_NOTES_SHOWN = 25


class Notices:
    """Logs each message once, and keeps it for the report and the outcome."""

    def __init__(self) -> None:
        self.warnings: dict[str, None] = {}
        self.errors: dict[str, None] = {}
        self._notes: set[str] = set()

    def warn(self, message: str) -> None:
        """Something doubtful about the whole run."""
        if message not in self.warnings:
            self.warnings[message] = None
            log.warning(message)

    def error(self, message: str) -> None:
        """Something that was left undone."""
        if message not in self.errors:
            self.errors[message] = None
            log.error(message)

    def note(self, station: str, message: str) -> None:
        """Something doubtful about one station. A table has them all, so few are logged."""
        line = f"{station}: {message}"
        if len(self._notes) <= _NOTES_SHOWN and line not in self._notes:
            self._notes.add(line)
            full = len(self._notes) > _NOTES_SHOWN
            log.warning("more stations have notes; see the table" if full else line)

    @contextmanager
    def reporting(self) -> Iterator[None]:
        """Let the run end in order even if its report cannot be made."""
        try:
            yield
        except Exception as error:
            log.debug("the report failed", exc_info=True)
            self.error(f"the report was not made ({error}). The other results are complete.")


@contextmanager
def under_way() -> Iterator[None]:
    """Mark an error as one that came after some of the work may have been done."""
    try:
        yield
    except SiteampError as error:
        error.partial = True
        raise
