"""What every result shares: the public face of an analysis."""

import copy
import os
import pickle
import sys
from abc import abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar, Generic, NoReturn, TypeVar, cast

import numpy as np
import pandas as pd
from statsmodels.base.model import Results
from statsmodels.base.wrapper import ResultsWrapper

from sm_breaks import _checks, _restore
from sm_breaks._caution import Caution
from sm_breaks._files import whole_file
from sm_breaks.base import paper, saved
from sm_breaks.base.analysis import (
    USUAL_ALPHA,
    Analysis,
    AnalysisT,
    BreakAnalysis,
    kept,
)
from sm_breaks.base.model import BreakModel
from sm_breaks.base.named_tests import Tests
from sm_breaks.data.dateset import DateSet
from sm_breaks.data.index import label_text
from sm_breaks.data.plain import to_json_data
from sm_breaks.report.paper import Column
from sm_breaks.report.summary import BreakSummary, Report
from sm_breaks.simulation.hypothesis import HypothesisTest

if TYPE_CHECKING:
    from typing_extensions import Self

BreakAnalysisT = TypeVar("BreakAnalysisT", bound=BreakAnalysis)

_OF_REGRESSIONS = ("bse", "tvalues", "pvalues", "conf_int", "resid", "fittedvalues")


@dataclass(frozen=True)
class Snapshot:
    """What ``to_dict`` and ``summary`` gave when the data were removed."""

    dict: Any
    report: Report


class _SeesThroughWrapper(type):
    """Makes a wrapped result an instance of the class that ``fit`` says it returns."""

    def __instancecheck__(cls, instance: object) -> bool:
        if isinstance(instance, ResultsWrapper):
            instance = vars(instance).get("_results", instance)
        return super().__instancecheck__(instance)


