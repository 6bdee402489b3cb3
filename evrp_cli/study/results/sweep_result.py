"""A sweep's result, and its rows: summary.csv, runs.csv and the other CSV files."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any

from evrp_cli.formats.settings.presentation import CLASS, SOLVER_PREFIX, Presentation
from evrp_cli.model.plan import DAY_FIGURES, Costs
from evrp_cli.study.results.aggregates import (
    ALL,
    BreakEvenCounts,
    GroupResult,
    Quartiles,
    Record,
    SettingResult,
)
from evrp_cli.study.results.data_table import Table
from evrp_cli.study.results.fleet_result import PRICE_KEY, BreakEven, Cell, FleetResult, KeyBreakEven
from evrp_cli.study.results.future_result import (
    FutureResult,
    futures_table,
    robustness_table,
    sensitivity_table,
)

if TYPE_CHECKING:
    import pandas as pd

COST_COLUMNS = ("total_cost", *Costs._fields)
PLAN_COLUMNS = (*COST_COLUMNS, "distance_km", "emissions_kg", "vehicles")
SPREAD_COLUMNS = ("best", "median", "worst", "mean", "std", "ci95_low", "ci95_high", "share_at_best")
DRIVER_COLUMNS = "courier", "courier_orders", "break_h"  # last, so that the earlier columns keep their places
CAP_FIELDS = "cap_price_per_kg", "least_emissions_kg"
RUN_COLUMNS = ("total_cost", "distance_km", "emissions_kg", "vehicles", "iterations", "seconds", "error")
_GROUP_FIGURES = ("cost_gap", "emissions_gap", "cost_change", "emissions_change", "break_even")


@dataclass(frozen=True, kw_only=True, repr=False)
class StudyResult:
    """A sweep's outcome. It comes from

    - `study.sweep.run_experiment(experiment, out, *, store=None, jobs=None, scheduler=None, observer=None)`,
      given `study.experiment.load_experiment(path, overrides=None)`, or from
    - `study.sweep.load_study(out)`, which solves nothing.
    """

    name: str
    # Each axis is a tuple of keys that move together; most have one.
    axes: tuple[tuple[str, ...], ...]
    cells: tuple[Cell, ...]
    break_evens: tuple[BreakEven, ...] = ()
    share_plans: bool = True
    # Distinct replications: run by this call, found in the store, raised an exception, and not run yet.
    solved: int = 0
    reused: int = 0
    failed: int = 0
    missing: int = 0
    fixed: dict[str, Any] = field(default_factory=dict)  # the experiment's `set`
    key_break_evens: tuple[KeyBreakEven, ...] = ()
    presentation: Presentation = field(default_factory=Presentation)
    # The swept keys that make other instances, such as generate.seed, and those that move with them.
    instance_keys: tuple[str, ...] = ()
    setting_results: tuple[SettingResult, ...] = ()
    group_results: tuple[GroupResult, ...] = ()
    future_results: tuple[FutureResult, ...] = ()

    def __repr__(self) -> str:
        solved, swept = sum(cell.plan is not None for cell in self.cells), ", ".join(self.swept_keys)
        return (
            f"<StudyResult {self.name}: {len(self.cells):,} cells, {solved:,} with a plan; "
            f"fleets: {', '.join(self.fleets)}; swept: {swept or 'nothing'}>"
        )

    @property
    def swept_keys(self) -> tuple[str, ...]:
        return tuple(key for axis in self.axes for key in axis)

    @cached_property
    def setting_keys(self) -> tuple[str, ...]:
        """The swept keys under which the same instances are solved again."""
        return tuple(key for key in self.swept_keys if key not in self.instance_keys)

    @cached_property
    def solver_keys(self) -> tuple[str, ...]:
        """Those of the solver, unless they move together with a key of the instance."""
        own = (axis for axis in self.axes if all(key.startswith(SOLVER_PREFIX) for key in axis))
        return tuple(key for axis in own for key in axis)

    @property
    def group_keys(self) -> tuple[str, ...]:
        """Those of `group_by` that divide the instances. Any other has its own rows in any case."""
        return tuple(key for key in self.presentation.group_by if key in (CLASS, *self.instance_keys))

    @cached_property
    def instance_count(self) -> int:
        keys = self.instance_keys
        return len({(cell.instance_name, repr([cell.values[key] for key in keys])) for cell in self.cells})

    @cached_property
    def fleets(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(cell.fleet for cell in self.cells))

    @cached_property
    def summary(self) -> pd.DataFrame:
        """One row per cell and fleet."""
        return summary_table(self).frame()

    @cached_property
    def runs(self) -> pd.DataFrame:
        """One row per replication that was run."""
        return runs_table(self).frame()

    @cached_property
    def break_even(self) -> pd.DataFrame:
        """One row per pair of fleets and combination of the swept keys other than the price."""
        return break_even_table(self).frame()

    @cached_property
    def break_even_keys(self) -> pd.DataFrame:
        """One row per crossing of two fleets along a swept key other than the carbon price."""
        return key_break_even_table(self).frame()

    @cached_property
    def comparison(self) -> pd.DataFrame:
        """One row per setting of the solver but the baseline."""
        return comparison_table(self).frame()

    @cached_property
    def groups(self) -> pd.DataFrame:
        """One row per group of instances, setting, and fleet against another."""
        return groups_table(self).frame()

    @cached_property
    def futures(self) -> pd.DataFrame:
        """One row per future and cell."""
        return futures_table(self.future_results).frame()

    @cached_property
    def robustness(self) -> pd.DataFrame:
        """One row per cell, over all its futures."""
        return robustness_table(self.future_results).frame()

    @cached_property
    def sensitivity(self) -> pd.DataFrame:
        """One row per uncertain key, instance and combination of the swept keys."""
        return sensitivity_table(self.future_results).frame()


def summary_table(study: StudyResult) -> Table:
    columns = (
        *("cell", "instance", *study.swept_keys, "fleet", "feasible", *PLAN_COLUMNS),
        *("borrowed", "borrowed_from", "replications", "feasible_replications", "failed_replications"),
        *(*SPREAD_COLUMNS, "mean_seconds", "reason", *DAY_FIGURES, "vehicles_by_type"),
        *("vehicles_by_depot", "trips", "status", "lower_bound", "proved", "proof_limit", "combined"),
        *(CAP_FIELDS if any(cell.cap for cell in study.cells) else ()),
        *DRIVER_COLUMNS,
    )
    return Table(columns, map(summary_row, study.cells))


def runs_table(study: StudyResult) -> Table:
    def rows() -> Iterator[dict[str, Any]]:
        for cell in study.cells:
            for run in cell.replications if cell.owns_its_runs else ():
                yield _place(cell) | {key: getattr(run, key) for key in ("seed", "feasible", *RUN_COLUMNS)}

    return Table(("cell", "instance", *study.swept_keys, "fleet", "seed", "feasible", *RUN_COLUMNS), rows())


def break_even_table(study: StudyResult) -> Table:
    others = (key for key in study.swept_keys if key != PRICE_KEY)
    own = (
        "fleet",
        "against",
        "price_per_kg",
        "outcome",
        "in_swept_range",
        "settled",
        "cost_per_tonne_avoided",
        "ties",
        "proved_from",
        "proved_to",
    )
    rows = (
        {"instance": found.instance_name, **found.values, **{key: getattr(found, key) for key in own}}
        for found in study.break_evens
    )
    return Table(("instance", *others, *own), rows)


def key_break_even_table(study: StudyResult) -> Table:
    found = study.key_break_evens
    others = (key for key in study.swept_keys if any(key in one.values for one in found))
    own = (
        "fleet",
        "against",
        "outcome",
        "value",
        "cheaper_below",
        "cheaper_above",
        "in_swept_range",
        "settled",
    )
    rows = (
        {"instance": one.instance_name, **one.values, "key": ", ".join(one.keys)}
        | {column: getattr(one, column) for column in own}
        for one in found
    )
    return Table(("instance", *others, "key", *own), rows)


def comparison_table(study: StudyResult) -> Table:
    rows = (one.values | one._asdict() for one in study.setting_results)
    return Table((*study.solver_keys, *SettingResult._fields[1:]), rows)


def groups_table(study: StudyResult) -> Table:
    columns = (
        *(*study.group_keys, *study.setting_keys, "fleet", "against", "instances", "win_share"),
        *(*Record._fields, "unopposed_wins", "close_wins"),
        *(column for figure in _GROUP_FIGURES for column in _quartile_columns(figure)),
        *(f"break_even_{outcome}" for outcome in BreakEvenCounts._fields),
        *("mean_gap_percent", "feasible_share"),
    )
    everything = dict.fromkeys(study.group_keys, ALL)
    return Table(columns, (everything | _group_row(one) for one in study.group_results))


def _quartile_columns(figure: str) -> list[str]:
    unit = "per_kg" if figure == "break_even" else "percent"
    return [f"{figure}_instances", *(f"{figure}_{part}_{unit}" for part in Quartiles._fields[1:])]


def _group_row(one: GroupResult) -> dict[str, Any]:
    row = one.group | one.values | one.record._asdict()
    row |= {key: getattr(one, key) for key in ("fleet", "against", "instances")}
    row |= {"mean_gap_percent": one.mean_gap_percent, "feasible_share": one.feasible_share}
    if one.against is None:  # there is nothing to win
        row |= dict.fromkeys(("wins", "ties", "losses"))
    else:
        row |= {"unopposed_wins": one.unopposed_wins, "close_wins": one.close_wins}
        row["win_share"] = one.record.wins / one.instances
    for figure in _GROUP_FIGURES:
        row |= zip(_quartile_columns(figure), getattr(one, figure) or (), strict=False)
    if one.break_even_counts:
        row |= {f"break_even_{outcome}": count for outcome, count in one.break_even_counts._asdict().items()}
    return row


def bound_fields(result: FleetResult) -> dict[str, Any]:
    limit = result.bound.limit if result.bound else None
    return {"lower_bound": result.lower_bound, "proved": result.proved, "proof_limit": limit}


def cap_fields(result: FleetResult) -> dict[str, Any]:
    return {name: getattr(result, name) for name in CAP_FIELDS}


def _place(cell: Cell) -> dict[str, Any]:
    return {"cell": cell.number, "instance": cell.instance_name, **cell.values, "fleet": cell.fleet}


def summary_row(cell: Cell) -> dict[str, Any]:
    row = _place(cell) | {
        "feasible": cell.plan is not None,
        "status": cell.status,
        "borrowed": cell.borrowed_from is not None,
        "borrowed_from": cell.borrowed_from,
        "combined": cell.combined,
        "replications": len(cell.replications),
        "feasible_replications": sum(run.feasible for run in cell.replications),
        "failed_replications": sum(run.error is not None for run in cell.replications),
        "reason": "; ".join(cell.reasons) or None,
        **bound_fields(cell),
        **cap_fields(cell),
    }
    if plan := cell.plan:
        figures = (plan.total_cost, *plan.costs, plan.distance_km, plan.emissions_kg, plan.vehicles)
        row |= zip(PLAN_COLUMNS, figures, strict=True)
        row |= {figure: getattr(plan, figure) for figure in DAY_FIGURES}
        row["vehicles_by_type"] = ", ".join(f"{name}: {used}" for name, used in plan.vehicles_by_type.items())
        row["vehicles_by_depot"] = ", ".join(
            f"{name} at {depot}: {used}"
            for depot, there in plan.vehicles_by_depot.items()
            for name, used in there.items()
        )
        row["trips"] = plan.trips
        row |= zip(DRIVER_COLUMNS, (plan.costs.courier, len(plan.by_courier), plan.break_h), strict=True)
    if cell.statistics:
        row |= {key: getattr(cell.statistics, key) for key in (*SPREAD_COLUMNS, "mean_seconds")}
    return row
