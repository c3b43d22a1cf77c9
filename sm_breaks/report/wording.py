"""The names and notes of a summary, as a journal would print them."""

import re
from collections.abc import Collection

from sm_breaks._caution import Caution

_TESTS = {
    "adf": "ADF",
    "anderson_darling": "Anderson-Darling",
    "at_hybrid_dates": "Unit root, at estimated dates",
    "cramer_von_mises": "Cramér-von Mises",
    "cusum_squares": "CUSUM of squares",
    "exp_lr": "Exp-LR",
    "exp_wald": "Exp-W",
    "hansen_variance": "Hansen, variance alone",
    "history": "Nyblom, on the history",
    "inclan_tiao": "Inclán-Tiao",
    "kappa1": "Kappa-1",
    "kappa2": "Kappa-2",
    "known_dates": "Unit root, at known dates",
    "kolmogorov_smirnov": "Kolmogorov-Smirnov",
    "kpss_ar1": "KPSS, against AR(1) noise",
    "lee_strazicich": "Lee-Strazicich",
    "lumsdaine_papell": "Lumsdaine-Papell",
    "max_eig": "Maximum eigenvalue",
    "mdf_gls": "MDF-GLS",
    "me": "Moving estimates",
    "mean_wald": "Mean-W",
    "nyblom_hansen": "Nyblom-Hansen",
    "nyblom_published": "Nyblom, as published",
    "re": "Recursive estimates",
    "stabilized": "Stabilized plot",
    "stabilized_blom": "Stabilized plot, Blom",
    "sup_f": "Sup-F",
    "sup_wald": "Sup-W",
    "supremum": "Unit root, supremum",
    "t_lambda": "t-lambda",
    "unweighted": "Unweighted Andrews",
    "zivot_andrews": "Zivot-Andrews",
}
_WORDS = {
    "rec": "recursive",
    "udmax": "UDmax",
    "wdmax": "WDmax",
    **{word: word.upper() for word in ("cusum", "gls", "kpss", "mosum", "ols")},
    **{word: word.upper() for word in ("df", "lm", "lr")},
}
_TERMS = {
    "const": "Constant",
    "Intercept": "Constant",
    "trend": "Trend",
    "location": "Location",
    "dispersion": "Dispersion",
}
_NUMBERED = {
    "level": "Level shift",
    "slope": "Slope change",
    "season": "Season",
    "season_sin": "Seasonal sine",
    "season_cos": "Seasonal cosine",
    "outlier": "Outlier",
}
# A keyword, a call, an attribute of a result, a class, or an environment variable.
_CODE = re.compile(
    r"\w=|\w\(\)|`|\b(res|results)\.\w|\b[A-Z][a-z]+[A-Z]\w+|\bSM_BREAKS|\bMDFGLS"
    r"|\b(bse|conf_set|conf_int|n_breaks|max_breaks|n_sim|cov_type|exog|endog)\b"
)


def name_of_test(key: str) -> str:
    """'Sup-F(2|1)' for 'sup_f(2|1)'."""
    stem, bracket, rest = key.partition("(")
    name = _TESTS.get(stem)
    if name is None:
        name = " ".join(_WORDS.get(word, word) for word in stem.split("_"))
        name = name[:1].upper() + name[1:]
    if "=" in rest:
        return f"{name}, {rest.removesuffix(')').replace('=', ' = ')}"
    return name + bracket + rest


def name_of_term(name: str, by_regime: Collection[str]) -> str:
    """'x, regime 2' for 'x_2' if x is ``by_regime``; 'q = 3' for 'C(q)[T.3]'."""
    stem, _, count = name.rpartition("_")
    if count.isdigit() and name not in by_regime:
        if stem in by_regime:
            return f"{name_of_term(stem, ())}, regime {count}"
        if stem in _NUMBERED:
            return f"{_NUMBERED[stem]} {count}"
    name = re.sub(r"C\((\w+)[^[]*\)\[(?:T\.)?([^]]*)\]", r"\1 = \2", name)
    return _TERMS.get(name, name_of_series(name))


def name_of_series(name: str) -> str:
    """Without a formula's Python: 'log(my gdp)' for "np.log(Q('my gdp'))"."""
    return re.sub(r"""\bQ\(['"](.*?)['"]\)""", r"\1", re.sub(r"\bnp\.", "", name))


def without_code(text: str) -> str:
    """The first sentence, up to any clause that speaks Python."""
    sentence = re.split(r"(?<=\.) (?=[A-Z])", text)[0]
    sentence = re.sub(
        r" \([^()]*\)", lambda m: "" if _CODE.search(m[0]) else m[0], sentence
    )
    if code := _CODE.search(sentence):
        clauses = re.match(r"(.*)[,;:] ", sentence[: code.start() + 1])
        sentence = clauses[1] if clauses else ""
    return sentence and sentence.rstrip(".") + "."


def note_of(caution: Caution) -> str:
    """The doubt without its remedy, which is for the author and not the reader."""
    return without_code(caution.text) or f"Caution: {caution.code.replace('_', ' ')}."
