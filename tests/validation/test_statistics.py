import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

from bbp_siteamp.validation.moments import goodness, moments, split_by_run, within_event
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


def test_the_interval_of_a_bias_is_that_of_a_paired_t_test():
    random, pool = np.random.default_rng(0), Pool(["a", "b"], {REFERENCE: np.ones(63, bool)})
    vs30, gain = random.uniform(200, 900, 200), random.normal(0.1, 0.3, 200)
    for v, change in zip(vs30, gain, strict=True):
        levels = {"a": 4 * np.log(v), "b": 4 * np.log(v) + change}
        samples = [Sample(m, "1", {}, {REFERENCE: np.full(63, x)}) for m, x in levels.items()]
        pool.add(Place(0, 0, v, 1, 1), samples)
    bias = next(d for d in pool.differences(REFERENCE) if d.statistic == "bias")
    assert (bias.motion, bias.baseline, bias.difference) == ("b", "a", pytest.approx(gain.mean()))
    assert bias[-2:] == pytest.approx(tuple(stats.ttest_1samp(gain, 0).confidence_interval()))
    assert pool.summary("a", REFERENCE).vs30_slope == pytest.approx(4)


def differences(random, count):
    """Two motions that are equally good: they share a station's term, and each adds its own."""
    pool = Pool(["a", "b"], {REFERENCE: np.ones(63, bool)})
    shared = random.normal(0, 0.4, (count, 1, 1)) + random.normal(0, 0.35, (count, 1, 63))
    for pair in shared + random.normal(0, 0.2, (count, 2, 1)):
        samples = [Sample(m, "1", {}, {REFERENCE: x}) for m, x in zip("ab", pair, strict=True)]
        pool.add(Place(0, 0, 300, 1, 1), samples)
    return list(pool.differences(REFERENCE))


@pytest.mark.parametrize("count", [5, 8, 40])
def test_the_intervals_hold_their_level(count):
    random = np.random.default_rng(count)
    misses = [
        [d.ci95_low > 0 or d.ci95_high < 0 for d in differences(random, count)] for _ in range(800)
    ]
    rates = np.mean(misses, axis=0)  # of each statistic
    assert ((rates >= 0.03) & (rates <= 0.08)).all(), rates


def test_under_five_stations_there_is_no_interval():
    assert np.isnan([d[-2:] for d in differences(np.random.default_rng(0), 4)]).all()


def test_a_difference_is_over_the_stations_that_both_motions_have():
    pool = Pool(["a", "b"], {REFERENCE: np.ones(63, bool)})
    for pair in ((0.0, 1.0), (0.0, 1.0), (9.0, np.nan)):
        residuals = ({REFERENCE: np.full(63, x)} for x in pair)
        pool.add(Place(0, 0, 300, 1, 1), [Sample(m, "1", {}, next(residuals)) for m in "ab"])
    assert next(pool.differences(REFERENCE)).difference == 1


def test_within_event_scatter_without_each_station():
    x = np.random.default_rng(0).normal(size=(300, 4)) + np.arange(4)
    x[np.random.default_rng(1).random(x.shape) < 0.2] = np.nan

    def plain(rows):
        return np.sqrt(np.nanmean((rows - np.nanmean(rows, axis=0)) ** 2))

    whole, without = within_event(x)
    assert_allclose([whole, *without], [plain(x), *(plain(np.delete(x, n, 0)) for n in range(300))])
    assert np.isnan(within_event(x[:1])[0])
