import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

from bbp_siteamp.validation.moments import goodness, moments, split_by_run
from bbp_siteamp.validation.pool import Place, Pool, Sample
from bbp_siteamp.validation.residuals import Reference

REFERENCE = Reference("rotd50", "observed")


def test_goodness_against_scipy_and_empty_where_nothing_counts():
    x = np.random.default_rng(0).normal(size=9)
    values = np.column_stack([x, [2.0, *[np.nan] * 8], [np.nan] * 9])
    found = np.transpose(goodness(moments(values).sum(axis=1)))
    interval = stats.t.interval(0.9, 8, x.mean(), stats.sem(x))
    assert_allclose(
        found, [[9, x.mean(), x.std(ddof=1), *interval], [1, 2, *[np.nan] * 3], [0, *[np.nan] * 4]]
    )


def test_the_split_between_and_within_runs():
    x = np.random.default_rng(0).normal(size=(5, 12, 2)) + np.arange(5)[:, None, None]
    found = split_by_run([moments(run).sum(axis=1) for run in x])
    assert_allclose(
        found,
        [[5, 5], x.mean(axis=1).std(axis=0, ddof=1), np.sqrt(x.var(axis=1, ddof=1).mean(axis=0))],
    )


def test_the_bootstrap_resamples_stations_and_keeps_motions_paired():
    random, pool = np.random.default_rng(0), Pool(["a", "b"], {REFERENCE: np.ones(63, bool)})
    vs30, gain = random.uniform(200, 900, 200), random.normal(0.1, 0.3, 200)
    for v, change in zip(vs30, gain, strict=True):
        levels = {"a": 4 * np.log(v), "b": 4 * np.log(v) + change}
        samples = [Sample(m, "1", {}, {REFERENCE: np.full(63, x)}) for m, x in levels.items()]
        pool.add(Place(0, 0, v, 1, 1), samples)
    bias = next(d for d in pool.differences(REFERENCE) if d.statistic == "bias")
    assert (bias.motion, bias.baseline, bias.difference) == ("b", "a", pytest.approx(gain.mean()))
    assert bias.ci95_high - bias.ci95_low == pytest.approx(2 * 1.96 * stats.sem(gain), rel=0.1)
    assert pool.summary("a", REFERENCE).vs30_slope == pytest.approx(4)
