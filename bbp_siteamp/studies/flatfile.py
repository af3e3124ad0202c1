"""What the commands on flatfiles share: the account of the records, and the output folder."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from ..folders.output import report_claims
from ..folders.ownership import take_over
from ..formats.output import Table
from ..formats.tables.flatfile import Flatfile
from ..values.errors import InputError
from ..values.notices import Notices, log, under_way

DROPPED = Table("dropped.csv", "rule,n_records")


def account(flatfile: Flatfile, notices: Notices) -> None:
    """Say what each rule dropped, and refuse to go on with nothing."""
    rules = [f"{count} dropped: {rule}" for rule, count in flatfile.dropped if count]
    if flatfile.records.empty:
        raise InputError(
            f"{flatfile.path}: no record is left ({'; '.join(rules)}). Check --columns and --units."
        )
    for warning in flatfile.warnings:
        notices.warn(warning)
    log.info("read %s as %s", flatfile.path.name, flatfile.layout.name)
    for line in (*flatfile.remarks, *rules, f"{len(flatfile.records)} records are left"):
        log.info("%s", line)


@contextmanager
def writing(
    folder: Path,
    command: str,
    source: Path,
    tables: Sequence[Table],
    figures: Iterable[str] | None,
    notices: Notices,
) -> Iterator[None]:
    """Hold a folder for these tables, and for a report unless ``figures`` is None."""
    report = () if figures is None else report_claims(folder, figures)
    claims = [*(kind.output(folder) for kind in tables), *report]
    with take_over(folder, command, claims, [source], notices) as held, under_way():
        held.done = True
        yield
