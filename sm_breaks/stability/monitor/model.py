"""The monitor: a stable history, and how new rows are to be judged against it."""

from typing import TYPE_CHECKING, Any

import pandas as pd

from sm_breaks import _checks
from sm_breaks.base.model import BreakModel, refuse_unknown
from sm_breaks.simulation.settings import Simulation
from sm_breaks.stability.design import number_within, read_regression
from sm_breaks.stability.monitor.analysis import MonitorAnalysis, Options
from sm_breaks.stability.monitor.incoming import FormulaRows
from sm_breaks.stability.monitor.results import MonitorResults

if TYPE_CHECKING:
    from typing_extensions import Self

_DETECTORS = ("cusum", "mosum", "re", "me")
# Midway in Horvath et al.'s range: quick for early changes, and little slower for late.
_USUAL_GAMMA = 0.25


def _read_gamma(gamma: Any, detector: str, published: bool) -> float | None:
    has_window = detector in ("mosum", "me")
    if gamma is None:
        return None if has_window or published else _USUAL_GAMMA
    if has_window:
        raise ValueError(
            f"gamma shapes the boundary of 'cusum' and 're', not of {detector!r}. "
            "Leave it out, and set bandwidth."
        )
    return number_within("gamma", gamma, 0, 0.49, "the boundary's exponent")


class Monitor(BreakModel):
    """Watches new rows for a change from a regression that was stable in its history.

    Testing again after every new row would raise a false alarm sooner or later. Here
    the chance of any false alarm up to the horizon is ``alpha``.

    Parameters
    ----------
    endog : array_like
        The dependent variable over the history.
    exog : array_like, optional
        Its regressors. As in OLS, no constant is added. Without them, the mean is
        watched.
    horizon : float
        How long it may run, in multiples of the history and counting the history: 2
        allows as many new rows as old. At most 1,000.
    alpha : float
        The chance of any false alarm up to the horizon.
    detector : {"cusum", "mosum", "re", "me"}
        "cusum" sums the prediction errors, and "mosum" those in a moving window, which
        is quicker for a late change. "re" and "me" do the same for each coefficient,
        and so also see a change in the slope of a regressor whose mean is zero.
    bandwidth : float
        The window of "mosum" and "me", as a share of the history, from 0.05 to 1.
    gamma : float, optional
        For "cusum" and "re", the exponent of Horvath et al.'s boundary, from 0 to 0.49.
        A higher one favours early changes. By default 0.25; if ``published``, the
        default is Chu, Stinchcombe and White's boundary instead.
    published : bool
        Use the published detectors and their limit boundaries, as R's strucchange
        does. They need uncorrelated errors and regressors without a trend. By default
        the rows are filtered by the history's AR(1), the detector is scaled for the
        regressors that occur, and the threshold is simulated for this history.
    missing : {"raise", "drop"}
        "drop" leaves out incomplete rows, in the history and in updates.

    References
    ----------
    Chu, Stinchcombe and White (1996); Leisch, Hornik and Kuan (2000); Horvath,
    Huskova, Kokoszka and Steinebach (2004).

    Examples
    --------
    >>> import statsmodels.api as sm
    >>> from sm_breaks import Monitor
    >>> nile = sm.datasets.nile.load_pandas().data.set_index("year")["volume"]
    >>> results = Monitor(nile.loc[:1895], published=True).fit().update(nile)
    >>> int(results.alarm), int(results.break_dates[0])
    (1904, 1898)
    """

    horizon: float
    alpha: float
    detector: str
    bandwidth: float
    gamma: float | None
    published: bool
    missing: str

    _formula_rows: FormulaRows | None = None

    def __init__(
        self,
        endog: Any,
        exog: Any = None,
        *,
        horizon: float = 10,
        alpha: float = 0.05,
        detector: str = "cusum",
        bandwidth: float = 1.0,
        gamma: float | None = None,
        published: bool = False,
        missing: str = "raise",
        **unknown: Any,
    ) -> None:
        refuse_unknown(Monitor.__init__, unknown)
        detector = _checks.choice("detector", detector, _DETECTORS)
        published = _checks.flag("published", published)
        horizon = number_within(
            "horizon", horizon, 1, 1000, "a multiple of the history"
        )
        bandwidth = number_within(
            "bandwidth", bandwidth, 0.05, 1, "a share of the history"
        )
        sample = read_regression(endog, exog, missing)
        nobs = sample.nobs
        if _checks.share_of(horizon, nobs) <= nobs:
            raise ValueError(
                f"horizon={horizon:g} counts the history, and leaves no new row to "
                "watch. Use horizon=2 for as many new rows as old."
            )
        if _checks.share_of(bandwidth, nobs) < 1:
            raise ValueError(
                f"bandwidth={bandwidth:g} leaves no row in a window. With a history of "
                f"{nobs} the smallest that works is {1 / nobs + 5e-4:.3f}."
            )
        super().__init__(
            sample,
            horizon=horizon,
            alpha=_checks.level(alpha),
            detector=detector,
            bandwidth=bandwidth,
            gamma=_read_gamma(gamma, detector, published),
            published=published,
            missing=missing,
        )

    @classmethod
    def _from_frames(
        cls, endog: pd.Series, exog: pd.DataFrame, **kwargs: Any
    ) -> "Self":
        return cls(endog, exog, **kwargs)

    def _reader(self, names: dict[str, Any]) -> FormulaRows:
        if self._formula_rows is None:
            self._formula_rows = FormulaRows(
                self._formulas["exog"], self._sample, names
            )
        return self._formula_rows

    def fit(
        self,
        *,
        threshold: float | None = None,
        n_sim: int | None = None,
        rng: Any = None,
        n_jobs: int | None = None,
        **unknown: Any,
    ) -> MonitorResults:
        """Estimate the history, check that it is stable, and set the boundary.

        Parameters
        ----------
        threshold : float, optional
            The boundary's constant, in place of the one that ``alpha`` implies.
        n_sim : int, optional
            Draws to simulate for it. By default 4,999, and more for a small ``alpha``.
        rng : int or Generator, optional
            Without one, a fixed seed is used.
        n_jobs : int, optional
            Workers for the simulation. The results do not depend on it.

        Returns
        -------
        MonitorResults
            With no new rows yet: pass them to its ``update``.
        """
        refuse_unknown(Monitor.fit, unknown)
        if threshold is not None:
            threshold = number_within("threshold", threshold, 0.01, 1000, "a constant")
        options = Options(threshold, Simulation.read(n_sim, rng, n_jobs))
        return MonitorResults._fit(MonitorAnalysis(self, options))
