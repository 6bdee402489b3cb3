"""A model's schema, widened to the forms of numbers, flags, names and times that are read."""

from collections.abc import Iterator
from typing import Any

from pydantic import BaseModel
from pydantic.json_schema import GenerateJsonSchema

from evrp_cli.formats.files.clock import takes_hours
from evrp_cli.formats.json_schema.scalar_schemas import (
    CLOCK_TIME,
    FLAG_FORMS,
    NAME,
    NUMBER_PATTERNS,
    text_like,
)

Schema = dict[str, Any]

NULL = {"type": "null"}
_KEYWORDS = {"ge": "minimum", "gt": "exclusiveMinimum", "le": "maximum", "lt": "exclusiveMaximum"}


class _Generator(GenerateJsonSchema):
    def field_title_should_be_set(self, schema: Any) -> bool:
        return False  # "Battery Kwh" says nothing that the key does not

    def str_schema(self, schema: Any) -> Schema:
        return super().str_schema(schema) | NAME


def model_schema(model: type[BaseModel], title: str) -> Schema:
    schema = model.model_json_schema(schema_generator=_Generator)
    for part in list(parts_of(schema)):
        part.pop("discriminator", None)  # OpenAPI's keyword, not JSON Schema's
        for ours, standard in _KEYWORDS.items():
            if ours in part:
                part[standard] = part.pop(ours)
        if part.get("type") == "boolean":
            allow(part, *FLAG_FORMS)
        elif part.get("type") in tuple(NUMBER_PATTERNS):
            _allow_quotes(part)
    for part in list(parts_of(schema)):
        for key, value in part.get("properties", {}).items():
            if takes_hours(key):
                allow(value, CLOCK_TIME)
    return {"$schema": _Generator.schema_dialect, **schema, "title": title}


def parts_of(value: Any) -> Iterator[Schema]:
    if isinstance(value, dict):
        yield value
        value = list(value.values())
    if isinstance(value, list):
        for item in value:
            yield from parts_of(item)


def allow(schema: Schema, *forms: Schema) -> None:
    """Widen the schema in place. What an editor shows of it stays on top."""
    rules = {key: schema.pop(key) for key in list(schema) if key not in ("description", "default")}
    known = rules["anyOf"] if [*rules] == ["anyOf"] else [rules]
    schema["anyOf"] = [*known, *(dict(form) for form in forms if form not in known)]


def _allow_quotes(number: Schema) -> None:
    """Bounds do not apply to text, so of a number in quotes only the sign is checked."""
    is_signed = all(number.get(bound, -1) < 0 for bound in ("minimum", "exclusiveMinimum"))
    sign = "[-+]?" if is_signed else r"\+?"
    number |= text_like(sign + NUMBER_PATTERNS[number["type"]]) | {"type": [number["type"], "string"]}
