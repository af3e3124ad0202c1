"""BBP's environment variables."""

from __future__ import annotations

import os
from pathlib import Path

from ..values.errors import InputError

VARIABLES = {
    "BBP_DIR": "the installation, which holds comps and src",
    "BBP_GF_DIR": "the folder of velocity models",
    "BBP_DATA_DIR": "the folder for runs",
}
_IN_WORKFLOWS = {
    "$BBP_INSTALL/": "BBP_DIR",
    "$BBP_INSTALL_GF/": "BBP_GF_DIR",
    "$BBP_INSTALL_VAL/": "BBP_VAL_DIR",
    "$BBP_DATA_DIR/": "BBP_DATA_DIR",
}


def bbp_folder(variable: str) -> Path:
    """The folder that one of BBP's variables names."""
    meaning = VARIABLES.get(variable, "the folder that BBP's manual describes")
    if not (value := os.environ.get(variable)):
        raise InputError(f"{variable} is not set. Set it to {meaning}.")
    if not os.path.isdir(value):
        raise InputError(f"{variable} is {value}, which is no folder. Set it to {meaning}.")
    return Path(value).absolute()


def is_symbolic(path: Path) -> bool:
    """Whether a path starts with one of the variables of BBP's workflows."""
    return path.as_posix().startswith(tuple(_IN_WORKFLOWS))


def expand(path: Path) -> Path:
    """A path without the variables of BBP's workflows, which BBP does not expand in keywords."""
    for prefix, variable in _IN_WORKFLOWS.items():
        if path.as_posix().startswith(prefix):
            return bbp_folder(variable) / path.as_posix().removeprefix(prefix)
    return path.absolute()


def locate(path: Path, staged: Path) -> Path:
    """A keyword's path. A file in the folder ``staged`` goes by its name."""
    return staged / path if (staged / path).exists() else expand(path)
