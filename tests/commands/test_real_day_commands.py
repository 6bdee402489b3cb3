"""A real day through the commands."""

import json
from itertools import takewhile

import pytest
import yaml
from repository import CASES
from small_cases import read_rows

import evrp_cli

# The van drives 150 km in 2.5 h, and buys 10 kWh in 10 minutes. Its customer opens at 14:00.
VAN = {"drive": "electric", "payload_t": 1, "battery_kwh": 20, "kwh_per_km": 0.2, "driver_cost_per_h": 30}
VAN |= {"price_per_kwh": 0.2, "grid_kg_per_kwh": 0, "charging": {"policy": "partial", "at_depot": False}}
SITES = [
    {"id": "d", "kind": "depot", "x": 0, "y": 0, "earliest_h": 6, "latest_h": 20},
    {"id": "s", "kind": "station", "x": 50, "y": 0, "power_kw": 60},
    {"id": "a", "kind": "customer", "x": 75, "y": 0, "earliest_h": 14, "latest_h": 15},
]
BEST = ("--set", "vehicles.van.departure=best")
PRICED = ("--set", "sites.s.price_per_kwh=0.7")


@pytest.fixture
def day(tmp_path):
    document = {"sites": SITES, "travel": {"speed_kmh": 60}, "vehicles": {"van": VAN}}
    (tmp_path / "day.yaml").write_text(yaml.safe_dump(document))
    return tmp_path / "day.yaml"


def words(text):
    return " ".join(text.split())


def test_solve_names_the_two_defaults_that_hide_the_cost_of_charging(evrp_here, day):
    done = evrp_here("solve", day, "--replications", 1)
    # Paid from 6:00 to 15:15, where 2 h 40 would do.
    assert "would save 197.50 (70%); set vehicles.van.departure to best" in words(done.stderr)
    assert "10.0 kWh at station s, billed at the vehicle's price of 0.2 per kWh" in words(done.stdout)
    assert "Waiting (h) 6.58" in words(done.stdout)
    assert "billed at the vehicle's price" in words(
        evrp_here("solve", day, "--replications", 1, "--json").stderr
    )


def test_with_both_keys_the_plan_is_written_drawn_and_checked_as_it_stands(evrp_here, day, tmp_path):
    done = evrp_here("solve", day, "--replications", 1, *BEST, *PRICED, "--out", tmp_path / "out")
    assert "warning" not in done.stderr and "billed" not in done.stdout
    document = json.loads((tmp_path / "out" / "result.json").read_text())
    [result] = document["results"]
    figures = [result[key] for key in ("total_cost", "waiting_h", "charging_h", "bought_away_kwh")]
    assert figures == pytest.approx([80 + 7 + 4, 0, 1 / 6, 10])
    assert result["vehicles_by_type"] == {"van": 1}
    assert sum(float(row["bought_kwh"]) for row in read_rows(tmp_path / "out" / "schedule.csv")) == 10
    drawn = (tmp_path / "out" / "timeline.svg").read_text("utf-8")
    assert all(text in drawn for text in ("Driving", "Charging", "State of charge", "14:00"))

    result["routes"][0]["stops"][0]["departure_h"] -= 1
    (tmp_path / "earlier.json").write_text(json.dumps(document))
    [checked] = json.loads(
        evrp_here("check", day, tmp_path / "earlier.json", *BEST, *PRICED, "--json").stdout
    )["results"]
    assert (checked["total_cost"], checked["waiting_h"]) == pytest.approx((91 + 30, 1))


def test_paper_ga_refuses_the_rules_that_it_lacks_by_name(evrp_here, day):
    done = evrp_here("solve", day, "--algorithm", "paper-ga", *BEST, *PRICED)
    assert done.returncode == 2
    assert "lacks the column price_per_kwh, vehicles.van.departure; use memetic" in words(done.stderr)


