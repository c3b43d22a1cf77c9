"""Which test decides: the published one where its assumptions hold, or else Exp-LR."""

import numpy as np

from sm_breaks.base.analysis import USUAL_ALPHA
from sm_breaks.base.search import count_breaks
from sm_breaks.simulation.hypothesis import HypothesisTest
from sm_breaks.trend.classical import Classical
from sm_breaks.trend.robust import Robust

# As a share of alpha: the level at which a second break overrules the first test.
OVERWHELMING = 0.04
# Where neither test rejects at this level they agree, and the published one stands.
_AGREED = 0.10
# Where the level may wander, a rejection stands only if Exp-LR's p-value is below
# this. At 10%, MA(-0.8) differences give too many false breaks; at 5%, small steps in
# white noise are found too seldom.
_CORROBORATED = 0.075
# At this level Exp-LR decides although the published test does not reject, as happens
# in short samples. That can add no more than this to the chance of a false break.
_PLAIN = 0.005


def step_name(stem: str, count: int) -> str:
    """The name of the test of ``count`` breaks against one more."""
    return f"{stem}({count + 1}|{count})" if count else stem


class TrendTests:
    """The tests of one sample.

    ``published`` is None where Exp-W cannot be computed, and ``robust`` where only it
    was asked for. ``dating`` makes the hybrid search that Exp-LR's dates start from.
    """

    def __init__(
        self,
        published: Classical | None,
        robust: Robust | None,
        dating: Classical | None,
        kind: str,
        known: list[int] | None,
        noise: str,
    ) -> None:
        self._published, self._robust, self._dating = published, robust, dating
        self._kind, self._known, self._noise = kind, known, noise
        self._tests: dict[str, HypothesisTest] = {}
        self._dates: dict[int, list[int]] = {}

    def name(self, count: int, robust: bool) -> str:
        if robust:
            return step_name("exp_lr", count)
        return "wald" if self._known else step_name("exp_wald", count)

    def held(self, count: int) -> list[int]:
        """The breaks that Exp-LR holds when it tests for one more."""
        assert self._robust is not None
        if count not in self._dates:
            if self._dating is None:
                self._dates[count] = self._robust.searched(count, self._kind)
            else:
                start = self._dating.breakpoints(count)
                self._dates[count] = self._robust.refined(start, self._kind)
        return self._dates[count]

    def can_test(self, count: int, robust: bool) -> bool:
        if robust:
            return (
                self._robust is not None
                and len(self._robust.room(self.held(count))) > 0
            )
        return self._published is not None and self._published.can_test(count)

    def __getitem__(self, name: str) -> HypothesisTest:
        if name not in self._tests:
            self._tests[name] = self._compute(name)
        return self._tests[name]

    def _compute(self, name: str) -> HypothesisTest:
        count = int(name.partition("|")[2].rstrip(")") or 0)
        if name.startswith("exp_lr"):
            assert self._robust is not None
            if self._known:
                return self._robust.known_dates(self._known, self._kind)
            return self._robust.one_more_break(self.held(count), self._kind)
        assert self._published is not None
        if self._known:
            return self._published.known_dates(self._known)
        if name == "t_lambda":
            return self._published.t_lambda()
        return self._published.one_more_break(count)

    def is_robust(self, count: int) -> bool:
        """Whether Exp-LR decides between ``count`` breaks and one more."""
        if self._robust is None or self._noise == "classical":
            return False
        if self._noise != "auto" or self._published is None:
            return True
        robust = self._robust
        if count and (
            self.is_robust(count - 1) or not robust.is_gaussian(robust.diagnosis())
        ):
            return True
        if count and not (self.can_test(count, False) and self.can_test(count, True)):
            return False
        published = self[self.name(count, False)].pvalue
        if count and published > _AGREED:
            return False
        own = self[self.name(count, True)].pvalue
        diagnosis = robust.diagnosis(self.held(count), self._kind)
        around = robust.given(self._known, self._kind) if self._known else diagnosis
        if not robust.is_gaussian(around):
            return min(published, own) <= _AGREED
        if published > USUAL_ALPHA and own <= _PLAIN:
            return True
        wanders = diagnosis.wandering > 0.5
        return published <= _AGREED and own > _CORROBORATED and wanders

    def deciding(self, count: int) -> str | None:
        """The name of the test that decides; None if there is no room for one."""
        robust = self.is_robust(count)
        if count and not self.can_test(count, robust):
            return None
        return self.name(count, robust)

    def count(self, most: int, alpha: float, overrule: bool) -> int:
        """Kejriwal and Perron's procedure: add a break while the test rejects.

        Two breaks that offset each other pass for noise in the first test, so with
        ``overrule`` an overwhelming second one overrules it.
        """

        def pvalue(count: int) -> float | None:
            name = self.deciding(count)
            return None if name is None else self[name].pvalue

        def with_second(count: int) -> float | None:
            own = pvalue(count)
            if count == 0 and most > 1 and own is not None and own > alpha:
                return (pvalue(1) or np.inf) / OVERWHELMING
            return own

        return count_breaks(with_second if overrule else pvalue, alpha, most)

    def names(self, steps: int) -> list[str]:
        """Those of the first ``steps`` steps, the headline first."""
        first = self.is_robust(0)
        names = [self.name(0, robust) for robust in (first, not first)]
        if self._published is None or self._robust is None:
            names.pop()
        if self._known:
            return names
        if self._published is not None and self._kind != "level":
            names.append("t_lambda")
        for count in range(1, steps):
            if self.can_test(count, False):
                names.append(self.name(count, False))
            if self.is_robust(count) and self.can_test(count, True):
                names.append(self.name(count, True))
        return names
