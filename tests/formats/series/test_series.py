"""Time series in the layouts of ENTSO-E, Electricity Maps, Great Britain's grid and Octopus Agile."""

import datetime as dt
from zoneinfo import ZoneInfo

import openpyxl
import pytest
from night_examples import VAN
from pytest import approx
from repository import REPOSITORY

from evrp_cli.formats.instance import InstanceFile, load_instance
from evrp_cli.formats.series import series_table
from evrp_cli.model.errors import InputError
from evrp_cli.model.spanning.profiles import values_at

SAMPLES = REPOSITORY.parent / "shared" / "samples"
PRICE, KG = "price_per_kwh", "grid_kg_per_kwh"
DAY = {"generate": {"customers": 2, "stations": 0}, "travel": {"speed_kmh": 50}, "vehicles": {"van": VAN}}
HOUR = dt.timedelta(hours=1)
MAPS = "Datetime (UTC),Zone id,Intensity gCO₂eq/kWh (direct),Intensity gCO₂eq/kWh (Life cycle),CFE%"


def hourly(file, key=PRICE, zone=None, at=0.25, **keys):
    """The value at a quarter past each hour."""
    instance = load_instance(DAY | {"timezone": zone, "overnight": {key: {"file": str(file), **keys}}})
    return values_at(getattr(instance.overnight, key), [hour + at for hour in range(24)]).tolist()


@pytest.fixture
def write(tmp_path):
    def written(header, rows):
        (tmp_path / "series.csv").write_text("\n".join([header, *rows]) + "\n", encoding="utf-8")
        return tmp_path / "series.csv"

    return written


def times(start, count, step=HOUR):
    return [dt.datetime.fromisoformat(start) + n * step for n in range(count)]


@pytest.fixture
def entsoe(write):
    """A MWh costs 10 for each hour of the day, less 20; in October 100 more. The last date has no prices."""
    rows = []
    for start in [*times("2024-03-31", 24), *times("2024-10-27", 48)]:
        price = 10 * start.hour - 20 + 100 * (start.month == 10)
        cells = {(31, 2): [""], (27, 2): [price, price + 40]}.get((start.day, start.hour), [price])
        for cell in ["-"] if start.day == 28 else cells:
            rows.append(f'"{start:%d.%m.%Y %H:%M} - {start + HOUR:%d.%m.%Y %H:%M}","{cell}","EUR"')
    return write('"MTU (CET/CEST)","Day-ahead Price [EUR/MWh]","Currency","BZN|DE-LU"', rows)


def test_the_hour_that_spring_skips_has_the_price_before_it(entsoe):
    assert hourly(entsoe, date="2024-03-31")[:4] == approx([-0.02, -0.01, -0.01, 0.01])


def test_the_hour_that_autumn_repeats_has_the_mean(entsoe):
    assert hourly(entsoe, date="27.10.2024")[:4] == approx([0.08, 0.09, 0.12, 0.11])


def test_without_a_date_each_hour_has_the_mean_of_its_values(entsoe):
    assert hourly(entsoe)[:4] == approx([0.03, 0.04, 0.12, 0.06])


def test_a_clock_in_the_heading_is_moved_to_the_depots(entsoe):
    assert hourly(entsoe, zone="Europe/London")[:4] == approx([0.04, 0.12, 0.06, 0.07])


def test_utc_is_moved_by_the_offset_of_each_date(write):
    rows = [
        f"{t},DE,{t.hour},{t.hour + 100},80" for t in [*times("2024-01-01", 48), *times("2024-07-01", 48)]
    ]
    file, keys = write(MAPS, rows), {"key": KG, "zone": "Europe/Berlin"}
    assert hourly(file, **keys, column="direct", date="2024-01-02")[:3] == approx([0.023, 0, 0.001])
    assert hourly(file, **keys, column="life cycle", date="2024-07-02")[:3] == approx([0.122, 0.123, 0.1])


def test_half_hours_from_midday_with_other_numbers_beside_them(write):
    starts = times("2023-05-04 12:30", 48, HOUR / 2)
    rows = [f"{t:%Y-%m-%dT%H:%MZ},{n},{1683203400 + 1800 * n}.0,{n}" for n, t in enumerate(starts)]
    file = write("time,deltaseconds,unix,intensity", rows)
    assert hourly(file, KG, "Europe/London", unit="g/kWh")[13:15] == approx([0.047, 0.001])
    assert hourly(file, KG, "Europe/London", 0.75, unit="g/kWh")[13:15] == approx([0, 0.002])


