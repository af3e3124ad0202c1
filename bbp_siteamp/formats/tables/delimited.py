"""Tables with a header row, as spreadsheets and statistics programs save them."""

from __future__ import annotations

import csv
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import islice
from pathlib import Path

import numpy as np

from ...values.errors import InputError, closest, place, quote
from ...values.units import Floats, PathLike
from ..numbers import MISSING, is_number, parse_number
from ..text import located, read_lines

DELIMITERS = (";", ",", "\t", "|", " ")

_TITLE_LINES = 50
_WITH_COMMA = re.compile(r"[+-]?\d*,\d+(?:[eE][+-]?\d+)?")
_WITH_POINT = re.compile(r"[+-]?\d*\.\d+(?:[eE][+-]?\d+)?")
_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2}\.\d{3}")
_HASH = r"#(?!N/A|[A-Z]+[!?]|DIV/0!)"  # starts a comment, unlike a spreadsheet's #REF!
_COMMENT_LINE = re.compile(rf'"?{_HASH}')
_TRAILING_COMMENT = re.compile(rf"\s+#(?:\s.*)?$|(?:^|(?<=\d))\s*{_HASH}(?=\s*[^\W\d]).*$")
_WORDS = re.compile(rf'"([^"]*)"|({_HASH}.*)|(\S+)')
_OPEN_QUOTE = re.compile(r'(?:^|[;,\t|]) *"(?:[^"]|"")*$')
_BRACKETED = re.compile(r"\s+(?=[(\[])")


def content(lines: Sequence[str], start: int = 0) -> Iterator[tuple[int, str]]:
    """The numbered lines that are neither blank nor comments."""
    for number, line in enumerate(islice(lines, start, None), start + 1):
        if (text := line.lstrip()) and not _COMMENT_LINE.match(text):
            yield number, line


def split(line: str, delimiter: str) -> list[str]:
    """One line's cells, without quotes, padding or a trailing comment."""
    if delimiter == " ":
        if '"' not in line and "#" not in line:
            return line.split()
        cells = [quoted or word for quoted, comment, word in _WORDS.findall(line) if not comment]
    elif '"' in line:
        cells = next(csv.reader([line[:100_000]], delimiter=delimiter, skipinitialspace=True))
    else:
        cells = line.split(delimiter)
    if "#" in line and '"' not in line:
        for index, cell in enumerate(cells):
            match = _TRAILING_COMMENT.search(cell)
            if match and (
                match[0][0].isspace() or not cell[: match.start()].strip("0123456789+-.,eE ")
            ):
                cells[index:] = [cell[: match.start()]]
                break
    return [cell.strip() for cell in cells]


def key(name: str) -> str:
    """A column's name without case, spacing or punctuation."""
    return re.sub(r"[\W_]", "", name.lower())


@dataclass(frozen=True)
class Sheet:
    """A table's text cells, with the line number of each row."""

    path: Path
    header: list[str]
    header_line: int
    rows: list[list[str]]
    lines: list[int]
    delimiter: str

    @cached_property
    def decimal_comma(self) -> bool:
        """Whether more of the table's numbers have a decimal comma than a point."""
        cells = [cell for row in self.rows[:1000] for cell in row]
        commas, points = (
            sum(map(bool, map(p.fullmatch, cells))) for p in (_WITH_COMMA, _WITH_POINT)
        )
        return commas > points

    def number(self, cell: str) -> float | None:
        """A cell's number, or None for a blank, ``NA`` and the like."""
        if cell.lower() in MISSING:
            return None
        if self.decimal_comma:
            if _THOUSANDS.fullmatch(cell):
                raise InputError(
                    f"{quote(cell)} is ambiguous in a table with decimal commas. Write it with a "
                    "comma, or without the thousands mark."
                )
            cell = cell.replace(",", ".")
        return parse_number(cell)

    def find(self, name: str) -> int | None:
        """A column's position, by its exact name or else in any case and spacing."""
        found = [i for i, cell in enumerate(self.header) if cell == name] or [
            i for i, cell in enumerate(self.header) if _loose(cell) == _loose(name)
        ]
        if len(found) > 1:
            raise InputError(
                f"{place(self.path, self.header_line)}: {len(found)} columns are named "
                f"{quote(name)}. Rename or remove all but one."
            )
        return found[0] if found else None

    def texts(self, name: str) -> list[str]:
        """A column's cells."""
        if (index := self.find(name)) is None:
            close = closest(name, self.header)
            hint = f"Did you mean {close!r}?" if close else "Add it, or correct its name."
            raise InputError(
                f"{place(self.path, self.header_line)}: no column {quote(name)}. {hint}"
            )
        return [row[index] for row in self.rows]

    def numbers(self, name: str, *, required: bool = False) -> Floats:
        """A column's numbers, with NaN for missing ones unless all are required."""
        values = np.empty(len(self.rows))
        for index, cell in enumerate(self.texts(name)):
            try:
                value = self.number(cell)
                if value is None and required:
                    raise InputError("the value is missing. Fill it in.")
            except InputError as error:
                where = place(self.path, self.lines[index])
                raise InputError(f"{where}, column {quote(name)}: {error}") from None
            values[index] = np.nan if value is None else value
        return values

    def check_width(self, row: list[str]) -> None:
        """Refuse a row whose cells cannot be matched to the header's."""
        if len(row) < len(self.header) or any(row[len(self.header) :]):
            raise InputError(
                f"{len(row)} cells under a header of {len(self.header)}. Restore what is missing, "
                "and quote any cell that holds the separator."
            )


