"""What ``score`` and ``fit`` share: the account of a flatfile's records, and the output folder."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from pathlib import Path

from ..folders.output import report_claims, take_over
from ..formats.output import Table
from ..formats.tables.flatfile import Flatfile
from ..values.errors import InputError
from ..values.notices import log

DROPPED = Table("dropped.csv", "rule,n_records")


def account(flatfile: Flatfile) -> None:
    """Say what each rule dropped, and refuse to go on with nothing."""
    rules = [f"{count} dropped: {rule}" for rule, count in flatfile.dropped if count]
    if flatfile.records.empty:
        raise InputError(
            f"{flatfile.path}: no record is left ({'; '.join(rules)}). Check --columns and --units."
        )
    log.info("read %s as %s", flatfile.path.name, flatfile.layout.name)
    for line in (*flatfile.remarks, *rules, f"{len(flatfile.records)} records are left"):
        log.info("%s", line)


def prepare_folder(
    folder: Path, flatfile: Flatfile, tables: Sequence[Table], figures: Iterable[str]
) -> None:
    """Take over a folder for these tables, for `DROPPED`, and for a report with these figures."""
    kinds = (*tables, DROPPED)
    claims = [*(kind.output(folder) for kind in kinds), *report_claims(folder, figures)]
    take_over(folder, claims, [flatfile.path], kinds)
