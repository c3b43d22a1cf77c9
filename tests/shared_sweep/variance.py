"""Breaks in variance against R's ICSS, strucchange and sandwich."""

import json

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose

from sm_breaks import VarianceBreaks
from tests.shared_sweep import REFERENCE


def _models():
    def column(file, name):
        return pd.read_csv(REFERENCE / "data" / f"{file}.csv")[name].to_numpy(float)

    growth = 400 * np.diff(np.log(sm.datasets.macrodata.load_pandas().data["realgdp"]))
    return [
        *(VarianceBreaks(growth, lags=lags) for lags in (1, 4, 0)),
        VarianceBreaks(
            np.diff(np.log(column("ibm_series_b", "close"))), intercept=False
        ),
        VarianceBreaks(column("ftse_weekly", "ret"), intercept=False),
        VarianceBreaks(column("realint", "rate"), lags=1),
    ]


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::sm_breaks.BreakWarning")
def test_statistics_and_dates():
    cases = json.loads((REFERENCE / "peers" / "variance.json").read_text())["cases"]
    for model, case in zip(_models(), cases, strict=True):
        tests = model.fit().tests
        found = [
            tests[k].statistic for k in ("inclan_tiao", "kappa1", "kappa2", "sup_wald")
        ]
        expected = [case[k] for k in ("it", "kappa1", "kappa2", "abs_sup_wald")]
        assert_allclose(found, expected, rtol=1e-8)
        for method, dates in case["icss_recomputed"].items():
            res = model.fit(method="icss" if method == "it" else method)
            assert (res.breakpoints - model.lags).tolist() == dates
        assert np.array_equal(
            case["icss_recomputed"]["it"], np.subtract(case["r_icss_as_printed"], 1)
        )
        one = VarianceBreaks(res.resid, intercept=False, n_breaks=1).fit()
        assert one.breakpoints.tolist() == [case["abs_breakpoint"]]
        assert_allclose(
            one.regimes["std"] * np.sqrt(2 / np.pi), case["abs_means"], rtol=1e-8
        )
