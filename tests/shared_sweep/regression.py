"""BaiPerron against R's strucchange and mbreaks, and the published critical values."""

import json
from functools import cache

import numpy as np
import pandas as pd
import pytest

from sm_breaks import BaiPerron, distributions
from sm_breaks.regression.intervals import bai_bounds, dating_error_quantile
from tests.shared_sweep import REFERENCE

QUIET = pytest.mark.filterwarnings("ignore::sm_breaks.BreakWarning")
STRUCCHANGE = ["nile", "realint", "seatbelt"]
MBREAKS = ["nile", "real", "nkpc_pure", "nkpc_partial"]
HAC = {"cov_type": "HAC"}
# The peers' other estimators (a pooled HAC, sandwich's kernHAC) are not offered.
THEIR_VCOV = {
    "default": {},
    "HC0": {"cov_type": "HC0"},
    "NeweyWest_lag4": HAC | {"cov_kwds": {"maxlags": 4}},
}
THEIR_RUNS = {
    "iid_hetdat1": {},
    "defaults": HAC,
    "hac_noprewhite": HAC | {"cov_kwds": {"prewhiten": False}},
}
TEST_NAMES = {
    "supF": "sup_f",
    "supF_next": "sup_f_next",
    "UDmax": "udmax",
    "WDmax": "wdmax",
}


@cache
def peer(name):
    return json.loads((REFERENCE / "peers" / f"{name}.json").read_text())


def fit(name, options=None, **settings):
    record = peer(name)
    data = pd.read_csv(REFERENCE / record["data"], index_col=0).assign(const=1.0)
    if "formula" in record:
        y, fixed = record["formula"].split("~")[0].strip(), []
        breaking = ["const", *np.atleast_1d(record["columns"])[1:]]
    else:
        y, breaking, fixed = record["y"], record["z"], record["x"]
    settings = {"trim": record["h_obs"], "max_breaks": record["max_breaks"]} | settings
    model = BaiPerron(data[y], data[breaking], exog_fixed=data[fixed], **settings)
    return model.fit(pvalue="asymptotic", **(options or {}))


def bounds(results, alpha):
    analysis = results._analysis
    return bai_bounds(analysis.data, results.breakpoints, analysis.cov, alpha)


@QUIET
@pytest.mark.parametrize(
    "name",
    [f"strucchange_{n}" for n in STRUCCHANGE] + [f"mbreaks_{n}" for n in MBREAKS],
)
def test_partitions(name):
    ours, record = fit(name, n_breaks=0).partitions, peer(name)
    optimal = record.get("brute_force_not_from_peer", {})
    assert len(ours) == len(record["partitions"])
    assert ours["exact"].all()
    for theirs in record["partitions"]:
        row, best = ours.loc[theirs["m"]], optimal.get(str(theirs["m"]), theirs)
        assert list(row["breakpoints"]) == best["breakpoints"]
        assert row["ssr"] == pytest.approx(best.get("SSR", best.get("RSS")), rel=1e-9)
        if best is theirs:
            assert list(row["break_dates"]) == [str(x) for x in theirs["labels"]]


@QUIET
@pytest.mark.parametrize("name", STRUCCHANGE)
@pytest.mark.parametrize("vcov", THEIR_VCOV)
def test_strucchange_statistics_and_intervals(name, vcov):
    name = f"strucchange_{name}"
    record = peer(name)
    results = fit(name, THEIR_VCOV[vcov], n_breaks=record["coef_se"][vcov]["m"])
    theirs = record["Fstats"][vcov]
    np.testing.assert_allclose(results.wald_path, theirs["sequence"], rtol=1e-6)
    for ours, key in (("sup", "supF"), ("mean", "aveF"), ("exp", "expF")):
        statistic = results.tests[f"{ours}_wald"].statistic
        assert statistic == pytest.approx(theirs[key]["stat"], rel=1e-6)
    if vcov == "HC0":  # the others are estimated regime by regime there
        np.testing.assert_allclose(results.bse, np.ravel(record["coef_se"][vcov]["se"]))
    for partition in record["partitions"]:
        params = results.refit(partition["m"]).params
        np.testing.assert_allclose(params, np.ravel(partition["coef"]), rtol=1e-7)
    compared = 0
    for case in record["confint"]:
        if case["vcov"] == vcov and case["het_reg"] and case["het_err"]:
            theirs = np.array(case["unrounded"], float)
            ours = bounds(results.refit(case["m"]), 1 - case["level"])
            given = np.isfinite(theirs)
            np.testing.assert_allclose(ours[given], theirs[given], atol=2e-3)
            compared += given.sum()
    assert compared


