"""What was read from an instance's files, so that a misreading shows before anything rests on it."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
from rich.console import Console

from evrp_cli.formats.files.clock import clock_text
from evrp_cli.formats.reading import ColumnRead, Reading, day_fields, reading_of
from evrp_cli.formats.sites.columns import DRIVEN_COLUMNS, POSITION_COLUMNS, main_column
from evrp_cli.formats.times.planned_day import TIME_COLUMNS
from evrp_cli.model.errors import counted, some
from evrp_cli.model.instance import Instance
from evrp_cli.model.network import Site
from evrp_cli.report.tables.table import Column, Table
from evrp_cli.report.terminal.console import print_list, print_table, say
from evrp_cli.report.words.wording import sentence_case

_MEANINGS = {
    "": "not read",
    "id": "id",
    "kind": "kind of site",
    "day": "day",
    "kept": "text for the drivers",
    "route": "route as driven",
    "sequence": "order on the route",
    "x": "x",
    "y": "y",
    "lat": "latitude",
    "lon": "longitude",
    "lat_lon": "latitude, longitude",
    "lon_lat": "longitude, latitude",
    "demand_t": "load to deliver",
    "pickup_t": "load to collect",
    "volume_m3": "volume",
    "service_h": "time at the stop",
    "earliest_h": "window opens",
    "latest_h": "window closes",
    "window": "window",
    "release_h": "goods ready",
    "allowed": "vehicles allowed",
    "power_kw": "charging power",
    "price_per_kwh": "price of a kWh",
    "session_fee": "fee for a charge",
    "curve": "charging curve",
    "parking_h": "time to park",
    "courier_cost": "courier's price",
    "courier_kg": "courier's CO2",
}
# The unit in which a range is shown, and how many of it make one of the model's.
_SHOWN_IN = {
    **dict.fromkeys(("demand_t", "pickup_t"), (" kg", 1000)),
    **dict.fromkeys(("x", "y"), (" km", 1)),
    **dict.fromkeys(("service_h", "parking_h"), (" min", 60)),
    "volume_m3": (" m3", 1),
    "power_kw": (" kW", 1),
    "courier_kg": (" kg CO2", 1),
}
_MOST_DAYS = 14


def day_line(instance: Instance) -> str:
    """Which day is planned, and how many of the table's customers."""
    reading, planned = reading_of(instance) or Reading(), len(instance.network.customers)
    everyone = f"all {planned:,} customers" if planned > 1 else "the 1 customer"
    if reading.day is None:
        days = len(reading.customers_by_day)
        several = f", of {days:,} days in the column {reading.day_heading}," * (days > 1)
        return f"Planning {everyone}{several} as one day."
    date = f" ({reading.date})" if reading.date and str(reading.date) != reading.day else ""
    share = f"{planned:,} of {reading.customers:,} customers" if planned < reading.customers else everyone
    return f"Planning the day {reading.day}{date}, by the column {reading.day_heading}: {share}."


def reading_document(instance: Instance) -> dict[str, Any]:
    """What `evrp check INSTANCE --json` prints."""
    reading, network = reading_of(instance) or Reading(), instance.network
    chargers = reading.chargers
    return {
        "instance": instance.name,
        "table": reading.table or None,
        **day_fields(instance),
        "depots": len(network.depots),
        "stations": len(network.stations),
        "columns": [
            dict(zip(("heading", "column", "meaning", "unit", "range"), row, strict=True))
            for row in _rows(instance)
        ],
        "days": {day: len(ids) for day, ids in reading.customers_by_day.items()},
        "rows": reading.rows,
        "left_out": {reason: rows for reason, rows in reading.left_out.items() if rows},
        "matrices": [matrix._asdict() for matrix in reading.matrices],
        "chargers": chargers
        and {"file": chargers.file, "rows": chargers.rows, "left_out": dict(chargers.left_out)},
        "notes": list(reading.notes),
        "driven_routes": list(reading.visits or ()),
    }


def print_reading(console: Console, instance: Instance) -> None:
    reading, network = reading_of(instance) or Reading(), instance.network
    sizes = (counted(len(getattr(network, f"{kind}s")), kind) for kind in ("depot", "station", "customer"))
    say(console, f"{instance.name}: {', '.join(sizes)}", "bold")
    say(console, day_line(instance))
    console.print()
    headings = ("Heading", "Read as", "Unit", "Values of the day" if reading.day else "Values")
    rows = [[heading, meaning, unit, values] for heading, _, meaning, unit, values in _rows(instance)]
    print_table(console, Table("reading", "", [Column(heading) for heading in headings], rows))
    console.print()
    print_list(console, _facts(instance, reading))


def _rows(instance: Instance) -> list[tuple[str, str, str, str, str]]:
    reading, sites = reading_of(instance) or Reading(), instance.network.sites
    sites = tuple(sites[number] for number in reading.own_sites or range(len(sites)))
    filled = (
        name
        for name in Site._fields
        if any(getattr(s, name) != Site._field_defaults.get(name) for s in sites)
    )
    columns = reading.columns or [ColumnRead(name, name) for name in filled]
    return [
        (heading, column, _meaning(column), unit, _values(main_column(column), sites, reading))
        for heading, column, unit in columns
    ]


