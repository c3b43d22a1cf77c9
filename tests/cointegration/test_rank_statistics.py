"""The rank statistics against plain least squares, brute force and urca."""

import numpy as np
import pytest
import rank_twins as twins
import statsmodels.api as sm
from numpy.testing import assert_allclose

from sm_breaks import BreakCointegration, BreakUnitRoot, BrokenTrend
from sm_breaks.cointegration import design as designs
from sm_breaks.cointegration import statistics
from sm_breaks.cointegration.dating import hybrid_sets
from sm_breaks.cointegration.design import Design
from sm_breaks.cointegration.samplers import RankSampler, reported
from sm_breaks.cointegration.statistics import FORMS
from sm_breaks.numerics.dating import RHO_GRID, Criterion
from sm_breaks.numerics.terms import stable_rows

FEW = {"n_sim": 19}
EXOG = np.column_stack([np.arange(90) == 50, 3 + np.cos(np.arange(90) ** 2)])
pytestmark = pytest.mark.filterwarnings("ignore::sm_breaks.BreakWarning")


def both_statistics(res):
    return np.array([res.trace["statistic"], res.max_eig["statistic"]])


@pytest.mark.parametrize(
    ("seasons", "trace"),
    [  # R's urca 1.3-3: ca.jo(ecdet="trend", K=2)
        (0, [59.51161288418, 26.63580393603, 10.75335438362, 2.13024282848]),
        (4, [54.69775486567, 25.60300813929, 10.63224397538, 1.92480248219]),
    ],
)
def test_without_a_break_it_is_johansens_test(seasons, trace):
    data = sm.datasets.danish_data.load_pandas().data[["lrm", "lry", "ibo", "ide"]]
    res = BreakCointegration(data, lags=1, n_breaks=0, seasons=seasons).fit(**FEW)
    assert_allclose(res.trace["statistic"], trace, rtol=0, atol=1e-8)
    assert_allclose(res.max_eig["statistic"], -np.diff([*trace, 0]), rtol=0, atol=1e-8)
    assert (res.nobs, res.n_breaks, len(res.break_dates)) == (53, 0, 0)


@pytest.mark.parametrize("lags", [0, 1, 2])
@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize(
    ("dates", "options"),
    [
        ([40], {}),
        ([20, 45, 60, 75], {}),
        ([30, 60], {"trend": "curved"}),
        ([30, 60], {"seasons": 4, "impulse": True}),
        ([30, 60], {"trend": "curved", "seasons": 12, "impulse": True}),
        ([30, 60], {"trend": "level", "exog": EXOG}),
        ([], {"trend": "level"}),
        ([40], {"seasons": 4, "exog": EXOG}),
    ],
)
def test_known_dates_match_least_squares(lags, form, dates, options):
    y = twins.walks(lags, 90, 3) + np.arange(90)[:, None] * [1, -30, 0]
    settings = {"lags": lags, "breakpoints": dates, **options}
    res = BreakCointegration(y, **settings).fit(form=form, **FEW)
    assert_allclose(
        both_statistics(res), twins.statistics(y, dates, lags, form, **options), 1e-8
    )
    one = BreakUnitRoot(y[:, 0], **settings).fit(form=form, noise="classical", **FEW)
    expected = twins.statistics(y[:, 0], dates, lags, form, **options)[0, 0]
    assert one.statistic == pytest.approx(expected, rel=1e-9)
    assert list(one.tests) == ["known_dates"]


