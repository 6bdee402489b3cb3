"""`init --from` acts only on what is beyond doubt, and the commands show what was read."""

import json
import re
import shutil

import pytest
from repository import READING, REPOSITORY
from small_cases import QUICK, TINY

import evrp_cli
from evrp_cli.formats.instance import load_instance
from evrp_cli.formats.starter import write_new_files
from evrp_cli.formats.starter.from_table import lines_to_settle, starter_files_for
from evrp_cli.model.errors import InputError
from evrp_cli.study.experiment import load_experiment
from evrp_cli.study.investment.day_loading import load_problem
from evrp_cli.study.investment.investment_file import load_investment

ONE_RUN = ("--replications", 1, "--jobs", 1, "--set", "solver.iterations=300")


@pytest.fixture
def init(tmp_path):
    def init(case, name="table.csv"):
        write_new_files(tmp_path, starter_files_for(READING / case / name, tmp_path))
        return tmp_path / "instance.yaml"

    return init


def settled(path):
    """With each suggestion accepted."""
    text = path.read_text(encoding="utf-8")
    for line in lines_to_settle(text):
        text = text if line.startswith("# depot: ID") else text.replace(line, line[2:])
    path.write_text(text.replace("LAT", "52.195").replace("LON", "6.03"), encoding="utf-8")
    return path


def customers(path):
    return [site for site in load_instance(path).network.sites if site.kind == "customer"]


@pytest.mark.parametrize(
    ("case", "count", "vans", "km"),
    [
        ("any-range-is-a-window", 4, 1, 162.3),
        ("due-date-as-day", 5, 1, 95.9),
        ("pickup-rows-as-deliveries", 4, 1, 41.6),
        ("repeat-customer", 3, 1, 33.6),
        ("week-due-date-times", 1, 1, 52.0),
        ("week-read-as-one-day", 2, 1, 57.2),
    ],
)
def test_what_init_writes_is_solved_rightly(case, count, vans, km, init):
    path = init(case)
    plan = evrp_cli.solve(path, "fuel", **QUICK).plans["fuel"]
    assert (len(customers(path)), plan.vehicles, round(plan.distance_km, 1)) == (count, vans, km)
    assert lines_to_settle(path.read_text()) == []


def test_a_code_whose_rows_have_loads_is_a_customer(init):
    loads = [(site.demand_t, site.pickup_t) for site in customers(init("d-and-p-codes"))]
    assert loads == [(0.3, 0), (0.2, 0), (0.25, 0), (0, 0.15), (0, 0.15)]


def test_pickup_rows_read_as_deliveries_get_a_warning(caplog):
    load_instance(
        TINY
        | {"sites": str(READING / "pickup-rows-as-deliveries/table.csv"), "kinds": {"customer": "pickup"}}
    )
    assert "kinds.pickup" in caplog.text and "pickup_kg" in caplog.text


def test_an_unknown_kind_is_never_a_charger(init):
    path = init("orders-become-chargers")
    with pytest.raises(InputError, match="'Shop' is not known"):
        load_instance(path)
    assert len(customers(settled(path))) == 6


@pytest.mark.parametrize(
    ("case", "name", "windows"),
    [
        ("due-date-as-day", "minutes.csv", [(100, 190), (300, 420), (0, 130)]),
        ("one-window-end-in-minutes", "table.csv", [(20, 140), (45, 180)]),
        ("plain-headings-missed", "table.csv", [(540, 660), (900, 1020)]),
        ("plain-headings-missed", "zh.csv", [(540, 600), (780, 840)]),
    ],
)
def test_the_suggested_lines_read_every_column(case, name, windows, init, caplog):
    sites = customers(settled(init(case, name)))
    assert [(round(site.earliest_h * 60), round(site.latest_h * 60)) for site in sites] == windows
    assert all(0 < site.demand_t < 0.1 for site in sites) and caplog.text == ""


def test_the_day_is_that_of_delivery(init):
    assert len(customers(init("order-date-picks-a-subset"))) == 4


def test_a_day_from_an_order_date_is_only_suggested(tmp_path):
    text = (READING / "order-date-picks-a-subset/table.csv").read_text()
    (tmp_path / "orders.csv").write_text(re.sub(r"(?m),[^,\n]*$", "", text))
    doubts = lines_to_settle(starter_files_for(tmp_path / "orders.csv", tmp_path)["instance.yaml"])
    assert [line.partition("  #")[0] for line in doubts] == [
        "# day_column: Order date",
        '# day: "2027-04-05"',
    ]


def test_the_sheet_that_was_read_is_named(init):
    path = init("init-picks-a-sheet", "table.xlsx")
    assert "table.xlsx#Draft" in path.read_text() and len(customers(path)) == 2


