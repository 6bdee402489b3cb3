"""The values that each uncertain key may take, found by asking the reader of instances.

A key's limits depend on other keys, as a battery's does on the reserve. Asking keeps them in one place.
"""

import logging
import math
import re
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager

from evrp_cli.formats.settings.uncertain import PARAMETERS, Distribution
from evrp_cli.model.errors import InputError
from evrp_cli.study.uncertainty.sampling import Span

# Raises InputError unless the study is valid with these values.
Check = Callable[[dict[str, float]], object]

_DEVIATIONS = 7  # no draw lies farther from a normal's mean
_HALVINGS = 24
# These take a number as their text, or choose sites by it.
_NO_QUANTITY = re.compile(
    r"name|currency|sites?|day|depot|(where|columns|kinds|chargers\.(where|columns))\..*"
    r"|sites\..*\.(allowed|curve|kind)|vehicles\..*\.depots"
)
# Futures could not share plans over other chargers, and each would prepare the map extract anew.
_CHOOSE_THE_NETWORK = (
    *("chargers.within_km", "chargers.min_power_kw"),
    *("travel.vehicle_height_m", "travel.vehicle_weight_t"),
)

log = logging.getLogger("evrp")


def valid_ranges(uncertain: Mapping[str, Distribution], check: Check, place: str) -> dict[str, Span]:
    """Each key's range as far as its distribution reaches, with the other keys at their centres."""
    with _filtering_warnings(lambda record: False):
        try:
            return _ranges(uncertain, check)
        except InputError as error:
            raise InputError(f"{place}: {error}") from None


@contextmanager
def like_warnings_once() -> Iterator[None]:
    """Each future would repeat a warning with its own figures."""
    given: set[str] = set()

    def is_new(record: logging.LogRecord) -> bool:
        known = len(given)
        given.add(re.sub(r"[\d.,]+(e[-+]\d+)?", "", record.getMessage()))
        return len(given) > known

    with _filtering_warnings(is_new):
        yield


def _ranges(uncertain: Mapping[str, Distribution], check: Check) -> dict[str, Span]:
    for key in filter(_NO_QUANTITY.fullmatch, uncertain):
        raise InputError(f"uncertain.{key}: this key is not a quantity, so it cannot be drawn; sweep it")
    for key in (key for key in uncertain if key in _CHOOSE_THE_NETWORK):
        raise InputError(
            f"uncertain.{key}: this key chooses chargers or roads, so it cannot be drawn; sweep it"
        )
    centres = {key: distribution.centre for key, distribution in uncertain.items()}
    if together := _fault(check, centres):
        for key, distribution in uncertain.items():
            if fault := _fault(check, {key: centres[key]}):
                raise _refusal(key, "mean" if distribution.normal else "centre", centres[key], fault)
        raise InputError(f"uncertain: the centres of the distributions do not fit together: {together}")
    return {key: _range(key, distribution, check, centres) for key, distribution in uncertain.items()}


def _range(key: str, distribution: Distribution, check: Check, centres: dict[str, float]) -> Span:
    def fault_at(value: float) -> str | None:
        return _fault(check, centres | {key: value})

    centre, numbers = centres[key], distribution.numbers
    # A whole centre would pass for a count or for true.
    if (
        distribution.has_spread
        and (fault := fault_at(centre + 1e-3 / math.pi))
        and _wants_another_type(fault)
    ):
        raise _refusal(key, "centre", centre, fault)
    if distribution.normal:
        low, high = (_limit(fault_at, centre, centre + side * _DEVIATIONS * numbers[1]) for side in (-1, 1))
        return low, high
    for name, value in zip(PARAMETERS[distribution.kind], numbers, strict=True):
        if fault := fault_at(value):
            raise _refusal(key, f"{name} value", value, fault)
    return numbers[0], numbers[-1]


def _limit(fault_at: Callable[[float], str | None], valid: float, far: float) -> float:
    """The valid value that is nearest to `far`."""
    if not fault_at(far):
        return far
    for _ in range(_HALVINGS):
        middle = (valid + far) / 2
        valid, far = (valid, middle) if fault_at(middle) else (middle, far)
    return valid


def _fault(check: Check, values: dict[str, float]) -> str | None:
    try:
        check(values)
    except InputError as error:
        return re.sub(r"^.* \(with .*? set\): ", "", str(error).splitlines()[0])
    return None


def _wants_another_type(fault: str) -> bool:
    return bool(
        re.search(r"expected (a whole number|the name|text|true or|a list|keys with)|is not allowed", fault)
    )


def _refusal(key: str, what: str, value: float, fault: str) -> InputError:
    if fault.startswith("cannot set ") and not fault.startswith("cannot set sites."):
        return InputError(f"uncertain.{key}: {fault.partition(': ')[2]}")
    if fault.startswith(unknown := f"cannot set {key}: "):
        return InputError(f"uncertain.{key}: {fault.removeprefix(unknown)}")
    if _wants_another_type(fault):
        return InputError(
            f"uncertain.{key}: only a key that takes any number in a range can be drawn ({fault}); sweep it"
        )
    return InputError(f"uncertain.{key}: the {what}, {value:.12g}, is outside the key's valid range: {fault}")


@contextmanager
def _filtering_warnings(keeps: Callable[[logging.LogRecord], bool]) -> Iterator[None]:
    # First, so that no filter which remembers warnings counts a dropped one as given.
    log.filters.insert(0, keeps)
    try:
        yield
    finally:
        log.removeFilter(keeps)
