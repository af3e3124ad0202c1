"""Writing files whole or not at all, and only over files that we wrote."""

from __future__ import annotations

import csv
import io
import math
import os
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO, NamedTuple

from ..values.errors import OutputError

_PART = ".bbp-siteamp-part"
_NEGATIVE = re.compile(r"-(\d+(\.\d*)?|\.\d+)([eE][+-]?\d+)?")


def cannot_write(path: Path, error: OSError) -> OutputError:
    """The error for a file or folder that the system would not let us change."""
    return OutputError(
        f"{path}: cannot be written ({error.strerror}). Check the path, the free space and the "
        "permissions, then run again."
    )


@contextmanager
def atomic(path: Path) -> Iterator[BinaryIO]:
    """Open a hidden file that takes the final name only once it is complete."""
    part = path.with_name(f".{os.urandom(8).hex()}{_PART}")
    try:
        if not path.parent.is_dir():
            path.parent.mkdir(parents=True, exist_ok=True)
        with open(part, "xb") as file:
            yield file
        os.replace(part, path)
    except BaseException as error:
        with suppress(OSError):
            part.unlink()
        if isinstance(error, OSError):
            raise cannot_write(path, error) from None
        raise


def write_file(path: Path, *pieces: bytes | memoryview) -> None:
    """Write a whole file at once."""
    with atomic(path) as file:
        file.writelines(pieces)


def remove(path: Path) -> None:
    """Delete a file if it is there."""
    try:
        path.unlink(missing_ok=True)
    except OSError as error:
        raise cannot_write(path, error) from None


def sweep(folder: Path, *, below: bool = False) -> None:
    """Delete the unfinished files that a killed run left in a folder, and perhaps below it."""
    for part in (folder.rglob if below else folder.glob)(f".*{_PART}"):
        remove(part)


def carries(path: Path, signature: bytes) -> bool:
    """Whether a file has a signature near its start (a PDF: anywhere), as all that we write do."""
    try:
        with open(path, "rb") as file:
            return signature in file.read(-1 if path.suffix == ".pdf" else 2048)
    except (OSError, UnicodeError):
        return False


def claim(files: Iterable[tuple[Path, bytes]], inputs: Iterable[Path] = ()) -> None:
    """Refuse to go on if an output name is held by an input, or by a file without its signature."""
    protected = {path.resolve() for path in inputs}
    taken = [
        str(path)
        for path, signature in files
        if os.path.lexists(path)
        and not (path.is_file() and carries(path, signature) and path.resolve() not in protected)
    ]
    if taken:
        more = f" (and {len(taken) - 5} more)" if len(taken) > 5 else ""
        raise OutputError(
            f"{', '.join(taken[:5])}{more}: this output name is held by an input or by a file "
            "that bbp-siteamp did not write. Move it away, or choose another output."
        )


def as_text(text: str) -> str:
    """Keep a spreadsheet from taking a user's text for a formula."""
    formula = text.lstrip(" ").startswith(("=", "+", "-", "@", "\t", "\r"))
    return "'" + text if formula and not _NEGATIVE.fullmatch(text) else text


def cell(value: object) -> str:
    """One CSV cell: empty for a missing value, nine significant digits for a number."""
    if isinstance(value, float):
        return "" if math.isnan(value) else f"{value:.9g}"
    if isinstance(value, str):
        return as_text(value)
    return "" if value is None else str(value)


def csv_text(rows: Iterable[Sequence[object]]) -> str:
    """Rows as CSV."""
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(map(cell, row) for row in rows)
    return text.getvalue()


def csv_bytes(rows: Iterable[Sequence[object]]) -> bytes:
    """Rows as CSV in UTF-8."""
    return csv_text(rows).encode(errors="backslashreplace")


class FilledTable(NamedTuple):
    """A table with its rows, as a report shows it."""

    columns: Sequence[str]
    rows: Sequence[Sequence[object]]
    name: str


class Table:
    """A kind of CSV file that we write. Its header row is its signature."""

    def __init__(self, name: str, header: str) -> None:
        self.name = name
        self.columns = tuple(header.split(","))
        self.header = csv_bytes([self.columns])

    def output(self, folder: Path) -> tuple[Path, bytes]:
        """The file and its signature, for `claim`."""
        return folder / self.name, self.header.rstrip()

    def write(
        self, folder: Path, rows: Iterable[Sequence[object]], more_columns: Sequence[str] = ()
    ) -> None:
        """Write the header and the rows."""
        write_file(folder / self.name, csv_bytes([[*self.columns, *more_columns]]), csv_bytes(rows))

    def filled(self, rows: Iterable[Sequence[object]]) -> FilledTable:
        """The table with these rows."""
        return FilledTable(self.columns, list(rows), self.name)
