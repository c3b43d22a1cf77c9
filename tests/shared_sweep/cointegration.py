"""The rank tests against urca, and our copy of the tables against its source."""

import json

import pandas as pd
import pytest
from numpy.testing import assert_allclose

from sm_breaks import BreakCointegration
from tests.shared_sweep import REFERENCE
from validation.kunitomo_sato import published_rows


@pytest.mark.filterwarnings("ignore::sm_breaks.BreakWarning")
def test_urca_on_denmark():
    peer = json.loads((REFERENCE / "peers/urca_johansen_denmark.json").read_text())
    assert len(peer["results"]) == 12
    for case in peer["results"]:
        data = pd.read_csv(REFERENCE / case["data"])[case["variables"]]
        dummies = {"step": data.index >= 36, "impulse": data.index == 36, "none": None}
        res = BreakCointegration(
            data,
            dummies[case["dumvar"]],
            lags=case["K"] - 1,
            n_breaks=0,
            seasons=case["season"] or 0,
        ).fit(n_sim=19)
        assert res.nobs == case["nobs_used"]
        assert_allclose(res.trace["statistic"], case["trace"], rtol=0, atol=1e-8)
        assert_allclose(res.max_eig["statistic"], case["maxeig"], rtol=0, atol=1e-8)
        beta = res.vecm(1).beta[:, 0]
        assert_allclose(beta, case["beta_first"][:4], rtol=1e-6)


def denmark():
    return pd.read_csv(REFERENCE / "data/denmark.csv")[["LRM", "LRY", "IBO", "IDE"]]


def test_johansen_mosconi_nielsen_on_denmark():
    cases = json.loads((REFERENCE / "peers/jomoni_denmark.json").read_text())["cases"]
    assert len(cases) == 8
    for case in cases:
        settings = {name: case[name] for name in ("breakpoints", "lags", "seasons")}
        trend = "level" if case["model"] == "level" else "kinked"
        res = BreakCointegration(denmark(), trend=trend, impulse=True, **settings).fit(
            n_sim=19
        )
        assert_allclose(
            res.trace["statistic"][:3], case["statistic"], rtol=0, atol=1e-6
        )


def test_sc_vecm_on_denmark():
    cases = json.loads((REFERENCE / "peers/unit_roots_plain.json").read_text())["cases"]
    cases = [case for case in cases if case["call"] == "sc_vecm"]
    trace = BreakCointegration(denmark(), lags=1).fit(n_sim=19).trace
    assert_allclose(
        trace["statistic"], [case["statistic"] for case in cases], atol=1e-6, rtol=0
    )
    assert list(map(list, trace["breakpoints"])) == [
        case["breakpoints"] for case in cases
    ]


def test_published_tables_are_copied_whole():
    path = REFERENCE / "tables/kunitomo_sato_1995.csv"
    assert published_rows().equals(pd.read_csv(path, dtype={"table": str}))
