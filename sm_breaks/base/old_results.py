"""What every result shares: lazy tests, dates, summaries and a versioned state."""

import copy
import os
import pickle
from abc import abstractmethod
from collections.abc import Callable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
import pandas as pd
from statsmodels.base.model import Results

from sm_breaks import _checks, _restore
from sm_breaks._caution import Caution
from sm_breaks.base.saved import check_version, public_name
from sm_breaks.data.dateset import DateSet
from sm_breaks.data.index import label_text
from sm_breaks.data.plain import from_plain, to_json_data, to_plain
from sm_breaks.data.sample import Sample
from sm_breaks.report.summary import BreakSummary, Report
from sm_breaks.simulation.hypothesis import HypothesisTest
from sm_breaks.simulation.runs import whole_file

FORMAT_VERSION = 1
_Value = TypeVar("_Value")


class _UnknownTestError(KeyError, ValueError):
    def __str__(self) -> str:
        return str(self.args[0])


class Tests(Mapping[str, HypothesisTest]):
    """A result's tests by name. Each is computed when it is first read."""

    def __init__(self, results: "Findings") -> None:
        self._results = results
        self._names = results._remember("test names", results._test_names)

    def __getitem__(self, name: str) -> HypothesisTest:
        if name not in self._names:
            raise _UnknownTestError(
                f"There is no test {name!r}. The choices are: {', '.join(self)}."
            )
        return self._results._remember(
            f"test {name}", lambda: self._results._test(name)
        )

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


