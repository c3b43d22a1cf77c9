import numpy as np
import pytest
from scipy.signal import lfilter

from sm_breaks import BaiPerron, distributions
from sm_breaks.regression import budget, hac_table, table
from sm_breaks.regression.covariance import Covariance
from sm_breaks.regression.null import FiniteSample
from sm_breaks.regression.samplers import (
    Draws,
    EveryTrim,
    Gaussian,
    Settings,
    Statistic,
)
from sm_breaks.regression.statistics import one_break_sup_f
from sm_breaks.simulation import store
from sm_breaks.simulation.settings import Simulation

pytestmark = pytest.mark.filterwarnings("ignore::sm_breaks.BreakWarning")


@pytest.mark.parametrize(
    ("test", "q", "k", "trim", "published"),
    [
        ("sup_f", 1, 1, 0.15, 8.58),
        ("sup_f", 1, 5, 0.15, 3.91),
        ("sup_f", 4, 2, 0.10, 14.72),
        ("sup_f_next", 1, 2, 0.15, 11.14),
        ("udmax", 2, 5, 0.15, 11.70),
        ("wdmax", 1, 5, 0.05, 10.91),
    ],
)
def test_the_limit_has_bai_and_perrons_five_percent_points(test, q, k, trim, published):
    """Values as R's mbreaks 1.0.1 prints them."""
    null = distributions.bai_perron(test, q, k, trim)
    assert null.source == "table of the limit"
    assert null.ppf(0.95) == pytest.approx(published, rel=0.04)


@pytest.mark.parametrize("module", [table, hac_table])
def test_the_shipped_table_holds_its_whole_plan(module):
    shipped = store.table(module.NAME)
    assert all(key in shipped for run in module.plan().runs for key in run.keys)


@pytest.mark.parametrize("trim", [0.05, 0.1, 0.13, 0.15, 0.2, 0.25])
def test_the_table_serves_usual_cases(trim):
    for q, nobs in [(1, 103), (3, 151), (10, 333), (10, 50_000), (7, None)]:
        for test in ("sup_f", "udmax", "wdmax", "mean_wald", "exp_wald"):
            null = distributions.bai_perron(test, q, trim=trim, nobs=nobs)
            assert null.source.startswith("table")
            assert null.sf(null.ppf(0.95)) == pytest.approx(0.05)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("test", "q", "k", "trim", "nobs"),
    [
        ("sup_f", 1, 5, 0.15, 53),
        ("sup_f", 2, 1, 0.47, 47),
        ("udmax", 6, 5, 0.11, 97),
        ("udmax", 10, 5, 0.15, 170),
        ("wdmax", 2, 3, 0.2, 233),
        ("sup_f", 1, 4, 0.05, 99),
        ("exp_wald", 10, 1, 0.25, 70),
        ("mean_wald", 3, 1, 0.08, 600),
        ("sup_f", 1, 3, 0.18, 450),
        ("sup_f", 1, 2, 0.22, None),
    ],
)
def test_the_table_agrees_with_a_fresh_simulation(test, q, k, trim, nobs):
    tabled = distributions.bai_perron(test, q, k, trim, nobs)
    fresh = distributions.bai_perron(test, q, k, trim, nobs, n_sim=3000, rng=1)
    assert tabled.source.startswith("table")
    assert fresh.source.startswith("simulation")
    assert fresh.sf(tabled.ppf(0.5)) == pytest.approx(0.5, abs=0.035)
    assert fresh.sf(tabled.ppf(0.95)) == pytest.approx(0.05, abs=0.014)


def test_the_table_simulates_what_a_fit_computes():
    drawn = EveryTrim(2, Settings(80, (8, 12), (4, 3)))(np.random.default_rng(0), 1)
    (data,) = Gaussian(80, 2).samples(np.random.default_rng(0), 1)
    tests = BaiPerron(data.rows[-1], data.rows[:-1].T, max_breaks=3).fit().tests
    names = ["sup_f(1)", "sup_f(2)", "sup_f(3)", "sup_wald", "mean_wald", "exp_wald"]
    expected = [tests[name].statistic for name in names]
    np.testing.assert_allclose(drawn[0, -6:], expected, rtol=1e-6)


def test_the_next_break_has_a_power_of_the_first_ones_cdf():
    first = distributions.bai_perron("sup_f", 2, nobs=100)
    third = distributions.bai_perron("sup_f_next", 2, k=2, nobs=100)
    assert third.cdf(12.0) == pytest.approx(first.cdf(12.0) ** 3, abs=1e-3)


