"""An analysis of futures, with the words in which its sentences, tables and figures speak of it."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from evrp_cli.report.words.key_names import Key
from evrp_cli.report.words.wording import grouped, margin, significant
from evrp_cli.study.uncertainty.robustness import Robustness


@dataclass(frozen=True)
class Outlook:
    found: Robustness
    keys: Mapping[str, Key]  # the uncertain ones, by path
    currency: str = ""
    noun: str = "fleet"  # what a choice is
    place: str = ""  # what sets it apart, if a study has several
    reasons: Mapping[str, str] = field(default_factory=dict)  # by choice, one reason for having no plan
    is_yearly: bool = False  # its costs are for a year and not for a day
    # Where names would be too long for a sentence, choices are letters. This is what they stand for.
    meanings: Mapping[str, str] = field(default_factory=dict)

    def called(self, choice: str) -> str:
        return f"{self.noun} {choice}" if self.meanings else f"the {choice} {self.noun}"

    @property
    def money_unit(self) -> str:
        return f"{self.currency} a year".strip() if self.is_yearly else self.currency

    def money(self, value: float) -> str:
        return f"{value:z,.0f}" if self.is_yearly and abs(value) >= 100 else margin(value)

    @property
    def leading(self) -> list[str]:
        """The two choices whose difference in cost is examined, or the only one."""
        return [self.found.choices[at] for at in self.found.ranking[:2]]

    @property
    def examined(self) -> str:
        first, *others = self.leading
        return f"the difference in cost between {first} and {others[0]}" if others else f"the cost of {first}"

    def quantity(self, path: str, value: float) -> str:
        return f"{(grouped if self.is_yearly else significant)(value, 4)} {self.keys[path].unit}".rstrip()


def percent(share: float) -> str:
    """Never 0 or 100 unless it is exactly that."""
    decimals = next((n for n in (0, 1) if 0 < round(100 * share, n) < 100 or share in (0, 1)), 2)
    return f"{100 * share:.{decimals}f}%"
