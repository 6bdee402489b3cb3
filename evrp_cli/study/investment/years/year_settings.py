"""What `changes` and `growth` make of an investment's keys in each year. Years count from 1."""

import math
import re
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, get_args

from evrp_cli.formats.investment import DayEntry, InvestmentFile
from evrp_cli.formats.settings.validation import validate
from evrp_cli.formats.sites.columns import OTHER_UNITS
from evrp_cli.formats.snapshot import settings_to_json
from evrp_cli.model.errors import InputError, suggestion
from evrp_cli.model.instance import Instance
from evrp_cli.model.network import Site, SiteKind
from evrp_cli.study.investment.investment_file import override

_OF_FILE = ("own", "days", "connections")
_MONEY = ("purchase", "resale", "charger", "yearly", "grant")
_DIGITS = 12


def is_of_file(key: str) -> bool:
    """Otherwise it is a key of the instance."""
    return key.partition(".")[0] in _OF_FILE


def require_movable(key: str, place: str) -> None:
    section, last = key.partition(".")[0], key.rpartition(".")[2]
    if section == "own":
        allowed, cure = last in _MONEY and ".have." not in key, f"of own, only {', '.join(_MONEY)} can"
    elif section == "connections":
        allowed, cure = last in ("purchase", "yearly"), "of a connection, only purchase and yearly can"
    elif section == "days":
        allowed, cure = last == "per_year" or ".set." in key, "use days.NAME.per_year or days.NAME.set.KEY"
    else:
        allowed = section not in (*InvestmentFile.model_fields, "currency", "objective")
        cure = "it holds for the whole investment"
    if not allowed:
        raise InputError(f"{place}: {key} cannot differ from year to year; {cure}")


def changes_until(config: InvestmentFile, year: int) -> dict[str, tuple[Any, int]]:
    """The values that hold in this year, each with the year from which it does. The latest come last."""
    found: dict[str, tuple[Any, int]] = {}
    for change in sorted(config.changes, key=lambda one: one.from_year):
        for key, value in change.set.items() if change.from_year <= year else ():
            found.pop(key, None)
            found[key] = value, change.from_year
    return found


def later_headings(config: InvestmentFile) -> Iterator[str]:
    """The headings of the site table that some change maps to a column."""
    for key, value in (pair for change in config.changes for pair in change.set.items()):
        if re.fullmatch(r"columns\.\w+(\.heading)?", key):
            heading = value.get("heading") if isinstance(value, dict) else value
            if isinstance(heading, str):
                yield heading


def covers(key: str, path: str) -> bool:
    """Whether setting the key gives the path its value."""
    return key == path or (path.startswith(f"{key}.") and key != "sites")


def growth_factor(config: InvestmentFile, key: str, year: int, since: Mapping[str, tuple[Any, int]]) -> float:
    """A value that a change sets is that of the change's year, and grows from there."""
    first = max((start for changed, (_, start) in since.items() if covers(changed, key)), default=1)
    return math.pow(1 + config.growth[key], year - first)


def changes_on(config: InvestmentFile, year: int, entry: DayEntry) -> dict[str, tuple[Any, int]]:
    """Those that reach a day, by the instance's keys. What it sets itself must be changed for it."""
    changed, own = changes_until(config, year), f"days.{entry.name}.set."
    since = {key: change for key, change in changed.items() if key not in entry.set}
    return since | {key.removeprefix(own): change for key, change in changed.items() if key.startswith(own)}


def following(
    config: InvestmentFile, path: str, year: int, on: tuple[DayEntry, Instance] | None = None
) -> float:
    """What the key's value in this year gains with each unit of its value in the first, perhaps on a day."""
    since, paths = (
        changes_on(config, year, on[0]) if on else changes_until(config, year),
        [_in_main_unit(path)],
    )
    if on and path.startswith("sites."):
        named, _, column = paths[0].removeprefix("sites.").rpartition(".")
        paths += [f"sites.{site.kind}.{column}" for site in on[1].network.sites if site.id == named]

    def acts(key: str) -> bool:
        return any(covers(_in_main_unit(key), one) for one in paths)

    if any(acts(key) and start > 1 for key, (_, start) in since.items()):
        return 0.0
    return math.prod((1 + share) ** (year - 1) for key, share in config.growth.items() if acts(key))


def _in_main_unit(key: str) -> str:
    """`sites.a.demand_t` for `sites.a.demand_kg`."""
    head, _, column = key.rpartition(".")
    return f"{head}.{OTHER_UNITS[column][0]}" if key.startswith("sites.") and column in OTHER_UNITS else key


