"""The analysis: every statistic of one fit, typed and computed once.

A family subclasses one of the classes here. `fit`, `fit_many`, the command and the
studies all read it through the results, and reports and plots only lay it out.
"""

import copy
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from functools import cached_property
from typing import Any, ClassVar, Generic, TypeVar, overload

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from statsmodels.regression.linear_model import OLSResults, RegressionModel
from statsmodels.tools.tools import pinv_extended

from sm_breaks import _checks
from sm_breaks._caution import Caution
from sm_breaks.base.model import BreakModel
from sm_breaks.data.dateset import DateSet
from sm_breaks.data.sample import Sample
from sm_breaks.numerics.coefficients import Coefficients
from sm_breaks.simulation.hypothesis import HypothesisTest

# The level of the conclusion, the cautions and the sets that a result carries.
USUAL_ALPHA = 0.05

ModelT = TypeVar("ModelT", bound=BreakModel)
OptionsT = TypeVar("OptionsT")
EstimateT = TypeVar("EstimateT")
AnalysisT = TypeVar("AnalysisT", bound="Analysis")
_Value = TypeVar("_Value")


class kept(Generic[_Value]):
    """A cached property of an analysis that is saved, and outlives `remove_data`.

    Its name is part of the saved format, and its return annotation says how to
    restore a dataclass.
    """

    def __init__(self, compute: Callable[[Any], _Value]) -> None:
        self.compute, self.name = compute, compute.__name__
        self.__doc__ = compute.__doc__

    @overload
    def __get__(self, analysis: None, owner: type) -> "kept[_Value]": ...

    @overload
    def __get__(self, analysis: "Analysis", owner: type) -> _Value: ...

    def __get__(self, analysis: "Analysis | None", owner: type) -> Any:
        if analysis is None:
            return self
        if self.name not in analysis.kept_values:
            analysis.kept_values[self.name] = self.compute(analysis)
        return analysis.kept_values[self.name]


class Analysis(ABC, Generic[ModelT, OptionsT, EstimateT]):
    """One model under the checked options of one fit.

    The options and the estimate are frozen dataclasses of plain values. A field added
    after a release needs a default that gives the released behaviour, since older
    saved results lack it. Anything else that is costly is a ``cached_property``,
    or `kept` if users may want it after the data are gone.
    """

    options_type: ClassVar[type]
    estimate_type: ClassVar[type]

    def __init__(self, model: ModelT | None, options: OptionsT) -> None:
        self._model, self.options = model, options
        self.kept_values: dict[str, Any] = {}
        self.computed_tests: dict[str, HypothesisTest] = {}
        self.computed_sets: dict[str, tuple[DateSet, ...]] = {}

    @abstractmethod
    def find_estimate(self) -> EstimateT:
        """What ``fit`` searches for."""

    @abstractmethod
    def find_test_names(self) -> list[str]:
        """The names of the tests, the headline one first."""

    @abstractmethod
    def find_test(self, name: str) -> HypothesisTest:
        """One of the tests; `test` asks for each once."""

    def estimate_cautions(self) -> list[Caution]:
        """The doubts that need no test."""
        return []

    def test_cautions(self) -> list[Caution]:
        """The doubts that rest on tests, at the 5% level."""
        return []

    @property
    def defers_tests(self) -> bool:
        """Whether `test_cautions` cost too much to be warned of by every ``fit``.

        Their warnings then come when a test or the conclusion is first read.
        """
        return False

    @classmethod
    def upgrade(cls, state: dict[str, Any], version: int) -> None:
        """Rename, in place, what the family saved under other keys in ``version``."""
        return

    @property
    def has_data(self) -> bool:
        return self._model is not None

    @property
    def model(self) -> ModelT:
        if self._model is None:
            raise ValueError(
                "This needs the data, which remove_data() dropped; the summary, "
                "tests and sets at alpha=0.05 remain. Fit the model again."
            )
        return self._model

    @property
    def sample(self) -> Sample:
        return self.model._sample

    @cached_property
    def estimate(self) -> EstimateT:
        return self.find_estimate()

    @kept
    def test_names(self) -> list[str]:
        return self.find_test_names()

    @property
    def headline(self) -> str:
        return self.test_names[0]

    @property
    def headline_test(self) -> HypothesisTest:
        return self.test(self.headline)

    @property
    def tests(self) -> dict[str, HypothesisTest]:
        return {name: self.test(name) for name in self.test_names}

    def test(self, name: str) -> HypothesisTest:
        if name not in self.computed_tests:
            self.computed_tests[name] = self.find_test(name)
        return self.computed_tests[name]

    @cached_property
    def _early_cautions(self) -> list[Caution]:
        return self.estimate_cautions()

    @kept
    def cautions(self) -> tuple[Caution, ...]:
        """Every doubt. The first reading warns of those that rest on tests."""
        late = self.test_cautions()
        _warn_of(late)
        return (*self.sample.notes, *self._early_cautions, *late)

    def run(self) -> None:
        """What ``fit`` does at once: estimate, and warn."""
        _ = self.estimate
        _warn_of(self._early_cautions)
        if not self.defers_tests:
            _ = self.cautions

    def complete(self) -> None:
        """Compute all that is kept, before the data go."""
        for name in dir(type(self)):
            if isinstance(getattr(type(self), name), kept):
                with suppress(ValueError):  # this fit has no such thing
                    getattr(self, name)


