"""`PanelBreaks` as users call it: peers' figures, inference, inputs and the command."""

import json
import pickle

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from matplotlib import pyplot
from numpy.testing import assert_allclose

from sm_breaks import BreakWarning, PanelBreaks
from sm_breaks.cli import main
from validation import panel as study
from validation.panel import simulate

pytestmark = pytest.mark.filterwarnings("ignore::sm_breaks.BreakWarning")
GRUNFELD = sm.datasets.grunfeld.load_pandas().data
COVARIANCES = ("nonrobust", "HC0", "cluster", "driscoll_kraay", "HAC")
DATA = simulate(np.random.default_rng(0), 30, 20, 2, "factor", {8: 1.0})


def fit(data=DATA, formula="y ~ x1 + x2", **settings):
    return PanelBreaks.from_formula(formula, data, **settings).fit()


def codes(results):
    return {caution.code for caution in results.cautions}


# From R 4.2.2: lm with explicit dummies at every set of dates, and sandwich 3.0-2.
@pytest.mark.parametrize(
    ("settings", "dates", "ssr", "df", "f_values"),
    [
        ({"factors": False}, [6], 447290.564368614, 205,
         [17.51407395864, 13.238582248989, 11.732390306012,
          19.779914213582, 13.269807242852]),
        ({"factors": False, "effects": "breaking"}, [6, 15], 208049.133970322, 181,
         [23.481405099209, 11.309740596523, 22.553831970754,
          93.335678916942, 9.661287934701]),
        ({}, [6, 15], 98583.6679282786, 137,
         [10.709547035814, 6.693565700917, 4.888423684643,
          66.671384270426, 6.19987956557]),
    ],
)  # fmt: skip
def test_grunfeld_agrees_with_r(settings, dates, ssr, df, f_values):
    model = PanelBreaks.from_formula(
        "invest ~ value + capital", GRUNFELD, entity="firm", time="year",
        trim=0.25, n_breaks=len(dates), **settings,
    )  # fmt: skip
    for cov_type, expected in zip(COVARIANCES, f_values, strict=True):
        results = model.fit(cov_type=cov_type)
        assert (results.breakpoints.tolist(), results.df_resid) == (dates, df)
        assert_allclose(results.ssr, ssr, rtol=1e-10)
        statistic = results.tests[f"sup_f({len(dates)})"].statistic
        assert_allclose(statistic / 2, expected, rtol=1e-8)


def test_grunfelds_means_agree_with_r():
    results = fit(
        GRUNFELD, "np.log(invest) ~ 1", entity="firm", time="year", n_breaks=1
    )
    assert results.breakpoints.tolist() == [11]
    assert "integrated" in codes(results)


def test_a_clear_break_is_found_dated_and_measured():
    results = fit()
    assert (list(results.break_dates), results.headline) == ([8], "sign_flip")
    assert 8 in results.conf_set()[0] and len(results.conf_set()[0]) <= 3
    assert list(results.conf_set(method="bai")[0]) == [7, 8, 9]
    change = results.changes.loc[1, "x1"]
    assert abs(change["change"] - 1) < 3 * change["std_err"]
    assert_allclose(change["pvalue"], results.t_test("x1_2 = x1_1").pvalue)
    assert_allclose(results.regimes["x1"], results.params[["x1_1", "x1_2"]])
    assert results.regimes["n_rows"].sum() == results.nobs == 600
    assert results.conclusion.startswith("The coefficients broke after 8")
    figure = results.plot()
    assert len(figure.axes) == 3
    pyplot.close(figure)


def test_breaks_that_cancel_are_counted():
    data = simulate(np.random.default_rng(1), 40, 24, changes={8: 1.0, 16: -1.0})
    assert fit(data, "y ~ x1").breakpoints.tolist() == [8, 16]
    known = fit(data, "y ~ x1", break_dates=[16, 8])
    assert list(known.tests) == ["sign_flip", "chow"]
    assert known.break_test.pvalue < 0.01


@pytest.mark.slow
@pytest.mark.parametrize("q", [0, 2])
def test_the_default_has_its_size_power_and_coverage(q):
    rng = np.random.default_rng(q)
    design = {
        "units": 20,
        "periods": 20,
        "q": q,
        "errors": "factor" if q else "AR(0.5)",
    }
    assert np.mean([study.size(rng, **design) for _ in range(60)]) <= 0.135
    found = np.mean([study.one_break(rng, 1.5, **design) for _ in range(10)], axis=0)
    assert found[0] >= 0.6 and found[2] >= 0.9


