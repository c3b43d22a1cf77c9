"""What holds for every model in the registry."""

import ast
import json
import pickle
import re
import warnings
from functools import cache
from importlib import import_module
from itertools import chain
from pathlib import Path

import pytest
from matplotlib import pyplot

import sm_breaks
from sm_breaks import _registry
from sm_breaks.simulation import store
from tests.examples import example_data

PACKAGE = Path(sm_breaks.__file__).parent
each_model = pytest.mark.parametrize("name", _registry.models())


def fit(name):
    """The registry's example, and the warnings that it gave."""
    model = _registry.models()[name].example(getattr(sm_breaks, name), example_data())
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", sm_breaks.BreakWarning)
        results = model.fit()
        results.summary()
    ours = [w for w in caught if w.category is sm_breaks.BreakWarning]
    return results, {str(w.message) for w in ours}


fitted = cache(fit)


@each_model
def test_the_headline_names_the_break_test(name):
    results, _ = fitted(name)
    assert results.tests[results.headline] == results.break_test
    assert all(0 < test.pvalue <= 1 for test in results.tests.values())


@each_model
def test_the_conclusion_opens_the_summary(name):
    results, _ = fitted(name)
    summary = results.summary(title="My <title>")
    assert summary.conclusion == results.conclusion == results.to_dict()["conclusion"]
    assert summary.as_text().split("\n")[0].strip() == "My <title>"
    assert "My &lt;title&gt;" in summary.as_html()


@each_model
def test_cautions_reach_the_summary_the_dictionary_and_the_warnings(name):
    results, warned = fitted(name)
    data = json.loads(json.dumps(results.to_dict(), allow_nan=False))
    assert data["cautions"] == [caution.to_dict() for caution in results.cautions]
    for caution in results.cautions:
        assert re.fullmatch("[a-z_]+", caution.code)
        assert caution.text in results.summary().extra_txt
    assert warned == {c.text for c in results.cautions if c.undermines}


@each_model
def test_it_draws_on_the_users_axes(name):
    figure, (mine, other) = pyplot.subplots(2)
    assert fitted(name)[0].plot(ax=mine) is figure
    assert mine.has_data() and not other.has_data()
    pyplot.close(figure)


@each_model
def test_it_is_saved_whole_with_or_without_its_data(name):
    results, _ = fitted(name)
    found = results.to_dict(), str(results.summary()), results.cautions
    loaded = pickle.loads(pickle.dumps(results))
    for _ in range(2):
        assert (loaded.to_dict(), str(loaded.summary()), loaded.cautions) == found
        assert loaded.conclusion == results.conclusion
        assert loaded.break_test == results.break_test
        loaded.remove_data()
        loaded = pickle.loads(pickle.dumps(loaded))


@each_model
def test_a_mistyped_option_is_refused(name):
    with pytest.raises(ValueError, match="no option 'alhpa'"):
        fitted(name)[0].specification.fit(alhpa=0.1)


@pytest.mark.parametrize("module", [sm_breaks, sm_breaks.distributions])
def test_type_checkers_see_every_public_name(module):
    tree = ast.parse(Path(module.__file__).read_text(encoding="utf-8"))
    block = next(node for node in tree.body if isinstance(node, ast.If))
    imported = {alias.name for line in block.body for alias in line.names}
    assert imported == set(module.__all__)


@pytest.mark.parametrize("folder", _registry.families())
def test_reports_and_plots_read_nothing_private(folder):
    paths = [
        *PACKAGE.glob(f"{folder}/*report.py"),
        *PACKAGE.glob(f"{folder}/*plots.py"),
    ]
    assert paths
    for path in paths:
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Attribute):
                assert not re.match("_[a-z]", node.attr), f"{path}:{node.lineno}"
            if isinstance(node, ast.ImportFrom):
                assert not node.module.endswith("results"), f"{path}:{node.lineno}"


def test_no_model_analysis_or_result_is_annotated_as_any():
    names = {"model", "specification", "analysis", "results", "result"}
    loose = [
        f"{path.relative_to(PACKAGE)}:{node.lineno}"
        for path in PACKAGE.rglob("*.py")
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8")))
        if isinstance(node, ast.arg)
        and node.arg in names
        and getattr(node.annotation, "id", "") == "Any"
    ]
    assert loose == []


@pytest.mark.parametrize("folder", _registry.families())
def test_the_shipped_tables_hold_every_run_of_their_plans(folder):
    modules = _registry.families()[folder].tables
    plans = [import_module(f"sm_breaks.{folder}.{m}").table_plans() for m in modules]
    for plan in chain(*plans):
        table = store.table(plan.name)
        for run in plan.runs:  # a key that does not apply to a run has no row
            draws = {table[key].n_sim for key in run.keys if key in table}
            assert draws == {run.draws}, run.keys[0]
