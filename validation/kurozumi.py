"""Coverage and length of the confidence sets for a date at the end of a sample.

The published figures are Tables 1 to 20 of E. Kurozumi (2017), "Confidence Sets for
the Date of a Mean Shift at the End of a Sample", Hitotsubashi University discussion
paper 2017-06: level 0.9, 5,000 draws, lengths as shares of the window.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.signal import lfilter

from sm_breaks.end_of_sample import dating, intervals
from validation import harness
from validation.pages import markdown

DRAWS = 5_000
RESAMPLES = 499
ALPHA = 0.10
TOLERANCE = 0.03
METHODS = {
    "sub": "subsampling",
    "asy": "asymptotic",
    "boot2": "bootstrap, block 2",
    "boot4": "bootstrap, block 4",
    "boot10": "bootstrap, block 10",
}
COLUMNS = [f"{what}_{method}" for what in ("cover", "length") for method in METHODS]
_DESIGN = ["innovations", "T", "m", "k0", "rho"]
_BURN_IN = 50
_INNOVATIONS = {
    "normal": lambda rng, shape: rng.standard_normal(shape),
    "chi2_2": lambda rng, shape: rng.standard_exponential(shape) - 1,
    "t3": lambda rng, shape: rng.standard_t(3, shape) / np.sqrt(3),
    "uniform": lambda rng, shape: rng.uniform(-np.sqrt(3), np.sqrt(3), shape),
}


@dataclass(frozen=True)
class Design:
    """A call gives one row: for each shift, the mean of `COLUMNS` and of emptiness."""

    innovations: str
    n_stable: int
    window: int
    position: int
    rho: float
    shifts: tuple[float, ...]
    block = 500

    def __call__(self, rng: np.random.Generator, size: int) -> np.ndarray:
        nobs = self.n_stable + self.window
        shocks = _INNOVATIONS[self.innovations](rng, (size, nobs + _BURN_IN))
        noise = lfilter([1], [1, -self.rho], shocks)[:, _BURN_IN:]
        step = np.arange(nobs) >= self.n_stable + self.position
        return np.array([[self._score(noise + d * step, rng) for d in self.shifts]])

    def _score(self, series: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        series = dating.standardise(series, self.window)
        fits = intervals.ShiftFits.of(series, self.window)
        ends = [intervals.asymptotic_interval(fits, ALPHA)]
        for length in (2, 4, 10):
            tally = intervals.BlockBootstrap(fits, length)(rng, RESAMPLES)[0]
            ends.append(intervals.basic_interval(fits.positions, tally, ALPHA))
        positions = np.arange(self.window)
        kept = np.array(
            [dating.accepted(dating.date_pvalues(series, self.window), ALPHA)]
            + [(end[:, :1] <= positions) & (positions <= end[:, 1:]) for end in ends]
        )
        covered = kept[:, :, self.position].mean(axis=1)
        return np.r_[covered, kept.mean(axis=(1, 2)), 1 - kept[0].any(axis=1).mean()]


def _replicate(paper: pd.DataFrame) -> pd.DataFrame:
    parts = []
    for (shocks, nobs, window, position, rho), rows in paper.groupby(_DESIGN):
        design = Design(
            shocks,
            int(nobs),
            int(window),
            int(position),
            float(rho),
            tuple(rows["delta"]),
        )
        means = harness.run("kurozumi", design, DRAWS).mean(axis=0)
        parts.append(pd.DataFrame(means, rows.index, [*COLUMNS, "empty"]))
    return pd.concat(parts).sort_index()


def report() -> str:
    paper = harness.published("kurozumi_2017")
    ours = _replicate(paper)
    gaps = (ours[COLUMNS] - paper[COLUMNS]).abs()
    rows = []
    for column in COLUMNS:
        what, method = column.split("_")
        rows.append(
            {
                "Method": METHODS[method],
                "Measure": {"cover": "coverage", "length": "length"}[what],
                "Mean here": ours[column].mean(),
                "Mean published": paper[column].mean(),
                **gaps[column].groupby(paper["innovations"], sort=False).max(),
                f"Beyond {TOLERANCE}": int((gaps[column] > TOLERANCE).sum()),
            }
        )
    return f"""
## Kurozumi (2017): the date of a shift at the end of the sample

All {len(paper)} designs of Tables 1 to 20, at the 90% level, with {DRAWS:,} draws each
and {RESAMPLES} bootstrap resamples. Under each kind of innovation stands the
largest gap from the published figure. Both sides are simulated, so a gap has a Monte
Carlo error of up to {np.sqrt(2) * harness.monte_carlo_error(0.5, DRAWS):.3f}.

{markdown(pd.DataFrame(rows))}

{int((gaps <= TOLERANCE).sum().sum()):,} of {gaps.size:,} figures
are within {TOLERANCE};
the mean gap is {gaps.mean().mean():.4f}. The subsampling set covers
{ours["cover_sub"].min():.3f} to {ours["cover_sub"].max():.3f} (published:
{paper["cover_sub"].min():.3f} to {paper["cover_sub"].max():.3f}), and is empty in up to
{ours["empty"].max():.1%} of samples. The bootstrap covers as little as
{ours["cover_boot2"].min():.2f}, as it does in the paper.
"""
