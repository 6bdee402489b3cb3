"""Warnings about site tables that can be read, but probably not as their author meant."""

import logging
import math
import re
from collections.abc import Sequence
from statistics import median

from evrp_cli.formats.files.cells import has_no_value
from evrp_cli.formats.sites.columns import WINDOW_ENDS, figures_given, look_alike, squeezed
from evrp_cli.formats.sites.records import Record
from evrp_cli.formats.times.spellings import spelling_of
from evrp_cli.model.errors import some
from evrp_cli.model.network import Site

log = logging.getLogger("evrp")

PICKUP_WORDS = re.compile("pickups?|collect|collections?|abholung|recogida|enlèvement|ophalen|取货|揽收")

LATEST_PLAUSIBLE_H = 72
_LONGEST_USUAL_STOP_H = 3
_DAWN_H, _MORNING_H = 5, 9
_MOST_NAMED = 200


def warn_of_commented_sites(sites: Sequence[Site], place: str) -> None:
    """`#12` may be an id or a row commented out. Serving it is the mistake that is easier to notice."""
    marked = [site.id for site in sites if site.id.startswith("#")]
    if marked and any(site.kind == "customer" and not site.id.startswith("#") for site in sites):
        log.warning("%s: %s is read as a site's id; to leave a site out, delete its row", place, some(marked))


def warn_of_defaults(sites: Sequence[Site], records: Sequence[Record], place: str) -> None:
    def lacking(kind: str, *columns: str) -> list[str]:
        return [
            site.id
            for site, record in zip(sites, records, strict=True)
            if site.kind == kind and all(has_no_value(record.cells.get(column)) for column in columns)
        ]

    if weightless := lacking("customer", "demand_t", "demand_kg"):
        log.warning("%s: no demand_t or demand_kg for customer %s; read as 0", place, some(weightless))
    if lacking("depot", "earliest_h", "window") and any(site.earliest_h > 0 for site in sites):
        log.warning("%s: the depot has no earliest_h, so it opens at 0:00", place)


def warn_of_odd_times(sites: Sequence[Site], records: Sequence[Record], place: str) -> None:
    """Numbers are read as decimal hours, but other ways to write a time look like numbers too."""
    cells = [record.cells.get(column) for record in records for column in WINDOW_ENDS]
    texts = (f"{cell:.2f}" if isinstance(cell, float) else cell for cell in cells)
    decimals = [
        t.strip() for t in texts if isinstance(t, str) and re.fullmatch(r"\s*\d*[.,]0*[1-9]\d*\s*", t)
    ]
    like_minutes = all(re.fullmatch(r"\d\d?[.,][0-5][05]", text) for text in decimals)
    # .25 and .50 are what decimal hours look like anyway.
    if like_minutes and (odd := [text for text in decimals if text[-2:] not in ("25", "50")]):
        hint = re.sub("[.,]", ":", odd[0])
        log.warning("%s: %s is read as decimal hours; for a clock time write %s", place, odd[0], hint)
    closing = [site.latest_h for site in sites if site.latest_h < math.inf]
    if closing and max(closing) < 1:
        log.warning("%s: every window closes within the first hour; are the times fractions of a day?", place)
    if (latest := max(closing + [site.earliest_h for site in sites])) > LATEST_PLAUSIBLE_H:
        log.warning(
            "%s: the time %g is read as hours; write clock times or minutes since midnight as in 10:30, "
            "or give the columns' unit in the instance, as in columns: {latest_h: {unit: %s}}",
            place,
            latest,
            "date-time" if spelling_of(latest, numbers_are_dates=True).dates else "min",
        )


def warn_of_odd_hours(sites: Sequence[Site], place: str) -> None:
    """Hours that were read as written, but that a day of deliveries does not have."""
    customers = [site for site in sites if site.kind == "customer"]
    if (service := median(site.service_h for site in customers)) > _LONGEST_USUAL_STOP_H:
        log.warning(
            "%s: a typical stop takes %.3g h; if the column is in minutes, add columns: "
            "{service_h: {unit: min}}, or unit: mm:ss for 05:30",
            *(place, service),
        )
    opens_at_midnight = any(site.kind == "depot" and site.earliest_h == 0 for site in sites)
    at_night = [site.id for site in customers if site.latest_h <= _DAWN_H]
    by_day = [
        site for site in customers if _MORNING_H <= site.latest_h < math.inf and site.earliest_h > _DAWN_H
    ]
    if opens_at_midnight and at_night and len(by_day) >= len(at_night) / 2:
        log.warning(
            "%s: the window of %s closes in the night, before 5:00. Write afternoons as 13:00-15:00, leave "
            "the cells empty for any time, and give the depot its earliest_h.",
            *(place, some(at_night)),
        )


def warn_of_pickups_delivered(customer_codes: Sequence[str], read: set[str], place: str) -> None:
    codes = [code for code in customer_codes if PICKUP_WORDS.fullmatch(squeezed(code))]
    if codes and "pickup_t" not in figures_given(read):
        log.warning(
            "%s: the loads of the %s rows are read as deliveries; if they are collected, list the code under "
            "kinds.pickup, or give them in a column pickup_kg",
            *(place, some(codes)),
        )


def warn_of_ignored_columns(sites: Sequence[Site], read: set[str], ignored: list[str], place: str) -> None:
    """Each once. An extra column may hold what the table seems to lack, under a heading that is not known."""
    given = figures_given(read)
    alike = {heading: look_alike(heading, given) for heading in ignored}
    for heading, column in alike.items():
        if column:
            log.warning("%s: the column %r is ignored; did you mean %s?", place, heading, column)
    ignored = [heading for heading, column in alike.items() if not column]
    sources = []
    if not given.issuperset(WINDOW_ENDS):
        sources.append("windows are read from earliest_h and latest_h")
    if "service_h" not in given:
        sources.append("service times are read from service_h or service_min")
    has_stations = any(site.kind == "station" for site in sites)
    if "power_kw" not in read and has_stations:
        sources.append("a station's power is read from power_kw")
    may_be_prices = any(re.search(r"(?i)price|tariff|kwh", name) for name in ignored)
    if "price_per_kwh" not in read and has_stations and may_be_prices:
        sources.append("a station's price is read from price_per_kwh")
    if ignored:
        cure = (
            "Map one under columns in the instance, or list it under ignore_columns. "
            "keep_columns shows it to the drivers."
        )
        lacks = f" ({', '.join(sources)})" if sources else ""
        log.warning("%s: these columns are ignored: %s%s. %s", place, some(ignored, _MOST_NAMED), lacks, cure)
