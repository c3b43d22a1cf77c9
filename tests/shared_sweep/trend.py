"""Exp-W and t_lambda against other programs, and the limits against published ones."""

import numpy as np
import pandas as pd
import pytest

from sm_breaks import BrokenTrend, distributions
from sm_breaks.numerics.terms import stable_rows
from sm_breaks.simulation.distribution import maximum_of
from sm_breaks.trend.perron_yabu import WaldSetting
from tests.shared_sweep import REFERENCE

_quiet = pytest.mark.filterwarnings("ignore::sm_breaks.BreakWarning")


def _series():
    data = pd.read_csv(REFERENCE / "data" / "trend_series.csv")
    return {name: rows.y.to_numpy() for name, rows in data.groupby("series")}


@_quiet
def test_exp_wald():
    series = _series()
    for row in pd.read_csv(REFERENCE / "peers" / "perron_yabu.csv").itertuples():
        model = BrokenTrend(series[row.series], kind=row.kind, trim=row.trim)
        results = model.fit(
            max_lags=row.max_lags, ic=row.ic.lower(), pvalue="asymptotic"
        )
        assert results.break_test.statistic == pytest.approx(row.exp_wald, abs=1e-6), (
            row
        )


def test_wald_at_each_date():
    series, table = (
        _series(),
        pd.read_csv(REFERENCE / "peers" / "perron_yabu_by_date.csv"),
    )
    for (name, kind, lags), rows in table.groupby(["series", "kind", "max_lags"]):
        y, dates = series[name], rows[["breakpoint"]].to_numpy()
        found = WaldSetting(kind, lags).wald(y[None], stable_rows(len(y)), dates)[0]
        np.testing.assert_allclose(found, rows.wald, atol=1e-6)


@_quiet
def test_t_lambda():
    series = _series()
    for row in pd.read_csv(REFERENCE / "peers" / "t_lambda.csv").itertuples():
        results = BrokenTrend(series[row.series], kind=row.kind, trim=0.1).fit()
        assert results.tests["t_lambda"].statistic == pytest.approx(
            row.t_lambda_5pct, abs=1e-8
        )


def test_published_limits():
    table = pd.read_csv(REFERENCE / "tables" / "perron_yabu_kejriwal_perron.csv")
    for row in table.itertuples():
        regimes = [distributions.perron_yabu(row.kind, row.trim)] * (
            row.breaks_under_null + 1
        )
        ours = maximum_of(regimes, "").ppf([0.9, 0.95])
        tolerance = 0.2 if row.breaks_under_null else 0.12
        assert ours == pytest.approx([row.q90, row.q95], abs=tolerance), row
