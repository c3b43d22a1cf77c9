"""Reasons to doubt a regression with breaks."""

from itertools import pairwise
from typing import TYPE_CHECKING

import numpy as np
from scipy.special import fdtrc

from sm_breaks import _checks
from sm_breaks._caution import Caution
from sm_breaks.base import search
from sm_breaks.data.index import first_gap, time_axis
from sm_breaks.data.seasons import candidate_periods, season_columns
from sm_breaks.numerics.exact import is_exact
from sm_breaks.numerics.long_run import autocorrelation
from sm_breaks.numerics.partition_fixed import split_profile
from sm_breaks.regression import noise
from sm_breaks.regression.statistics import classical_wald
from sm_breaks.report.tables import listed

if TYPE_CHECKING:
    from sm_breaks.regression.analysis import BaiPerronAnalysis

# Each check behind a caution has about this chance of a false alarm.
_LEVEL = 0.005
# Moving the right date by one row lowers SSR / variance by c with a chance of at most
# Phi(-sqrt(c)), whatever the size of the break. That is 1% here.
_NEIGHBOUR_GAIN = 5.41


def _regimes(chosen: np.ndarray) -> str:
    numbers = [str(j + 1) for j in np.flatnonzero(chosen)]
    return f"{'regimes' if len(numbers) > 1 else 'regime'} {listed(numbers)}"


def _of_regressors(analysis: "BaiPerronAnalysis") -> list[Caution]:
    sample, identified = analysis.design.sample, analysis.estimate.identified
    q, p = len(sample.exog_names), len(sample.fixed_names)
    lost = ~identified[: len(identified) - p].reshape(-1, q)
    texts = [
        f"{name!r} is constant, or collinear with other regressors, in "
        f"{_regimes(where)}, so it has no coefficient there. Consider holding it "
        "fixed, with fixed= or exog_fixed=."
        for name, where in zip(sample.exog_names, lost.T, strict=True)
        if where.any()
    ]
    texts += [
        f"The fixed regressor {name!r} cannot be told from the breaks, so it has no "
        "coefficient."
        for name, kept in zip(sample.fixed_names, identified[lost.size :], strict=True)
        if not kept
    ]
    return [Caution("collinear", text) for text in texts]


def _of_noiseless_regimes(analysis: "BaiPerronAnalysis") -> list[Caution]:
    series = analysis.design.sample.endog
    regimes = np.hsplit(np.array([analysis.least_squares.resid, series]), analysis.cuts)
    noiseless = np.array(
        [
            len(left) > analysis.data.q and (is_exact(left, series) or not np.ptp(part))
            for left, part in regimes
        ]
    )
    text = (
        f"There is no noise in {_regimes(noiseless)}, as with a pegged rate or an "
        "exact fit. P-values and standard errors assume noise throughout."
    )
    if analysis.fits_exactly(analysis.cuts):
        return [Caution("exact_fit", text)]
    return [Caution("pegged", text)] if noiseless.any() else []


def _of_constant(analysis: "BaiPerronAnalysis") -> list[Caution]:
    """Whether a constant would take out a tenth of the SSR, and not by chance."""
    fit, weights = analysis.least_squares, analysis.design.sample.weights
    if analysis.design.has_constant or fit.df_resid < 2:
        return []
    ones = np.ones(analysis.data.nobs) if weights is None else np.sqrt(weights)
    left = ones - fit.model.wexog @ (fit.model.pinv_wexog @ ones)
    if left @ left < 1e-10 * (ones @ ones):  # dummies that add up to a constant
        return []
    share = min((left @ fit.wresid) ** 2 / (left @ left) / fit.ssr, 1 - 1e-12)
    ratio = (fit.df_resid - 1) * share / (1 - share)
    if share < 0.1 or fdtrc(1, fit.df_resid - 1, ratio) > _LEVEL:
        return []
    text = (
        f"The regression has no constant, and one would explain {share:.0%} of what "
        "is left. As in OLS, none is added: pass sm.add_constant(exog)."
    )
    return [Caution("no_constant", text)]


def _of_unit_root(analysis: "BaiPerronAnalysis") -> list[Caution]:
    data, lags = analysis.data, list(analysis.design.lags)
    root, sign = noise.root_of(analysis.residuals), "autocorrelation"
    if lags:
        lengths = np.diff([0, *analysis.cuts, data.nobs])
        total = analysis.by_regime[:, lags].sum(axis=1) @ lengths / data.nobs
        root, sign = max((root, sign), (total, "the lags' coefficients add up to"))
    others = max(data.q + data.p - len(lags) - len(analysis.design.seasons), 1)
    if not noise.looks_integrated(root, data.nobs, len(analysis.cuts), others):
        return []
    text = (
        f"The {'series and its errors' if lags else 'residuals'} look integrated "
        f"({sign} {root:.2f}), and then these tests cannot tell breaks from a trend "
        "or a unit root. Use BrokenTrend, which allows for both, or difference "
        "the data."
    )
    return [Caution("integrated", text)]


