"""The unit-root tests against R's programs and the papers' Nelson-Plosser tables."""

import json
import warnings

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from sm_breaks import BreakKPSS, BreakWarning, LeeStrazicich, ZivotAndrews
from sm_breaks.numerics.date_grid import DateGrid
from sm_breaks.numerics.lags import LagRule, schwert_lags
from sm_breaks.unit_root.search import Search
from tests.shared_sweep import REFERENCE


def _series(name):
    values = pd.read_csv(REFERENCE / "data" / "nporg.csv")[name].dropna().to_numpy()
    return values if name == "bnd" else np.log(values)


def _cases(name):
    return json.loads((REFERENCE / "peers" / f"{name}.json").read_text())["cases"]


def _fit(model):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", BreakWarning)
        return model.fit(n_sim=19)


def _ratios(test, case, grid, rule):
    y = _series(case["series"])
    batches = Search(test, case["kind"], len(y), grid, rule).ratios(y[:, None])
    return [np.concatenate(part) for part in zip(*batches, strict=True)]


@pytest.mark.parametrize("case", _cases("urca_zivot_andrews"))
def test_urca(case):
    y = _series(case["series"])
    res = _fit(ZivotAndrews(y, kind=case["kind"], lags=case["lags"], trim=2))
    assert_allclose(res.statistic, case["statistic"], atol=1e-9)
    assert res.breakpoints.tolist() == case["breakpoints"]


@pytest.mark.parametrize("case", _cases("ur_ls_lee_strazicich"))
def test_ur_ls(case):
    grid = DateGrid(len(case["breakpoints"]), case["first"], case["last"], case["gap"])
    dates, ratios, _ = _ratios("lee_strazicich", case, grid, LagRule(case["lags"]))
    assert_allclose(ratios.min(), case["statistic"], atol=1e-9)
    assert dates[ratios.argmin()].tolist() == case["breakpoints"]


@pytest.mark.parametrize("case", _cases("breaktest_mdf_gls"))
def test_breaktest_mdf_gls(case):
    grid = DateGrid(case["n_breaks"], case["first"], case["last"], case["gap"])
    rule = LagRule(schwert_lags(len(_series(case["series"]))), "maic")
    dates, chosen, lags = _ratios("mdf_gls", case, grid, rule)
    # That program never takes fewer than one lag.
    ratios = np.where(lags > 0, chosen, _ratios("mdf_gls", case, grid, LagRule(1))[1])
    assert_allclose(ratios.min(), case["statistic"], atol=1e-9)
    assert dates[ratios.argmin()].tolist() == case["plain_breakpoints"]


@pytest.mark.parametrize("case", _cases("breaktest_kpss"))
def test_breaktest_kpss(case):
    y, kind = _series(case["series"]), case["kind"] if case["trend"] else "mean"
    res = _fit(BreakKPSS(y, kind=kind, breakpoints=case["breakpoints"]))
    assert_allclose(res.statistic, case["statistic"], atol=1e-9)
    assert res.lags == case["plain_lags"]


def test_nelson_plosser():
    path = REFERENCE / "tables" / "nelson_plosser_published.csv"
    table = pd.read_csv(path, comment="#")
    assert len(table) == 43
    for row in table.itertuples():
        y, dates = _series(row.series), [int(b) for b in row.breakpoints.split()]
        known = {"kind": row.kind, "breakpoints": dates, "lags": row.lags}
        if row.test == "perron_1989":
            found = _fit(ZivotAndrews(y, **known)).statistic
        elif row.test == "lee_strazicich_2003":
            found = _fit(LeeStrazicich(y, **known)).statistic
        else:  # a search, with no impulses, that has only these dates to try
            grid = DateGrid(len(dates), dates[0], dates[-1], max(np.ptp(dates), 1))
            search = Search("zivot_andrews", row.kind, len(y), grid, LagRule(row.lags))
            found = search.minimum(y[:, None])[0]
        assert abs(found - row.published) <= 0.01
        assert_allclose(found, row.plain, atol=1e-6)
