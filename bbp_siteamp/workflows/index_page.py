"""Linking our results from a run's index page, which BBP writes after our stage."""

from __future__ import annotations

from contextlib import suppress

from ..folders.bbp_run import BbpRun
from ..folders.output import REPORT
from ..formats.output import write_file
from ..tasks.tables import SITEAMP
from ..values.errors import OutputError

RESULTS = "siteamp"
"""The folder of the stage's table and report, inside the run's."""


def link_results(run: BbpRun) -> None:
    """Add a row to the page's first table, if there are a page and results, and no such row."""
    index = run.final / f"index-{run.sim_id}.html"
    names = [name for name in (REPORT, SITEAMP.name) if (run.final / RESULTS / name).is_file()]
    links = "".join(f'<td><a href="./{RESULTS}/{name}">{name}</a></td>' for name in names)
    start = b"<tr><td>Site Amplification</td>"
    with suppress(OSError, OutputError):  # The run's results are whole without it.
        page = index.read_bytes()
        others = b"".join(x for x in page.splitlines(keepends=True) if not x.startswith(start))
        linked = others.replace(b"</table>", start + links.encode() + b"</tr>\n</table>", 1)
        if names and linked != page:
            write_file(index, linked)
