"""Steps along a line of schedules, which end at the next corner of a piecewise-linear cost.

A `rate` is how fast a value changes along the line.
"""

from evrp_cli.search.kernel.compiling import inlined

AT_CORNER = 1e-10  # hours or kWh


@inlined
def nudged(value: float, rate: float) -> float:
    """A value that stands at a corner counts as past it."""
    return value + AT_CORNER * ((rate > 0) - (rate < 0))


@inlined
def until(value: float, rate: float, corner: float, step: float) -> float:
    """The step, shortened so that the value does not pass a corner ahead of it."""
    gap = corner - value
    return gap / rate if gap * rate > 0 and AT_CORNER < abs(gap) < step * abs(rate) else step


@inlined
def within(value: float, rate: float, least: float, most: float, step: float) -> float:
    if rate == 0:
        return step
    return min(step, max(0.0, ((most if rate > 0 else least) - value) / rate))
