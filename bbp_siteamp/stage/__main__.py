"""``python -m bbp_siteamp.stage SCRIPT ...`` runs one of BBP's scripts with our stage known."""

from __future__ import annotations

import importlib
import runpy
import sys
from pathlib import Path

from .adapter import FasSiteamp


def _become(script: Path) -> None:
    """Turn this process into BBP."""
    sys.path[:0] = [str(script.parent), str(script.parent / "PySeismoSoil")]
    try:
        vars(importlib.import_module("module"))[FasSiteamp.__name__] = FasSiteamp
        runpy.run_path(str(script), run_name="__main__")
    except ModuleNotFoundError as error:
        package = (error.name or "").partition(".")[0]
        print(
            f"error: BBP needs the Python package {package}, which {sys.executable} lacks. "
            f"Install it there: {sys.executable} -m pip install {package}",
            file=sys.stderr,
        )
        sys.exit(2)


if __name__ == "__main__":
    del sys.argv[0]
    _become(Path(sys.argv[0]))
