"""The rank tests against urca, and our copy of the tables against its source."""

import json

import pandas as pd
from numpy.testing import assert_allclose

from sm_breaks import BreakCointegration
from tests.shared_sweep import REFERENCE
from validation.kunitomo_sato import published_rows


def test_urca_on_denmark():
    peer = json.loads((REFERENCE / "peers/urca_johansen_denmark.json").read_text())
    cases = [case for case in peer["results"] if case["dumvar"] == "none"]
    assert len(cases) == 4
    for case in cases:
        data = pd.read_csv(REFERENCE / case["data"])[case["variables"]]
        res = BreakCointegration(
            data, lags=case["K"] - 1, n_breaks=0, seasons=case["season"] or 0
        ).fit(n_sim=19)
        assert res.nobs == case["nobs_used"]
        assert_allclose(res.trace["statistic"], case["trace"], rtol=0, atol=1e-8)
        assert_allclose(res.max_eig["statistic"], case["maxeig"], rtol=0, atol=1e-8)
        beta = res.vecm(1).beta[:, 0]
        assert_allclose(beta, case["beta_first"][:4], rtol=1e-6)


def test_published_tables_are_copied_whole():
    path = REFERENCE / "tables/kunitomo_sato_1995.csv"
    assert published_rows().equals(pd.read_csv(path, dtype={"table": str}))
