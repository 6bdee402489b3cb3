"""Load an investment file and apply the command line's changes to it."""

from collections.abc import Mapping
from copy import deepcopy
from pathlib import Path
from typing import Any

from evrp_cli.formats.investment import InvestmentFile, Ownership
from evrp_cli.formats.settings.uncertain import with_uncertain_overrides
from evrp_cli.formats.settings.validation import validate
from evrp_cli.model.errors import InputError, suggestion
from evrp_cli.search.settings import SolverSettings
from evrp_cli.study.experiment import (
    StudyFile,
    block_of,
    dotted_settings,
    label_inline_instances,
    split_solver,
    study_document,
)


class Investment(StudyFile[InvestmentFile]):
    pass


def load_investment(
    path: str | Path | Mapping[str, Any], overrides: Mapping[str, Any] | None = None
) -> Investment:
    """Read an investment. Each override is one of

    - a key of the file, such as `years`, `own.electric.purchase` or `baseline.diesel`;
    - `days.NAME.per_year` or `days.NAME.set.KEY`, where a day's number may stand for its name;
    - `connections.N.KEY`, `own.TYPE.have.N.KEY`, `changes.N.from_year` or `changes.N.set.KEY`, where N
      counts from 1;
    - `growth.KEY` or `uncertain.KEY`;
    - `solver.NAME`, or a path into the instance. A day's own `set` still wins over that.
    """
    path, document = study_document(path, "investment")
    data = deepcopy(document)
    if not isinstance(data, dict):
        raise InputError(f"{path}: expected an investment, with keys such as instance, years, days and own")
    for key, kind, command in (("vehicles", "instance", "solve"), ("sweep", "experiment", "sweep")):
        if key in data and "own" not in data:
            raise InputError(f"{path}: this is an {kind}, not an investment; run it with `evrp {command}`")
    data, overrides = with_uncertain_overrides(data, overrides or {}, str(path))
    data |= {key: deepcopy(value) for key, value in overrides.items() if key in InvestmentFile.model_fields}
    data["set"] = dotted_settings(block_of(data, "set", path))
    data["growth"] = dotted_settings(block_of(data, "growth", path))
    if isinstance(data.get("changes"), dict):
        data["changes"] = [data["changes"]]
    for item in (*_items(data, "days"), *_items(data, "changes")):
        item["set"] = dotted_settings(item["set"]) if isinstance(item.get("set"), dict) else item.get("set")
    for key, value in overrides.items():
        if key not in InvestmentFile.model_fields:
            override(data, key, value, path)
    data["set"], solver = split_solver(data["set"])
    data["solver"] = block_of(data, "solver", path) | solver
    if validate(SolverSettings, data["solver"], f"{path}: solver").prove:
        raise InputError(
            f"{path}: solver.prove: an investment has no bounds; prove one day with `evrp solve`"
        )
    inline = label_inline_instances(data)
    given = {
        key: value
        for key, value in data.items()
        if value is not None or key not in InvestmentFile.model_fields
    }
    return Investment(path, validate(InvestmentFile, given, str(path)), inline)


def _items(data: dict[str, Any], key: str) -> list[dict[str, Any]]:
    return [item for item in data[key] if isinstance(item, dict)] if isinstance(data.get(key), list) else []


def override(data: dict[str, Any], key: str, value: Any, path: Path) -> None:
    """Change one value of an investment's document. None removes it."""
    section, _, rest = key.partition(".")
    if section == "days":
        _override_day(_items(data, "days"), rest, value)
    elif section == "connections":
        _override_item(data, section, section, rest, value, "{grid_kw: 17}")
    elif section == "changes":
        _override_item(data, section, section, rest, value, "{from_year: 4, set: {carbon.price_per_kg: 0.1}}")
    elif section == "own" and ".have." in rest:
        name, _, rest = rest.rpartition(".have.")
        terms = block_of(block_of(data, "own", path), name, path)
        _override_item(
            terms, "have", f"own.{name}.have", rest, value, "{count: 2, worth: 9000, years_left: 3}"
        )
    elif section in ("own", "baseline", "growth"):
        block = data[section] = block_of(data, section, path)
        name, _, field = rest.rpartition(".")
        if section == "own" and rest not in block and (name in block or field in Ownership.model_fields):
            block[name] = block_of(block, name, path)
            block, rest = block[name], field
        _put(block, rest, value)
    else:
        data["set"][key.removeprefix("set.")] = value


def _put(block: dict[str, Any], key: str, value: Any) -> None:
    if value is None:
        block.pop(key, None)
    else:
        block[key] = value


def _override_item(block: dict[str, Any], name: str, path: str, rest: str, value: Any, example: str) -> None:
    listed = block.get(name)
    items = enumerate([listed] if isinstance(listed, dict) else listed if isinstance(listed, list) else (), 1)
    known = {str(number): one for number, one in items if isinstance(one, dict)}
    number, _, key = rest.partition(".")
    if number not in known or not key:
        usual = {"connections": "purchase", "changes": "from_year", "have": "worth"}[name]
        cure = f"give a number from 1 to {len(known)} and a key, as in {path}.1.{usual}"
        empty = f"there are none; give the whole list, as in {path}=[{example}]"
        raise InputError(f"cannot set {path}.{rest}: {cure if known else empty}")
    if name == "changes" and key.startswith("set.") and isinstance(known[number]["set"], dict | None):
        known[number]["set"] = (known[number]["set"] or {}) | {key.removeprefix("set."): value}
    else:
        _put(known[number], key, value)


def _override_day(days: list[dict[str, Any]], rest: str, value: Any) -> None:
    named = {str(day.get("name")): day for day in days}
    known = {str(number): day for number, day in enumerate(days, start=1)} | named
    name = max((name for name in known if rest.startswith(f"{name}.")), key=len, default=None)
    if name is None:
        word = rest.partition(".")[0]
        cause = "add a key, such as per_year" if word in known else f"there is no day {word!r}"
        raise InputError(f"cannot set days.{rest}: {cause}; {suggestion(word, named)}")
    day, key = known[name], rest[len(name) + 1 :]
    if key.startswith("set.") and isinstance(day["set"], dict | None):
        day["set"] = (day["set"] or {}) | {key.removeprefix("set."): value}
    else:
        day[key] = value
