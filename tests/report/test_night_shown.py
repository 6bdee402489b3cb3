"""The night at the depot in sentences, JSON, exports and figures."""

import csv
from dataclasses import replace

import pytest
from night_examples import DIRTY_NIGHT, TWO_TRIPS, both_routes, two_vans, with_night
from openpyxl import load_workbook

from evrp_cli.formats.plan_file import plans_in
from evrp_cli.formats.plan_json import plan_to_json
from evrp_cli.formats.series.night_json import night_fields
from evrp_cli.formats.settings.key_hints import key_hint
from evrp_cli.model.evaluate import evaluate
from evrp_cli.model.plan import Route
from evrp_cli.report.claims.night_claims import night_line, overload_warning, unsure_night_warning
from evrp_cli.report.handover.plan_folder import write_handover
from evrp_cli.report.pages.instance_terms import price_terms


def test_without_the_block_a_plan_says_what_it_needs():
    instance = with_night(two_vans(), None)
    plan = both_routes(instance)
    assert "needs 120.0 kWh overnight, which takes a connection of at least 8 kW" in night_line(
        instance, plan
    )
    need = night_fields(instance, plan)["overnight_need"]
    assert (need["kwh"], need["least_grid_kw"]) == pytest.approx((120, 8))
    assert plan_to_json(plan)["overnight"] is None
    assert night_line(instance, evaluate(instance, "diesel", [Route("diesel", ("a",))])) is None


def test_a_night_says_what_it_saves_and_adds():
    instance = two_vans(grid_kw=22, grid_kg_per_kwh=DIRTY_NIGHT)
    assert night_line(instance, both_routes(instance)).endswith(
        "takes 120.0 kWh for 16.80, at a peak of 15.0 kW. Against plugging in on return, "
        "that saves 14.40 and 7.0 kW at the peak, but adds 48.0 kg of CO2."
    )


def test_a_night_that_costs_more_than_plugging_in_says_why():
    instance = two_vans(grid_kw=7, shortfall_price_per_kwh=0.8)
    line = night_line(instance, both_routes(instance))
    assert "15.0 kWh are bought elsewhere" in line
    assert line.endswith("adds 1.38. Plugging in on return would draw 22.0 kW, and overload the connection.")


def test_json_has_the_night_and_reads_back():
    instance = two_vans(grid_kw=11)
    entry = plan_to_json(both_routes(instance))
    assert entry["overnight"]["cost"] == pytest.approx(20.64)
    (stated,) = plans_in({"results": [entry]}, "plan", instance, None)
    assert evaluate(instance, *stated).total_cost == pytest.approx(20.64)


def test_stops_at_the_depot_above_the_limit_are_warned_of():
    sites = [site._replace(demand_t=site.demand_t / 2) for site in TWO_TRIPS]
    instance = two_vans(
        {"charging": {"policy": "partial", "power_kw": 50, "at_depot": True}}, sites=sites, grid_kw=22
    )
    plan = evaluate(instance, "van", [Route("van", ("a", "depot", "b"))])
    assert "draw 50.0 kW at depot" in overload_warning(instance, plan)
    assert overload_warning(instance, both_routes(instance)) is None


def test_a_night_that_may_not_be_the_best_is_warned_of():
    plan = both_routes(instance := two_vans())
    assert unsure_night_warning(instance, plan) is None
    unsure = replace(plan, overnight=plan.overnight._replace(has_best_schedule=False))
    assert "gave up on the best night" in unsure_night_warning(instance, unsure)


def test_the_sessions_are_exported_and_drawn_with_names_as_text(tmp_path):
    instance = two_vans(grid_kw=11)
    write_handover(instance, [replace(both_routes(instance), fleet="=$x^$<b>")], tmp_path)
    assert {path.suffix for path in tmp_path.glob("night.*")} == {".csv", ".xlsx", ".png", ".svg"}
    assert (tmp_path / "plan.html").read_text().count("at the powers in night.csv") == 2
    rows = list(csv.DictReader((tmp_path / "night.csv").read_text().splitlines()))
    assert sum(float(row["kwh"]) for row in rows) == pytest.approx(120)
    assert max(row["to"] for row in rows) == "31:00"
    assert not rows[0]["fleet"].startswith("=")
    assert load_workbook(tmp_path / "night.xlsx")["night"]["A2"].data_type == "s"
    assert "=$x^$&lt;b&gt;: 120.0 kWh, peak 11.0 kW" in (tmp_path / "night.svg").read_text()


def test_a_report_states_the_nights_terms():
    terms = dict(price_terms([two_vans(grid_kw=7), two_vans(grid_kw=11)], "EUR"))
    assert terms["Grid connection"] == "7 kW; or 11 kW"
    assert terms["Overnight price"] == "0.14 EUR/kWh from 23:00 to 7:00, and otherwise the vehicle's own"


@pytest.mark.parametrize(
    ("key", "meant"), [("time_of_use", "overnight.price_per_kwh"), ("grid_limit_kw", "overnight.grid_kw")]
)
def test_other_names_for_the_night_point_to_its_keys(key, meant):
    assert meant in key_hint(key, ["name", "vehicles", "overnight"])
