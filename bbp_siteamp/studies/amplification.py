"""Amplification of every station in every run."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import chain, islice
from pathlib import Path

from ..folders.inputs import Inputs, check_on_rock
from ..folders.output import Claim, report_claims, runs_with_figures
from ..folders.ownership import Output
from ..folders.runs import Run
from ..formats.motions.bbp import SIGNATURE
from ..formats.motions.seal import read_seal
from ..formats.output import carries, head, remove
from ..tasks import site_files
from ..tasks.amplifier import Amplifier
from ..tasks.amplify import StationRun, amplify_station
from ..tasks.tables import FAILED, OK, SITEAMP, SKIPPED, StationResult
from ..values.errors import OutputError
from ..values.notices import Notices, log, some
from ..values.station import Station
from ..workers.sharing import Workers

_BATCH = 16
_SUMMARY_FIGURES = ("factors", "map", "nonlinearity")


class AmplificationStudy:
    """Which file goes where. Tasks are made as they are needed, since there may be millions."""

    def __init__(self, inputs: Inputs, output: Path, plots: str, notices: Notices) -> None:
        self._inputs, self._output, self._plots = inputs, output.absolute(), plots
        self._notices = notices
        for run in inputs.runs:
            check_on_rock(run, inputs.stations)
        self.folders = [self._output / run.relative for run in inputs.runs]
        self.size = len(inputs.rows) * len(inputs.runs)

    def stem(self, run: Run, station: str) -> str:
        """The path of a station's site motions, without the suffix."""
        return f"{self._output / run.relative}/{run.stem(station)}"

    def _tasks(self, runs: Sequence[Run]) -> Iterator[StationRun]:
        for run in runs:
            for row in self._inputs.rows:
                rock, notes = run.find(row.name), tuple[str, ...]()
                if rock and not rock.name.startswith(run.stem(row.name)):
                    notes += (f"read {rock.name}, which lacks the id of the other files",)
                stem = self.stem(run, row.name)
                yield StationRun(run.label, row, rock or run.missing(row.name), stem, notes)

    def figures(self) -> Iterator[tuple[StationRun, Path]]:
        """The stations that get a figure, each with the figure's name."""
        inputs = self._inputs
        count = runs_with_figures(self._plots, len(inputs.stations), len(inputs.runs))
        for run in islice(inputs.runs, count):
            for task in self._tasks([run]):
                if isinstance(task.station, Station):
                    yield task, "stations" / run.relative / run.stem(task.station.name)

    def claims(self, results: Path) -> Iterator[Claim]:
        """The table, the report and its figures."""
        yield SITEAMP.output(results)
        names = chain[str | Path](_SUMMARY_FIGURES, (name for _, name in self.figures()))
        yield from report_claims(results, names, self._plots)

    def motions(self) -> Iterator[Claim]:
        """Every seismogram that the study may write."""
        for run in self._inputs.runs:
            for row in self._inputs.rows:
                for path in site_files.paths(self.stem(run, row.name)):
                    yield path, SIGNATURE

    def run(self, amplifier: Amplifier, workers: Workers, output: Output) -> list[StationResult]:
        """Write every station's site motions, and return the rows of the table."""
        table, resumed, tasks = [], 0, self._tasks(self._inputs.runs)
        for row, doubts, was_done in workers.map(
            amplify_station, amplifier, tasks, total=self.size, label="amplifying", batch=_BATCH
        ):
            table.append(row)
            resumed += was_done
            output.done |= row.status != FAILED
            if row.status == FAILED:
                self._notices.fail(row.station, row.note)
            else:
                self._notices.station(row.station, row.note, doubts)
        if output.done:
            self._discard_failed(table)
            self._check_others(output.other_motions(), amplifier.checksum)
        n = Counter(row.status for row in table)
        earlier = f" ({resumed} already done)" if resumed else ""
        log.info("%d ok, %d skipped, %d failed%s", n[OK], n[SKIPPED], n[FAILED], earlier)
        return table

    def _discard_failed(self, table: Sequence[StationResult]) -> None:
        """Remove a failed station's older files, which would pass for this run's."""
        runs = {run.label: run for run in self._inputs.runs}
        for row in (row for row in table if row.status == FAILED):
            for path in site_files.paths(self.stem(runs[row.run], row.station)):
                try:
                    if carries(path, SIGNATURE):
                        remove(path)
                except OutputError as error:
                    self._notices.fail(row.station, f"do not use the older file. {error}")

    def _check_others(self, others: Sequence[Path], checksum: str) -> None:
        seals = ((path, read_seal(head(path))) for path in others)
        if unlike := [str(p) for p, seal in seals if seal.get("settings", checksum) != checksum]:
            self._notices.warn(
                f"an earlier run with other settings left {some(unlike, 2)}. They are not of this "
                "list, and stay; do not pool them with this run's motions."
            )
