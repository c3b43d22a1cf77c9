"""Saved results: those of this version, and those kept from every earlier format."""

import json
import pickle
import pickletools
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

import sm_breaks
from sm_breaks.base.saved import FORMAT_VERSION
from sm_breaks.data.plain import from_plain, to_plain
from tests.examples import MODELS, MODELS_OF_VERSION_1, SAVED, fit

pytestmark = pytest.mark.filterwarnings("ignore::sm_breaks.BreakWarning")


def assert_holds(found, saved):
    """Later versions may add entries, but not drop or change one."""
    if isinstance(saved, dict):
        for key, value in saved.items():
            assert_holds(found[key], value)
    elif isinstance(saved, list):
        assert len(found) == len(saved)
        for pair in zip(found, saved, strict=True):
            assert_holds(*pair)
    else:
        assert found == (pytest.approx(saved) if isinstance(saved, float) else saved)


@pytest.mark.parametrize("suffix", [".pickle", ".dataless.pickle"])
@pytest.mark.parametrize(
    ("model", "version"),
    [(model, 1) for model in MODELS_OF_VERSION_1]
    + [(model, 2) for model in [*MODELS, "repaired_system"]],
)
def test_kept_files_open_whole(model, version, suffix):
    results = sm_breaks.load(SAVED / f"{model}_v{version}{suffix}")
    saved = json.loads((SAVED / f"{model}_v{version}.json").read_text())
    for wording in ("notes", "conclusion", "format_version"):  # these may move on
        saved.pop(wording, None)
    for caution in saved.get("cautions", ()):
        del caution["text"]
    assert_holds(results.to_dict(), saved)
    if "breakpoints" in saved:
        assert results.breakpoints.tolist() == saved["breakpoints"]
    assert results.nobs == saved["nobs"] and saved["series"][0] in str(
        results.summary()
    )


@pytest.mark.parametrize("model", MODELS)
def test_a_pickle_names_no_private_module(model):
    results = fit(model)
    results.summary()
    operations = pickletools.genops(pickle.dumps(results, protocol=3))
    named = {argument for code, argument, _ in operations if code.name == "GLOBAL"}
    assert named == {"sm_breaks _restore"}


@pytest.mark.parametrize("model", MODELS)
def test_tables_come_back_as_they_were(model):
    results = fit(model)
    names = ("regimes", "changes", "kinds", "paths", "units")
    tables = {name: getattr(results, name, None) for name in names}
    loaded = pickle.loads(pickle.dumps(results))
    assert loaded.tests == results.tests
    for name, table in tables.items():
        if isinstance(table, pd.DataFrame):
            pd.testing.assert_frame_equal(getattr(loaded, name), table)


@pytest.mark.parametrize("model", MODELS)
def test_removing_the_data_keeps_the_findings(model):
    results = fit(model)
    text, findings = str(results.summary()), results.to_dict()
    results.remove_data()
    for version in (results, pickle.loads(pickle.dumps(results))):
        assert str(version.summary()) == text and version.to_dict() == findings
        assert version.index is None
        with pytest.raises(ValueError, match="remove_data"):
            version.plot()


def test_a_regression_without_its_data_is_small_and_can_still_be_tested():
    results = sm_breaks.BrokenTrend(
        np.random.default_rng(0).normal(size=3000) + 9 * (np.arange(3000) > 999)
    ).fit()
    expected = results.t_test("slope_1 = 0").pvalue
    results.remove_data()
    assert len(pickle.dumps(results)) < 10_000 and results.resid is None
    assert results.t_test("slope_1 = 0").pvalue == pytest.approx(expected)


@pytest.mark.slow
def test_a_fresh_process_loads_a_formula_fit(tmp_path):
    results = fit("BrokenTrend")
    results.save(tmp_path / "fit.pickle")
    code = (
        "import pickle; r = pickle.load(open('fit.pickle', 'rb'));"
        "print(r.forecast(1, {'x': [-2]}).item())"
    )
    printed = subprocess.check_output([sys.executable, "-c", code], cwd=tmp_path)
    assert float(printed) == pytest.approx(results.forecast(1, {"x": [2]}).item())


def test_a_later_format_and_a_damaged_file_are_refused(tmp_path):
    restore, (name, state) = fit("BrokenTrend").__reduce__()
    with pytest.raises(ValueError, match="Upgrade"):
        restore(name, state | {"format_version": FORMAT_VERSION + 1})
    (tmp_path / "cut").write_bytes((SAVED / "BrokenTrend_v1.pickle").read_bytes()[:500])
    with pytest.raises(ValueError, match="not a whole saved result"):
        sm_breaks.load(tmp_path / "cut")


@pytest.mark.parametrize(
    "index",
    [
        pd.RangeIndex(1990, 2000, 2, name="year"),
        pd.Index([1.5, 2.5]),
        pd.Index(["a", "b"]),
        pd.period_range("2000", periods=3, freq="Q-MAR"),
        pd.date_range("2000", periods=3, freq="MS"),
        pd.date_range("2000-03-25", periods=3, tz="Europe/Paris"),
        pd.date_range("2000", periods=3, tz="UTC", freq="h"),
        pd.DatetimeIndex(["2000-01-03", "2000-01-09"]),
        pd.Index(pd.date_range("2000", periods=2).date),
        pd.to_timedelta([1, 2], "s"),
        pd.MultiIndex.from_product([[1, 2], ["a", "b"]], names=["break", None]),
        pd.MultiIndex.from_product([[], ["a", "b"]], names=["break", "name"]),
    ],
)
def test_labels_survive_as_plain_data(index):
    restored = from_plain(pickle.loads(pickle.dumps(to_plain(index))))
    pd.testing.assert_index_equal(restored, index)
    assert getattr(restored, "freq", None) == getattr(index, "freq", None)