def test_a_position_in_one_cell(init):
    assert [(site.lat, site.lon) for site in customers(init("position-in-one-cell"))] == [
        (40.45, -3.69),
        (40.4, -3.65),
    ]


def test_a_date_with_no_time_opens_no_window(init):
    text = init("charger-list-apart", "chargers.csv").read_text()
    assert "earliest_h: Open Date" not in text and "# chargers: " in text


@pytest.mark.thorough
def test_a_cell_that_cannot_be_read_is_named_and_the_experiment_fits_the_load(init):
    path = init("init-headings", "orders.csv")
    assert "only one of '08:00-10:30; 14:00-17:00' is modelled" in lines_to_settle(path.read_text())[0]
    assert sum(site.demand_t for site in customers(settled(path))) == pytest.approx(3.65)
    mix = path.with_name("fleet-mix.yaml")
    assert load_experiment(mix).config.sweep["vehicles.fuel.count"] == [5, 4, 3, 2, 1, 0]
    summary = evrp_cli.sweep(
        mix, {"sweep.carbon.price_per_kg": [0], "solver": {"replications": 1, "iterations": 100}}, jobs=1
    )
    assert summary["total_cost"].notna().iloc[0]


def test_timestamps_do_not_multiply_an_investments_days():
    path = READING / "day-with-time/investment.yaml"
    assert [len(day.instance.network.customers) for day in load_problem(load_investment(path)).days] == [6, 6]
    assert evrp_cli.invest(path, jobs=1).best.owned == {"fuel": 3}


def test_a_column_of_yes_and_no_says_who_is_allowed(tmp_path):
    rows = ["id,kind,x,y,Zone", "d,depot,0,0,", "a,customer,1,0,Y", "b,customer,2,0,no", "c,customer,3,0,"]
    (tmp_path / "sites.csv").write_text("\n".join(rows))
    keys = TINY | {
        "sites": str(tmp_path / "sites.csv"),
        "columns": {"allowed": {"heading": "Zone", "if_yes": "electric"}},
    }
    assert [site.allowed for site in customers(keys)] == [("electric",), (), ()]
    (tmp_path / "sites.csv").write_text("\n".join(rows) + "maybe")
    with pytest.raises(InputError, match="row 5, allowed: expected yes or no, found 'maybe'"):
        load_instance(keys)


@pytest.fixture
def days(evrp_here, tmp_path):
    """Runs a command beside the instance that init wrote for five days of orders."""
    shutil.copy(READING / "timestamps-as-days/slash.csv", tmp_path / "[b]week.csv")
    done = evrp_here("init", ".", "--from", "[b]week.csv", cwd=tmp_path)
    assert "14 of 112 rows used" in done.stdout
    return lambda *arguments: evrp_here(*arguments, cwd=tmp_path)


def test_check_without_a_plan_shows_what_was_read(days):
    done = days("check", "instance.yaml")
    assert done.returncode == 0
    assert re.search(r"Weight \(kg\) +load to deliver +kg +20 to 2\d\d kg", done.stdout)
    assert "[b]week.csv: 14 of 112 rows used. Left out: 98 on other days." in done.stdout
    assert "5 days, with their customers: 2026/3/2 (13), " in done.stdout
    document = json.loads(days("check", "instance.yaml", "--json").stdout)
    assert (document["customers"], sum(document["days"].values())) == (13, 111)
    assert days("check", "instance.yaml", "--fleet", "fuel").returncode == 2


def test_solve_names_its_day_and_check_the_day_of_a_plan(days, tmp_path):
    line = "Planning the day 2026/3/2 (2026-03-02), by the column Delivery date: 13 of 111 customers."
    assert line in days("solve", "instance.yaml", "--fleet", "fuel", *ONE_RUN).stdout
    done = days("solve", "instance.yaml", "--fleet", "fuel", *ONE_RUN, "--json")
    assert line in done.stderr and json.loads(done.stdout)["day"] == "2026/3/2"
    (tmp_path / "plan.json").write_text(done.stdout)
    assert (
        "--set day=2026/3/2" in days("check", "instance.yaml", "plan.json", "--set", "day=2026-03-03").stderr
    )


def test_a_plan_of_another_day_with_the_same_ids_is_pointed_out(tmp_path, caplog):
    rows = [
        "Day,id,kind,x,y",
        ",d,depot,0,0",
        "Mon,a,customer,1,0",
        "Tue,a,customer,1,0",
        "Tue,b,customer,2,0",
    ]
    (tmp_path / "sites.csv").write_text("\n".join(rows))
    evrp_cli.check(TINY | {"sites": str(tmp_path / "sites.csv"), "day": "Tue"}, [["a"]], "fuel")
    assert "a plan for the day Mon, but is checked against Tue" in caplog.text


