"""What fleets achieved in a solve or in a sweep's cells. Every cost here comes from the plain evaluator."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any, Literal

from evrp_cli.model.instance import Instance
from evrp_cli.model.plan import Plan
from evrp_cli.model.spanning.carbon import CAP_TOLERANCE_KG
from evrp_cli.search.settings import SolverSettings as SolverSettings

PRICE_KEY = "carbon.price_per_kg"
QUOTA_KEY = "carbon.quota_kg"
SELL_KEY = "carbon.sell_price_per_kg"
CAP_KEY = "carbon.cap_kg"
# The reasons of a search that has not had its chance.
NOT_RUN = "no replication has finished"
CUT_SHORT = "the search was interrupted before it found a feasible plan"

Status = Literal["solved", "no-plan", "failed", "unfinished"]


@dataclass(frozen=True, slots=True)
class Replication:
    """One run of the search. Its figures are None unless it found a feasible plan."""

    seed: int
    feasible: bool
    total_cost: float | None = None
    distance_km: float | None = None
    emissions_kg: float | None = None
    vehicles: int | None = None
    seconds: float = 0.0
    iterations: int = 0
    # (share of the budget used, best total cost so far); a sweep keeps it for a cell's first 50 replications.
    history: tuple[tuple[float, float], ...] = ()
    # Set if the run raised an exception, as opposed to finding no plan.
    error: str | None = None
    # (seconds, best total cost so far); a sweep keeps it where it compares settings of the solver.
    progress: tuple[tuple[float, float], ...] = ()


@dataclass(frozen=True)
class Statistics:
    """Total cost over the feasible replications, before any plan is borrowed."""

    replications: int
    feasible: int
    best: float
    median: float
    worst: float
    mean: float
    # The standard deviation and the 95% interval of the mean (Student's t) need two feasible replications.
    std: float | None
    ci95_low: float | None
    ci95_high: float | None
    share_at_best: float  # of all replications
    mean_seconds: float


@dataclass(frozen=True)
class Bound:
    """What `solver.prove` showed of a fleet."""

    total_cost: float | None = (
        None  # no plan costs less; under vehicles-then-cost, none with as many vehicles
    )
    fewest_vehicles: int = 0  # no plan has fewer
    proved: bool = False  # the plan is the best to within a millionth; or, without a plan, there is none
    limit: str | None = None  # why it is not proved


@dataclass(frozen=True)
class CapFigures:
    """What the searches under `carbon.cap_kg` met on their way."""

    # Of the best plan found that need not keep the cap. None where the algorithm looks for no such plan.
    uncapped_cost: float | None
    uncapped_emissions_kg: float | None
    least_emissions_kg: float | None  # of the replications that keep every other rule


@dataclass(frozen=True, kw_only=True, repr=False)
class FleetResult:
    """One fleet's outcome. `plan` is feasible, or it is None and `reasons` say why."""

    fleet: str
    plan: Plan | None
    reasons: tuple[str, ...] = ()
    replications: tuple[Replication, ...] = ()
    statistics: Statistics | None = None  # None without a feasible replication
    interrupted: bool = False
    bound: Bound | None = None  # None unless a proof was asked for
    combined: bool = False  # the plan has routes of several replications, and beats each of them
    cap: CapFigures | None = None  # None without a cap

    @property
    def cap_price_per_kg(self) -> float | None:
        """What the cap costs for each kg that it avoids; 0 if the best plan found keeps it anyway."""
        cap, plan = self.cap, self.plan
        if plan is None or cap is None or cap.uncapped_cost is None or cap.uncapped_emissions_kg is None:
            return None
        avoided, dearer = cap.uncapped_emissions_kg - plan.emissions_kg, plan.total_cost - cap.uncapped_cost
        return dearer / avoided if avoided > CAP_TOLERANCE_KG and dearer > 0 else 0.0

    @property
    def least_emissions_kg(self) -> float | None:
        """The least found, if the cap is why there is no plan."""
        return self.cap.least_emissions_kg if self.cap and self.plan is None else None

    @property
    def lower_bound(self) -> float | None:
        return self.bound.total_cost if self.bound else None

    @property
    def proved(self) -> bool:
        return self.bound is not None and self.bound.proved

    @property
    def status(self) -> Status:
        """Only `no-plan` says anything about the instance; `failed` is a search that crashed."""
        if self.plan is not None:
            return "solved"
        if self.proved:
            return "no-plan"
        if any(run.error for run in self.replications):
            return "failed"
        return "unfinished" if {NOT_RUN, CUT_SHORT} & {*self.reasons} else "no-plan"

    def __repr__(self) -> str:
        outcome = self.plan.summary if self.plan else f"{self.status}: {'; '.join(self.reasons[:1])}"
        return f"<{self.fleet}: {outcome}{', proved' * self.proved}>"


