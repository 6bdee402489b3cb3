"""What to say about an unknown key. A wrong hint is worse than none: following it sets another rule."""

import re
from collections.abc import Iterable
from typing import NamedTuple, Self

from evrp_cli.formats.settings.missing_rules import missing_rule, rule_named_otherwise

# The words that may end a key, by what they measure. People mix up kW and kWh, so those are one.
_UNIT_WORDS = {
    "time": "h hr hrs hour hours min mins minute minutes s sec secs seconds day days time duration",
    "length": "km kms m mi mile miles 100km m2 distance",
    "length time": "kmh kph kmph mph ms",
    "mass": "t ton tons tonne tonnes kg kgs g lb lbs weight",
    "volume": "l litre litres liter liters gal gallon m3 cbm ft3",
    "energy": "kwh wh mwh kw w",
    "": "per in 100 pct percent share soc deg eur usd gbp capacity",
}
_MEASURES = {word: measures.split() for measures, words in _UNIT_WORDS.items() for word in words.split()}


class _Key(NamedTuple):
    """`driver_cost_per_h` has the stem `driver cost`, and measures time."""

    words: list[str]
    stem: list[str]
    measures: set[str]

    @classmethod
    def of(cls, key: str) -> Self:
        spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", key[:100])  # camelCase, but not kWh
        words = re.findall(r"[^\W_]+", spaced.lower())
        stem, measures = list(words), set()
        while stem and stem[-1] in _MEASURES:
            measures.update(_MEASURES[stem.pop()])
        return cls(words, stem, measures)


def key_hint(key: str, known: Iterable[str]) -> str:
    """The rule that the model lacks, or else the key that was meant, or else all the keys."""
    choices, typed = list(known), _Key.of(key)
    elsewhere = rule_named_otherwise(typed.words, choices)
    is_about_driving = "after_driving_h" in choices and "driving" in typed.words  # a limit that a break has
    if not is_about_driving and (rule := missing_rule(typed.words, choices)):
        return rule
    keys = {choice: _Key.of(choice) for choice in choices}
    if meant := [choice for choice in choices if _may_mean(typed, keys[choice])]:
        nearest = min(meant, key=lambda choice: _edits("".join(typed.words), "".join(keys[choice].words)))
        # break_h: 0.5 needs more than another name, and a prize is no slip for price_per_kwh.
        is_close = typed.stem == keys[nearest].stem or _is_slip(key, nearest, 2)
        if not elsewhere or (is_close and nearest != "break"):
            return f"did you mean {nearest}?"
    return elsewhere or f"expected one of: {', '.join(choices)}"


def _may_mean(typed: _Key, key: _Key) -> bool:
    if key.measures and not typed.measures <= key.measures:
        return False  # cost_per_h is not cost_per_km, nor max_kg max_km
    if _is_slip("".join(typed.words), "".join(key.words), 1) or sorted(typed.words) == sorted(key.words):
        return True
    if key.stem in ([], ["max"]):  # the unit is all that such a key says
        return typed.stem == key.stem and typed.measures == key.measures
    if "".join(typed.stem) == "".join(key.stem):
        return True
    # Word by word, so that a long shared part cannot outweigh the word that differs.
    return len(typed.stem) == len(key.stem) and all(
        _is_slip(ours, theirs, 2 if len(theirs) > 6 else 1)
        for ours, theirs in zip(typed.stem, key.stem, strict=True)
    )


def _is_slip(typed: str, word: str, most_edits: int) -> bool:
    return typed == word or (max(len(typed), len(word)) > 2 and _edits(typed, word) <= most_edits)


def _edits(first: str, second: str) -> int:
    """How many letters must be added, dropped, changed or swapped with the next."""
    rows = [list(range(len(second) + 1))]
    for i, ours in enumerate(first, start=1):
        row = [i]
        for j, theirs in enumerate(second, start=1):
            fewest = min(row[-1] + 1, rows[-1][j] + 1, rows[-1][j - 1] + (ours != theirs))
            if i > 1 and j > 1 and (ours, theirs) == (second[j - 2], first[i - 2]):
                fewest = min(fewest, rows[-2][j - 2] + 1)
            row.append(fewest)
        rows.append(row)
    return rows[-1][-1]
