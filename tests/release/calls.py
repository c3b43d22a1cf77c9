"""The frozen calls of each family, by name."""

from functools import partial

import numpy as np
import statsmodels.api as sm

import sm_breaks
from tests.release.data import (
    danish,
    drawn,
    gdp,
    macro,
    maxima,
    nile,
    ragged,
    with_constant,
)
from tests.release.interface import Attributes, Flags, Signatures
from tests.release.observe import Batch, Command, Distribution, Fit, Value

SMALL = {"n_sim": 199, "rng": 3}
FUTURE = {"x": [0.5, -1.0], "z": [0.0, 1.0]}


def _series(name):
    return lambda: drawn()[name]


def _columns(*names):
    return lambda: drawn()[list(names)]


def _attributes(*names):
    return {name: lambda r, name=name: getattr(r, name) for name in names}


_REGRESSION = _attributes("params", "bse", "ssr", "fittedvalues", "regimes") | {
    "conf_int": lambda r: r.conf_int(0.1)
}
_FORECASTS = _REGRESSION | {
    "forecast": lambda r: r.forecast(3),
    "interval": lambda r: r.get_prediction(
        len(r.index), len(r.index) + 2
    ).summary_frame(),
    "conf_set": lambda r: r.conf_set(0.1),
}
_WITH_FUTURE = _REGRESSION | {"forecast": lambda r: r.forecast(2, FUTURE)}

_trend = partial(Fit, "BrokenTrend")
TREND = {
    "nile": _trend(nile, read=_FORECASTS | _attributes("rho", "ssr_profile")),
    "gdp": _trend(gdp, read=_FORECASTS | _attributes("rho", "dating_rho")),
    "level": _trend(_series("step"), kind="level", read=_FORECASTS),
    "slope": _trend(_series("kink"), kind="slope", read=_FORECASTS),
    "walk": _trend(_series("walk")),
    "array": _trend(lambda: drawn()["calm"].to_numpy()[:47], trim=0.1),
    "ragged": _trend(ragged, SMALL, missing="drop", trim=24),
    "none": _trend(nile, n_breaks=0, read=_REGRESSION),
    "known": _trend(nile, SMALL, _FORECASTS, break_dates=1898),
    "known_two": _trend(_series("steps"), SMALL, breakpoints=[35, 80]),
    "two": _trend(_series("steps"), n_breaks=2, read=_FORECASTS),
    "three": _trend(gdp, n_breaks=3, kind="slope"),
    "sequential": _trend(_series("steps"), n_breaks="sequential", kind="level"),
    "sequential_calm": _trend(
        _series("calm"), {"alpha": 0.1}, n_breaks="sequential", max_breaks=2
    ),
    "exog": _trend(lambda: (drawn()["step"], drawn()[["x", "z"]]), SMALL),
    "formula": _trend(lambda: ("step ~ np.abs(z) + x", drawn()), SMALL, _WITH_FUTURE),
    "levels": _trend(gdp, {"method": "levels"}),
    "differences": _trend(gdp, {"method": "differences"}),
    "ar": _trend(gdp, {"method": "ar"}),
    "options": _trend(
        gdp, {"rho_grid": [0, 0.5, 1], "max_lags": 3, "ic": "aic", **SMALL}
    ),
    "asymptotic": _trend(nile, {"pvalue": "asymptotic"}),
    "bootstrap": _trend(_series("calm"), {"pvalue": "bootstrap", **SMALL}),
    "simulated": _trend(_series("walk"), SMALL),
    "term": _trend(
        nile,
        read={"future": lambda r: r.deterministic_term().out_of_sample(2, r.index)},
    ),
    "table": Distribution("perron_yabu", "both", nobs=130),
    "limit": Distribution("perron_yabu", "slope", 0.1),
    "draws": Distribution("perron_yabu", "level", nobs=60, **SMALL),
    "many": Batch("BrokenTrend", _columns("calm", "step", "kink"), adjust="holm"),
    "many_sequential": Batch(
        "BrokenTrend", _columns("calm", "steps"), n_breaks="sequential", kind="level"
    ),
    "command": Command("trend --example nile"),
    "command_options": Command(
        "trend --example macrodata -c realgdp --log --from 1970 --kind slope"
    ),
    "signatures": Signatures(
        "BrokenTrend", "BrokenTrendResults", "BreakTerm", "distributions.perron_yabu"
    ),
    "flags": Flags("trend"),
}
TREND["attributes"] = Attributes(TREND["nile"])


def _switch():
    return drawn()["switch"], with_constant("x")


def _real_rate():
    return macro()["realint"].iloc[1:]