@dataclass(frozen=True, kw_only=True)
class BreakEven:
    """The carbon price above which `fleet`, the cleaner one, is cheaper than `against`.

    - `crossing`: at `price_per_kg`.
    - `always`: `fleet` costs no more at any price, so there is no break-even.
    - `never`: `fleet` costs more at every price, so there is none either.
    - `no-plan`: one of the two has no feasible plan.
    """

    fleet: str
    against: str
    outcome: Literal["crossing", "always", "never", "no-plan"]
    price_per_kg: float | None = None
    # What `fleet` costs more, carbon trading left out, per tonne of CO2 that it emits less. It compares the
    # plans for the instance's price, in a sweep the lowest one. Negative: a saving. None: nothing is avoided.
    cost_per_tonne_avoided: float | None = None
    # The next four are set only in a sweep.
    instance_name: str = ""
    values: dict[str, Any] = field(default_factory=dict)  # the swept keys other than the price
    in_swept_range: bool | None = None
    settled: bool = True  # False if the crossing had not stopped moving when the solving ended
    # The two cost the same: above the price of a `crossing`, and at every price under `always`.
    ties: bool = False
    # The bounds prove that the two fleets' best possible plans cost the same at some price in this interval.
    proved_from: float | None = None
    proved_to: float | None = None


@dataclass(frozen=True, kw_only=True)
class KeyBreakEven:
    """A value of a swept key, other than the carbon price, at which the cheaper of two fleets changes."""

    keys: tuple[str, ...]  # several if they are swept together through the same values
    fleet: str
    against: str
    outcome: Literal["crossing", "none", "no-plan"]
    value: float | None = None
    # The fleet that is cheaper on each side, or at every value if there is no crossing. None: they tie.
    cheaper_below: str | None = None
    cheaper_above: str | None = None
    instance_name: str = ""
    values: dict[str, Any] = field(default_factory=dict)  # the other swept keys
    in_swept_range: bool | None = None
    settled: bool = True


@dataclass(frozen=True)
class Contest:
    """Which of several fleets is the cheapest at one setting."""

    cheapest: tuple[str, ...]  # several if they tie
    # The cheapest of the others, and what it costs more. None if all tie.
    rival: str | None = None
    margin: float | None = None
    # A fleet that loses by less than its own replications differ, with that loss and that spread.
    close_rival: tuple[str, float, float] | None = None
    proved: bool = False  # by the bounds, no other fleet has a plan that would change `cheapest`


@dataclass(frozen=True, kw_only=True, repr=False)
class SolveResult:
    """One instance solved for several fleets, with a break-even for each pair that has plans."""

    instance: Instance
    solver: SolverSettings
    fleets: tuple[FleetResult, ...]
    break_evens: tuple[BreakEven, ...] = ()
    contest: Contest | None = None  # None unless several fleets have a plan
    # For a mixed fleet that took the plan of a part of it, that part.
    borrowed_from: dict[str, str] = field(default_factory=dict)

    def __repr__(self) -> str:
        lines = [f"<SolveResult for {self.instance.name}", *(f"  {repr(one)[1:-1]}" for one in self.fleets)]
        if self.contest:
            lines.append(f"  cheapest: {' = '.join(self.contest.cheapest)}")
        for found in self.break_evens:
            if found.price_per_kg is not None:
                lines.append(
                    f"  break-even of {found.fleet} and {found.against}: {found.price_per_kg:.3g} per kg"
                )
        return "\n".join(lines) + ">"

    @property
    def interrupted(self) -> bool:
        return any(result.interrupted for result in self.fleets)

    @property
    def plans(self) -> dict[str, Plan]:
        """The best plan of each fleet that has one."""
        return {result.fleet: result.plan for result in self.fleets if result.plan is not None}


@dataclass(frozen=True, kw_only=True, repr=False)
class Cell(FleetResult):
    """One fleet at one combination of swept values: a row of summary.csv."""

    number: int  # counts from 1
    instance_name: str  # unique among the experiment's instances
    values: dict[str, Any]  # by dotted key, in the order of StudyResult.swept_keys
    instance: Instance
    solver: SolverSettings
    # Where the plan was found if not in this cell, such as "carbon.price_per_kg=1.25".
    borrowed_from: str | None = None
    # The number of the first cell with the same search; only that one lists the replications in runs.csv.
    solved_as: int | None = None
    instance_class: str = ""  # the start of its file's name, such as rc1

    @property
    def owns_its_runs(self) -> bool:
        return self.solved_as in (None, self.number)
