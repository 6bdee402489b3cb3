"""The keys of an instance file: the instance's settings, and the files that make its network."""

import logging
import re
from typing import Annotated, Any, Self

from pydantic import AfterValidator, BeforeValidator, Field, WithJsonSchema, model_validator

from evrp_cli.formats.benchmarks.sites_alone import Scale
from evrp_cli.formats.extracts.road_sources import RoadKeys
from evrp_cli.formats.files.in_memory import InMemory
from evrp_cli.formats.series.series_keys import OvernightDocument
from evrp_cli.formats.sites.charger_table import Chargers
from evrp_cli.formats.sites.generator import Generate
from evrp_cli.formats.sites.mapping import FILE_OF_SITES, SITE_SCHEMA, Name, SiteMapping
from evrp_cli.model.instance import InstanceSettings
from evrp_cli.model.network import Network, Travel

log = logging.getLogger("evrp")


def _file_or_list(sites: Any) -> Any:
    # A benchmark file brings its network with it. A list is checked when its sites are built.
    if sites is not None and not (sites and isinstance(sites, str | list | Network | InMemory)):
        raise ValueError("expected the name of a CSV or xlsx file, or a list of sites")
    return sites


def _with_file(chargers: Any) -> Any:
    return {"file": chargers} if isinstance(chargers, str | InMemory) else chargers


class TravelDocument(RoadKeys, Travel):
    """Speed and roads."""


class InstanceDocument(SiteMapping, InstanceSettings):
    """An evrp instance. Units are in the key names, and paths are relative to this file."""

    sites: Annotated[
        Any,
        AfterValidator(_file_or_list),
        WithJsonSchema({"anyOf": [{"type": "string"}, {"type": "array", "items": SITE_SCHEMA}]}),
    ] = None
    """A CSV, TSV or xlsx file (book.xlsx#Sheet names a sheet), a benchmark file, or a list of sites."""
    generate: Generate | None = None
    """Made-up sites, in place of sites."""
    scale: Scale | None = None
    """For a benchmark file under sites: what its times and loads become."""
    chargers: Annotated[Chargers | None, BeforeValidator(_with_file)] = None
    """A table of chargers: its file's name, or a block that also says how to read it and which to keep."""
    driven_by: Annotated[Name | None, WithJsonSchema({"type": ["string", "number", "null"]})] = None
    """The vehicle type that drove the routes under columns.route. Left out: the only type."""
    encoding: str | None = None
    """The code page of tables that are not Unicode, such as gbk or cp1252. Left out: guessed."""
    travel: TravelDocument = Field(default_factory=TravelDocument)
    overnight: OvernightDocument | None = None
    """Charging at the depot between routes. Left out: every vehicle is refilled at its own price."""

    @model_validator(mode="after")
    def _has_one_source_of_sites(self) -> Self:
        if self.sites is None and self.generate is None:
            raise ValueError("sites: this key is required, unless generate makes them up")
        if self.sites is not None and self.generate is not None:
            raise ValueError("generate stands in place of sites; keep one of the two")
        return self

    @model_validator(mode="before")
    @classmethod
    def _a_file_of_extra_sites_is_chargers(cls, keys: Any) -> Any:
        if not (isinstance(keys, dict) and isinstance(file := keys.get("extra_sites"), str)):
            return keys
        if keys.get("chargers") is not None or not re.search(FILE_OF_SITES, file):
            raise ValueError("extra_sites: expected a list of sites; a table of chargers goes under chargers")
        log.warning(
            "extra_sites names a file, so each row of %s is read as a charger; write chargers: to say so",
            file,
        )
        return keys | {"extra_sites": (), "chargers": file}