def test_octopus_lists_the_newest_first_and_in_pence(write):
    form = "{0},{1},{2:%Y-%m-%dT%H:%M:%SZ},{3:%Y-%m-%dT%H:%M:%SZ}"
    rows = [form.format(t.hour, 1.05 * t.hour, t, t + HOUR / 2) for t in times("2024-01-05", 48, HOUR / 2)]
    file = write("value_exc_vat,value_inc_vat,valid_from,valid_to", rows[::-1])
    with pytest.raises(InputError, match="'value_exc_vat', 'value_inc_vat' could each hold the prices"):
        hourly(file, zone="Europe/London", unit="p/kWh")
    found = hourly(file, zone="Europe/London", unit="p/kWh", column="value_inc_vat")
    assert found == approx([0.0105 * hour for hour in range(24)])


BERLIN = ZoneInfo("Europe/Berlin")


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("time,price_eur_per_mwh", lambda t: f"{t},{10 * t.hour}"),
        ("time,Price (EUR/kWh)", lambda t: f"{t.replace(tzinfo=BERLIN).isoformat()},{t.hour / 100}"),
        ("Datum;Anfang;Ende;Preis [ct/kWh]", lambda t: f"{t:%d.%m.%Y;%H:%M};{t + HOUR:%H:%M};{t.hour},0"),
        ("period,p/kWh", lambda t: f"{t:%H:%M}-{t + HOUR:%H:%M},{t.hour}"),
        ("hour,price_per_kwh", lambda t: f"{t.hour},{t.hour / 100}"),
        ("Period end,cents per kWh", lambda t: f"{t + HOUR:%m/%d/%Y %I:%M %p},{t.hour}"),
        ("MTU,€/MWh", lambda t: f"{t:%d/%m/%Y %X} (CEST) - {t + HOUR:%d/%m/%Y %X} (CEST),{10 * t.hour}"),
        ("time,price\n,[c/kWh]", lambda t: f"{t},{t.hour}"),
        ("Prices for June\n\ntime\tc/kWh", lambda t: f"{t}\t{t.hour}"),
    ],
)
def test_other_layouts_on_the_local_clock(write, header, row):
    file = write(header, map(row, times("2024-06-20", 24)))
    assert hourly(file) == approx([hour / 100 for hour in range(24)])


def test_a_workbook_with_a_limit_for_one_depot(tmp_path):
    book = openpyxl.Workbook()
    for row in [("Time", "Available (MW)"), *((t, t.hour / 1000) for t in times("2024-06-20", 24))]:
        book.active.append(row)
    book.save(tmp_path / "limit.xlsx")
    night = {"grid_kw": {"depot": {"file": str(tmp_path / "limit.xlsx#Sheet"), "date": dt.date(2024, 6, 20)}}}
    periods = load_instance(DAY | {"overnight": night}).overnight.grid_kw["depot"]
    assert [(one.from_h, one.value) for one in periods] == [(hour, hour) for hour in range(24)]


def test_the_files_own_clock_may_be_stated(write):
    file = write("time,c/kWh", [f"{t},{t.hour}" for t in times("2024-06-20", 24)])
    assert hourly(file, zone="Europe/Berlin", timezone="UTC")[2:4] == approx([0, 0.01])


def test_minutes_are_averaged_over_five(write):
    file = write("time,c/kWh", [f"{t},{t.minute}" for t in times("2024-06-20", 1440, HOUR / 60)])
    assert hourly(file, at=0.26) == approx([0.17] * 24)


GOOD = [f"{t},{t.hour}" for t in times("2024-06-20", 24)]
SPRING = [f"{t},1" for t in times("2024-03-31", 24) if t.hour != 2]


