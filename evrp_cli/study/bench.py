"""Solve benchmark instances and set the results against the best known."""

import logging
import re
import statistics
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from evrp_cli.formats.benchmarks.best_known import BestKnown
from evrp_cli.formats.files.file_names import as_text
from evrp_cli.formats.instance import InstanceFile
from evrp_cli.model.errors import InputError
from evrp_cli.model.instance import Instance
from evrp_cli.model.vehicles import ElectricVehicle
from evrp_cli.search.settings import SolverSettings
from evrp_cli.study.analysis.plans.kept_runs import Outcome
from evrp_cli.study.experiment import file_name
from evrp_cli.study.instance_lists import instances_in
from evrp_cli.study.results.data_table import Table
from evrp_cli.study.results.fleet_result import FleetResult
from evrp_cli.study.running.runner import Runner
from evrp_cli.study.solve import checked_searches, fleet_result
from evrp_cli.study.storage.folder import replacing
from evrp_cli.study.storage.result_files import write_csv

log = logging.getLogger("evrp")

# Best-known distances are printed to 0.01, some rounded and some cut off.
TOLERANCE = 0.011
_LEAST_TOLERANCE = 1e-5
_LEG_STEPS = {"nearest": 1.0, "truncate-1": 0.1}
TABLE_NAME = "bench.csv"
COLUMNS = (
    *("instance", "policy", "feasible", "vehicles", "best_known_vehicles", "distance", "best_known_distance"),
    *("gap_percent", "verdict", "total_cost", "replications", "iterations", "seconds", "reason"),
    *("objective", "best_known_objective", "rounding"),
)
# How the table of any version begins.
TABLE_OPENING = ",".join(COLUMNS[: COLUMNS.index("reason") + 1])

BestKnownTable = Mapping[tuple[str, str], BestKnown]


@dataclass(frozen=True, eq=False)
class Benchmark:
    name: str
    instance: Instance
    known: BestKnown | None
    scores_service: bool = True
    doubts_rounding: bool = False

    @property
    def known_is_off_grid(self) -> bool:
        """Whether no sum of legs under this rounding could be the best-known value."""
        step, known = _LEG_STEPS.get(self.instance.travel.rounding), self.known
        prices = {
            (van.cost_per_km, van.fixed_cost, van.unit_price) for van in self.instance.vehicles.values()
        }
        value = known and (known.distance or (known.cost if prices == {(1, 0, 0)} else None))
        if not (step and value):
            return False
        prizes = (site.courier_cost or 0.0 for site in self.instance.network.sites)
        return _is_off_grid(value, step) and not any(_is_off_grid(prize, step) for prize in prizes)

    @property
    def is_comparable(self) -> bool:
        return self.known is not None and not self.doubts_rounding and not self.known_is_off_grid

    @property
    def fleet(self) -> str:
        return "+".join(self.instance.vehicles)


def _is_off_grid(value: float, step: float) -> bool:
    return abs(value / step - round(value / step)) > 1e-3


@dataclass(frozen=True)
class Score:
    benchmark: Benchmark
    result: FleetResult

    @property
    def extra_vehicles(self) -> int:
        """Over the best-known fleet, where there is one."""
        plan, known = self.result.plan, self.benchmark.known
        return plan.vehicles - known.vehicles if plan and known and known.vehicles else 0

    @property
    def objective(self) -> float | None:
        """The cost as the set's published results count it."""
        plan, instance = self.result.plan, self.benchmark.instance
        if plan is None or self.benchmark.scores_service:
            return plan.total_cost if plan else None
        service_h = {site.id: site.service_h for site in instance.network.sites if site.kind == "customer"}
        return plan.total_cost - sum(
            instance.vehicles[route.vehicle].driver_cost_per_h * service_h.get(stop.id, 0.0)
            for route in plan.routes
            for stop in route.stops
        )

    @property
    def gap_percent(self) -> float | None:
        plan, known = self.result.plan, self.benchmark.known
        if plan is None or known is None or not self.benchmark.is_comparable:
            return None
        if known.distance is not None:
            ours, best, tolerance = plan.distance_km + plan.costs.courier, known.distance, TOLERANCE
        else:
            ours, best = self.objective or 0.0, known.cost or 0.0
            # A cost may be a few hours, so it counts to as many decimals as it was printed with.
            decimals = len(repr(best).partition(".")[2])
            tolerance = min(TOLERANCE, max(_LEAST_TOLERANCE, 1.1 * 10**-decimals))
        return 100 * (ours - best) / best if abs(ours - best) > tolerance else 0.0

    @property
    def verdict(self) -> str | None:
        """Against the best known: vehicles first, if it gives them, and then distance or cost."""
        if self.gap_percent is None:
            return None if self.result.plan else self.result.status.replace("-", " ")
        difference = self.extra_vehicles or self.gap_percent
        return "equal" if difference == 0 else "better" if difference < 0 else "worse"

    def row(self) -> dict[str, Any]:
        plan, known, runs = self.result.plan, self.benchmark.known, self.result.replications
        return {
            "instance": self.benchmark.name,
            "policy": charging_policy(self.benchmark.instance),
            "feasible": plan is not None,
            "vehicles": plan and plan.vehicles,
            "best_known_vehicles": known and known.vehicles,
            "distance": plan and plan.distance_km,
            "best_known_distance": known and known.distance,
            "gap_percent": self.gap_percent,
            "verdict": self.verdict,
            "total_cost": plan and plan.total_cost,
            "replications": len(runs),
            "iterations": round(statistics.fmean(run.iterations for run in runs)) if runs else None,
            "seconds": statistics.fmean(run.seconds for run in runs) if runs else None,
            "reason": "; ".join(self.result.reasons),
            "objective": self.objective,
            "best_known_objective": known and known.cost,
            "rounding": self.benchmark.instance.travel.rounding,
        }


