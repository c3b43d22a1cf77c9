"""A reason to doubt a result."""

from dataclasses import dataclass, field
from typing import Any


@dataclass(frozen=True)
class Caution:
    """A doubt about a result. The summary prints each one as a note.

    Attributes
    ----------
    code : str
        A word that stays the same in every release, such as "edge" or "outlier".
    text : str
        The doubt and what to do about it. Its wording may change.
    undermines : bool
        Whether it puts the conclusion in doubt. If so it is also a `BreakWarning`.
    """

    code: str
    text: str
    undermines: bool = field(default=True, compare=False, repr=False)

    def to_dict(self) -> dict[str, str]:
        """Plain data, ready for JSON."""
        return {"code": self.code, "text": self.text}

    def __reduce__(self) -> tuple[Any, ...]:
        from sm_breaks import _restore

        return _restore, ("Caution", dict(vars(self)))

    @classmethod
    def _from_state(cls, state: dict[str, Any]) -> "Caution":
        return cls(**state)
