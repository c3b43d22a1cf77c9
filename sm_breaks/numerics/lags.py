"""Lag choice: the usual largest lag, and the rules that pick an order below it.

Every rule compares the orders 0, 1, ..., K fitted on the same rows. Arrays have the
order on their first axis, and any further axes hold separate problems. A tie goes to
the fewest lags.
"""

from dataclasses import dataclass

import numpy as np

CRITERIA = ("bic", "aic", "hqic")
DICKEY_FULLER_RULES = ("maic", "t", *CRITERIA)

# The two-sided 10% point of the normal, as in Ng and Perron (1995).
_SIGNIFICANT = 1.645


@dataclass(frozen=True)
class LagRule:
    """Exactly ``most`` lags if ``ic`` is None; otherwise its choice of 0..``most``."""

    most: int
    ic: str | None = None


def schwert_lags(nobs: int) -> int:
    """Schwert's (1989) largest lag, floor(12 (T/100)^(1/4))."""
    return int(12 * (nobs / 100) ** 0.25)


def lag_penalty(ic: str, nobs: int) -> float:
    """What one more coefficient adds to n ln(SSR), for one of `CRITERIA`."""
    if ic == "aic":
        return 2.0
    return float({"bic": np.log(nobs), "hqic": 2 * np.log(np.log(nobs))}[ic])


def order_by_criterion(
    log_ssr: np.ndarray, nobs: int, ic: str, per_lag: int = 1
) -> np.ndarray:
    """The order k that minimises n ``log_ssr[k]`` + k ``per_lag`` `lag_penalty`.

    For a system of G series, ``log_ssr`` is the log determinant of the residual
    moments and ``per_lag`` is G^2.
    """
    penalty = per_lag * lag_penalty(ic, nobs) * _orders(log_ssr)
    return np.argmin(nobs * log_ssr + penalty, axis=0)


def order_by_maic(ssr: np.ndarray, reversion: np.ndarray, nobs: int) -> np.ndarray:
    """Ng and Perron's (2001) modified AIC: ln s2 + 2 (k + reversion / s2) / n.

    s2 is SSR / n, and ``reversion[k]`` is a^2 sum u_{t-1}^2, where a is the
    coefficient on the lagged level u in the Dickey-Fuller regression with k lags.
    """
    criterion = np.log(ssr) + 2 * (_orders(ssr) / nobs + reversion / ssr)
    return np.argmin(criterion, axis=0)


def order_by_t(ssr: np.ndarray, df_resid: np.ndarray | int) -> np.ndarray:
    """General to specific: the largest order whose last lag is significant at 10%.

    ``df_resid`` is the residual degrees of freedom with no lags. The squared t-ratio
    of lag k is (SSR_{k-1} - SSR_k) (``df_resid`` - k) / SSR_k.
    """
    orders = _orders(ssr)[1:]
    kept = (ssr[:-1] - ssr[1:]) * (df_resid - orders) > _SIGNIFICANT**2 * ssr[1:]
    return np.max(np.where(kept, orders, 0), axis=0, initial=0)


def _orders(values: np.ndarray) -> np.ndarray:
    return np.arange(len(values)).reshape(-1, *[1] * (values.ndim - 1))