def load_benchmarks(
    paths: Sequence[Path], overrides: Mapping[str, Any], best_known: BestKnownTable
) -> list[Benchmark]:
    """The files named, and the instance files directly inside the folders named."""
    named = (instances_in(given, "") if given.is_dir() else [given] for given in paths)
    files = list({path.resolve(): path for some in named for path in some}.values())
    uses = Counter(file_name(as_text(path.stem)).casefold() for path in files)
    by_lower_name = {(name.casefold(), policy): known for (name, policy), known in best_known.items()}
    benchmarks = []
    for number, path in enumerate(files, start=1):
        file, stem = InstanceFile(path), as_text(path.stem)
        instance = file.resolve(overrides)
        policies = charging_policy(instance), ""
        keys = ((name.casefold(), policy) for name in (stem, instance.name) for policy in policies)
        known = next((by_lower_name[key] for key in keys if key in by_lower_name), None)
        name = stem if uses[file_name(stem).casefold()] == 1 else f"{number}-{stem}"
        benchmarks.append(
            Benchmark(name, instance, known, file.scores_service, file.doubts_rounding(overrides))
        )
        if benchmarks[-1].known_is_off_grid:
            log.warning(
                "%s: the best-known value has more decimals than legs under travel.rounding: %s can add up "
                "to, so there is no verdict; try --set travel.rounding=none",
                *(path, instance.travel.rounding),
            )
    return benchmarks


def run_benchmarks(
    benchmarks: Sequence[Benchmark], solver: SolverSettings, runner: Runner
) -> Iterator[Score]:
    """Each instance's score as soon as its last replication ends. An interrupted instance gets none."""
    if solver.prove:
        raise InputError(
            "solver.prove: bench measures the search alone; use `evrp solve FILE --prove SECONDS`"
        )
    searches = checked_searches([(benchmark.instance, benchmark.fleet) for benchmark in benchmarks], solver)
    benchmark_of = dict(zip(searches, benchmarks, strict=True))
    outcomes = {search: Outcome(search, histories_kept=0) for search in searches}
    remaining = {search: len(search.seeds) for search in searches}
    for search, benchmark in benchmark_of.items():
        if search.obstacles:
            yield Score(benchmark, fleet_result(benchmark.instance, outcomes.pop(search)))
    for (search, _), run in runner.run({search: search.seeds for search in searches}, "Benchmarks"):
        if not run.interrupted:
            outcomes[search].add(run)
            remaining[search] -= 1
            if remaining[search] == 0:
                benchmark = benchmark_of[search]
                outcomes[search].combine()
                yield Score(benchmark, fleet_result(benchmark.instance, outcomes.pop(search)))


def write_scores(scores: Sequence[Score], latest: Score, out: Path) -> None:
    """Write the table so far, and the latest plan as text that `evrp check` reads."""
    write_csv(out / TABLE_NAME, Table(COLUMNS, [score.row() for score in scores]))
    path, plan = out / "plans" / f"{file_name(latest.benchmark.name)}.txt", latest.result.plan
    path.parent.mkdir(exist_ok=True)
    if plan is None:
        path.unlink(missing_ok=True)
        return
    instance = latest.benchmark.instance
    routes = [(route.vehicle, [stop.id for stop in route.stops]) for route in plan.routes]
    # If every order goes by courier, a vehicle that stays at the depot says so.
    idle = next(iter(instance.vehicles)), [instance.network.sites[instance.network.depot].id]
    with replacing(path) as file:
        for vehicle, ids in routes or [idle]:
            words = (f'"{site_id}"' if re.search(r"[\s,;]", site_id) else site_id for site_id in ids)
            print(*([f"{vehicle}:"] if "+" in plan.fleet else []), *words, file=file)


def charging_policy(instance: Instance) -> str:
    electric = (vehicle for vehicle in instance.vehicles.values() if isinstance(vehicle, ElectricVehicle))
    return next((vehicle.charging.policy for vehicle in electric if vehicle.charging), "")
