"""Maximum-likelihood regression with event terms: y = mu + dB + dW.

With g = tau / phi, an event of n records counts as if its mean were shrunk by 1 / sqrt(1 + n g²).
So at any g the fit is least squares, and only the events' means need weighing again.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Collection, Mapping, Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np
from scipy import optimize

from ..values.errors import InputError
from ..values.units import Floats, Integers
from .mixed import independent

Columns = Mapping[str, Floats]
"""What each coefficient multiplies. The first is the constant, and one of NaN is absent."""

_RATIOS = (0, 0.1, 0.2, 0.35, 0.5, 0.7, 1, 1.5, 2.5, 5, 10)
_DEPTHS_KM = (0.001, 0.1, 0.5, 1, 1.5, 2, 3, 4, 5, 6.5, 8, 10, 12.5, 15, 18, 22, 26, 30)
_USUAL_DEPTH_KM = 6.0
_MOST_STEPS = 200


class EventFit(NamedTuple):
    """A fit. A coefficient that the data cannot fix is 0, and is named in ``dropped``.

    Attributes:
        between, within: dB and dW of each record.
        depth: In km, if one was profiled.
    """

    coefficients: dict[str, float]
    errors: dict[str, float]
    dropped: tuple[str, ...]
    tau: float
    phi: float
    log_likelihood: float
    between: Floats
    within: Floats
    depth: float = 0.0


class _Solution(NamedTuple):
    """``unscaled`` is the covariance of ``b`` over phi²."""

    deviance: float
    g: float
    b: Floats
    unscaled: Floats


def scan_and_refine(function: Callable[[float], float], grid: Sequence[float]) -> float:
    """The least point near the best of a grid. An end of the grid is a real answer."""
    values = np.array([function(x) for x in grid])
    best = int(np.argmax(values <= values.min() + 1e-9))
    bounds = grid[max(best - 1, 0)], grid[min(best + 1, len(grid) - 1)]
    x, least, *_ = optimize.fminbound(function, *bounds, xtol=1e-5, full_output=True)
    return float(x) if least < values[best] - 1e-9 else float(grid[best])


class _Events:
    """The records' grouping, and the likelihood that follows from it."""

    def __init__(self, events: Integers) -> None:
        self.codes = np.unique(events, return_inverse=True)[1]
        self.counts = np.bincount(self.codes)

    def means(self, values: Floats) -> Floats:
        return np.asarray(np.bincount(self.codes, values) / self.counts)

    def weights(self, g: float) -> Floats:
        return np.asarray(self.counts / (1 + self.counts * g**2))

    def squares(self, residuals: Floats, g: float) -> float:
        means = self.means(residuals)
        return float(np.sum((residuals - means[self.codes]) ** 2) + self.weights(g) @ means**2)

    def deviance(self, squares: float, g: float) -> float:
        size = len(self.codes)
        variance = max(squares / size, 1e-20)
        spread = float(np.log1p(self.counts * g**2).sum())
        return size * (1 + math.log(2 * math.pi * variance)) + spread


def _linear(x: Floats, y: Floats, events: _Events, bounded: Sequence[int]) -> _Solution:
    """The best g, and the best coefficients with the ``bounded`` ones at zero or above."""
    # Orthonormal columns, and values less their plain fit, keep the sums of squares well scaled.
    q, r = np.linalg.qr(x)
    plain, back = q.T @ y, np.linalg.inv(r)
    u = np.vstack([q.T, y - q @ plain])
    means = np.array([events.means(row) for row in u])
    within = u @ u.T - (means * events.counts) @ means.T
    subsets = [list(held) for n in range(len(bounded)) for held in combinations(bounded, n + 1)]

    def solve(g: float) -> _Solution:
        gram = within + (means * events.weights(g)) @ means.T
        inverse = np.linalg.inv(gram[:-1, :-1])
        step = inverse @ gram[:-1, -1]
        b, unscaled = back @ (plain + step), back @ inverse @ back.T
        cost, b = _held_at_zero(b, unscaled, subsets) if (b[list(bounded)] < 0).any() else (0.0, b)
        squares = gram[-1, -1] - gram[-1, :-1] @ step + cost
        return _Solution(events.deviance(squares, g), g, b, unscaled)

    return solve(scan_and_refine(lambda g: solve(g).deviance, _RATIOS))


