"""Where one best cost passes another as a key moves. Each is the least of some straight lines."""

from collections.abc import Callable, Sequence
from itertools import groupby, pairwise
from typing import NamedTuple

from evrp_cli.study.analysis.envelope import clearly_less


class CostLine(NamedTuple):
    at_zero: float
    slope: float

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
    pieces = []
    for start, end in pairwise(sorted({low, high, *_corners(ours, low, high), *_corners(theirs, low, high)})):
        our_line, their_line = ours((start + end) / 2), theirs((start + end) / 2)
        first, last = (_lead(our_line.at(value), their_line.at(value)) for value in (start, end))
        if first * last < 0:
            crossing = our_line.meets(their_line)
            pieces += [Stretch(start, crossing, first), Stretch(crossing, end, last)]
        else:
            pieces.append(Stretch(start, end, first or last))
    # Rounding puts two corners a hair apart, and between them the costs would seem to tie.
    pieces = [piece for piece in pieces if piece.lead or clearly_less(piece.start / 1e3, piece.end / 1e3)]
    runs = [list(run) for _, run in groupby(pieces, lambda piece: piece.lead)]
    return [Stretch(run[0].start, run[-1].end, run[0].lead) for run in runs] or [Stretch(low, high, 0)]


def _lead(ours: float, theirs: float) -> int:
    return int(clearly_less(ours, theirs)) - int(clearly_less(theirs, ours))


def _corners(cheapest: Cheapest, low: float, high: float) -> list[float]:
    """After Eisner and Severance (1976): where two lines meet is a corner, unless a third is lower there."""
    corners, pairs = [], [(cheapest(low), cheapest(high))]
    while pairs:
        left, right = pairs.pop()
        if clearly_less(right.slope, left.slope):
            value = min(max(left.meets(right), low), high)
            between = cheapest(value)
            if clearly_less(between.at(value), min(left.at(value), right.at(value))):
                pairs += [(left, between), (between, right)]
            else:
                corners.append(value)
    return corners
