"""`evrp init`: a folder to start from."""

import json
import shlex
from pathlib import Path
from typing import Annotated

import typer

from evrp_cli.commands.common import printable
from evrp_cli.commands.schema import FileKind, schema_of


def init(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="Where to write; made if it is missing.")],
) -> None:
    """Write a commented instance, its site table and example experiments. Nothing is overwritten."""
    from evrp_cli.formats.starter import starter_files, write_new_files

    schemas = {f"{kind}.schema.json": json.dumps(schema_of(kind), indent=2) + "\n" for kind in FileKind}
    written = write_new_files(folder, starter_files() | schemas)
    instance, experiment = (shlex.quote(str(folder / name)) for name in ("instance.yaml", "fleet-mix.yaml"))
    lines = ["Wrote", *(f"  {path}" for path in written), "", "Next"]
    print(printable("\n".join([*lines, f"  evrp solve {instance}", f"  evrp sweep {experiment}"])))
