"""JSON Schemas, derived from the models that validate the files."""

from collections.abc import Iterator
from typing import Any

from pydantic import BaseModel
from pydantic.json_schema import GenerateJsonSchema

from evrp_cli.formats.experiment import ExperimentFile
from evrp_cli.formats.files.clock import takes_hours
from evrp_cli.formats.instance_document import InstanceDocument
from evrp_cli.formats.investment import InvestmentFile
from evrp_cli.formats.sites.columns import COLUMNS

_CLOCK_TIME = {"type": "string", "pattern": r"^\d+:[0-5]\d(:[0-5]\d)?$"}
_KEYWORDS = {"ge": "minimum", "gt": "exclusiveMinimum", "le": "maximum", "lt": "exclusiveMaximum"}


class _Generator(GenerateJsonSchema):
    def field_title_should_be_set(self, schema: Any) -> bool:
        return False  # "Battery Kwh" says nothing that the key does not


def instance_schema() -> dict[str, Any]:
    schema = _schema(InstanceDocument, "evrp instance")
    columns = schema["properties"]["columns"]
    columns["additionalProperties"] = {"anyOf": [{"type": "string"}, columns["additionalProperties"]]}
    columns["propertyNames"] = {"enum": list(COLUMNS)}
    for part in list(_objects(schema)):
        for key, value in part.get("properties", {}).items():
            if takes_hours(key):
                _allow_clock_times(value)
            elif key == "depots":  # ids may be numbers, and one needs no list
                one = {"type": ["string", "number"]}
                value["anyOf"] = [one, {"type": "array", "items": one}, *value["anyOf"][1:]]
    return schema


def experiment_schema(solver: type[BaseModel]) -> dict[str, Any]:
    """The solver block's model is passed in, because it belongs to the search."""
    schema = _schema(ExperimentFile, "evrp experiment")
    settings = _describe_solver(schema, solver)
    for bound in schema["$defs"]["Range"]["properties"].values():
        _allow_clock_times(bound)
    # Offered for completion; paths through a vehicle's own name cannot be listed.
    paths = list(_dotted_paths(instance_schema()))
    solver_paths = [f"solver.{key}" for key in settings]
    sweep = schema["properties"]["sweep"]
    sweep["properties"] = dict.fromkeys(paths + solver_paths, sweep["additionalProperties"])
    schema["properties"]["set"]["properties"] = dict.fromkeys(paths, {})
    return schema


def investment_schema(solver: type[BaseModel]) -> dict[str, Any]:
    schema = _schema(InvestmentFile, "evrp investment")
    _describe_solver(schema, solver)
    day = schema["$defs"]["DayEntry"]["properties"]
    day["name"]["type"] = ["string", "number"]
    for block in (schema["properties"]["set"], day["set"]):
        block["properties"] = dict.fromkeys(_dotted_paths(instance_schema()), {})
    return schema


def _describe_solver(schema: dict[str, Any], solver: type[BaseModel]) -> dict[str, Any]:
    settings: dict[str, Any] = _schema(solver, "solver")["properties"]
    schema["properties"]["solver"] |= {"properties": settings, "additionalProperties": False}
    return settings


def _schema(model: type[BaseModel], title: str) -> dict[str, Any]:
    schema = model.model_json_schema(schema_generator=_Generator)
    for part in list(_objects(schema)):
        part.pop("discriminator", None)  # OpenAPI's keyword, not JSON Schema's
        for ours, standard in _KEYWORDS.items():
            if ours in part:
                part[standard] = part.pop(ours)
    return {"$schema": _Generator.schema_dialect, **schema, "title": title}


def _objects(value: Any) -> Iterator[dict[str, Any]]:
    if isinstance(value, dict):
        yield value
        value = list(value.values())
    if isinstance(value, list):
        for item in value:
            yield from _objects(item)


def _allow_clock_times(schema: dict[str, Any]) -> None:
    number = {key: schema.pop(key) for key in list(schema) if key not in ("description", "default")}
    schema["anyOf"] = [*number.get("anyOf", [number]), _CLOCK_TIME]


def _dotted_paths(instance: dict[str, Any]) -> Iterator[str]:
    for key, value in instance["properties"].items():
        if "$ref" in value:
            section = instance["$defs"][value["$ref"].rpartition("/")[2]]
            yield from (f"{key}.{inner}" for inner in section["properties"])
        else:
            yield key
