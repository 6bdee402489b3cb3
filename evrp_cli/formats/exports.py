"""Plans for other tools: the schedule as CSV and xlsx, and the routes as GeoJSON."""

import csv
import datetime
import io
import json
import math
from collections.abc import Iterator, Sequence
from itertools import pairwise
from pathlib import Path
from typing import Any

from evrp_cli.formats.extracts.route_lines import CREDIT, CREDIT_URL, road_shapes, route_line
from evrp_cli.formats.files.clock import clock_text
from evrp_cli.formats.files.spreadsheet import safe_cell
from evrp_cli.formats.files.writing import replacing, replacing_bytes, write_whole
from evrp_cli.formats.reading import kept_of
from evrp_cli.formats.schedule_columns import PLAN_COLUMNS, SCHEDULE_COLUMNS
from evrp_cli.model.instance import Instance
from evrp_cli.model.network import Site
from evrp_cli.model.plan import CostedRoute, Plan, Stop

_CLOCK_COLUMNS = {
    column: f"{column}_h"
    for column in (
        "arrival",
        "departure",
        "break_start",
        "break_end",
        "second_break_start",
        "window_start",
        "window_end",
    )
}
_DECIMALS = 6


def write_plan_exports(instance: Instance, plans: Sequence[Plan], folder: Path | str) -> list[Path]:
    """Write schedule.csv, schedule.xlsx and, for sites with lat and lon, routes.geojson."""
    folder = Path(folder)
    folder.mkdir(parents=True, exist_ok=True)
    rows = [row for plan in plans for row in schedule_rows(plan, instance)]
    written = [folder / "schedule.csv", folder / "schedule.xlsx"]
    _write_csv(schedule_columns(instance), rows, written[0])
    _write_xlsx(schedule_columns(instance), rows, written[1])
    if instance.network.geographic:
        written.append(folder / "routes.geojson")
        collection = {"type": "FeatureCollection", "features": list(_features(instance, plans))}
        collection |= _credit(instance)
        write_whole(written[-1], json.dumps(collection, ensure_ascii=False) + "\n")
    return written


def schedule_columns(instance: Instance | None) -> tuple[str, ...]:
    """A plan alone knows neither the windows nor the kept columns."""
    return PLAN_COLUMNS if instance is None else (*SCHEDULE_COLUMNS, *kept_of(instance).headings)


def schedule_rows(plan: Plan, instance: Instance | None = None) -> Iterator[dict[str, Any]]:
    rows = [
        _stop_row(plan, number, route, position, stop)
        for number, route in enumerate(plan.routes, start=1)
        for position, stop in enumerate(route.stops)
    ]
    handed = {"fleet": plan.fleet, "kind": "customer", "by_courier": True}
    rows += [handed | {"id": order} for order in plan.by_courier]
    columns = schedule_columns(instance)
    for row in rows:
        if instance is not None:
            site = instance.network.sites[instance.network.index[row["id"]]]
            row["window_start_h"], row["window_end_h"] = window_of(site)
            row |= {heading: text or None for heading, text in kept_of(instance).of(site.id).items()}
        for column, hours in _CLOCK_COLUMNS.items():
            row[column] = None if row.get(hours) is None else clock_text(row[hours])
        yield {column: _rounded(row.get(column)) for column in columns}


def window_of(site: Site) -> tuple[float | None, float | None]:
    """None for an end that sets no limit."""
    return float(site.earliest_h) or None, float(site.latest_h) if site.latest_h < math.inf else None


def _stop_row(plan: Plan, number: int, route: CostedRoute, position: int, stop: Stop) -> dict[str, Any]:
    row = {"fleet": plan.fleet, "route": number, "vehicle": route.vehicle, "stop": position, **stop._asdict()}
    periods = stop.break_periods
    row |= {"depot": route.depot, "by_courier": False, "break_end_h": periods[0][1] if periods else None}
    return row | {"second_break_start_h": periods[1][0] if periods[1:] else None}


def _rounded(cell: Any) -> Any:
    return round(cell, _DECIMALS) + 0.0 if isinstance(cell, float) else cell


