"""The class that BBP calls."""

from __future__ import annotations

import logging
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any

from ..commands.apply import apply_into
from ..folders.lock import locked
from ..formats.keyvalue import read_options
from ..formats.output import cannot_write
from ..formats.tables.stations import scan_stations
from ..formats.velocity_model import find_velocity_model
from ..formats.workflow import OTHER_SITE_MODULES, STAGE, site_modules
from ..tasks.tables import FAILED
from ..values import options as parse
from ..values.arguments import checked
from ..values.errors import InputError, SiteampError, StageError
from ..values.notices import Notices, log
from ..values.settings import Settings, parse_option
from ..workflows.environment import bbp_folder, expand
from .rock import set_aside

FALLBACK_VS30 = 865.0
"""BBP's reference velocity in m/s, where a velocity model gives none."""


class FasSiteamp:
    """The site stage of a BBP workflow.

    It replaces the final motions in ``outdata/N``, keeps the rock motions in ``outdata/N/rock``,
    and puts its table and report in ``outdata/N/siteamp``.

    Args:
        station_list: The name of the list in ``indata/N``.
        method: BBP's name for the simulation method, such as ``GP``.
        velocity_model_name: Such as ``LABasin500``. It gives the reference Vs30.
        sim_id: N.
        options: The fields of `Settings`, and ``config`` for a settings file.
    """

    @checked
    def __init__(
        self,
        station_list: str,
        method: str,
        velocity_model_name: str,
        sim_id: int = 0,
        **options: Any,
    ) -> None:
        self.station_list = station_list
        self.method = method
        self.velocity_model_name = velocity_model_name
        self.sim_id = sim_id
        self._config = options.pop("config", None)
        self._options = {name: parse_option(name, value) for name, value in options.items()}

    def run(self) -> None:
        """Site-correct the run. If stations fail, raise `StageError` once the others are done."""
        print("FAS Site Amplification".center(80, "-"), flush=True)
        data, run = bbp_folder("BBP_DATA_DIR"), str(self.sim_id)
        staged, final, notices = data / "indata" / run, data / "outdata" / run, Notices()
        stations, rock, results = staged / self.station_list, final / "rock", final / "siteamp"
        log_file = data / "logs" / run / f"{run}.fas_siteamp_{stations.stem}.log"
        with _logging_to(log_file), locked(final):
            _check_alone(final / f"{run}.xml", notices)
            for row in scan_stations(stations):
                set_aside(final, rock, f"{run}.{row.name}")
            if not rock.is_dir():
                raise InputError(
                    f"{final}: no rock motion of any listed station, named like "
                    f"{run}.<station>.acc.bbp. Run the stages before this one; "
                    "'bbp-siteamp workflow add' sets their order."
                )
            outcome = apply_into(
                stations, rock, final, results, self._settings(staged, notices), notices
            )
            if failed := [row for row in outcome.stations if row.status == FAILED]:
                raise StageError(
                    f"{len(failed)} of {len(outcome.stations)} stations failed; "
                    f"{log_file} names each cause. Put them right, then resume with "
                    f"-r {STAGE}. The first is {failed[0].station}: {failed[0].note}"
                )
            log.info("results are in %s", results)

    def _settings(self, staged: Path, notices: Notices) -> Settings:
        """Keywords win over a settings file, and both over the velocity model."""
        values = read_options(expand(parse.path(self._config), staged)) if self._config else {}
        locate = partial(expand, staged=staged)
        values = {name: parse.map_paths(x, locate) for name, x in (values | self._options).items()}
        values |= {"jobs": values.get("jobs") or 1, "sim_id": str(self.sim_id)}
        return Settings(**values | self._from_velocity_model(values, notices))

    def _from_velocity_model(self, given: dict[str, Any], notices: Notices) -> dict[str, Any]:
        try:
            model = find_velocity_model(bbp_folder("BBP_GF_DIR"), self.velocity_model_name)
        except InputError as error:
            if not given.get("vs30_ref"):
                raise
            notices.warn(f"{error} Going on with the vs30_ref that was given.")
            return {}
        if not model.active_region:
            notices.warn(
                f"{model.name} is a velocity model for eastern North America, where site models "
                "from California do not apply."
            )
        if given.get("model") == "profile":
            return {"host_profile": given.get("host_profile") or model.profile}
        if given.get("vs30_ref"):
            return {}
        codebase = self.method.lower() if self.method.lower() in ("sdsu", "ucsb", "exsim") else "gp"
        keys = [f"codebase_{codebase}_{band}_vref" for band in ("lf", "hf")]
        if absent := [key for key in keys if model.velocity(key) is None]:
            notices.warn(
                f"{model.path} has no {' or '.join(absent)}, so BBP's fallback of "
                f"{FALLBACK_VS30:g} m/s is used. If the profile has another Vs30, give vs30_ref."
            )
        low, high = (model.velocity(key) or FALLBACK_VS30 for key in keys)
        low = given.get("vs30_ref_lf") or low
        log.info("reference Vs30 from %s: %g m/s below 1 Hz, %g m/s above", model.name, low, high)
        return {"vs30_ref": high, "vs30_ref_lf": None if low == high else low}


def _check_alone(workflow: Path, notices: Notices) -> None:
    modules = site_modules(workflow)
    if others := [name for name in modules if name in OTHER_SITE_MODULES]:
        message = (
            f"{workflow}: the workflow also has the site module {others[0]}, so the motions would "
            "be amplified twice. Convert it with 'bbp-siteamp workflow add', and run it anew."
        )
        if STAGE in modules:
            raise InputError(message)
        notices.warn(message)  # It may be left from another workflow with the same id.


@contextmanager
def _logging_to(path: Path) -> Iterator[None]:
    """Send our messages to a log file and to BBP's output."""
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        file = logging.FileHandler(path, encoding="utf-8", errors="backslashreplace")
    except OSError as error:
        raise cannot_write(path, error) from None
    file.setFormatter(logging.Formatter("%(asctime)s %(levelname)s %(message)s"))
    screen = logging.StreamHandler(sys.stdout)
    screen.setFormatter(logging.Formatter("==> %(levelname)s: %(message)s"))
    level = log.level
    log.setLevel(logging.INFO)
    log.addHandler(file)
    log.addHandler(screen)
    try:
        yield
    except SiteampError as error:
        log.error("%s", error)
        raise
    finally:
        log.removeHandler(file)
        log.removeHandler(screen)
        log.setLevel(level)
        file.close()
