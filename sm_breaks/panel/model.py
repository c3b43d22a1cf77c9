"""The model of breaks common to a panel, and the options of a fit."""

import math
import re
from collections.abc import Mapping
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from sm_breaks import _checks
from sm_breaks.base import formula as formulas
from sm_breaks.base.model import BreakModel, refuse_unknown
from sm_breaks.data.plain import from_plain, to_plain
from sm_breaks.data.sample import check_names, known_breakpoints
from sm_breaks.panel import checks
from sm_breaks.panel.analysis import PanelAnalysis, PanelOptions
from sm_breaks.panel.data import Rows, panel_index, read_panel, refuse_missing
from sm_breaks.panel.reported import regime_names
from sm_breaks.panel.results import PanelBreaksResults
from sm_breaks.panel.wald import COVARIANCES, usual_lags
from sm_breaks.panel.within import Panel, make_panel
from sm_breaks.simulation.settings import Simulation

if TYPE_CHECKING:
    from typing_extensions import Self

_USUAL_MAX_BREAKS = 5
_ACROSS_ROWS = re.compile(r"\.(shift|diff|pct_change|rolling|cumsum)\(")


def _factors_setting(factors: Any, names: list[str]) -> bool | list[str]:
    if not isinstance(factors, str | list | tuple):
        return _checks.flag("factors", factors)
    chosen = [factors] if isinstance(factors, str) else factors
    return [_checks.choice("Each of factors", name, names) for name in chosen]


def _lags_setting(cov_type: str | None, cov_kwds: Any, periods: int) -> int:
    if not cov_kwds:
        return usual_lags(periods)
    if cov_type not in ("HAC", "driscoll_kraay") or not isinstance(cov_kwds, Mapping):
        raise ValueError(
            "cov_kwds is for cov_type='HAC' or 'driscoll_kraay', as in "
            f"cov_kwds={{'maxlags': 4}}; got {cov_kwds!r} with {cov_type!r}."
        )
    _checks.no_keywords(cov_kwds, ["maxlags"], "cov_kwds")
    lags = _checks.count("maxlags", cov_kwds["maxlags"])
    if lags >= periods:
        raise ValueError(f"maxlags must be below the {periods} periods; got {lags}.")
    return lags


