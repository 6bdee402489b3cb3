"""The one exception that stands for bad input, and the parts of its messages."""

from collections.abc import Iterable, Sequence
from difflib import get_close_matches
from typing import Any


class InputError(ValueError):
    """Bad input. The message names the place and the cause; commands print it and exit with status 2."""


def suggestion(word: str, choices: Iterable[str]) -> str:
    """The closest valid choice as a question, or a list of the choices if none is close."""
    known = list(choices)
    if close := get_close_matches(word, known, n=1):
        return f"did you mean {close[0]}?"
    return "expected one of: " + ", ".join(known[:20]) + (", ..." if len(known) > 20 else "")


def shown(value: Any) -> str:
    """A user's value, short enough for a message."""
    if value is None:
        return "nothing"
    if isinstance(value, dict | list):
        return "a list" if isinstance(value, list) else "keys with values"
    text = str(value).lower() if isinstance(value, bool) else repr(value)
    return text if len(text) <= 60 else text[:57] + "..."


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def some(names: Sequence[str], most: int = 5) -> str:
    """The first few names, and how many more there are."""
    return ", ".join(names[:most]) + (f" and {len(names) - most} more" if len(names) > most else "")
