"""The wrapper in which a regression result reaches users."""

import copy
import sys
from typing import Any

import numpy as np
import pandas as pd
from statsmodels.regression.linear_model import RegressionResultsWrapper

from sm_breaks import _restore
from sm_breaks.base import saved, tools


class BreakResultsWrapper(RegressionResultsWrapper):
    """Labels the arrays of the results inside, as statsmodels' wrappers do."""

    # Written out, since statsmodels binds these two to one class's methods.
    def conf_int(self, alpha: float = 0.05, cols: Any = None) -> pd.DataFrame:
        """Confidence intervals for the coefficients, or for those in ``cols``.

        ``cols`` holds names or positions.
        """
        frame = self.model.data.wrap_output(self._results.conf_int(alpha), "columns")
        if cols is None:
            return frame
        cols = np.atleast_1d(cols)
        try:
            return frame.iloc[cols] if cols.dtype.kind in "iub" else frame.loc[cols]
        except (IndexError, KeyError):
            raise ValueError(
                f"cols must hold positions or names among {', '.join(frame.index)}; "
                f"got {cols.tolist()}."
            ) from None

    def cov_params(self, *args: Any, **kwargs: Any) -> Any:
        """The covariance of the coefficients, or of combinations of them."""
        covariance = self._results.cov_params(*args, **kwargs)
        if np.shape(covariance) != (len(self._results.params),) * 2:
            return covariance
        return self.model.data.wrap_output(covariance, "cov")

    def __getattribute__(self, name: str) -> Any:
        if name in tools.WATCHED:
            tool, entered = tools.calling_tool(sys._getframe(1))
            if tool:
                view = vars(self)["_results"]._shown_to(tool, entered)
                if view is not None:
                    return view if name == "_results" else getattr(view, name)
        if name in ("resid", "fittedvalues", "wresid") and self.index is None:
            return None
        return super().__getattribute__(name)

    def save(self, fname: Any, remove_data: bool = False) -> None:
        """Save to a path or an open binary file; `sm_breaks.load` reads it back."""
        self._results.save(fname, remove_data)

    def __copy__(self) -> "BreakResultsWrapper":
        return type(self)(copy.copy(self._results))

    def __deepcopy__(self, memo: dict[int, Any]) -> "BreakResultsWrapper":
        return type(self)(copy.deepcopy(self._results, memo))

    def __reduce__(self) -> tuple[Any, ...]:
        state = self._results._state() | {"wrapped": True}
        return _restore, (saved.public_name(self._results), state)

    def __repr__(self) -> str:
        return repr(self._results)
