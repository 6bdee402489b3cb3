"""What a sweep shows over all its cases and instances: the rows of comparison.csv and groups.csv."""

from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

from evrp_cli.study.results.fleet_result import Cell

ALL = "all"  # in place of a group's values, on the rows about all instances

Verdict = Literal["better", "worse", "undecided"]
Test = Literal["wilcoxon", "mann-whitney"]


class SettingResult(NamedTuple):
    """One setting of the solver against the baseline."""

    values: dict[str, Any]  # of the swept solver keys
    wins: int
    ties: int
    losses: int
    mean_gap_percent: float | None  # None without a feasible run
    feasible_share: float | None  # None without a run
    test: Test | None  # None if it has the baseline's runs, or none
    p_value: float | None
    p_holm: float | None
    verdict: Verdict


class Quartiles(NamedTuple):
    instances: int  # how many have the figure
    q1: float
    median: float
    q3: float


class Record(NamedTuple):
    """On how many instances a fleet is the cheapest, and so on. Each instance is counted once."""

    wins: int = 0
    ties: int = 0
    losses: int = 0
    no_plan: int = 0
    undecided: int = 0  # its search, or that of a fleet which might beat it, failed or is unfinished


class Tally(NamedTuple):
    """A group's instances by their cheapest fleet. Each is counted once."""

    wins: dict[str, int]  # by fleet
    tied: int
    unanswered: int  # no fleet has a plan, or a search that failed or is unfinished leaves it open

    @property
    def instances(self) -> int:
        return sum(self.wins.values()) + self.tied + self.unanswered


class BreakEvenCounts(NamedTuple):
    """On how many instances a fleet costs no more than another from some carbon price up, and so on."""

    crossing: int = 0
    always: int = 0
    ties: int = 0  # at every price
    never: int = 0
    no_plan: int = 0


@dataclass(frozen=True, kw_only=True)
class GroupResult:
    """One fleet against another, over a group's instances at one setting of the other swept keys."""

    group: dict[str, Any]  # by key of group_by; empty for all instances
    values: dict[str, Any]  # the setting
    fleet: str
    against: str | None  # None if there is no other fleet
    first_cell: Cell = field(repr=False, compare=False)
    tally: Tally
    record: Record  # against all the other fleets; a lone fleet wins wherever it has a plan
    unopposed_wins: int  # no other fleet has a plan
    close_wins: int  # another fleet loses by less than its own replications differ
    # In percent of the other fleet's figure.
    cost_gap: Quartiles | None
    emissions_gap: Quartiles | None
    # Only for the cleaner of the two fleets. A price is 0 for `always` and `ties`, and infinite for `never`.
    break_even_counts: BreakEvenCounts | None
    break_even: Quartiles | None
    # In percent of the fleet's own figure at the first value of each swept key but the solver's.
    cost_change: Quartiles | None
    emissions_change: Quartiles | None
    # Of its runs, as in comparison.csv.
    mean_gap_percent: float | None
    feasible_share: float | None

    @property
    def instances(self) -> int:
        return sum(self.record)
