"""Sites listed in an instance, and its `columns`, from the names and units that the site reader knows."""

from collections.abc import Sequence

from evrp_cli.formats.files.cells import NO_VALUE_MARKS
from evrp_cli.formats.files.limits import MAX_SITES
from evrp_cli.formats.json_schema.model_schema import NULL, Schema, parts_of
from evrp_cli.formats.json_schema.scalar_schemas import CLOCK_TIME, NAME, any_case, text_like
from evrp_cli.formats.sites.columns import (
    COLUMN_OF_HEADING,
    COLUMNS,
    MONEY_COLUMNS,
    TEXT_COLUMNS,
    main_column,
)
from evrp_cli.formats.sites.notation import RANGES
from evrp_cli.formats.sites.records import KIND_OF_WORD
from evrp_cli.formats.sites.units import UNIT_OF_SPELLING, UNITS, own_unit, unit_of
from evrp_cli.model.fields import LARGEST_NUMBER

SITE = "#/$defs/Site"
_PUNCTUATION = r"[\W_]*"
_NUMBER = r"[.,]?\d[\d.,'’\s]*([eE][-+]?\d+)?"
_CURRENCY = r"\s*[$£€¥₩₹]?\s*"
_DATE_TIME = text_like(r"\d{4}-\d\d-\d\d[ T]\d.*|\d\d?[./-]\d\d?[./-]\d{2,4},?\s+\d.*")
_EMPTY = (NULL, text_like(any_case(NO_VALUE_MARKS)))


def describe_sites(schema: Schema) -> None:
    """Fill in every list of sites. The models only mark one, by its columns, and say which are required."""
    for part in list(parts_of(schema)):
        site = part.get("items", {})
        if site.get("properties", {}).keys() >= {*COLUMNS}:
            required = [{"$ref": f"{SITE}.has.{column}"} for column in site["required"]]
            schema["$defs"] |= {f"Site.has.{column}": _has(column) for column in site["required"]}
            part |= {"items": {"allOf": [{"$ref": SITE}, *required]}, "maxItems": MAX_SITES}
    schema["$defs"] |= {f"Site.{column}": _cell(column) for column in COLUMNS}
    schema["$defs"]["Site"] = {
        "type": "object",
        "properties": {column: cell_of(column) for column in COLUMNS},
        "patternProperties": {f"^{headings_of(column)}$": cell_of(column) for column in COLUMNS},
        "additionalProperties": {"not": {"type": ["object", "array"]}},
    }
    # A schema cannot look the headings up, so with keep_columns a site may have any further key.
    known = {"anyOf": [{"pattern": f"^{headings_of(column)}$"} for column in COLUMNS]}
    schema["$defs"]["Site.known"] = {"items": {"propertyNames": known}}
    schema["if"] = {"required": ["keep_columns"]}
    schema["else"] = {"properties": {key: {"$ref": f"{SITE}.known"} for key in ("sites", "extra_sites")}}


def describe_columns(columns: Schema, names: Sequence[str]) -> None:
    source = columns["additionalProperties"]
    columns["additionalProperties"] = False
    columns["properties"] = {
        column: {"anyOf": [NAME, source | {"properties": {"unit": _unit(main_column(column))}}]}
        for column in names
    }


def cell_of(column: str) -> Schema:
    return {"$ref": f"{SITE}.{column}"}


def headings_of(column: str) -> str:
    """A pattern for the column's name and its synonyms."""
    return _loosely([name for name, meant in COLUMN_OF_HEADING.items() if meant == column])


def _loosely(names: list[str]) -> str:
    return _PUNCTUATION + any_case(names, _PUNCTUATION)


def _has(column: str) -> Schema:
    lacks_it = {"propertyNames": {"not": {"pattern": f"^{headings_of(column)}$"}}}
    return {"anyOf": [{"required": [column]}, {"not": lacks_it}]}


def _cell(column: str) -> Schema:
    if column == "id":
        return NAME | {"pattern": r"\S"}
    if column == "kind":
        return {"anyOf": [{"enum": sorted({*KIND_OF_WORD.values()})}, text_like(_loosely([*KIND_OF_WORD]))]}
    if column == "window":
        return {"anyOf": [{"type": "string", "pattern": r"\d"}, *_EMPTY]}
    if column in TEXT_COLUMNS:
        return {"anyOf": [NAME, NULL, {"type": "array", "items": {"anyOf": [NAME, NULL]}}]}
    return {"anyOf": [*_figures(column), *_EMPTY]}


def _figures(column: str) -> list[Schema]:
    lowest, highest = RANGES.get(column, (0, LARGEST_NUMBER))
    units = UNITS[main_column(column)]
    unit = own_unit(column)
    number = ("[-+−]?" if lowest < 0 else r"\+?") + _NUMBER
    if column in MONEY_COLUMNS:
        text = rf"{_CURRENCY}{number}{_CURRENCY}(/\s*{any_case(['kwh'])})?"
    else:
        text = f"{number}{any_case([unit.replace('deg', '°')])}?"
    forms = [{"type": "number", "minimum": lowest, "maximum": highest}, text_like(text)]
    if unit == "h":
        forms.append(CLOCK_TIME)
    if "date-time" in units:
        forms.append(_DATE_TIME)
    if column == "latest_h":
        forms.append(text_like(any_case(["inf", "infinity", "∞"])))
        forms.append({"type": "number", "exclusiveMinimum": 1e308})  # .inf, which JSON cannot write
    return forms


def _unit(column: str) -> Schema:
    if column not in UNITS:
        return NULL
    forms: list[Schema] = [{"enum": [*UNITS[column], None]}]
    if column in MONEY_COLUMNS:  # any currency, but not for each MWh
        return {"anyOf": [*forms, {"type": "string", "not": {"pattern": any_case(["mwh"])}}]}
    spellings = [spelling for spelling in (*UNITS[column], *UNIT_OF_SPELLING) if unit_of(column, spelling)]
    edge = r"[()\[\] .]*"
    return {"anyOf": [*forms, text_like(f"{edge}{any_case(['in '])}?{any_case(spellings)}{edge}")]}
