"""The corrections by which some of BBP's validation packages bring recordings to rock."""

from __future__ import annotations

from ..values.errors import InputError
from .document import Workflow

_FILE_AT = {"ObsSeismograms": 3, "RotD100": 4}
_MODELS, _FLAG_AT = "CalculateGMPE", 2


def check_corrections(document: Workflow) -> None:
    """Refuse a workflow that has them."""
    for module in document.modules(*_FILE_AT):
        if corrections := module.argument(_FILE_AT[module.name]):
            raise InputError(
                f"{module.name} corrects the recordings to rock, with {corrections}, so a site "
                "stage would count the site twice. To compare with the recordings as they are, "
                "give 'bbp-siteamp workflow add' the flag --remove-corrections."
            )


def remove_corrections(document: Workflow) -> list[str]:
    """Take them out, and return what was changed."""
    changes = []
    for module in document.modules(*_FILE_AT):
        if corrections := module.argument(_FILE_AT[module.name]):
            document.set_argument(module, _FILE_AT[module.name], "str", "")
            document.unstage(module, corrections)
            changes.append(f"removed {corrections} from {module.name}")
    for module in document.modules(_MODELS):
        # BBP reads a bool argument of any text as true, False included. It reads the int 0 right.
        if module.argument(_FLAG_AT) not in ("", "0"):
            document.set_argument(module, _FLAG_AT, "int", "0")
            changes.append(f"set {_MODELS} to take each station's Vs30, and not that of rock")
    return changes
