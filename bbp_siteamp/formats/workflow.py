"""Which stages a BBP workflow file names."""

from __future__ import annotations

import re
from pathlib import Path

from ..values.errors import InputError
from .text import read_lines

STAGE = "FasSiteamp"
OTHER_SITE_MODULES = {
    "WccSiteamp": "wcc_siteamp",
    "SeismoSoil": "pyseismosoil",
    "UCSite": "uc_site",
}
"""BBP's own, each with the name of its log."""
FINISHERS = {"Match": "match", "CopySeismograms": "copy_seis", "ExSim": "exsim", "CSM": "csm"}
"""The stages that leave the final motions in ``outdata``, likewise."""


def stage_names(path: Path) -> list[str]:
    """The stages of a workflow. A file that is no workflow, or is unreadable, has none."""
    try:
        text = "\n".join(read_lines(path))
    except InputError:
        return []
    return re.findall(r"<name>\s*(\w+)\s*</name>", re.sub(r"<!--.*?-->", "", text, flags=re.DOTALL))
