"""The headings of a schedule. New ones go last, since scripts may count on the places of the others."""

PLAN_COLUMNS = (
    *("fleet", "route", "vehicle", "stop", "id", "kind", "arrival", "departure", "arrival_h", "departure_h"),
    *("distance_km", "load_t", "battery_kwh", "charged_kwh", "early_h", "late_h"),
    *("waiting_h", "charging_h", "bought_kwh", "depot", "trip", "volume_m3"),
    *("break_start", "break_end", "second_break_start", "break_h", "second_break_h"),
    *("break_start_h", "break_end_h", "second_break_start_h", "by_courier"),
)
SCHEDULE_COLUMNS = (*PLAN_COLUMNS, "window_start", "window_end", "window_start_h", "window_end_h")


def is_schedule_column(heading: str) -> bool:
    """In any case, since spreadsheets and a GIS do not tell Route from route."""
    return heading.casefold() in SCHEDULE_COLUMNS
