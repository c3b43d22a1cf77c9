"""Many series at once, on one machine and on a Dask cluster."""

import os
import signal
import sys
import threading
import time

import joblib
import numpy as np
import pandas as pd
import pytest
from statsmodels.stats.multitest import multipletests

import sm_breaks
from sm_breaks import BrokenTrend, distributions, fit_many
from sm_breaks.simulation import runs, store
from sm_breaks.trend.null import table_plans
from tests.terminal import interrupted

pytestmark = pytest.mark.filterwarnings("ignore::sm_breaks.BreakWarning")


def panel(n_series=6):
    values = np.random.default_rng(0).normal(size=(100, n_series))
    values[60:, ::2] += 6
    frame = pd.DataFrame(values, pd.period_range("2000Q1", periods=100, freq="Q"))
    frame.iloc[:7, 0] = frame.iloc[-5:, 1] = np.nan
    return frame.add_prefix("s")


@pytest.mark.parametrize(
    ("name", "settings"),
    [
        ("BrokenTrend", {}),
        ("BrokenTrend", {"n_breaks": "sequential", "kind": "level"}),
        ("BrokenTrend", {"break_dates": "2014Q4"}),
        ("BaiPerron", {}),
        ("BreakUnitRoot", {"lags": 0}),
        ("EndOfSampleShift", {"window": 5}),
        ("GumbelGLS", {"tail": "max"}),
    ],
)
def test_each_row_is_that_series_own_fit(name, settings):
    frame, model = panel(3), getattr(sm_breaks, name)
    table = fit_many(frame, model, **settings)
    for column, row in table.iterrows():
        alone = model(frame[column].dropna(), **settings).fit()
        assert row.error is None and row.break_dates == tuple(alone.break_dates)
        assert row.breakpoints == tuple(alone.breakpoints)
        assert (row.statistic, row.pvalue) == (
            alone.break_test.statistic,
            alone.break_test.pvalue,
        )


def test_a_bad_series_costs_no_other():
    good = panel()
    holed = good.s2.where(np.arange(100) != 50)
    table = fit_many(good.assign(flat=1.0, empty=np.nan, text="a", holed=holed))
    pd.testing.assert_frame_equal(table[:6], fit_many(good))
    for name, cause in [("flat", "constant"), ("text", "numbers"), ("holed", "2012Q3")]:
        assert cause in table.error[name] and not table.significant[name]
    assert table.error["empty"] and np.isnan(table.pvalue["empty"])


def test_regressors_are_cut_to_each_series():
    frame, x = panel(2), np.random.default_rng(1).normal(size=100)
    alone = BrokenTrend(frame.s0[7:], x[7:]).fit()
    assert fit_many(frame, exog=x).statistic["s0"] == alone.break_test.statistic


def test_adjusted_pvalues_count_only_the_series_that_were_fitted():
    table = fit_many(panel().assign(flat=1.0), adjust="holm", alpha=0.1)
    rejected, adjusted, *_ = multipletests(table.pvalue[:6], 0.1, "holm")
    np.testing.assert_allclose(table.pvalue_adjusted, [*adjusted, np.nan])
    assert table.significant.tolist() == [*rejected, False]


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"knd": "level"}, "kind"),
        ({"kind": "step"}, "'level', 'slope'"),
        ({"fit_kwds": {"metod": "ar"}}, "method"),
        ({"adjust": "best"}, "holm"),
        ({"model": "trend"}, "a class"),
    ],
)
def test_a_mistake_in_the_call_is_raised(settings, message):
    with pytest.raises(ValueError, match=message):
        fit_many(panel(), **settings)


@pytest.mark.slow
def test_worker_processes_give_the_same_table():
    pd.testing.assert_frame_equal(fit_many(panel(), n_jobs=2), fit_many(panel()))


@pytest.fixture(scope="module")
def client():
    distributed = pytest.importorskip("distributed")
    with (
        distributed.LocalCluster(
            n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None
        ) as cluster,
        distributed.Client(cluster) as connected,
    ):
        yield connected


def every_kind_of_work(folder):
    runs._kept.clear()
    folder.mkdir()
    run = table_plans()[0].runs[0]
    plan = store.TablePlan("small", 1, [store.Run(run.sampler, 1500, run.keys)])
    results = BrokenTrend(panel().s3).fit(pvalue="bootstrap", n_sim=499)
    return (
        fit_many(panel()).to_dict(),
        distributions.perron_yabu("slope", nobs=40, n_sim=1500).ppf(0.95),
        results.to_dict(),
        store.DistributionTable(store.build(plan, folder / "blocks", folder))[
            run.keys[0]
        ].ppf(0.95),
    )


def tasks_run(client):
    return client.run_on_scheduler(lambda dask_scheduler: dask_scheduler.n_tasks)


@pytest.mark.slow
def test_a_cluster_gives_the_same_results(client, tmp_path):
    before = tasks_run(client)
    with joblib.parallel_config(backend="dask"):
        remote = every_kind_of_work(tmp_path / "remote")
    assert tasks_run(client) > before
    assert remote == every_kind_of_work(tmp_path / "local")


@pytest.mark.slow
def test_a_worker_lost_in_mid_run_costs_nothing(client):
    victim, before = next(iter(client.run(os.getpid).values())), tasks_run(client)
    frame, finished, killed_early = panel(200), threading.Event(), []

    def kill_once_busy():
        while tasks_run(client) < before + 3 and not finished.is_set():
            time.sleep(0.01)
        killed_early.append(not finished.is_set())
        os.kill(victim, signal.SIGKILL)

    killer = threading.Thread(target=kill_once_busy)
    killer.start()
    try:
        with joblib.parallel_config(backend="dask"):
            remote = fit_many(frame)
    finally:
        finished.set()
        killer.join()
    assert killed_early == [True]
    pd.testing.assert_frame_equal(remote, fit_many(frame))


@pytest.mark.slow
@pytest.mark.parametrize("n_jobs", [1, 2])
def test_ctrl_c_stops_a_simulation_that_would_run_for_minutes(n_jobs):
    code = (
        "from sm_breaks import distributions\n"
        f"distributions.perron_yabu('both', nobs=300, n_sim=10**6, n_jobs={n_jobs})"
    )
    status, shown = interrupted([sys.executable, "-c", code])
    assert status and b"Simulating" in shown and b"KeyboardInterrupt" in shown
