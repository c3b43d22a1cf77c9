"""`StabilityTests` through its public calls."""

import numpy as np
import pandas as pd
import pytest
import stability_twins as twins
import statsmodels.api as sm
from matplotlib import pyplot
from numpy.testing import assert_allclose

from sm_breaks import BreakWarning, StabilityTests, fit_many

quiet = pytest.mark.filterwarnings("ignore::sm_breaks.BreakWarning")
STEP = np.arange(120) >= 62


def statistics(res):
    return res.tests.to_frame()[["statistic", "pvalue"]]


def codes(res):
    return [caution.code for caution in res.cautions]


@quiet
def test_the_nile_as_in_strucchange():
    res = StabilityTests(twins.nile()).fit(cov_type="nonrobust")
    peer = {
        "rec_cusum": 2.066920888903,
        "ols_cusum": 2.951766102663,
        "rec_mosum": 2.100043315581,
        "ols_mosum": 1.530927296299,
        "re": 2.951766102663,
        "me": 1.530927296299,
        "score_cusum": 2.655745360234,
        "score_mosum": 1.409321199199,
        "nyblom_hansen": 3.0799590587117227,
        "nyblom": 2.526456454921,
    }
    assert_allclose(
        [res.tests[k].statistic for k in peer], list(peer.values()), 0, 1e-8
    )
    assert_allclose(res.tests["rec_cusum"].pvalue, 7.486883768504e-08, rtol=1e-6)
    assert_allclose(res.tests["ols_cusum"].pvalue, 5.408553460651e-08, rtol=1e-6)
    assert res.break_dates.tolist() == [1898]
    assert res.paths["ols_cusum"]["cusum"].idxmax() == 1898


def test_a_path_leaves_its_band_when_its_test_rejects():
    y, x = twins.regression(1, rho=0.5)
    res = StabilityTests(y + 1.5 * STEP, x).fit()
    verdicts = set()
    for name, path in res.paths.items():
        excess = path.abs().max(axis=1) - res.band(name, 0.1)
        excess = excess.mean() if "squared_length" in path else excess.max()
        assert (excess > 0) == (res.tests[name].pvalue < 0.1)
        verdicts.add(excess > 0)
    assert verdicts == {True, False}
    assert_allclose((res.coefficient_paths**2).mean(), res.by_coefficient["statistic"])


def test_every_route_gives_one_answer():
    y, x = twins.regression(0)
    data, weights = x.assign(y=y), np.linspace(1, 3, 120)
    expected = statistics(StabilityTests(y, x).fit())
    for model in (
        StabilityTests(y.tolist(), x.to_numpy()),
        StabilityTests.from_formula("y ~ x + z", data),
        StabilityTests.from_results(sm.OLS.from_formula("y ~ x + z", data).fit()),
        StabilityTests.from_results(sm.OLS(y.values, x.values).fit(cov_type="HC1")),
    ):
        assert_allclose(statistics(model.fit()), expected)
    weighted = StabilityTests.from_results(sm.WLS(y, x, weights).fit()).fit()
    by_hand = StabilityTests(y * weights**0.5, x.mul(weights**0.5, axis=0)).fit()
    assert_allclose(statistics(weighted), statistics(by_hand))
    assert weighted.index.equals(y.index)
    with pytest.raises(ValueError, match="got GLM"):
        StabilityTests.from_results(sm.GLM(y, x).fit())


def test_units_do_not_matter():
    y, x = twins.regression(2, rho=0.5)
    expected = statistics(StabilityTests(y, x).fit())
    for a, b in [(y * 1e-8, x), (y * 1e12, x * [1, 1e7, 1e-7]), (y + 1e9, x)]:
        assert_allclose(statistics(StabilityTests(a, b).fit()), expected, rtol=1e-4)


def test_serial_correlation_is_filtered_only_when_it_is_there():
    white, correlated = (StabilityTests(*twins.regression(1, 300, r)) for r in (0, 0.6))
    res = white.fit()
    assert len(res.ar_params) == 0 and len(white.fit(cov_type="hac").ar_params) == 1
    assert res.break_test.statistic == res.tests["nyblom_published"].statistic
    assert_allclose(correlated.fit().ar_params, [0.6], atol=0.1)
    assert "allowing for serial correlation" in correlated.fit().conclusion
    with pytest.warns(BreakWarning, match="reject too often"):
        assert "ignores" in correlated.fit(cov_type="nonrobust").conclusion


