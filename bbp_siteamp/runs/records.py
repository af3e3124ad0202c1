"""What ``score`` and ``fit`` share: the account of a flatfile's records."""

from __future__ import annotations

from ..formats.flatfile import Flatfile
from ..formats.output import Table
from ..values.errors import InputError
from .notices import log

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