_bai_perron = partial(Fit, "BaiPerron")
REGRESSION = {
    "nile": _bai_perron(
        nile, read=_FORECASTS | _attributes("partitions", "wald_path", "rsquared")
    ),
    "real_rate": _bai_perron(_real_rate, read=_FORECASTS),
    "calm": _bai_perron(lambda: drawn()["calm"].to_numpy(), read=_REGRESSION),
    "ragged": _bai_perron(ragged, missing="drop", trim=12, max_breaks=3),
    "known": _bai_perron(nile, break_dates=1898, read=_REGRESSION),
    "known_two": _bai_perron(_switch, {"cov_type": "HC1"}, breakpoints=[40, 70]),
    "two": _bai_perron(
        _series("steps"),
        n_breaks=2,
        read={
            "elliott_muller": lambda r: r.conf_set(method="elliott_muller"),
            "refit": lambda r: r.refit(1).params,
        },
    ),
    "bic": _bai_perron(_real_rate, n_breaks="bic", trim=0.1),
    "lwz": _bai_perron(_real_rate, n_breaks="lwz"),
    "exog": _bai_perron(_switch, {"alpha": 0.1}, _REGRESSION),
    "fixed": _bai_perron(_switch, exog_fixed=drawn()[["z"]], max_breaks=2),
    "formula": _bai_perron(
        lambda: ("switch ~ x", drawn()), read=_WITH_FUTURE, fixed="z"
    ),
    "hc0": _bai_perron(_switch, {"cov_type": "HC0", **SMALL}, _REGRESSION),
    "hc3": _bai_perron(nile, {"cov_type": "HC3", **SMALL}, max_breaks=2),
    "hac": _bai_perron(_real_rate, {"cov_type": "HAC", **SMALL}, _REGRESSION),
    "hac_default_draws": _bai_perron(
        lambda: nile().iloc[:40], {"cov_type": "HAC"}, max_breaks=1, trim=0.25
    ),
    "hac_asymptotic": _bai_perron(
        _switch,
        {"cov_type": "HAC", "cov_kwds": {"prewhiten": False}, "pvalue": "asymptotic"},
    ),
    "hac_lags": _bai_perron(
        nile, {"cov_type": "HAC", "cov_kwds": {"maxlags": 3}, **SMALL}, max_breaks=2
    ),
    "asymptotic": _bai_perron(nile, {"pvalue": "asymptotic"}),
    "bootstrap": _bai_perron(_switch, {"pvalue": "bootstrap", **SMALL}, max_breaks=2),
    "simulated": _bai_perron(_series("calm"), SMALL, max_breaks=2),
    "table": Distribution("bai_perron", "sup_f", 2, 2, nobs=150),
    "limit": Distribution("bai_perron", "udmax", 3, trim=0.1),
    "next": Distribution("bai_perron", "sup_f_next", 1, 2),
    "draws": Distribution("bai_perron", "exp_wald", 1, nobs=60, **SMALL),
    "many": Batch("BaiPerron", _columns("calm", "step", "steps"), adjust="fdr_bh"),
    "command": Command("regression --example nile --set-method elliott_muller"),
    "signatures": Signatures(
        "BaiPerron", "BaiPerronResults", "distributions.bai_perron"
    ),
    "flags": Flags("regression"),
}
REGRESSION["attributes"] = Attributes(REGRESSION["nile"])


def _money():
    return danish()[["lrm", "lry", "ibo"]]


_root, _system = partial(Fit, "BreakUnitRoot"), partial(Fit, "BreakCointegration")
_ROOT = _attributes("statistic", "pvalue", "critical_values", "lags", "rho", "regimes")
_SYSTEM = _attributes("rank", "trace", "max_eig", "lags", "regimes")
_pair = _columns("walk", "kink")
RANK = {
    "root_gdp": _root(gdp, read=_ROOT | {"conf_set": lambda r: r.conf_set(0.1)}),
    "root_nile": _root(nile, read=_ROOT),
    "root_known": _root(nile, break_dates=[1898], read=_ROOT),
    "root_none": _root(gdp, n_breaks=0, ic="aic", max_lags=4),
    "root_two": _root(_series("kink"), SMALL, n_breaks=2, lags=1),
    "root_sup": _root(gdp, {"dating": "sup", "form": "wald"}, lags=2),
    "root_unknown": _root(_series("walk"), SMALL, n_breaks="unknown", max_breaks=2),
    "root_curved": _root(gdp, SMALL, trend="curved", breakpoints=[60, 130]),
    "root_options": _root(
        gdp, {"form": "lm", **SMALL}, breakpoints=[57], seasons=4, impulse=True
    ),
    "root_many": Batch("BreakUnitRoot", _columns("walk", "step")),
    "root_command": Command("unit-root --example nile --break-dates 1898"),
    "system_known": _system(
        _money,
        break_dates=["1982Q4"],
        lags=1,
        read=_SYSTEM
        | {
            "beta": lambda r: r.vecm(1).beta,
            "future_terms": lambda r: r.future_terms(2),
        },
    ),
    "system_default": _system(_pair, read=_SYSTEM),
    "system_sup": _system(_pair, {"dating": "sup", "alpha": 0.1}, _SYSTEM, lags=1),
    "system_none": _system(_money, {"form": "wald"}, n_breaks=0, ic="hqic"),
    "system_grid": _system(_pair, SMALL, n_breaks=2, grid=[0.2, 0.4, 0.6, 0.8]),
    "system_unknown": _system(_pair, SMALL, n_breaks="unknown", trim=0.2, lags=0),
    "system_options": _system(
        _money, SMALL, breakpoints=[36], lags=1, seasons=4, impulse=True
    ),
    "system_command": Command(
        "cointegration --example danish_data -c lrm,ibo --break-dates 1982Q4"
    ),
    "table": Distribution("kunitomo_sato", 2, n_breaks=1),
    "known_table": Distribution("kunitomo_sato", 1, fractions=[0.5], form="lr"),
    "draws": Distribution(
        "kunitomo_sato", 2, fractions=[0.3], statistic="max", nobs=50, **SMALL
    ),
    "signatures": Signatures(
        "BreakUnitRoot",
        "BreakUnitRootResults",
        "BreakCointegration",
        "BreakCointegrationResults",
        "distributions.kunitomo_sato",
    ),
    "root_flags": Flags("unit-root"),
    "system_flags": Flags("cointegration"),
}
RANK["root_attributes"] = Attributes(RANK["root_nile"])
RANK["system_attributes"] = Attributes(RANK["system_known"])


