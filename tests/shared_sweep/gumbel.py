"""Port Pirie's sea levels, and the copy of Pirouzi Fard and Holmquist's tables."""

import pandas as pd
from numpy.testing import assert_allclose
from scipy import stats

from sm_breaks import GumbelGLS
from tests.shared_sweep import REFERENCE
from validation.harness import published


def test_port_pirie():
    levels = pd.read_csv(REFERENCE / "data" / "portpirie.csv")["sea_level"]
    res = GumbelGLS(levels, tail="max").fit()
    assert_allclose(res.params, stats.gumbel_r.fit(levels), atol=0.005)
    assert min(test.pvalue for test in res.tests.values()) > 0.1
    assert GumbelGLS(levels, tail="min").fit().fit_test.pvalue < 0.01


def test_the_published_tables_are_copied_whole():
    for name in ("pirouzi_fard_holmquist_t1", "pirouzi_fard_holmquist_power"):
        assert published(name).equals(pd.read_csv(REFERENCE / "tables" / f"{name}.csv"))