def _held_at_zero(b: Floats, unscaled: Floats, subsets: list[list[int]]) -> tuple[float, Floats]:
    """Hold each subset at zero in turn, and take the cheapest that leaves none below it."""
    choices = []
    for held in subsets:
        pull = np.linalg.solve(unscaled[held][:, held], b[held])
        moved = b - unscaled[:, held] @ pull
        moved[held] = 0
        if (moved[subsets[-1]] >= 0).all():
            choices.append((float(b[held] @ pull), moved))
    return min(choices, key=lambda choice: choice[0])


def _logarithmic(
    x: Floats, y: Floats, events: _Events, bounded: Sequence[int], start: Floats | None
) -> _Solution:
    """The same for mu = ln(X b), by Gauss-Newton steps that keep X b above zero."""
    if start is None or (x @ start <= 0).any():
        start = math.exp(y.mean()) * np.eye(x.shape[1])[0]
    b, before = start, math.inf
    for _ in range(_MOST_STEPS):
        mean = x @ b
        left = y - np.log(mean)
        found = _linear(x / mean[:, None], left + 1, events, bounded)
        squares = events.squares(left, found.g)
        for share in 0.5 ** np.arange(30):
            trial = (1 - share) * b + share * found.b
            if (mean := x @ trial).min() > 0 and (
                smaller := events.squares(y - np.log(mean), found.g)
            ) <= squares:
                b, squares = trial, smaller
                break
        deviance = events.deviance(squares, found.g)
        if abs(before - deviance) < 1e-6:
            break
        before = deviance
    return found._replace(deviance=deviance, b=b)


def fit_events(
    y: Floats,
    events: Integers,
    columns: Columns | Callable[[float], Columns],
    *,
    not_negative: Collection[str] = (),
    log: bool = False,
) -> EventFit:
    """Fit mu = X b, or with ``log`` mu = ln(X b).

    ``columns`` may be a function of a depth in km, which is then profiled from 0.001 to 30.
    """
    design = columns if callable(columns) else lambda _: columns
    first, *others = usual = design(_USUAL_DEPTH_KM)
    known = {name: usual[name] for name in others if not np.isnan(usual[name]).all()}
    names, groups = [first, *independent(known)], _Events(events)
    bounded = [index for index, name in enumerate(names) if name in not_negative]
    latest: Floats | None = None

    def solve(depth: float) -> tuple[_Solution, Floats]:
        nonlocal latest
        at = design(depth)
        x = np.array([np.broadcast_to(at[name], y.shape) for name in names]).T
        found = (
            _logarithmic(x, y, groups, bounded, latest) if log else _linear(x, y, groups, bounded)
        )
        latest = found.b
        return found, x

    try:
        depth = 0.0
        if callable(columns):
            depth = scan_and_refine(lambda h: solve(h)[0].deviance, _DEPTHS_KM)
        (deviance, g, b, unscaled), x = solve(depth)
    except np.linalg.LinAlgError:
        raise InputError("the predictors cannot be told apart. Add records that differ.") from None
    left = y - (np.log(x @ b) if log else x @ b)
    phi = math.sqrt(groups.squares(left, g) / len(y))
    between = (g**2 * groups.weights(g) * groups.means(left))[groups.codes]
    zeros, errors = dict.fromkeys(usual, 0.0), phi * np.sqrt(np.abs(unscaled.diagonal()))
    return EventFit(
        zeros | dict(zip(names, b.tolist(), strict=True)),
        zeros | dict(zip(names, errors.tolist(), strict=True)),
        tuple(name for name in usual if name not in names),
        g * phi,
        phi,
        -deviance / 2,
        between,
        left - between,
        depth,
    )
