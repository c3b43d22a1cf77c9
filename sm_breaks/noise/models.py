"""The noise models that the evidence for a break is averaged over.

Each is (1 - rho L)(1 - phi L) u_t = (1 + theta L) e_t. With rho = 1 and a negative
theta, u is a level that wanders, observed with error.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

# The prior weights, and the spacing of ln(1 - rho) and ln(1 + theta), were set so that
# the null distribution of Exp-LR hardly moves between white noise and a random walk.
_UNIT_ROOT_WEIGHT = 0.35
_PLAIN_WEIGHT, _MOVING_AVERAGE_WEIGHT, _SECOND_ROOT_WEIGHT = 0.5, 0.35, 0.15
# The two noises that look most alike around a step, white noise and a wandering level,
# get this much more. It cut false breaks under the second by a tenth at no cost in
# power.
_EXTRA_WEIGHT = 1.5
_SPACING, _COARSE_SPACING = 0.35, 1.05
_SECOND_ROOTS = (0.3, 0.5, 0.65, 0.8)
# Nearer to cancelling than this, a pair of roots is only white noise again.
_LEAST_RATIO = 1.5


@dataclass(frozen=True)
class NoiseModels:
    """Arrays with an entry for each model. ``start`` has three columns: the variances
    and the covariance of the state before the first row (see `kalman`)."""

    rho: np.ndarray
    phi: np.ndarray
    theta: np.ndarray
    log_prior: np.ndarray
    start: np.ndarray

    def __len__(self) -> int:
        return len(self.rho)

    def __getitem__(self, chosen: np.ndarray | slice | list[int]) -> "NoiseModels":
        return NoiseModels(*(values[chosen] for values in vars(self).values()))


def noise_models(
    rho: np.ndarray, phi: np.ndarray, theta: np.ndarray, weights: np.ndarray
) -> NoiseModels:
    """These models, each started from its stationary distribution.

    Under a unit root the differences are, and the level starts from zero.
    """
    first, second, integrated = rho + phi, -rho * phi, rho == 1
    # The state's covariance solves P = T P T' + R R', here for (p11, p12, p22).
    zero, one = np.zeros(len(rho)), np.ones(len(rho))
    system = np.array(
        [
            [1 - first**2, -2 * first, -one],
            [-first * second, 1 - second, zero],
            [-(second**2), zero, one],
        ]
    ).transpose(2, 0, 1)
    system[integrated] = np.eye(3)
    start = np.linalg.solve(system, np.array([one, theta, theta**2]).T[..., None])[
        ..., 0
    ]
    carried = (phi + theta) ** 2 / (1 - phi**2)
    start[integrated] = np.array([zero, zero, carried]).T[integrated]
    return NoiseModels(rho, phi, theta, np.log(weights / weights.sum()), start)


def one_model(rho: float, phi: float = 0.0, theta: float = 0.0) -> NoiseModels:
    return noise_models(*np.array([[rho], [phi], [theta], [1.0]]))


def _distances(smallest: float, spacing: float) -> np.ndarray:
    """1.42, 1, 0.70, ... down to ``smallest``; coarse grids start from 1."""
    first = -1 if spacing == _SPACING else 0
    return np.exp(
        -spacing * np.arange(first, max(-np.log(smallest), 0) / spacing + 1e-9)
    )


@lru_cache(maxsize=32)
def model_grid(
    nobs: int, stationary: bool = False, coarse: bool = False
) -> NoiseModels:
    """The models for a sample of this length.

    A ``stationary`` grid has no unit root and no wandering level, and favours roots
    the less the nearer they are to one. A ``coarse`` one serves first passes.
    """
    spacing = _COARSE_SPACING if coarse else _SPACING
    distances = _distances(2 / nobs, spacing)
    if stationary:
        roots, shares = 1 - distances, np.minimum(distances, 0.7)
    else:
        shares = np.full(len(distances), (1 - _UNIT_ROOT_WEIGHT) / len(distances))
        roots, shares = np.r_[1 - distances, 1], np.r_[shares, _UNIT_ROOT_WEIGHT]
    all_thetas = [0.75, *(d - 1 for d in _distances(4 / nobs, spacing) if d != 1)]
    rows = []
    for rho, share in zip(roots, shares, strict=True):
        own_thetas = [
            theta
            for theta in all_thetas
            if theta > 0 or (not stationary and 1 + theta >= _LEAST_RATIO * (1 - rho))
        ]
        own_phis = [phi for phi in _SECOND_ROOTS[:: 3 if coarse else 1] if phi <= rho]
        own = [(0.0, 0.0, _PLAIN_WEIGHT)]
        own += [
            (0.0, theta, _MOVING_AVERAGE_WEIGHT / len(own_thetas))
            for theta in own_thetas
        ]
        own += [(phi, 0.0, _SECOND_ROOT_WEIGHT / len(own_phis)) for phi in own_phis]
        total = sum(weight for *_, weight in own)
        rows += [(rho, phi, theta, share * w / total) for phi, theta, w in own]
    rhos, phis, thetas, weights = np.array(rows).T.copy()
    weights[np.where(rhos == 1, thetas < 0, (rhos == 0) & (thetas == 0))] *= (
        _EXTRA_WEIGHT
    )
    return noise_models(rhos, phis, thetas, weights)