class Findings(Generic[AnalysisT], metaclass=_SeesThroughWrapper):
    """The part of a result that depends on neither breaks nor its statsmodels base.

    A family names its ``_analysis_type`` and hands that analysis to its report. Its
    model's ``fit`` ends with ``return Results._fit(Analysis(self, options))``.
    """

    _analysis_type: ClassVar[type[Analysis]]
    _analysis: AnalysisT
    _snapshot: Snapshot | None = None

    @abstractmethod
    def _conclusion(self, alpha: float) -> str:
        """The summary's first sentence, without the cost of the rest."""

    @abstractmethod
    def _report(self, alpha: float) -> Report:
        """The summary. The cautions are put before its own notes."""

    def _details(self) -> dict[str, Any]:
        """The family's own entries of `to_dict`; frames and arrays are converted."""
        return {}

    @classmethod
    @abstractmethod
    def _around(cls, analysis: AnalysisT, parts: Mapping[str, Any]) -> "Self":
        """Results for an analysis; ``parts`` is its saved state, if it has one."""

    @classmethod
    def _fit(cls, analysis: AnalysisT) -> "Self":
        analysis.run()
        return cls._around(analysis, {})._as_returned()

    @property
    def specification(self) -> BreakModel:
        """The model that was fitted."""
        return self._analysis.model

    @property
    def index(self) -> pd.Index | None:
        """The labels of the sample as used, after any sorting or dropping."""
        return self._analysis.sample.index if self._analysis.has_data else None

    @property
    def tests(self) -> Tests:
        """The tests by name, each a `HypothesisTest`; see also ``.to_frame()``."""
        return Tests(self._analysis)

    @property
    def headline(self) -> str:
        """The key in ``tests`` of the test that the conclusion rests on."""
        return self._analysis.headline

    @property
    def break_test(self) -> HypothesisTest:
        """The headline test."""
        return self.tests[self.headline]

    @property
    def conclusion(self) -> str:
        """The summary's first sentence, at the 5% level."""
        if self._snapshot is not None:
            return self._snapshot.report.conclusion
        _ = self.cautions  # nobody reads the verdict unwarned
        return self._conclusion(USUAL_ALPHA)

    @property
    def cautions(self) -> tuple[Caution, ...]:
        """Every reason for doubt, each a `Caution` with a stable ``code``."""
        return self._analysis.cautions

    def _full_report(self, alpha: float) -> Report:
        if self._snapshot is not None and alpha == USUAL_ALPHA:
            return self._snapshot.report
        _ = self.specification  # says so if the data are gone
        doubts = [caution.text for caution in self.cautions]
        report = self._report(alpha)
        return replace(report, notes=[*doubts, *report.notes])

    def summary(self, alpha: float = 0.05, *, title: str | None = None) -> BreakSummary:
        """The findings at a glance.

        Parameters
        ----------
        alpha : float
            The level of the conclusion; intervals and sets cover 1 - alpha.
        title : str, optional
            In place of the model's name.

        Returns
        -------
        Summary
            Print it, or use ``as_html``, ``as_latex`` or ``as_csv``.
        """
        alpha = _checks.level(alpha)
        report = self._full_report(alpha)
        if title is not None:
            report = replace(report, title=str(title))
        return BreakSummary(report, partial(self._paper_column, alpha), title)

    def _shown_sets(self, alpha: float) -> tuple[DateSet, ...]:
        return ()

    def _paper_column(self, alpha: float) -> Column:
        title = self._full_report(alpha).title
        return paper.own_column(self, title, self._shown_sets(alpha))

    def _break_entries(self) -> dict[str, Any]:
        """Every ``to_dict`` has these keys, whether or not its model dates breaks."""
        return {"n_breaks": 0, "break_dates": [], "breakpoints": [], "conf_set": []}

    def to_dict(self) -> dict[str, Any]:
        """The findings as plain data, ready for `json.dumps`."""
        if self._snapshot is not None:
            return copy.deepcopy(self._snapshot.dict)
        sample, report = self._analysis.sample, self._full_report(USUAL_ALPHA)
        options = saved.as_fields(self._analysis.options)
        options |= options.pop("simulation", {})
        options.pop("n_jobs", None)
        return to_json_data(
            {
                "format_version": saved.FORMAT_VERSION,
                "model": saved.public_name(self.specification),
                "series": sample.endog_names,
                "start": sample.label(0),
                "end": sample.label(-1),
                "nobs": int(self.nobs),  # type: ignore[attr-defined]
                "conclusion": report.conclusion,
                **self._break_entries(),
                "params": {},
                "headline": self.headline,
                "tests": dict(self.tests),
                **self._details(),
                "settings": self.specification._settings,
                "options": options,
                "cautions": self.cautions,
                "notes": report.notes,
            }
        )

    def remove_data(self) -> None:
        """Drop the data, keeping the estimates, tests and the default summary."""
        if not self._analysis.has_data:
            return
        snapshot = Snapshot(self.to_dict(), self._full_report(USUAL_ALPHA))
        self._analysis.complete()
        parts = saved.read(saved.write(self._parts() | {"snapshot": snapshot}))
        without = self._from_parts(parts, None, saved.FORMAT_VERSION)
        vars(self).clear()
        vars(self).update(vars(without))

    def save(self, fname: Any, remove_data: bool = False) -> None:
        """Save to a path or an open binary file; `sm_breaks.load` reads it back."""
        if remove_data:
            self.remove_data()
        content = pickle.dumps(self._as_returned(), protocol=4)
        if isinstance(fname, str | os.PathLike):
            with whole_file(Path(fname)) as file:
                file.write(content)
        else:
            fname.write(content)

    @classmethod
    def load(cls, fname: Any) -> "Findings":
        """The same as `sm_breaks.load`."""
        return load(fname)

    def _as_returned(self) -> "Self":
        """This result as ``fit`` hands it to users."""
        return self

    def _parts(self) -> dict[str, Any]:
        analysis = self._analysis
        return {
            "options": analysis.options,
            "estimate": analysis.estimate,
            "kept": analysis.kept_values,
            "tests": analysis.computed_tests,
            "date_sets": analysis.computed_sets,
            "snapshot": self._snapshot,
        }

    def _state(self) -> dict[str, Any]:
        model = None
        if self._analysis.has_data:
            model = [saved.public_name(self.specification), self.specification._state()]
        return saved.write(self._parts()) | {"specification": model}

    @classmethod
    def _from_parts(
        cls,
        parts: dict[str, Any],
        model: BreakModel | None,
        version: int,
    ) -> "Self":
        kind = cast(type[AnalysisT], cls._analysis_type)
        if version < saved.FORMAT_VERSION:
            kind.upgrade(parts, version)
        analysis = kind(model, saved.from_fields(kind.options_type, parts["options"]))
        analysis.estimate = saved.from_fields(kind.estimate_type, parts["estimate"])
        for name, value in parts["kept"].items():
            if isinstance(member := getattr(kind, name, None), kept):
                annotation = member.compute.__annotations__["return"]
                analysis.kept_values[name] = saved.from_fields(annotation, value)
        analysis.computed_tests = parts["tests"]
        analysis.computed_sets = parts["date_sets"]
        results = cls._around(analysis, parts)
        if (snapshot := parts["snapshot"]) is not None:
            report = Report.from_state(snapshot["report"])
            results._snapshot = Snapshot(snapshot["dict"], report)
        return results

    @classmethod
    def _from_state(cls, state: dict[str, Any]) -> "Self":
        parts = saved.read(state)
        model = state["specification"] and _restore(*state["specification"])
        results = cls._from_parts(parts, model, state["format_version"])
        return results._as_returned() if state.get("wrapped") else results

    def __reduce__(self) -> tuple[Any, ...]:
        return _restore, (saved.public_name(self), self._state())

    # Unlike saving, copying keeps a user's subclass and a formula's own functions.
    def __copy__(self) -> "Self":
        other = object.__new__(type(self))
        vars(other).update(vars(self))
        if "_cache" in vars(self):
            vars(other)["_cache"] = dict(vars(self)["_cache"])
        return other

    def __deepcopy__(self, memo: dict[int, Any]) -> "Self":
        other = memo[id(self)] = object.__new__(type(self))
        vars(other).update(copy.deepcopy(vars(self), memo))
        return other

    def _repr_html_(self) -> str:
        return self.summary().as_html()

    def __repr__(self) -> str:
        return f"<{type(self).__name__}>"


