"""Null distributions, from the shipped tables or by simulation outside them.

Each function returns a `NullDistribution`. Giving ``n_sim`` forces a fresh simulation.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from sm_breaks.cointegration.null import kunitomo_sato
    from sm_breaks.gumbel.null import gumbel
    from sm_breaks.regression.null import bai_perron
    from sm_breaks.trend.null import perron_yabu

__all__ = ["bai_perron", "gumbel", "kunitomo_sato", "perron_yabu"]

_FAMILIES = {
    "bai_perron": "regression",
    "gumbel": "gumbel",
    "kunitomo_sato": "cointegration",
    "perron_yabu": "trend",
}


def __getattr__(name: str) -> Any:
    if name not in _FAMILIES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"sm_breaks.{_FAMILIES[name]}.null"), name)


def __dir__() -> list[str]:
    return __all__
