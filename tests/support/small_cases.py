"""A small instance, and helpers for the tests of solving and sweeping."""

import csv
import time
from collections.abc import Callable
from pathlib import Path

import yaml

# Both vans drive the same 100 km: 10 kWh against 10 litres, 5 kg against 25 kg of CO2. Without carbon trading
# electric costs 100 + 10 and fuel 50 + 20, so they break even at 40 / 20 = 2 per kg.
TINY = {
    "name": "tiny",
    "sites": [
        {"id": "depot", "kind": "depot", "x": 0, "y": 0},
        {"id": "a", "kind": "customer", "x": 0, "y": 20, "demand_t": 0.2},
        {"id": "b", "kind": "customer", "x": 30, "y": 20, "demand_t": 0.2},
        {"id": "c", "kind": "customer", "x": 30, "y": 0, "demand_t": 0.2},
    ],
    "travel": {"speed_kmh": 50},
    "carbon": {"price_per_kg": 1},
    "vehicles": {
        "electric": {
            **{"drive": "electric", "count": 1, "payload_t": 1, "fixed_cost": 100, "battery_kwh": 20},
            **{"kwh_per_km": 0.1, "price_per_kwh": 1, "grid_kg_per_kwh": 0.5},
        },
        "fuel": {
            **{"drive": "fuel", "count": 1, "payload_t": 1, "fixed_cost": 50},
            **{"l_per_km": 0.1, "price_per_l": 2, "kg_per_l": 2.5},
        },
    },
}
QUICK = {"replications": 2, "iterations": 200}
TIMINGS = ("seconds", "mean_seconds")


def write_tiny(folder: Path, **changes) -> Path:
    path = folder / "tiny.yaml"
    path.write_text(yaml.safe_dump(TINY | changes, sort_keys=False))
    return path


def write_experiment(folder: Path, sweep: dict, instance: Path | None = None, **keys) -> Path:
    """An experiment on the tiny instance, unless another is given."""
    document = {"instance": str(instance or write_tiny(folder).name), "sweep": sweep, "solver": QUICK} | keys
    path = folder / "study.yaml"
    path.write_text(yaml.safe_dump(document, sort_keys=False))
    return path


def read_rows(path: Path, without: tuple[str, ...] = TIMINGS) -> list[dict[str, str]]:
    """A CSV file, by default without its timings, which differ from run to run."""
    with path.open(encoding="utf-8", newline="") as file:
        return [{key: row[key] for key in row if key not in without} for row in csv.DictReader(file)]


def stored_runs(out: Path) -> dict[Path, bytes]:
    return {path: path.read_bytes() for path in out.glob("store/runs/*/[0-9]*.json")}


def wait_until(condition: Callable[[], object], seconds: float = 300) -> None:
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "the condition never came true"
        time.sleep(0.005)
