"""Dates and times mean the same however a table spells them."""

import datetime

import pytest
from repository import READING
from small_cases import TINY

import evrp_cli
from evrp_cli.formats.instance import InstanceFile, load_instance
from evrp_cli.formats.reading import reading_of
from evrp_cli.model.errors import InputError


@pytest.fixture
def table(tmp_path):
    """An instance whose customers a, b, ... have these cells under these headings."""

    def make(headings, *rows, depot="", **keys):
        lines = [f"id;kind;x;y;demand_t;{headings}", f"D;depot;0;0;;{depot or ';' * headings.count(';')}"]
        lines += [f"{chr(97 + at)};customer;{at + 1};0;0.1;{row}" for at, row in enumerate(rows)]
        (tmp_path / "sites.csv").write_text("\n".join(lines), encoding="utf-8")
        return InstanceFile(TINY | {"sites": str(tmp_path / "sites.csv")} | keys)

    return make


def windows(instance):
    return [(site.earliest_h, site.latest_h) for site in instance.network.sites if site.kind == "customer"]


SECOND_OF_MARCH = [
    *("2026-03-02", "2026-3-2", "2026/3/2 8:15", "2026-03-02T09:00:00.000+01:00", "20260302", "2.3.2026"),
    *("02.03.26 10.30", "2 Mar 2026 10:00", "March 2, 2026 1:05 PM", "Mon, 02 Mar 2026 10:00:00 +0100"),
    *("Mo, 2. März 2026", "2 de marzo de 2026", "2026年3月2日 10:00", "2026/3/2 下午 2:00", "02-MAR-26"),
    *(
        "Mon Mar 2 10:00:00 2026",
        "46083",
        "46083.4",
        "2026-03-02 08:00-12:00",
        "20260302T1030",
        "2026-03-02 9 am",
    ),
]


@pytest.mark.parametrize("cell", SECOND_OF_MARCH)
def test_two_spellings_are_one_day(cell, table, caplog):
    file = table("Date", cell, "2026-03-02", "2026-03-03")
    assert file.days() == ["2026-03-02", "2026-03-03"]
    assert list(file.resolve({"day": cell}).network.index) == ["D", "a", "b"]
    assert caplog.text == ""


def test_no_clock_time_survives_in_a_name_that_is_no_date(table):
    assert table("Day", "Mon 8:00", "monday 9:00", "2 Mar 10:00", "2 Mar 11:00").days() == ["Mon", "2 Mar"]


@pytest.mark.parametrize("name", ["slash", "named"])
def test_timestamps_give_the_days_of_iso_dates(name):
    def days(name):
        sites = str(READING / "timestamps-as-days" / f"{name}.csv")
        file = InstanceFile(TINY | {"sites": sites, "columns": {"id": "Customer"}, "depot": "Depot"})
        found = (file.resolve({"day": day}) for day in file.days())
        return [(reading_of(one).date, one.network.sites) for one in found]

    assert days(name) == days("iso") and len(days(name)) == 5


@pytest.mark.parametrize(
    ("cells", "keys", "first"),
    [
        (["02/03/2026", "13/03/2026"], {}, (3, 2)),
        (["02/03/2026", "02/13/2026"], {}, (2, 3)),
        (["03/02/2026", "03/04/2026"], {}, (3, 2)),  # two days apart, not two months
        (["03/02/2026", "03/04/2026"], {"date_order": "dmy"}, (2, 3)),
        (["26-03-02", "26-03-04"], {}, (3, 2)),
    ],
)
def test_the_order_of_day_and_month_is_decided_for_the_column(cells, keys, first, table):
    assert reading_of(table("Date", *cells, **keys).resolve({"day": cells[0]})).date == datetime.date(
        2026, *first
    )


def test_an_order_that_is_a_guess_is_named_where_it_decides(table, caplog):
    assert table("Date", "2026-03-02", "02/03/2026", "2026-3-2").days() == ["2026-03-02"]
    assert "so 02/03/2026 is 2 March 2026; the table leaves that open, so say date_order: dmy" in caplog.text
    caplog.clear()
    table("Date", "02/03/2026", "03/03/2026").resolve({"day": "2026-03-02"})
    assert "date_order" in caplog.text


@pytest.mark.parametrize(
    ("cells", "keys", "message"),
    [
        (["13/03/2026", "03/14/2026"], {}, "03/14/2026 is no date day first, as 13/03/2026 is"),
        (["13/03/2026"], {"date_order": "mdy"}, "is no date month first, as date_order says mdy"),
        (
            ["2026-03-02"],
            {"timezone": "Berlin"},
            "timezone: 'Berlin' is no time zone; did you mean Europe/Berlin",
        ),
    ],
)
def test_dates_that_cannot_be_read_say_why(cells, keys, message, table):
    with pytest.raises(InputError, match=message):
        table("Date", *cells, **keys).resolve()


@pytest.mark.parametrize(
    ("heading", "cells", "warning"),
    [
        ("Date", ["2026-03-02", "2026-02-30"], "2026-02-30 under Date is no date"),
        ("Date", [f"day one at {hour} o'clock" for hour in range(6)], "gives 6 days for 6 rows"),
        ("Order date", ["2026-03-02", "2026-03-03"], "may be when the orders were placed"),
        ("Date", ["2026-03-02T23:30Z"], "timezone: Europe/Berlin"),
    ],
)
def test_doubtful_days_get_a_warning(heading, cells, warning, table, caplog):
    table(heading, *cells).days()
    assert warning in caplog.text


