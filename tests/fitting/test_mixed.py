import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import optimize

from bbp_siteamp import InputError, fit_mixed
from tests.helpers import external, rows


def sample(seed, events, stations, count=90):
    random = np.random.default_rng(seed)
    event, station, x = (
        random.integers(events, size=count),
        random.integers(stations, size=count),
        random.normal(size=count),
    )
    y = 2 * x + random.normal(0, 0.6, events)[event] + random.normal(0, 0.8, stations)[station]
    return y + random.normal(0, 0.5, count), event, station, x


@pytest.mark.parametrize("reml", [True, False])
@pytest.mark.parametrize(("seed", "events", "stations"), [(0, 8, 45), (1, 30, 6)])
def test_against_the_dense_likelihood(seed, events, stations, reml):
    y, event, station, x = sample(seed, events, stations)
    design = np.column_stack([np.ones_like(x), x])
    ze, zs = ((codes[:, None] == np.unique(codes)).astype(float) for codes in (event, station))

    def dense(deviations):
        v = (
            deviations[0] ** 2 * ze @ ze.T
            + deviations[1] ** 2 * zs @ zs.T
            + deviations[2] ** 2 * np.eye(len(y))
        )
        w = np.linalg.inv(v)
        covariance = np.linalg.inv(design.T @ w @ design)
        beta = covariance @ design.T @ w @ y
        r = y - design @ beta
        deviance = np.linalg.slogdet(v)[1] + r @ w @ r + (len(y) - 2 * reml) * np.log(2 * np.pi)
        return deviance - reml * np.linalg.slogdet(covariance)[1], beta, covariance, w, r

    best = optimize.minimize(lambda d: dense(d)[0], [0.5] * 3, method="Nelder-Mead", tol=1e-8).x
    deviance, beta, covariance, w, r = dense(best)
    fit = fit_mixed(y, event, station, {"x": x}, reml=reml)
    assert_allclose(
        [fit.tau, fit.phi_s2s, fit.phi_ss, fit.log_likelihood],
        [*np.abs(best), -deviance / 2],
        atol=1e-5,
    )
    assert_allclose(list(fit.fixed.values()), beta, atol=1e-5)
    assert_allclose(fit.covariance, covariance, atol=1e-5)
    assert_allclose(fit.residuals, best[2] ** 2 * w @ r, atol=1e-5)
    for terms, z, variance in ((fit.events, ze, best[0] ** 2), (fit.stations, zs, best[1] ** 2)):
        assert_allclose(terms.values, variance * z.T @ w @ r, atol=1e-5)
        assert_allclose(
            terms.deviations**2, variance - variance**2 * np.diag(z.T @ w @ z), atol=1e-5
        )


def test_a_variance_of_zero():
    y = np.random.default_rng(0).normal(size=(6, 10)) + np.arange(10)
    y -= y.mean(axis=1, keepdims=True)  # events differ even less than chance would have it
    fit = fit_mixed(y.ravel(), *(index.ravel() for index in np.indices(y.shape)))
    assert fit.tau == 0
    assert not fit.events.values.any()
    assert fit.phi_ss == pytest.approx(np.sqrt(y.var(axis=0, ddof=1).mean()), rel=1e-5)


def test_refusals():
    y, event, station, x = sample(0, 8, 20)
    for arguments, message in (
        ((y, event, station, {"x": x, "z": 3 - 2 * x}), "column z is collinear"),
        ((y, event, station, {"one": np.ones_like(x)}), "column one is collinear"),
        ((y, event, np.arange(len(y))), "more than one record"),
        ((y, event * 0, station), "two events or more"),
        ((y, event, event), "cannot be told apart"),
        ((y * np.nan, event, station), "finite"),
        ((2 * x, event, station, {"x": x}), "exactly"),
        ((event + 0.5 * station, event, station), "does not settle"),
    ):
        with pytest.raises(InputError, match=message):
            fit_mixed(*arguments)


def test_partition_drops_and_counts_incomplete_rows(cli, tmp_path):
    y, event, station, x = sample(0, 8, 20)
    table = pd.DataFrame({"y": y, "e": event, "s": [f"={n:03d}" for n in station], "x": x})
    table.loc[:1, "y"], table.loc[2, "x"] = np.nan, -999
    table.to_csv(tmp_path / "t.csv", index=False, sep=";", decimal=",")
    done = cli(
        "partition",
        tmp_path / "t.csv",
        "-o",
        tmp_path,
        "--value",
        "y",
        "--event",
        "e",
        "--station",
        "s",
        "--fixed",
        "x",
    )
    assert "2 records dropped: no y" in done.err
    assert rows(tmp_path / "summary.csv")[0]["n_records"] == "87"
    assert rows(tmp_path / "stations.csv")[0]["station"] == "'=000"
    assert float(rows(tmp_path / "fixed.csv")[1]["estimate"]) == pytest.approx(2, abs=0.2)


@pytest.mark.parametrize("method", ["REML", "ML"])
def test_partition_against_lme4(cli, tmp_path, method):
    table = pd.read_csv(external("lme4", "input.csv"), dtype={"station": str})
    log_r = np.log(np.hypot(table["Rjb"], 6))
    table.assign(M2=table["M"] ** 2, lnR=log_r, M_lnR=table["M"] * log_r).to_csv(
        tmp_path / "t.csv", index=False
    )
    options = [
        "--value",
        "y",
        "--event",
        "event",
        "--station",
        "station",
        "--fixed",
        "M,M2,lnR,M_lnR,Rjb",
    ]
    assert (
        cli(
            "partition", tmp_path / "t.csv", "-o", tmp_path, *options, *["--ml"] * (method == "ML")
        ).code
        == 0
    )

    def theirs(name):
        return pd.read_csv(external("lme4", f"{name}.csv"), dtype={"station": str}).query(
            f"method == '{method}'"
        )

    assert_allclose(
        pd.read_csv(tmp_path / "summary.csv"), theirs("summary").iloc[:, 1:8], rtol=0, atol=1e-4
    )
    assert_allclose(
        pd.read_csv(tmp_path / "fixed.csv").iloc[:, 1:],
        theirs("fixed_effects").iloc[:, 2:],
        rtol=0,
        atol=1e-4,
    )
    for kind in ("event", "station"):
        ours = pd.read_csv(tmp_path / f"{kind}s.csv", dtype={kind: str}).set_index(kind)
        expected = theirs(f"{kind}_blups").set_index(kind).iloc[:, 1:]
        assert_allclose(ours.loc[expected.index], expected, rtol=0, atol=1e-4)
