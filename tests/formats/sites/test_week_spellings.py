"""One week of orders, written in many ways, gives the clean sites or a message that names the cause."""

import csv
import datetime
import os
import random
from zoneinfo import ZoneInfo

import pytest

from evrp_cli.formats.instance import InstanceFile
from evrp_cli.formats.reading import reading_of
from evrp_cli.formats.starter import write_new_files
from evrp_cli.formats.starter.from_table import lines_to_settle, starter_files_for
from evrp_cli.model.errors import InputError

SEEDS = range(int(os.environ.get("EVRP_SPELLING_SEEDS", 60)))
BERLIN = ZoneInfo("Europe/Berlin")
DATES = [
    "%Y-%m-%d",
    "%Y/%m/%d",
    "%d.%m.%Y",
    "%d.%m.%y",
    "%d/%m/%Y",
    "%m/%d/%Y",
    "%d %b %Y",
    "%B %d, %Y",
    "%a %d-%b-%y",
]
CLOCKS = ["%H:%M", "%H:%M:%S", "%I:%M %p", "%Hh%M"]
HEADINGS = {
    "id": ["id", "Order No.", "Shipment ref", "Kundennr", "Sendung"],
    "day": ["Date", "Delivery date", "Ship Date", "Deliver on", "Lieferdatum", "Quando"],
    "lat": ["lat", "Latitude", "GPS Lat", "Breitengrad"],
    "lon": ["lon", "Lng", "GPS Long", "Längengrad"],
    "load": ["Weight ({})", "Gross Wt [{}]", "demand_{}", "carga_{}"],
    "service": ["Service ({})", "Unload {}", "service_{}", "Standzeit {}"],
    "ends": [("earliest_h", "latest_h"), ("Window start", "Window end"), ("From", "To"), ("inicio", "fin")],
    "window": ["Time window", "Delivery Window", "Slot", "Horario"],
}
LOADS = {"kg": 1000, "t": 1, "lb": 1000 / 0.45359237}
DURATIONS = {"min": 60, "s": 3600, "h": 1}


def week(rng):
    """Rows of id, lat, lon, tonnes, hours of service, and the window's ends as local times."""
    monday = datetime.datetime(2026, 1, 5) + datetime.timedelta(weeks=rng.randrange(50))
    for number in range(20):
        opens = monday + datetime.timedelta(days=number // 4, minutes=rng.randrange(420, 840, 10))
        closes = opens + datetime.timedelta(minutes=rng.randrange(60, 300, 10))
        position = round(rng.uniform(52, 52.4), 5), round(rng.uniform(5.8, 6.3), 5)
        yield (
            f"SO-{number}",
            *position,
            rng.randrange(20, 400) / 1000,
            rng.choice([0.1, 0.2, 0.25]),
            opens,
            closes,
        )


def time_writer(rng, date, in_one_cell):
    clock = rng.choice(CLOCKS)
    ways = [
        lambda when: f"{when:{clock}}",
        lambda when: f"{when:%H%M}",
        lambda when: f"{when:%H.%M}",
        lambda when: str(when.hour * 60 + when.minute),
    ]
    dated = [
        lambda when: f"{when:{date} {clock}}",
        lambda when: when.replace(tzinfo=BERLIN).isoformat(),
        lambda when: f"{when.replace(tzinfo=BERLIN).astimezone(datetime.UTC):%Y-%m-%dT%H:%M:%SZ}",
    ]
    return rng.choice(ways[:1] * 2 + ways + dated * (not in_one_cell))


def write_week(rng, orders, path):
    names = {key: rng.choice(choices) for key, choices in HEADINGS.items()}
    date, load, duration = rng.choice(DATES), rng.choice([*LOADS]), rng.choice([*DURATIONS])
    day_formats = [date + rng.choice(["", " %H:%M", ", %I:%M %p"]), *rng.choice([[], [], ["%Y-%m-%d"]])]
    in_one_cell, delimiter = rng.random() < 0.4, rng.choice(",;\t")
    time, dash = time_writer(rng, date, in_one_cell), rng.choice(["-", " - ", "–", " to "])

    def number(value):
        return f"{value:.7f}".replace(".", "," if delimiter == ";" else ".")

    rows = [
        [
            names["id"],
            names["day"],
            names["lat"],
            names["lon"],
            names["load"].format(load),
            names["service"].format(duration),
            *([names["window"]] if in_one_cell else names["ends"]),
        ],
        ["Depot", "", number(52.2), number(6), "", "", *[""] * (2 - in_one_cell)],
    ]
    for name, lat, lon, tonnes, hours, opens, closes in orders:
        figures = map(number, (lat, lon, tonnes * LOADS[load], hours * DURATIONS[duration]))
        ends = [time(opens), time(closes)]
        rows.append(
            [
                name,
                f"{opens:{rng.choice(day_formats)}}",
                *figures,
                *([dash.join(ends)] if in_one_cell else ends),
            ]
        )
    with path.open("w", newline="", encoding="utf-8") as file:
        csv.writer(file, delimiter=delimiter).writerows(rows)


def as_read(path, **keys):
    file, rows = InstanceFile(path), []
    for instance in (file.resolve(keys | {"day": day}) for day in file.days(keys)):
        for site in instance.network.sites[1:]:
            rows += [site.id, reading_of(instance).date, site.lat, site.lon, site.demand_t, site.service_h]
            rows += [site.earliest_h, site.latest_h]
    return rows


@pytest.mark.parametrize("seed", SEEDS)
def test_a_week_in_any_spelling(seed, tmp_path, caplog):
    rng = random.Random(seed)
    orders, clean = list(week(rng)), []
    for name, *figures, opens, closes in orders:
        clean += [name, opens.date(), *figures, *(end.hour + end.minute / 60 for end in (opens, closes))]
    clean = [pytest.approx(value, abs=1e-6) if isinstance(value, float) else value for value in clean]
    write_week(rng, orders, tmp_path / "week.csv")
    write_new_files(tmp_path, starter_files_for(tmp_path / "week.csv", tmp_path))
    path = tmp_path / "instance.yaml"
    text = path.read_text(encoding="utf-8")
    doubts = lines_to_settle(text)
    try:
        is_clean = as_read(path) == clean
    except InputError:
        is_clean = False
    needs_zone = "timezone: Europe/Berlin" in caplog.text
    assert is_clean or doubts or needs_zone
    # Each message names its cause if doing as it says gives the clean week.
    for line in doubts:
        text = text.replace(line, line[2:])
    path.write_text(text, encoding="utf-8")
    as_read(path)
    zone = {"timezone": "Europe/Berlin"} if "timezone: Europe/Berlin" in caplog.text else {}
    assert as_read(path, **zone) == clean
