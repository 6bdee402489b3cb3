"""The one exception that stands for bad input."""

from collections.abc import Iterable
from difflib import get_close_matches


class InputError(ValueError):
    """Bad input. The message names the place and the cause; commands print it and exit with status 2."""


def suggestion(word: str, choices: Iterable[str]) -> str:
    """The closest valid choice as a question, or a list of the choices if none is close."""
    known = list(choices)
    if close := get_close_matches(word, known, n=1):
        return f"did you mean {close[0]}?"
    return "expected one of: " + ", ".join(known[:20]) + (", ..." if len(known) > 20 else "")
