"""Running BBP with our stage registered, and with nothing in BBP changed."""

from __future__ import annotations

import os
import subprocess
import sys
from collections.abc import Sequence

from ..values.arguments import checked
from ..values.errors import InputError
from .environment import VARIABLES, bbp_folder

_BUILT = ("gcc.version", "gp/bin/wcc2bbp", "ucb/rotd50/rotd100")  # every workflow needs these


@checked
def run_workflow(arguments: Sequence[str]) -> int:
    """Run BBP's ``run_bbp.py`` with these arguments in a new process, and return its exit code."""
    root, *_ = map(bbp_folder, VARIABLES)
    script = root / "comps" / "run_bbp.py"
    if not script.is_file():
        raise InputError(f"{script} does not exist. Set BBP_DIR to {VARIABLES['BBP_DIR']}.")
    missing = [name for name in _BUILT if not (root / "src" / name).is_file()]
    if missing and (root / "src").is_dir():
        raise InputError(
            f"{root}: BBP is not built, for src/{missing[0]} is missing. Run make in its src."
        )
    # BBP also calls `python` by name, which has to be this one even if its venv is not active.
    path = os.pathsep.join([os.path.dirname(sys.executable), *os.get_exec_path()])
    command = [sys.executable, "-m", "bbp_siteamp.stage", str(script), *arguments]
    code = subprocess.call(command, env=os.environ | {"PATH": path})
    return code if code >= 0 else 128 - code
