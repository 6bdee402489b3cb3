"""The Python API: what the commands do, with results as objects, frames, figures and files."""

from __future__ import annotations

import logging
from collections.abc import Iterable, Mapping
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from evrp_cli.algorithms.registry import using
from evrp_cli.formats.exports import schedule_columns, schedule_rows
from evrp_cli.formats.instance import load_instance
from evrp_cli.formats.plan_file import driven_plan, plans_in, stated_plans
from evrp_cli.model.errors import InputError
from evrp_cli.model.evaluate import evaluate
from evrp_cli.model.instance import Instance
from evrp_cli.model.plan import Plan
from evrp_cli.notebook.arguments import (
    fleets_argument,
    jobs_argument,
    overrides_argument,
    path_argument,
    plans_argument,
    routes_argument,
    source_argument,
    text_argument,
    wrong_type,
)
from evrp_cli.notebook.documents import plain
from evrp_cli.notebook.own_algorithms import OwnAlgorithms
from evrp_cli.notebook.repeats import warnings_once
from evrp_cli.notebook.studies import study_call
from evrp_cli.report.claims.assumptions import warn_of_assumptions, warn_of_front
from evrp_cli.report.solve_folder import prepare_check_folder, prepare_solve_folder, write_check, write_solve
from evrp_cli.report.trade_off.front_folder import prepare_front_folder, write_front
from evrp_cli.study import invest as investing
from evrp_cli.study import sweep as sweeping
from evrp_cli.study.experiment import SOLVER_PREFIX, Experiment, load_experiment
from evrp_cli.study.front import find_front
from evrp_cli.study.investment.decision import Decision
from evrp_cli.study.investment.investment_file import load_investment
from evrp_cli.study.results.data_table import Table
from evrp_cli.study.results.fleet_result import SolveResult
from evrp_cli.study.results.front_result import Front
from evrp_cli.study.results.sweep_result import StudyResult
from evrp_cli.study.simulation.risks import Simulation
from evrp_cli.study.simulation.trial_settings import checked_settings
from evrp_cli.study.simulation.trials import simulate_plan, warn_if_infeasible
from evrp_cli.study.solve import solve_instance, solver_settings

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure


Source = str | Path | Mapping[str, Any]

log = logging.getLogger("evrp")


def load(path: Source, overrides: Mapping[str, Any] | None = None) -> Instance:
    """Read a YAML instance, a benchmark file, or a mapping with a YAML instance's keys.

    `overrides` maps dotted paths to values, like `--set`. In either, `sites` and the matrices may be
    DataFrames or arrays.
    """
    source, overrides = source_argument("path", path, "instance"), overrides_argument(overrides)
    with warnings_once(source, overrides) as origin:
        instance = _read(source, overrides)
        origin.made(instance)
    return instance


def solve(
    instance: Instance | Source,
    fleets: str | Iterable[str] | None = None,
    *,
    jobs: int | None = None,
    plugins: Any = None,
    **solver: Any,
) -> SolveResult:
    """Solve for each fleet, by default each vehicle type. Further keywords are those of a `solver` block.

    `algorithm` may be a function of your own. `plugins` names such functions, or files that hold one.
    """
    source, names, jobs = _instance_argument(instance), fleets_argument(fleets), jobs_argument(jobs)
    own = OwnAlgorithms(plugins)
    given = own.with_names(
        {SOLVER_PREFIX + name: value for name, value in solver.items() if value is not None}
    )
    with warnings_once(source), using(own.plugins):
        instance = _loaded(source)
        result = solve_instance(instance, names, solver_settings(plain(given)), jobs=jobs)
        warn_of_assumptions(instance, result.plans.values())
    return result


def front(
    instance: Instance | Source, fleet: str | None = None, *, jobs: int | None = None, **solver: Any
) -> Front:
    """The plans that no other beats on both cost and emissions, for one fleet: by default all types together.

    Further keywords are those of a `solver` block.
    """
    source, fleet = (
        _instance_argument(instance),
        text_argument("fleet", fleet, "a name such as electric+fuel"),
    )
    given = {SOLVER_PREFIX + name: value for name, value in solver.items() if value is not None}
    with warnings_once(source):
        instance = _loaded(source)
        found = find_front(instance, fleet, solver_settings(plain(given)), jobs=jobs_argument(jobs))
        warn_of_front(found)
    return found


