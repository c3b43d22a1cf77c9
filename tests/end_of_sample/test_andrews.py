"""`end_of_sample_test` on statsmodels fits."""

import warnings

import end_of_sample_twins as twins
import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
import statsmodels.formula.api as smf
from hypothesis import given
from hypothesis import strategies as st

from sm_breaks import BreakWarning, EndOfSampleShift, end_of_sample_test
from validation import end_of_sample as study

pytestmark = pytest.mark.filterwarnings("error::sm_breaks.BreakWarning")

T = np.arange(150)
DATA = pd.DataFrame(
    np.random.default_rng(0).normal(size=(150, 3)),
    pd.period_range("2000-01", periods=150, freq="M"),
    ["y", "x", "z"],
)


def run(formula="y ~ x + z", data=DATA, window=6):
    return end_of_sample_test(smf.ols(formula, data).fit(), window)


@pytest.mark.parametrize("window", [1, 2, 6])
def test_against_the_definition(window):
    design = sm.add_constant(DATA[["x", "z"]].to_numpy())
    statistic, stable = twins.andrews(DATA["y"].to_numpy(), design, window)
    test = run(window=window)
    assert test.statistic == pytest.approx(statistic)
    assert test.pvalue == (stable >= statistic).mean()
    for level, value in test.critical_values.items():
        assert (stable > value * (1 + 1e-9)).mean() <= level
        assert (stable > value * (1 - 1e-9)).mean() > level


def test_a_constant_alone_is_the_test_of_the_shift_model():
    shift = EndOfSampleShift(DATA["y"], window=6).fit().break_test
    assert run("y ~ 1").statistic == pytest.approx(shift.statistic)
    assert run("y ~ 1").pvalue == shift.pvalue


@pytest.mark.parametrize("size", [5, 100, 1e6])
def test_a_change_in_a_slope_is_found_however_large(size):
    changed = DATA.assign(y=DATA["y"] + size * DATA["x"] * (T >= 146))
    assert run(data=changed).pvalue < 0.03


@pytest.mark.filterwarnings("ignore:The design matrix is rank-deficient")
@pytest.mark.parametrize(
    "formula",
    [
        "I(y * 1e-8) ~ x + z",
        "I(y + 1e9) ~ I(x * 1e12) + z",
        "y ~ I(x + 1e6) + z",
        "y ~ z + x + I(x - z)",
    ],
)
def test_units_and_redundant_columns_do_not_matter(formula):
    assert run(formula).statistic == pytest.approx(run().statistic, rel=1e-5)
    assert run(formula).pvalue == run().pvalue


def test_weighted_least_squares_is_tested_on_its_weighted_rows():
    weights, design = 1.0 + T % 3, sm.add_constant(DATA["x"])
    weighted = sm.WLS(DATA["y"], design, weights).fit()
    plain = sm.OLS(DATA["y"] * weights**0.5, design.mul(weights**0.5, axis=0)).fit()
    assert end_of_sample_test(weighted, 6).statistic == pytest.approx(
        end_of_sample_test(plain, 6).statistic
    )


def test_dates_are_sorted_and_row_numbers_are_not():
    expected = pytest.approx(run().statistic)
    for dated in (DATA, DATA.set_axis(1850 + T)):
        with pytest.warns(BreakWarning, match="sorted"):
            assert run(data=dated.iloc[::-1]).statistic == expected
    assert run(data=DATA.set_axis(T[::-1])).statistic == expected
    with pytest.raises(ValueError, match="2000-01 is repeated"):
        run(data=pd.concat([DATA, DATA]))


def test_dummies():
    data = DATA.assign(once=1.0 * (T == 40), late=1.0 * (T >= 147))
    assert 0.1 < run("y ~ x + z + once", data).pvalue / run().pvalue < 10
    with pytest.warns(BreakWarning, match="only inside the window"):
        run("y ~ x + late", data)


def test_refusals():
    with pytest.raises(ValueError, match="at most 72"):
        run(window=150)
    with pytest.raises(ValueError, match="fits perfectly"):
        run("I(2 * x + 1) ~ x")
    for wrong in (DATA, smf.ols("y ~ x", DATA), smf.rlm("y ~ x", DATA).fit()):
        with pytest.raises(ValueError, match="fitted statsmodels OLS"):
            end_of_sample_test(wrong, 6)
    with pytest.raises(ValueError, match="value at 2000-04"):
        end_of_sample_test(sm.OLS(DATA["y"].mask(T == 3), DATA["x"]).fit(), 6)
    emptied = smf.ols("y ~ x", DATA).fit()
    emptied.remove_data()
    with pytest.raises(ValueError, match="remove_data"):
        end_of_sample_test(emptied, 6)


@given(st.integers(0, 999), st.integers(3, 40), st.integers(1, 6), st.integers(1, 9))
def test_sparse_designs_give_a_result_or_a_refusal(seed, nobs, columns, window):
    table = np.random.default_rng(seed).poisson(0.3, (nobs, columns + 1)) * 1.0
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            test = end_of_sample_test(sm.OLS(table[:, 0], table[:, 1:]).fit(), window)
    except ValueError as error:
        assert type(error) is ValueError
        return
    assert np.isfinite([test.statistic, *test.critical_values]).all()
    assert 0 < test.pvalue <= 1


@pytest.mark.slow
@pytest.mark.parametrize(
    ("window", "kind"), [(1, "t(3)"), (5, "normal"), (10, "AR(0.4)")]
)
def test_size_and_power(window, kind):
    rng = np.random.default_rng(window)
    assert 0.03 <= np.mean([study.size(rng, window, kind) for _ in range(800)]) <= 0.08
    assert np.mean([study.size(rng, window, kind, 4) for _ in range(50)]) > 0.9
