import numpy as np
import pytest
from scipy.signal import lfilter

from sm_breaks import BaiPerron, distributions
from sm_breaks.regression import table
from sm_breaks.regression.samplers import EveryTrim, Gaussian, Settings
from sm_breaks.simulation import store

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


def test_the_shipped_table_holds_its_whole_plan():
    shipped = store.table(table.NAME)
    assert all(key in shipped for run in table.plan().runs for key in run.keys)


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


def rejection_rate(draws, nobs, q, root=0.0, **options):
    rng, rejected = np.random.default_rng(nobs + q), 0
    for _ in range(draws):
        noise = lfilter([1], [1, -root], rng.normal(size=nobs))
        exog = np.column_stack([np.ones(nobs), rng.normal(size=(nobs, q - 1))])
        rejected += BaiPerron(noise, exog).fit(**options).n_breaks > 0
    return rejected / draws


@pytest.mark.slow
def test_a_five_percent_test_rejects_five_percent():
    assert 0.03 <= rejection_rate(500, 200, 3) <= 0.07


@pytest.mark.slow
def test_hac_holds_its_level_under_serial_correlation():
    assert 0.02 <= rejection_rate(200, 100, 1, 0.5, cov_type="HAC", n_sim=299) <= 0.08


def test_a_long_sample_borrows_from_a_shorter_simulation():
    y = np.random.default_rng(0).normal(size=4000)
    plain, robust = (
        BaiPerron(y).fit(cov_type=name, n_sim=n).break_test
        for name, n in (("nonrobust", None), ("HC1", 499))
    )
    assert "carried to T = 4000" in robust.source
    np.testing.assert_allclose(robust.critical_values, plain.critical_values, rtol=0.1)