def _of_serial_correlation(
    analysis: "BaiPerronAnalysis", checks: noise.Checks
) -> list[Caution]:
    if (
        analysis.cov.cov_type == "HAC"
        or min(checks.positive, checks.portmanteau) > _LEVEL
    ):
        return []
    found = (
        f"The residuals are serially correlated (autocorrelation "
        f"{checks.autocorrelation:.2f} at lag {checks.lag}), which can pass for breaks."
    )
    if analysis.robust_because:
        text = f"{found} The robust tests allow for it, and the others do not."
        return [Caution("serial_correlation", text, undermines=False)]
    remedy = (
        "To allow for it, use cov_type='HAC', or add lags of the series with lags=."
    )
    return [Caution("serial_correlation", f"{found} {remedy}")]


def _of_variance(analysis: "BaiPerronAnalysis", checks: noise.Checks) -> list[Caution]:
    if checks.variance > _LEVEL / 3 and "variance" not in analysis.robust_because:
        return []
    is_allowed_for = analysis.cov.robust or bool(analysis.robust_because)
    effect = "which can pass for breaks; cov_type='HC3' allows for it"
    if is_allowed_for:
        effect = "which the robust tests allow for"
    text = (
        f"The variance of the errors changes {checks.variance_sign}, {effect}. To "
        "test for shifts in the variance and date them, use VarianceBreaks."
    )
    return [Caution("changing_variance", text, undermines=not is_allowed_for)]


def _of_seasons(analysis: "BaiPerronAnalysis") -> list[Caution]:
    """An F test of seasonal means, in differences so that persistence cannot pass."""
    sample, steps = analysis.design.sample, np.diff(analysis.residuals)
    periods = () if analysis.design.period else candidate_periods(sample.index)
    if not periods or len(steps) < 3 * periods[0]:
        return []
    columns = np.diff(season_columns(sample, periods[0])[1], axis=0)
    explained = columns @ np.linalg.lstsq(columns, steps, rcond=None)[0]
    share = explained @ explained / (steps @ steps)
    degrees = columns.shape[1], len(steps) - columns.shape[1]
    ratio = share / max(1 - share, 1e-12) * degrees[1] / degrees[0]
    # Differencing white noise doubles its variance at the highest frequency.
    if fdtrc(*degrees, ratio / 2) > _LEVEL:
        return []
    text = (
        "The residuals are seasonal, which hides breaks and blurs their dates. Fit "
        f"with seasons={periods[0]}."
    )
    return [Caution("seasonal", text)]


def _of_gaps(analysis: "BaiPerronAnalysis") -> list[Caution]:
    sample, is_hac = analysis.sample, analysis.cov.cov_type == "HAC"
    gap = (
        first_gap(time_axis(sample.index))
        if is_hac or analysis.robust_because
        else None
    )
    if gap is None:
        return []
    text = (
        f"The sample has a gap between {sample.label(gap)} and {sample.label(gap + 1)}."
        " The HAC estimator takes the observations around a gap as neighbours."
    )
    return [Caution("gap", text, undermines=is_hac)]


def _of_ends(analysis: "BaiPerronAnalysis") -> list[Caution]:
    """For a break in the first or last regime that lies nearer the end than the trim.

    Its F statistic is divided by the residuals' AR(1) inflation, with that break
    fitted, and its p-value multiplied by the number of such dates. The variance is the
    largest of the regime's, the unsearched end's and the new piece's, so that neither
    a noisy end nor one extreme observation counts as a move.
    """
    data, cuts, q = analysis.data, analysis.cuts, analysis.data.q
    edges, doubts = list(pairwise([0, *cuts, data.nobs])), []
    for at_start, (start, stop) in ((True, edges[0]), (False, edges[-1])):
        part, lengths = data.part(start, stop), np.arange(q + 1, analysis.shortest)
        lengths = lengths[lengths < part.nobs - q]
        if not len(lengths) or part.df_resid(1) < 1:
            continue
        splits = lengths if at_start else part.nobs - lengths
        profile = split_profile(part.rows, q)
        split, df = int(splits[profile[splits].argmin()]), part.df_resid(1)
        ratio = classical_wald(profile[0], profile[split], df, part.nobs) / q
        if len(splits) * fdtrc(q, df, ratio) > _LEVEL:
            continue
        residuals = data.residuals(sorted([*cuts, start + split]))
        root = min(max(autocorrelation(residuals), 0.0), 0.99)
        inward = residuals if at_start else residuals[::-1]
        spans = (split if at_start else part.nobs - split), analysis.shortest
        local = max(inward[:n] @ inward[:n] / (n - q) for n in spans)
        excess = max(local / max(np.mean(residuals[start:stop] ** 2), 1e-300), 1.0)
        if (
            len(splits) * fdtrc(q, df, ratio * (1 - root) / (1 + root) / excess)
            <= _LEVEL
        ):
            count = analysis.design.n_lags + start + split
            doubts.append(search.moved_end_caution(analysis.sample, count, at_start))
    return doubts


