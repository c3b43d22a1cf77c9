"""A within fit in the user's units, with names: the regression that results show."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from scipy.special import stdtr
from statsmodels.regression.linear_model import OLS

from sm_breaks.data.sample import Sample
from sm_breaks.numerics.coefficients import Coefficients
from sm_breaks.panel import means, wald
from sm_breaks.panel.data import Rows
from sm_breaks.panel.within import Panel, WithinFit, by_regime, period_deviations

_MEAN = "mean"


def regime_names(names: Sequence[str], regimes: int) -> list[str]:
    """The breaking coefficients; with no regressor, the average of the units' means."""
    return [f"{name}_{j + 1}" for j in range(regimes) for name in names or [_MEAN]]


class Reported:
    """In the model of means, each regime's average level counts as a coefficient."""

    def __init__(
        self, panel: Panel, fit: WithinFit, sample: Sample, rows: Rows
    ) -> None:
        self.panel, self.fit, self.sample, self.rows = panel, fit, sample, rows
        self.regimes, q = len(fit.dates) + 1, panel.q
        self.breaking_names = sample.exog_names or [_MEAN]
        names = [*regime_names(sample.exog_names, self.regimes), *sample.fixed_names]
        self.identified = np.r_[np.ones(0 if q else self.regimes, bool), fit.identified]
        self.names = [names[j] for j in np.flatnonzero(self.identified)]
        self.unidentified = [names[j] for j in np.flatnonzero(~self.identified)]
        breaking = np.tile(panel.scale[:q] if q else [1.0], self.regimes)
        self._scales = np.r_[breaking, panel.scale[q:-1]]

    def regression(self) -> OLS:
        """The swept rows, in the order in which they were given."""
        panel, fit, rows = self.panel, self.fit, self.rows
        design = fit.design[rows.period, :, rows.unit]
        response = fit.response[rows.period, rows.unit]
        if not panel.q:
            dummies = by_regime(np.ones((panel.periods, 1)), fit.dates)[rows.period]
            levels = means.average_levels(panel, fit)[0][: self.regimes]
            design, response = np.hstack([dummies, design]), response + dummies @ levels
        labels = pd.MultiIndex(
            [rows.entities, self.sample.index],
            [rows.unit, rows.period],
            names=[rows.entities.name, self.sample.index.name],
            verify_integrity=False,
        )
        design = (design * self._scales)[:, self.identified]
        model = OLS(
            pd.Series(response * panel.scale[-1], labels, name=self.sample.name),
            pd.DataFrame(design, labels, pd.Index(self.names, dtype=object)),
            hasconst=not panel.q,
        )
        model.df_resid = float(fit.df_resid)
        return model

    def coefficients(
        self, cov_type: str, lags: int, clusters: int | None
    ) -> Coefficients:
        """As published, or given G ``clusters``, times G/(G - 1) and with t(G - 1)."""
        panel, fit, known = self.panel, self.fit, self.identified
        if panel.q:
            params, covariance = fit.params, wald.covariance(fit, cov_type, lags)
        else:
            params, influence = means.average_levels(panel, fit)
            covariance = influence @ influence.T
        df = fit.df_resid
        if clusters:
            covariance, df = covariance * clusters / (clusters - 1), clusters - 1
        units = panel.scale[-1] / self._scales
        return Coefficients(
            self.names,
            (params * units)[known],
            (covariance * np.outer(units, units))[np.ix_(known, known)],
            cov_type,
            f"Standard errors are {wald.COVARIANCES[cov_type].format(lags=lags)}.",
            bool(clusters) or cov_type == "nonrobust",
            float(df),
        )

    def weights(self) -> tuple[np.ndarray, np.ndarray]:
        """Those that pick the breaking coefficients, and the stable ones, with the axes
        (regime, name, coefficient). A coefficient that is not identified has NaN."""
        weights = np.eye(len(self.identified))[:, self.identified]
        weights[~self.identified] = np.nan
        breaking, stable = np.split(weights, [len(weights) - self.panel.p])
        return (
            breaking.reshape(self.regimes, len(self.breaking_names), -1),
            np.broadcast_to(stable, (self.regimes, *stable.shape)),
        )

    def regime_columns(self, coefficients: Coefficients) -> dict[str, np.ndarray]:
        values, errors = coefficients.combination(np.hstack(self.weights()))
        present = np.add.reduceat(self.panel.present * 1, [0, *self.fit.dates])
        columns = {
            "n_units": np.count_nonzero(present, axis=1),
            "n_rows": present.sum(axis=1),
        }
        for j, name in enumerate([*self.breaking_names, *self.sample.fixed_names]):
            for label, column in ((name, values[:, j]), (f"{name}_se", errors[:, j])):
                columns[f"{label}_coef" if label in columns else label] = column
        return columns

    def paths(self, coefficients: Coefficients) -> tuple[np.ndarray, ...]:
        """As (T, q): the slopes in each period's cross-section of swept rows, then
        their regime's estimates and standard errors."""
        panel, fit = self.panel, self.fit
        regime = np.searchsorted(fit.dates, np.arange(panel.periods), side="right")
        values, errors = coefficients.combination(self.weights()[0][regime])
        units = panel.scale[-1] / panel.scale[: panel.q]
        return values + period_deviations(panel, fit) * units, values, errors

    def unit_series(self) -> np.ndarray:
        """In the model of means: y less each unit's mean, as (T, N); NaN if absent."""
        panel = self.panel
        return np.where(panel.present, panel.values[:, -1] * panel.scale[-1], np.nan)

    def unit_changes(self, alpha: float) -> pd.DataFrame:
        """A row for each break and unit. ``moved`` is by Benjamini and Hochberg."""
        from statsmodels.stats.multitest import multipletests

        count, units = self.regimes - 1, self.panel.units
        found, moved = np.empty((5, count, units)), np.zeros((count, units), bool)
        for j in range(count):
            shifts = means.unit_shifts(self.panel, self.fit, j)
            before, change, error = shifts.before, shifts.change, shifts.std_err
            found[:4, j] = (
                np.array([before, before + change, change, error])
                * self.panel.scale[-1]
            )
            found[4, j] = pvalue = 2 * stdtr(shifts.df, -np.abs(change / error))
            if (seen := np.isfinite(pvalue)).any():
                moved[j, seen] = multipletests(pvalue[seen], alpha, "fdr_bh")[0]
        names = ["before", "after", "change", "std_err", "pvalue"]
        return pd.DataFrame(
            {
                "break": np.repeat(np.arange(1, count + 1), units),
                "entity": self.rows.entities[np.tile(np.arange(units), count)],
                **dict(zip(names, found.reshape(5, -1), strict=True)),
                "moved": moved.ravel(),
            }
        )