class Findings:
    """The part of a result that does not depend on its statsmodels base.

    A result is three things: the model (``specification``), the checked options of
    ``fit``, and the ``estimate`` that the search found, with its "breakpoints" and
    any "notes". Whatever is computed later is kept by `_remember`. All of these hold
    only what `to_plain` can save, and their keys are part of the saved format.
    """

    def _attach(
        self, specification: Any, options: dict[str, Any], estimate: dict[str, Any]
    ) -> None:
        self._specification = specification
        self._options, self._estimate = options, estimate
        self._memo: dict[str, Any] = {}

    @abstractmethod
    def _test_names(self) -> list[str]:
        """The names of the tests, the headline one first."""

    @abstractmethod
    def _test(self, name: str) -> HypothesisTest: ...

    @abstractmethod
    def _report(self, alpha: float) -> Report: ...

    def _details(self) -> dict[str, Any]:
        """The family's own entries of `to_dict`; frames and arrays are converted."""
        return {}

    def _reported_sets(self, alpha: float) -> Sequence[DateSet]:
        """The confidence sets that summaries, plots and `to_dict` show."""
        return ()

    def _remember(self, key: str, compute: Callable[[], _Value]) -> _Value:
        if key not in self._memo:
            self._memo[key] = compute()
        return self._memo[key]

    @property
    def specification(self) -> Any:
        """The model that was fitted."""
        if self._specification is None:
            raise ValueError(
                "This needs the data, which remove_data() dropped; the summary, "
                "tests and sets at alpha=0.05 remain. Fit the model again."
            )
        return self._specification

    @property
    def _sample(self) -> Sample:
        return self.specification._sample

    @property
    def _notes(self) -> list[str]:
        return [*(n.text for n in self._sample.notes), *self._estimate.get("notes", ())]

    @property
    def index(self) -> pd.Index | None:
        """The labels of the sample as used, after any sorting or dropping."""
        return None if self._specification is None else self._sample.index

    @property
    def breakpoints(self) -> np.ndarray:
        """How many observations precede each break."""
        return np.array(self._estimate.get("breakpoints", ()), dtype=int)

    @property
    def break_dates(self) -> pd.Index:
        """The label of the last observation before each break."""
        return self._remember("dates", lambda: self._sample.index[self.breakpoints - 1])

    @property
    def n_breaks(self) -> int:
        """The number of breaks."""
        return len(self.breakpoints)

    @property
    def tests(self) -> Tests:
        """The tests by name, each a `HypothesisTest`; see also ``.to_frame()``."""
        return Tests(self)

    @property
    def break_test(self) -> HypothesisTest:
        """The headline test."""
        return self.tests[next(iter(self.tests))]

    @property
    def headline(self) -> str:
        return next(iter(self.tests))

    @property
    def conclusion(self) -> str:
        return self.summary().conclusion

    @property
    def cautions(self) -> tuple[Caution, ...]:
        return tuple(Caution("note", note) for note in self._notes)

    def _regime_frame(self, columns: Mapping[str, Any]) -> pd.DataFrame:
        """The start, end and length of each regime, then ``columns``."""
        edges, index = np.r_[0, self.breakpoints, self._sample.nobs], self._sample.index
        spans = {
            "start": index[edges[:-1]],
            "end": index[edges[1:] - 1],
            "nobs": np.diff(edges),
        }
        own = {f"{k}_coef" if k in spans else k: v for k, v in columns.items()}
        return pd.DataFrame(spans | own, pd.RangeIndex(1, len(edges), name="regime"))

    def summary(self, alpha: float = 0.05) -> BreakSummary:
        """The findings at a glance.

        Parameters
        ----------
        alpha : float
            The level of the conclusion; intervals and sets cover 1 - alpha.

        Returns
        -------
        Summary
            Print it, or use ``as_html``, ``as_latex`` or ``as_csv``.
        """
        alpha = _checks.level(alpha)
        if self._specification is None and f"report {alpha}" in self._memo:
            return BreakSummary(Report.from_state(self._memo[f"report {alpha}"]))
        return BreakSummary(self._report(alpha))

    def to_dict(self) -> dict[str, Any]:
        """The findings as plain data, ready for `json.dumps`."""
        if self._specification is None:
            return copy.deepcopy(self._memo["dict"])
        sample = self._sample
        options = {k: v for k, v in self._options.items() if k != "n_jobs"}
        return to_json_data(
            {
                "format_version": FORMAT_VERSION,
                "model": public_name(self.specification),
                "series": sample.endog_names,
                "start": sample.label(0),
                "end": sample.label(-1),
                "nobs": int(self.nobs),  # type: ignore[attr-defined]
                "n_breaks": self.n_breaks,
                "break_dates": [label_text(label) for label in self.break_dates],
                "breakpoints": self.breakpoints,
                "conf_set": self._reported_sets(0.05),
                "params": {},
                "headline": next(iter(self.tests)),
                "tests": dict(self.tests),
                **self._details(),
                "settings": self.specification._settings,
                "options": options,
                "notes": self._report(0.05).notes,
            }
        )

    def _keep_findings(self) -> None:
        """Compute all that must outlive the data."""
        self._memo["dict"] = self.to_dict()
        self._memo["report 0.05"] = self._report(0.05).to_state()

    def remove_data(self) -> None:
        """Drop the data, keeping the estimates, tests and the default summary."""
        if self._specification is None:
            return
        self._keep_findings()
        state: dict[str, Any] = {**self._state(), "specification": None}
        vars(self).clear()
        vars(self).update(vars(self._rebuild(from_plain(state), None)))

    def save(self, fname: Any, remove_data: bool = False) -> None:
        """Save to a path or an open binary file; `sm_breaks.load` reads it back."""
        if remove_data:
            self.remove_data()
        content = pickle.dumps(self._as_returned(), protocol=4)
        if isinstance(fname, str | os.PathLike):
            with whole_file(Path(fname)) as file:
                file.write(content)
        else:
            fname.write(content)

    @classmethod
    def load(cls, fname: Any) -> Any:
        """The same as `sm_breaks.load`."""
        return load(fname)

    def _as_returned(self) -> Any:
        """This result as ``fit`` hands it to users."""
        return self

    def _state(self) -> dict[str, Any]:
        model = self._specification
        return {
            "format_version": FORMAT_VERSION,
            "specification": model and [public_name(model), model._state()],
            **to_plain(
                {
                    "options": self._options,
                    "estimate": self._estimate,
                    "memo": self._memo,
                }
            ),
        }

    @classmethod
    @abstractmethod
    def _rebuild(cls, state: dict[str, Any], specification: Any) -> Any: ...

    @classmethod
    def _from_state(cls, state: dict[str, Any]) -> Any:
        check_version(state)
        model = state["specification"] and _restore(*state["specification"])
        results = cls._rebuild(from_plain(state | {"specification": None}), model)
        return results._as_returned() if state.get("wrapped") else results

    def __reduce__(self) -> tuple[Any, ...]:
        return _restore, (public_name(self), self._state())

    def _repr_html_(self) -> str:
        return self.summary().as_html()

    def __repr__(self) -> str:
        dates = ", ".join(map(label_text, self.break_dates))
        return f"<{type(self).__name__}{dates and ': break after '}{dates}>"


class BreakResults(Findings, Results):
    """The base of results that are not one regression."""

    def __init__(
        self, specification: Any, options: dict[str, Any], estimate: dict[str, Any]
    ) -> None:
        Results.__init__(self, specification, estimate.get("params"))
        self._attach(specification, options, estimate)

    @classmethod
    def _rebuild(cls, state: dict[str, Any], specification: Any) -> Any:
        results = cls(specification, state["options"], state["estimate"])
        results._memo = state["memo"]
        return results


def load(fname: Any) -> Any:
    """Load a saved result.

    The file is a pickle, and loading one can run code: load only files you trust.

    Parameters
    ----------
    fname : path or binary file

    Returns
    -------
    results
        As ``fit`` returned them, with whatever had been computed since.
    """
    is_path = isinstance(fname, str | os.PathLike)
    content = Path(fname).read_bytes() if is_path else fname.read()
    try:
        return pickle.loads(content)
    except (pickle.UnpicklingError, EOFError, IndexError, KeyError) as error:
        raise ValueError(
            f"{fname} is not a whole saved result ({error}). Pass a file that "
            "results.save() wrote."
        ) from None
