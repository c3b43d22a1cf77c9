"""The registry record of the unit-root and stationarity tests."""

from sm_breaks._registry import Command, Family, ModelRecord
from sm_breaks._registry.flags import (
    COUNT,
    SIMULATION,
    STARTS,
    Option,
    break_options,
    one_of,
)

_RULES = ("t", "maic", "bic", "aic", "hqic")
_GDP = "--example macrodata --column realgdp --log"


def _record(
    name: str,
    command: str,
    question: str,
    kinds: tuple[str, ...],
    ic: str | None,
    examples: list[str],
) -> ModelRecord:
    """The first of ``kinds`` is the default."""
    breaks = break_options("from 0 to 3 (1)", 3)
    options = [
        Option("--kind", "model", f"what breaks ({kinds[0]})", **one_of(*kinds)),
        *(option for option in breaks if option.keyword != "max_breaks"),
        STARTS,
        Option("--gap", "model", "the fewest rows between breaks (as --trim)", **COUNT),
        Option("--lags", "model", "a fixed number of lags", **COUNT),
        Option("--max-lags", "model", "the most lags to try", **COUNT),
    ]
    if ic:
        text = f"what chooses the lags ({ic})"
        options.append(Option("--ic", "model", text, **one_of(*_RULES)))
    return ModelRecord(
        name,
        Command(command, question, [*options, *SIMULATION], examples),
        example=lambda model, data: model(data.iloc[:, 0]),
    )


FAMILY = Family(
    order=3.5,
    models=[
        _record(
            "MDFGLS",
            "mdf-gls",
            "unit root, or stationary around a broken trend? (try this one first)",
            ("slope", "both"),
            "maic",
            [_GDP, "--example nile --kind both"],
        ),
        _record(
            "ZivotAndrews",
            "zivot-andrews",
            "the same, by Zivot-Andrews, Lumsdaine-Papell or Perron's test",
            ("both", "level", "slope"),
            "t",
            [_GDP, "--example nile --kind level --break-dates 1898 --lags 1"],
        ),
        _record(
            "LeeStrazicich",
            "lee-strazicich",
            "the same, by the minimum LM test",
            ("both", "level"),
            "t",
            [_GDP, "--example nile --kind level"],
        ),
        _record(
            "BreakKPSS",
            "kpss",
            "the same, with stationarity as the null",
            ("both", "level", "slope", "mean"),
            None,
            ["--example nile --kind mean"],
        ),
    ],
    tables=["null"],
)