def test_an_export_of_a_week_gets_to_the_plan_of_a_handwritten_instance(evrp_here, tmp_path):
    folder = REPOSITORY.parent / "shared/cases/week"
    if not folder.is_dir():
        pytest.skip("the week of orders is not in ../shared/cases")
    printed = evrp_here("init", tmp_path, "--from", folder / "orders.csv").stdout
    assert all(line in printed for line in lines_to_settle((tmp_path / "instance.yaml").read_text()))
    path = settled(tmp_path / "instance.yaml")
    by_hand = load_instance(folder / "instance.yaml", {"day": "2026-03-09"}).network.sites
    assert [site._replace(allowed=()) for site in customers(path)] == [
        s for s in by_hand if s.kind == "customer"
    ]
    assert evrp_here("solve", path, "--fleet", "electric+fuel", *ONE_RUN).returncode == 0


@pytest.fixture
def orders(tmp_path):
    """The instance that init writes for a depot and customers with these further cells."""

    def write(headings, *rows):
        lines = [f"id;x;y;weight_kg;{headings}", "Depot;0;0;;" + ";" * headings.count(";")]
        lines += [f"o{at};{at + 1};2;10;{row}" for at, row in enumerate(rows)]
        (tmp_path / "orders.csv").write_text("\n".join(lines), encoding="utf-8")
        write_new_files(tmp_path, starter_files_for(tmp_path / "orders.csv", tmp_path))
        return tmp_path / "instance.yaml"

    return write


@pytest.mark.parametrize(
    ("cells", "doubt", "column", "values"),
    [
        (["Type", "D", "C"], "kinds: {customer: D, pickup: C}", "pickup_t", [0, 0.01]),
        (["Status", "Open", "Cancelled"], "where: {Status: Open}", "id", ["o0"]),
        (["Service time", "10:00", "07:30"], 'unit: "mm:ss"', "service_h", [1 / 6, 1 / 8]),
        (["Start time;End time", "08:12;08:24"], "earliest_h: Start time", "earliest_h", [8.2]),
        (
            ["Ship date;Delivery date", "2026-03-02;2026-03-03", "2026-03-02;2026-03-04"],
            "day_column: Delivery date",
            "id",
            ["o0"],
        ),
        (["Leverdatum", "ma 2 mrt", "di 3 mrt"], "day_column: Leverdatum", "id", ["o0"]),
        (["Créneau", "8h-12h", "14h30 à 17h"], "window: Créneau", "earliest_h", [8, 14.5]),
        (["Unloading", "15 min", "30 min"], None, "service_h", [0.25, 0.5]),
        (["Volume (cm3)", "500000"], None, "volume_m3", [0.5]),
        (["Opens;Closes", "22:00;06:00", "6:00 PM;12:00 AM"], None, "latest_h", [30, 24]),
    ],
)
def test_what_could_mean_something_else_is_a_doubt_whose_line_reads_it(cells, doubt, column, values, orders):
    path = orders(*cells)
    doubts = lines_to_settle(path.read_text(encoding="utf-8"))
    assert doubt in doubts[0] if doubt else doubts == []
    assert [getattr(site, column) for site in customers(settled(path))] == pytest.approx(values)


@pytest.mark.parametrize(
    ("cells", "warning"),
    [
        (["Service (h)", "15", "20"], "a typical stop takes 17.5 h"),
        (["Time window", "8-12", "1-3"], "the window of o1 closes in the night"),
        (["Time window", "8:00-12:00", "00:00-00:00"], "the window of o1 closes in the night"),
        (
            ["latest_h", "2026-07-02 08:00 EST", "2026-07-02T08:00+02:00"],
            "times in EST are read on the depot's",
        ),
    ],
)
def test_hours_that_make_no_sense_get_a_warning(cells, warning, orders, caplog):
    load_instance(orders(*cells))
    assert warning in caplog.text


def test_a_heading_can_say_that_its_times_are_in_utc(orders):
    keys = {"timezone": "Europe/Amsterdam", "columns.latest_h": "Due (UTC)"}
    assert load_instance(orders("Due (UTC)", "2026-07-02 06:00"), keys).network.sites[1].latest_h == 8


def test_a_weekday_names_the_one_date_that_has_it(orders):
    path = orders("Date", "2026-03-12", "2026-03-13")
    assert list(load_instance(path, {"day": "Friday"}).network.index) == ["Depot", "o1"]
