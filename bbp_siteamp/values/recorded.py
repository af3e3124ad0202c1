"""A recording that is known only by its response spectrum."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .units import Floats

GEOMEAN = "geomean"
"""The geometric mean of the two horizontals' 5%-damped PSA."""
COMPONENTS = ("rotd50", GEOMEAN)


class RecordedSpectrum(NamedTuple):
    """``values`` are in g, or NaN, at rising ``periods`` in s. Period 0 is PGA."""

    component: str
    periods: tuple[float, ...]
    values: Floats

    def only(self, periods: Sequence[float]) -> RecordedSpectrum:
        """Those of these periods that it has, to within a table's rounding."""
        keep = np.isclose(np.array(self.periods)[:, None], periods, rtol=1e-3, atol=0).any(axis=1)
        return self._replace(
            periods=tuple(np.array(self.periods)[keep].tolist()), values=self.values[keep]
        )
