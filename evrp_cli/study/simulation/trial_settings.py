"""How much the days of a simulation vary, and how many are driven."""

from collections.abc import Mapping
from numbers import Real
from typing import Any, NamedTuple

from evrp_cli.model.errors import InputError, shown

MOST_CV = 2
MOST_TRIALS = 100_000
MOST_SEED = 2**63 - 1

# For each setting: its least and its greatest value, and an example.
_RANGES = {
    "consumption_cv": (0, MOST_CV, "; 0.1 means 10%"),
    "time_cv": (0, MOST_CV, "; 0.2 means 20%"),
    "correlation": (0, 1, ""),
    "trials": (1, MOST_TRIALS, ""),
    "seed": (0, MOST_SEED, ""),
}


class TrialSettings(NamedTuple):
    consumption_cv: float = 0.0
    time_cv: float = 0.0
    correlation: float = 0.5  # between the logarithms of any two legs' factors
    trials: int = 1000
    seed: int = 1

    @property
    def has_spread(self) -> bool:
        return bool(self.consumption_cv or self.time_cv)


def checked_settings(given: Mapping[str, Any], *, as_flags: bool = False) -> TrialSettings:
    """With `as_flags`, an error names the command's flag in place of the keyword."""
    values: dict[str, Any] = {}
    for key, value in given.items():
        (least, most, example), kind = _RANGES[key], type(TrialSettings._field_defaults[key])
        is_number = isinstance(value, Real) and not isinstance(value, bool)
        if not (is_number and least <= value <= most and (kind is float or value % 1 == 0)):
            name = "--" + key.replace("_", "-") if as_flags else key
            expected = f"a {'whole ' * (kind is int)}number from {least} to {most:,}"
            raise InputError(f"{name}: expected {expected}, found {shown(value)}{example}")
        values[key] = kind(abs(value))  # never a negative zero
    return TrialSettings(**values)