@pytest.mark.parametrize("shift", [100.0 * STEP, 5.0 * (abs(np.arange(120) - 60) < 20)])
def test_large_breaks_are_not_taken_for_persistence(shift):
    noise = np.random.default_rng(0).normal(size=120)
    res = StabilityTests(noise + shift).fit()
    assert res.break_test.pvalue < 1e-4 and res.ar_params.sum() < 0.4


def test_the_coefficient_that_changes_is_named():
    y, x = twins.regression(3)
    res = StabilityTests(y + 2 * x["z"] * STEP, x).fit()
    assert (res.by_coefficient["pvalue"] < 0.01).tolist() == [False, False, True]
    assert res.tests["ols_cusum"].pvalue > 0.05 > res.break_test.pvalue


def test_other_causes_are_in_the_first_sentence():
    noise = np.random.default_rng(1).normal(size=120)
    res = StabilityTests(noise * (1 + 3 * STEP)).fit()
    assert codes(res) == ["changing_variance"] and "variance" in res.conclusion
    with pytest.warns(BreakWarning, match="unit root"):
        assert "unit root" in StabilityTests(noise.cumsum()).fit().conclusion


@quiet
@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("cov_type", ["auto", "nonrobust"])
def test_degenerate_data_give_numbers(cov_type):
    y, x = twins.regression(0)
    t = np.arange(120)
    dummies = x.assign(late=t >= 100, impulse=t == 50)
    fits = [
        StabilityTests(*data).fit(cov_type=cov_type)
        for data in [
            (1.0 * (t >= 60),),
            (y * STEP,),
            (y[:10],),
            (y, dummies),
            (y, x["x"]),
        ]
    ]
    for res in fits:
        assert np.isfinite(statistics(res)).all(axis=None)
        assert "nan" not in str(res.summary())
    assert fits[0].breakpoints.tolist() == [60] and "exact_fit" in codes(fits[0])
    assert fits[3].by_coefficient["pvalue"].isna().tolist() == [False] * 4 + [True]


def test_bad_input_is_refused():
    y, x = twins.regression(0)
    for call, words in [
        (lambda: StabilityTests(y[:12], x[:12]), "at least 14"),
        (lambda: StabilityTests(y, x.assign(w=x["x"] * 2)), "'w' is a combination"),
        (lambda: StabilityTests(y, x.assign(w=y)), "exactly"),
        (lambda: StabilityTests(y, bandwidth=18), "from 0.01 to 0.5"),
        (lambda: StabilityTests(y[:50], bandwidth=0.01), "smallest that works"),
        (lambda: StabilityTests(y).fit(cov_type="HC9"), "'auto', 'nonrobust'"),
        (lambda: StabilityTests(y).fit().plot(which="cusum"), "'ols_cusum'"),
    ]:
        with pytest.raises(ValueError, match=words):
            call()


def test_a_gap_under_a_filter_is_noted():
    y, x = (part.drop(part.index[40]) for part in twins.regression(1, rho=0.6))
    assert "gap" in codes(StabilityTests(y, x).fit())


@pytest.mark.parametrize(
    ("which", "panels"), [(None, 3), ("coefficients", 3), ("me", 1)]
)
def test_plots(which, panels):
    figure = StabilityTests(*twins.regression(1, rho=0.5)).fit().plot(which=which)
    assert [ax.has_data() for ax in figure.axes] == [True] * panels
    pyplot.close(figure)


@pytest.mark.slow
def test_size_and_power_under_serial_correlation_in_a_batch():
    series = [twins.regression(seed, rho=0.5)[0] for seed in range(130)]
    frame = pd.concat(series, axis=1, ignore_index=True)
    stable = fit_many(frame, StabilityTests)
    shifted = fit_many(frame.iloc[:, :30].add(3.0 * STEP, axis=0), StabilityTests)
    assert 0.005 < stable["significant"].mean() < 0.11
    assert shifted["significant"].mean() > 0.9
    assert shifted["breakpoints"].mode()[0] == (62,)
