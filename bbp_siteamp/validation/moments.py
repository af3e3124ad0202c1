"""Counts, sums and sums of squares, from which every statistic here follows.

They add up, so residuals can be pooled as they arrive and need not be kept.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy import special

from ..values.units import Floats


def moments(values: Floats) -> Floats:
    """Stack 1, x and x² for each value. A NaN gives three zeros."""
    counts = ~np.isnan(values)
    x = np.where(counts, values, 0.0)
    return np.array([counts, x, x * x])


def _ratio(above: Floats, below: Floats) -> Floats:
    return np.asarray(above / np.where(below > 0, below, np.nan))


def mean(sums: Floats) -> Floats:
    """NaN where nothing counts."""
    return _ratio(sums[1], sums[0])


def rms(sums: Floats) -> Floats:
    """NaN where nothing counts."""
    return np.sqrt(_ratio(sums[2], sums[0]))


def _about_mean(sums: Floats) -> Floats:
    return np.asarray(np.maximum(sums[2] - np.nan_to_num(sums[1] * mean(sums)), 0))


def deviation(sums: Floats) -> Floats:
    """The sample standard deviation. NaN where fewer than two count."""
    return np.sqrt(_ratio(_about_mean(sums), sums[0] - 1))


class Fit(NamedTuple):
    """Goodness of fit along an axis, with the 90% Student-t interval of the bias."""

    n: Floats
    bias: Floats
    sigma: Floats
    ci90_low: Floats
    ci90_high: Floats


def goodness(sums: Floats) -> Fit:
    """The statistics of pooled residuals."""
    n, bias, sigma = sums[0], mean(sums), deviation(sums)
    half = special.stdtrit(np.maximum(n - 1, 1), 0.95) * _ratio(sigma, np.sqrt(n))
    return Fit(n, bias, sigma, bias - half, bias + half)


def split_by_run(runs: list[Floats]) -> tuple[Floats, Floats, Floats]:
    """The number of runs, the deviation of their means, and the pooled one about those means."""
    sums = np.stack(runs, axis=1)
    of_means = moments(mean(sums)).sum(axis=1)
    within = _ratio(_about_mean(sums).sum(axis=0), sums[0].sum(axis=0) - of_means[0])
    return of_means[0], deviation(of_means), np.sqrt(within)


def jackknife(whole: float, without_each: Floats) -> tuple[float, float]:
    """Tukey's 95% interval of a statistic: Student's t on the pseudo-value of each station."""
    count = len(without_each)
    pseudo = count * whole - (count - 1) * without_each
    half = special.stdtrit(count - 1, 0.975) * pseudo.std(ddof=1) / np.sqrt(count)
    return float(pseudo.mean() - half), float(pseudo.mean() + half)


def within_event(table: Floats) -> tuple[float, Floats]:
    """The rms about each column's mean, and the same without each row. NaN does not count.

    >>> within_event(np.array([[1.0, 5.0], [3.0, 7.0]]))[0]
    1.0
    """

    def scatter(sums: Floats) -> Floats:
        several = np.where(sums[0].max(axis=-1, initial=0) > 1, sums[0].sum(axis=-1), 0)
        return np.sqrt(_ratio(_about_mean(sums).sum(axis=-1), several))

    blocks = np.array_split(table, 1 + len(table) // 256)
    total = np.sum([moments(block).sum(axis=1) for block in blocks], axis=0)
    without = [scatter(total[:, None] - moments(block)) for block in blocks]
    return float(scatter(total)), np.concatenate(without)


class Paired(NamedTuple):
    """The mean of paired differences, its 95% Student-t interval, and how many are below zero."""

    difference: float
    ci95_low: float
    ci95_high: float
    lower: int


def paired(differences: Floats) -> Paired:
    """One difference gives no interval."""
    sums = moments(differences).sum(axis=1)
    centre = float(mean(sums))
    half = float(
        special.stdtrit(max(sums[0] - 1, 1), 0.975) * _ratio(deviation(sums), np.sqrt(sums[0]))
    )
    return Paired(centre, centre - half, centre + half, int((differences < 0).sum()))
