"""`evrp schema`: JSON Schemas for completion and checking in an editor."""

from enum import StrEnum
from typing import Annotated, Any

import typer

from evrp_cli.commands.common import print_json


class FileKind(StrEnum):
    instance = "instance"
    experiment = "experiment"
    investment = "investment"


def schema(
    kind: Annotated[FileKind, typer.Argument(help="The kind of file to describe.")] = FileKind.instance,
) -> None:
    """Print the JSON Schema of instance, experiment or investment files."""
    print_json(schema_of(kind))


def schema_of(kind: FileKind) -> dict[str, Any]:
    from evrp_cli.formats.json_schema import experiment_schema, instance_schema, investment_schema
    from evrp_cli.search.settings import SolverSettings

    if kind is FileKind.instance:
        return instance_schema()
    return (experiment_schema if kind is FileKind.experiment else investment_schema)(SolverSettings)
