"""The slope f2 of the residuals against shaking, in bins of Vs30, and f4 and f5 from it."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..site_models.regional import linear_scale, nonlinear_scale, nonlinear_slope
from ..values.units import Floats
from .mixed import MixedFit, fit_mixed, independent

EDGES = (0.0, 200.0, 310.0, 520.0, 760.0, np.inf)
FEWEST_IN_BIN = 10
F5_GRID = -np.geomspace(2e-4, 3e-2, 301, dtype=np.float64)


class Estimate(NamedTuple):
    """A value and its standard error."""

    value: float
    error: float

    @property
    def settled(self) -> bool:
        """Whether the error is smaller than the value."""
        return self.error < abs(self.value)


@dataclass(frozen=True, eq=False)
class Bin:
    """One bin at one frequency.

    Attributes:
        low, high: Its edges in m/s. The upper one belongs to it.
        vs30, weights: Its distinct velocities, and how much each weighs in the slope.
        f1: The intercept of its within-event residuals.
    """

    low: float
    high: float
    n: int
    vs30: Floats
    weights: Floats
    f1: float
    f2: Estimate

    @property
    def centre(self) -> float:
        """The Vs30 that the slope stands for."""
        return float(self.weights @ self.vs30)


@dataclass(frozen=True, eq=False)
class Slopes:
    """All bins that have a slope at one frequency, and the covariance of those slopes."""

    frequency: float
    bins: tuple[Bin, ...]
    covariance: Floats
    fit: MixedFit

    def _whiten(self, values: Floats) -> Floats:
        return np.asarray(np.linalg.solve(np.linalg.cholesky(self.covariance), values), dtype=float)

    def _shapes(self, f5: Floats) -> Floats:
        """Each bin's f2 for f4 = 1, with a column for each f5, scaled to unit errors."""
        rows = [b.weights @ nonlinear_slope(1.0, f5, b.vs30[:, None]) for b in self.bins]
        return self._whiten(np.array(rows))

    @property
    def soft_bins(self) -> int:
        """How many bins can show the model's nonlinearity, which ends at 500 m/s."""
        return sum(bool(b.vs30.min() < 500) for b in self.bins)

    def f4(self, f5: float) -> Estimate:
        """f4 by generalized least squares for a given f5, of either sign."""
        shape, slopes = self._shapes(np.array([f5]))[:, 0], self._slopes()
        return Estimate(float(shape @ slopes / (shape @ shape)), float(1 / np.linalg.norm(shape)))

    def f4_and_f5(self) -> tuple[Estimate, Estimate] | None:
        """Both by least squares with f2 ≤ 0, or None if the slopes do not settle f5."""
        if self.soft_bins < 2:
            return None
        shapes, slopes = self._shapes(F5_GRID), self._slopes()
        f4 = np.minimum(slopes @ shapes / (shapes**2).sum(axis=0), 0)
        best = int(((slopes[:, None] - f4 * shapes) ** 2).sum(axis=0).argmin())
        if f4[best] == 0 or best in (0, len(F5_GRID) - 1):
            return None
        change = np.gradient(shapes, F5_GRID, axis=1)[:, best]
        jacobian = np.column_stack([shapes[:, best], f4[best] * change])
        errors = np.linalg.norm(np.linalg.pinv(jacobian, rcond=1e-14), axis=1).tolist()
        return Estimate(float(f4[best]), errors[0]), Estimate(float(F5_GRID[best]), errors[1])

    def _slopes(self) -> Floats:
        return self._whiten(np.array([b.f2.value for b in self.bins]))


def fit_slopes(frequency: float, records: pd.DataFrame, residuals: Floats) -> Slopes:
    """Fit f1 + f2 ln((P + 0.1)/0.1) in each bin, in one fit with the event and station terms.

    Taking event terms out first would take part of the nonlinearity with them, since a large
    event shakes all of its stations hard.
    """
    vs30, shaking = records["vs30"].to_numpy(), nonlinear_scale(records["pgar"].to_numpy())
    members = {k: (vs30 > EDGES[k]) & (vs30 <= EDGES[k + 1]) for k in range(len(EDGES) - 1)}
    columns = {f"f1 {k}": inside.astype(float) for k, inside in members.items()}
    columns["f0"] = linear_scale(vs30)
    columns |= {
        f"f2 {k}": inside * shaking
        for k, inside in members.items()
        if inside.sum() >= FEWEST_IN_BIN
    }
    fit = fit_mixed(residuals, records["event"], records["station"], independent(columns))

    within = residuals - fit.events.of(records["event"])
    bins, positions = [], []
    for k, inside in members.items():
        if (name := f"f2 {k}") in fit.fixed:
            f2, x = Estimate(fit.fixed[name], fit.std_errors[name]), shaking[inside]
            velocities, index = np.unique(vs30[inside], return_inverse=True)
            weights = np.bincount(index, (x - x.mean()) ** 2)
            f1 = float(np.mean(within[inside] - f2.value * x))
            bins.append(
                Bin(EDGES[k], EDGES[k + 1], len(x), velocities, weights / weights.sum(), f1, f2)
            )
            positions.append(list(fit.fixed).index(name))
    return Slopes(frequency, tuple(bins), fit.covariance[np.ix_(positions, positions)], fit)
