"""The largest inputs that are read. Each is checked before the memory it would need is taken."""

from evrp_cli.model.errors import InputError

MB = 1_000_000

MAX_DEPOTS = 50
MAX_ALLOWED_WORDS = 100
MAX_SITES = 6000
MAX_ROWS_OF_DAYS = 200_000  # in a table with a day column
MAX_SERIES_ROWS = 110_000  # a year in steps of five minutes
MAX_CHARGER_ROWS = 500_000
MAX_CHARGER_BYTES = 150 * MB
MAX_YAML_BYTES = 4 * MB
MAX_YAML_DEPTH = 32
MAX_YAML_VALUES = 300_000  # with aliases expanded
MAX_XML_BYTES = 4 * MB
MAX_TABLE_BYTES = 20 * MB
MAX_WORKBOOK_BYTES = 60 * MB  # unpacked
MAX_MATRIX_BYTES = 600 * MB
MAX_PLAN_BYTES = 50 * MB


def require_site_count(count: int, place: str) -> None:
    if count > MAX_SITES:
        raise InputError(f"{place}: more than the limit of {MAX_SITES:,} sites; split the area into parts")
