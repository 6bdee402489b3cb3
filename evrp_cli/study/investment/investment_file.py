"""Load an investment file and apply the command line's changes to it."""

from collections.abc import Mapping
from copy import deepcopy
from pathlib import Path
from typing import Any

from evrp_cli.formats.investment import InvestmentFile, Ownership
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
    - `solver.NAME`, or a path into the instance. A day's own `set` still wins over that.
    """
    path, document = study_document(path, "investment")
    data = deepcopy(document)
    if not isinstance(data, dict):
        raise InputError(f"{path}: expected an investment, with keys such as instance, years, days and own")
    for key, kind, command in (("vehicles", "instance", "solve"), ("sweep", "experiment", "sweep")):
        if key in data and "own" not in data:
            raise InputError(f"{path}: this is an {kind}, not an investment; run it with `evrp {command}`")
    overrides = overrides or {}
    data |= {key: deepcopy(value) for key, value in overrides.items() if key in InvestmentFile.model_fields}
    data["set"] = dotted_settings(block_of(data, "set", path))
    for day in _days(data):
        day["set"] = dotted_settings(day["set"]) if isinstance(day.get("set"), dict) else day.get("set")
    for key, value in overrides.items():
        if key not in InvestmentFile.model_fields:
            _override(data, key, value, path)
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


def _days(data: dict[str, Any]) -> list[dict[str, Any]]:
    return (
        [day for day in data["days"] if isinstance(day, dict)] if isinstance(data.get("days"), list) else []
    )


def _override(data: dict[str, Any], key: str, value: Any, path: Path) -> None:
    section, _, rest = key.partition(".")
    if section == "days":
        _override_day(_days(data), rest, value)
    elif section in ("own", "baseline"):
        block = data[section] = block_of(data, section, path)
        name, _, field = rest.rpartition(".")
        if section == "own" and rest not in block and (name in block or field in Ownership.model_fields):
            block[name] = block_of(block, name, path)
            block, rest = block[name], field
        if value is None:
            block.pop(rest, None)
        else:
            block[rest] = value
    else:
        data["set"][key.removeprefix("set.")] = value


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