@QUIET
@pytest.mark.parametrize(
    ("name", "run"),
    [(n, r) for n in MBREAKS for r in THEIR_RUNS if r in peer(f"mbreaks_{n}")["runs"]],
)
def test_mbreaks_statistics_and_intervals(name, run, monkeypatch):
    if THEIR_RUNS[run]:
        # Under HAC its intervals are Bai's with phi multiplied by xi, which is a fault
        # wherever the regressors' moments change. strucchange agrees with us there.
        monkeypatch.setattr(
            "sm_breaks.regression.intervals.dating_error_quantile",
            lambda p, xi, phi: dating_error_quantile(p, xi, phi * xi),
        )
    name = f"mbreaks_{name}"
    record, results = peer(name), fit(name, THEIR_RUNS[run])
    theirs, tests = record["runs"][run], results.tests
    # Where mbreaks stops at a local optimum, what follows from it is not comparable.
    same = [
        list(ours) == partition["breakpoints"]
        for ours, partition in zip(
            results.partitions["breakpoints"], record["partitions"], strict=True
        )
    ]
    for k, value in enumerate(theirs["tests"]["supF"], 1):
        if same[k]:
            assert tests[f"sup_f({k})"].statistic == pytest.approx(value, rel=1e-6)
    for k, value in enumerate(theirs["seq_tests"]["supF_next"][1:], 1):
        further = f"sup_f({k + 1}|{k})"
        if value == 0:
            assert further not in tests
        elif same[k]:
            assert tests[further].statistic == pytest.approx(value, rel=1e-6)
    for case in theirs["fixed"]:
        if not same[case["m"]]:
            continue
        refitted, p = results.refit(case["m"]), len(record["x"])
        np.testing.assert_allclose(np.roll(refitted.params, p), case["beta"], rtol=1e-6)
        ours = np.hstack([bounds(refitted, 0.05), bounds(refitted, 0.1)])
        np.testing.assert_allclose(ours, case["CI_unrounded"], rtol=2e-4, atol=2e-2)
        if THEIR_RUNS[run]:
            np.testing.assert_allclose(np.roll(refitted.bse, p), case["SE"], rtol=1e-5)


@QUIET
@pytest.mark.parametrize("name", MBREAKS[:3])
def test_criteria_differ_from_mbreaks_by_a_constant(name):
    ours = fit(f"mbreaks_{name}", n_breaks=0).partitions
    for criterion in ("bic", "lwz"):
        theirs = peer(f"mbreaks_{name}")["criteria"][criterion.upper()]
        assert ours[criterion].argmin() == np.argmin(theirs)
    assert np.ptp(ours["bic"] - peer(f"mbreaks_{name}")["criteria"]["BIC"]) < 1e-9


def test_the_distribution_of_the_dating_error():
    for case in peer("strucchange_distributions")["pargmaxV"]:
        phi = case["xi"] * (case["phi2"] / case["phi1"]) ** 2
        for x, probability in zip(case["x"], case["cdf"], strict=True):
            if 1e-6 < probability < 1 - 1e-6:
                ours = dating_error_quantile(probability, case["xi"], phi)
                assert ours == pytest.approx(x, abs=1e-5)


def test_pvalues_are_near_hansens_approximation():
    names = {"supF": "sup_f", "aveF": "mean_wald", "expF": "exp_wald"}
    gaps = [
        distributions.bai_perron(names[c["type"]], c["k"], trim=c["trim"]).sf(c["x"])
        - c["p"]
        for c in peer("strucchange_distributions")["pvalues"]
        if not c["past_turning_point"] and c["k"] <= 10 and c["p"] < 0.15
    ]
    assert len(gaps) > 100
    assert np.abs(gaps).max() < 0.02


def test_critical_values_are_within_four_percent_of_the_published_ones():
    published = pd.read_csv(REFERENCE / "tables" / "bai_perron.csv").fillna({"k": 5})
    for row in published.query("level >= 0.05").itertuples():
        null = distributions.bai_perron(
            TEST_NAMES[row.test], row.q, int(row.k), row.trim, alpha=row.level
        )
        assert null.ppf(1 - row.level) == pytest.approx(row.value, rel=0.04), row
