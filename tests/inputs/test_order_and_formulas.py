"""Every route into a model keeps rows, names and dates together."""

import copy
import io
import os
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf

import sm_breaks
from sm_breaks import BaiPerron, BreakWarning, BrokenTrend, fit_many
from sm_breaks._registry import models
from sm_breaks.data.sample import read_sample

pytestmark = pytest.mark.filterwarnings("ignore::sm_breaks.BreakWarning")
rng, t = np.random.default_rng(0), np.arange(80)
x = rng.normal(size=80)
DATES = pd.date_range("2000", periods=80, freq="MS", name="date", unit="us")
DATA = pd.DataFrame({"y": rng.normal(size=80) + 5 * (t >= 40) + x / 2, "x": x}, DATES)
BACKWARDS = DATA[::-1].reset_index()


def arrays(model):
    sample = model._sample
    return np.column_stack([sample.endog, sample.exog])


@pytest.mark.parametrize("key", ["date", "x"])
def test_leftover_row_numbers_do_not_undo_a_sort(key):
    frame = BACKWARDS.sort_values(key)
    for model in (BrokenTrend(frame.y), BaiPerron.from_formula("y ~ 1", frame)):
        np.testing.assert_array_equal(model.endog, frame.y)
    assert fit_many(frame[["y"]]).statistic["y"] == pytest.approx(
        BrokenTrend(frame.y.to_numpy()).fit().break_test.statistic
    )


@pytest.mark.parametrize("name", [name for name in models() if name != "PanelBreaks"])
def test_every_model_keeps_the_order_of_row_numbers(name):
    values = np.random.default_rng(1).normal(size=(120, 2))
    frame = pd.DataFrame(values, np.arange(120)[::-1], ["y", "x"])
    build, model = models()[name].example, getattr(sm_breaks, name)
    np.testing.assert_array_equal(
        build(model, frame).endog, build(model, frame.reset_index(drop=True)).endog
    )


@pytest.mark.parametrize(
    "labels",
    [pd.Index(1900 + t), pd.Index(t, name="t"), DATES.year * 100 + DATES.month],
)
def test_numbers_that_are_time_are_sorted(labels):
    with pytest.warns(BreakWarning, match="sorted oldest first"):
        sample = read_sample(DATA.y.set_axis(labels)[::-1])
    np.testing.assert_array_equal(sample.endog, DATA.y)
    assert [note.code for note in sample.notes] == ["sorted"]


def test_a_column_of_dates_that_runs_backwards_is_warned_of():
    with pytest.warns(BreakWarning, match=r"set_index\('date'\)"):
        BrokenTrend.from_formula("y ~ x", BACKWARDS)
    followed = BrokenTrend.from_formula("y ~ x", BACKWARDS.set_index("date"))
    np.testing.assert_array_equal(arrays(followed), DATA)


@pytest.mark.parametrize(
    "term", ["array", "series", "held.array", "table['a']", "I(array * x)", "x"]
)
def test_outside_arrays_stay_with_the_rows_of_the_frame(term):
    if "." in term and os.environ.get("SM_FORMULA_ENGINE") == "formulaic":
        pytest.skip("formulaic reads no attributes")
    frame, array = DATA[::-1], np.random.default_rng(2).normal(size=80)
    series = pd.Series(array, frame.index)  # noqa: F841
    held, table = SimpleNamespace(array=array), {"a": array}  # noqa: F841
    plain = smf.ols(f"y ~ {term}", frame)
    ours = BrokenTrend.from_formula(f"y ~ {term}", frame)
    np.testing.assert_array_equal(arrays(ours)[::-1].T, [plain.endog, plain.exog[:, 1]])


def test_a_lag_is_still_a_lag_in_a_frame_that_was_newest_first():
    model = BrokenTrend.from_formula("y ~ x.shift(1)", DATA[::-1], missing="drop")
    np.testing.assert_array_equal(model.exog[:, 0], x[:-1])


@pytest.mark.parametrize("dates", [DATES, DATES.astype(str), DATES.to_period()])
def test_dates_are_no_regressor(dates):
    frame = DATA.reset_index().assign(date=dates)
    with pytest.raises(ValueError, match=r"'date' holds dates.*set_index\('date'\)"):
        BrokenTrend.from_formula("y ~ date", frame)
    assert BrokenTrend.from_formula("y ~ 1", frame.set_index("date")).endog.size == 80