def _loose(name: str) -> str:
    return re.sub(r"[\s_]", "", name.lower())


def find_sheet(
    lines: Sequence[str], path: Path, is_header: Callable[[list[str]], bool]
) -> Sheet | None:
    """Find the header row below any title, and split the rest in the same way."""
    for number, line in islice(content(lines), _TITLE_LINES):
        splits = {d: split(_BRACKETED.sub("", line) if d == " " else line, d) for d in DELIMITERS}
        if "\t" in line and len(splits["\t"]) < len(splits[" "]) and _spaced(lines, number, splits):
            del splits["\t"]
        for delimiter, header in splits.items():
            if len(header) > 1 and is_header(header):
                while not header[-1]:
                    header.pop()
                return split_sheet(lines, path, delimiter, header, number)
    return None


def _spaced(lines: Sequence[str], header_line: int, splits: dict[str, list[str]]) -> bool:
    """Whether the first row fits the header only when spaces count as tabs do."""
    first = next(content(lines, header_line), (0, ""))[1]
    return len(split(first, "\t")) != len(splits["\t"]) and len(first.split()) == len(splits[" "])


def split_sheet(
    lines: Sequence[str], path: Path, delimiter: str, header: list[str], header_line: int
) -> Sheet:
    """Split the lines below a header, leaving out empty rows."""
    rows, numbers, end = [], [], 0
    for number, line in content(lines, header_line):
        if number <= end:
            continue
        if delimiter != " " and line.count('"') % 2 and _OPEN_QUOTE.search(line):
            end = _closing_line(lines, number, path)  # a cell with line breaks in it
            line = " ".join(lines[number - 1 : end])
        if any(cells := split(line, delimiter)):
            rows.append(cells)
            numbers.append(number)
    return Sheet(path, header, header_line, rows, numbers, delimiter)


def _closing_line(lines: Sequence[str], opened: int, path: Path) -> int:
    for number, line in enumerate(lines[opened : opened + 10], opened + 1):
        if line.count('"') % 2 and not _OPEN_QUOTE.search(line.lstrip('"')):
            return number
    raise InputError(
        f"{place(path, opened)}: a quotation mark is never closed. Close or remove it."
    )


def read_sheet(
    path: PathLike, wanted: Sequence[str], remedy: str = "Check the file and its columns' names."
) -> Sheet:
    """Read a table whose header has one of the wanted names, and whose rows are all whole."""
    path, names = Path(path), set(map(_loose, wanted))
    sheet = find_sheet(
        read_lines(path),
        path,
        lambda cells: (
            any(_loose(cell) in names for cell in cells)
            and sum(bool(cell) and not is_number(cell) for cell in cells) > 1
        ),
    )
    if sheet is None or not sheet.rows:
        raise InputError(
            f"{path}: no rows under a header with {' or '.join(map(quote, wanted))}. {remedy}"
        )
    for line, row in zip(sheet.lines, sheet.rows, strict=True):
        if len(row) != len(sheet.header):
            with located(path, line):
                sheet.check_width(row)
    return sheet