def _of_neighbours(analysis: "BaiPerronAnalysis") -> list[Caution]:
    """For a known date that seems to be one observation out."""
    data, cuts, skip, doubts = analysis.data, analysis.cuts, analysis.design.n_lags, []
    edges, given = [0, *cuts, data.nobs], data.ssr(cuts)
    for i, cut in enumerate(cuts):
        room = range(edges[i] + data.q, edges[i + 2] - data.q + 1)
        for other in (b for b in (cut - 1, cut + 1) if b in room):
            moved = data.ssr([*cuts[:i], other, *cuts[i + 1 :]])
            gain = classical_wald(given, moved, data.df_resid(len(cuts)), data.nobs)
            if gain > _NEIGHBOUR_GAIN:
                doubts.append(
                    search.neighbour_caution(analysis.sample, skip + cut, skip + other)
                )
    return doubts


def _of_trends(analysis: "BaiPerronAnalysis") -> list[Caution]:
    sample, nobs = analysis.sample, analysis.sample.nobs
    trending = [
        repr(name)
        for name, column in zip(sample.exog_names, sample.exog.T, strict=True)
        if np.ptp(column)
        and noise.looks_integrated(noise.root_of(column - column.mean()), nobs, 0, 1)
    ]
    if not trending or analysis.options.pvalue == "bootstrap":
        return []
    also = " and cov_type='HAC'" if analysis.robust_because else ""
    text = (
        f"These p-values assume stationary regressors, and {listed(trending)} may "
        f"trend. Check them with pvalue='bootstrap'{also}."
    )
    return [Caution("trending_regressor", text, undermines=False)]


def _of_search(analysis: "BaiPerronAnalysis") -> list[Caution]:
    model, found = analysis.model, analysis.breakpoints
    doubts = search.edge_cautions(
        analysis.sample, found, analysis.candidates, analysis.shortest
    )
    no_room = model.n_breaks == "sequential" and not analysis.step_name(len(found))
    if no_room or (isinstance(model.n_breaks, str) and len(found) == model.max_breaks):
        cause = "a trend or a unit root: see BrokenTrend"
        doubts.append(search.most_breaks_caution(len(found), cause))
    second = analysis.step_name(1) if analysis.robust_because and not found else None
    if (
        second
        and analysis.criteria["bic"].argmin() > 1
        and analysis.test(second).pvalue <= _LEVEL
    ):
        text = (
            "Several breaks can pass for persistent errors, and the test of a second "
            "break rejects. See the best dates with refit('bic')."
        )
        doubts.append(Caution("hidden_breaks", text, undermines=False))
    if "sup_wald" not in analysis.test_names:
        text = (
            "The sup, mean and Exp-Wald tests would take too long for this sample; "
            f"raise {_checks.WORK_SETTING} to get them."
        )
        doubts.append(Caution("tests_skipped", text, undermines=False))
    if not analysis.estimate.exact:
        text = "The dates are the best from several starts, not proven optimal."
        doubts.append(Caution("not_optimal", text, undermines=False))
    return doubts + _of_trends(analysis)


def about(analysis: "BaiPerronAnalysis") -> list[Caution]:
    """Every doubt. A cause that spoils the residuals silences the checks after it."""
    doubts, known = _of_noiseless_regimes(analysis), analysis.model.breakpoints
    if not analysis.fits_exactly(analysis.cuts):
        ends = [] if known else _of_ends(analysis)
        grave = _of_constant(analysis) or _of_unit_root(analysis)
        doubts += grave + ends
        if not grave and not ends:
            checks = analysis.checks_at(analysis.cuts)
            doubts += _of_seasons(analysis) or _of_serial_correlation(analysis, checks)
            doubts += _of_variance(analysis, checks)
    doubts += _of_neighbours(analysis) if known else _of_search(analysis)
    return [*doubts, *_of_regressors(analysis), *_of_gaps(analysis)]
