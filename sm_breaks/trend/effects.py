"""What the breaks did: the series beside the path that it would have taken."""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from sm_breaks.numerics.coefficients import Coefficients

_LOGARITHM = re.compile(r"(?:np\.|numpy\.)?(?:log|ln)(10|2)?\(([^()]|\([^()]*\))*\)")


def log_base(name: str) -> float | None:
    """The natural logarithm of the base, if a series' name says that it is in logs."""
    found = _LOGARITHM.fullmatch(name)
    return None if found is None else float(np.log(float(found[1] or np.e)))


@dataclass(frozen=True)
class Total:
    """An estimate with its interval. In logs, ``percent`` holds the three again."""

    estimate: float
    lower: float
    upper: float
    percent: tuple[float, ...] | None


@dataclass(frozen=True)
class Effects:
    """The rows after the first break, with the weights of the coefficients in each
    one's effect."""

    observed: pd.Series
    weights: np.ndarray
    coefficients: Coefficients

    def _interval(self, weights: np.ndarray, alpha: float) -> np.ndarray:
        estimate, error = self.coefficients.combination(weights)
        margin = self.coefficients.quantile(alpha) * error
        return np.array([estimate, estimate - margin, estimate + margin])

    def by_date(self, alpha: float) -> pd.DataFrame:
        effect, lower, upper = self._interval(self.weights, alpha)
        columns = {"observed": self.observed, "counterfactual": self.observed - effect}
        return pd.DataFrame(
            columns | {"effect": effect, "lower": lower, "upper": upper}
        )

    def average(self, alpha: float) -> Total:
        values = self._interval(self.weights.mean(axis=0), alpha)
        base = log_base(str(self.observed.name))
        percent = None if base is None else tuple(100 * np.expm1(base * values))
        return Total(values[0], values[1], values[2], percent)

    def cumulative(self, alpha: float) -> Total:
        """The sum over the dates. Logs are undone first, so it is in the series' own
        units, and its per cent is of what would have been."""
        base = log_base(str(self.observed.name))
        if base is None:
            values = self._interval(self.weights.sum(axis=0), alpha)
            return Total(values[0], values[1], values[2], None)
        observed = base * self.observed.to_numpy()
        without = observed - base * self.weights @ self.coefficients.params
        shares = np.exp(without - np.logaddexp.reduce(without))
        # To first order, the log of the ratio of the sums moves by this combination.
        errors = base * self._interval(shares @ self.weights, alpha)
        ratio = np.logaddexp.reduce(observed) - np.logaddexp.reduce(without)
        ratios = ratio + errors - errors[0]
        values = -np.exp(observed).sum() * np.expm1(-ratios)
        return Total(values[0], values[1], values[2], tuple(100 * np.expm1(ratios)))