def _warn_of(cautions: Sequence[Caution]) -> None:
    for caution in cautions:
        if caution.undermines:
            _checks.warn(caution.text)


class BreakAnalysis(Analysis[ModelT, OptionsT, EstimateT]):
    """An analysis that dates breaks. Its estimate has a field ``breakpoints``."""

    @abstractmethod
    def find_date_sets(self, alpha: float, method: str) -> Sequence[DateSet]:
        """A set for each break; ``method`` is "default" unless users can choose."""

    @property
    def breakpoints(self) -> list[int]:
        return list(self.estimate.breakpoints)  # type: ignore[attr-defined]

    @kept
    def break_dates(self) -> pd.Index:
        return self.sample.index[np.array(self.breakpoints, int) - 1]

    def date_sets(self, alpha: float, method: str = "default") -> tuple[DateSet, ...]:
        key = f"{method} {alpha}"
        if key not in self.computed_sets:
            self.computed_sets[key] = tuple(self.find_date_sets(alpha, method))
        return self.computed_sets[key]

    def shown_sets(self, alpha: float) -> tuple[DateSet, ...]:
        """The sets in summaries, plots and ``to_dict``; none if they take too long."""
        try:
            return self.date_sets(alpha)
        except _checks.TooMuchWorkError:
            return ()

    def regime_frame(self, columns: Mapping[str, ArrayLike]) -> pd.DataFrame:
        """The start, end and length of each regime, then ``columns``."""
        index = self.sample.index
        edges = np.array([0, *self.breakpoints, len(index)])
        spans = {
            "start": index[edges[:-1]],
            "end": index[edges[1:] - 1],
            "nobs": np.diff(edges),
        }
        own = {f"{k}_coef" if k in spans else k: v for k, v in columns.items()}
        return pd.DataFrame(spans | own, pd.RangeIndex(1, len(edges), name="regime"))


class DatedTestAnalysis(BreakAnalysis[ModelT, OptionsT, EstimateT]):
    """An analysis whose dates serve a test, and so may have no confidence set."""

    @kept
    def why_no_sets(self) -> str:
        """The refusal of the usual sets; empty if there are some."""
        try:
            self.date_sets(USUAL_ALPHA)
        except ValueError as error:
            return str(error)
        return ""

    def date_sets(self, alpha: float, method: str = "default") -> tuple[DateSet, ...]:
        if not self.has_data and self.kept_values.get("why_no_sets"):
            raise ValueError(self.why_no_sets)
        return super().date_sets(alpha, method)

    def shown_sets(self, alpha: float) -> tuple[DateSet, ...]:
        return ()