@pytest.mark.thorough
def test_a_sweep_varies_prices_and_departures_and_its_report_names_the_default(evrp, day, tmp_path):
    swept = {"sites.station.price_per_kwh": [0.3, 0.7], "vehicles.van.departure": ["opening", "best"]}
    experiment = {"instance": "day.yaml", "sweep": swept, "solver": {"replications": 1}}
    (tmp_path / "study.yaml").write_text(yaml.safe_dump(experiment, sort_keys=False))
    assert evrp("sweep", tmp_path / "study.yaml", "--out", tmp_path / "out").returncode == 0
    rows = read_rows(tmp_path / "out" / "summary.csv")
    assert [float(row["total_cost"]) for row in rows] == pytest.approx([284.5, 87, 288.5, 91])
    assert [float(row["bought_away_kwh"]) for row in rows] == pytest.approx([10] * 4)
    assert rows[0]["vehicles_by_type"] == "van: 1"
    page = (tmp_path / "out" / "report.html").read_text("utf-8")
    assert "set vehicles.van.departure to best" in page and 'id="timeline-1"' in page
    assert "Waiting: 6.58 h. Charging: 0.17 h. Bought at stations: 10.0 kWh." in page


@pytest.mark.thorough
def test_whole_lists_of_congestion_and_whole_curves_can_be_swept(evrp, day, tmp_path):
    (tmp_path / "study.yaml").write_text("""
instance: day.yaml
set: {vehicles.van.departure: best}
sweep:
  travel.congestion: [[], [{from_h: 6:00, to_h: 20:00, speed_share: 0.5}]]
  vehicles.van.charging.curves: [{}, {default: [{up_to: 1, kw: 20}]}]
solver: {replications: 1}
""")
    for command in (("sweep", tmp_path / "study.yaml", "--out"), ("report",)):
        done = evrp(*command, tmp_path / "out")
        assert done.returncode == 0, done.stderr
        # Half the speed adds 2.5 h, and a third of the power 20 minutes.
        costs = [float(row["total_cost"]) for row in read_rows(tmp_path / "out" / "summary.csv")]
        assert costs == pytest.approx([86, 96, 161, 171])


@pytest.mark.parametrize(
    "changes",
    [
        {"sites.customer.earliest_h": 13, "sites.customer.latest_h": 18, "vehicles.electric.battery_kwh": 40},
        {"vehicles.electric.kwh_per_km": {"empty": 0.37, "full": 0.45}},
    ],
    ids=["afternoon", "winter"],
)
@pytest.mark.slow
@pytest.mark.thorough("winter")
def test_the_grocery_round_pays_for_public_energy_and_for_no_avoidable_waiting(changes):
    changes = changes | {"sites.station.price_per_kwh": 0.79}
    changes |= {f"vehicles.{name}.departure": "best" for name in ("electric", "diesel")}
    path = CASES / "grocery" / "close.yaml"
    instance, earlier = (evrp_cli.load(path, changes | {"sites.depot.earliest_h": hour}) for hour in (6, 2))
    plans, same = (evrp_cli.solve(one, replications=2, jobs=1).plans for one in (instance, earlier))
    assert [plan.total_cost for plan in same.values()] == pytest.approx(
        [p.total_cost for p in plans.values()]
    )

    electric, sites = plans["electric"], {site.id: site for site in instance.network.sites}
    consumed, public = sum(route.consumed for route in electric.routes), electric.bought_away_kwh
    assert public > 0
    assert electric.costs.energy == pytest.approx(0.79 * public + 0.18 * (consumed - public))
    for route in (route for plan in plans.values() for route in plan.routes):
        # Before a van waits, it must have met some deadline with no time to spare.
        until_waiting = list(takewhile(lambda stop: stop.waiting_h < 1e-6, route.stops))
        pinned = any(stop.arrival_h > sites[stop.id].latest_h - 1e-6 for stop in until_waiting)
        assert pinned or len(until_waiting) == len(route.stops)