class PanelBreaks(BreakModel):
    """A panel regression whose coefficients break at dates common to all units.

    ::

        y[i,t] = z[i,t]'delta_j + x[i,t]'beta + a_i + f[t]'g_i + u[i,t],
        b_(j-1) < t <= b_j

    The averages of the regressors over units stand in for the common factors f. With
    no breaking regressor, as in ``"y ~ 1"``, each unit's own mean breaks. The panel
    need not be balanced. Lags of y are not allowed.

    Parameters
    ----------
    endog : Series or DataFrame
        On an (entity, time) MultiIndex. Without regressors it may instead have a row
        for each period and a column for each unit.
    exog : DataFrame, optional
        The regressors whose pooled coefficients break.
    exog_fixed : DataFrame, optional
        Regressors whose coefficients do not. In `from_formula`, ``fixed="x2 + x3"``.
    entity, time : label or array_like, optional
        The name of an index level, or in `from_formula` of a column; or a label for
        each row. By default, the index's first and second level.
    effects : {"fixed", "breaking", None}
        Each unit has one intercept, one for each regime, or none of its own.
    factors : bool or list of str
        Whether each unit has its own coefficients on the period means of the
        regressors; or the regressors whose means to use.
    n_breaks : int or "sequential", optional
        By default as many as were given, or else added while a test rejects.
    max_breaks : int
        The most breaks searched for. Up to 5, it shrinks to what fits.
    break_dates : label or list of labels, optional
        Known breaks, each as the last period of the old regime.
    breakpoints : int or list of int, optional
        Known breaks, each as the number of periods before it.
    trim : float or int
        The shortest regime, as a share of the periods or as a count. A share is
        raised until a regime has more periods than a unit has coefficients in it.
    missing : {"raise", "drop"}
        "drop" leaves out incomplete rows.

    References
    ----------
    Ditzen, Karavias and Westerlund (2025) for the model and the Wald tests; Pesaran
    (2006) for the averages; Bai (2010) for the break in means.

    Examples
    --------
    >>> import statsmodels.api as sm
    >>> from sm_breaks import PanelBreaks
    >>> data = sm.datasets.grunfeld.load_pandas().data
    >>> model = PanelBreaks.from_formula(
    ...     "invest ~ value + capital", data, entity="firm", time="year",
    ...     factors=False, break_dates=1940,
    ... )
    >>> model.fit(cov_type="HAC").params.round(3).to_dict()
    {'value_1': 0.096, 'capital_1': 0.364, 'value_2': 0.131, 'capital_2': 0.253}
    """

    effects: str | None
    factors: bool | list[str]
    n_breaks: int | str
    max_breaks: int
    breakpoints: list[int] | None
    trim: int | float

    def __init__(
        self,
        endog: Any,
        exog: Any = None,
        *,
        exog_fixed: Any = None,
        entity: Any = None,
        time: Any = None,
        effects: str | None = "fixed",
        factors: bool | list[str] = True,
        n_breaks: int | str | None = None,
        max_breaks: int = _USUAL_MAX_BREAKS,
        break_dates: Any = None,
        breakpoints: Any = None,
        trim: float = 0.15,
        missing: str = "raise",
        **unknown: Any,
    ) -> None:
        refuse_unknown(PanelBreaks.__init__, unknown)
        if effects is not None and effects not in ("fixed", "breaking"):
            raise ValueError(
                f"effects must be one of 'fixed', 'breaking', None; got {effects!r}."
            )
        sample, self._rows = read_panel(
            endog, exog, exog_fixed, entity, time, missing, effects is not None
        )
        if not sample.exog_names:
            if effects is None:
                raise ValueError(
                    "No coefficient is left to break. Give a regressor, or leave "
                    "effects out for a break in the units' own means."
                )
            effects = "breaking"
        names = [*sample.exog_names, *sample.fixed_names]
        check_names(
            sample.fixed_names, set(regime_names(sample.exog_names, sample.nobs))
        )
        self._sample, self.effects = sample, effects
        self.factors = _factors_setting(factors, names)
        self.trim = _checks.trim_setting(trim)
        max_breaks = _checks.count("max_breaks", max_breaks, 1)

        least = checks.least_periods(self._panel)
        known = known_breakpoints(sample.index, break_dates, breakpoints, least)
        n_breaks = _checks.breaks_setting(n_breaks, known, "sequential", ["sequential"])
        checks.check_regressors(self._panel, sample, effects)
        if not known:
            max_breaks = self._breaks_to_search(n_breaks, max_breaks)
        super().__init__(
            sample,
            effects=effects,
            factors=self.factors,
            n_breaks=n_breaks,
            max_breaks=max_breaks,
            breakpoints=known or None,
            trim=self.trim,
        )

    @classmethod
    def from_formula(  # type: ignore[override]
        cls,
        formula: str,
        data: Any,
        subset: Any = None,
        *,
        entity: Any = None,
        time: Any = None,
        fixed: str | None = None,
        eval_env: Any = None,
        **kwargs: Any,
    ) -> "Self":
        """Create the model from a formula and a long DataFrame.

        A formula is Python code: never take one from a source you do not trust.

        Parameters
        ----------
        formula : str
            Such as ``"invest ~ value + capital"``, whose coefficients break.
        data : DataFrame
            A row for each unit and period, in any order.
        subset : array_like, optional
            A mask or labels, selecting the rows to use.
        entity, time : str, optional
            The columns of units and periods; by default, the levels of the index.
        fixed : str, optional
            Regressors whose coefficients do not break, such as ``"x2 + x3"``. With
            ``effects=None``, "1" among them holds the intercept.
        eval_env : int or dict, optional
            Where other names are looked up; by default, where this is called.
        **kwargs
            The model's other settings.
        """
        data = formulas.read_frame(data)
        data = data if subset is None else data.loc[subset]
        data = data.set_axis(panel_index(data, entity, time))
        names = formulas.namespace(eval_env, depth=1)
        texts = [formula]
        if fixed is not None:
            texts.append(f"{str(formula).partition('~')[0]}~ {fixed}")
        blocks = []
        for text in texts:
            across = _ACROSS_ROWS.search(str(text))
            if across and "groupby" not in text:
                raise ValueError(
                    f"{across[1]}() in a formula would run from one unit into the "
                    "next. Sort by time and make that column first, as in "
                    f"data.groupby('firm')['x'].{across[1]}()."
                )
            endog, exog, parsed = formulas.evaluate(text, data, names, "drop")
            if kwargs.get("missing", "raise") == "raise" and endog.hasnans:
                row = int(endog.isna().to_numpy().argmax())
                empty = parsed.data.columns[parsed.data.iloc[row].isna().to_numpy()]
                raise refuse_missing(str([*empty, text][0]), data.index[row])
            blocks.append(exog)
        if fixed is not None:
            holds_intercept = "1" in map(str.strip, str(fixed).split("+"))
            loser = 0 if holds_intercept else 1
            blocks[loser] = blocks[loser].drop(
                columns=formulas.INTERCEPT, errors="ignore"
            )
            kwargs["exog_fixed"] = blocks[1]
        model = cls(endog, blocks[0], **kwargs)
        model.formula = formula
        return model

    @cached_property
    def _panel(self) -> Panel:
        sample, (values, present) = self._sample, self._rows.grid(self._sample.nobs)
        names = [*sample.exog_names, *sample.fixed_names]
        chosen = self.factors if isinstance(self.factors, list) else []
        averaged = [
            j
            for j, name in enumerate(names)
            # The mean of a constant would bring back the effects.
            if (self.factors is True or name in chosen)
            and np.ptp(self._rows.values[:, j])
        ]
        return make_panel(
            values, present, len(sample.exog_names), self.effects, averaged
        )

    @property
    def _shortest(self) -> int:
        return checks.shortest_regime(self._panel, self.trim)

    @property
    def _trim_share(self) -> float:
        """The share behind published critical values: `trim`, unless it was raised."""
        periods = self._sample.nobs
        return max(_checks.trim_share(self.trim, periods), self._shortest / periods)

    def _breaks_to_search(self, n_breaks: int | str, max_breaks: int) -> int:
        most = checks.most_breaks(self._panel, self._shortest)
        if max_breaks <= _USUAL_MAX_BREAKS:
            # As in Bai and Perron's tables, the dates keep some room to move.
            roomy = max(math.ceil(1 / self._trim_share - 1e-9) - 2, 1)
            max_breaks = min(max_breaks, most, roomy)
        asked = 0 if isinstance(n_breaks, str) else n_breaks
        for name, value in (("n_breaks", asked), ("max_breaks", max_breaks)):
            if value > most:
                raise ValueError(
                    f"{name}={value} is too many for {self._sample.nobs} periods with "
                    f"regimes of at least {self._shortest}. The largest that works is "
                    f"{most}."
                )
        return max(max_breaks, asked)

    def fit(
        self,
        *,
        cov_type: str | None = None,
        cov_kwds: dict[str, Any] | None = None,
        alpha: float = 0.05,
        search: str = "least_squares",
        n_sim: int | None = None,
        rng: Any = None,
        n_jobs: int | None = None,
        **unknown: Any,
    ) -> PanelBreaksResults:
        """Date the breaks, choose their number, and fit the regression.

        Parameters
        ----------
        cov_type : {"nonrobust", "HC0", "cluster", "HAC", "driscoll_kraay"}, optional
            Naming one gives the published Wald tests with that covariance. By default
            the tests flip the signs of whole units, and standard errors are clustered
            by unit. With too few units for that, "HAC" is used, with a warning.
        cov_kwds : dict, optional
            ``maxlags`` for "HAC" and "driscoll_kraay"; by default T^(1/3).
        alpha : float
            The level of each sequential test, and of WDmax's weights.
        search : {"least_squares", "xtbreak"}
            "xtbreak", with a ``cov_type``, gives Stata's dates and sequence of tests.
            Its search lets the effects break even where the tests do not.
        n_sim : int, optional
            The number of sign flips, by default 1,999; or of other draws.
        rng : int or Generator, optional
            Without one, a fixed seed is used.
        n_jobs : int, optional
            Workers for simulations. The results do not depend on it.

        Returns
        -------
        PanelBreaksResults
        """
        refuse_unknown(PanelBreaks.fit, unknown)
        if cov_type is not None:
            spelled = {name.lower(): name for name in COVARIANCES}
            cov_type = spelled.get(str(cov_type).lower(), cov_type)
            _checks.choice("cov_type", cov_type, COVARIANCES)
        _checks.choice("search", search, ("least_squares", "xtbreak"))
        checks.check_options(self._panel, cov_type, search, self.breakpoints)
        options = PanelOptions(
            cov_type=cov_type,
            maxlags=_lags_setting(cov_type, cov_kwds, self._sample.nobs),
            alpha=_checks.level(alpha),
            search=search,
            simulation=Simulation.read(n_sim, rng, n_jobs),
        )
        return PanelBreaksResults._fit(PanelAnalysis(self, options))

    def _state(self) -> dict[str, Any]:
        own = {"rows": vars(self._rows), "formula": getattr(self, "formula", None)}
        return super()._state() | to_plain(own)

    @classmethod
    def _from_state(cls, state: dict[str, Any]) -> "Self":
        model = super()._from_state(state)
        model._rows = Rows(**from_plain(state["rows"]))
        if state["formula"] is not None:
            model.formula = state["formula"]
        return model