def check(instance: Instance | Source, plan: Any = None, fleet: str | None = None) -> Plan:
    """Cost a plan and list the rules that it breaks, as `evrp check` does.

    `plan` is a file, a Plan, a list of routes that are lists of site ids, or such lists by vehicle type.
    Left out, it is the routes as they were driven, which the instance names under `columns.route`.
    """
    source, fleet = _instance_argument(instance), text_argument("fleet", fleet, "a name such as electric")
    with warnings_once(source):
        instance = _loaded(source)
        costed = _costed(instance, plan, fleet)
        warn_of_assumptions(instance, [costed])
    return costed


def simulate(
    instance: Instance | Source,
    plan: Any,
    fleet: str | None = None,
    *,
    consumption_cv: float = 0.0,
    time_cv: float = 0.0,
    correlation: float = 0.5,
    trials: int = 1000,
    seed: int = 1,
) -> Simulation:
    """Drive a plan on many random days, as `evrp simulate` does. `plan` is whatever `check` takes."""
    source, fleet = _instance_argument(instance), text_argument("fleet", fleet, "a name such as electric")
    spread = {"consumption_cv": consumption_cv, "time_cv": time_cv, "correlation": correlation}
    settings = checked_settings(plain(spread | {"trials": trials, "seed": seed}))
    with warnings_once(source):
        instance = _loaded(source)
        costed = _costed(instance, plan, fleet)
        warn_of_assumptions(instance, [costed])
        warn_if_infeasible(costed)
        return simulate_plan(instance, costed, settings)


def to_frame(result: Plan | SolveResult, instance: Instance | None = None) -> pd.DataFrame:
    """One row for each stop, as in schedule.csv. A lone Plan needs its instance for windows and kept text."""
    plans, instance = plans_argument(result), _instance_of(result, instance)
    rows = (row for plan in plans for row in schedule_rows(plan, instance))
    return Table(schedule_columns(instance), rows).frame()


def plot_routes(result: Plan | SolveResult, instance: Instance | None = None) -> Figure:
    """The map of each plan, side by side. A lone Plan needs its instance too."""
    from evrp_cli.report.charts.canvas import drawn
    from evrp_cli.report.charts.route_charts import map_title, maps_chart

    plans, instance = plans_argument(result), _instance_of(result, instance)
    if instance is None:
        raise InputError("a plan does not know its sites' positions; call plot_routes(plan, instance)")
    if not plans or instance.network.coordinates is None:
        raise InputError(
            f"there is no map, since {'the sites have no positions' if plans else 'there is no plan'}"
        )
    return drawn(maps_chart("routes", "", [(instance, plan, map_title(instance, plan)) for plan in plans]))


def plot_front(front: Front) -> Figure:
    """Cost against emissions, as `evrp front --out` draws it."""
    from evrp_cli.report.charts.canvas import drawn
    from evrp_cli.report.trade_off.front_chart import front_chart

    if not isinstance(front, Front):
        raise wrong_type("front", "what front returned", front)
    if not front.points:
        raise InputError("there is no figure, since the front has no plan")
    return drawn(front_chart(front))


def save(result: SolveResult | Front | Plan, out: str | Path, instance: Instance | None = None) -> list[Path]:
    """Write what `--out` does for solve, front or check, and return the files. A Plan needs `instance`."""
    if isinstance(result, Plan) and (known := _instance_of(result, instance)):
        prepare_check_folder(folder := path_argument("out", out))
        return write_check(known, [result], folder)
    if not isinstance(result, SolveResult | Front):
        raise wrong_type("result", "what solve or front returned, or a Plan with its instance", result)
    folder = path_argument("out", out)
    if isinstance(result, Front):
        prepare_front_folder(folder)
        return write_front(result, folder)
    prepare_solve_folder(folder)
    return write_solve(result, folder)