def _write_csv(columns: Sequence[str], rows: list[dict[str, Any]], path: Path) -> None:
    # Excel needs the byte-order mark to read UTF-8; plain ASCII is kinder to scripts without it.
    is_ascii = all(str(cell).isascii() for row in rows for pair in row.items() for cell in pair)
    with replacing(path) as file:
        file.write("" if is_ascii else "\ufeff")
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(map(safe_cell, columns))
        writer.writerows(map(safe_cell, row.values()) for row in rows)


def _write_xlsx(columns: Sequence[str], rows: list[dict[str, Any]], path: Path) -> None:
    from openpyxl import Workbook
    from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE
    from openpyxl.styles import Font

    book = Workbook()
    sheet = book.worksheets[0]
    sheet.title, sheet.freeze_panes = "schedule", "A2"
    for at, column in enumerate(columns, start=1):
        heading = sheet.cell(1, at, ILLEGAL_CHARACTERS_RE.sub("", column))
        heading.font, heading.data_type = Font(bold=True), "s"
        texts = [column, *(row[column] for row in rows if isinstance(row[column], str))]
        sheet.column_dimensions[heading.column_letter].width = min(40, max(map(len, texts)) + 3)
        for number, row in enumerate(rows, start=2):
            cell: Any = sheet.cell(number, at)
            if column in _CLOCK_COLUMNS and row[column] is not None:
                cell.value = _time_cell(row[_CLOCK_COLUMNS[column]], row[column])
                cell.number_format = "[hh]:mm"
            elif isinstance(row[column], str):
                cell.value = ILLEGAL_CHARACTERS_RE.sub("", row[column])
                cell.data_type = "s"  # openpyxl takes text that starts with = for a formula
                if column not in SCHEDULE_COLUMNS:
                    cell.number_format = "@"  # or editing 0612 would make it a number
            else:
                cell.value = row[column]
                cell.number_format = "0.000" if isinstance(row[column], float) else "General"
    with replacing_bytes(path) as file:
        book.save(content := io.BytesIO())  # a zip file that fails to close complains once more on exit
        file.write(content.getvalue())


def _time_cell(hours: float, text: str) -> datetime.timedelta | str:
    try:
        return datetime.timedelta(minutes=round(hours * 60))
    except OverflowError:
        return text


def _features(instance: Instance, plans: Sequence[Plan]) -> Iterator[dict[str, Any]]:
    network = instance.network
    position = {site.id: [site.lon, site.lat] for site in network.sites}
    for plan in plans:
        for number, route in enumerate(plan.routes, start=1):
            about = {"fleet": plan.fleet, "route": number, "vehicle": route.vehicle}
            about |= {"distance_km": route.distance_km, "emissions_kg": route.emissions_kg}
            about |= {"depot": route.depot, "trips": route.trips, "returns": route.returns}
            about["break_h"] = math.fsum(stop.break_h for stop in route.stops)
            about |= _credit(instance)  # a GIS keeps only what the features hold
            first, *more = _cut_at_antimeridian(route_line(instance, route).points.tolist())
            yield _feature(
                "MultiLineString" if more else "LineString", [first, *more] if more else first, about
            )
        for row in schedule_rows(plan, instance):
            yield _feature("Point", position[row["id"]], row)


def _credit(instance: Instance) -> dict[str, str]:
    return {"attribution": f"{CREDIT}, {CREDIT_URL}"} if road_shapes(instance) else {}


def _cut_at_antimeridian(points: list[list[Any]]) -> list[list[list[float]]]:
    """RFC 7946, section 3.1.9. Uncut, a short leg over 180 degrees would be drawn round the world."""
    parts = [points[:1]]
    for (lon, lat), (next_lon, next_lat) in pairwise(points):
        if abs(next_lon - lon) > 180:
            edge, span = math.copysign(180, lon), 360 - abs(next_lon - lon)
            crossing = lat + (next_lat - lat) * (abs(edge - lon) / span if span else 0)
            parts[-1].append([edge, crossing])
            parts.append([[-edge, crossing]])
        parts[-1].append([next_lon, next_lat])
    return parts


def _feature(shape: str, coordinates: list[Any], properties: dict[str, Any]) -> dict[str, Any]:
    return {
        "type": "Feature",
        "geometry": {"type": shape, "coordinates": coordinates},
        "properties": properties,
    }
