"""Made-up instances for benchmarks: soft windows and load-dependent energy, with the paper's vans."""

import math
import random
from collections.abc import Iterator
from pathlib import Path

from evrp_cli.formats.instance import load_instance
from evrp_cli.formats.settings.overrides import with_override
from evrp_cli.model.instance import Instance, InstanceSettings
from evrp_cli.model.network import Network, Site

PAPER = Path(__file__).parent.parent / "instances" / "liao-2019.yaml"

# Name -> (fleet, changes to the paper's case).
SETTINGS = {
    "fuel": ("fuel", {}),
    "when-needed": ("electric", {"vehicles.electric.battery_kwh": 17}),
    "partial": (
        "electric",
        {
            "windows.early": "wait",
            "windows.early_cost_per_h": 0,
            "vehicles.electric.battery_kwh": 17,
            "vehicles.electric.driver_cost_per_h": 15,
            "vehicles.electric.charging": {"policy": "partial", "power_kw": 22, "setup_h": 0.1},
        },
    ),
}

# Every rule of a real day, on top of `partial`. Stations get prices, fees and curves of their own.
REAL_DAY = {
    "travel.congestion": [
        {"from_h": 1, "to_h": 3, "speed_share": 0.6},
        {"from_h": 6, "to_h": 8.5, "speed_share": 0.7},
    ],
    "windows.early_cost_per_h": 5,
    "vehicles.electric.departure": "best",
    "vehicles.electric.max_shift_h": 8,
    "vehicles.electric.charging_efficiency": 0.9,
    "vehicles.electric.start_kwh": 16,
    "vehicles.electric.charging.up_to": 0.9,
    "vehicles.electric.charging.curves": {
        "default": [{"up_to": 0.8, "kw": 11}, {"up_to": 1, "kw": 5}],
        "rapid": [{"up_to": 0.5, "kw": 22}, {"up_to": 0.8, "kw": 16}, {"up_to": 1, "kw": 6}],
    },
}
SETTINGS["real-day"] = "electric", SETTINGS["partial"][1] | REAL_DAY

# Every rule of rounds too: electric vans that reload, and fuel vans of which some end at their last customer.
SETTINGS["rounds"] = (
    "electric+fuel",
    SETTINGS["real-day"][1]
    | {
        "vehicles.electric.depots": {"depot": 8, "north": 6, "south": 6},
        "vehicles.electric.reload_h": 0.4,
        "vehicles.electric.payload_t": 0.8,
        "vehicles.electric.volume_m3": 5,
        "vehicles.fuel.depots": ["depot", "south"],
        "vehicles.fuel.reload_h": 0.4,
        "vehicles.fuel.returns": False,
        "vehicles.fuel.payload_t": 1,
        "vehicles.fuel.volume_m3": 7,
        "vehicles.fuel.driver_cost_per_h": 15,
        "vehicles.fuel.departure": "best",
        "vehicles.fuel.max_shift_h": 8,
    },
)
_TARIFFS = [(2.4, 2, "rapid"), (1.6, 0, None), (0.6, 1, None)]  # the last is below the vans' own price


def made_up(customers: int, setting: str, draw: int = 0) -> tuple[Instance, str]:
    """Half the customers in clusters and half spread over 100 by 100 km, and the fleet to serve them with."""
    rng = random.Random(customers + 100_000 * draw)
    sites = [Site("depot", "depot", 50, 50, latest_h=16)]
    for number in range(9):
        x, y = (20 + 30 * step + rng.uniform(-8, 8) for step in divmod(number, 3))
        sites.append(Site(f"station-{number}", "station", x, y))
        if setting in ("real-day", "rounds"):
            price, fee, curve = _TARIFFS[number % 4 % 3]
            sites[-1] = sites[-1]._replace(price_per_kwh=price, session_fee=fee, curve=curve)
    centres = [(rng.uniform(15, 85), rng.uniform(15, 85)) for _ in range(6)]
    for number in range(customers):
        x, y = (rng.gauss(axis, 4) if number % 2 else rng.uniform(0, 100) for axis in rng.choice(centres))
        opens = rng.uniform(0, 6)
        sites.append(
            Site(
                f"customer-{number}",
                "customer",
                x,
                y,
                demand_t=rng.choice([0.05, 0.05, 0.1, 0.1, 0.15, 0.2]),
                service_h=rng.uniform(0.1, 0.5),
                earliest_h=opens,
                latest_h=opens + rng.uniform(1, 3),
            )
        )
    fleet, changes = SETTINGS[setting]
    unlimited = {f"vehicles.{name}.count": None for name in fleet.split("+")}
    document = load_instance(PAPER).model_dump(mode="json", exclude_unset=True)
    for path, value in (changes | unlimited).items():
        document = with_override(InstanceSettings, document, path, value)
    return Instance(
        **document, network=Network(tuple(_as_rounds(sites, rng) if setting == "rounds" else sites))
    ), fleet


def _as_rounds(sites: list[Site], rng: random.Random) -> Iterator[Site]:
    """Two more depots, volumes, pick-ups, late goods, and a zero-emission zone in the middle."""
    yield Site("north", "depot", 25, 80, latest_h=16)
    yield Site("south", "depot", 75, 20, latest_h=16)
    for site in sites:
        if site.kind != "customer":
            yield site
            continue
        yield site._replace(
            volume_m3=site.demand_t * rng.uniform(3, 9),
            pickup_t=rng.choice([0, 0, 0.05, 0.15]),
            release_h=rng.choice([0, 0, max(0, site.earliest_h - 1.5)]),
            allowed=("electric",) if math.dist((site.x, site.y), (50, 50)) < 22 else (),
        )