def sweep(
    experiment: Source,
    overrides: Mapping[str, Any] | None = None,
    *,
    out: str | Path | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    plugins: Any = None,
) -> pd.DataFrame:
    """Run an experiment, a file or a mapping of its keys, and return the rows of summary.csv.

    With `out`, the runs and the report are kept there as `evrp sweep` keeps them. Without it, nothing is.
    """
    return _sweep(experiment, overrides, out, jobs, scheduler, plugins, keeps_futures=out is not None).summary


def run_study(
    experiment: Source,
    overrides: Mapping[str, Any] | None = None,
    *,
    out: str | Path | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    plugins: Any = None,
) -> StudyResult:
    """As `sweep`, but return the whole result, with its break-evens and its futures."""
    return _sweep(experiment, overrides, out, jobs, scheduler, plugins, keeps_futures=True)


def _sweep(
    experiment: Any, overrides: Any, out: Any, jobs: Any, scheduler: Any, plugins: Any, keeps_futures: bool
) -> StudyResult:
    with study_call("experiment", experiment, overrides, out, jobs, scheduler, plugins) as given:
        loaded = load_experiment(given.source, given.overrides)
        if loaded.config.uncertain and not keeps_futures:
            log.warning("uncertain: sweep returns no futures and keeps none without out; use run_study")
            loaded = Experiment(
                loaded.path, loaded.config.model_copy(update={"uncertain": {}}), loaded.inline
            )
        if out is None:
            return sweeping.run_experiment(loaded, given.folder, **given.where)
        from evrp_cli.report.build import write_report

        return sweeping.run_experiment(loaded, given.folder, **given.where, report=write_report)


def invest(
    investment: Source,
    overrides: Mapping[str, Any] | None = None,
    *,
    out: str | Path | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    plugins: Any = None,
) -> Decision:
    """Find which vehicles to own. With `out`, the runs and the report are kept as by `evrp invest`."""
    with study_call("investment", investment, overrides, out, jobs, scheduler, plugins) as given:
        loaded = load_investment(given.source, given.overrides)
        if out is None:
            return investing.run_investment(loaded, given.folder, **given.where)
        from evrp_cli.report.investment.decision_page import write_decision_report

        return investing.run_investment(loaded, given.folder, **given.where, report=write_decision_report)


def load_study(out: str | Path) -> StudyResult:
    """The result of the sweep in this folder, from its stored runs alone."""
    with warnings_once():
        return sweeping.load_study(path_argument("out", out))


def load_decision(out: str | Path) -> Decision:
    """The result of the investment in this folder, from its stored runs alone."""
    with warnings_once():
        return investing.load_decision(path_argument("out", out))


def _instance_argument(instance: Any) -> Instance | Source:
    return instance if isinstance(instance, Instance) else source_argument("instance", instance, "instance")


def _loaded(source: Instance | Source) -> Instance:
    return source if isinstance(source, Instance) else _read(source, {})


def _costed(instance: Instance, plan: Any, fleet: str | None) -> Plan:
    if plan is None:
        found = [driven_plan(instance, fleet)]
    elif isinstance(plan, str | PathLike):
        found = stated_plans(path_argument("plan", plan, "a file's name"), instance, fleet)
    else:
        found = plans_in({"results": [routes_argument(plan)]}, "plan", instance, fleet)
    if len(found) > 1:
        raise InputError(
            f"{plan}: holds plans for {', '.join(one.fleet for one in found)}; choose one with fleet="
        )
    return evaluate(instance, *found[0])


def _read(source: Source, overrides: Mapping[str, Any]) -> Instance:
    return load_instance(plain(source) if isinstance(source, Mapping) else source, plain(overrides))


def _instance_of(result: Plan | SolveResult, instance: Any) -> Instance | None:
    if not isinstance(instance, Instance | None):
        raise wrong_type("instance", "what load returned", instance)
    if isinstance(result, SolveResult):
        return result.instance
    for site in (*(stop.id for stop in result.stops()), *result.by_courier):
        if instance is not None and site not in instance.network.index:
            raise InputError(f"instance: it has no site {site}, so the plan is for another one")
    return instance
