"""Panels against R's regressions with dummies, and against xtbreak's own example."""

import json
from functools import partial

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose

from sm_breaks import PanelBreaks
from tests.shared_sweep import REFERENCE

_MODELS = {
    "fixed_effects": {"factors": False},
    "breaking_fixed_effects": {"factors": False, "effects": "breaking"},
    "fixed_effects_cce": {},
}
_COVARIANCES = {"ssr": "nonrobust", "hc": "HC0", "hac": "HAC"}
quiet = pytest.mark.filterwarnings("ignore::sm_breaks.BreakWarning")


def _peer(name):
    return json.loads((REFERENCE / "peers" / f"{name}.json").read_text())


@quiet
@pytest.mark.slow
@pytest.mark.parametrize("name", ["panel_grunfeld", "panel_unbalanced"])
def test_r_with_dummies(name):
    peer, data = _peer(name), sm.datasets.grunfeld.load_pandas().data
    if name == "panel_unbalanced":
        data = pd.read_csv(REFERENCE / "data" / peer["data"])
    data = data.set_index([peer["unit"], peer["time"]])
    for case in peer["fits"]:
        count, settings = case["n_breaks"], _MODELS[case["model"]]
        model = PanelBreaks(
            data[peer["y"]],
            data[peer["x"]],
            n_breaks=count,
            trim=peer["trim"],
            **settings,
        )
        for vce, expected in case["F"].items():
            res = model.fit(cov_type=_COVARIANCES.get(vce, vce))
            assert res.breakpoints.tolist() == case["breakpoints"]
            assert res.df_resid == case["df_resid"]
            found = [res.ssr, res.tests[f"sup_f({count})"].statistic / 2, *res.params]
            assert_allclose(found, [case["ssr"], expected, *case["coef"]], rtol=1e-8)


@quiet
def test_means_of_grunfeld():
    peer, data = _peer("panel_mean_grunfeld"), sm.datasets.grunfeld.load_pandas().data
    logs = np.log(data.set_index(["firm", "year"])["invest"])
    assert PanelBreaks(logs, n_breaks=1, trim=1).fit().breakpoints == [
        peer["breakpoint"]
    ]
    ssr = [PanelBreaks(logs, breakpoints=b).fit().ssr for b in range(1, 20)]
    assert_allclose(ssr, peer["ssr_by_breakpoint"], rtol=1e-8)


@quiet
@pytest.mark.slow
@pytest.mark.parametrize(
    ("number", "factors", "cov_type"), [(0, False, "HC0"), (1, ["lag1"], "cluster")]
)
def test_xtbreak_on_covid(number, factors, cov_type):
    peer = _peer("xtbreak_covid")["panel"][number]
    data = pd.read_csv(REFERENCE / "data" / "covid_us_states.csv", index_col=[0, 1])
    steps = data[["deaths", "cases"]].groupby("state").diff()
    lags = {f"lag{k}": steps["cases"].groupby("state").shift(k) for k in (1, 2, 3)}
    model = partial(
        PanelBreaks,
        steps["deaths"],
        pd.DataFrame(lags),
        factors=factors,
        trim=0.1,
        missing="drop",
    )
    res = model(max_breaks=9).fit(cov_type=cov_type, search="xtbreak")
    assert res.breakpoints.tolist() == peer["printed"]["breakpoints"]
    names = ["sup_f(1)", *(f"sup_f({k + 1}|{k})" for k in range(1, 9))]
    found = np.array([res.tests[name].statistic / 3 for name in names])
    assert_allclose(found, peer["recomputed"]["f_next"], rtol=1e-8)
    same = peer["f_next_reproduced"]
    assert_allclose(found[same], np.array(peer["printed"]["f_next"])[same], atol=0.005)
    if "udmax" in peer["printed"]:  # it is at two breaks, and five have a table
        res = model(max_breaks=5).fit(cov_type=cov_type, search="xtbreak")
        assert round(res.tests["udmax"].statistic / 3, 2) == peer["printed"]["udmax"]
