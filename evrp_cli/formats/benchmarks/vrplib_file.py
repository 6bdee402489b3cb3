"""The lines and sections of a VRPLIB file.

The vrplib package drops node numbers and line numbers, which ids and error messages need.
"""

from collections.abc import Container

from evrp_cli.formats.benchmarks.building_blocks import Line, amount, filled_lines
from evrp_cli.model.errors import InputError

_NOTES = {"NAME", "COMMENT", "OPTIMAL_VALUE", "DISPLAY_DATA_TYPE", "DISPLAY_DATA_SECTION", "NODE_COORD_TYPE"}


class VrplibFile:
    """The `KEY: value` lines and the sections, by upper-case name."""

    def __init__(self, text: str, place: str, supported: Container[str], types: tuple[str, ...]) -> None:
        self.place = place
        self.values: dict[str, str] = {}
        self.sections: dict[str, list[Line]] = {}
        section = None
        for line in filled_lines(text):
            if line.text.upper() == "EOF":
                break
            key, colon, value = (part.strip() for part in line.text.partition(":"))
            key, where = key.upper(), f"{place}, line {line.number}"
            if not colon and not key.endswith("_SECTION"):
                if section is None:
                    raise InputError(f"{where}: expected KEY: value or the name of a section")
                section.append(line)
            elif key not in supported and key not in _NOTES:
                raise InputError(f"{where}: {key} is not supported: the model has no such feature")
            elif key in self and key not in _NOTES:
                raise InputError(f"{where}: {key} is repeated; keep one")
            elif key.endswith("_SECTION"):
                section = self.sections[key] = []
            else:
                self.values[key], section = value, None
                if key == "TYPE":  # at once, since another problem's file has other keys too
                    self.choice(key, types)

    def __contains__(self, key: str) -> bool:
        return key in self.values or key in self.sections

    def require(self, key: str) -> None:
        if key not in self:
            raise InputError(f"{self.place}: {key} is missing")

    def number(self, key: str, *, positive: bool = True) -> float:
        self.require(key)
        return amount(self.values[key], f"{self.place}, {key}", positive=positive)

    def choice(self, key: str, allowed: tuple[str, ...]) -> str:
        value = self.values.get(key, allowed[0]).upper()
        if value not in allowed:
            raise InputError(f"{self.place}: {key} {value} is not supported; expected {', '.join(allowed)}")
        return value

    def listed(self, key: str) -> list[str]:
        return [node for line in self.sections.get(key, ()) for node in line.text.split() if node != "-1"]
