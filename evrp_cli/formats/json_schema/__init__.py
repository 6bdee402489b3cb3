"""JSON Schemas that accept what loads and refuse what plainly does not.

They describe a file as an editor reads it, by YAML 1.2: `8:30` and `no` are text, and `007` is a number.
"""

from pydantic import BaseModel

from evrp_cli.formats.experiment import ExperimentFile
from evrp_cli.formats.instance_document import InstanceDocument
from evrp_cli.formats.investment import DAYS_IN_YEAR, MOST_OWNED_TYPES, InvestmentFile
from evrp_cli.formats.json_schema.model_schema import NULL, Schema, allow, model_schema, parts_of
from evrp_cli.formats.json_schema.path_schema import Paths
from evrp_cli.formats.json_schema.scalar_schemas import NAME
from evrp_cli.formats.json_schema.site_schema import describe_columns, describe_sites
from evrp_cli.formats.settings.uncertain import PARAMETERS
from evrp_cli.formats.sites.charger_table import CHARGER_COLUMNS
from evrp_cli.formats.sites.columns import COLUMNS, DRIVEN_COLUMNS
from evrp_cli.model.congestion import MOST_PERIODS
from evrp_cli.model.vehicles import MOST_CURVE_STEPS


def instance_schema() -> Schema:
    schema = model_schema(InstanceDocument, "evrp instance")
    keys, models = schema["properties"], schema["$defs"]
    describe_sites(schema)
    describe_columns(keys["columns"], (*COLUMNS, *DRIVEN_COLUMNS))
    describe_columns(models["Chargers"]["properties"]["columns"], CHARGER_COLUMNS)
    allow(keys["chargers"], {"type": "string", "minLength": 1})
    for form in keys["sites"]["anyOf"]:
        form["minItems" if form.get("type") == "array" else "minLength"] = 1
    for codes in models["Kinds"]["properties"].values():
        allow(codes, NULL)
    models["TravelDocument"]["properties"]["congestion"]["maxItems"] = MOST_PERIODS
    schema["oneOf"] = _exactly_one_of("sites", "generate")
    _describe_vehicles(schema)
    _allow_empty_keys(schema)
    return schema


def experiment_schema(solver: type[BaseModel]) -> Schema:
    """The solver block's model is passed in, because it belongs to the search."""
    schema = model_schema(ExperimentFile, "evrp experiment")
    keys = schema["properties"]
    paths = Paths(schema, instance_schema(), _describe_solver(schema, solver))
    keys["set"] |= paths.fixed()
    keys["sweep"] |= paths.swept(unswept="solver.prove")
    _describe_uncertain(schema, paths)
    for block in ("set", "sweep", "solver", "uncertain"):
        keys[block]["type"] = ["object", "null"]
    allow(keys["fleets"], NAME)
    layout = schema["$defs"]["TableLayout"]["properties"]
    for one_or_more in (keys["group_by"], layout["rows"], layout["columns"], layout["values"]):
        allow(one_or_more, {"type": "string"})
    allow(keys["tables"], {"$ref": "#/$defs/TableLayout"})
    for optional in (keys["group_by"], keys["baseline"], keys["tables"], layout["columns"]):
        allow(optional, NULL)
    return schema


def investment_schema(solver: type[BaseModel]) -> Schema:
    schema = model_schema(InvestmentFile, "evrp investment")
    keys, day = schema["properties"], schema["$defs"]["DayEntry"]["properties"]
    settings = _describe_solver(schema, solver)
    settings["properties"]["prove"] = {"description": "An investment has no bounds.", **NULL}
    paths = Paths(schema, instance_schema(), settings)
    keys["set"] |= paths.fixed()
    day["set"] |= paths.fixed(with_solver=False) | {"type": ["object", "null"]}
    day["per_year"]["maximum"] = DAYS_IN_YEAR
    keys["own"]["maxProperties"] = MOST_OWNED_TYPES
    del keys["discount_rate"]["maximum"]
    keys["discount_rate"]["exclusiveMaximum"] = 1
    allow(keys["what_if"], {"type": "string", "minLength": 1})
    _describe_years(schema, paths)
    _allow_empty_keys(schema)
    return schema


def _describe_years(schema: Schema, paths: Paths) -> None:
    """These blocks take the investment's own keys beside the instance's."""
    keys, models = schema["properties"], schema["$defs"]
    own: Schema = {r"^(own|days|connections)(\..+)?$": {}}
    change = models["Change"]["properties"]["set"]
    change |= paths.fixed(with_solver=False)
    change["patternProperties"] = change["patternProperties"] | own
    _describe_uncertain(schema, paths)
    drawn = {
        r"^(own|days|connections|growth)(\..+)?$": {"type": "object"},
        "^discount_rate$": {"type": "object"},
    }
    keys["uncertain"]["patternProperties"] = keys["uncertain"]["patternProperties"] | drawn
    share = {"type": "number", "exclusiveMinimum": -1, "exclusiveMaximum": 1}
    keys["growth"]["additionalProperties"] = {"anyOf": [share, {"$ref": "#/properties/growth"}]}
    allow(keys["changes"], {"$ref": "#/$defs/Change"})
    for form in ({"$ref": "#/$defs/OwnedToday"}, NULL):
        allow(models["Ownership"]["properties"]["have"], form)


def _describe_uncertain(schema: Schema, paths: Paths) -> None:
    distribution = schema["$defs"]["Distribution"]
    distribution["oneOf"] = _exactly_one_of(*PARAMETERS)
    for kind, names in PARAMETERS.items():
        numbers = distribution["properties"][kind]["anyOf"][0]
        numbers |= {"minItems": len(names), "maxItems": len(names)}
    schema["properties"]["uncertain"] |= paths.uncertain()


def _describe_vehicles(schema: Schema) -> None:
    """What the models check in validators of their own, which pydantic cannot describe."""
    models = schema["$defs"]
    schema["properties"]["vehicles"]["propertyNames"] = {"pattern": r"^\s*[^+\s][^+]*$"}
    for drive in ("ElectricVehicle", "FuelVehicle"):
        depots = models[drive]["properties"]["depots"]
        for form in parts_of(depots):
            if size := {"array": "minItems", "object": "minProperties"}.get(str(form.get("type"))):
                form[size] = 1
        allow(depots, NAME)
    models["ElectricVehicle"]["oneOf"] = _exactly_one_of("kwh_per_km", "physics")
    curve = models["Charging"]["properties"]["curves"]["additionalProperties"]
    curve |= {"minItems": 1, "maxItems": MOST_CURVE_STEPS}


def _exactly_one_of(*keys: str) -> list[Schema]:
    return [{"required": [key], "properties": {key: {"not": NULL}}} for key in keys]


def _describe_solver(schema: Schema, solver: type[BaseModel]) -> Schema:
    block: Schema = schema["properties"]["solver"]
    block |= {"properties": model_schema(solver, "solver")["properties"], "additionalProperties": False}
    return block


def _allow_empty_keys(schema: Schema) -> None:
    """A section whose lines are all commented out has no value."""
    for key, value in schema["properties"].items():
        if key not in schema["required"]:
            allow(value, NULL)
