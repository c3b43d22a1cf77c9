"""The panel model the slow way, with a dummy column for each unit's coefficient."""

from itertools import combinations

import numpy as np
import statsmodels.api as sm


def with_dummies(data, dates, breaking, stable=(), effects="fixed", factors=True):
    """OLS whose first coefficients are the pooled ones. Periods count from 1."""
    unit, t = (data.index.get_level_values(i).to_numpy() for i in (0, 1))
    regimes = np.searchsorted(dates, t)[:, None] == np.arange(len(dates) + 1)
    means = data.groupby(level=1).transform("mean")

    def split(frame):
        return [frame[name].to_numpy() * on for on in regimes.T for name in breaking]

    pooled = [*split(data), *(data[name] for name in stable)]
    own = {"fixed": [np.ones(len(t))], "breaking": list(regimes.T), None: []}[effects]
    if factors:
        own += [*split(means), *(means[name].to_numpy() for name in stable)]
    dummies = [column * (unit == i) for column in own for i in np.unique(unit)]
    return sm.OLS(data["y"].to_numpy(), np.column_stack(pooled + dummies).astype(float))


def every_partition(periods, shortest, count):
    return [
        dates
        for dates in combinations(range(periods), count)
        if np.diff([0, *dates, periods]).min() >= shortest
    ]
