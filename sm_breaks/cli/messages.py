"""What goes to standard error: one line for each message."""

import re
import sys
from collections.abc import Mapping

PROGRAM = "sm-breaks"
_KEYWORD = re.compile(
    r"""(?<!\w)'[^']*'(?!\w)"""  # quoted text is the user's, and stays as it is
    r"""|(?<![\w-])(?P<name>\w+)(?P<given>=(?:['"]\w+['"]|-?\d*\.?\d+|True)?)?"""
)


def say(kind: str, message: str) -> None:
    text = "".join(c if c.isprintable() else " " for c in message)
    print(f"{PROGRAM}: {kind}: {' '.join(text.split())}", file=sys.stderr)


def with_flags(message: str, flags: Mapping[str, str]) -> str:
    """Turn a model's keywords into flags: missing='drop' into --missing drop."""

    def translate(match: re.Match[str]) -> str:
        name, given = match["name"], match["given"]
        if name not in flags or not (given or "_" in name):
            return match[0]
        value = (given or "").strip("='\"").removesuffix("True")
        return f"{flags[name]} {value}".strip()

    return _KEYWORD.sub(translate, message)
