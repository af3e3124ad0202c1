"""What every format of motion is."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

from ...values.motion import Motion
from ...values.settings import ReadOptions


@dataclass(frozen=True, kw_only=True)
class MotionFormat:
    """A way of storing a three-component motion, in one file or in one for each component.

    Attributes:
        read: Turns one motion's files into the motion.
        suffixes: What follows the station's name in a file of a whole motion, the best first.
        component: Matches the name of one component's file. Group 1 ends in the station's name.
        naming: How to name a station's files, for messages.
    """

    read: Callable[[Sequence[Path], ReadOptions], Motion]
    suffixes: tuple[str, ...] = ()
    component: re.Pattern[str] | None = None
    naming: str

    def holds(self, name: str) -> bool:
        """Whether a file of this name is in this format."""
        return name.endswith(self.suffixes) or bool(self.component and self.component.match(name))
