"""Which vehicles a site's `allowed` names, and the checks that it and `depots` name what there is."""

import re
from collections.abc import Iterable, Iterator, Mapping
from functools import lru_cache

from evrp_cli.model.errors import suggestion
from evrp_cli.model.network import Network
from evrp_cli.model.vehicles import Vehicle

DRIVES = ("electric", "fuel")


def words_of(text: str) -> tuple[str, ...]:
    return tuple(word for word in re.split(r"[\s,;+]+", text) if word)


@lru_cache(maxsize=4096)
def named_in(allowed: tuple[str, ...], type_names: tuple[str, ...]) -> tuple[str, ...]:
    """The vehicle types and drives among the words. A word that names neither stays as it is."""
    return tuple(_names(allowed, (*type_names, *DRIVES)))


def _names(words: tuple[str, ...], known: Iterable[str]) -> Iterator[str]:
    """A name may hold spaces, so the longest match wins. Case counts only where it tells names apart."""
    spellings = [(name, words_of(name)) for name in known]
    while words:
        matches = [
            (len(spelling), spelling == words[: len(spelling)], name)
            for name, spelling in spellings
            if spelling and " ".join(spelling).casefold() == " ".join(words[: len(spelling)]).casefold()
        ]
        length, _, name = max(matches, default=(1, True, words[0]))
        yield name
        words = words[length:]


def require_known_names(vehicles: Mapping[str, Vehicle], network: Network) -> None:
    known = dict.fromkeys((*vehicles, *DRIVES))
    for site in network.sites:
        for name in named_in(site.allowed, tuple(vehicles)):
            if name not in known:
                raise ValueError(
                    f"sites: allowed of {site.kind} {site.id} names {name!r}, which is no vehicle type or "
                    f"drive; {suggestion(name, known)}"
                )
    depots = [network.sites[number].id for number in network.depots]
    for name, vehicle in vehicles.items():
        for site_id in vehicle.depots or ():
            if site_id not in depots:
                cure = suggestion(site_id, depots)
                raise ValueError(f"vehicles.{name}.depots: there is no depot {site_id!r}; {cure}")
