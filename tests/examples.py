"""One small fit of each model, for the tests that hold for all of them.

``python -m tests.examples`` saves those that tests/saved lacks for the current format.
Files there are never replaced: every later version must load them.
"""

import json
import warnings
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

import sm_breaks
from sm_breaks import _registry
from sm_breaks.base.saved import FORMAT_VERSION

SAVED = Path(__file__).parent / "saved"
MODELS = list(_registry.models())
MODELS_OF_VERSION_1 = [
    "BrokenTrend",
    "BaiPerron",
    "BreakUnitRoot",
    "BreakCointegration",
    "EndOfSampleShift",
    "GumbelGLS",
]


def example_data(name="y", breakpoint=62):
    rng, t = np.random.default_rng(0), np.arange(120)
    index = pd.period_range("1990Q1", periods=120, freq="Q")
    data = pd.DataFrame(rng.normal(size=(120, 2)), index, [name, "x"])
    data[name] += 5.0 * (t >= breakpoint)
    return data


def example_panel(series):
    """Twelve units, each with every twelfth value of ``series``."""
    index = pd.MultiIndex.from_product([range(2001, 2011), list("abcdefghijkl")])
    return series.set_axis(index.swaplevel()).sort_index()


def fit(model, name="y"):
    data = example_data(name, 114 if model == "EndOfSampleShift" else 62)
    walk = data["x"].cumsum()
    build = {
        "BrokenTrend": lambda m: m.from_formula("y ~ np.abs(x)", data),
        "BaiPerron": lambda m: m.from_formula("y ~ 1", data, fixed="x"),
        "BreakUnitRoot": lambda m: m(data[name]),
        "BreakCointegration": lambda m: m(data.cumsum(), lags=1),
        "EndOfSampleShift": lambda m: m(data[name], window=10),
        "GumbelGLS": lambda m: m(data[name][:40], tail="max"),
        "GregoryHansen": lambda m: m((data[name] + walk).rename(name), walk),
        "VarianceBreaks": lambda m: m((data[name] * data["x"]).rename(name), lags=1),
        "PanelBreaks": lambda m: m(example_panel(data[name])),
    }
    if name != "y":  # the awkward name goes on a regressor too
        regressor = data[["x"]].set_axis([f"{name} 2"], axis=1)
        build["BrokenTrend"] = lambda m: m(data[name], regressor)
        build["BaiPerron"] = lambda m: m(data[name], regressor.assign(const=1.0))
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", sm_breaks.BreakWarning)
        example = _registry.models()[model].example
        make = build.get(model, lambda m: example(m, data))
        results = make(getattr(sm_breaks, model)).fit()
        return results.update(data[name][50:]) if model == "Monitor" else results


def repaired_system():
    """A rank test with seasons, a spike and more lags, each of which is saved."""
    shocks = np.random.default_rng(2).normal(size=(121, 2))
    walks = (shocks[1:] - 0.5 * shocks[:-1]).cumsum(axis=0)
    data = pd.DataFrame(walks, example_data().index, ["y", "x"])
    data["y"] += np.tile([3.0, 0, -3, 0], 30) - 25 * (np.arange(120) == 90)
    return sm_breaks.BreakCointegration(data).fit()


if __name__ == "__main__":
    makers = {model: partial(fit, model) for model in MODELS}
    for name, make in (makers | {"repaired_system": repaired_system}).items():
        stem = SAVED / f"{name}_v{FORMAT_VERSION}"
        if not stem.with_suffix(".pickle").exists():
            results = make()
            text = json.dumps(results.to_dict(), indent=1)
            stem.with_suffix(".json").write_text(text + "\n")
            results.save(stem.with_suffix(".pickle"))
            results.save(SAVED / f"{stem.name}.dataless.pickle", remove_data=True)
