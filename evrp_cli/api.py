"""The Python API: what the commands do, with results as objects, frames, figures and files."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from os import PathLike
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING, Any

from evrp_cli.formats.exports import SCHEDULE_COLUMNS, schedule_rows
from evrp_cli.formats.files.cells import name_in
from evrp_cli.formats.files.in_memory import InMemory
from evrp_cli.formats.instance import load_instance
from evrp_cli.formats.plan_file import plans_in, read_plans
from evrp_cli.formats.plan_json import plan_to_json
from evrp_cli.model.errors import InputError
from evrp_cli.model.evaluate import evaluate
from evrp_cli.model.instance import Instance
from evrp_cli.model.plan import Plan
from evrp_cli.report.assumptions import warn_of_assumptions
from evrp_cli.report.solve_folder import prepare_solve_folder, write_solve
from evrp_cli.study.data_table import Table
from evrp_cli.study.experiment import load_experiment
from evrp_cli.study.fleet_result import SolveResult
from evrp_cli.study.invest import run_investment
from evrp_cli.study.investment.decision import Decision
from evrp_cli.study.investment.investment_file import load_investment
from evrp_cli.study.solve import solve_instance, solver_settings
from evrp_cli.study.sweep import run_experiment

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure


Source = str | Path | Mapping[str, Any]

# The keys whose files may be given as a DataFrame or an array.
_TABLE_KEYS = ("sites", "travel.distance_matrix", "travel.time_matrix")


def load(path: Source, overrides: Mapping[str, Any] | None = None) -> Instance:
    """Read a YAML instance, a benchmark file, or a mapping with a YAML instance's keys.

    `overrides` maps dotted paths to values, like `--set`. In either, `sites` and the matrices may be
    DataFrames or arrays.
    """
    if not isinstance(path, str | PathLike | Mapping):
        raise InputError(
            f"load takes a file's name or a mapping of an instance's keys, not {type(path).__name__}"
        )
    return load_instance(_plain(path, "") if isinstance(path, Mapping) else path, _plain(overrides, ""))


def solve(
    instance: Instance | Source,
    fleets: str | Iterable[str] | None = None,
    *,
    jobs: int | None = None,
    **solver: Any,
) -> SolveResult:
    """Solve for each fleet, by default each vehicle type. Further keywords are those of a `solver` block."""
    instance = _loaded(instance)
    names = [fleets] if isinstance(fleets, str) else fleets
    result = solve_instance(instance, names, solver_settings({}, **_plain(solver)), jobs=jobs)
    warn_of_assumptions(instance, result.plans.values())
    return result


def check(instance: Instance | Source, plan: Any, fleet: str | None = None) -> Plan:
    """Cost a plan and list the rules that it breaks, as `evrp check` does.

    `plan` is a file, a Plan, a list of routes that are lists of site ids, or such lists by vehicle type.
    """
    instance = _loaded(instance)
    if isinstance(plan, str | PathLike):
        found = read_plans(Path(plan), instance, fleet)
    else:
        found = plans_in({"results": [_as_result(plan)]}, "plan", instance, fleet)
    if len(found) > 1:
        raise InputError(
            f"{plan}: holds plans for {', '.join(name for name, _ in found)}; choose one with fleet="
        )
    costed = evaluate(instance, *found[0])
    warn_of_assumptions(instance, [costed])
    return costed


def to_frame(result: Plan | SolveResult) -> pd.DataFrame:
    """One row for each stop, with the columns of schedule.csv."""
    rows = (row for plan in _plans_of(result) for row in schedule_rows(plan))
    return Table(SCHEDULE_COLUMNS, rows).frame()


def plot_routes(result: Plan | SolveResult, instance: Instance | None = None) -> Figure:
    """The map of each plan, side by side. A lone Plan needs its instance too."""
    from evrp_cli.report.charts.canvas import drawn
    from evrp_cli.report.charts.route_charts import map_title, maps_chart

    plans, instance = _plans_of(result), result.instance if isinstance(result, SolveResult) else instance
    if instance is None:
        raise InputError("a plan does not know its sites' positions; call plot_routes(plan, instance)")
    if not plans or instance.network.coordinates is None:
        raise InputError(
            f"there is no map, since {'the sites have no positions' if plans else 'there is no plan'}"
        )
    return drawn(maps_chart("routes", "", [(instance, plan, map_title(instance, plan)) for plan in plans]))


def save(result: SolveResult, out: str | Path) -> list[Path]:
    """Write what `evrp solve --out` writes, and return the files."""
    if not isinstance(result, SolveResult):
        raise InputError(f"save takes what solve returned, not {type(result).__name__}")
    prepare_solve_folder(Path(out))
    return write_solve(result, Path(out))


def sweep(
    experiment: str | Path,
    overrides: Mapping[str, Any] | None = None,
    *,
    out: str | Path | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
) -> pd.DataFrame:
    """Run an experiment and return the rows of summary.csv.

    With `out`, the runs and the report are kept there as `evrp sweep` keeps them. Without it, nothing is.
    """
    loaded = load_experiment(experiment, _plain(overrides))
    if out is None:
        with TemporaryDirectory(prefix="evrp-") as scratch:
            return run_experiment(loaded, scratch, jobs=jobs, scheduler=scheduler).summary
    from evrp_cli.report.build import write_report

    return run_experiment(loaded, out, jobs=jobs, scheduler=scheduler, report=write_report).summary


def invest(
    investment: str | Path,
    overrides: Mapping[str, Any] | None = None,
    *,
    out: str | Path | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
) -> Decision:
    """Find which vehicles to own. With `out`, the runs and the report are kept as by `evrp invest`."""
    loaded = load_investment(investment, _plain(overrides))
    if out is None:
        with TemporaryDirectory(prefix="evrp-") as scratch:
            return run_investment(loaded, scratch, jobs=jobs, scheduler=scheduler)
    from evrp_cli.report.investment.decision_page import write_decision_report

    return run_investment(loaded, out, jobs=jobs, scheduler=scheduler, report=write_decision_report)


def _loaded(instance: Instance | Source) -> Instance:
    return instance if isinstance(instance, Instance) else load(instance)


def _plans_of(result: Plan | SolveResult) -> list[Plan]:
    if not isinstance(result, Plan | SolveResult):
        raise InputError(f"expected a Plan or what solve returned, not {type(result).__name__}")
    return [result] if isinstance(result, Plan) else list(result.plans.values())


def _as_result(plan: Any) -> dict[str, Any]:
    if isinstance(plan, Plan):
        return plan_to_json(plan)
    by_type = _plain(plan) if isinstance(plan, Mapping) else {None: _plain(plan)}
    if not all(
        isinstance(routes, list) and all(isinstance(r, list) for r in routes) for routes in by_type.values()
    ):
        raise InputError('plan: expected routes such as [["a", "b"], ["c"]], or such lists by vehicle type')
    routes = (
        (name, list(map(name_in, stops))) for name, its_routes in by_type.items() for stops in its_routes
    )
    return {"routes": [{"vehicle": name, "stops": stops} for name, stops in routes]}


def _plain(value: Any, path: str | None = None) -> Any:
    """Arrays, ranges and NumPy numbers, which notebooks are full of, as the values that YAML would give.

    With a `path` into an instance, its tables stay as they are.
    """
    if path in _TABLE_KEYS and (hasattr(value, "shape") or (path != "sites" and isinstance(value, list))):
        return InMemory(value, path)
    if isinstance(value, Mapping):
        paths = {key: None if path is None else f"{path}.{key}".lstrip(".") for key in value}
        return {key: _plain(inner, paths[key]) for key, inner in value.items()}
    if isinstance(value, list | tuple | range):
        return [_plain(inner, path and f"{path}.item") for inner in value]
    if isinstance(value, Path):
        return str(value)
    is_cell = path is not None and path.startswith(("sites.", "extra_sites."))
    if is_cell and str(value) in ("nan", "NaT", "<NA>") and not isinstance(value, str):
        return None
    return value.tolist() if hasattr(value, "tolist") else value