def test_drop_cols_is_as_in_statsmodels():
    frame = DATA.assign(g=t % 3)
    arguments = ("y ~ x + C(g)", frame, None, ["C(g)[T.2]"])
    ours = BaiPerron.from_formula(*arguments)
    np.testing.assert_array_equal(ours.exog, smf.ols(*arguments).exog)
    assert ours._new_rows(frame[:3], 3).shape == (3, 3)
    with pytest.raises(ValueError, match=r"drop_cols.*'x'"):
        BaiPerron.from_formula("y ~ x", frame, drop_cols=["z"])


def test_a_column_of_intervals_is_saved():
    frame, file = DATA.assign(band=pd.cut(x, 3)), io.BytesIO()
    results = BrokenTrend.from_formula("y ~ band", frame, breakpoints=40).fit()
    results.save(file)
    loaded = sm_breaks.load(io.BytesIO(file.getvalue()))
    future = frame[:4].reset_index(drop=True)
    np.testing.assert_allclose(
        loaded.forecast(4, exog=future), results.forecast(4, exog=future)
    )


@pytest.mark.parametrize("duplicate", [copy.copy, copy.deepcopy])
def test_a_copy_keeps_the_subclass_and_the_formulas_functions(duplicate):
    class Mine(BrokenTrend):
        pass

    def double(values):
        return 2 * values

    model = Mine.from_formula("y ~ double(x)", DATA)
    model.remark = ["kept"]
    other = duplicate(model)
    assert type(other) is Mine and other.remark == ["kept"]
    assert other._new_rows({"x": [1.0, 2.0]}, 2).tolist() == [[2], [4]]
    assert (other.endog is model.endog) == (duplicate is copy.copy)


def as_polars(frame):
    polars = pytest.importorskip("polars")
    columns = {name: column.to_numpy() for name, column in frame.items()}
    return polars.DataFrame(columns).with_columns(polars.col("date").cast(polars.Date))


def as_arrow(frame):
    return pytest.importorskip("pyarrow").Table.from_pandas(frame, preserve_index=False)


def as_xarray(frame):
    return pytest.importorskip("xarray").Dataset(frame.set_index("date"))


def as_lazy(frame):
    return as_polars(frame).lazy()


@pytest.mark.parametrize("convert", [as_polars, as_lazy, as_arrow, as_xarray])
def test_other_libraries_keep_names_and_dates(convert):
    y, regressor = (convert(BACKWARDS[["date", name]]) for name in "yx")
    whole = convert(BACKWARDS)
    for model in (BrokenTrend(y, regressor), BrokenTrend.from_formula("y ~ x", whole)):
        sample = model._sample
        np.testing.assert_array_equal(arrays(model), DATA)
        assert (sample.name, sample.exog_names) == ("y", ["x"])
        assert list(sample.index) == list(DATES)
    assert model._new_rows(convert(BACKWARDS[:2]), 2).shape == (2, 1)
    assert fit_many(whole).break_dates.to_dict() == fit_many(DATA).break_dates.to_dict()


def test_single_columns_and_arrays_of_other_libraries():
    frame, dataset = as_polars(BACKWARDS), as_xarray(BACKWARDS)
    sample = read_sample(frame["date", "y"], frame["x"], weights=frame["x"] ** 2)
    np.testing.assert_array_equal([sample.exog[:, 0], sample.weights], [x, x**2])
    np.testing.assert_array_equal(read_sample(dataset.y).endog, DATA.y)
    both = read_sample(dataset.to_array(), several=True)  # time is its second axis
    assert both.endog_names == ["y", "x"] and both.index[0] == DATES[0]
    years = type(frame)({"year": [2001, 2000, 1999], "y": [1.0, 2.0, 4.0]})
    assert read_sample(years).endog.tolist() == [4, 2, 1]


@pytest.mark.parametrize(
    ("places", "unit"),
    [
        (np.r_[0:60, 60:340:7], "D"),
        (np.r_[0:50, 60:110], "D"),
        (np.r_[0:600:10, 600:4200:60], "s"),
    ],
)
def test_a_change_of_spacing_is_no_silent_break(places, unit):
    noise = np.random.default_rng(4).normal(size=len(places))
    y = pd.Series(places + noise, DATES[0] + pd.to_timedelta(places, unit=unit))
    results = BrokenTrend(y).fit()
    codes = {caution.code for caution in results.cautions}
    assert "uneven_spacing" in codes or (
        "gap" in codes and results.break_test.pvalue > 0.05
    )
