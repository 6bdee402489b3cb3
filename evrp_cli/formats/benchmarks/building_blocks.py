"""What the benchmark formats share: lines of fields, and vehicles that cost their distance."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from evrp_cli.formats.files.cells import NumberStyle, number_in
from evrp_cli.formats.sites.records import Record
from evrp_cli.model.errors import InputError


class Line(NamedTuple):
    number: int
    text: str

    def record(self, columns: Sequence[str], place: str) -> Record:
        fields = self.text.split()
        if len(fields) != len(columns):
            raise InputError(
                f"{place}, line {self.number}: expected {len(columns)} values ({', '.join(columns)}), "
                f"found {len(fields)}"
            )
        return Record(f"line {self.number}", dict(zip(columns, fields, strict=True)))


def filled_lines(text: str) -> list[Line]:
    lines = (Line(number, line.strip()) for number, line in enumerate(text.split("\n"), start=1))
    return [line for line in lines if line.text and not line.text.startswith("#")]


def amount(text: str, place: str, *, positive: bool = False) -> float:
    try:
        value = number_in(text, NumberStyle())
    except ValueError as error:
        raise InputError(f"{place}: {error}") from None
    if value < 0 or (positive and value == 0):
        raise InputError(f"{place}: must be {'more than' if positive else 'at least'} 0, found {value:g}")
    return value


def fuel_vehicles(payload: float, **limits: Any) -> dict[str, Any]:
    free = {"price_per_l": 0, "kg_per_l": 0, "l_per_km": 0}
    return {"fuel": {"drive": "fuel", "payload_t": payload, "cost_per_km": 1, **free, **limits}}


def electric_vehicles(payload: float, battery: float, per_km: float, **charging: Any) -> dict[str, Any]:
    vehicle = {"drive": "electric", "payload_t": payload, "cost_per_km": 1}
    energy = {"battery_kwh": battery, "kwh_per_km": per_km, "price_per_kwh": 0, "grid_kg_per_kwh": 0}
    return {"electric": vehicle | energy | {"charging": {"policy": "full", **charging}}}
