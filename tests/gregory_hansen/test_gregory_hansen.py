"""GregoryHansen against plain least squares and other programs, and its tables."""

import warnings
from itertools import combinations

import numpy as np
import pandas as pd
import pytest
import relation_twins as twins
import statsmodels.api as sm
from hypothesis import given
from hypothesis import strategies as st
from matplotlib.figure import Figure
from numpy.testing import assert_allclose
from scipy.signal import lfilter
from statsmodels.tsa.stattools import coint

from sm_breaks import BreakWarning, GregoryHansen, fit_many
from sm_breaks.gregory_hansen import null
from sm_breaks.gregory_hansen.relation import MODELS, Relation
from sm_breaks.gregory_hansen.statistics import TESTS, usual_search
from sm_breaks.simulation.settings import Simulation
from validation import gregory_hansen as study

FEW = {"n_sim": 19}
T = np.arange(120)
QUARTERS = pd.period_range("1990Q1", periods=120, freq="Q")
SHOCKS = np.random.default_rng(0).normal(size=(120, 3))
X = pd.DataFrame(SHOCKS[:, :2].cumsum(axis=0), QUARTERS, ["a", "b"])
Y = (X["a"] * (1 + (T >= 62)) - X["b"] + 8 * (T >= 62) + 0.5 * SHOCKS[:, 2]).rename("y")
DENMARK = sm.datasets.danish_data.load_pandas().data
pytestmark = pytest.mark.filterwarnings(
    "error::sm_breaks.BreakWarning", "ignore:adfuller"
)


def walks(seed, nobs, root=0.0):
    steps = np.random.default_rng(seed).normal(size=(nobs, 3))
    values = lfilter([1], [1, -root], steps, axis=0).cumsum(axis=0)
    return values[:, 0], values[:, 1:]


def money(**settings):
    return GregoryHansen(DENMARK["lrm"], DENMARK[["lry", "ibo"]], **settings).fit(**FEW)


@pytest.mark.parametrize(
    ("model", "n_breaks", "trim", "settings", "twin"),
    [
        *((model, 1, 6, {"lags": 2}, (2,)) for model in MODELS),
        ("C/T", 2, 11, {"lags": 0}, (0,)),
        ("C/S", 2, 11, {"max_lags": 3}, (3, "t-stat")),
        ("C", 1, 6, {"max_lags": 4, "ic": "bic"}, (4, "BIC")),
    ],
)
def test_the_search_matches_brute_force(model, n_breaks, trim, settings, twin):
    y, x = walks(1, 40, root=0.5)
    res = GregoryHansen(
        y, x, model=model, n_breaks=n_breaks, trim=trim, **settings
    ).fit(**FEW)
    sets = combinations(range(trim, 41 - trim), n_breaks)
    sets = [list(dates) for dates in sets if np.all(np.diff(dates) >= trim)]
    residuals = [twins.residuals(y, x, model, dates) for dates in sets]
    values = np.array([[twins.adf(e, *twin), *twins.phillips(e)] for e in residuals])
    assert_allclose([test.statistic for test in res.tests.values()], values.min(axis=0))
    assert list(res.test_breakpoints.values()) == [
        sets[i] for i in values.argmin(axis=0)
    ]
    assert list(res.long_run_dates + 1) == sets[np.argmin([e @ e for e in residuals])]


def test_persistent_differences_get_their_whole_bandwidth():
    y, x = walks(2, 200, root=0.98)
    res = GregoryHansen(y, x[:, 0], model="C", n_breaks=0, lags=0).fit(**FEW)
    expected = twins.phillips(twins.residuals(y, x[:, 0], "C", []))
    assert_allclose([res.tests["zt"].statistic, res.tests["za"].statistic], expected)


@pytest.mark.parametrize(
    ("model", "statistic", "date"),  # R's breaktest 1.0.3, coint.test.GH with no lags
    [("C", -3.996158827, 17), ("C/T", -4.615782120, 17), ("C/S", -4.459654546, 37)],
)
def test_danish_money_demand(model, statistic, date):
    res = money(model=model, lags=0)
    assert res.statistic == pytest.approx(statistic, abs=1e-8)
    assert res.breakpoints.tolist() == [date]


def test_without_a_break_it_is_engle_and_grangers_test():
    y, x = walks(3, 150)
    res = GregoryHansen(y, x, n_breaks=0, lags=1).fit(n_sim=1_999)
    statistic, pvalue, _ = coint(y, x, maxlag=1, autolag=None)
    assert res.statistic == pytest.approx(statistic)
    assert res.pvalue == pytest.approx(pvalue, abs=0.04)


def test_dynamic_ols_on_danish_money_demand():
    # R's breaktest 1.0.3, DOLS.1.break; then arch 9.0.0, DynamicOLS
    fit = money(model="C/S/T", breakpoints=[36]).long_run(leads=1)
    first, second = (fit.params[[f"lry_{i}", f"ibo_{i}"]].to_numpy() for i in (1, 2))
    assert_allclose(first, [0.9473338833, -1.3976070207], atol=1e-8)
    assert_allclose(second - first, [-0.1962588741, -0.3592119670], atol=1e-8)
    fit = money(n_breaks=0).long_run(leads=1, lags=1, hac_lags=3)
    assert_allclose(fit.params[:3], [4.9735583952, 1.2136239429, -2.8058496423])
    assert_allclose(fit.bse[:3], [0.7931057711, 0.1282593265, 0.3044198863])


