"""Site tables that hold several days."""

import datetime

import openpyxl
import pytest

from evrp_cli.formats.instance import InstanceFile
from evrp_cli.model.errors import InputError

VAN = {"drive": "fuel", "payload_t": 1, "l_per_km": 1, "price_per_l": 1, "kg_per_l": 1}
WEEK = """Date,id,kind,x,y,demand_t
,D,depot,0,0,
{0},a,customer,1,0,0.1
{0},b,customer,2,0,0.2
{1},a,customer,1,0,0.3
"""


@pytest.fixture
def source(tmp_path):
    def make(text=None, name="week.csv", **keys):
        if text is not None:
            (tmp_path / name).write_text(text)
        settings = {"sites": str(tmp_path / name), "travel": {"speed_kmh": 40}, "vehicles": {"van": VAN}}
        return InstanceFile(settings | keys)

    return make


def loads(file, day):
    return [(site.id, site.demand_t) for site in file.resolve({"day": day}).network.sites]


@pytest.mark.parametrize(
    ("cells", "days"),
    [
        (["Mon", "Tue"], ["Mon", "Tue"]),
        (["1", "2"], ["1", "2"]),
        (["2026-03-02 08:15:00", "2026-03-03T9:00"], ["2026-03-02", "2026-03-03"]),
        (["2/3/2026 8:15", "03.03.26 09:00"], ["2/3/2026", "03.03.26"]),
    ],
)
def test_each_value_is_a_day_and_a_row_without_one_belongs_to_all(source, caplog, cells, days):
    file = source(WEEK.format(*cells) + "Date,id,kind,x,y,demand_t\nTotal,,,,,0.6\n")
    assert file.days() == days
    assert loads(file, days[0].upper()) == [("D", 0), ("a", 0.1), ("b", 0.2)]
    assert loads(file, days[1]) == [("D", 0), ("a", 0.3)]
    assert caplog.text == ""


def test_a_spreadsheets_dates_are_days(source, tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Order date", "Delivery date", "id", "kind", "x", "y", "demand_t"])
    for day in (2, 3):
        for site in (["D", "depot", 0, 0], ["a", "customer", 1, 0, day / 10]):
            book.active.append([datetime.date(2026, 3, 1), datetime.datetime(2026, 3, day, 7), *site])
    book.save(tmp_path / "week.xlsx")
    file = source(name="week.xlsx")
    assert file.days() == ["2026-03-02", "2026-03-03"]
    assert loads(file, "2026-03-03") == [("D", 0), ("a", 0.3)]
    assert file.days({"day_column": "Order date"}) == ["2026-03-01"]
    assert file.days({"ignore_columns": ["Order date", "Delivery date"]}) == []


def test_the_limit_on_sites_holds_for_each_day(source):
    rows = (f"{day},c{number},customer,{number},1,0.1" for day in range(200) for number in range(100))
    file = source("\n".join([*WEEK.splitlines()[:2], *rows]))
    assert (len(file.days()), len(loads(file, 199))) == (200, 101)


def test_several_days_read_as_one_are_named(source, caplog):
    with pytest.raises(InputError, match=r"duplicate id a.*\n.*the column Date holds 2 days \(Mon, Tue\)"):
        source(WEEK.format("Mon", "Tue")).resolve()
    assert len(source(WEEK.format("Mon", "Tue").replace("Tue,a", "Tue,c")).resolve().network.sites) == 4
    assert "all rows are read as one day, but the column Date holds 2 days" in caplog.text


def test_a_customer_without_a_day_gets_a_warning(source, caplog):
    assert len(loads(source(WEEK.format("Mon", "Tue").replace("Mon,b", ",b")), "Tue")) == 3
    assert "the customers in row 4 have no Date, so they are served on every day" in caplog.text


@pytest.mark.parametrize(
    ("old", "new", "keys", "message"),
    [
        ("", "", {"day": "Tues"}, "the column Date has no day 'Tues'; did you mean Tue"),
        ("Date", "When", {"day": "Tue"}, "no column is headed Day or Date"),
        ("", "", {"day_column": "Dates"}, "day_column names the heading 'Dates', which the table lacks"),
        (",D,", "Mon,D,", {"day": "Tue"}, "A depot or station whose day is left empty belongs to every day"),
    ],
)
def test_a_day_that_cannot_be_read_says_why(source, old, new, keys, message):
    with pytest.raises(InputError, match=message):
        source(WEEK.format("Mon", "Tue").replace(old, new), **keys).resolve()