class RegressionAnalysis(Analysis[ModelT, OptionsT, EstimateT]):
    """An analysis whose estimate is reported as a statsmodels regression."""

    @abstractmethod
    def inner_regression(self) -> RegressionModel:
        """A fresh, labelled and unfitted OLS or GLS at the estimate."""

    @abstractmethod
    def find_coefficients(self) -> Coefficients:
        """Those of `least_squares`, with the covariance that the family trusts."""

    @cached_property
    def least_squares(self) -> OLSResults:
        """The inner regression, fitted: unlabelled arrays and the plain covariance."""
        model = self.inner_regression()
        return OLSResults(model, fit_scaled(model), model.normalized_cov_params)

    @kept
    def coefficients(self) -> Coefficients:
        return self.find_coefficients()

    def with_covariance(
        self, covariance: np.ndarray, cov_type: str, description: str, use_t: bool
    ) -> Coefficients:
        """The coefficients of `least_squares` under this covariance."""
        fit = self.least_squares
        names = list(fit.model.exog_names)
        return Coefficients(
            names, fit.params, covariance, cov_type, description, use_t, fit.df_resid
        )


def with_coefficients(analysis: AnalysisT, coefficients: Coefficients) -> AnalysisT:
    """A copy that shares the search, tests and sets, and works out the rest anew."""
    other = copy.copy(analysis)
    shared = ("test_names", "cautions", "break_dates")
    other.kept_values = {k: v for k, v in analysis.kept_values.items() if k in shared}
    other.kept_values["coefficients"] = coefficients
    return other


class BreakRegressionAnalysis(
    BreakAnalysis[ModelT, OptionsT, EstimateT],
    RegressionAnalysis[ModelT, OptionsT, EstimateT],
):
    """An analysis that dates breaks, and fits a regression at those dates."""

    @kept
    def searched_breakpoints(self) -> list[int]:
        """Those that were estimated: none if the model was given its dates."""
        known = getattr(self.model, "breakpoints", None)
        return [] if known is not None and len(known) else self.breakpoints

    def change_frame(
        self, names: Sequence[str], before: np.ndarray, after: np.ndarray
    ) -> pd.DataFrame:
        """The table ``changes``: a row for each break and each of ``names``.

        ``before`` and ``after`` have the axes (break, name, coefficient), and hold
        the weights that give each quantity on either side of each break. A quantity
        that is not identified has NaN weights.
        """
        coefficients, count = self.coefficients, len(self.breakpoints)
        change, error = coefficients.combination(after - before)
        with np.errstate(divide="ignore", invalid="ignore"):
            pvalue = coefficients.two_sided(change / error)
        columns = {
            "before": before @ coefficients.params,
            "after": after @ coefficients.params,
            "change": change,
            "std_err": error,
            "pvalue": pvalue,
        }
        rows = pd.MultiIndex.from_product(
            [range(1, count + 1), names], names=["break", "coefficient"]
        )
        return pd.DataFrame({k: v.ravel() for k, v in columns.items()}, rows)


def labelled(
    sample: Sample, design: np.ndarray, names: list[str]
) -> tuple[pd.Series, pd.DataFrame]:
    """The two arguments of an inner regression on the whole sample."""
    return (
        pd.Series(sample.endog, sample.index, name=sample.name, copy=False),
        pd.DataFrame(design, sample.index, pd.Index(names, dtype=object), copy=False),
    )


def fit_scaled(model: RegressionModel) -> np.ndarray:
    """``model.fit()`` on columns of unit length, so that units cannot cost rank.

    It leaves on the model what ``fit`` does, and returns the coefficients. It does not
    warn of a redundant column, which the families name in a caution of their own.
    """
    design = model.wexog
    norms = np.sqrt(np.einsum("ij,ij->j", design, design))
    norms[norms == 0] = 1
    inverse, singular_values = pinv_extended(design / norms)
    model.rank = np.linalg.matrix_rank(np.diag(singular_values))
    model.pinv_wexog = inverse / norms[:, None]
    model.normalized_cov_params = inverse @ inverse.T / np.outer(norms, norms)
    return inverse @ model.wendog / norms