def test_the_verdict_the_date_and_the_vectors():
    res = GregoryHansen(Y, X).fit()
    assert res.pvalue < 0.01 and res.statistic < res.critical_values[0.01]
    assert list(res.long_run_dates) == [pd.Period("2005Q2")]
    fit = res.long_run()
    assert fit.t_test("a_2 - a_1 = 1").pvalue > 0.01 > fit.t_test("a_2 = a_1").pvalue
    assert "1990Q1 to 2005Q2" in str(res.summary())
    assert max(map(len, str(res.summary()).splitlines())) <= 80
    assert len(res.plot(fig=Figure()).axes) == 2


def test_formulas_constants_units_and_batches_agree():
    plain = GregoryHansen(Y, X).fit()
    others = [
        GregoryHansen.from_formula("y ~ a + b", X.assign(y=Y)),
        GregoryHansen(Y, sm.add_constant(X)),
        GregoryHansen(Y * 1e-8, X * [1e12, 1] + [0, 1e7]),
    ]
    for model in others:
        res = model.fit()
        assert res.statistic == pytest.approx(plain.statistic, rel=1e-6)
        assert res.long_run().tvalues["a_2"] == pytest.approx(
            plain.long_run().tvalues["a_2"], rel=1e-4
        )
    row = fit_many(Y.to_frame(), GregoryHansen, exog=X).iloc[0]
    assert (row["pvalue"], row["test"]) == (plain.pvalue, "adf")


@pytest.mark.parametrize(
    ("exog", "settings", "message"),
    [
        (None, {}, "at least one integrated series"),
        (X.assign(c=X["a"] - X["b"]), {}, "'c' is an exact combination"),
        (X.assign(c=Y), {}, "'y' is an exact combination"),
        (X.assign(t=T), {"model": "C/T"}, "'t' is an exact combination"),
        (X.rename(columns={"a": "const_1"}), {"model": "C"}, "two coefficients"),
        (X, {"model": "CS"}, "'C/S', 'C/S/T'"),
        (X, {"n_breaks": 3}, "At most 2"),
        (X, {"n_breaks": 2, "trim": 0.4}, "trim=4 or trim=40"),
        (X, {"n_breaks": 2, "breakpoints": [50]}, "Leave n_breaks out"),
        (X, {"breakpoints": [2]}, "run from 4 to 116"),
        (X, {"lags": 60}, "at most 57"),
        (X, {"lags": 1, "max_lags": 2}, "not both"),
    ],
)
def test_bad_input_is_refused_with_what_works(exog, settings, message):
    with pytest.raises(ValueError, match=message):
        GregoryHansen(Y, exog, **settings)


@pytest.mark.parametrize(
    ("endog", "exog", "code"),
    [
        (Y - 0.5 * SHOCKS[:, 2], X, "exact_fit"),
        (SHOCKS[:, 2], X, "stationary"),
        (Y, X.assign(c=np.where(T < 110, 1.0, SHOCKS[:, 0])), "collinear"),
    ],
)
def test_doubts_are_cautions(endog, exog, code):
    with pytest.warns(BreakWarning):
        res = GregoryHansen(endog, exog).fit()
    assert code in [caution.code for caution in res.cautions]
    assert "nan" not in str(res.summary())
    assert code != "exact_fit" or res.breakpoints.tolist() == [62]


@given(
    seed=st.integers(0, 999),
    nobs=st.integers(2, 30),
    model=st.sampled_from(MODELS),
    n_breaks=st.integers(0, 2),
    grain=st.sampled_from([1e-9, 2.0]),
)
def test_any_input_gives_a_finite_result_or_a_value_error(
    seed, nobs, model, n_breaks, grain
):
    y, x = (np.round(values / grain) for values in walks(seed, nobs))
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", BreakWarning)
        try:
            res = GregoryHansen(y, x, model=model, n_breaks=n_breaks).fit(**FEW)
        except ValueError as error:
            assert not isinstance(error, np.linalg.LinAlgError)
            return
        assert np.isfinite(res.tests.to_frame()["statistic"]).all()
        assert "nan" not in str(res.summary())


@pytest.mark.slow
@pytest.mark.parametrize(
    ("relation", "n_breaks", "draws"),
    [(Relation("C/T", 3, 70), 1, 1_000), (Relation("C/S", 1, 54), 2, 300)],
)
def test_tables_agree_with_fresh_simulations(relation, n_breaks, draws):
    search = usual_search(relation, n_breaks)
    for test in TESTS:
        table, fresh = (
            null.null_distribution(search, test, Simulation(n_sim, 1))
            for n_sim in (None, draws)
        )
        assert table.source.startswith("table")
        for level in (0.5, 0.05):
            error = np.sqrt(level * (1 - level) * (1 / draws + 1 / table.n_sim))
            assert fresh.cdf(table.ppf(level)) == pytest.approx(level, abs=3.5 * error)


@pytest.mark.parametrize("test", TESTS)
def test_short_tables_extrapolate_to_the_longest(test):
    sizes = []
    for model in MODELS:
        searches = [
            usual_search(Relation(model, 2, nobs), 1) for nobs in (100, 200, 400)
        ]
        *short, longest = (
            null.from_table(each, test, Simulation()) for each in searches
        )
        sizes.append(longest.cdf(null.extrapolated(*short, 100, 200, 400).ppf(0.05)))
    assert 0.035 < np.mean(sizes) < 0.07


@pytest.mark.parametrize("model", MODELS)
def test_the_tables_reach_the_published_limits(model):
    ours = [study.limit(model, count) for count in (1, 2)]
    assert ours == pytest.approx(study.PUBLISHED[model][:2], abs=0.15)


@pytest.mark.slow
def test_size_and_power():
    rng = np.random.default_rng(0)
    size = np.mean([study.rejections(rng, 80)[0] for _ in range(100)])
    power = np.mean([study.rejections(rng, 80, ar=0.0)[0] for _ in range(20)])
    assert size <= 0.11 and power >= 0.8
