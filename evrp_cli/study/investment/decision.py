"""An investment's result, with its tables as DataFrames."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

from evrp_cli.study.investment.decision_parts import Findings
from evrp_cli.study.investment.decision_rows import TABLES

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, kw_only=True, repr=False)
class Decision(Findings):
    """An investment's outcome. `best` is None if no composition has a plan for every day."""

    @cached_property
    def fleets(self) -> pd.DataFrame:
        """One row per composition."""
        return self._frame("fleets")

    @cached_property
    def break_even_keys(self) -> pd.DataFrame:
        """One row per key."""
        return self._frame("break_even_keys")

    @cached_property
    def futures(self) -> pd.DataFrame:
        """One row per future and fleet. This and the next two are empty without `uncertain`."""
        return self._frame("futures")

    @cached_property
    def robustness(self) -> pd.DataFrame:
        return self._frame("robustness")

    @cached_property
    def sensitivity(self) -> pd.DataFrame:
        return self._frame("sensitivity")

    def _frame(self, name: str) -> pd.DataFrame:
        return TABLES[name](self).frame()
