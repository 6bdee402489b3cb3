"""Changes to an instance by dotted path, as `--set` and sweeps give them."""

import re
from collections.abc import Iterable
from typing import Any, get_origin

from pydantic import BaseModel

from evrp_cli.formats.files.clock import with_clock_hours
from evrp_cli.formats.files.file_names import as_text
from evrp_cli.formats.files.yaml_file import parse_yaml
from evrp_cli.formats.settings.key_hints import key_hint
from evrp_cli.formats.settings.key_paths import fields_of, types_under
from evrp_cli.model.errors import InputError, suggestion
from evrp_cli.model.vehicles import LoadRate

_OPEN_SECTIONS = ("columns.", "where.", "chargers.columns.", "chargers.where.")


def parse_overrides(assignments: Iterable[str] | None) -> dict[str, Any]:
    """`KEY=VALUE` texts as a mapping. Values are YAML, and the last one given for a key wins."""
    overrides: dict[str, Any] = {}
    for assignment in map(as_text, assignments or ()):
        key, _, text = (part.strip() for part in assignment.partition("="))
        if not key or not text:
            raise InputError(
                f"--set {assignment}: write KEY=VALUE, such as carbon.price_per_kg=0.25; null unsets a key"
            )
        overrides.pop(key, None)
        overrides[key] = parse_yaml(text, f"--set {key}", key)
    return overrides


def with_override(model_class: type[BaseModel], data: Any, path: str, value: Any) -> dict[str, Any]:
    """A copy of the document with one value changed, or removed if it is None. Untouched parts are shared."""
    return _replaced([model_class], data, "", path, with_clock_hours(path, value))


def _replaced(types: list[Any], data: Any, done: str, rest: str, value: Any) -> Any:
    if LoadRate in types and isinstance(data, int | float):
        data = {"empty": data, "full": data}
    if re.fullmatch(r"(chargers\.)?columns\.\w+\.", done) and isinstance(data, str):
        data = {"heading": data}
    if done == "chargers." and not isinstance(data, dict | None):
        data = {"file": data}
    if done.endswith(".depots."):
        return _replaced_depot_count(data, done, rest, value)
    if done.startswith("overnight.") and not (isinstance(data, list) and rest.partition(".")[0].isdigit()):
        types, data = _form_of_profile(types, data, done, rest)
    if any(get_origin(kind) is tuple for kind in types):
        return _replaced_item(types, list(data) if isinstance(data, list) else [], done, rest, value)
    changed = dict(data) if isinstance(data, dict) else {}
    is_whole_type = done == "vehicles." and isinstance(value, dict) and "drive" in value
    key = rest if is_whole_type else _next_key(types, changed, done, rest)
    if key != rest:
        under = types_under(types, changed, key)
        inner = _replaced(under, changed.get(key), f"{done}{key}.", rest[len(key) + 1 :], value)
        if value is not None or changed.get(key) is not None:
            changed[key] = inner
    elif value is None:
        changed.pop(key, None)
    else:
        changed[key] = value
    return changed


def _form_of_profile(types: list[Any], data: Any, done: str, rest: str) -> tuple[list[Any], Any]:
    """A profile of the night is a list, the keys of a file, or limits by depot, and the path says which."""
    if rest.partition(".")[0].isdigit() and done != "overnight.grid_kw.":
        return types, data
    models = [kind for kind in types if get_origin(kind) is None]
    by_depot = [kind for kind in types if get_origin(kind) is dict]
    own = fields_of(models, data).keys()
    was_file = isinstance(data, dict) and not own.isdisjoint(data)
    if by_depot and not was_file:
        return (models, None) if rest in own else (by_depot, data)
    return models, data


def _replaced_depot_count(depots: Any, done: str, depot: str, count: Any) -> dict[str, Any]:
    if not isinstance(depots, dict):
        raise InputError(
            f"cannot set {done}{depot}: {done[:-1]} gives no counts; set it whole, as in {{{depot}: 2}}"
        )
    changed = {str(site_id): value for site_id, value in depots.items()} | {depot: count}
    return {site_id: value for site_id, value in changed.items() if site_id != depot or count is not None}


def _replaced_item(types: list[Any], items: list[Any], done: str, rest: str, value: Any) -> list[Any]:
    """Items count from 1, as messages count them."""
    word, _, inner = rest.partition(".")
    if word not in map(str, range(1, len(items) + 1)):
        cure = f"name an item from 1 to {len(items)}, or set" if items else "it is empty, so set"
        raise InputError(f"cannot set {done}{rest}: {done[:-1]} is a list; {cure} the whole list")
    at = int(word) - 1
    if inner:
        items[at] = _replaced(types_under(types, items, at), items[at], f"{done}{word}.", inner, value)
    else:
        items[at : at + 1] = [] if value is None else [value]
    return items


def _next_key(types: list[Any], data: dict[str, Any], done: str, rest: str) -> str:
    by_name = any(get_origin(kind) is dict for kind in types)
    known = list(data if by_name else fields_of(types, data))
    # A vehicle's name may hold dots, so the longest match wins.
    if matches := [key for key in known if rest == key or rest.startswith(f"{key}.")]:
        return max(matches, key=len)
    word = rest.partition(".")[0]
    if (done.endswith(".curves.") and word == rest) or done in _OPEN_SECTIONS:
        return word  # a new curve, column or heading
    if by_name and done == "overnight.grid_kw.":
        return word  # a new depot
    if not known:
        raise InputError(f"cannot set {done}{rest}: {done[:-1]} has no keys under it")
    what = "key" if not by_name else "vehicle type" if done == "vehicles." else "curve"
    hint = suggestion(word, known) if by_name else key_hint(word, known)
    if done == "vehicles." and word == rest:
        hint += " (to add a type, give all its keys, drive among them)"
    raise InputError(f"cannot set {done}{rest}: there is no {what} {word!r}; {hint}")
