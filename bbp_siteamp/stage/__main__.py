"""``python -m bbp_siteamp.stage SCRIPT ...`` runs one of BBP's scripts with our stage known."""

from __future__ import annotations

import argparse
import importlib
import runpy
import shlex
import sys
from pathlib import Path

from ..formats.workflow import STAGE
from ..workflows.environment import bbp_folder
from .adapter import FasSiteamp

_PACKAGES = {"pkg_resources": "setuptools<81", "PIL": "pillow"}


class _ExportArguments(argparse.Namespace):
    """BBP's export scripts keep their findings among their arguments.

    They know one site module, and label the motions of any other with the Vs30 of the rock.
    """

    def __setattr__(self, name: str, value: object) -> None:
        if name == "bbp_software_info_site" and STAGE in self.bbp_software_info_modules:
            value = STAGE
        super().__setattr__(name, value)


def _become(script: Path) -> None:
    """Turn this process into BBP."""
    comps = bbp_folder("BBP_DIR") / "comps"
    sys.path[:0] = [str(comps), str(comps / "PySeismoSoil")]
    if script.name.startswith("export_"):
        vars(argparse)["Namespace"] = _ExportArguments
    try:
        vars(importlib.import_module("module"))[STAGE] = FasSiteamp
        runpy.run_path(str(script), run_name="__main__")
    except ModuleNotFoundError as error:
        module = (error.name or "").partition(".")[0]
        install = shlex.join(
            [sys.executable, "-m", "pip", "install", _PACKAGES.get(module, module)]
        )
        print(
            f"error: BBP needs the Python module {module}, which {sys.executable} lacks. "
            f"Install it there: {install}",
            file=sys.stderr,
        )
        sys.exit(2)


if __name__ == "__main__":
    del sys.argv[0]
    _become(Path(sys.argv[0]))
