"""What users pass to BrokenTrend."""

import warnings

import numpy as np
import pandas as pd
import pytest

from sm_breaks import BreakWarning, BrokenTrend

rng = np.random.default_rng(0)
t = np.arange(120)
e, x = rng.normal(size=120), rng.normal(size=120)
y = pd.Series(
    e + 8.0 * (t >= 62), pd.period_range("1990Q1", periods=120, freq="Q"), name="y"
)
pytestmark = pytest.mark.filterwarnings("error::sm_breaks.BreakWarning")


@pytest.mark.parametrize(
    "given",
    [
        (100 * y).astype(int),
        y.astype("float32"),
        y.astype("Float64"),
        y.tolist(),
        y.to_frame(),
    ],
)
def test_any_numeric_container_gives_the_date_and_is_left_alone(given):
    before = np.array(given, dtype=float)
    assert BrokenTrend(given).fit().breakpoints.tolist() == [62]
    np.testing.assert_array_equal(np.array(given, dtype=float), before)


def test_later_changes_to_the_input_do_not_reach_the_model():
    values = y.to_numpy().copy()
    model = BrokenTrend(values)
    values[:] = 0
    assert model.fit().breakpoints.tolist() == [62]


@pytest.mark.parametrize(("scale", "shift"), [(1e-8, 0), (1e12, 0), (1, 1e9)])
def test_units_change_nothing(scale, shift):
    weak = y - 5 * (t >= 62)
    plain = BrokenTrend(weak, x, n_breaks="sequential").fit()
    other = BrokenTrend(weak * scale + shift, x / scale, n_breaks="sequential").fit()
    assert plain.n_breaks == 1 and other.conf_set() == plain.conf_set()
    np.testing.assert_allclose(
        other.tests.to_frame().statistic, plain.tests.to_frame().statistic, rtol=1e-5
    )
    np.testing.assert_allclose(other.tvalues[1:], plain.tvalues[1:], rtol=1e-4)


BUSINESS_DAYS = pd.bdate_range("2020-01-01", periods=123).delete([10, 50, 51])
INDEXES = {
    "years": (pd.Index(t + 1900), 2020),
    "no freq": (
        pd.DatetimeIndex(y.index.to_timestamp().to_numpy()),
        pd.Timestamp("2020-01-01"),
    ),
    "holidays": (BUSINESS_DAYS, pd.Timestamp("2020-06-22")),
    "strings": (y.index.astype(str), pd.Period("2020Q1")),
    "zone": (
        pd.date_range("2020-01-01", periods=120, tz="Europe/Paris"),
        pd.Timestamp("2020-04-30", tz="Europe/Paris"),
    ),
    "names": (pd.Index([f"run {i}" for i in t]), 120),
}


@pytest.mark.parametrize(("index", "following"), INDEXES.values(), ids=INDEXES)
def test_labels_come_from_the_users_index(index, following):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        results = BrokenTrend(y.set_axis(index)).fit()
        assert (
            results.break_dates[0] == index[61] and index[61] in results.conf_set()[0]
        )
        assert results.forecast().index[0] == following
        assert BrokenTrend(y.set_axis(index), break_dates=[index[61]]).breakpoints == [
            62
        ]


@pytest.mark.parametrize("index", [y.index, y.index.astype(str)])
def test_newest_first_is_sorted_with_a_warning(index):
    with pytest.warns(BreakWarning, match="sorted"):
        results = BrokenTrend(y.set_axis(index)[::-1]).fit()
    assert str(results.break_dates[0]) == "2005Q2" and results.index.equals(index)


def test_a_lag_in_a_formula_is_taken_after_sorting():
    data = pd.DataFrame({"y": y, "x": x})
    expected = BrokenTrend(y, data.x.shift(1), missing="drop").fit().params
    with pytest.warns(BreakWarning, match="sorted"):
        model = BrokenTrend.from_formula("y ~ x.shift(1)", data[::-1], missing="drop")
    np.testing.assert_allclose(model.fit().params, expected)


@pytest.mark.parametrize("bad", [np.nan, np.inf])
def test_bad_values_are_named_by_column_and_date_on_both_routes(bad):
    data = pd.DataFrame({"y": y, "x": np.where(t == 8, bad, x)})
    with pytest.raises(ValueError, match=r"'x' has .* at 1992Q1") as arrays_error:
        BrokenTrend(data.y, data.x)
    with pytest.raises(ValueError) as formula_error:
        BrokenTrend.from_formula("y ~ x", data)
    assert str(formula_error.value) == str(arrays_error.value)


def test_missing_ends_are_trimmed():
    results = BrokenTrend(y.where((t > 2) & (t < 115)), missing="drop").fit()
    assert results.to_dict() == BrokenTrend(y[3:115]).fit().to_dict()
    assert (
        results.breakpoints.tolist() == [59] and results.break_dates[0] == y.index[61]
    )


def test_holiday_rows_in_daily_data_are_dropped_with_a_note():
    daily = y.set_axis(pd.bdate_range("2020-01-01", periods=120)).where(t != 30)
    with pytest.warns(BreakWarning, match="without trading"):
        results = BrokenTrend(daily, missing="drop").fit()
    assert results.break_dates[0] == daily.index[61]