def _andrews(model, **settings):
    fit = model(drawn()["late"], with_constant("x"), **settings).fit()
    return sm_breaks.end_of_sample_test(fit, 6)


_shift = partial(Fit, "EndOfSampleShift")
_SHIFT = _attributes("params", "regimes", "date_pvalues", "stability_tests") | {
    "conf_int": lambda r: r.conf_int(0.1),
    "conf_set": lambda r: r.conf_set(0.1),
}
END_OF_SAMPLE = {
    "late": _shift(_series("late"), window=10, read=_SHIFT),
    "calm": _shift(_series("calm"), start="2018Q1", read=_SHIFT),
    "inflation": _shift(lambda: macro()["infl"]["1992":], window=6, read=_SHIFT),
    "one_row": _shift(lambda: drawn()["late"].to_numpy()[:115], window=1),
    "ragged": _shift(ragged, window=4, missing="drop"),
    "formula": _shift(lambda: ("late ~ 1", drawn()), window=8),
    "sets": _shift(
        _series("late"),
        window=10,
        read={
            "asymptotic": lambda r: r.conf_set(method="asymptotic"),
            "bootstrap": lambda r: r.conf_set(method="bootstrap", block=4, **SMALL),
        },
    ),
    "ols": Value(lambda: _andrews(sm.OLS)),
    "wls": Value(lambda: _andrews(sm.WLS, weights=np.linspace(1, 2, 120))),
    "many": Batch("EndOfSampleShift", _columns("calm", "late"), window=8),
    "command": Command("end-of-sample --example macrodata -c infl --window 6"),
    "signatures": Signatures(
        "EndOfSampleShift", "EndOfSampleShiftResults", "end_of_sample_test"
    ),
    "flags": Flags("end-of-sample"),
}
END_OF_SAMPLE["attributes"] = Attributes(END_OF_SAMPLE["late"])

_gumbel = partial(Fit, "GumbelGLS")
_EXTREMES = _attributes("params", "bse", "fit_test", "tail") | {
    "conf_int": lambda r: r.conf_int(0.1),
    "return_level": lambda r: r.return_level([10, 100]),
    "median": lambda r: r.distribution.median(),
}
GUMBEL = {
    "maxima": _gumbel(maxima, tail="max", read=_EXTREMES),
    "minima": _gumbel(lambda: nile().iloc[:30], SMALL, _EXTREMES, tail="min"),
    "exact": _gumbel(
        lambda: drawn()["calm"].to_numpy()[:15],
        {"moments": "exact", **SMALL},
        _EXTREMES,
        tail="max",
    ),
    "ragged": _gumbel(ragged, SMALL, tail="max", missing="drop"),
    "draws": Distribution("gumbel", "anderson_darling", 20, **SMALL),
    "default_draws": Distribution("gumbel", "t1", 10),
    "many": Batch("GumbelGLS", lambda: drawn()[["calm", "x"]][:25], SMALL, tail="max"),
    "command": Command("gumbel --example elnino_maxima --tail max --return-periods 25"),
    "signatures": Signatures("GumbelGLS", "GumbelGLSResults", "distributions.gumbel"),
    "flags": Flags("gumbel"),
}
GUMBEL["attributes"] = Attributes(GUMBEL["maxima"])

COMMON = {
    "names": Value(lambda: dict.fromkeys(sm_breaks.__all__, True)),
    "info_rows": Value(lambda: dict.fromkeys(sm_breaks.info_dict(), True)),
    "signatures": Signatures(
        "fit_many",
        "read_data",
        "load",
        "info_dict",
        "DateSet",
        "HypothesisTest",
        "NullDistribution",
    ),
}

CALLS = {
    "trend": TREND,
    "regression": REGRESSION,
    "rank": RANK,
    "end_of_sample": END_OF_SAMPLE,
    "gumbel": GUMBEL,
    "common": COMMON,
}
