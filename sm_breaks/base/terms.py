"""Formula terms for statsmodels' tools. The inner regression itself has no formula."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import groupby
from types import SimpleNamespace
from typing import Any

import numpy as np
from statsmodels.regression.linear_model import OLSResults

from sm_breaks.base.formula import Formula


@dataclass(frozen=True)
class _Term:
    label: str

    @property
    def factors(self) -> list[str]:
        return self.label.split(":")

    def name(self) -> str:
        return self.label

    def __str__(self) -> str:
        return self.label


class Terms:
    """What `anova_lm` reads of patsy's ``DesignInfo`` or formulaic's ``ModelSpec``.

    Neighbouring columns that differ only in brackets, as C(q)[T.2] and C(q)[T.3] do,
    are one term.
    """

    def __init__(self, names: list[str]) -> None:
        self.column_names, self._slices, start = names, {}, 0
        for label, columns in groupby(names, lambda n: re.sub(r"\[[^]]*\]+", "", n)):
            group = list(columns)
            label = label if len(group) > 1 or "[T." in group[0] else group[0]
            self._slices[label] = slice(start, start + len(group))
            start += len(group)
        self.term_names = list(self._slices)
        self.terms = [_Term(label) for label in self.term_names]
        self.design_info = self.model_spec = self

    def get_slice(self, term: _Term | str) -> slice:
        return self._slices[str(term)]

    slice = get_slice


def pairwise_tests(
    results: OLSResults, formulas: Mapping[str, Formula], term_name: str, **options: Any
) -> Any:
    """statsmodels' ``t_test_pairwise``, with the formula's columns found in the fit.

    A term whose coefficients break is named with its regime, as in "C(q)_2".
    """
    from statsmodels.stats.contrast import t_test_pairwise

    names = list(results.model.exog_names)
    term = re.sub(r"_\d+$", "", term_name)
    readings = [(term_name, ""), (term, term_name.removeprefix(term))]
    if not any(name.startswith(f"{term}[") and name.endswith("_2") for name in names):
        readings.append((term_name, "_1"))
    for formula in formulas.values():
        if formula.spec is None:  # a loaded formula is evaluated when first used
            formula.rows(formula.data.dropna())
        spec = formula.spec
        for wanted, suffix in readings:
            columns = [f"{column}{suffix}" for column in spec.column_names]
            own = [column for column in columns if column.startswith(f"{wanted}[")]
            if own and set(own) <= set(names):
                to_fit = np.equal.outer(np.array(columns), np.array(names))
                return t_test_pairwise(_view(results, spec, to_fit), wanted, **options)
    choices = [name for name in Terms(names).term_names if name not in names]
    remedy = "Build the model by from_formula with a term such as C(q), or use t_test."
    if choices and formulas:
        remedy = f"The choices are: {', '.join(choices)}."
    raise ValueError(f"{term_name!r} is not a categorical term of this fit. {remedy}")


def _view(results: OLSResults, spec: Any, to_fit: np.ndarray) -> SimpleNamespace:
    """The fit as if the formula's columns were all of it."""
    return SimpleNamespace(
        model=SimpleNamespace(data=SimpleNamespace(design_info=spec, model_spec=spec)),
        params=to_fit @ results.params,
        t_test=lambda contrasts: results.t_test(contrasts @ to_fit),
    )