@pytest.mark.parametrize(
    ("arguments", "settings", "message"),
    [
        ([pd.concat([y, y])], {}, "1990Q1 is repeated"),
        ([y[:8]], {}, "at least 10"),
        ([y], {"n_breaks": 6}, "largest that works is 5"),
        ([y], {"n_breaks": "sequential", "max_breaks": 9}, "largest that works is 5"),
        ([y], {"trim": 70}, "largest that works is 60"),
        ([y], {"trim": 0.6}, "between 0 and 0.5"),
        ([y], {"break_dates": "2030Q1"}, "from 1990Q2 to 2019Q2"),
        ([y], {"breakpoints": [120]}, "from 2 to 118"),
        ([y], {"break_dates": ["2005Q2", "2005-05-15"]}, "repeated"),
        ([y], {"breakpoints": [60], "n_breaks": 2}, "Leave n_breaks out"),
        ([0 * y], {}, "'y' is constant"),
        ([3.0 * t], {}, "straight line"),
        ([y, np.c_[x, 2 * x]], {}, "'x2' is a combination"),
        ([y, np.ones(120)], {}, "adds its own constant"),
        ([y, t >= 62], {"breakpoints": 62}, "'x1' is a combination"),
        ([y, x[:50]], {}, "50 rows"),
        ([y, pd.Series(x)], {}, "different indexes"),
        ([np.c_[e, x]], {}, "one series"),
        ([["a"] * 30], {}, "real numbers"),
        ([y], {"kind": "trend"}, "'level', 'slope', 'both'"),
        ([y], {"n_break": 1}, "kind, n_breaks"),
        *(
            ([y, pd.Series(x, y.index, name=name)], {}, "Rename")
            for name in ("const", "trend", "level_1")
        ),
    ],
)
def test_bad_specifications_name_the_cause(arguments, settings, message):
    with pytest.raises(ValueError, match=message):
        BrokenTrend(*arguments, **settings)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"method": "ols"}, "'hybrid', 'levels'"),
        ({"pvalues": "table"}, "choices are: .*pvalue, "),
        ({"max_lags": 80}, "largest that works is 29"),
        ({"rho_grid": [0, 2]}, "up to 1"),
        ({"alpha": 5}, "between 0 and 1"),
        ({"rng": "seed"}, "Generator"),
    ],
)
def test_bad_options_are_refused_at_once(options, message):
    with pytest.raises(ValueError, match=message):
        BrokenTrend(y).fit(**options)


def test_the_default_most_breaks_adapts():
    assert BrokenTrend(y, n_breaks="sequential", trim=0.3).max_breaks == 2


@pytest.mark.parametrize(
    "index", [y.index, y.index.to_timestamp(), y.index.astype(str)]
)
def test_known_dates_are_understood_and_sorted(index):
    model = BrokenTrend(y.set_axis(index), break_dates=["2010Q1", "2005-05-15", 1995])
    assert model.breakpoints == [24, 62, 81]


@pytest.mark.parametrize("edge", [18, 102])
def test_a_break_on_the_edge_is_found_and_noted(edge):
    with pytest.warns(BreakWarning, match="edge"):
        results = BrokenTrend(e + 12.0 * (t >= edge)).fit()
    assert results.breakpoints.tolist() == [edge] and "edge" in str(results.summary())


def test_reaching_the_most_breaks_is_a_warning():
    with pytest.warns(BreakWarning, match="unit root"):
        BrokenTrend(y, n_breaks="sequential", max_breaks=1).fit()


@pytest.mark.parametrize(
    ("kind", "level", "slope"),
    [("level", 1, 0), ("both", 1, 0), ("both", 0, 1), ("slope", 0, 1)],
)
@pytest.mark.parametrize("pvalue", ["table", "bootstrap"])
def test_a_perfect_break_gives_the_date_and_a_note(kind, level, slope, pvalue):
    exact = level * (t >= 62) + slope * np.maximum(t - 61, 0)
    with pytest.warns(BreakWarning, match="perfect"):
        results = BrokenTrend(exact, kind=kind).fit(pvalue=pvalue)
    assert results.breakpoints.tolist() == [62] and len(results.conf_set()[0]) <= 2
    assert results.break_test.pvalue < 0.001 and np.isfinite(results.pvalues).all()
    assert "nan" not in str(results.summary()) and results.plot().axes


def test_a_rate_pegged_for_one_regime():
    with pytest.warns(BreakWarning, match="constant from 1990Q1 to 2005Q2"):
        results = BrokenTrend(y.where(t >= 62, 0.0), n_breaks="sequential").fit()
    assert results.breakpoints.tolist() == [62]
    assert np.isfinite(results.tests.to_frame().statistic).all()


def test_a_huge_break_has_a_finite_statistic_and_a_tiny_pvalue():
    test = BrokenTrend(e + 100.0 * (t >= 62)).fit().break_test
    assert (
        np.isfinite(test.statistic) and 0 < test.pvalue < 1e-4 and test.pvalue_is_bound
    )


def test_future_regressors_follow_their_dates():
    results = BrokenTrend(y + x, pd.DataFrame({"x": x}, y.index)).fit()
    future = pd.DataFrame({"x": [1, 2]}, pd.period_range("2020Q1", periods=2, freq="Q"))
    assert results.forecast(2, future[::-1]).equals(results.forecast(2, [1, 2]))
    with pytest.warns(BreakWarning, match="order given"):
        results.forecast(2, future.set_axis(y.index[:2]))
    np.testing.assert_allclose(results.predict(future), results.forecast(2, future))


def test_a_staircase_that_hides_from_the_first_test_is_not_denied():
    stairs = e + 4 * (t >= 40) + 4 * (t >= 80)
    text = str(BrokenTrend(stairs, n_breaks=2).fit().summary())
    assert "evidence is mixed" in text and "Several breaks can pass" in text
    with pytest.warns(BreakWarning, match="overrules"):
        results = BrokenTrend(stairs, kind="level", n_breaks="sequential").fit()
    assert results.breakpoints.tolist() == [40, 80]
    with pytest.warns(BreakWarning, match="possible, not shown"):
        published = results.specification.fit(overrule=False)
    assert published.n_breaks == 0