def test_the_units_that_moved_are_named():
    wide = pd.DataFrame(np.random.default_rng(2).normal(size=(30, 20))).add_prefix("u")
    wide.iloc[12:, :4] += [4, -4, 3, -3]
    results = PanelBreaks(wide).fit()
    changes = results.unit_changes.loc[1]
    assert results.breakpoints.tolist() == [12]
    assert list(changes.index[changes["moved"]]) == ["u0", "u1", "u2", "u3"]
    assert_allclose(changes["before"], wide[:12].mean())
    assert_allclose(changes["after"], wide[12:].mean())
    assert_allclose(results.params, [wide[:12].mean().mean(), wide[12:].mean().mean()])
    assert "4 of 20 units clearly moved (2 up, 2 down)" in results.conclusion
    assert PanelBreaks(wide, breakpoints=12).fit().break_test.pvalue < 0.01


def test_means_can_break_beside_a_stable_regressor():
    data = simulate(np.random.default_rng(3), 20, 20)
    data["y"] += 2.0 * (data.index.get_level_values("t") > 9)
    results = fit(data, "y ~ 1", fixed="x1")
    assert results.breakpoints.tolist() == [9]
    assert abs(results.changes["change"].iloc[0] - 2) < 0.3
    assert abs(results.params["x1"] - 1) < 0.2


def test_every_way_of_passing_the_panel_agrees():
    expected, flat = fit(), DATA.reset_index().sample(frac=1, random_state=0)
    quarters = flat.assign(
        t=[f"{2000 + (t - 1) // 4}Q{(t - 1) % 4 + 1}" for t in flat.t]
    )
    others = [
        fit(flat, entity="unit", time="t"),
        fit(DATA.swaplevel(), entity="unit"),
        fit(DATA.astype("Float64")),
        fit(DATA.assign(y=DATA.y * 1e-8, x2=DATA.x2 * 1e9)),
        fit(DATA.assign(y=DATA.y + 1e9)),
        PanelBreaks(DATA["y"], sm.add_constant(DATA[["x1", "x2"]])).fit(),
        PanelBreaks(
            flat.y.to_numpy(),
            flat[["x1", "x2"]].to_numpy(),
            entity=flat.unit,
            time=flat.t,
        ).fit(),
        fit(quarters, entity="unit", time="t"),
    ]
    for other in others:
        assert other.breakpoints.tolist() == [8]
        assert_allclose(
            other.break_test.statistic, expected.break_test.statistic, rtol=1e-5
        )
        assert other.break_test.pvalue == expected.break_test.pvalue
    assert list(others[-1].break_dates) == ["2001Q4"]


def test_without_effects_the_intercept_breaks_or_is_held():
    names = ["Intercept_1", "x1_1", "Intercept_2", "x1_2"]
    assert list(fit(formula="y ~ x1", effects=None, n_breaks=1).params.index) == names
    held = fit(formula="y ~ x1", effects=None, fixed="1", n_breaks=1)
    assert list(held.params.index) == ["x1_1", "x1_2", "Intercept"]


def test_it_is_saved_with_its_rows():
    results = fit(DATA.iloc[3:], max_breaks=2)
    loaded = pickle.loads(pickle.dumps(results))
    assert loaded.resid.equals(results.resid)
    assert loaded.conf_set(0.2) == results.conf_set(0.2)
    loaded.remove_data()
    assert loaded.changes.equals(results.changes)
    assert loaded.df_resid == results.df_resid


def with_value(value):
    return DATA.assign(x1=DATA.x1.mask(np.arange(600) == 23, value))


UNIT, T = (DATA.index.get_level_values(i) for i in (0, 1))
LAGGED = DATA.assign(x2=DATA.y.groupby("unit").shift(2))


@pytest.mark.parametrize(
    ("data", "settings", "message"),
    [
        (pd.concat([DATA, DATA.iloc[[25]]]), {}, "unit 1 in period 6 is repeated"),
        (DATA.reset_index(), {}, "entity= and time="),
        (DATA, {"entity": "firm"}, "neither a column"),
        (with_value(np.nan), {}, "'x1' has a missing value for unit 1 in period 4"),
        (with_value(np.inf), {}, "'x1' is infinite for unit 1 in period 4"),
        (LAGGED, {"missing": "drop"}, "'x2' is the lagged dependent variable"),
        (DATA, {"formula": "y ~ x1.shift(1)"}, "from one unit into the next"),
        (DATA.assign(x2=UNIT * 1.5), {}, "'x2'.*the effects absorb it"),
        (DATA.assign(x2=np.sin(T)), {}, "'x2'.*averages absorb it.*factors=False"),
        (DATA.assign(x2=2 * DATA.x1 + UNIT), {}, "'x2' is a combination"),
        (DATA.assign(y=DATA.x1 + UNIT), {}, "fit 'y' exactly"),
        (DATA.loc[[0]], {}, "one unit"),
        (DATA[T <= 5], {}, "too short.*factors=False"),
        (DATA, {"trim": 2}, "smallest trim that works is 3"),
        (DATA, {"n_breaks": 7}, "largest that works is 5"),
        (DATA, {"break_dates": 19}, "run from 3 to 17"),
        (DATA, {"effects": "random"}, "'fixed', 'breaking', None"),
        (DATA, {"factors": ["x3"]}, "'x1', 'x2'"),
        (DATA.rename(index="wave {}".format, level="t"), {}, "order is unknown"),
    ],
)
def test_bad_input_names_its_cause(data, settings, message):
    with pytest.raises(ValueError, match=message):
        fit(data, **settings)


