"""What the package knows of its families, without importing any of their work.

Each family's folder has a ``family.py`` that defines ``FAMILY``. That record feeds the
exports, the command, the table builder and the contract tests. It imports nothing
but this package, so that ``import sm_breaks`` and ``--help`` stay instant.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING

from sm_breaks._registry.flags import Option

if TYPE_CHECKING:
    import pandas as pd

    from sm_breaks.base.model import BreakModel


@dataclass(frozen=True)
class Command:
    """A subcommand. Each of its ``examples`` is shown in the help, and tested.

    ``runner`` names a module of ``sm_breaks.cli`` whose ``fit(request, frame, notes)``
    replaces the usual way from columns to results, and returns them with the columns
    used. If it has ``exit_status(results)``, that is the command's status.
    """

    name: str
    question: str
    options: Sequence[Option]
    examples: Sequence[str]
    several_series: bool = False
    runner: str | None = None


@dataclass(frozen=True)
class ModelRecord:
    """A public model in the family's ``model`` module, with NAMEResults in ``results``.

    ``example`` builds it, given its class and 120 quarters of two columns, the first
    of which steps up after row 62. The contract tests fit that.
    """

    name: str
    command: Command
    example: "Callable[[Callable[..., BreakModel], pd.DataFrame], BreakModel]"


@dataclass(frozen=True)
class Family:
    """``order`` is its place in the command's help. The mappings give the family's
    module that holds each further public name, and each function of
    `sm_breaks.distributions`. Each module in ``tables`` has a ``table_plans()``."""

    order: float
    models: Sequence[ModelRecord]
    exports: Mapping[str, str] = field(default_factory=dict)
    distributions: Mapping[str, str] = field(default_factory=dict)
    tables: Sequence[str] = ()

    @property
    def homes(self) -> dict[str, str]:
        """The module of each public name; ``exports`` can move a model's too."""
        homes = {model.name: "model" for model in self.models}
        homes |= {f"{model.name}Results": "results" for model in self.models}
        return homes | dict(self.exports)


@cache
def families() -> dict[str, Family]:
    """Each family by the name of its folder."""
    folders = [
        path.parent.name for path in Path(__file__).parents[1].glob("*/family.py")
    ]
    found = {name: import_module(f"sm_breaks.{name}.family").FAMILY for name in folders}
    return dict(sorted(found.items(), key=lambda item: (item[1].order, item[0])))


def models() -> dict[str, ModelRecord]:
    return {m.name: m for family in families().values() for m in family.models}
