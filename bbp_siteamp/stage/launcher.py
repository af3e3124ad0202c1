"""Running BBP with our stage registered, and with nothing in BBP changed."""

from __future__ import annotations

import importlib
import runpy
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path

from ..values.errors import InputError
from .environment import VARIABLES, bbp_folder

_PROGRAMS = ("gp/bin/wcc2bbp", "gp/bin/integ_diff")  # every method's workflow calls these


def run_workflow(arguments: Sequence[str]) -> int:
    """Run BBP's ``run_bbp.py`` with these arguments in a new process, and return its exit code."""
    root, *_ = map(bbp_folder, VARIABLES)
    script = root / "comps" / "run_bbp.py"
    if not script.is_file():
        raise InputError(f"{script} does not exist. Set BBP_DIR to {VARIABLES['BBP_DIR']}.")
    if (root / "src").is_dir() and not all((root / "src" / name).is_file() for name in _PROGRAMS):
        raise InputError(
            f"{root}: BBP is not built, for src/{_PROGRAMS[0]} or its neighbours are missing. "
            f"Run make in {root / 'src'}."
        )
    code = subprocess.call([sys.executable, "-m", __name__, str(script), *arguments])
    return code if code >= 0 else 128 - code


def _become(script: Path) -> None:
    """Turn this process into BBP."""
    from .adapter import FasSiteamp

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