def config_in(config: InvestmentFile, year: int, place: str) -> InvestmentFile:
    """With that year's values under own, days and connections, and its changes to the instance under set."""
    data, changed = config.model_dump(), changes_until(config, year)
    for key, (value, _) in changed.items():
        data["set"].pop(key, None)  # so that it is set after all earlier ones
        if key.startswith("own."):
            _require_owned(config, key)
        override(data, key, value, Path(place))
    for key in filter(is_of_file, config.growth):
        grown = _scaled(_value_in_file(data, config, key), growth_factor(config, key, year, changed))
        override(data, key, grown, Path(place))
    return validate(InvestmentFile, data, "the investment")


def grown_on_day(config: InvestmentFile, year: int, entry: DayEntry, instance: Instance) -> dict[str, Any]:
    """The overrides that give a day its growth. A value that the day sets itself grows too."""
    since = changes_on(config, year, entry)
    grown = {}
    for key in (key for key in config.growth if not is_of_file(key)):
        for path, value in grown_values(instance, key, 1):  # one for each site, if they differ
            own = [change for changed, change in since.items() if _in_main_unit(changed) == path]
            if (factor := growth_factor(config, key, year, since | {key: own[-1]} if own else since)) != 1:
                grown[path] = _scaled(value, factor)
    return grown


def grown_values(instance: Instance, key: str, factor: float) -> Iterator[tuple[str, Any]]:
    """The overrides that multiply a key of the instance. There are none if it has no value."""
    if key.startswith("sites."):
        yield from _grown_sites(instance, key, factor)
        return
    value, rest = settings_to_json(instance), key
    while rest and value is not None:
        if isinstance(value, int | float) and rest in ("empty", "full"):
            break  # one consumption for any load
        known = {str(at): item for at, item in enumerate(value, 1)} if isinstance(value, list) else value
        known = known if isinstance(known, dict) else {}
        if (word := max((one for one in known if covers(one, rest)), key=len, default=None)) is None:
            word = rest.partition(".")[0]
            raise InputError(f"growth: {key}: there is no number named {word!r}; {suggestion(word, known)}")
        value, rest = known[word], rest[len(word) + 1 :]
    if value is not None:
        yield key, _scaled(_require_numbers(value, key), factor)


def _grown_sites(instance: Instance, key: str, factor: float) -> Iterator[tuple[str, Any]]:
    named, _, column = _in_main_unit(key).removeprefix("sites.").rpartition(".")
    network = instance.network
    if column not in Site._fields:
        raise InputError(
            f"growth: {key}: sites have no column {column!r}; {suggestion(column, Site._fields)}"
        )
    if named not in (*network.index, *get_args(SiteKind)):
        raise InputError(f"growth: {key}: there is no site {named!r}; {suggestion(named, network.index)}")
    sites = [site for site in network.sites if named == (site.id if named in network.index else site.kind)]
    values = {
        site.id: getattr(site, column) for site in sites if getattr(site, column) not in (None, math.inf)
    }
    if len(values) == len(sites) and len({*values.values()}) == 1:
        values = {named: next(iter(values.values()))}
    for name, value in values.items():
        yield f"sites.{name}.{column}", _scaled(_require_numbers(value, key), factor)


def _value_in_file(data: dict[str, Any], config: InvestmentFile, key: str) -> Any:
    section, _, rest = key.partition(".")
    owner, _, field = rest.rpartition(".")
    if section == "own":
        _require_owned(config, key)
        return data["own"][owner].get(field, 0)
    if ".set." in key:
        raise InputError(f"growth: {key}: name the instance's own key, which then grows on every day")
    known = {str(number): item for number, item in enumerate(data[section], start=1)}
    known |= {item["name"]: item for item in data[section] if "name" in item}
    if owner not in known:
        raise InputError(f"growth: {key}: {section} has no {owner!r}; {suggestion(owner, known)}")
    return known[owner].get(field, 0)


def _require_owned(config: InvestmentFile, key: str) -> None:
    if (name := key.removeprefix("own.").rpartition(".")[0]) not in config.own:
        raise InputError(f"{key}: {name!r} is not under own; {suggestion(name, config.own)}")


def _require_numbers(value: Any, key: str) -> Any:
    """One number, a consumption when empty and full, or the periods of a tariff."""
    is_number = isinstance(value, int | float) and not isinstance(value, bool)
    is_rate = isinstance(value, dict) and value.keys() == {"empty", "full"}
    is_tariff = isinstance(value, list) and all(isinstance(one, dict) and "value" in one for one in value)
    if not (is_number or is_rate or is_tariff):
        raise InputError(f"growth: {key} is not a number; give its later values under changes")
    return value


def _scaled(value: Any, factor: float) -> Any:
    if isinstance(value, list):
        return [_scaled(item, factor) for item in value]
    if isinstance(value, dict):
        scaled = ("value",) if "value" in value else value
        return value | {key: _scaled(value[key], factor) for key in scaled}
    return float(f"{value * factor:.{_DIGITS}g}")
