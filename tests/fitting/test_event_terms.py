import numpy as np
import pytest
from scipy import optimize, stats

from bbp_siteamp.fitting.event_terms import fit_events


def data(seed, tau=0.3):
    random = np.random.default_rng(seed)
    events, (x, z) = random.integers(8, size=60), random.uniform(1, 3, (2, 60))
    noise = random.normal(0, tau, 8)[events] + random.normal(0, 0.2, 60)
    return events, {"a": np.ones(60), "b": x, "c": z}, np.log(2 + x - 0.2 * z) + noise


@pytest.mark.parametrize("log", [False, True])
@pytest.mark.parametrize("bounded", [(), ("b", "c")])
@pytest.mark.parametrize("seed", range(3))
def test_against_a_plain_search_of_the_whole_likelihood(seed, bounded, log):
    events, columns, y = data(seed)
    x, same = np.column_stack(list(columns.values())), events[:, None] == events

    def covariance(tau, phi):
        return tau**2 * same + phi**2 * np.eye(60)

    def loss(p):
        mean = np.log(np.maximum(x @ p[:3], 1e-9)) if log else x @ p[:3]
        return -stats.multivariate_normal(mean, covariance(*p[3:])).logpdf(y)

    bounds = [(0 if name in bounded else None, None) for name in columns] + [(0.01, 9)] * 2
    plain = optimize.minimize(loss, [2, 0.3, 0.1, 0.3, 0.2], bounds=bounds, tol=1e-12)
    fit = fit_events(y, events, columns, not_negative=bounded, log=log)
    found = [*fit.coefficients.values(), fit.tau, fit.phi]
    assert found == pytest.approx(plain.x, abs=1e-3)
    assert fit.log_likelihood == pytest.approx(-plain.fun, abs=1e-6)
    inverse = np.linalg.inv(covariance(fit.tau, fit.phi))
    assert fit.between == pytest.approx(fit.tau**2 * same @ inverse @ (fit.between + fit.within))
    if not log:
        errors = np.sqrt(np.diag(np.linalg.inv(x.T @ inverse @ x)))
        assert list(fit.errors.values()) == pytest.approx(errors)


def test_a_tau_of_zero_is_a_real_answer():
    events, columns, y = data(0, tau=0)
    y -= (np.bincount(events, y) / np.bincount(events))[events]
    assert fit_events(y, events, {"a": columns["a"]}).tau == 0
    assert fit_events(y, np.arange(60), columns).tau == 0


def test_a_term_that_cannot_be_fixed_is_zero():
    events, columns, y = data(0)
    more = {"same": 2 * columns["b"] + 1, "absent": np.full(60, np.nan), "zero": np.zeros(60)}
    fit = fit_events(y, events, columns | more)
    assert fit.dropped == tuple(more)
    assert fit.coefficients == fit_events(y, events, columns).coefficients | dict.fromkeys(more, 0)


def test_values_without_scatter_give_finite_numbers():
    events, columns, _ = data(0)
    fit = fit_events(1 + 2 * columns["b"], events, columns)
    assert [*fit.coefficients.values(), fit.phi, fit.tau] == pytest.approx(
        [1, 2, 0, 0, 0], abs=1e-9
    )
    assert np.isfinite(fit.log_likelihood)