@pytest.mark.parametrize(
    ("search", "sets", "options"),
    [
        ({}, twins.date_sets(range(7, 43), 1, 7), {}),
        ({"trim": 10}, twins.date_sets(range(10, 41), 1, 1), {"impulse": True}),
        ({}, twins.date_sets(range(7, 43), 1, 7), {"trend": "level"}),
        ({"n_breaks": 2}, twins.date_sets(range(7, 43), 2, 7), {}),
        ({"trim": 0.2}, twins.date_sets(range(10, 41), 2, 10), {"trend": "curved"}),
        (
            {"n_breaks": 3},
            twins.date_sets([50 * k // 20 for k in range(3, 18)], 3, 7),
            {},
        ),
        (
            {"n_breaks": 2, "grid": [0.1, 0.2, 0.5, 0.9], "trim": 0.3},
            twins.date_sets([5, 10, 25, 45], 2, 1),
            {},
        ),
    ],
)
def test_the_search_matches_brute_force(search, sets, options):
    y = twins.walks(3, 50, 3)
    res = BreakCointegration(y, lags=1, **search, **options).fit(dating="sup", **FEW)
    values, where = twins.supremum(y, sets, 1, **options)
    assert_allclose(both_statistics(res), values, 1e-8)
    assert res.trace["breakpoints"].tolist() == [sets[i] for i in where[0]]
    assert res.max_eig["breakpoints"].tolist() == [sets[i] for i in where[1]]


def test_an_unknown_number_takes_the_largest_f_type_statistic():
    y, dims = twins.walks(4, 50, 2), np.array([2, 1])
    res = BreakCointegration(y, lags=0, n_breaks="unknown", max_breaks=2).fit(**FEW)
    scaled = [
        twins.supremum(y, twins.date_sets(range(7, 43), q, 7), 0)[0]
        / [dims * (dims + 1 + q), dims + 1 + q]
        for q in range(3)
    ]
    assert_allclose(both_statistics(res), np.max(scaled, axis=0), 1e-9)


def test_batches_cover_every_set_once(monkeypatch):
    monkeypatch.setattr(designs, "_SETS_IN_A_BATCH", 100)
    design = Design(60, (2,))
    batches = list(design.sets(2))
    assert len(batches) > 5
    expected = twins.date_sets(range(9, 52), 2, 9)
    assert list(map(tuple, np.vstack(batches))) == expected
    assert design.n_sets(2) == len(expected)


@pytest.mark.parametrize(
    "design",
    [
        *(Design(70, counts, lags=1) for counts in [(1,), (2,), (0, 1, 2, 3)]),
        Design(70, (1,), trend="level", impulse=True, exog=(tuple(EXOG[:70, 1]),)),
    ],
)
def test_the_compiled_simulator_finds_the_supremum(design):
    sampler = RankSampler(design, (1, 2, 5))
    walks = sampler.walks(sampler.shocks(np.random.default_rng(0), 8))
    draws = reported(sampler(np.random.default_rng(0), 8), sampler.dims)
    for i, j, k in np.ndindex(draws.shape[:3]):
        levels = walks[i, : sampler.dims[j]]
        found = statistics.supremum(levels, sampler.design, FORMS[k])
        assert_allclose(draws[i, j, k], np.array(found.values)[:, 0], 1e-9)


def test_the_known_variance_form_is_the_fall_in_the_residual_moments():
    sampler = RankSampler(Design(40, (1,)), (3,), ("known_variance",))
    y = sampler.walks(sampler.shocks(np.random.default_rng(1), 1))[0].T
    sets = twins.date_sets(range(6, 35), 1, 1)
    expected = twins.supremum(y, sets, 0, "known_variance")[0][:, 0]
    assert_allclose(sampler(np.random.default_rng(1), 1).ravel(), expected, 1e-9)


@pytest.mark.parametrize("n_breaks", [1, 2])
def test_the_headline_is_the_known_date_test_at_the_hybrid_dates(n_breaks):
    y = twins.walks(5, 80, 1)[:, 0]
    res = BreakUnitRoot(y, lags=1, n_breaks=n_breaks).fit(noise="classical", **FEW)
    dates = BrokenTrend(y, n_breaks=n_breaks).fit(method="hybrid").breakpoints
    assert list(res.tests) == ["at_hybrid_dates", "supremum"]
    assert res.breakpoints.tolist() == dates.tolist()
    assert res.statistic == pytest.approx(twins.statistics(y, dates, 1)[0, 0])
    other = BreakUnitRoot(y, lags=1, n_breaks=n_breaks).fit(dating="sup", **FEW)
    assert other.break_test == res.tests["supremum"]
    assert other.statistic == pytest.approx(
        twins.statistics(y, other.breakpoints, 1)[0, 0]
    )


def test_the_hybrid_simulator_does_what_the_model_does():
    sampler = RankSampler(Design(60, (2,), lags=1), (1,), hybrid=True)
    walks = sampler.walks(sampler.shocks(np.random.default_rng(2), 5))[:, 0]
    fits = [
        BreakUnitRoot(y, lags=1, n_breaks=2).fit(dating="hybrid", **FEW) for y in walks
    ]
    draws = sampler(np.random.default_rng(2), 5)[:, 0, 0, 0, 0]
    assert_allclose(draws, [res.statistic for res in fits], 1e-9)


@pytest.mark.parametrize("ic", ["aic", "bic", "hqic"])
def test_lags_minimise_the_criterion_on_common_rows(ic):
    shocks = np.random.default_rng(6).normal(size=(152, 2))
    y = (shocks[2:] + 0.8 * shocks[1:-1] + 0.3 * shocks[:-2]).cumsum(axis=0)
    n, scores = 150 - 7, []
    penalty = {"aic": 2, "bic": np.log(n), "hqic": 2 * np.log(np.log(n))}[ic]
    for lags in range(7):
        dy, *blocks = (part[-n:] for part in twins.regressors(y, [70], lags))
        moments = twins.residual_moments(dy, np.hstack(blocks))
        scores.append(np.linalg.slogdet(moments)[1] + penalty * 4 * lags / n)
    res = BreakCointegration(y, breakpoints=[70], max_lags=6, ic=ic).fit(**FEW)
    assert res.lags == np.argmin(scores) > 0
    assert res.nobs == 150 - res.lags - 1


@pytest.mark.parametrize(
    "options",
    [
        {"breakpoints": [40]},
        {"breakpoints": [30, 60], "seasons": 4, "impulse": True},
        {"breakpoints": [30, 60], "trend": "curved"},
        {"n_breaks": 0},
        {"breakpoints": [30, 60], "trend": "level", "seasons": 4, "exog": EXOG},
        {"n_breaks": 0, "trend": "level"},
        {"breakpoints": [50], "impulse": True, "exog": EXOG},  # one dummy twice
    ],
)
def test_the_vecm_has_the_tests_likelihood_ratios(options):
    res = BreakCointegration(twins.walks(7, 90, 3), lags=2, **options).fit(**FEW)
    fits = [res.vecm(rank) for rank in range(4)]
    logdets = np.array([np.linalg.slogdet(fit.sigma_u)[1] for fit in fits])
    assert_allclose(res.nobs * (logdets[:3] - logdets[3]), res.trace["statistic"], 1e-6)
    assert res.vecm().coint_rank == res.rank


@pytest.mark.parametrize("trend", ["kinked", "curved"])
def test_future_terms_continue_the_vecms_regressors(trend):
    y, options = twins.walks(8, 96, 2), {"breakpoints": [30, 60], "trend": trend}
    short = BreakCointegration(y[:90], lags=1, **options).fit(**FEW)
    whole = BreakCointegration(y, lags=1, **options).fit(**FEW).vecm(1)
    terms = short.future_terms(6)
    assert_allclose(terms["exog_fc"], whole.exog[90:])
    assert_allclose(terms["exog_coint_fc"], whole.exog_coint[90:])
    assert np.isfinite(short.vecm(1).predict(6, **terms)).all()


def test_future_terms_carry_the_users_regressors():
    y, options = twins.walks(8, 90, 2), {"breakpoints": [30], "trend": "level"}
    short = BreakCointegration(y[:84], EXOG[:84], lags=1, **options).fit(**FEW)
    whole = BreakCointegration(y, EXOG, lags=1, **options).fit(**FEW).vecm(1)
    terms = short.future_terms(6, EXOG[84:])
    assert_allclose(terms["exog_fc"], whole.exog[84:])
    assert np.isfinite(short.vecm(1).predict(6, **terms)).all()
    with pytest.raises(ValueError, match="pass their values for the 6"):
        short.future_terms(6)


@pytest.mark.parametrize(
    ("options", "trace"),
    [  # R's ca.jomoni for the first three, and urca 1.3-3 with dumvar= for the last
        (
            {"breakpoints": [36], "impulse": True},
            [87.96186276, 51.84736543, 20.60214742],
        ),
        (
            {"breakpoints": [36], "trend": "level"},
            [61.78154179, 25.86534015, 13.24501032],
        ),
        (
            {"breakpoints": [20, 36], "trend": "level"},
            [83.93508052, 37.06795919, 16.761186],
        ),
        (
            {"n_breaks": 0, "exog": np.arange(55) == 36},
            [53.34353552, 23.93550912, 9.06228752],
        ),
    ],
)
def test_danish_money_demand_with_dummies(options, trace):
    data = sm.datasets.danish_data.load_pandas().data[["lrm", "lry", "ibo", "ide"]]
    res = BreakCointegration(data, lags=1, seasons=4, **options).fit(**FEW)
    assert_allclose(res.trace["statistic"][:3], trace, rtol=0, atol=1e-6)


def test_the_date_with_regressors_is_that_of_the_compiled_search():
    design = Design(90, (1,), exog=tuple(map(tuple, EXOG.T)))
    stable = stable_rows(90, np.hstack([EXOG, EXOG.cumsum(axis=0)]))
    series = twins.walks(9, 90, 10).T.copy()
    among = (RHO_GRID, design.candidates(1), 1, design.gap)
    expected = [
        Criterion(y, stable, "both").minimise(*among).breakpoints for y in series
    ]
    assert hybrid_sets(series, design).tolist() == np.array(expected).tolist()
