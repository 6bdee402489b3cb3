"""Breaks and couriers in the terminal, schedules, figures and reports."""

import csv
import datetime
import io
import json

import pytest
from driver_examples import ELECTRIC, STATION, THE_BREAK, WORKED, customer, example
from openpyxl import load_workbook
from rich.console import Console
from small_instances import plan_of
from studies import AWKWARD, study_of

from evrp_cli.formats.exports import schedule_rows, write_plan_exports
from evrp_cli.model.evaluate import evaluate
from evrp_cli.model.network import Network
from evrp_cli.model.plan import Break, Route
from evrp_cli.report.build import write_report
from evrp_cli.report.charts.canvas import drawn
from evrp_cli.report.charts.route_charts import charge_line, maps_chart
from evrp_cli.report.charts.timeline import activities, timeline_chart
from evrp_cli.report.pages.instance_terms import day_terms, price_terms
from evrp_cli.report.pages.vehicle_table import vehicle_terms
from evrp_cli.report.terminal.results import print_plan
from evrp_cli.report.words.key_names import key_in_words

# At the customer from 8:00, for 3 h of service.
MIXED = example([customer("a", 120, service_h=3), customer(AWKWARD, -90, courier_cost=50)], THE_BREAK)
BEFORE, AFTER = Break(1, False, 0.5), Break(1, True, 0.5)


def with_breaks(instance, stops, *breaks):
    return evaluate(instance, "van", [Route("van", tuple(stops.split()), breaks=breaks)])


def printed(instance, plan):
    print_plan(Console(file=(text := io.StringIO()), width=200), instance, plan)
    return " ".join(text.getvalue().split())


def test_the_terminal_shows_breaks_and_couriers():
    said = printed(MIXED, with_breaks(MIXED, "a", AFTER))
    for part in (
        "Orders by courier 1",
        "Breaks (h) 0.50",
        "Courier cost 50.00",
        "depot [a, then break] depot",
    ):
        assert part in said
    assert "hands to couriers: =<b>[red]" in said and "\x1b" not in said
    assert "1 order with no courier_kg to couriers, so its CO2 counts as 0" in said
    charging = WORKED["the charging is the break"][0]
    assert "[s +8.0 kWh, break]" in printed(charging, plan_of(charging, "a s"))


def test_stated_emissions_need_no_note():
    instance = WORKED["a courier's emissions"][0]
    said = printed(instance, plan_of(instance))
    assert "hands to couriers: a and b" in said and "counts as 0" not in said


def test_the_schedule_has_clock_times_of_breaks_and_a_row_for_each_courier_order(tmp_path):
    plan = with_breaks(MIXED, "a", BEFORE, AFTER)
    sites = tuple(site._replace(lat=50.0, lon=site.x / 100) for site in MIXED.network.sites)
    write_plan_exports(MIXED.model_copy(update={"network": Network(sites)}), [plan], tmp_path)
    with (tmp_path / "schedule.csv").open() as file:
        start, stop, _, handed = csv.DictReader(file)
    times = [stop[key] for key in ("break_start", "break_end", "arrival", "second_break_start", "departure")]
    assert (times, start["break_start"]) == (["08:00", "08:30", "08:30", "11:30", "12:00"], "")
    assert (handed["id"], handed["route"], handed["by_courier"]) == (f"'{AWKWARD}", "", "True")
    headings, *rows = load_workbook(tmp_path / "schedule.xlsx").active.values
    assert [row[headings.index("break_start")] for row in rows] == [
        None,
        datetime.timedelta(hours=8),
        None,
        None,
    ]
    line, *_, point = json.loads((tmp_path / "routes.geojson").read_text())["features"]
    assert (line["properties"]["break_h"], point["geometry"]["coordinates"]) == (1, [-0.9, 50])
    assert point["properties"] == list(schedule_rows(plan, MIXED))[-1]


RELOADING = example([customer("a", 60), customer("b", 60, release_h=10)], {"reload_h": 0.25})
SLOW_BREAK = {"break": {"duration_h": 0.75, "after_work_h": 6}}
CHARGING = example([customer("a", 120, service_h=2.5), STATION], SLOW_BREAK, ELECTRIC)


