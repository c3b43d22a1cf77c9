"""Andrews' (2003) test of whether a regression still holds in its last rows."""

import numpy as np
import pandas as pd
from statsmodels.regression.linear_model import WLS, RegressionResults

from sm_breaks import _checks
from sm_breaks.data.index import time_axis
from sm_breaks.data.timing import time_order
from sm_breaks.end_of_sample import instability
from sm_breaks.end_of_sample.window import check_window, length_cautions
from sm_breaks.numerics.exact import is_exact
from sm_breaks.simulation.hypothesis import LEVELS, HypothesisTest

UNWEIGHTED = "unweighted"


def andrews_test(
    response: np.ndarray,
    design: np.ndarray,
    window: int,
    subject: str,
    weighted: bool = True,
) -> HypothesisTest:
    """The test on checked arrays; ``subject`` is what may have changed."""
    statistic, stable = instability.run_statistics(response, design, window, weighted)
    count = int(np.count_nonzero(stable >= statistic * (1 - 1e-9)))
    source = f"subsampling, {len(stable):,} runs of the stable period"
    if not weighted:
        source += f", {UNWEIGHTED}"
    critical = np.quantile(stable, 1 - np.array(LEVELS) - 1e-12, method="inverted_cdf")
    rows = "observation" if window == 1 else f"{window} observations"
    return HypothesisTest(
        statistic=statistic,
        pvalue=count / len(stable) if count else 1 / (len(stable) + 1),
        critical_values=pd.Series(critical, LEVELS),
        null=f"no change in {subject}",
        alternative=f"a change in the last {rows}",
        source=source,
        pvalue_is_bound=not count,
    )


def stronger_unweighted_test(
    andrews: HypothesisTest,
    response: np.ndarray,
    design: np.ndarray,
    window: int,
    subject: str,
) -> HypothesisTest | None:
    """Our fallback, where a change is so large that it hides from Andrews' test.

    His weights come from the whole sample. A huge change inside the window teaches
    them to ignore the very rows that changed, and the power falls to zero.
    """
    if andrews.pvalue_is_bound:
        return None
    if not instability.window_dominates(response, design, window):
        return None
    plain = andrews_test(response, design, window, subject, weighted=False)
    return plain if plain.pvalue < andrews.pvalue else None


def _rows_in_time_order(labels: pd.Index | None) -> np.ndarray | slice:
    """Row numbers and the levels of a panel say nothing about time."""
    if labels is None or time_axis(labels) is None:
        return slice(None)
    order = time_order(labels)[0]
    return slice(None) if order is None else order


def _arrays(ols_results: RegressionResults) -> tuple[np.ndarray, np.ndarray]:
    model = getattr(ols_results, "model", None)
    if not isinstance(model, WLS):
        raise ValueError(
            "ols_results must be a fitted statsmodels OLS or WLS regression, such as "
            f"sm.OLS(y, X).fit(); got {type(model or ols_results).__name__}."
        )
    if model.wendog is None or model.wexog is None:
        raise ValueError("The test needs the data, which remove_data() dropped. Refit.")
    response, design = np.asarray(model.wendog, float), np.asarray(model.wexog, float)
    if response.ndim != 1:
        raise ValueError("The regression must have one dependent variable.")
    complete = np.isfinite(response) & np.isfinite(design).all(axis=1)
    labels = model.data.row_labels
    if not complete.all():
        row = int(complete.argmin())
        raise ValueError(
            "The regression has a missing or infinite value at "
            f"{row if labels is None else labels[row]}. Correct it, or fit with "
            "missing='drop'."
        )
    rows = _rows_in_time_order(labels)
    return _unit_size(response[rows]), _unit_size(design[rows])


def _unit_size(values: np.ndarray) -> np.ndarray:
    size = np.abs(values).max(axis=0)
    return values / np.where(size > 0, size, 1.0)


def end_of_sample_test(
    ols_results: RegressionResults, window: int, *, published: bool = False
) -> HypothesisTest:
    """Test whether a regression changed in its last few observations.

    The statistic of Andrews (2003) measures how well the regressors explain the
    residuals of the last ``window`` rows. Its p-value is the share of earlier runs
    of as many rows with a statistic at least as large. So the errors may be
    fat-tailed, heteroskedastic and autocorrelated, and the window may be one row;
    but the data before it must be stationary, and free of breaks.

    Parameters
    ----------
    ols_results : results
        A statsmodels OLS or WLS fit on the whole sample, window included. Rows
        labelled with dates or years are put in time order; others are taken as given.
    window : int
        How many rows at the end may have changed: best at most a tenth of the rest.
    published : bool
        True gives Andrews' statistic always, without the fallback of the notes.

    Returns
    -------
    HypothesisTest

    See Also
    --------
    EndOfSampleShift : Dates a shift in a mean, with a confidence set.

    Notes
    -----
    The statistic weights a run by the inverse covariance of all runs, which a very
    large change can distort until it hides itself. Where the window more than
    doubles the sum of squared residuals, our unweighted statistic is reported if its
    p-value is smaller, and ``source`` then ends in "unweighted".

    References
    ----------
    Andrews, D. W. K. (2003). End-of-sample instability tests. *Econometrica* 71,
    1661-1694.

    Examples
    --------
    Did Okun's law hold in the four quarters to 2009Q3?

    >>> import statsmodels.api as sm
    >>> from sm_breaks import end_of_sample_test
    >>> macro = sm.datasets.macrodata.load_pandas().data
    >>> growth = sm.add_constant(100 * macro["realgdp"].pct_change())
    >>> okun = sm.OLS(macro["unemp"].diff(), growth, missing="drop").fit()
    >>> end_of_sample_test(okun, window=4).pvalue < 0.05
    True
    """
    published = _checks.flag("published", published)
    response, design = _arrays(ols_results)
    basis = instability.basis_of(design)
    rank = basis.shape[1]
    window = check_window(window, len(response), rank)
    if is_exact(instability.residuals_on(basis, response), response):
        raise ValueError(
            "The regression fits perfectly, so there are no residuals to test. Check "
            "that the dependent variable is not constant or among the regressors."
        )
    if instability.basis_of(design[:-window]).shape[1] < rank:
        _checks.warn(
            "A regressor, such as a dummy, varies only inside the window. It absorbs "
            "the change that the test looks for: fit the regression without it."
        )
    for caution in length_cautions(window, len(response)):
        if caution.undermines:
            _checks.warn(caution.text)
    arguments = (response, design, window, "the regression")
    andrews = andrews_test(*arguments)
    if published:
        return andrews
    return stronger_unweighted_test(andrews, *arguments) or andrews
