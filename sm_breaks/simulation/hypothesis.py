"""The record of one hypothesis test."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from sm_breaks.simulation.distribution import NullDistribution

LEVELS = (0.10, 0.05, 0.025, 0.01)
_SMALLEST_PVALUE = 1e-300


@dataclass(frozen=True, eq=False, repr=False)
class HypothesisTest:
    """The outcome of a test. It rejects beyond its critical values: below them for
    a unit-root t-ratio, and otherwise above.

    Attributes
    ----------
    statistic : float
    pvalue : float
        Never zero: see ``pvalue_is_bound``.
    critical_values : Series
        Indexed by level: 0.10, 0.05, 0.025 and 0.01.
    null, alternative : str
        The hypotheses, in words.
    source : str
        Where the distribution comes from, and how many draws it rests on.
    pvalue_is_bound : bool
        True if the statistic lies beyond every simulated draw, so that the real
        p-value is smaller than ``pvalue``.
    """

    statistic: float
    pvalue: float
    critical_values: pd.Series
    null: str
    alternative: str
    source: str
    pvalue_is_bound: bool = False

    def to_dict(self) -> dict[str, Any]:
        """Plain data, ready for JSON."""
        levels = self.critical_values.items()
        return {
            **vars(self),
            "critical_values": {f"{level:g}": float(value) for level, value in levels},
        }

    @classmethod
    def _from_state(cls, state: dict[str, Any]) -> "HypothesisTest":
        values = {float(level): v for level, v in state["critical_values"].items()}
        return cls(**{**state, "critical_values": pd.Series(values, dtype=float)})

    def __reduce__(self) -> tuple[Any, ...]:
        from sm_breaks import _restore

        return _restore, ("HypothesisTest", self.to_dict())

    def __eq__(self, other: object) -> bool:
        return isinstance(other, HypothesisTest) and self.to_dict() == other.to_dict()

    def __hash__(self) -> int:
        return hash((self.statistic, self.pvalue, self.null))

    def __repr__(self) -> str:
        critical = ", ".join(
            f"{value:.3f} ({100 * level:g}%)"
            for level, value in self.critical_values.items()
        )
        return (
            f"Null: {self.null}\nAlternative: {self.alternative}\n"
            f"Statistic: {self.statistic:.4f}, {pvalue_phrase(self)}\n"
            f"Critical values: {critical}\nSource: {self.source}"
        )


def pvalue_text(pvalue: float, is_bound: bool = False) -> str:
    """'0.042', or a bound such as '<0.001' where three decimals would mislead."""
    if pvalue < 0.001 or (is_bound and pvalue <= 0.001):
        return "<0.001"
    if not is_bound:
        return f"{pvalue:.3f}"
    bound = np.ceil(pvalue * 1000 - 1e-9) / 1000
    return f"<{bound:.3f}"


def p_equals(pvalue: float, is_bound: bool = False) -> str:
    """'p = 0.042' or 'p < 0.001'."""
    text = pvalue_text(pvalue, is_bound)
    return f"p < {text[1:]}" if text.startswith("<") else f"p = {text}"


def pvalue_phrase(test: HypothesisTest) -> str:
    return p_equals(test.pvalue, test.pvalue_is_bound)


def hypothesis_test(
    statistic: float,
    distribution: Any,
    *,
    null: str,
    alternative: str,
    source: str = "",
    lower_tail: bool = False,
) -> HypothesisTest:
    """Test against a `NullDistribution`, or a frozen SciPy one named by ``source``."""
    tail = distribution.cdf if lower_tail else distribution.sf
    pvalue, levels = float(tail(statistic)), np.array(LEVELS)
    if isinstance(distribution, NullDistribution):
        source = f"{source or distribution.source}, {distribution.n_sim:,} draws"
        least, greatest = distribution.ppf([0.0, 1.0])
        is_bound = statistic < least if lower_tail else statistic > greatest
    else:
        is_bound = pvalue < _SMALLEST_PVALUE
    return HypothesisTest(
        statistic=float(statistic),
        pvalue=max(pvalue, _SMALLEST_PVALUE),
        critical_values=pd.Series(
            distribution.ppf(levels if lower_tail else 1 - levels), LEVELS
        ),
        null=null,
        alternative=alternative,
        source=source,
        pvalue_is_bound=bool(is_bound),
    )
