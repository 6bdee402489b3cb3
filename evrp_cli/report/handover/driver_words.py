"""Times, loads and broken rules as a driver says them."""

import re

from evrp_cli.formats.exports import window_of
from evrp_cli.formats.files.clock import clock_text
from evrp_cli.model.network import Site
from evrp_cli.model.plan import Violation
from evrp_cli.report.words.lateness import duration
from evrp_cli.report.words.wording import sentence_case, significant

# In the evaluator's messages, hours after "at" or "until" are a time of day, and others are a duration.
_HOURS = re.compile(r"(?<= )(at |until )?(\d+(?:\.\d+)?) h\b")
_LONG_FIGURE = re.compile(r"\d+\.\d{3,}(?= kWh)")
_VERBS = ("arrives ", "leaves ", "drives ", "works ", "is out ", "ends ", "needs ")
_BREAK_KEY = re.compile(r"break\.after_\w+_h is (\d+(?:\.\d+)?)$")


def clock(hours: float) -> str:
    """Times beyond the next day run on, as in benchmark files, which count in units of their own."""
    return (
        f"{clock_text(hours - 24)} next day" if 24 * 60 < round(hours * 60) < 48 * 60 else clock_text(hours)
    )


def period(start: float, end: float) -> str:
    return "\N{EN DASH}".join(dict.fromkeys((clock(start), clock(end))))


def window(site: Site) -> str:
    opens, closes = window_of(site)
    if opens is None:
        return "" if closes is None else f"by {clock(closes)}"
    return f"from {clock(opens)}" if closes is None else period(opens, closes)


def load(tonnes: float, volume_m3: float = 0.0) -> str:
    """Empty for nothing."""
    kg = f"{1000 * tonnes:z,.1f}".removesuffix(".0")
    return ", ".join([f"{kg} kg"] * (kg != "0") + [f"{round(volume_m3, 3):g} m³"] * (volume_m3 >= 0.0005))


def broken_rule(violation: Violation, *, with_route: bool = False) -> str:
    def in_words(found: re.Match[str]) -> str:
        return found[1] + clock(float(found[2])) if found[1] else duration(float(found[2]))

    message = _HOURS.sub(in_words, _BREAK_KEY.sub(r"the limit is \1 h", violation.message))
    message = _LONG_FIGURE.sub(lambda found: significant(float(found[0])), message)
    message = "the vehicle " * message.startswith(_VERBS) + message
    place = [f"route {violation.route}"] if with_route and violation.route else []
    place += [] if violation.stop is None else [f"stop {violation.stop}"]
    return sentence_case(f"{', '.join(place)}: {message}." if place else f"{message}.")
