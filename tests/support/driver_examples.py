"""Instances small enough to cost by hand: 60 km/h, a depot at x = 0 from 6:00 to 20:00, and 30 an hour."""

from evrp_cli.model.instance import Instance
from evrp_cli.model.network import Network, Site

THE_BREAK = {"break": {"duration_h": 0.5, "after_work_h": 6}}
DRIVING_BREAK = {"break": {"duration_h": 0.75, "after_driving_h": 4.5}}
FUEL = {"drive": "fuel", "l_per_km": 0, "price_per_l": 0, "kg_per_l": 0}
ELECTRIC = {"drive": "electric", "battery_kwh": 40, "kwh_per_km": 0.2, "price_per_kwh": 0}
ELECTRIC |= {"grid_kg_per_kwh": 0, "charging": {"policy": "partial", "at_depot": False}}
STATION = Site("s", "station", 60, 0, power_kw=16)


def customer(site_id, x, **columns):
    return Site(site_id, "customer", x, 0, **columns)


def example(sites, van, drive=FUEL, **settings):
    network = Network((Site("depot", "depot", 0, 0, earliest_h=6, latest_h=20), *sites))
    vehicles = {"van": drive | {"payload_t": 1, "driver_cost_per_h": 30} | van}
    return Instance(network=network, vehicles=vehicles, travel={"speed_kmh": 60}, **settings)


_FAR_APART = [customer("a", 60, service_h=3), customer("b", -60, service_h=3)]
_EIGHT_HOURS = {"min_paid_h": 8, "overtime_after_h": 8}
_BY_KM = {"driver_cost_per_h": 0, "cost_per_km": 1}
_CHARGING = [customer("a", 120, service_h=2.5), STATION]

# By name: the instance, the routes of its best plan, and what that costs.
WORKED = {
    # 4 h of driving, 3 of service and the break.
    "a paid break": (example([customer("a", 120, service_h=3)], THE_BREAK), ["a"], 225),
    # The van is there at 8:00, and back at 13:00.
    "the wait is the break": (
        example([customer("a", 120, service_h=2.5, earliest_h=8.5)], THE_BREAK),
        ["a"],
        210,
    ),
    # 240 km take 48 kWh, and the missing 8 take half an hour.
    "the charging is the break": (example(_CHARGING, THE_BREAK, ELECTRIC), ["a s"], 210),
    "the same without a break": (example(_CHARGING, {}, ELECTRIC), ["a s"], 210),
    "a limit on driving": (example([customer("a", 150)], DRIVING_BREAK), ["a"], 172.5),
    # One van works 10 h: 8 x 30 + 2 x 45. Two would each be paid for 8.
    "overtime": (example(_FAR_APART, _EIGHT_HOURS | {"overtime_cost_per_h": 45}), ["a b"], 330),
    "dear overtime": (example(_FAR_APART, _EIGHT_HOURS | {"overtime_cost_per_h": 180}), ["a", "b"], 480),
    # An hour's driving, and one parking time.
    "shared parking": (example([customer(name, 30, parking_h=1 / 6) for name in "ab"], {}), ["a b"], 35),
    # 20 km and one courier, against 180 km or two couriers.
    "a courier": (
        example([customer("a", 10, courier_cost=50), customer("b", 90, courier_cost=50)], _BY_KM),
        ["a"],
        70,
    ),
    # A courier now costs 50 + 10 x 12.
    "a courier's emissions": (
        example(
            [customer(name, x, courier_cost=50, courier_kg=10) for name, x in (("a", 10), ("b", 90))],
            _BY_KM,
            carbon={"price_per_kg": 12},
        ),
        ["a b"],
        180,
    ),
}
SHORT_SHIFT = example([customer("a", 120, service_h=3)], THE_BREAK | {"max_shift_h": 7.25})
LONG_LEG = example([customer("a", 300)], DRIVING_BREAK)