def _meaning(column: str) -> str:
    return _MEANINGS[main_column(column)]


def _values(column: str, sites: Sequence[Site], reading: Reading) -> str:
    if column in DRIVEN_COLUMNS:
        return (some(list(reading.visits or ()), 3) or "none") if column == "route" else ""
    if column in ("", "kept", "day"):
        return (reading.day or some(list(reading.customers_by_day), 3)) if column == "day" else ""
    if column == "window":
        return f"opens {_values('earliest_h', sites, reading)}; closes {_values('latest_h', sites, reading)}"
    if column in POSITION_COLUMNS:
        return "; ".join(_values(name, sites, reading) for name in column.split("_"))
    values = [value for site in sites if (value := getattr(site, column)) != Site._field_defaults.get(column)]
    read = {main_column(one.column) for one in reading.columns}
    collected = [site.pickup_t for site in sites if site.pickup_t]
    if column == "demand_t" and collected and read and "pickup_t" not in read:  # rows that are pick-ups
        return f"{_range(column, values)}; to collect: {_range(column, collected)}"
    return _range(column, values)


def _range(column: str, values: list[Any]) -> str:
    if not values:
        return "none"
    if column == "id":
        return some(values, 3)
    if column in ("kind", "curve", "allowed"):
        names = [" ".join(value) if column == "allowed" else value for value in values]
        return some([f"{name}: {names.count(name):,}" for name in dict.fromkeys(names)], 4)
    unit, size = _SHOWN_IN.get(column, ("", 1))
    is_time = column in TIME_COLUMNS
    ends = (clock_text(end) if is_time else _number(end * size) for end in (min(values), max(values)))
    total = f", {_number(math.fsum(values) * size)}{unit} in all" * (unit == " kg" and len(values) > 1)
    return " to ".join(dict.fromkeys(ends)) + unit + total


def _number(value: float) -> str:
    return f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.4g}"


def _facts(instance: Instance, reading: Reading) -> Iterator[str]:
    network, travel = instance.network, instance.travel
    if reading.table:
        yield f"{reading.table}: {_rows_used(reading.rows, reading.left_out)}"
    if days := reading.customers_by_day:
        sizes = [f"{day} ({len(ids):,})" for day, ids in days.items()]
        yield f"{counted(len(days), 'day')}, with their customers: {some(sizes, _MOST_DAYS)}."
    yield from (f"{sentence_case(note)}." for note in reading.notes)
    for depot in (network.sites[number] for number in network.depots[:5]):
        closes = "never closes" if depot.latest_h == math.inf else f"closes at {clock_text(depot.latest_h)}"
        name = f" {depot.id}" * (len(network.depots) > 1)
        yield f"The depot{name} opens at {clock_text(depot.earliest_h)} and {closes}."
    if chargers := reading.chargers:
        columns = ", ".join(f"{one.heading} as {_meaning(one.column)}" for one in chargers.columns)
        yield f"Chargers in {chargers.file}: {_rows_used(chargers.rows, chargers.left_out)} Read: {columns}."
    read = {matrix.quantity: matrix for matrix in reading.matrices}
    for quantity, values, unit in (("distance", network.distance_km, "km"), ("time", network.time_h, "h")):
        if values is not None:
            one, longest = read.get(quantity), np.max(values, where=np.isfinite(values), initial=0)
            source = (
                f"{one.file}, {one.layout}, in {one.unit} ({one.unit_source})" if one else "the file's own"
            )
            yield f"{quantity.title()}s: {source}. The longest leg is {_number(longest)} {unit}."
        elif quantity == "distance":
            yield f"Distances: the straight line times {travel.detour_factor:g} (travel.detour_factor)."
        else:
            yield f"Times: at {travel.speed_kmh:g} km/h (travel.speed_kmh)."
    late = instance.windows.late_cost_per_h
    if any(network.sites[number].latest_h < math.inf for number in network.customers):
        rule = "may not be late" if late is None else f"may be late, at {late:g} an hour"
        yield f"Windows: a vehicle {rule} (windows.late_cost_per_h)."
    types = (f"{name} (carries {van.payload_t:g} t)" for name, van in instance.vehicles.items())
    yield f"Vehicle types: {', '.join(types)}."
    if reading.visits:
        names = ", ".join(f"{number} is {name}" for number, name in enumerate(reading.visits, start=1))
        yield f"{counted(len(reading.driven), 'route')} as driven by {reading.driven[0].vehicle}: {names}."
    elif reading.visits is not None:
        yield "No order of the day has a route, so there are no driven routes to cost."


def _rows_used(rows: int, left_out: Mapping[str, int]) -> str:
    reasons = "; ".join(f"{number:,} {reason}" for reason, number in left_out.items() if number)
    return (
        f"{rows - sum(left_out.values()):,} of {counted(rows, 'row')} used."
        + f" Left out: {reasons}." * bool(reasons)
    )
