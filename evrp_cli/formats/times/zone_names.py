"""The names of time zones."""

from difflib import get_close_matches
from functools import cache
from typing import Annotated
from zoneinfo import available_timezones

from pydantic import AfterValidator

from evrp_cli.model.errors import shown


def _known_zone(name: str) -> str:
    if name not in _zones():
        close = get_close_matches(name, _zones(), n=1) or [z for z in _zones() if z.endswith(f"/{name}")]
        cure = f"did you mean {close[0]}?" if close else "expected a name such as Europe/Berlin"
        raise ValueError(f"{shown(name)} is no time zone; {cure}")
    return name


@cache
def _zones() -> list[str]:
    return sorted(available_timezones())


ZoneName = Annotated[str, AfterValidator(_known_zone)]
