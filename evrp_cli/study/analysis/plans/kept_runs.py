"""Boil a search's runs down to their figures and the few plans worth keeping."""

from collections.abc import Callable, Iterable
from dataclasses import replace

from evrp_cli.model.diagnosis import explain_failure
from evrp_cli.model.evaluate import assemble, evaluate, without_needless_stops
from evrp_cli.model.instance import Carbon
from evrp_cli.model.numerics.money import rounded
from evrp_cli.model.plan import Plan, Route
from evrp_cli.search.run import Uncapped
from evrp_cli.study.analysis.envelope import Line, lower_envelope
from evrp_cli.study.analysis.plans.combination import combined_routes
from evrp_cli.study.results.fleet_result import CUT_SHORT, NOT_RUN, CapFigures, Replication
from evrp_cli.study.running.replicate import Run
from evrp_cli.study.running.search_spec import Search

# Runs pile up to this many before the poor ones are dropped.
PRUNE_AT = 200
MOST_PLANS_COMBINED = 50


class Outcome:
    """The same whatever the order in which the runs are added. Its memory hardly grows with their number."""

    def __init__(
        self, search: Search, plans_kept: int = 1, histories_kept: int = 50, keeps_progress: bool = False
    ) -> None:
        self.search = search
        self._keeps_progress = keeps_progress
        self._progress: dict[int, tuple[tuple[float, float], ...]] = {}
        self._plans_kept, self._histories_kept = plans_kept, histories_kept
        self._figures: list[Run] = []
        self._candidates: list[Run] = []
        self._vehicles: dict[int, int] = {}
        self._shortfalls_kwh: dict[int, float] = {}  # by seed, of the runs that the night cannot refill
        self._combined: Plan | None = None

    def add(self, run: Run) -> None:
        if self.search.instance.windows.early_cost_per_h > 0 and not self.search.is_current:
            run = self._without_needless_stops(run)
        keeps_history = run.seed - self.search.solver.seed < self._histories_kept
        history = run.history if keeps_history else ()
        self._figures.append(replace(run, routes=(), costed=(), history=history, progress=()))
        self._vehicles[run.seed] = len(run.routes)
        if self._keeps_progress:
            # Runs stored before release 0.3 have only shares of their budget.
            estimated = ((share * run.seconds, cost) for share, cost in run.history)
            self._progress[run.seed] = run.progress or tuple(estimated)
        if run.violations and self.search.instance.overnight and run.error is None:
            plan = self._evaluate(run)
            if plan.overnight and any(broken.rule == "overnight" for broken in plan.violations):
                self._shortfalls_kwh[run.seed] = plan.overnight.shortfall_kwh
        if run.error is None:
            self._candidates.append(replace(run, history=(), progress=()))
            if len(self._candidates) > PRUNE_AT + self._plans_kept:
                self._keep(max(self._plans_kept, MOST_PLANS_COMBINED))

    def combine(self, should_stop: Callable[[], bool] | None = None) -> None:
        """Once all runs are added: offer the best plan that their routes make together."""
        if self.search.solver.traits.combines:
            self._keep(max(self._plans_kept, MOST_PLANS_COMBINED))
            runs = [run for run in self._candidates[:MOST_PLANS_COMBINED] if run.feasible]
            costed = {route: one for run in runs for route, one in zip(run.routes, run.costed, strict=False)}
            routes = combined_routes(self.search.instance, [run.routes for run in runs], costed, should_stop)
            if routes is not None:
                self._combined = self.add_plan(routes)
        self.prune()

    def is_combined(self, plan: Plan | None) -> bool:
        return bool(plan and self._combined and plan.routes == self._combined.routes)

    def add_plan(self, routes: tuple[Route, ...]) -> Plan:
        """One that no replication found, such as a proof's. It has no part in their figures."""
        plan = evaluate(self.search.instance, self.search.fleet, routes)
        if plan.feasible:
            after_all = self.search.solver.seeds.stop
            self._candidates.append(
                Run(after_all, routes, 0, plan.costs, plan.distance_km, plan.emissions_kg, costed=plan.routes)
            )
        return plan

    def prune(self) -> None:
        self._keep(self._plans_kept)

    def _keep(self, count: int) -> None:
        """Keep the best few distinct plans, and any that would be the best at another carbon price."""
        distinct: dict[frozenset[object], Run] = {}
        for run in sorted(self._candidates, key=self._rank):
            distinct.setdefault(frozenset(run.routes), run)
        runs = list(distinct.values())
        rivals = [run for run in runs if run.feasible and self._rank(run)[:2] == self._rank(runs[0])[:2]]
        on_envelope = lower_envelope(
            [Line.of(run.costs, run.emissions_kg) for run in rivals], self.search.instance.carbon
        )
        kept = {*range(min(count, len(runs))), *on_envelope}
        self._candidates = [runs[position] for position in sorted(kept)]

    def feasible_runs(self) -> list[Run]:
        """The runs whose plans were kept, best first."""
        self.prune()
        return [run for run in self._candidates if run.feasible]

    def best_plan(self) -> Plan | None:
        """The best feasible plan, under its search's instance."""
        plans = (self._evaluate(run) for run in self.feasible_runs())
        return next((plan for plan in plans if plan.feasible), None)

    def nearest_plan(self) -> Plan | None:
        """The best plan, even if it breaks a rule."""
        return self._evaluate(min(self._candidates, key=self._rank)) if self._candidates else None

    def reasons(self) -> tuple[str, ...]:
        """Why there is no plan."""
        if self.search.obstacles:
            return self.search.obstacles
        failed = sorted((run for run in self._figures if run.error), key=lambda run: run.seed)
        if failed:
            how_many = f"{len(failed)} of {len(self._figures)} replications" if self._candidates else None
            return (f"{how_many or 'every replication'} failed: {failed[0].error}",)
        if not self._candidates:
            return (NOT_RUN,)
        nearest = min(self._candidates, key=self._rank)
        if nearest.interrupted:
            return (CUT_SHORT,)
        reasons = explain_failure(self.search.instance, self._evaluate(nearest))
        if self.search.solver.time_limit and not self.search.instance.carbon.allows(nearest.emissions_kg):
            reasons.append("the search for cleaner plans needs time, so the time limit may be too short")
        return tuple(reasons)

    def cap_figures(self, carbon: Carbon, others: Iterable[Uncapped] = ()) -> CapFigures | None:
        """`others` are further plans that need not keep the cap."""
        if carbon.cap_kg is None:
            return None
        vehicles_first = self.search.instance.objective == "vehicles-then-cost"
        own = [run.uncapped for run in self._figures if run.uncapped]
        ranks = [
            (vehicles * vehicles_first, cost + carbon.cost(kg), kg)
            for cost, kg, vehicles in (*own, *(others if own else ()))
        ]
        _, uncapped_cost, uncapped_kg = min(ranks, default=(0, None, None))
        complete = [
            run.emissions_kg
            for run in self._figures
            if run.error is None and run.violations == (not carbon.allows(run.emissions_kg))
        ]
        return CapFigures(uncapped_cost, uncapped_kg, min(complete, default=None))

    def errors(self) -> dict[int, str | None]:
        """By seed, for every run added: None unless it failed."""
        return {run.seed: run.error for run in self._figures}

    def replications(self, carbon: Carbon) -> tuple[Replication, ...]:
        """In order of seed, with the quota credited as the evaluator does it."""
        return tuple(
            self._replication(run, carbon) for run in sorted(self._figures, key=lambda run: run.seed)
        )

    def _replication(self, run: Run, carbon: Carbon) -> Replication:
        if not run.feasible:
            return Replication(
                run.seed, False, seconds=run.seconds, iterations=run.iterations, error=run.error
            )
        credit = carbon.credit
        return Replication(
            seed=run.seed,
            feasible=True,
            total_cost=run.cost_under(carbon),
            distance_km=run.distance_km,
            emissions_kg=run.emissions_kg,
            vehicles=self._vehicles[run.seed],
            seconds=run.seconds,
            iterations=run.iterations,
            history=tuple((share, cost - credit) for share, cost in run.history) if credit else run.history,
            progress=tuple((at, cost - credit) for at, cost in self._progress.get(run.seed, ())),
        )

    def _without_needless_stops(self, run: Run) -> Run:
        """Release b63368f allowed any stop at a cheaper charger."""
        instance = self.search.instance
        routes = tuple(without_needless_stops(instance, route) for route in run.routes)
        if routes == run.routes:
            return run
        plan = evaluate(instance, self.search.fleet, routes)
        run = replace(run, routes=routes, violations=len(plan.violations), costs=plan.costs, history=())
        return replace(run, distance_km=plan.distance_km, emissions_kg=plan.emissions_kg)

    def _evaluate(self, run: Run) -> Plan:
        instance, fleet = self.search.instance, self.search.fleet
        return assemble(instance, fleet, run.costed) if run.costed else evaluate(instance, fleet, run.routes)

    def _rank(self, run: Run) -> tuple[float, int, float, int]:
        if run.seed in self._shortfalls_kwh:  # nearer than a plan that leaves a customer out
            return run.violations - 0.25, 0, rounded(self._shortfalls_kwh[run.seed]), run.seed
        if not self.search.instance.carbon.allows(run.emissions_kg):
            # The nearest miss is one that breaks no other rule, and of those the one that emits least.
            return run.violations - 0.5, 0, rounded(run.emissions_kg), run.seed
        vehicles_first = self.search.instance.objective == "vehicles-then-cost"
        return run.violations, len(run.routes) if vehicles_first else 0, rounded(run.costs.total), run.seed