def test_too_few_units_fall_back_with_a_warning():
    with pytest.warns(BreakWarning, match="too few for sign flips"):
        results = fit(DATA.loc[:4], n_breaks=1)
    assert (results.headline, results.cov_type) == ("sup_f(1)", "HAC")
    assert "so few units" in results.conclusion
    assert 8 in results.conf_set()[0]


def test_doubts_are_raised_only_where_they_apply():
    assert codes(fit()) == set()
    assert "turnover" in codes(fit(DATA[(UNIT < 18) | (T > 8)], n_breaks=1))
    assert "cross_dependence" in codes(fit(factors=False, n_breaks=1))
    formula = "np.log(invest) ~ np.log(value) + np.log(capital)"
    cyclical = fit(GRUNFELD, formula, entity="firm", time="year", factors=False)
    assert "shocks that the units share" in cyclical.conclusion
    policy = DATA.assign(x2=DATA.x2 * (T > 10))
    assert "collinear" in codes(results := fit(policy, n_breaks=1))
    assert "x2_1" not in results.params and np.isnan(
        results.changes.loc[(1, "x2"), "change"]
    )
    serial = simulate(np.random.default_rng(4), 20, 20, errors="AR(0.5)")
    model = PanelBreaks(serial["y"], serial["x1"], max_breaks=1)
    assert "serial_correlation" in codes(model.fit(cov_type="nonrobust"))


def test_a_break_with_no_noise_is_exact():
    results = fit(DATA.assign(y=UNIT + DATA.x1 * (1 + (T > 8))), max_breaks=2)
    assert results.breakpoints.tolist() == [8] and "exact_fit" in codes(results)
    assert list(results.conf_set()[0]) == [8]


def test_the_command_reads_long_and_wide_files(tmp_path, capsys):
    def run(frame, *flags):
        frame.rename(index=lambda t: 1990 + t, level="t").to_csv(
            path := tmp_path / "p.csv"
        )
        assert (
            main(["panel", str(path), "--max-breaks", "1", "-f", "json", *flags]) == 0
        )
        return json.loads(capsys.readouterr().out)

    where = ["--entity", "unit", "--time", "t"]
    by_formula = run(DATA, *where, "--formula", "y ~ x1 + x2")
    by_columns = run(DATA, *where, "--column", "y", "--exog", "x1,x2")
    assert by_formula["break_dates"] == ["1998"]
    assert by_formula["params"] == pytest.approx(fit().params.to_dict())
    assert by_columns["params"] == pytest.approx(by_formula["params"])
    wide = (DATA.y - DATA.x1 * (1 + (T > 8)) - DATA.x2 + 9 * (T > 5)).unstack("unit")
    assert run(wide.add_prefix("firm"), "--n-breaks", "1")["break_dates"] == ["1995"]


def test_the_first_sentence_owns_to_an_unclear_change_at_the_edge():
    data = GRUNFELD[(GRUNFELD["year"] > 1943) | (GRUNFELD["firm"] < "H")]
    res = fit(data, "invest ~ value", entity="firm", time="year")
    assert res.conclusion.endswith(
        "though no single one clearly changed; but the date lies on the edge of those "
        "searched."
    )


@pytest.mark.parametrize(
    "time",
    [
        pd.Index(range(1935, 1955), name="year"),
        pd.date_range("2000", periods=20, name="date"),
    ],
)
def test_the_time_column_of_a_wide_polars_frame_is_no_unit(time):
    polars = pytest.importorskip("polars")
    wide = GRUNFELD.pivot(index="year", columns="firm", values="invest").set_axis(time)
    columns = {
        name: column.to_numpy() for name, column in wide[::-1].reset_index().items()
    }
    found, expected = (
        PanelBreaks(frame, n_breaks=1).fit(n_sim=99)
        for frame in (polars.DataFrame(columns), wide)
    )
    assert found.nobs == wide.size
    assert list(found.break_dates) == list(expected.break_dates)
    assert found.break_test == expected.break_test
