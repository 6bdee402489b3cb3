"""The blocks whose keys are paths into an instance: dotted, nested, or some of each."""

from collections.abc import Iterator
from copy import deepcopy
from typing import NamedTuple

from evrp_cli.formats.files.clock import takes_hours
from evrp_cli.formats.json_schema.model_schema import NULL, Schema, allow
from evrp_cli.formats.json_schema.scalar_schemas import CLOCK_TIME
from evrp_cli.formats.json_schema.site_schema import SITE, cell_of, headings_of
from evrp_cli.formats.sites.columns import COLUMNS

_ANY_NAME = ".+"


class _Step(NamedTuple):
    """One part of a path."""

    name: str
    pattern: str  # the name itself, unless others may stand in its place
    value: Schema
    under: list["_Step"]


class Paths:
    """Describes the blocks of one schema, and adds to its definitions what they refer to."""

    def __init__(self, schema: Schema, instance: Schema, solver: Schema) -> None:
        self._definitions: Schema = schema["$defs"]
        self._definitions |= instance["$defs"]
        columns = [_Step(name, headings_of(name), cell_of(name), []) for name in COLUMNS if name != "id"]
        site = _Step("ID", _ANY_NAME, NULL, columns)
        steps = self._steps({"properties": instance["properties"] | {"solver": deepcopy(solver)}})
        self._top = [step._replace(under=[site]) if step.name == "sites" else step for step in steps]

    def fixed(self, with_solver: bool = True) -> Schema:
        return self._block("set", [step for step in self._top if with_solver or step.name != "solver"])

    def swept(self, unswept: str) -> Schema:
        self._definitions["Range"]["properties"]["step"]["not"] = {"const": 0}
        hours = self._definitions["RangeOfHours"] = deepcopy(self._definitions["Range"])
        for bound in hours["properties"].values():
            allow(bound, CLOCK_TIME)
        block = self._block("sweep", self._top)
        self._definitions[f"sweep.{unswept}"] = {"not": {}}
        return block

    def uncertain(self) -> Schema:
        hours = self._definitions["DistributionOfHours"] = deepcopy(self._definitions["Distribution"])
        for numbers in hours["properties"].values():
            allow(numbers["anyOf"][0]["items"], CLOCK_TIME)
        steps = [step for step in self._top if step.name not in ("solver", "generate")]
        return self._block("uncertain", self._quantities(steps))

    def _quantities(self, steps: list[_Step]) -> list[_Step]:
        """The steps that lead to a key which takes any number."""
        pruned = (step._replace(under=self._quantities(step.under)) for step in steps)
        return [step for step in pruned if step.under or self._takes_a_number(step)]

    def _takes_a_number(self, step: _Step) -> bool:
        """Whatever takes a name takes a number too, so those are told apart by their bounds."""
        cell = self._definitions.get(step.value.get("$ref", "").rpartition("/")[2], step.value)
        return any("number" in form.get("type", ()) and "maximum" in form for form in self._forms(cell))

    def _steps(self, schema: Schema) -> list[_Step]:
        forms = list(self._forms(schema))
        values: dict[tuple[str, str], list[Schema]] = {}
        for form in forms:
            for key, value in form.get("properties", {}).items():
                known = values.setdefault((key, key), [])
                known += [value] * (value not in known)
        named = [form["additionalProperties"] for form in forms if form.get("additionalProperties")]
        if named:
            values["NAME", _ANY_NAME] = named[:1]
        elif items := [form["items"] for form in forms if "items" in form]:
            values["ITEM", r"[1-9]\d*"] = items[:1]
        merged = {key: found[0] if len(found) == 1 else {"anyOf": found} for key, found in values.items()}
        return [_Step(*key, value, self._steps(value)) for key, value in merged.items()]

    def _forms(self, schema: Schema) -> Iterator[Schema]:
        """The alternatives, with references followed. No path leads into a listed site."""
        if "$ref" in schema and not schema["$ref"].startswith(SITE):
            model = self._definitions[schema["$ref"].rpartition("/")[2]]
            yield model | {"properties": model.get("properties", {}) | schema.get("properties", {})}
        elif members := schema.get("anyOf") or schema.get("oneOf"):
            for member in members:
                yield from self._forms(member)
        else:
            yield schema

    def _block(self, path: str, steps: list[_Step]) -> Schema:
        block: Schema = {"type": "object", "properties": {}, "patternProperties": {}}
        for chain in _chains(steps):
            dotted = ".".join(step.name for step in chain)
            entry = self._entry(f"{path}.{dotted}", chain[-1])
            if all(step.name == step.pattern for step in chain):
                block["properties"][dotted] = entry
            else:
                pattern = r"\.".join([*(step.pattern for step in chain[:-1]), _as_last(chain[-1])])
                block["patternProperties"][f"^{pattern}$"] = entry
        return block | {"additionalProperties": False}

    def _entry(self, path: str, step: _Step) -> Schema:
        if path not in self._definitions:
            entry = {key: value for key, value in step.value.items() if key != "default"}
            allow(entry, NULL)  # unsets the key
            if path.startswith("sweep."):
                values = {"type": "array", "minItems": 1, "items": {"anyOf": entry["anyOf"]}}
                steps = {"$ref": "#/$defs/RangeOfHours" if takes_hours(step.name) else "#/$defs/Range"}
                entry["anyOf"] = [values, steps]
            elif path.startswith("uncertain."):
                drawn = {"$ref": "#/$defs/Distribution" + "OfHours" * takes_hours(step.name)}
                entry["anyOf"] = [drawn] if self._takes_a_number(step) else []
            if step.under:
                entry["anyOf"].append(self._block(path, step.under))
            self._definitions[path] = entry
        return {"$ref": f"#/$defs/{path}"}


def _chains(steps: list[_Step]) -> Iterator[tuple[_Step, ...]]:
    for step in steps:
        yield (step,)
        yield from ((step, *chain) for chain in _chains(step.under))


def _as_last(step: _Step) -> str:
    """A name may hold dots, but it ends where a key under it begins."""
    if step.pattern != _ANY_NAME or not step.under:
        return step.pattern
    return rf"(?!.+\.({'|'.join(inner.pattern for inner in step.under)})(\.|$)).+"
