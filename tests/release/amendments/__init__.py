"""Where today's answers differ from the release's, and why: a module per family."""

from dataclasses import dataclass, field


@dataclass(frozen=True)
class Amendment:
    """One correction to the release, and the frozen calls that it touches.

    Attributes
    ----------
    calls : str
        Names from ``calls.py``, separated by spaces; ``*`` is a wildcard.
    reason : str
        What was wrong in the release.
    model, fit : dict
        The options of the model and of ``fit`` that restore the recorded numbers,
        where a default changed. They never override what a call itself names.
    flags : str
        The same, for calls of the command.
    replaced : dict
        The right values, where no option restores the recorded ones. A key is a path
        as a failing test prints it, such as "dict/tests/udmax/pvalue"; ``*`` is a
        wildcard.
    """

    calls: str
    reason: str
    model: dict = field(default_factory=dict)
    fit: dict = field(default_factory=dict)
    flags: str = ""
    replaced: dict = field(default_factory=dict)
