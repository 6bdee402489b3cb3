"""Validation errors in the user's terms: file, dotted key, cause and cure."""

import re
from typing import Any, NamedTuple, TypeVar

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from evrp_cli.formats.settings.key_hints import key_hint
from evrp_cli.formats.settings.key_paths import fields_of, types_under
from evrp_cli.model.errors import InputError, shown, suggestion

Model = TypeVar("Model", bound=BaseModel)

MAX_REPORTED = 8
_EXPECTED = {
    "float_type": "a number",
    "float_parsing": "a number",
    "int_type": "a whole number",
    "int_parsing": "a whole number",
    "int_from_float": "a whole number",
    "finite_number": "a finite number",
    "string_type": "text",
    "bool_type": "true or false",
    "bool_parsing": "true or false",
    "list_type": "a list such as [1, 2]",
    "tuple_type": "a list such as [1, 2]",
    "dict_type": "keys with values",
    "model_type": "keys with values",
    "model_attributes_type": "keys with values",
}
_BOUNDS = {
    "greater_than": "more than",
    "greater_than_equal": "at least",
    "less_than": "less than",
    "less_than_equal": "at most",
}


class _Problem(NamedTuple):
    keys: tuple[str | int, ...]
    kind: str
    cause: str


def validate(model_class: type[Model], data: Any, place: str) -> Model:
    """The data as a model, or an InputError that lists what is wrong with it."""
    try:
        return model_class.model_validate(data)
    except ValidationError as error:
        problems = _most_telling([_problem(model_class, data, details) for details in error.errors()[:200]])
    lines = [": ".join(filter(None, (place, _dotted(problem.keys), problem.cause))) for problem in problems]
    if len(lines) > MAX_REPORTED:
        lines[MAX_REPORTED:] = [f"and {len(lines) - MAX_REPORTED} more"]
    raise InputError("\n".join(lines))


def _dotted(keys: tuple[str | int, ...]) -> str:
    return "".join(f" (item {key + 1})" if isinstance(key, int) else f".{key}" for key in keys).lstrip(". ")


def _problem(model_class: type[BaseModel], data: Any, details: ErrorDetails) -> _Problem:
    """Follow the location through the data, which leaves out pydantic's names for union members."""
    keys: list[str | int] = []
    types: list[Any] = [model_class]
    siblings: list[str] = []
    location = details["loc"]
    for position, key in enumerate(location, start=1):
        if isinstance(data, dict) and key == 0 and key not in data:  # one item, given in place of a list
            types = types_under(types, [data], key)
            continue
        is_item = isinstance(data, list) and isinstance(key, int) and key < len(data)
        if is_item or (isinstance(data, dict) and key in data):
            siblings = list(fields_of(types, data))
            types, data = types_under(types, data, key), data[key]
            keys.append(key)
        elif details["type"] == "missing" and position == len(location):
            keys.append(key)
    if details["type"] == "extra_forbidden":
        return _Problem(tuple(keys), details["type"], _unknown_key(str(keys[-1]), data, siblings))
    return _Problem(tuple(keys), details["type"], _cause(details))


def _unknown_key(key: str, value: Any, known: list[str]) -> str:
    if value is None and key.isdigit():
        return "unknown key; write decimals with a point, not a comma"
    if value is None and ":" in key:
        return "unknown key; put a space after the colon"
    return f"unknown key; {key_hint(key, known)}"


def _cause(details: ErrorDetails) -> str:
    kind, value, context = details["type"], details["input"], details.get("ctx", {})
    if kind == "missing":
        return "this key is required"
    if kind in _EXPECTED:
        return f"expected {_EXPECTED[kind]}, found {shown(value)}{_number_hint(kind, value)}"
    if kind in _BOUNDS:
        return f"must be {_BOUNDS[kind]} {next(iter(context.values())):g}, found {shown(value)}"
    if kind == "literal_error":
        choices = re.findall(r"'([^']*)'", context["expected"]) or [context["expected"]]
        return f"{shown(value)} is not allowed; {suggestion(str(value).lower(), choices)}"
    if kind.startswith("union_tag"):
        tag = context["discriminator"].strip("'")
        if kind == "union_tag_not_found":
            return f"the key {tag} is required"
        choices = re.findall(r"'([^']*)'", context["expected_tags"])
        return f"{tag} {shown(context['tag'])} is not allowed; {suggestion(context['tag'].lower(), choices)}"
    if kind == "too_short":
        return "must not be empty"
    return details["msg"].removeprefix("Value error, ")


def _number_hint(kind: str, value: Any) -> str:
    if not kind.endswith("_parsing") or not isinstance(value, str):
        return ""
    if re.fullmatch(r"-?[\d.]+,[\d,.]+", value):
        return "; write decimals with a point, and no thousands separators"
    if re.fullmatch(r"[\d.]+\s*%", value):
        return "; write a share as a number from 0 to 1"
    if re.fullmatch(r"[\d.]+\s*[A-Za-z/]+", value):
        return "; leave out the unit, which the key's name gives"
    return ""


def _most_telling(problems: list[_Problem]) -> list[_Problem]:
    """One problem per key, without those that only follow from another."""
    best: dict[tuple[str | int, ...], _Problem] = {}
    for problem in problems:
        # A union reports every member; the one of the value's own type says most.
        held = best.get(problem.keys)
        if held is None or (held.kind.endswith("_type") and not problem.kind.endswith("_type")):
            best[problem.keys] = problem

    def follows_from(problem: _Problem, other: _Problem) -> bool:
        if problem.kind == "missing":
            return other.keys[:-1] == problem.keys[:-1] and other.cause.endswith(f" {problem.keys[-1]}?")
        return len(other.keys) > len(problem.keys) and other.keys[: len(problem.keys)] == problem.keys

    return [one for one in best.values() if not any(follows_from(one, other) for other in best.values())]
