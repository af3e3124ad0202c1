"""A table's lines, from a text file or from each sheet of an Excel workbook."""

from __future__ import annotations

import csv
import io
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from ...values.errors import InputError
from ...values.notices import log
from ..text import check_size, decode, read_bytes, too_long

_ZIP, _OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_MOST_ROWS, _MOST_CELLS = 2**20, 20_000_000


def read_pages(path: Path, max_rows: int | None = None) -> Iterator[list[str]]:
    """The lines of a text file, or those of each sheet in turn as CSV, one for each row."""
    data = read_bytes(path, max_rows)
    if data.startswith(_OLD_EXCEL):
        raise InputError(f"{path}: Excel's old format, or a locked workbook. Save it as .xlsx.")
    if not data.startswith(_ZIP):
        yield decode(data, path).split("\n")
        return
    import zipfile

    import openpyxl

    try:
        # A member that holds more than it declares is cut off, and fails its checksum.
        check_size(path, sum(x.file_size for x in zipfile.ZipFile(io.BytesIO(data)).infolist()))
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # of styles and extensions, which we do not need
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
        for number, sheet in enumerate(book.worksheets):
            if number:
                log.info("%s: trying the sheet %r", path.name, sheet.title)
            yield _lines(sheet, path)
    except InputError:
        raise
    except Exception as error:  # openpyxl passes on whatever its zip and XML readers raise
        raise InputError(
            f"{path}: not a whole .xlsx workbook ({error}). Copy it again, or save it as CSV."
        ) from None


def _lines(sheet: Any, path: Path) -> list[str]:
    sheet.reset_dimensions()  # Some programs write wrong ones.
    text, cells = io.StringIO(), 0
    writer, width = csv.writer(text, lineterminator="\n"), 0
    for number, row in enumerate(sheet.iter_rows(values_only=True)):
        width = max(width, len(row))
        if number >= _MOST_ROWS:
            raise too_long(path, _MOST_ROWS)
        if (cells := cells + (width if row else 0)) > _MOST_CELLS:
            raise InputError(f"{path}: a sheet has over {_MOST_CELLS:,} cells. Save it as CSV.")
        writer.writerow([*map(_cell, row), *[""] * (width - len(row))] if row else [])
    return text.getvalue().split("\n")


def _cell(value: object) -> str:
    if isinstance(value, float) and value.is_integer() and abs(value) < 1e15:
        return str(int(value))
    return "" if value is None else " ".join(str(value).splitlines())
