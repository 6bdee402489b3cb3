"""What a series may hold, and the headings and units by which each is known."""

import re
import unicodedata
from collections.abc import Callable
from typing import NamedTuple

_KWH = {"wh": 1e-3, "kwh": 1.0, "mwh": 1e3}
_KG = {"g": 1e-3, "kg": 1.0, "t": 1e3, "tonne": 1e3, "lb": 0.45359237}
_KW = {"w": 1e-3, "kw": 1.0, "kva": 1.0, "mw": 1e3}
_HUNDREDTHS = {"p", "pence", "c", "ct", "cts", "cent", "¢", "öre", "øre", "ore", "rp", "gr", "eurocent"}
_CURRENCIES = {"€": "EUR", "£": "GBP", "euro": "EUR", "p": "GBP", "pence": "GBP"}
_CODES = "eur gbp usd chf sek nok dkk pln czk huf ron cad aud nzd cny jpy inr"
_CURRENCIES |= {code: code.upper() for code in _CODES.split()}
_PER_ENERGY = re.compile(r"(?P<top>.*?)(?:/|\bper\b) ?(?P<energy>[km]?wh)\b")


class Unit(NamedTuple):
    factor: float  # turns a value into the unit of its key
    currency: str = ""


class Quantity(NamedTuple):
    noun: str
    words: str  # a pattern for the headings that suggest it
    unit_in: Callable[[str], Unit | None]
    examples: tuple[str, str]
    usual_below: float  # a typical value above this hints at a wrong unit
    may_be_negative: bool = False


def plain(text: str) -> str:
    """In lower case, with CO₂ as co2 and underscores as spaces."""
    return " ".join(unicodedata.normalize("NFKC", text).casefold().replace("_", " ").split())


def _per_energy(text: str) -> tuple[list[str], float] | None:
    """The words above the line, and the kWh below it."""
    if not (found := _PER_ENERGY.match(plain(text))):
        return None
    top = re.sub(r"co2[ -]?(eq?)?", " ", found["top"])
    return [word if word in _HUNDREDTHS else word.removesuffix("s") for word in _words(top)], _KWH[found[2]]


def _words(text: str) -> list[str]:
    return re.findall(r"[^\W\d]+|[€£$¢]", text)


def _price_unit(text: str) -> Unit | None:
    if not (parts := _per_energy(text)) or _emission_unit(text):
        return None
    words, kwh = parts[0][-2:], parts[1]
    currency = next((_CURRENCIES[word] for word in words if word in _CURRENCIES), "")
    return Unit((1 if _HUNDREDTHS.isdisjoint(words) else 0.01) / kwh, currency)


def _emission_unit(text: str) -> Unit | None:
    words, kwh = _per_energy(text) or ([], 1.0)
    return Unit(_KG[words[-1]] / kwh) if words and words[-1] in _KG else None


def _power_unit(text: str) -> Unit | None:
    return next((Unit(_KW[word]) for word in reversed(_words(plain(text))) if word in _KW), None)


QUANTITIES = {
    "price_per_kwh": Quantity(
        "prices",
        r"price|preis|prix|prijs|precio|value|cost|\brate|tarif",
        _price_unit,
        ("EUR/MWh", "p/kWh"),
        float("inf"),
        may_be_negative=True,
    ),
    "grid_kg_per_kwh": Quantity(
        "emissions", r"intensit|co2|emission", _emission_unit, ("g/kWh", "kg/kWh"), 2
    ),
    "grid_kw": Quantity("limits", r"limit|power|capacity|available", _power_unit, ("kW", "MW"), float("inf")),
}
