"""strucchange's fluctuation processes and monitors on three data sets."""

import json

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from sm_breaks import Monitor, StabilityTests
from tests.shared_sweep import REFERENCE

each_data_set = pytest.mark.parametrize("name", ["nile", "realint", "seatbelt"])
quiet = pytest.mark.filterwarnings("ignore::sm_breaks.BreakWarning")


def read(name):
    peer = json.loads((REFERENCE / "peers" / f"fluctuation_{name}.json").read_text())
    return peer, pd.read_csv(REFERENCE / "data" / peer["data"])


def assert_same(path, peer, atol=1e-8):
    values = np.reshape(np.asarray(path), (len(path), -1))
    assert len(values) == peer["n_rows"]
    assert_allclose(values[np.array(peer["rows"]) - 1], peer["values"], 0, atol)


@quiet
@each_data_set
def test_paths_and_statistics(name):
    peer, data = read(name)
    res = StabilityTests.from_formula(peer["formula"], data).fit(cov_type="nonrobust")
    for case in (case for case in peer["efp"] if case["rescale"]):
        key = case["type"].lower().replace("-", "_")
        path, is_moving = res.paths[key].to_numpy(), key.endswith(("mosum", "me"))
        assert_same(path if is_moving else [0 * path[0], *path], case["process"])
        test, theirs = res.tests[key], case["tests"]["max"]
        assert_allclose(test.statistic, theirs["statistic"], 0, 1e-8)
        if not is_moving:
            assert_allclose(test.pvalue, theirs["pvalue"], 1e-6, 1e-12)
        elif theirs["pvalue"] < 0.1:  # above that, their table is a straight line
            assert_allclose(test.pvalue, theirs["pvalue"], 0, 0.015)
    theirs = peer["statsmodels"]
    assert_allclose(res.by_coefficient["statistic"], peer["hansen_individual"], 0, 1e-8)
    assert_allclose(
        res.tests["nyblom_hansen"].statistic, theirs["breaks_hansen"], 0, 1e-8
    )
    squares = res.tests["cusum_squares"]
    assert_allclose(squares.statistic, theirs["cusum_of_squares"], 0, 1e-7)
    bound = theirs["cusum_of_squares_bound_5"]
    assert_allclose(squares.critical_values[0.05], bound, 0, 1e-6)


@quiet
@each_data_set
def test_monitors(name):
    peer, data = read(name)

    def model(**settings):
        history = data[: peer["history"]]
        return Monitor.from_formula(
            peer["formula"], history, published=True, **settings
        )

    def alarm_row(res):
        return None if res.alarm is None else res.alarm + 1

    for case in peer["monitor"]:
        detector = case["type"].lower().removeprefix("ols-")
        monitor = model(detector=detector, bandwidth=case["h"])
        res = monitor.fit().update(data)
        assert alarm_row(res) == case["alarm_row"]
        assert_same(res.path, case["process"])
        assert_allclose(res.threshold, case["critval"], rtol=0.01)
        res = monitor.fit(threshold=case["critval"]).update(data)
        assert_same(res.boundary, case["boundary"])
    for case in peer["weighted"]:
        monitor = model(gamma=case["gamma"])
        res = monitor.fit(threshold=case["critval"], n_sim=99).update(data)
        assert alarm_row(res) == case["alarm_row"]
        assert_same(res.boundary, case["boundary"])
