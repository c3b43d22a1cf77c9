"""Kurozumi's (2017) application to Japanese inflation, and the copy of his tables."""

import pandas as pd
import pytest

from sm_breaks import EndOfSampleShift
from tests.shared_sweep import REFERENCE
from validation.harness import published


def test_japanese_inflation():
    prices = pd.read_csv(REFERENCE / "data" / "japan_cpi.csv", index_col="date")
    inflation = 100 * prices["cpi_less_fresh_food"].pct_change(12)
    res = EndOfSampleShift(inflation.loc["1998-04":"2013-12"], start="2013-01").fit()
    assert list(res.break_dates) == ["2013-05"]
    assert len(res.conf_set(0.10)[0]) == 12
    assert res.break_test.pvalue == pytest.approx(0.145, abs=0.0005)


def test_the_published_tables_are_copied_whole():
    reference = pd.read_csv(REFERENCE / "tables" / "kurozumi_2017.csv")
    assert published("kurozumi_2017").equals(reference)
