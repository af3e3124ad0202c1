"""Which site modules a BBP workflow file names."""

from __future__ import annotations

import re
from pathlib import Path

from ..values.errors import InputError
from .text import read_lines

STAGE = "FasSiteamp"
OTHER_SITE_MODULES = ("WccSiteamp", "SeismoSoil", "UCSite")


def site_modules(path: Path) -> list[str]:
    """The site modules in a workflow. A file that is no workflow, or is unreadable, has none."""
    try:
        text = "\n".join(read_lines(path))
    except InputError:
        return []
    names = re.findall(
        r"<name>\s*(\w+)\s*</name>", re.sub(r"<!--.*?-->", "", text, flags=re.DOTALL)
    )
    return [name for name in names if name in (STAGE, *OTHER_SITE_MODULES)]
