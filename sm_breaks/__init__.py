"""Structural breaks for statsmodels: tests, dates and confidence sets.

Public names load on first use, so importing the package costs almost nothing.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from sm_breaks import _registry

__version__ = "0.2.0"

if TYPE_CHECKING:  # for editors and type checkers; a test keeps it complete
    from sm_breaks import distributions
    from sm_breaks._caution import Caution
    from sm_breaks._checks import BreakWarning
    from sm_breaks.base.paper import side_by_side
    from sm_breaks.base.results import load
    from sm_breaks.batch import fit_many
    from sm_breaks.cointegration.model import BreakCointegration, BreakUnitRoot
    from sm_breaks.cointegration.results import (
        BreakCointegrationResults,
        BreakUnitRootResults,
    )
    from sm_breaks.data.dateset import DateSet
    from sm_breaks.data.files import read_data
    from sm_breaks.end_of_sample.andrews import end_of_sample_test
    from sm_breaks.end_of_sample.model import EndOfSampleShift
    from sm_breaks.end_of_sample.results import EndOfSampleShiftResults
    from sm_breaks.gregory_hansen.model import GregoryHansen
    from sm_breaks.gregory_hansen.results import GregoryHansenResults
    from sm_breaks.gumbel.model import GumbelGLS
    from sm_breaks.gumbel.results import GumbelGLSResults
    from sm_breaks.panel.model import PanelBreaks
    from sm_breaks.panel.results import PanelBreaksResults
    from sm_breaks.regression.model import BaiPerron
    from sm_breaks.regression.results import BaiPerronResults
    from sm_breaks.report.columns import info_dict
    from sm_breaks.simulation.distribution import NullDistribution
    from sm_breaks.simulation.hypothesis import HypothesisTest
    from sm_breaks.stability.model import StabilityTests
    from sm_breaks.stability.monitor.model import Monitor
    from sm_breaks.stability.monitor.results import MonitorResults
    from sm_breaks.stability.results import StabilityTestsResults
    from sm_breaks.trend.deterministic import BreakTerm
    from sm_breaks.trend.model import BrokenTrend
    from sm_breaks.trend.results import BrokenTrendResults
    from sm_breaks.unit_root.model import MDFGLS, BreakKPSS, LeeStrazicich, ZivotAndrews
    from sm_breaks.unit_root.results import (
        BreakKPSSResults,
        LeeStrazicichResults,
        MDFGLSResults,
        ZivotAndrewsResults,
    )
    from sm_breaks.variance.model import VarianceBreaks
    from sm_breaks.variance.results import VarianceBreaksResults

_HOMES = {
    "BreakWarning": "_checks",
    "Caution": "_caution",
    "DateSet": "data.dateset",
    "HypothesisTest": "simulation.hypothesis",
    "NullDistribution": "simulation.distribution",
    "fit_many": "batch",
    "info_dict": "report.columns",
    "load": "base.results",
    "read_data": "data.files",
    "side_by_side": "base.paper",
} | {
    name: f"{folder}.{module}"
    for folder, family in _registry.families().items()
    for name, module in family.homes.items()
}

__all__ = sorted([*_HOMES, "distributions"])


def __getattr__(name: str) -> Any:
    if name == "distributions":
        return import_module("sm_breaks.distributions")
    if name not in _HOMES:
        raise AttributeError(f"module 'sm_breaks' has no attribute {name!r}")
    value = getattr(import_module(f"sm_breaks.{_HOMES[name]}"), name)
    globals()[name] = value
    return value


def __dir__() -> list[str]:
    return [*__all__, "__version__"]


def _restore(public_name: str, state: dict[str, Any]) -> Any:
    """Unpickle. Saved files name this function, so it can never move."""
    return __getattr__(public_name)._from_state(state)