def test_draws_do_not_depend_on_the_workers():
    y = np.random.default_rng(0).normal(size=60)
    options = {"pvalue": "bootstrap", "n_sim": 2100, "rng": 3}
    one, two = (BaiPerron(y).fit(n_jobs=n, **options).break_test for n in (1, 2))
    assert one == two


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("supF", 1), "'sup_f'"),
        (("sup_f", 0), "q must be"),
        (("sup_f", 1, 6), "at most 5"),
        (("sup_f", 1, 1, 10), "needs nobs"),
        (("sup_f", 5, 1, 0.05, 100), "from 6 to 50"),
    ],
)
def test_refusals(arguments, message):
    with pytest.raises(ValueError, match=message):
        distributions.bai_perron(*arguments)


def test_the_hac_table_simulates_what_a_fit_computes():
    sampler = hac_table.EveryHacTrim(Settings(80, (8, 12), (4, 3)), 0.5)
    (data,) = Gaussian(80, 1, error_root=0.5).samples(np.random.default_rng(0), 1)
    tests = BaiPerron(data.rows[-1], max_breaks=3).fit(cov_type="HAC").tests
    names = ["sup_f(1)", "sup_f(2)", "sup_f(3)", "sup_wald", "mean_wald", "exp_wald"]
    expected = [tests[name].statistic for name in names]
    drawn = sampler(np.random.default_rng(0), 1)
    np.testing.assert_allclose(drawn[0, -6:], expected, rtol=1e-6)


@pytest.mark.slow
@pytest.mark.parametrize(("nobs", "root"), [(83, 0.25), (120, 0.6)])
def test_the_hac_table_agrees_with_a_fresh_simulation(nobs, root):
    design = Gaussian(nobs, 1, error_root=root), int(0.15 * nobs), 5
    tabled, fresh = (
        FiniteSample(*design, hac_table.COVARIANCE, how)(Statistic("udmax", 5))
        for how in (Simulation(), Simulation(1500, 1))
    )
    assert (tabled.source[:5], fresh.source[:5]) == ("table", "simul")
    assert fresh.sf(tabled.ppf(0.5)) == pytest.approx(0.5, abs=0.05)
    assert fresh.sf(tabled.ppf(0.95)) == pytest.approx(0.05, abs=0.02)


def test_a_hac_summary_of_a_mean_simulates_nothing():
    y = lfilter([1], [1, -0.5], np.random.default_rng(0).normal(size=200))
    tests = BaiPerron(y).fit(cov_type="HAC").tests
    assert all(test.source.startswith("table") for test in tests.values())


def test_short_regimes_are_simulated_with_the_statistic_of_a_fit():
    drawn = Draws(Gaussian(17, 2), 4, 1, Covariance())(np.random.default_rng(0), 3)
    expected = [
        one_break_sup_f(data, 4, Covariance())
        for data in Gaussian(17, 2).samples(np.random.default_rng(0), 3)
    ]
    np.testing.assert_allclose(drawn[:, 0], expected)


@pytest.mark.parametrize(
    ("source", "most", "draws", "block"),
    [(Gaussian(100, 1), 5, 9999, 1000), (Gaussian(200, 3), 0, 999, 132)],
)
def test_the_budget_stays_as_released(source, most, draws, block):
    sampler = Draws(source, int(0.15 * source.nobs), most, hac_table.COVARIANCE)
    assert (budget.draws(sampler.size), sampler.block) == (draws, block)


def rejection_rate(draws, nobs, q, root=0.0, shift=0.0, **options):
    rng, rejected = np.random.default_rng(nobs + q), 0
    for _ in range(draws):
        noise = lfilter([1], [1, -root], rng.normal(size=nobs))
        exog = np.column_stack([np.ones(nobs), rng.normal(size=(nobs, q - 1))])
        y = noise + shift * (np.arange(nobs) >= nobs // 2)
        rejected += BaiPerron(y, exog).fit(**options).n_breaks > 0
    return rejected / draws


@pytest.mark.slow
def test_a_five_percent_test_rejects_five_percent():
    assert 0.02 <= rejection_rate(300, 200, 3) <= 0.08
    assert rejection_rate(20, 200, 3, shift=1) >= 0.9


@pytest.mark.slow
@pytest.mark.parametrize(("cov_type", "power"), [("auto", 0.8), ("HAC", 0.5)])
def test_the_level_holds_under_serial_correlation(cov_type, power):
    assert 0.02 <= rejection_rate(200, 100, 1, 0.5, cov_type=cov_type) <= 0.08
    assert rejection_rate(20, 100, 1, 0.5, shift=3, cov_type=cov_type) >= power


def test_a_long_sample_borrows_from_a_shorter_simulation():
    y = np.random.default_rng(0).normal(size=4000)
    plain, robust = (
        BaiPerron(y).fit(cov_type=name, n_sim=n).break_test
        for name, n in (("nonrobust", None), ("HC1", 499))
    )
    assert "carried to T = 4000" in robust.source
    np.testing.assert_allclose(robust.critical_values, plain.critical_values, rtol=0.1)
