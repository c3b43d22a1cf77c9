"""The kinds of frozen call, each of which ends in plain data."""

import contextlib
import io
import json
import shlex
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

import sm_breaks
from sm_breaks.cli import main

_LONGEST = 12  # a longer array is recorded at this many evenly spaced rows


@dataclass(frozen=True)
class Options:
    """What an amendment adds to a call."""

    model: dict = field(default_factory=dict)
    fit: dict = field(default_factory=dict)
    flags: str = ""


def plain(value):
    """The value as JSON data. Tables go by column, so that columns may be added."""
    if isinstance(value, pd.DataFrame):
        return {str(name): plain(value[name]) for name in value}
    if isinstance(value, pd.Series):
        return {str(k): plain(value.iloc[i]) for i, k in _some(value.index)}
    if isinstance(value, np.ndarray | pd.Index):
        return [plain(item) for _, item in _some(value)]
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    if isinstance(value, dict):
        return {str(key): plain(item) for key, item in value.items()}
    if hasattr(value, "to_dict"):
        return plain(value.to_dict())
    if isinstance(value, np.generic):
        value = value.item()
    if value is None or value is pd.NA or value is pd.NaT or value != value:
        return None
    if isinstance(value, float):
        return float(f"{value:.10g}") if np.isfinite(value) else str(value)
    return value if isinstance(value, int | str) else str(value)


def _some(items):
    rows = np.linspace(0, len(items) - 1, min(len(items), _LONGEST)).astype(int)
    return [(row, items[row]) for row in rows]


def _findings(found):
    """Without the entries whose wording or version may move on."""
    return {k: v for k, v in found.items() if k not in ("notes", "format_version")}


def printed(arguments):
    with contextlib.redirect_stdout(io.StringIO()) as output:
        status = main(shlex.split(arguments))
    assert status == 0, f"sm-breaks {arguments} ended with status {status}"
    return output.getvalue()


class Fit:
    """A model's ``to_dict()``, and whatever else ``read`` takes from its results.

    ``data`` returns the positional arguments: those of ``from_formula`` if the first
    is text. Further keywords go to the model.
    """

    def __init__(self, model, data, fit=None, read=None, **settings):
        self.model, self.data, self.settings = model, data, settings
        self.fit, self.read = fit or {}, read or {}

    def results(self, options):
        arguments = self.data()
        if not isinstance(arguments, tuple):
            arguments = (arguments,)
        build = getattr(sm_breaks, self.model)
        if isinstance(arguments[0], str):
            build = build.from_formula
        # An option that the call names was no default, so no amendment overrides it.
        model = build(*arguments, **options.model | self.settings)
        return model.fit(**options.fit | self.fit)

    def __call__(self, options):
        results = self.results(options)
        further = {name: read(results) for name, read in self.read.items()}
        return plain({"dict": _findings(results.to_dict()), **further})


class Batch:
    """The table of ``fit_many``, without the wording of its warnings."""

    def __init__(self, model, data, fit=None, **settings):
        self.model, self.data = model, data
        self.fit, self.settings = fit or {}, settings

    def __call__(self, options):
        table = sm_breaks.fit_many(
            self.data(),
            getattr(sm_breaks, self.model),
            fit_kwds=options.fit | self.fit,
            **options.model | self.settings,
        )
        return plain(table.drop(columns="warning"))


class Command:
    """What the command prints as JSON."""

    def __init__(self, arguments):
        self.arguments = arguments

    def __call__(self, options):
        text = printed(f"{self.arguments} --format json --quiet {options.flags}")
        return plain(_findings(json.loads(text)))


class Distribution:
    """Quantiles and moments from a function of ``sm_breaks.distributions``."""

    def __init__(self, name, *arguments, **settings):
        self.name, self.arguments, self.settings = name, arguments, settings

    def __call__(self, options):
        function = getattr(sm_breaks.distributions, self.name)
        null = function(*self.arguments, **options.fit | self.settings)
        quantiles = null.ppf([0.5, 0.9, 0.95, 0.99])
        return plain(
            {
                "ppf": quantiles,
                "sf": null.sf(1.1 * quantiles[1]),
                "mean": null.mean(),
                "std": null.std(),
                "n_sim": null.n_sim,
            }
        )


class Value:
    """The value of any other expression."""

    def __init__(self, compute):
        self.compute = compute

    def __call__(self, options):
        return plain(self.compute())