@pytest.mark.parametrize(
    ("instance", "stops", "breaks", "expected"),
    [
        (MIXED, "a", [BEFORE, AFTER], [("Break", 8, 8.5), ("Service", 8.5, 11.5), ("Break", 11.5, 12)]),
        (WORKED["a limit on driving"][0], "a", [AFTER], [("Break", 8.5, 9)]),  # and no service
        (
            WORKED["the wait is the break"][0],
            "a",
            [BEFORE._replace(hours=0.25)],
            [("Break", 8, 8.5), ("Waiting", 8.25, 8.5), ("Service", 8.5, 11)],
        ),
        (
            CHARGING,
            "a s",
            [Break(2, False, 0.75)],
            [("Service", 8, 10.5), ("Charging", 11.5, 12), ("Break", 11.5, 12.25)],
        ),
        (
            RELOADING,
            "a depot b",
            [Break(2, True, 0.5)],
            [("Reloading", 8, 8.25), ("Break", 8.25, 10), ("Waiting", 8.75, 10)],
        ),
        (
            RELOADING,
            "a depot b",
            [Break(2, False, 0.5)],
            [("Break", 8, 9.75), ("Waiting", 8.5, 9.75), ("Reloading", 9.75, 10)],
        ),
    ],
)
def test_a_timeline_puts_each_break_where_it_is_taken(instance, stops, breaks, expected):
    (route,) = with_breaks(instance, stops, *breaks).routes
    spans = [(what, round(start, 5), round(start + hours, 5)) for what, start, hours in activities(route)]
    shown = [span for span in spans if span[0] != "Driving" and span[2] > span[1]]
    assert sorted(shown, key=lambda span: span[1:]) == expected
    assert sum(end - start for what, start, end in spans if what == "Driving") == pytest.approx(
        route.distance_km / 60
    )


def test_the_battery_is_level_for_the_rest_of_a_break():
    (route,) = plan_of(CHARGING, "a s").routes
    assert charge_line(CHARGING, route)[-4:-2] == [pytest.approx((12, 12)), pytest.approx((12.25, 12))]


def test_the_legends_name_breaks_and_couriers():
    plan = plan_of(MIXED, "a")
    timeline = drawn(timeline_chart("timeline", MIXED, [plan]))
    assert "Break" in [text.get_text() for text in timeline.legends[0].get_texts()]
    (panel,) = drawn(maps_chart("routes", "", [(MIXED, plan, "")])).subfigs
    assert "1 order by courier" in [text.get_text() for text in panel.legends[0].get_texts()]


def test_a_plan_with_no_routes_has_a_report(tmp_path):
    instance = WORKED["a courier"][0]
    plan = plan_of(instance)
    page = write_report(study_of(instance, plan), tmp_path).read_text()
    assert "Vehicles: none." in page and "By courier: a and b." in page and "CO2 counts as 0" in page
    assert (
        drawn(timeline_chart("timeline", instance, [plan])).axes[0].get_title("left")
        == "van (2 orders by courier)"
    )


def test_every_new_key_and_column_has_words():
    van = {"break": {"duration_h": 0.5, "after_work_h": 6, "after_driving_h": 4.5}, "min_paid_h": 8}
    van |= {"overtime_after_h": 8, "overtime_cost_per_h": 45, "earliest_h": 7, "latest_h": 19}
    instance = example([customer("a", 10, parking_h=0.1, courier_cost=9), customer("b", 20)], van)
    rows = {key: (term, value) for term, value, key in vehicle_terms([instance], ["van"], "EUR").rows}
    assert all(rows[key][0] != key for key in van)
    assert rows["break"][1] == "0.5 h after 6 h of work or 4.5 h of driving"
    assert dict(day_terms([instance]))["Parking"] == "6 min at 1 site, counted as driving"
    assert dict(price_terms([instance], "EUR"))["Couriers"].startswith("9 EUR each for 1 of 2 orders (CO2")
    paths = [f"vehicles.van.{key}" for key in (*van, *(f"break.{key}" for key in van["break"]))]
    paths += [
        f"sites.{at}.{key}" for at in ("a", "customer") for key in ("parking_h", "courier_cost", "courier_kg")
    ]
    assert [path for path in paths if key_in_words([path], instance, "EUR").name == path] == []
