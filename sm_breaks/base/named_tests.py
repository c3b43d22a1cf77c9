"""A result's tests, by name."""

from collections.abc import Iterator, Mapping

import pandas as pd

from sm_breaks.base.analysis import Analysis
from sm_breaks.simulation.hypothesis import HypothesisTest


class _UnknownTestError(KeyError, ValueError):
    def __str__(self) -> str:
        return str(self.args[0])


class Tests(Mapping[str, HypothesisTest]):
    """A result's tests by name. Each is computed when it is first read."""

    def __init__(self, analysis: Analysis) -> None:
        self._analysis, self._names = analysis, analysis.test_names

    def __getitem__(self, name: str) -> HypothesisTest:
        if name not in self._names:
            raise _UnknownTestError(
                f"There is no test {name!r}. The choices are: {', '.join(self)}."
            )
        if name == self._analysis.headline:
            _ = self._analysis.cautions  # nobody reads the verdict unwarned
        return self._analysis.test(name)

    def __contains__(self, name: object) -> bool:
        return name in self._names

    def __iter__(self) -> Iterator[str]:
        return iter(self._names)

    def __len__(self) -> int:
        return len(self._names)

    def to_frame(self) -> pd.DataFrame:
        """A row for each test: its statistic, p-value and critical values."""
        rows = {
            name: {
                "statistic": test.statistic,
                "pvalue": test.pvalue,
                **{f"crit_{k:g}": value for k, value in test.critical_values.items()},
                "pvalue_is_bound": test.pvalue_is_bound,
                "source": test.source,
            }
            for name, test in self.items()
        }
        return pd.DataFrame.from_dict(rows, orient="index").rename_axis("test")

    def __repr__(self) -> str:
        return f"<Tests: {', '.join(self)}>"
