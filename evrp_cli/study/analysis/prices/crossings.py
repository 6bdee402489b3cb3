"""Where one best cost passes another as a key moves. Each is the least of some straight lines."""

from collections.abc import Callable, Sequence
from itertools import groupby
from typing import NamedTuple

from evrp_cli.study.analysis.envelope import ROUNDING, clearly_less

_HAIR = 1e-9


class CostLine(NamedTuple):
    at_zero: float
    slope: float

    @classmethod
    def through(cls, value: float, cost: float, slope: float) -> "CostLine":
        at_zero = cost - slope * value
        return cls(at_zero if abs(at_zero) > ROUNDING * abs(cost) else 0.0, slope)

    def at(self, value: float) -> float:
        return self.at_zero + self.slope * value

    def meets(self, other: "CostLine") -> float:
        return (other.at_zero - self.at_zero) / (self.slope - other.slope)


# Gives the line that is the lowest at a value. The lines themselves may be too many to list.
Cheapest = Callable[[float], CostLine]


class Stretch(NamedTuple):
    start: float
    end: float
    lead: int  # 1 where ours is cheaper, -1 where theirs is, and 0 where they tie


def cheapest_of(lines: Sequence[CostLine]) -> Cheapest:
    return lambda value: min(lines, key=lambda line: line.at(value))


def stretches(ours: Cheapest, theirs: Cheapest, low: float, high: float) -> list[Stretch]:
    """From `low` to `high`, in order. Neighbours differ in their lead."""
    pieces, pending = [], [(low, high)]
    while pending:
        start, end = pending.pop()
        bends = [_bend(cheapest, start, end) for cheapest in (ours, theirs)]
        if (split := next((bend for bend in bends if bend is not None), None)) is None:
            pieces += _of_two_lines(ours((start + end) / 2), theirs((start + end) / 2), start, end)
        elif _stays_below(ours, theirs, start, bends[0], end):
            pieces.append(Stretch(start, end, 1))
        elif _stays_below(theirs, ours, start, bends[1], end):
            pieces.append(Stretch(start, end, -1))
        else:
            pending += [(split, end), (start, split)]
    # Rounding puts two corners a hair apart, and between them the costs would seem to tie.
    pieces = [one for one in pieces if one.lead or one.end - one.start > _HAIR * max(one.end, 1e-4 * high)]
    runs = [list(run) for _, run in groupby(pieces, lambda piece: piece.lead)]
    return [Stretch(run[0].start, run[-1].end, run[0].lead) for run in runs] or [Stretch(low, high, 0)]


def _bend(cheapest: Cheapest, start: float, end: float) -> float | None:
    """Where the lines of the two ends meet, after Eisner and Severance (1976). None: one line serves both."""
    left, right = cheapest(start), cheapest(end)
    differ = clearly_less(left.at(start), right.at(start)) and clearly_less(right.at(end), left.at(end))
    return left.meets(right) if differ else None


def _stays_below(ours: Cheapest, theirs: Cheapest, start: float, our_bend: float | None, end: float) -> bool:
    """The least of some lines lies under each of them, and over the chord between its ends."""
    first, last = theirs(start).at(start), theirs(end).at(end)
    return all(
        clearly_less(
            min(ours(start).at(value), ours(end).at(value)),
            first + (last - first) * (value - start) / (end - start),
        )
        for value in (start, our_bend or start, end)
    )


def _of_two_lines(ours: CostLine, theirs: CostLine, start: float, end: float) -> list[Stretch]:
    first, last = (
        clearly_less(ours.at(value), theirs.at(value)) - clearly_less(theirs.at(value), ours.at(value))
        for value in (start, end)
    )
    if first * last < 0:
        return [Stretch(start, ours.meets(theirs), first), Stretch(ours.meets(theirs), end, last)]
    return [Stretch(start, end, first or last)]
