"""The API's arguments, each in the form that the code below expects, or an InputError that names it."""

from collections.abc import Iterable, Mapping
from numbers import Real
from os import PathLike, fspath
from pathlib import Path
from typing import Any

from evrp_cli.formats.files.cells import name_in
from evrp_cli.formats.plan_json import plan_to_json
from evrp_cli.model.errors import InputError
from evrp_cli.model.plan import Plan
from evrp_cli.notebook.documents import plain
from evrp_cli.study.results.fleet_result import SolveResult


def wrong_type(name: str, expected: str, value: Any) -> InputError:
    return InputError(f"{name}: expected {expected}, not {type(value).__name__}")


def path_argument(name: str, value: Any, expected: str = "a folder's name") -> Path:
    if not isinstance(value, str | PathLike) or not isinstance(text := fspath(value), str):
        raise wrong_type(name, expected, value)
    if "\0" in text:
        raise InputError(f"{name}: {text!r} holds a null character, which no file's name can")
    return Path(text)


def source_argument(name: str, value: Any, kind: str) -> Path | Mapping[str, Any]:
    if isinstance(value, Mapping):
        return _with_text_keys(name, value)
    return path_argument(name, value, f"a file's name or a mapping of an {kind}'s keys")


def overrides_argument(value: Any) -> Mapping[str, Any]:
    if not isinstance(value, Mapping | None):
        raise wrong_type("overrides", 'a mapping such as {"carbon.price_per_kg": 0.25}', value)
    return _with_text_keys("overrides", value or {})


def fleets_argument(value: Any) -> list[str] | None:
    expected = 'a name or a list of names, such as ["electric", "electric+fuel"]'
    if value is None or isinstance(value, str):
        return None if value is None else [str(value)]
    if isinstance(value, bytes) or not isinstance(value, Iterable) or getattr(value, "ndim", 1) != 1:
        raise wrong_type("fleets", expected, value)
    names = list(value)
    for name in (name for name in names if not isinstance(name, str)):
        raise wrong_type("fleets", expected, name)
    return list(map(str, names))


def text_argument(name: str, value: Any, expected: str) -> str | None:
    if not isinstance(value, str | None):
        raise wrong_type(name, expected, value)
    return None if value is None else str(value)


def jobs_argument(value: Any) -> int | None:
    if value is None:
        return None
    jobs = plain(value, "jobs")
    if isinstance(jobs, bool) or not isinstance(jobs, Real) or jobs % 1 != 0:
        raise wrong_type("jobs", "a whole number", value)
    return int(value)


def plans_argument(result: Any) -> list[Plan]:
    if not isinstance(result, Plan | SolveResult):
        raise wrong_type("result", "a Plan or what solve returned", result)
    return [result] if isinstance(result, Plan) else list(result.plans.values())


def routes_argument(plan: Any) -> dict[str, Any]:
    """As one of the results in a plan file."""
    if isinstance(plan, Plan):
        return plan_to_json(plan)
    given = plan if isinstance(plan, Mapping) else {None: plan}
    by_type = {name: plain(routes, "plan") for name, routes in given.items()}
    if not all(
        isinstance(routes, list) and all(isinstance(r, list) for r in routes) for routes in by_type.values()
    ):
        raise InputError('plan: expected routes such as [["a", "b"], ["c"]], or such lists by vehicle type')
    routes = (
        (name, list(map(name_in, stops))) for name, its_routes in by_type.items() for stops in its_routes
    )
    return {"routes": [{"vehicle": name, "stops": stops} for name, stops in routes]}


def _with_text_keys(name: str, mapping: Mapping[Any, Any]) -> Mapping[str, Any]:
    for key in (key for key in mapping if not isinstance(key, str)):
        raise InputError(f"{name}: expected keys that are text, found {key!r:.60}")
    return mapping