@pytest.mark.parametrize(
    ("header", "rows", "keys", "message"),
    [
        ("time,price", GOOD, {}, "'price' names no unit of prices; give one under unit, such as EUR/MWh"),
        ("time,price", GOOD, {"unit": "g/kWh"}, "unit: 'g/kWh' is no unit of prices"),
        ("time (UTC),c/kWh", GOOD, {}, "times are in UTC, .* give the instance a timezone"),
        ("time,c/kWh", GOOD[:4], {}, "no date has a value from 04:00 to 24:00; .* at least one whole day"),
        ("time,c/kWh", GOOD[:4] + GOOD[6:], {"date": "2024-06-20"}, "has no value from 04:00 to 06:00"),
        ("time,c/kWh", GOOD, {"date": "2024-06-22"}, "run from 2024-06-20 00:00 to 2024-06-21 00:00"),
        ("time,c/kWh", SPRING, {"date": "2024-03-31"}, "if the clocks went forward then, give the instance"),
        ("time,c/kWh", GOOD, {"date": "soon"}, "date: expected a date such as 2026-03-02, found 'soon'"),
        ("time,c/kWh", GOOD, {"column": "cost"}, "no column 'cost'; those with numbers are 'c/kWh'"),
        ("time,c/kWh", [*GOOD, "2024-06-20 09:00,1"], {}, "row 26: row 11 has the same time and another"),
        ("time,c/kWh", [*GOOD, "2024-06-21 00:00,low"], {}, "row 26, c/kWh: expected a number, found 'low'"),
        ("time,c/kWh", [*GOOD, "2024-06-21 00:00,1,5"], {}, "row 26, c/kWh: the row has more cells"),
        ("time,c/kWh", [*GOOD, "2024-06-31 00:00,1"], {}, "row 26, time: expected a time such as"),
        ("time,g/kWh", [*GOOD, "2024-06-21 00:00,-1"], {"key": KG}, "emissions cannot be negative"),
        ("time,c/kWh", GOOD[:1], {}, "one row does not show how long"),
        ("date,c/kWh", ["2024-06-20,1", "2024-06-21,2"], {}, "no column has times of day"),
        ("name,c/kWh", ["a,1", "b,2"], {}, "no time series was found"),
    ],
)
def test_a_message_names_the_key_the_cause_and_the_cure(write, header, rows, keys, message):
    with pytest.raises(InputError, match=f"overnight.{keys.get('key', PRICE)}: .*{message}"):
        hourly(write(header, rows), **keys)


def test_the_depots_zone_explains_a_missing_hour(write):
    assert hourly(write("time,c/kWh", SPRING), zone="Europe/Berlin", date="2024-03-31") == [0.01] * 24


def test_too_many_rows_are_refused(write, monkeypatch):
    monkeypatch.setattr(series_table, "MAX_SERIES_ROWS", 23)
    with pytest.raises(InputError, match="more than the limit of 23 rows; export fewer dates"):
        hourly(write("time,c/kWh", GOOD))


def test_another_currency_and_an_unlikely_unit_get_warnings(write, caplog):
    file = str(write("time,value", GOOD))
    night = {PRICE: {"file": file, "unit": "p/kWh"}, KG: {"file": file, "unit": "kg/kWh"}}
    load_instance(DAY | {"currency": "EUR", "overnight": night})
    assert "in GBP, and are taken as EUR" in caplog.text and "check the unit" in caplog.text


def test_a_file_is_read_once_for_all_dates(entsoe):
    file = InstanceFile(DAY | {"overnight": {PRICE: {"file": str(entsoe)}}})
    file.resolve()
    entsoe.unlink()
    night = file.resolve({"overnight.price_per_kwh.date": "2024-10-27"}).overnight
    assert night.price_per_kwh[0].value == 0.08


@pytest.mark.skipif(not SAMPLES.is_dir(), reason="needs the public samples")
def test_the_public_samples():
    assert hourly(SAMPLES / "entsoe-DE-2024.csv", date="2024-03-31")[1:4] == [0.06671, 0.06671, 0.06498]
    british = hourly(SAMPLES / "carbon_intensity_24h.csv", KG, "UTC", unit="g/kWh", date="2023-05-05")
    assert 0 < min(british) < max(british) < 0.1
    with pytest.raises(InputError, match="no date has a value from 00:00 to 01:00, from 05:00 to 24:00"):
        hourly(SAMPLES / "electricitymaps-DE-2024-first-rows.csv", KG, "Europe/Berlin", column="direct")
