"""Single values as people write them. Patterns keep to what both Python and JavaScript read, so no flags."""

import re
from collections.abc import Iterable
from typing import Any


def any_case(words: Iterable[str], after: str = "") -> str:
    """A pattern for one of the words, with the pattern `after` after each letter."""
    return "(" + "|".join("".join(_letter(one) + after for one in word) for word in sorted({*words})) + ")"


def text_like(pattern: str) -> dict[str, Any]:
    return {"type": "string", "pattern": rf"^\s*({pattern})\s*$"}


def _letter(letter: str) -> str:
    if letter.isascii() and letter.isalpha():
        return f"[{letter.lower()}{letter.upper()}]"
    return "[3³]" if letter == "3" else re.sub(r"[\\^$.*+?()\[\]{}|/]", r"\\\g<0>", letter)


# A name is kept as typed, even where YAML would make it a number or true.
NAME = {"type": ["string", "number", "boolean"]}
_HALF = r"\s*[aApP]\.?\s?[mM]\.?"
CLOCK_TIME = text_like(rf"\d{{1,4}}([:hH][0-5]\d(:[0-5]\d(\.\d+)?)?({_HALF})?|{_HALF})")
FLAG_FORMS = (
    {"enum": [0, 1]},
    text_like(any_case(["true", "false", "yes", "no", "on", "off", "t", "f", "y", "n", "0", "1"])),
)
NUMBER_PATTERNS = {
    "integer": r"\d[\d_]*(\.0*)?",
    "number": r"(\d[\d_]*\.?[\d_]*|\.\d[\d_]*)([eE][-+]?\d+)?",
}
