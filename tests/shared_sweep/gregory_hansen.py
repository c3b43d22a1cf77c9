"""GregoryHansen and its dynamic OLS against the reference files."""

import json

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from sm_breaks import GregoryHansen
from tests.shared_sweep import REFERENCE


def cases(name):
    return json.loads((REFERENCE / f"peers/{name}.json").read_text())["cases"]


def money(**settings):
    data = pd.read_csv(REFERENCE / "data/denmark.csv")
    return GregoryHansen(data["LRM"], data[["LRY", "IBO"]], **settings).fit(n_sim=19)


def test_statistics_on_denmark():
    plain = [c for c in cases("unit_roots_plain") if c["call"] == "gregory_hansen_at"]
    found = [*cases("breaktest_gregory_hansen"), *plain]
    assert len(found) == 18
    for case in found:
        dates = case.get("breakpoints") or case["plain_breakpoints"]
        res = money(model=case["model"], n_breaks=len(dates), lags=case.get("lags"))
        statistic = res.tests[case["test"]].statistic
        assert statistic == pytest.approx(case["statistic"], abs=1e-6)
        assert res.test_breakpoints[case["test"]] == dates


def test_dynamic_ols_on_denmark():
    broken, stable = cases("dynamic_ols")
    fit = money(model="C/S/T", breakpoints=broken["breakpoints"]).long_run(leads=1)
    first, second = fit.params.to_numpy()[:8].reshape(2, 4)
    change = second - first
    change[0] += broken["breakpoints"][0] * change[1]  # their ramp starts at the break
    ours = np.r_[first[:2], change[:2], first[2:], change[2:], fit.ssr]
    assert_allclose(ours, [*broken["statistic"], broken["ssr"]], rtol=0, atol=1e-6)
    fit = money(n_breaks=0).long_run(leads=1, hac_lags=stable["bartlett_lags"])
    ours = np.r_[fit.params[:3], fit.bse[:3]]
    assert_allclose(ours, stable["statistic"], rtol=0, atol=1e-6)
