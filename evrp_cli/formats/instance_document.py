"""The keys of an instance file: the instance's settings, and the files that make its network."""

from typing import Annotated, Any

from pydantic import AfterValidator, Field, WithJsonSchema

from evrp_cli.formats.sites.columns import COLUMNS
from evrp_cli.model.instance import InstanceSettings
from evrp_cli.model.network import Network, Travel

_SITE_SCHEMA = {
    "type": "object",
    "properties": {column: {"type": ["number", "null"]} for column in COLUMNS}
    | {"curve": {"type": ["string", "number", "null"]}}
    | {"allowed": {"type": ["string", "number", "array", "null"]}}
    | {"id": {"type": ["string", "number"]}, "kind": {"enum": ["depot", "station", "customer"]}},
    "required": ["id", "kind"],
    "additionalProperties": False,
}


def _file_or_list(sites: Any) -> Any:
    # A benchmark file brings its network with it. A list is checked when its sites are built.
    if not sites or not isinstance(sites, str | list | Network):
        raise ValueError("expected the name of a CSV or xlsx file, or a list of sites")
    return sites


class TravelDocument(Travel):
    """Speed and roads."""

    distance_matrix: str | None = None
    """A table in km labelled by site id, or a saved OSRM table response."""
    time_matrix: str | None = None
    """A table in hours labelled by site id, or a saved OSRM table response."""


class InstanceDocument(InstanceSettings):
    """An evrp instance. Units are in the key names, and paths are relative to this file."""

    sites: Annotated[
        Any,
        AfterValidator(_file_or_list),
        WithJsonSchema({"anyOf": [{"type": "string"}, {"type": "array", "items": _SITE_SCHEMA}]}),
    ]
    """A CSV, TSV or xlsx file (book.xlsx#Sheet names a sheet), or a list of sites."""
    encoding: str | None = None
    """The code page of tables that are not Unicode, such as gbk or cp1252. Left out: guessed."""
    travel: TravelDocument = Field(default_factory=TravelDocument)