def test_the_timezone_decides_the_day_and_the_hour(table, caplog):
    cells = ("2026-07-01T22:30:00Z", "2026-07-02T07:00:00Z")
    file = table("latest_h", *cells, day_column="latest_h", timezone="Europe/Berlin")
    assert (file.days(), windows(file.resolve()), caplog.text) == (["2026-07-02"], [(0, 0.5), (0, 9)], "")


def test_the_same_instants_are_the_same_window():
    folder = READING / "time-zones"
    assert windows(load_instance(folder / "instance.yaml")) == [(9, 10), (9, 10)]
    assert evrp_cli.check(folder / "instance.yaml", folder / "plan.txt").costs.penalty == 0
    assert windows(load_instance(folder / "instance.yaml", {"timezone": "Europe/London"})) == [(8, 9), (8, 9)]


def test_hours_count_from_the_planned_day(caplog):
    folder = READING / "date-time-first-day"
    assert [site.release_h for site in load_instance(folder / "instance.yaml").network.sites] == [0, 0, 7]
    assert "taken to be 2026-03-02" in caplog.text
    assert evrp_cli.check(folder / "instance.yaml", folder / "plan.txt").feasible
    assert windows(load_instance(folder / "windows.yaml")) == [(0, 12), (9, 12)]
    caplog.clear()
    assert windows(load_instance(folder / "windows.yaml", {"day": "2026-03-02"})) == [(0, 12), (9, 12)]
    assert caplog.text == ""


@pytest.mark.parametrize("depot", ["21:00;", "2026-03-01 21:00;"])
def test_a_night_shift_is_one_day(depot, table, caplog):
    rows = ("2026-03-01 22:00;2026-03-02 02:00", "2026-03-02 01:00;2026-03-02 03:00")
    assert (windows(table("earliest_h;latest_h", *rows, depot=depot).resolve()), caplog.text) == (
        [(22, 26), (25, 27)],
        "",
    )


def test_windows_on_several_dates_get_a_warning_whose_cure_works(caplog):
    keys = TINY | {"sites": str(READING / "week-read-as-one-day/table.csv")}
    load_instance(keys)
    assert "the windows lie on 3 dates" in caplog.text and "day_column" in caplog.text
    assert windows(load_instance(keys, {"day_column": "Window start", "day": "2027-03-03"})) == [(9, 12)]


def test_a_window_that_is_over_before_its_day_is_refused(table):
    file = table("Date;latest_h", "2026-03-02;2026-03-02 9:00", "2026-03-02;2026-03-01 9:00")
    with pytest.raises(InputError, match="row 4, latest_h: 2026-03-01 9:00 is before the planned day"):
        file.resolve()


def test_sites_listed_in_the_instance_take_dates_too():
    sites = [site | {"latest_h": "2026-03-02 17:30"} for site in TINY["sites"]]
    assert {site.latest_h for site in load_instance(TINY | {"sites": sites}).network.sites} == {17.5}


def test_both_ends_of_a_window_are_read_alike():
    minutes = [
        tuple(round(60 * end) for end in ends)
        for ends in windows(load_instance(READING / "window-cell/instance.yaml"))
    ]
    assert minutes == [(590, 620), (625, 655), (540, 1260), (480, 1230), (620, 650)]


@pytest.mark.parametrize(
    ("cells", "unit", "expected"),
    [
        (["8.5-12.75"], None, (8.5, 12.75)),
        (["800-1200", "0900-1000"], None, (8, 12)),
        (["480-720"], "min", (8, 12)),
        (["8.50-10.50"], "hh.mm", (8 + 5 / 6, 10 + 5 / 6)),
        (["8.30 am - 5.30 pm"], None, (8.5, 17.5)),
        (["9am-5"], None, (9, 17)),
        (["8:00 - 12:00 Uhr"], None, (8, 12)),
        (["8h30-12h"], None, (8.5, 12)),
    ],
)
def test_a_column_of_windows_has_one_notation(cells, unit, expected, table):
    found = table("window", *cells, columns={"window": {"unit": unit}}).resolve()
    assert windows(found)[0] == pytest.approx(expected)


def test_a_notation_that_the_column_leaves_open_is_named(table, caplog):
    table("window", "8.50-10.50").resolve()
    assert "such as 8.50 are read as decimal hours" in caplog.text
    with pytest.raises(InputError, match="'800-1200' could be minutes or clock times"):
        table("window", "800-1200").resolve()


@pytest.mark.parametrize(("use", "window"), [("first", (8, 10.5)), ("last", (14, 17)), ("longest", (14, 17))])
def test_one_of_two_windows_is_chosen_by_the_instance(use, window, caplog):
    path = READING / "two-windows/instance.yaml"
    with pytest.raises(
        InputError, match=r"Only one is modelled; choose with columns: \{window: \{use: first"
    ):
        load_instance(path)
    instance = load_instance(path, {"columns.window.use": use})
    assert windows(instance) == [window] and f"so a gets its {use} one" in caplog.text


def test_a_spreadsheets_day_count_gets_a_warning_whose_cure_works(table, caplog):
    file = table("latest_h", "46083.5")
    file.resolve()
    assert "{unit: date-time}" in caplog.text
    assert windows(file.resolve({"columns.latest_h.unit": "date-time"})) == [(0, 12)]
