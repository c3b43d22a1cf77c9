"""The choice of covariance estimator, read from statsmodels' keywords."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from sm_breaks import _checks
from sm_breaks.regression import budget, sandwich

_METHODS = {
    "nonrobust": sandwich.SPHERICAL,
    "HC0": sandwich.WEIGHTED,
    "HC1": sandwich.WEIGHTED,
    "HC2": sandwich.HC2,
    "HC3": sandwich.HC3,
    "HAC": sandwich.PREWHITENED,
}
_HAC_KEYWORDS = ("maxlags", "kernel", "use_correction", "prewhiten")


@dataclass(frozen=True)
class Covariance:
    """An estimator, as the kernels need it.

    ``weights`` go by lag from zero. ``corrected`` variances are multiplied by T over
    the residual degrees of freedom.
    """

    cov_type: str = "nonrobust"
    method: int = sandwich.SPHERICAL
    weights: tuple[float, ...] = (1.0,)
    corrected: bool = False

    @classmethod
    def hac(cls, prewhiten: bool) -> "Covariance":
        """Quadratic spectral, with Andrews' bandwidth."""
        return cls("HAC", sandwich.PREWHITENED if prewhiten else sandwich.SPECTRAL)

    @property
    def robust(self) -> bool:
        return self.method != sandwich.SPHERICAL

    @property
    def automatic(self) -> bool:
        """Whether this is the HAC that chooses its own bandwidth."""
        return self.method >= sandwich.SPECTRAL

    @property
    def arguments(self) -> tuple[np.ndarray, int]:
        return np.array(self.weights), self.method

    def shortest_regime(self, q: int) -> int:
        """The fewest observations that give a regime a variance of full rank."""
        if self.method == sandwich.PREWHITENED:
            return 2 * q + 2
        return q + 1

    def least_nobs(self, q: int, p: int, n_breaks: int) -> int:
        """The fewest observations for a model with this many breaks."""
        width = (n_breaks + 1) * q + p
        return self.shortest_regime(width) if p else width + 1

    def size(self, nobs: int, q: int, p: int, n_breaks: int) -> float:
        """The size of one Wald statistic, in the sense of `budget`."""
        joint = p > 0 or len(self.weights) > 1
        width = (n_breaks + 1) * q + p if joint else q
        lags = min(nobs / 2, 200) if self.automatic else len(self.weights)
        return budget.sandwich_size(nobs, width, lags)

    def keywords(self) -> dict[str, Any]:
        """The ``cov_kwds`` that give this estimator again, as plain data."""
        if self.automatic:
            return {"prewhiten": self.method == sandwich.PREWHITENED}
        if self.cov_type != "HAC":
            return {}
        return {
            "maxlags": len(self.weights) - 1,
            "kernel": list(self.weights),
            "use_correction": self.corrected,
        }

    def statsmodels_keywords(self) -> dict[str, Any]:
        keywords = self.keywords()
        if "kernel" in keywords:
            keywords["kernel"] = lambda _: np.array(self.weights)
        return keywords

    def describe(self) -> str:
        if self.automatic:
            first = "prewhitened " if self.method == sandwich.PREWHITENED else ""
            return f"HAC ({first}quadratic spectral)"
        if self.cov_type == "HAC":
            return f"HAC ({len(self.weights) - 1} lags)"
        return self.cov_type


def _lag_weights(kernel: Any, maxlags: int) -> tuple[float, ...]:
    from statsmodels.stats.sandwich_covariance import kernel_dict

    if not callable(kernel) and not isinstance(kernel, list):
        kernel = kernel_dict[_checks.choice("kernel", kernel, kernel_dict)]
    weights = np.asarray(kernel(maxlags) if callable(kernel) else kernel, float)
    if weights.shape != (maxlags + 1,) or not np.isfinite(weights).all():
        raise ValueError(
            f"kernel must give {maxlags + 1} finite weights, one for "
            "each lag from 0, as statsmodels' weights_bartlett does."
        )
    return tuple(weights.tolist())


def read_covariance(cov_type: Any, cov_kwds: Any, nobs: int) -> Covariance:
    """Check the ``cov_type`` and ``cov_kwds`` of a fit to ``nobs`` observations."""
    if isinstance(cov_type, str) and cov_type.upper() in _METHODS:
        cov_type = cov_type.upper()
    if _checks.choice("cov_type", cov_type, ("auto", *_METHODS)) == "auto":
        cov_type = "nonrobust"  # for the published tests, which "auto" keeps
    method = _METHODS[cov_type]
    options = {} if cov_kwds is None else cov_kwds
    if not isinstance(options, Mapping):
        raise ValueError(
            f"cov_kwds must be a dict such as {{'maxlags': 4}}; got {cov_kwds!r}."
        )
    allowed = _HAC_KEYWORDS if cov_type == "HAC" else ()
    _checks.no_keywords(options, allowed, f"cov_kwds for {cov_type!r}")
    if cov_type != "HAC":
        return Covariance(cov_type, method, corrected=cov_type == "HC1")
    prewhiten = _checks.flag("prewhiten", options.get("prewhiten", True))
    if options.get("maxlags") is None:
        for name in ("kernel", "use_correction"):
            if name in options:
                raise ValueError(
                    f"cov_kwds[{name!r}] needs 'maxlags' too. Without either, the "
                    "kernel is quadratic spectral and its bandwidth automatic."
                )
        return Covariance.hac(prewhiten)
    if prewhiten and "prewhiten" in options:
        raise ValueError(
            "With 'maxlags' the estimator is statsmodels' own, which does not "
            "prewhiten. Leave out 'maxlags' or 'prewhiten'."
        )
    maxlags = _checks.count("maxlags", options["maxlags"])
    if maxlags >= nobs:
        raise ValueError(
            f"maxlags must be below the {nobs} observations; got {maxlags}."
        )
    return Covariance(
        "HAC",
        sandwich.WEIGHTED,
        _lag_weights(options.get("kernel", "bartlett"), maxlags),
        _checks.flag("use_correction", options.get("use_correction", False)),
    )
