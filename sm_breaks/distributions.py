"""Null distributions, from the shipped tables or by simulation outside them.

Each function returns a `NullDistribution`. Giving ``n_sim`` forces a fresh simulation.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from sm_breaks import _registry

if TYPE_CHECKING:
    from sm_breaks.cointegration.null import kunitomo_sato
    from sm_breaks.gumbel.null import gumbel
    from sm_breaks.regression.null import bai_perron
    from sm_breaks.trend.null import perron_yabu

_HOMES = {
    name: f"sm_breaks.{folder}.{module}"
    for folder, family in _registry.families().items()
    for name, module in family.distributions.items()
}

__all__ = sorted(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return __all__