class BreakFindings(Findings[BreakAnalysisT]):
    """What results with break dates add."""

    @property
    def breakpoints(self) -> np.ndarray:
        """How many observations precede each break."""
        return np.array(self._analysis.breakpoints, dtype=int)

    @property
    def break_dates(self) -> pd.Index:
        """The label of the last observation before each break."""
        return self._analysis.break_dates

    @property
    def n_breaks(self) -> int:
        """The number of breaks."""
        return len(self._analysis.breakpoints)

    def _shown_sets(self, alpha: float) -> tuple[DateSet, ...]:
        return self._analysis.shown_sets(alpha)

    def _break_entries(self) -> dict[str, Any]:
        return {
            "n_breaks": self.n_breaks,
            "break_dates": [label_text(label) for label in self.break_dates],
            "breakpoints": self.breakpoints,
            "conf_set": self._shown_sets(USUAL_ALPHA),
        }

    def __repr__(self) -> str:
        dates = ", ".join(map(label_text, self.break_dates))
        if not dates:
            return super().__repr__()
        return f"<{type(self).__name__}: break after {dates}>"


class _NoPredictionError(ValueError, NotImplementedError):
    """Bad input like any other, and the error that statsmodels would have raised."""


class PlainResults(Findings[AnalysisT], Results, ResultsWrapper):
    """The base of results that are not one regression. Subclasses define ``nobs``.

    It wraps nothing. But stargazer turns other classes away without a word, and as a
    `ResultsWrapper` it is asked for coefficients and can say why it has none.
    """

    __getattribute__, __dir__ = object.__getattribute__, object.__dir__

    def __init__(self, analysis: AnalysisT) -> None:
        Results.__init__(self, analysis.model if analysis.has_data else None, None)
        self._analysis, self.k_constant = analysis, 0

    @classmethod
    def _around(cls, analysis: AnalysisT, parts: Mapping[str, Any]) -> "Self":
        return cls(analysis)

    def _not_a_regression(self, lacking: str) -> str:
        return (
            f"{type(self).__name__} holds tests, not a regression, so it has no "
            f"{lacking}. For a table use sm_breaks.side_by_side or tests.to_frame(); "
            "for coefficients and forecasts fit BrokenTrend or BaiPerron."
        )

    def predict(
        self, exog: Any = None, transform: bool = True, *args: Any, **kwargs: Any
    ) -> NoReturn:
        """Refused: a test predicts nothing."""
        raise _NoPredictionError(self._not_a_regression("predictions"))

    if not TYPE_CHECKING:  # which would then accept any name

        def __getattr__(self, name: str) -> NoReturn:
            if name not in _OF_REGRESSIONS:
                return object.__getattribute__(self, name)  # raises as Python does
            caller = sys._getframe(1).f_globals.get("__name__", "")
            # stargazer would swallow an AttributeError, and then fail obscurely.
            error = ValueError if caller.startswith("stargazer") else AttributeError
            raise error(self._not_a_regression(name))


class BreakResults(BreakFindings[BreakAnalysisT], PlainResults[BreakAnalysisT]):
    """The base of results that date breaks and are not one regression."""


def load(fname: Any) -> Findings:
    """Load a saved result.

    The file is a pickle, and loading one can run code: load only files you trust.

    Parameters
    ----------
    fname : path or binary file

    Returns
    -------
    results
        As ``fit`` returned them, with whatever had been computed since.
    """
    is_path = isinstance(fname, str | os.PathLike)
    content = Path(fname).read_bytes() if is_path else fname.read()
    try:
        return pickle.loads(content)
    except (pickle.UnpicklingError, EOFError, IndexError, KeyError) as error:
        raise ValueError(
            f"{fname} is not a whole saved result ({error}). Pass a file that "
            "results.save() wrote."
        ) from None
