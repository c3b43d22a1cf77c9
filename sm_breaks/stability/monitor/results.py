"""The results of `Monitor`: a verdict on the rows so far, and the way to add more."""

from collections.abc import Mapping
from dataclasses import fields
from functools import cached_property
from typing import TYPE_CHECKING, Any

import pandas as pd

from sm_breaks.base import formula as formulas
from sm_breaks.base.results import BreakResults
from sm_breaks.data.frames import to_pandas
from sm_breaks.data.index import label_text
from sm_breaks.report.summary import Report
from sm_breaks.stability.monitor import incoming, plots, report
from sm_breaks.stability.monitor.analysis import MonitorAnalysis, Revision
from sm_breaks.stability.monitor.update import updated

if TYPE_CHECKING:
    from functools import cached_property
from typing_extensions import Self


class MonitorResults(BreakResults[MonitorAnalysis]):
    """A monitor after the rows seen so far.

    Attributes
    ----------
    tests : mapping
        The headline, named as the detector is, and "history", the headline of
        `StabilityTests` on the history. The headline's statistic is the largest
        constant that the path has reached. Its p-value is the least ``alpha`` that
        would have raised an alarm by now, and may be read after every row.
    break_dates, breakpoints
        After an alarm, the last row before the change; else empty. The 20 rows that
        follow the alarm can still move it.
    """

    _analysis_type = MonitorAnalysis

    def __init__(self, analysis: MonitorAnalysis) -> None:
        super().__init__(analysis)
        del self.params  # statsmodels has set it to None

    @cached_property
    def params(self) -> pd.Series:
        """The history's coefficients, which never change."""
        estimate = self._analysis.estimate
        return pd.Series(estimate.detector.params, estimate.names, copy=True)

    def update(
        self, endog: Any, exog: Any = None, *, eval_env: Any = None
    ) -> "MonitorResults":
        """Judge further rows. These results are left as they were.

        Labelled rows that were already seen are skipped, so a whole growing table may
        be passed each time. If one has changed, the first value is kept and the change
        is reported. Rows without labels are taken as the next ones. If any row is
        refused, as one past the horizon is, none is taken.

        Parameters
        ----------
        endog : array_like or DataFrame
            New values of the series. For a model from a formula, a DataFrame with the
            formula's columns.
        exog : array_like, optional
            Their regressors, with the history's columns. A frame may omit the constant.
        eval_env : int or dict, optional
            Where a formula's functions are looked up; by default, where this is called.

        Returns
        -------
        MonitorResults
        """
        analysis, endog, exog = self._analysis, to_pandas(endog), to_pandas(exog)
        model, sample = analysis.model, analysis.sample
        formula = model._formulas.get("exog")
        if formula is None or not incoming.is_data_for(formula, endog, exog):
            given = incoming.from_arrays(
                endog, exog, sample, analysis.latest, self.nobs
            )
            return type(self)(updated(analysis, *given))
        names = formulas.namespace(eval_env, depth=1)
        reader = model._reader(names)
        recent = reader.first_recent if analysis.recent is None else analysis.recent
        labels, rows, data = reader.read(endog, recent, names)
        following = updated(analysis, labels, rows)
        if following.nobs > self.nobs:
            following.recent = reader.recent_up_to(data, following.latest[-1])
        return type(self)(following)

    @property
    def alarm(self) -> Any:
        """The label of the first row beyond the boundary, or None.

        It is when the change was noticed. For when it happened, see ``break_dates``.
        """
        return self._analysis.alarm

    @property
    def nobs(self) -> int:
        """The rows seen, the history included."""
        return self._analysis.nobs

    @property
    def remaining(self) -> int:
        """How many more rows lie within the horizon."""
        return self._analysis.remaining

    @property
    def index(self) -> pd.Index | None:
        """The labels of the history and of every row since."""
        return self._analysis.index if self._analysis.has_data else None

    @property
    def path(self) -> pd.DataFrame:
        """The detector at each new row; "re" and "me" have a column a coefficient."""
        return self._analysis.path

    @property
    def boundary(self) -> pd.Series:
        """What the absolute value of ``path`` must pass, at each new row."""
        return self._analysis.boundary

    @property
    def threshold(self) -> float:
        """The boundary's constant."""
        return self._analysis.estimate.boundary.constant

    @property
    def rho(self) -> float:
        """The coefficient of the AR(1) filter; zero if ``published``."""
        return self._analysis.estimate.detector.rho

    @property
    def revisions(self) -> pd.DataFrame:
        """Each value that came again and differed: label, column, seen and revised."""
        rows = [vars(revision) for revision in self._analysis.revisions]
        return pd.DataFrame(rows, columns=[field.name for field in fields(Revision)])

    def plot(
        self,
        alpha: float = 0.05,
        *,
        ax: Any = None,
        fig: Any = None,
        figsize: tuple[float, float] | None = None,
    ) -> Any:
        """Plot the series with the history's fit, over the detector and its boundary.

        Parameters
        ----------
        alpha : float
            Not used: the boundary's level is the model's.
        ax : Axes, optional
            Draw the detector alone, on these axes.
        fig : Figure, optional
            An empty figure to draw on.
        figsize : tuple, optional
            The size of a new figure, in inches.

        Returns
        -------
        Figure
        """
        return plots.plot(self._analysis, ax, fig, figsize)

    def _conclusion(self, alpha: float) -> str:
        return report.conclusion(self._analysis)

    def _report(self, alpha: float) -> Report:
        return report.report(self._analysis)

    def _details(self) -> dict[str, Any]:
        return {
            "end": self._analysis.label(self.nobs - 1),
            "history_end": self._analysis.sample.label(-1),
            "alarm": None if self.alarm is None else label_text(self.alarm),
            "remaining": self.remaining,
            "threshold": self.threshold,
            "rho": self.rho,
            "params": self.params,
            "revisions": self.revisions,
        }

    def _parts(self) -> dict[str, Any]:
        """Adds "watched": the new labels and rows of (y, x), which loading replays."""
        analysis, parts = self._analysis, super()._parts()
        if not analysis.has_data:
            return parts
        start = analysis.sample.nobs
        watched = [analysis.index[start:], analysis.watch.rows[start:], analysis.recent]
        return parts | {"watched": watched}

    @classmethod
    def _around(cls, analysis: MonitorAnalysis, parts: Mapping[str, Any]) -> "Self":
        if analysis.has_data and "watched" in parts:
            labels, rows, analysis.recent = parts["watched"]
            analysis.watch = analysis.watch.after(list(labels), rows)
        return cls(analysis)

    def __repr__(self) -> str:
        state = (
            "no alarm" if self.alarm is None else f"alarm at {label_text(self.alarm)}"
        )
        return f"<MonitorResults: {state}>"
