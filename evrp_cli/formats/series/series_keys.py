"""The `overnight` block as a file has it, where a time series may stand for each profile."""

import datetime
import re
from typing import Annotated, Any

from pydantic import BeforeValidator, Discriminator, Field, Tag

from evrp_cli.formats.files.cells import name_in
from evrp_cli.formats.times.spellings import DateOrder
from evrp_cli.formats.times.zone_names import ZoneName
from evrp_cli.model.fields import Strict
from evrp_cli.model.spanning.overnight import IDS_AS_TEXT, Overnight
from evrp_cli.model.spanning.profiles import Amounts, Limits, OneAmount, OnePrice, Prices, form_of

_Text = Annotated[
    str, BeforeValidator(lambda value: name_in(value) if isinstance(value, int | datetime.date) else value)
]


class SeriesFile(Strict):
    """A table with a time and a value in each row."""

    file: str = Field(min_length=1)
    """A CSV or xlsx file; book.xlsx#Sheet names a sheet."""
    column: _Text | None = None
    """The heading of the values, or a part of it. Left out: the one column that is likely."""
    unit: str | None = None
    """Such as EUR/MWh, p/kWh, g/kWh or kW. Left out: the unit in the heading."""
    date: _Text | None = None
    """The day to take, from 0:00 to 24:00 at the depot. Left out: each time of day's mean over all dates."""
    date_order: DateOrder | None = None
    """Whether 02/03/2026 starts with the day or the month. Left out: as the file's dates show."""
    timezone: ZoneName | None = None
    """The clock of the file's times, where the file does not name it. Left out: the depot's."""


def _form(value: Any) -> str:
    is_file = isinstance(value, dict | SeriesFile) and form_of(value) == "<number>"
    return "<file>" if is_file else form_of(value)


def _form_of_limit(value: Any) -> str:
    is_by_depot = isinstance(value, dict) and value.keys().isdisjoint(SeriesFile.model_fields)
    return "<by depot>" if is_by_depot and _form(value) == "<file>" else _form(value)


def _no_bare_file(value: Any) -> Any:
    if isinstance(value, str) and re.search(r"(?i)\.(csv|tsv|txt|xlsx)(#|$)", value):
        raise ValueError(f"expected a number; to read a file, write {{file: {value}}}")
    return value


_NO_BARE_FILE = BeforeValidator(_no_bare_file)
_File = Annotated[SeriesFile, Tag("<file>")]
_BY_FORM = Discriminator(_form)
_ByDepot = Annotated[
    dict[str, Annotated[OneAmount | Limits | _File, _BY_FORM]], IDS_AS_TEXT, Tag("<by depot>")
]
_Limit = Annotated[OneAmount | Limits | _File | _ByDepot, Discriminator(_form_of_limit), _NO_BARE_FILE]
_Price = Annotated[OnePrice | Prices | _File, _BY_FORM, _NO_BARE_FILE]
_Emissions = Annotated[OneAmount | Amounts | _File, _BY_FORM, _NO_BARE_FILE]


class OvernightDocument(Overnight):
    """Charging at the depot between routes. Powers and prices are at the meter."""

    grid_kw: _Limit | None = None  # type: ignore[assignment]
    """The most that all vehicles at a depot draw together, also by depot id. Left out: no limit."""
    price_per_kwh: _Price | None = None  # type: ignore[assignment]
    """A number, periods or a file. In hours that are not listed, each vehicle's own price holds."""
    grid_kg_per_kwh: _Emissions | None = None  # type: ignore[assignment]
    """CO2 per kWh, likewise. In hours that are not listed, each vehicle's own factor holds."""
