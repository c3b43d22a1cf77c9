"""Long frames in a batch, and workers that fail."""

import os
from concurrent.futures import BrokenExecutor

import joblib
import numpy as np
import pandas as pd
import pytest

from sm_breaks import BreakWarning, BrokenTrend, fit_many
from sm_breaks.data.collection import collect
from sm_breaks.simulation import runs

pytestmark = pytest.mark.filterwarnings("ignore::sm_breaks.BreakWarning")
rng, t = np.random.default_rng(0), np.arange(60)
WIDE = pd.DataFrame(
    rng.normal(size=(60, 3)) + 6 * (t[:, None] >= [20, 30, 40]),
    pd.Index(1950 + t, name="year"),
    pd.Index(list("abc"), name="firm"),
)
WIDE.iloc[:4, 1] = np.nan
LONG = WIDE.melt(value_name="y", ignore_index=False).reset_index()


@pytest.fixture(scope="module")
def expected():
    return fit_many(WIDE)


@pytest.mark.parametrize(
    "frame",
    [
        LONG,
        LONG.dropna().sort_values("year").assign(country="text"),
        LONG.set_index("year"),
        LONG.set_index(["firm", "year"]),
        LONG.set_index(["year", "firm"])["y"],
    ],
)
def test_a_long_frame_gives_the_table_of_the_wide_one(frame, expected):
    pd.testing.assert_frame_equal(fit_many(frame, by="firm"), expected)
    with pytest.raises(ValueError, match="by="):
        fit_many(frame)


def test_shuffled_rows_are_trimmed_and_sorted_by_date(expected):
    table = fit_many(LONG.sample(frac=1, random_state=0), by="firm")
    assert table.statistic.tolist() == expected.statistic.tolist()
    assert all("sorted" in codes for codes in table.cautions)


def test_a_groupby_and_a_frame_of_units_without_dates_name_by():
    with pytest.raises(ValueError, match="by="):
        fit_many(LONG.groupby("firm"))
    undated = LONG.dropna()[["firm", "y"]].reset_index(drop=True)
    with pytest.warns(BreakWarning, match="by='firm'"):
        collect(undated, None, {})
    assert fit_many(undated, by="firm").break_dates.tolist() == [(19,), (25,), (39,)]


def test_years_and_quarters_in_columns_are_not_a_long_frame():
    frame = pd.DataFrame({"year": 1990 + t // 4, "quarter": t % 4 + 1, "y": t})
    assert len(collect(frame, None, {})) == 3


def test_several_keys_and_columns_label_the_rows():
    frame = LONG.assign(z=-LONG.y, sector=1)
    collection = collect(frame, ["sector", "firm"], {})
    assert collection.labels[3] == (1, "b", "z")
    np.testing.assert_array_equal(collection.member(3)[0], -WIDE.b.dropna())


@pytest.mark.parametrize("how", ["names", "pandas", "arrays"])
def test_regressors_and_weights_follow_each_units_rows(how):
    frame = LONG.assign(x=LONG.year / 7, w=LONG.index + 1.0).sort_values("year")
    settings = {"exog": "x", "weights": "w"}
    if how != "names":
        settings = {key: frame.pop(name) for key, name in settings.items()}
    if how == "arrays":
        settings = {key: column.to_numpy() for key, column in settings.items()}
    series, companions = collect(frame, "firm", settings).member(1)
    np.testing.assert_array_equal(np.ravel(companions["exog"]), series.index / 7)
    np.testing.assert_array_equal(np.ravel(companions["weights"]), np.arange(65, 121))


def test_a_wide_frame_of_weights_gives_each_series_its_own():
    _, companions = collect(WIDE, None, {"weights": WIDE.abs()}).member(1)
    pd.testing.assert_series_equal(companions["weights"], WIDE.b.dropna().abs())


def test_counts_are_refused_where_they_would_be_different_dates():
    for frame, by in [(WIDE, None), (LONG, "firm")]:
        with pytest.raises(ValueError, match=r"1950 and 1954.*break_dates="):
            fit_many(frame, by=by, breakpoints=[28])
    assert set(fit_many(WIDE, break_dates=1977).break_dates) == {(1977,)}
    assert set(fit_many(WIDE[4:], breakpoints=[24]).break_dates) == {(1977,)}


def test_the_test_conclusion_and_cautions_are_the_fits_own():
    row = fit_many(WIDE[::-1][["a"]], alpha=0.01).iloc[0]
    alone = BrokenTrend(WIDE.a[::-1]).fit()
    assert (row.test, row.conclusion) == (
        alone.headline,
        alone.summary(0.01).conclusion,
    )
    assert row.cautions == tuple(caution.code for caution in alone.cautions)


def test_a_generator_gives_a_series_the_same_draws_wherever_it_stands():
    def pvalues(frame):
        options = {"rng": np.random.default_rng(1), "n_sim": 99}
        return fit_many(frame, fit_kwds=options).pvalue.to_dict()

    noise = pd.DataFrame(np.random.default_rng(3).normal(size=(40, 2)))
    assert pvalues(noise) == pvalues(noise[[1, 0]])


def test_a_series_that_ends_every_worker_costs_no_other(monkeypatch, expected):
    fitted, in_parallel = [], runs.in_parallel

    def fragile(job, tasks, **keywords):
        if keywords["label"] != "Fitting series":
            yield from in_parallel(job, tasks, **keywords)
            return
        for (members,) in tasks:
            if members[0][0].name == "b":
                raise BrokenExecutor
            fitted.append(members[0][0].name)
            yield job(members)

    monkeypatch.setattr(runs, "in_parallel", fragile)
    table = fit_many(WIDE)
    pd.testing.assert_frame_equal(table[::2], expected[::2])
    assert "worker died" in table.error["b"] and fitted == ["a", "c"]


@pytest.mark.slow
def test_the_work_of_a_dead_process_is_done_again(tmp_path, expected):
    parent, marker = os.getpid(), tmp_path / "died"

    class DiesOnce(BrokenTrend):
        def __init__(self, endog):
            if os.getpid() != parent and not marker.exists():
                marker.touch()
                os._exit(1)
            super().__init__(endog)

    table = fit_many(WIDE, DiesOnce, n_jobs=2)
    pd.testing.assert_frame_equal(table, expected)
    assert marker.exists()


@pytest.mark.slow
def test_the_multiprocessing_backend(expected):
    with joblib.parallel_config(backend="multiprocessing"):
        pd.testing.assert_frame_equal(fit_many(WIDE, n_jobs=2), expected)
